//! Convolution with no latency and an even load (after Gardner 1995).
//!
//! The first taps are applied directly. Later ones go through ever longer FFTs, each of which has
//! its whole length in which to finish. The response is fetched piece by piece while the
//! convolver runs, and a new piece fades in over the old, so it can change at any time.

mod stage;

use realfft::RealFftPlanner;

use super::BLOCK;
use super::simd::*;
use stage::Stage;

/// An impulse response that can be read anywhere.
pub trait Response {
    /// The taps after this many are zero.
    fn len(&self) -> usize;
    /// Writes the taps from `start` on.
    fn fill(&mut self, start: usize, taps: &mut [f32]);
}

pub struct Convolver {
    isa: Isa,
    /// The first taps, last first: those in use, and those they are fading in over.
    head: [[f32; BLOCK]; 2],
    stale: bool,
    /// The last block of input, and this one.
    recent: [f32; 2 * BLOCK],
    cursor: usize,
    blocks: usize,
    stages: Vec<Stage>,
}

impl Convolver {
    /// `longest_partition` is a power of two from 512 up.
    pub fn new(isa: Isa, max_taps: usize, longest_partition: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let sizes = [BLOCK, 4 * BLOCK, longest_partition];
        let starts = [BLOCK, 2 * sizes[1], 2 * sizes[2], max_taps.max(3 * sizes[2])];
        let stages = (0..3)
            .map(|stage| Stage::new(&mut planner, sizes[stage], starts[stage]..starts[stage + 1]))
            .collect();
        Self {
            isa,
            head: [[0.0; BLOCK]; 2],
            stale: true,
            recent: [0.0; 2 * BLOCK],
            cursor: 0,
            blocks: 0,
            stages,
        }
    }

    /// Forgets the input and the response.
    pub fn clear(&mut self) {
        (self.recent, self.cursor, self.blocks) = ([0.0; 2 * BLOCK], 0, 0);
        self.stages.iter_mut().for_each(Stage::clear);
        self.stale = true;
    }

    /// Starts to fetch the response again.
    pub fn refresh(&mut self) {
        self.stale = true;
        self.stages.iter_mut().for_each(Stage::refresh);
    }

    pub fn process(&mut self, mut samples: &mut [f32], response: &mut impl Response) {
        while !samples.is_empty() {
            if self.cursor == 0 {
                self.fetch_head(response);
            }
            let (chunk, rest) = samples.split_at_mut(samples.len().min(BLOCK - self.cursor));
            self.recent[BLOCK + self.cursor..][..chunk.len()].copy_from_slice(chunk);
            self.apply_head(chunk);
            for stage in &self.stages {
                let tail = &stage.playing[self.blocks * BLOCK % stage.size + self.cursor..];
                chunk.iter_mut().zip(tail).for_each(|(out, tail)| *out += tail);
            }
            self.cursor += chunk.len();
            if self.cursor == BLOCK {
                for stage in &mut self.stages {
                    stage.work(self.isa, &self.recent[BLOCK..], self.blocks, response);
                }
                self.recent.copy_within(BLOCK.., 0);
                (self.cursor, self.blocks) = (0, self.blocks + 1);
            }
            samples = rest;
        }
    }

    fn fetch_head(&mut self, response: &mut impl Response) {
        self.head[1] = self.head[0];
        if std::mem::take(&mut self.stale) {
            response.fill(0, &mut self.head[0]);
            self.head[0].reverse();
        }
        if self.blocks == 0 {
            self.head[1] = self.head[0];
        }
    }

    fn apply_head(&self, out: &mut [f32]) {
        let fading = self.head[0] != self.head[1];
        kernel!(self.isa, |simd| {
            for (index, out) in (self.cursor..).zip(out) {
                let window = &self.recent[index + 1..][..BLOCK];
                *out = dot(simd, window, &self.head[0]);
                if fading {
                    *out += (dot(simd, window, &self.head[1]) - *out)
                        * (1.0 - index as f32 / BLOCK as f32);
                }
            }
        });
    }
}

#[inline(always)]
fn dot<S: Simd>(simd: S, a: &[f32], b: &[f32; BLOCK]) -> f32 {
    let mut sum = splat(simd, 0.0);
    for (a, b) in vectors(a).iter().zip(vectors(b)) {
        sum = load(simd, a).mul_add(load(simd, b), sum);
    }
    sum.reduce_sum()
}
