//! The loop of a string, and the force of a bow on it.

use super::BLOCK;
use super::math::flush;
use super::ramp::Ramp;
use super::random::hiss;
use super::simd::*;

/// What one trip round the loop does.
pub struct Trip {
    /// In samples, and at least 2.
    pub delay: Ramp,
    pub gain: f32,
    /// Of the loop's low-pass.
    pub pole: f32,
    /// The step of the low-pass that the excitation passes on its way in.
    pub softness: f32,
}

#[derive(Clone, Default)]
pub struct Waveguide {
    /// Samples written to the line.
    pub written: usize,
    /// The low-passes of the loop and of the excitation.
    damped: f32,
    softened: f32,
}

impl Waveguide {
    /// Turns a block of excitation, from `start` on, into the string's motion. The length of
    /// `line` is a power of two.
    pub fn run(
        &mut self,
        isa: Isa,
        trip: Trip,
        line: &mut [f32],
        samples: &mut [f32; BLOCK],
        start: usize,
    ) {
        let Some(mask) = line.len().checked_sub(1) else { return };
        let (gain, soft_pole) = (trip.gain * (1.0 - trip.pole), 1.0 - trip.softness);
        let (damping, softening) = (powers(trip.pole), powers(soft_pole));
        let Self { mut written, mut damped, mut softened } = *self;
        kernel!(isa, |simd| {
            let mut delays = Line::new(simd, trip.delay, BLOCK);
            for (first, samples) in (0..).step_by(LANES).zip(vectors_mut(samples)) {
                // The whole samples of each delay, and Lagrange's cubic for the rest.
                let delay = delays.next();
                let (wholes, t) = (delay.floor().to_array(), delay - delay.floor());
                let outer = t * (t - 1.0) * (gain / 6.0);
                let inner = (t + 1.0) * (t - 2.0) * (gain / 2.0);
                let weights =
                    [-outer * (t - 2.0), inner * (t - 1.0), -inner * t, outer * (t + 1.0)];
                let oldest = |written: usize, lane: usize| {
                    written.wrapping_sub(wholes[lane] as i32 as usize + 2)
                };

                // A vector at once, if none of it feeds itself and it lies in one piece.
                let (from, to) = (oldest(written, 0) & mask, written & mask);
                if first >= start
                    && wholes[0] == wholes[LANES - 1]
                    && wholes[0] > LANES as f32
                    && from + LANES + 3 <= line.len()
                    && to + LANES <= line.len()
                {
                    let mut delayed = splat(simd, 0.0);
                    for (back, weight) in weights.into_iter().enumerate() {
                        delayed = f32x8::from_slice(simd, &line[from + 3 - back..][..LANES])
                            .mul_add(weight, delayed);
                    }
                    let mut out = one_pole(delayed, &damping, &mut damped);
                    if softened != 0.0 || *samples != [0.0; LANES] {
                        out += one_pole(
                            load(simd, samples) * trip.softness,
                            &softening,
                            &mut softened,
                        );
                    }
                    *samples = out.to_array().map(flush);
                    line[to..][..LANES].copy_from_slice(samples);
                    written += LANES;
                    continue;
                }
                for lane in start.saturating_sub(first)..LANES {
                    let tap = |back: usize| {
                        line[oldest(written, lane).wrapping_add(3 - back) & mask]
                            * weights[back][lane]
                    };
                    damped = (tap(0) + tap(1)) + (tap(2) + tap(3)) + damped * trip.pole;
                    softened = samples[lane] * trip.softness + softened * soft_pole;
                    samples[lane] = flush(damped + softened);
                    line[written & mask] = samples[lane];
                    written += 1;
                }
            }
        });
        *self = Self { written, damped: flush(damped), softened: flush(softened) };
    }
}

/// A one-pole filter's impulse response, after `LANES - 1` zeros.
fn powers(pole: f32) -> [f32; 2 * LANES] {
    let mut powers = [0.0; 2 * LANES];
    powers[LANES - 1] = 1.0;
    (LANES..2 * LANES).for_each(|n| powers[n] = flush(powers[n - 1] * pole));
    powers
}

/// Each input plus the pole times the output before it.
#[inline(always)]
fn one_pole<S: Simd>(input: f32x8<S>, powers: &[f32; 2 * LANES], last: &mut f32) -> f32x8<S> {
    let (simd, inputs) = (input.simd, input.to_array());
    let mut sum = splat(simd, 0.0);
    for (lane, input) in inputs.into_iter().enumerate() {
        sum = f32x8::from_slice(simd, &powers[LANES - 1 - lane..][..LANES]).mul_add(input, sum);
    }
    sum = f32x8::from_slice(simd, &powers[LANES..]).mul_add(*last, sum);
    *last = sum[LANES - 1];
    sum
}

/// A saw, less a later copy that stands for the bow's place on the string, and noise.
pub struct Bow {
    /// In periods: at the block's first sample, per sample, and to the copy.
    pub phase: f32,
    pub step: f32,
    pub place: f32,
    pub saw_gain: f32,
    pub noise_gain: f32,
    /// Where the block's noise starts in its sequence.
    pub noise_index: u32,
}

impl Bow {
    pub fn draw(&self, isa: Isa, pressure: Ramp, out: &mut [f32; BLOCK]) {
        kernel!(isa, |simd| {
            for (index, out) in out.iter_mut().enumerate() {
                *out = hiss(self.noise_index.wrapping_add(index as u32));
            }
            let (mut pressure, period) = (Line::new(simd, pressure, BLOCK), self.step.recip());
            for (index, out) in vectors_mut(out).iter_mut().enumerate() {
                let phase =
                    (lane_numbers(simd) + (index * LANES) as f32).mul_add(self.step, self.phase);
                let force = saw(phase + self.place, period).mul_add(-0.3, saw(phase, period));
                (force.mul_add(self.saw_gain, load(simd, out) * self.noise_gain) * pressure.next())
                    .store_array(out);
            }
        });
    }
}

/// From -1 to 1, with its edge rounded over a sample to each side.
#[inline(always)]
fn saw<S: Simd>(phase: f32x8<S>, period: f32) -> f32x8<S> {
    let phase = phase - phase.floor();
    let after = phase.mul_add(-period, 1.0).max(0.0);
    let before = (phase - 1.0).mul_add(period, 1.0).max(0.0);
    phase.mul_add(2.0, -1.0) + after * after - before * before
}
