//! The voice filter. A filter cannot run ahead of itself, so each lane filters another row of samples.
//!
//! All models are trapezoidal (Zavalishin, "The Art of VA Filter Design") and stay bounded
//! however fast their controls move.

use std::f32::consts::{PI, SQRT_2};

use super::contour::Contour;
use super::math::flush;
use super::ramp::Ramp;
use super::simd::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    LowPass12,
    BandPass12,
    HighPass12,
    LowPass24,
    BandPass24,
    HighPass24,
    Notch,
    Ladder,
}

/// The highest cutoff, in cycles per sample.
const MAX_CUTOFF: f32 = 0.49;
/// 1 / Q of the two sections of a fourth-order Butterworth filter.
const BUTTERWORTH_24: [f32; 2] = [1.847_759, 0.765_366_9];
/// The fraction of the damping that full resonance leaves.
const LEAST_DAMPING: f32 = 0.025;
/// The ladder starts to sing at 4.
const LADDER_FEEDBACK: f32 = 4.1;
/// The level at which the ladder's input bends when there is no drive.
const LADDER_HEADROOM: f32 = 8.0;
/// The part of the bass that the ladder's feedback takes and its input gain gives back.
const LADDER_BASS: f32 = 0.5;

/// A curved block is cut into this many straight pieces.
const PIECES: usize = 8;
/// A smaller bow, in octaves or in resonance, leaves images under -95 dB.
const SLIGHT_BOW: f32 = 1e-4;

/// The part of the damping that is left at a resonance from 0 to 1.
#[inline(always)]
fn undamping(resonance: f32) -> f32 {
    let left = 1.0 - resonance;
    LEAST_DAMPING + (1.0 - LEAST_DAMPING) * left * left
}

impl Model {
    /// The gain for quiet signals. Frequencies are in cycles per sample.
    pub fn gain(self, cutoff: f32, resonance: f32, frequency: f32) -> f32 {
        use realfft::num_complex::Complex32;
        let prewarp = |frequency: f32| (PI * frequency.min(MAX_CUTOFF)).tan();
        let s = Complex32::new(0.0, prewarp(frequency) / prewarp(cutoff));
        let poles = |damping: f32| s * s + s * damping + 1.0;
        let (k2, k4) = (SQRT_2 * undamping(resonance), BUTTERWORTH_24[1] * undamping(resonance));
        let feedback = LADDER_FEEDBACK * resonance;
        let response = match self {
            Self::LowPass12 => 1.0 / poles(k2),
            Self::BandPass12 => s * (SQRT_2 * k2).sqrt() / poles(k2),
            Self::HighPass12 => s * s / poles(k2),
            Self::LowPass24 => 1.0 / (poles(BUTTERWORTH_24[0]) * poles(k4)),
            Self::BandPass24 => s * s * SQRT_2 * (SQRT_2 * k2).sqrt() / (poles(SQRT_2) * poles(k2)),
            Self::HighPass24 => s.powi(4) / (poles(BUTTERWORTH_24[0]) * poles(k4)),
            Self::Notch => (s * s + 1.0) / poles(k2),
            Self::Ladder => (1.0 + LADDER_BASS * feedback) / ((s + 1.0).powi(4) + feedback),
        };
        response.norm()
    }
}

/// The controls of one row during one block.
#[derive(Clone, Copy, Default)]
pub struct Controls {
    /// In octaves above 1 Hz.
    pub cutoff: Contour,
    /// From 0 to 1.
    pub resonance: Contour,
    /// The ladder's input gain, from 1 up.
    pub drive: Ramp,
}

/// What one row's filter remembers: four integrators and the DC level.
#[derive(Clone, Copy, Default)]
pub struct Memory([f32; 5]);

/// Up to [`Self::ROWS`] rows of samples that are filtered together.
#[derive(Default)]
pub struct Batch {
    len: usize,
    /// Where each row starts in the samples.
    starts: [usize; LANES],
    /// The start and end values of cutoff, resonance and drive.
    controls: [[[f32; LANES]; 2]; 3],
    /// The bows of cutoff and resonance, and 1 for each row that has to follow them.
    bows: [[[f32; LANES]; 2]; 2],
    is_bowed: [f32; LANES],
    memory: [[f32; LANES]; 5],
}

/// What is done to every row.
#[derive(Clone, Copy)]
pub struct Job {
    pub model: Option<Model>,
    /// The corner of the DC blocker in radians per sample, if there is to be one.
    pub dc_corner: Option<f32>,
    pub row_len: usize,
    pub sample_seconds: f32,
    /// The start of a row that idle lanes may write over.
    pub spare_row: usize,
}

impl Batch {
    pub const ROWS: usize = LANES;

    /// Puts the row at `start` in the next lane.
    #[inline(always)]
    pub fn push(&mut self, start: usize, controls: &Controls, memory: &Memory) {
        let (lane, &Controls { cutoff, resonance, drive }) = (self.len % LANES, controls);
        for (ends, ramp) in self.controls.iter_mut().zip([cutoff.line, resonance.line, drive]) {
            (ends[0][lane], ends[1][lane]) = (ramp.from, ramp.to);
        }
        // Even a straight rise in octaves is a curve in hertz.
        let bends = |contour: Contour| {
            let Ramp { from, to } = contour.line;
            contour
                .bow
                .is_some_and(|[a, b]| a.abs() + b.abs() + 0.35 * (to - from).powi(2) > SLIGHT_BOW)
        };
        if bends(cutoff) || bends(resonance) {
            self.is_bowed[lane] = 1.0;
            for (bows, contour) in self.bows.iter_mut().zip([cutoff, resonance]) {
                [bows[0][lane], bows[1][lane]] = contour.bow.unwrap_or_default();
            }
        }
        for (lanes, value) in self.memory.iter_mut().zip(memory.0) {
            lanes[lane] = value;
        }
        self.starts[lane] = start;
        self.len += 1;
    }

    /// What the filter in `lane` remembers after [`Self::run`].
    #[inline(always)]
    pub fn memory(&self, lane: usize) -> Memory {
        Memory(std::array::from_fn(|index| flush(self.memory[index][lane % LANES])))
    }

    /// Filters the rows in place.
    pub fn run(&mut self, isa: Isa, job: &Job, samples: &mut [f32]) {
        for lane in self.len..LANES {
            self.starts[lane] = job.spare_row;
            self.memory.iter_mut().for_each(|lanes| lanes[lane] = 0.0);
        }
        kernel!(isa, |simd| {
            let mut lanes = Lanes::new(simd, self, job);
            let pieces = if self.is_bowed == [0.0; LANES] { 1 } else { PIECES };
            let len = job.row_len / pieces;
            // A macro, so that each model gets its own loop with no branch inside.
            macro_rules! run {
                ($x:ident => $step:expr) => {
                    for piece in 0..pieces {
                        lanes.head_for(self, job, (piece + 1) as f32 / pieces as f32, len);
                        each_sample(
                            simd,
                            self.starts.map(|start| start + piece * len),
                            len,
                            samples,
                            #[inline(always)]
                            |$x| $step,
                        )
                    }
                };
            }
            match job.model {
                None => {}
                Some(Model::LowPass12) => run!(x => lanes.resonant(x, SQRT_2).low),
                Some(Model::BandPass12) => run!(x => lanes.resonant(x, SQRT_2).band_pass()),
                Some(Model::HighPass12) => run!(x => lanes.resonant(x, SQRT_2).high()),
                Some(Model::Notch) => run!(x => lanes.resonant(x, SQRT_2).notch()),
                Some(Model::LowPass24) => run!(x => {
                    let first = lanes.resonant(x, BUTTERWORTH_24[1]).low;
                    lanes.damped(first, BUTTERWORTH_24[0]).low
                }),
                Some(Model::BandPass24) => run!(x => {
                    let first = lanes.resonant(x, SQRT_2).band_pass();
                    lanes.damped(first, SQRT_2).band * SQRT_2
                }),
                Some(Model::HighPass24) => run!(x => {
                    let first = lanes.resonant(x, BUTTERWORTH_24[1]).high();
                    lanes.damped(first, BUTTERWORTH_24[0]).high()
                }),
                Some(Model::Ladder) => run!(x => lanes.ladder(x)),
            }
            // Last, because the ladder's saturation makes an offset of its own.
            if let Some(corner) = job.dc_corner {
                each_sample(
                    simd,
                    self.starts,
                    job.row_len,
                    samples,
                    #[inline(always)]
                    |x| lanes.block_dc(x, corner),
                );
            }
            for (memory, lanes) in self.memory.iter_mut().zip(lanes.memory) {
                lanes.store_array(memory);
            }
        });
    }
}

/// Replaces sample n of all rows by `step` of them, for each n in turn.
#[inline(always)]
fn each_sample<S: Simd>(
    simd: S,
    starts: [usize; LANES],
    len: usize,
    samples: &mut [f32],
    mut step: impl FnMut(f32x8<S>) -> f32x8<S>,
) {
    let Some(last_start) = samples.len().checked_sub(len) else { return };
    let base = samples.as_mut_ptr();
    let starts = starts.map(|start| start.min(last_start));
    for quad in 0..len / 4 {
        let row = |lane: usize| base.wrapping_add(starts[lane] + 4 * quad).cast::<[f32; 4]>();
        // SAFETY: every start is at most `samples.len() - len`, and `4 * quad + 4 <= len`.
        let [a, b, c, d] = columns(simd, unsafe {
            [&*row(0), &*row(1), &*row(2), &*row(3), &*row(4), &*row(5), &*row(6), &*row(7)]
        });
        for (lane, pair) in
            transpose_halves([step(a), step(b), step(c), step(d)]).into_iter().enumerate()
        {
            let (low, high) = simd.split_f32x8(pair);
            // SAFETY: the same places as were read above, and those references have ended.
            unsafe {
                *row(lane) = low.to_array();
                *row(lane + 4) = high.to_array();
            }
        }
    }
}

/// A batch in registers.
struct Lanes<S: Simd> {
    /// tan(π cutoff), resonance and drive.
    controls: [f32x8<S>; 3],
    steps: [f32x8<S>; 3],
    /// The controls at both ends of the block.
    ends: [[f32x8<S>; 3]; 2],
    memory: [f32x8<S>; 5],
}

/// The outputs of a state-variable section.
struct Taps<S: Simd> {
    input: f32x8<S>,
    damping: f32x8<S>,
    band: f32x8<S>,
    low: f32x8<S>,
}

impl<S: Simd> Taps<S> {
    /// Unity at no resonance. The peak grows with the square root of Q, which keeps loudness even.
    #[inline(always)]
    fn band_pass(&self) -> f32x8<S> {
        self.band * (self.damping * SQRT_2).sqrt()
    }

    #[inline(always)]
    fn notch(&self) -> f32x8<S> {
        self.input - self.damping * self.band
    }

    #[inline(always)]
    fn high(&self) -> f32x8<S> {
        self.notch() - self.low
    }
}

/// tan(π `cutoff`), from the continued fraction of the tangent of half the angle.
#[inline(always)]
fn prewarp<S: Simd>(cutoff: f32x8<S>) -> f32x8<S> {
    let half = cutoff.min(MAX_CUTOFF) * (0.5 * PI);
    let above = half * polynomial(half * half, [945.0, -105.0, 1.0]);
    let below = polynomial(half * half, [945.0, -420.0, 15.0]);
    above * below * 2.0 / ((below - above) * (below + above))
}

/// The controls as the filters take them: tan(π cutoff), damping or feedback, and drive.
#[inline(always)]
fn coefficients<S: Simd>(job: &Job, [octaves, resonance, drive]: [f32x8<S>; 3]) -> [f32x8<S>; 3] {
    let (resonance, one) = (clamp_unit(resonance), splat(drive.simd, 1.0));
    let resonance = match job.model {
        Some(Model::Ladder) => resonance * LADDER_FEEDBACK,
        _ => ((one - resonance) * (one - resonance)).mul_add(1.0 - LEAST_DAMPING, LEAST_DAMPING),
    };
    [prewarp(exp2(octaves) * job.sample_seconds), resonance, drive]
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    fn new(simd: S, batch: &Batch, job: &Job) -> Self {
        let [cutoff, resonance, drive] = &batch.controls;
        let from = [load(simd, &cutoff[0]), load(simd, &resonance[0]), load(simd, &drive[0])];
        let to = [load(simd, &cutoff[1]), load(simd, &resonance[1]), load(simd, &drive[1])];
        let (ends, zero) = ([coefficients(job, from), coefficients(job, to)], splat(simd, 0.0));
        let mut lanes = Self { controls: ends[0], steps: [zero; 3], ends, memory: [zero; 5] };
        for (lanes, memory) in lanes.memory.iter_mut().zip(&batch.memory) {
            *lanes = load(simd, memory);
        }
        lanes
    }

    /// Makes the next `len` samples lead to the controls at `time`, from 0 to 1 across the block.
    #[inline(always)]
    fn head_for(&mut self, batch: &Batch, job: &Job, time: f32, len: usize) {
        let (simd, mut goals) = (self.controls[0].simd, self.ends[1]);
        if time < 1.0 {
            let mut curved = goals;
            for ((value, [from, to]), [a, b]) in
                curved.iter_mut().zip(&batch.controls).zip(&batch.bows)
            {
                let line = (load(simd, to) - load(simd, from)).mul_add(time, load(simd, from));
                *value =
                    load(simd, b).mul_add(time, load(simd, a)).mul_add(time * (time - 1.0), line);
            }
            let curved = coefficients(job, curved);
            for (index, goal) in goals.iter_mut().enumerate() {
                *goal = (*goal - self.ends[0][index]).mul_add(time, self.ends[0][index]);
                if index < 2 {
                    *goal = load(simd, &batch.is_bowed).simd_gt(0.0).select(curved[index], *goal);
                }
            }
        }
        for ((step, goal), now) in self.steps.iter_mut().zip(goals).zip(self.controls) {
            *step = (goal - now) * (1.0 / len as f32);
        }
    }

    #[inline(always)]
    fn advance(&mut self, control: usize) -> f32x8<S> {
        self.controls[control] += self.steps[control];
        self.controls[control]
    }

    #[inline(always)]
    fn block_dc(&mut self, input: f32x8<S>, corner: f32) -> f32x8<S> {
        let out = input - self.memory[4];
        self.memory[4] = out.mul_add(corner, self.memory[4]);
        out
    }

    /// The first section: it moves the controls on, and resonance takes from its `damping`.
    #[inline(always)]
    fn resonant(&mut self, input: f32x8<S>, damping: f32) -> Taps<S> {
        self.advance(0);
        let damping = self.advance(1) * damping;
        self.section(0, input, damping)
    }

    /// The second section of a 24 dB filter.
    #[inline(always)]
    fn damped(&mut self, input: f32x8<S>, damping: f32) -> Taps<S> {
        self.section(2, input, splat(input.simd, damping))
    }

    #[inline(always)]
    fn section(&mut self, first: usize, input: f32x8<S>, damping: f32x8<S>) -> Taps<S> {
        let g = self.controls[0];
        let scale = splat(g.simd, 1.0) / g.mul_add(g + damping, 1.0);
        let (band_memory, low_memory) = (self.memory[first], self.memory[first + 1]);
        let band = (input - low_memory).mul_add(scale * g, scale * band_memory);
        self.memory[first] = band.mul_sub(2.0, band_memory);
        self.memory[first + 1] = band.mul_add(g + g, low_memory);
        Taps { input, damping, band, low: band.mul_add(g, low_memory) }
    }

    /// Four poles in a loop. The loop is solved as if linear, then its input saturates.
    #[inline(always)]
    fn ladder(&mut self, input: f32x8<S>) -> f32x8<S> {
        let (g, feedback, drive) = (self.advance(0), self.advance(1), self.advance(2));
        let held = splat(g.simd, 1.0) / (g + 1.0);
        let pass = g * held;
        let [a, b, c, d, _] = self.memory;
        let square = pass * pass;
        let stored = a.mul_add(pass, b).mul_add(square, c.mul_add(pass, d));
        let solve = splat(g.simd, 1.0) / (square * square).mul_add(feedback, 1.0);
        let driven = input * drive * feedback.mul_add(LADDER_BASS, 1.0);
        let entering = (driven - stored * (held * feedback)) * solve;
        let mut signal =
            entering / (entering * entering).mul_add(LADDER_HEADROOM.powi(-2), 1.0).sqrt();
        for memory in &mut self.memory[..4] {
            signal = signal.mul_add(pass, *memory * held);
            *memory = signal.mul_sub(2.0, *memory);
        }
        // Undoes the gain that a full-scale signal met on its way in.
        signal * (splat(g.simd, 1.0) / (drive * drive).max(1.0) + LADDER_HEADROOM.powi(-2)).sqrt()
    }
}
