//! One stretch of the response, applied through FFTs of one length.

use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::Response;
use crate::dsp::BLOCK;
use crate::dsp::simd::*;

/// Real FFTs between `2 * size` samples and a spectrum stored as all real, then all imaginary parts.
struct Transform {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    samples: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

// Both transforms fail only on buffers of the wrong length, which `Stage::new` rules out.
impl Transform {
    fn forward(&mut self, spectrum: &mut [f32]) {
        let _ =
            self.forward.process_with_scratch(&mut self.samples, &mut self.bins, &mut self.scratch);
        let (real, imaginary) = spectrum.split_at_mut(spectrum.len() / 2);
        self.bins
            .iter()
            .zip(real.iter_mut().zip(imaginary))
            .for_each(|(bin, (re, im))| (*re, *im) = (bin.re, bin.im));
    }

    /// The half of the result that is free of wrap-around.
    fn inverse(&mut self, spectrum: &[f32]) -> &[f32] {
        let (real, imaginary) = spectrum.split_at(spectrum.len() / 2);
        self.bins
            .iter_mut()
            .zip(real.iter().zip(imaginary))
            .for_each(|(bin, (re, im))| *bin = Complex32::new(*re, *im));
        let _ =
            self.inverse.process_with_scratch(&mut self.bins, &mut self.samples, &mut self.scratch);
        &self.samples[self.samples.len() / 2..]
    }
}

/// Overlap-save convolution with a run of equal partitions.
pub(super) struct Stage {
    pub size: usize,
    first_tap: usize,
    /// The floats in one spectrum.
    stride: usize,
    transform: Transform,
    /// The input's last two partitions.
    input: Vec<f32>,
    /// A ring of the input's spectra, and how many have been written.
    inputs: Vec<f32>,
    inputs_seen: usize,
    partitions: Vec<f32>,
    /// Whether each partition holds taps.
    in_use: Vec<bool>,
    /// How many partitions this round visits.
    visited: usize,
    stale: bool,
    /// Each round fetches every `passes`th partition, until `passes_left` are done.
    passes: usize,
    passes_left: usize,
    sum: Vec<f32>,
    /// What the old taps would add to the sum, less what the new ones do.
    departing: Vec<f32>,
    pub playing: Vec<f32>,
}

impl Stage {
    pub(super) fn new(
        planner: &mut RealFftPlanner<f32>,
        size: usize,
        taps: std::ops::Range<usize>,
    ) -> Self {
        let forward = planner.plan_fft_forward(2 * size);
        let inverse = planner.plan_fft_inverse(2 * size);
        let scratch =
            vec![Complex32::default(); forward.get_scratch_len().max(inverse.get_scratch_len())];
        let (count, stride) = (taps.len().div_ceil(size), 2 * (size + LANES));
        Self {
            size,
            first_tap: taps.start,
            stride,
            transform: Transform {
                samples: forward.make_input_vec(),
                bins: forward.make_output_vec(),
                scratch,
                forward,
                inverse,
            },
            input: vec![0.0; 2 * size],
            inputs: vec![0.0; count * stride],
            inputs_seen: 0,
            partitions: vec![0.0; count * stride],
            in_use: vec![false; count],
            visited: 0,
            stale: false,
            passes: 1,
            passes_left: 0,
            sum: vec![0.0; stride],
            departing: vec![0.0; stride],
            playing: vec![0.0; size],
        }
    }

    /// Starts to fetch the partitions in use again.
    pub(super) fn refresh(&mut self) {
        self.stale = self.inputs_seen > 0;
    }

    pub(super) fn clear(&mut self) {
        self.input.fill(0.0);
        self.playing.fill(0.0);
        self.in_use.fill(false);
        (self.inputs_seen, self.passes_left, self.stale) = (0, 0, false);
    }

    /// Takes block number `block` of the input and does one block's share of a round.
    pub(super) fn work(
        &mut self,
        isa: Isa,
        input: &[f32],
        block: usize,
        response: &mut impl Response,
    ) {
        let shares = self.size / BLOCK;
        self.input[self.size + block % shares * BLOCK..][..BLOCK].copy_from_slice(input);
        // A round starts with the block that completes a partition of input.
        let share = (block + 1) % shares;
        if share == 0 {
            self.start_round(response.len());
        }
        if self.inputs_seen == 0 {
            return;
        }
        // The result is due one block after the last share, except that the shortest is due at once.
        for partition in self.visited * share / shares..self.visited * (share + 1) / shares {
            self.visit(isa, partition, response);
        }
        if shares == 1 {
            self.finish_round();
        }
    }

    fn start_round(&mut self, taps: usize) {
        let shares = self.size / BLOCK;
        if shares > 1 && self.inputs_seen > 0 {
            self.finish_round();
        }
        self.transform.samples.copy_from_slice(&self.input);
        let slot = self.inputs_seen % self.in_use.len();
        self.transform.forward(&mut self.inputs[slot * self.stride..][..self.stride]);
        self.input.copy_within(self.size.., 0);
        self.inputs_seen += 1;
        self.sum.fill(0.0);

        let needed = taps.saturating_sub(self.first_tap).div_ceil(self.size).min(self.in_use.len());
        self.visited =
            needed.max(self.in_use.iter().rposition(|&used| used).map_or(0, |last| last + 1));
        if self.passes_left == 0 && std::mem::take(&mut self.stale) {
            // About 2048 taps are fetched in a block.
            self.passes = (self.visited * self.size).div_ceil(shares * self.size.max(2048)).max(1);
            self.passes_left = self.passes;
        }
        if self.passes_left > 0 {
            self.departing.fill(0.0);
        }
    }

    fn visit(&mut self, isa: Isa, index: usize, response: &mut impl Response) {
        let Some(seen) = self.inputs_seen.checked_sub(index + 1) else { return };
        let input = &self.inputs[seen % self.in_use.len() * self.stride..][..self.stride];
        let partition = &mut self.partitions[index * self.stride..][..self.stride];
        let add = |used: bool, partition: &[f32], sign: f32, sum: &mut [f32]| {
            if used {
                multiply_add(isa, input, partition, sign, sum);
            }
        };
        // Taps are first fetched when they meet their first input, and have nothing to fade in over.
        let fades = seen > 0;
        let due = self.passes_left > 0 && index % self.passes == self.passes - self.passes_left;
        if due || !fades {
            add(fades && self.in_use[index], partition, 1.0, &mut self.departing);
            let start = self.first_tap + index * self.size;
            self.in_use[index] = start < response.len();
            if self.in_use[index] {
                let (taps, padding) = self.transform.samples.split_at_mut(self.size);
                response.fill(start, taps);
                taps.iter_mut().for_each(|tap| *tap *= 0.5 / self.size as f32);
                padding.fill(0.0);
                self.transform.forward(partition);
            }
            add(fades && self.in_use[index], partition, -1.0, &mut self.departing);
        }
        add(self.in_use[index], partition, 1.0, &mut self.sum);
    }

    fn finish_round(&mut self) {
        self.playing.copy_from_slice(self.transform.inverse(&self.sum));
        if self.passes_left > 0 {
            self.passes_left -= 1;
            let departing = self.transform.inverse(&self.departing);
            for (index, (out, old)) in self.playing.iter_mut().zip(departing).enumerate() {
                *out += old * (1.0 - index as f32 / self.size as f32);
            }
        }
    }
}

/// Adds the product of two spectra, times `sign`, to `sum`.
fn multiply_add(isa: Isa, a: &[f32], b: &[f32], sign: f32, sum: &mut [f32]) {
    let half = sum.len() / 2;
    let (a, b, sum) = (a.split_at(half), b.split_at(half), sum.split_at_mut(half));
    kernel!(isa, |simd| {
        let factors =
            vectors(a.0).iter().zip(vectors(a.1)).zip(vectors(b.0).iter().zip(vectors(b.1)));
        for ((a, b), (re, im)) in factors.zip(vectors_mut(sum.0).iter_mut().zip(vectors_mut(sum.1)))
        {
            let (a, b) = ((load(simd, a.0), load(simd, a.1)), (load(simd, b.0), load(simd, b.1)));
            a.0.mul_sub(b.0, a.1 * b.1).mul_add(sign, load(simd, re)).store_array(re);
            a.0.mul_add(b.1, a.1 * b.0).mul_add(sign, load(simd, im)).store_array(im);
        }
    });
}
