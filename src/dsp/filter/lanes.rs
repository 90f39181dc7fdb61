//! One sample of each filter, for sixteen rows at once.

use std::f32::consts::SQRT_2;

use super::model::*;
use super::wide::{Wide, splat};
use crate::dsp::simd::*;

/// Bounds the phaser's loop, and tan(π cutoff) under audio-rate modulation.
const LIMIT: f32 = 32.0;

/// Sixteen filters in registers.
pub struct Lanes<S: Simd> {
    /// tan(π cutoff), damping or feedback, drive, and morph or make-up. A vowel's last two are formants.
    pub controls: [Wide<S>; 4],
    pub steps: [Wide<S>; 4],
    /// What audio-rate modulation multiplies the cutoff by, if there is any.
    pub ratio: Option<Wide<S>>,
    /// tan(π cutoff) for this sample.
    pub g: Wide<S>,
    /// Six integrators and the DC level. A saturating filter keeps its last input in the fifth and sixth.
    pub memory: [Wide<S>; 7],
}

/// The outputs of a state-variable section.
pub struct Taps<S: Simd> {
    input: Wide<S>,
    damping: Wide<S>,
    pub band: Wide<S>,
    pub low: Wide<S>,
}

impl<S: Simd> Taps<S> {
    /// Unity at no resonance. The peak grows with the square root of Q, which keeps loudness even.
    #[inline(always)]
    pub fn band_pass(&self) -> Wide<S> {
        self.band * (self.damping * SQRT_2).sqrt()
    }

    #[inline(always)]
    pub fn notch(&self) -> Wide<S> {
        self.input - self.damping * self.band
    }

    #[inline(always)]
    pub fn high(&self) -> Wide<S> {
        self.notch() - self.low
    }
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    fn cutoff(&mut self) -> Wide<S> {
        let g = self.advance(0);
        match self.ratio {
            Some(ratio) => (g * ratio).min(LIMIT),
            None => g,
        }
    }

    #[inline(always)]
    fn advance(&mut self, control: usize) -> Wide<S> {
        self.controls[control] += self.steps[control];
        self.controls[control]
    }

    #[inline(always)]
    pub fn block_dc(&mut self, input: Wide<S>, corner: f32) -> Wide<S> {
        let out = input - self.memory[6];
        self.memory[6] = out.mul_add(corner, self.memory[6]);
        out
    }

    /// The first section: it moves the controls on, and resonance takes from its `damping`.
    #[inline(always)]
    pub fn resonant(&mut self, input: Wide<S>, damping: f32) -> Taps<S> {
        self.g = self.cutoff();
        let damping = self.advance(1) * damping;
        self.section(0, self.g, input, damping)
    }

    /// The second section of a 24 dB filter.
    #[inline(always)]
    pub fn damped(&mut self, input: Wide<S>, damping: f32) -> Taps<S> {
        self.section(2, self.g, input, splat(input.simd, damping))
    }

    #[inline(always)]
    fn section(&mut self, first: usize, g: Wide<S>, input: Wide<S>, damping: Wide<S>) -> Taps<S> {
        let scale = splat(g.simd, 1.0) / g.mul_add(g + damping, 1.0);
        let (band_memory, low_memory) = (self.memory[first], self.memory[first + 1]);
        let band = (input - low_memory).mul_add(scale * g, scale * band_memory);
        self.memory[first] = band.mul_sub(2.0, band_memory);
        self.memory[first + 1] = band.mul_add(g + g, low_memory);
        Taps { input, damping, band, low: band.mul_add(g, low_memory) }
    }

    /// The curve's mean since the last sample (Parker, Zavalishin and Le Bivic 2016), and half of
    /// its rise since then. The second makes up for the first's delay, which would detune the loop.
    #[inline(always)]
    fn saturate(&mut self, x: Wide<S>, headroom: f32) -> Wide<S> {
        let (last, last_root) = (self.memory[4], self.memory[5] + 1.0);
        let root = (x * x).mul_add(headroom.powi(-2), 1.0).sqrt();
        (self.memory[4], self.memory[5]) = (x, root - 1.0);
        // Over one denominator, as dividing is most of the work.
        let (sum, product) = (root + last_root, root * last_root);
        (x * last_root - last * root).mul_add(sum * 0.5, (x + last) * product) / (sum * product)
    }

    /// Four poles in a loop. The loop is solved as if linear, then its input saturates.
    #[inline(always)]
    pub fn ladder(&mut self, input: Wide<S>) -> Wide<S> {
        let (g, feedback, drive) = (self.cutoff(), self.advance(1), self.advance(2));
        let held = splat(g.simd, 1.0) / (g + 1.0);
        let pass = g * held;
        let [a, b, c, d, ..] = self.memory;
        let square = pass * pass;
        let stored = a.mul_add(pass, b).mul_add(square, c.mul_add(pass, d));
        let solve = splat(g.simd, 1.0) / (square * square).mul_add(feedback, 1.0);
        let driven = input * drive * feedback.mul_add(LADDER_BASS, 1.0);
        let entering = (driven - stored * (held * feedback)) * solve;
        let mut signal = self.saturate(entering, LADDER_HEADROOM);
        for memory in &mut self.memory[..4] {
            signal = signal.mul_add(pass, *memory * held);
            *memory = signal.mul_sub(2.0, *memory);
        }
        signal * self.advance(3)
    }

    /// Four poles that load each other. The chain is solved from its far end, for any input.
    #[inline(always)]
    pub fn diode(&mut self, input: Wide<S>) -> Wide<S> {
        let (g, feedback, drive) = (self.cutoff() * SQRT_2, self.advance(1), self.advance(2));
        let (half, one) = (g * 0.5, splat(g.simd, 1.0));
        // Each stage's output is a gain times the output before it, plus what is stored.
        let (mut gains, mut stored) = ([one; 4], [one; 4]);
        let (mut next_gain, mut next_stored) = (splat(g.simd, 0.0), splat(g.simd, 0.0));
        for stage in (0..4).rev() {
            let coupling = if stage == 0 { g } else { half };
            let scale = one / (g + 1.0 - coupling * next_gain);
            next_gain = coupling * scale;
            next_stored = coupling.mul_add(next_stored, self.memory[stage]) * scale;
            (gains[stage], stored[stage]) = (next_gain, next_stored);
        }
        let rest = stored[0]
            .mul_add(gains[1], stored[1])
            .mul_add(gains[2], stored[2])
            .mul_add(gains[3], stored[3]);
        let solve = one / ((gains[0] * gains[1]) * (gains[2] * gains[3])).mul_add(feedback, 1.0);
        let driven = input * drive * feedback.mul_add(LADDER_BASS, 1.0);
        let mut signal = self.saturate((driven - rest * feedback) * solve, DIODE_HEADROOM);
        for stage in 0..4 {
            signal = signal.mul_add(gains[stage], stored[stage]);
            self.memory[stage] = signal.mul_sub(2.0, self.memory[stage]);
        }
        signal * self.advance(3)
    }

    /// Two poles, with what lies between them fed back through a saturator.
    #[inline(always)]
    pub fn sallen_key(&mut self, input: Wide<S>) -> Wide<S> {
        let (g, feedback, drive) = (self.cutoff(), self.advance(1), self.advance(2));
        let (one, [first, second, ..]) = (splat(g.simd, 1.0), self.memory);
        let held = one / (g + 1.0);
        let (pass, driven) = (g * held, self.saturate(input * drive, LADDER_HEADROOM));
        let band = driven.mul_add(pass, first.mul_sub(held, second))
            * (held / (one - feedback * held * pass));
        let mut signal = driven + saturate(band * feedback, SALLEN_KEY_HEADROOM);
        for memory in &mut self.memory[..2] {
            signal = signal.mul_add(pass, *memory * held);
            *memory = signal.mul_sub(2.0, *memory);
        }
        signal * self.advance(3)
    }

    /// Four all-passes in a loop, added to the input.
    #[inline(always)]
    pub fn phaser(&mut self, input: Wide<S>) -> Wide<S> {
        let (g, feedback, one) = (self.cutoff(), self.advance(1), splat(input.simd, 1.0));
        let twice_held = splat(g.simd, 2.0) / (g + 1.0);
        let (direct, [a, b, c, d, ..]) = (one - twice_held, self.memory);
        let stored = a.mul_add(direct, b).mul_add(direct, c).mul_add(direct, d) * twice_held;
        let square = direct * direct;
        let entering = stored.mul_add(feedback, input) / (one - square * square * feedback);
        let mut signal = entering.max(-LIMIT).min(LIMIT);
        for memory in &mut self.memory[..4] {
            let turned = signal.mul_add(direct, *memory * twice_held);
            (*memory, signal) = (signal + turned - *memory, turned);
        }
        signal.mul_add((one - feedback).sqrt(), input) * 0.5
    }

    /// From low-pass through band-pass to high-pass.
    #[inline(always)]
    pub fn morph(&mut self, input: Wide<S>) -> Wide<S> {
        let (taps, side) = (self.resonant(input, SQRT_2), self.advance(3).mul_add(2.0, -1.0));
        let outer = side.simd_lt(0.0).select(taps.low, taps.high());
        (outer - taps.band_pass()).mul_add(side.abs(), taps.band_pass())
    }

    /// Three band-passes side by side.
    #[inline(always)]
    pub fn vowel(&mut self, input: Wide<S>) -> Wide<S> {
        let ([least, more], first) = (FORMANT_DAMPING, self.cutoff());
        let (damping, shift) =
            (self.advance(1).mul_add(more, least), first / self.controls[0].max(1e-9));
        let mut sum = splat(input.simd, 0.0);
        for (formant, g) in
            [first, self.advance(2) * shift, self.advance(3) * shift].into_iter().enumerate()
        {
            sum = self
                .section(2 * formant, g, input, damping)
                .band
                .mul_add(FORMANT_GAINS[formant], sum);
        }
        sum * (damping * (least + more)).sqrt()
    }
}

#[inline(always)]
fn saturate<S: Simd>(x: Wide<S>, headroom: f32) -> Wide<S> {
    x / (x * x).mul_add(headroom.powi(-2), 1.0).sqrt()
}

/// Undoes the gain that a full-scale signal met on its way in.
#[inline(always)]
pub fn make_up<S: Simd>(drive: Wide<S>, headroom: f32) -> Wide<S> {
    (splat(drive.simd, 1.0) / (drive * drive).max(1.0) + headroom.powi(-2)).sqrt()
}
