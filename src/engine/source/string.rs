//! A Karplus-Strong string (with the extensions of Jaffe and Smith 1983), plucked or bowed, and its body.

use std::f32::consts::{LN_10, TAU};

use realfft::num_complex::Complex32;

use super::{Output, Part, Src};
use crate::dsp::delay_line::lagrange;
use crate::dsp::math::{Memo, approach, flush, hz_to_pitch};
use crate::dsp::modal::Resonator;
use crate::dsp::ramp::Ramp;
use crate::dsp::waveguide::{Bow, Trip, Waveguide};
use crate::dsp::{BLOCK, random};
use crate::engine::Machine;
use crate::patch::Excitation;

/// Lower notes sound in the lowest octave that fits.
const LOWEST_HZ: f32 = 16.0;
/// The interpolator needs a loop of this many samples.
const SHORTEST_PERIOD: f32 = 3.0;
/// At full damping, a partial at 4 kHz loses this much more each second than the fundamental.
const FULL_DAMPING_DB: f32 = 1500.0;
/// The low-pass's strength when it lifts the most. That is enough for a loop of eight samples.
const MAX_LIFT: f32 = 0.04;
/// A bow also damps the string, which is why a bowed note speaks quickly.
const BOWED_DECAY_MS: f32 = 300.0;

/// Unused samples after each line. Without them, all lines would compete for the same cache sets.
const STAGGER: usize = 40;

pub fn line_len(machine: Machine) -> usize {
    ((machine.rate / LOWEST_HZ) as usize + 4).next_power_of_two() + STAGGER
}

/// The loop's settings for a pitch.
#[derive(Clone, Copy)]
struct Loop {
    delay: f32,
    /// The low-pass's pole.
    pole: f32,
    gain: f32,
    /// What is left of the fundamental after one trip.
    survival: f32,
}

impl Loop {
    /// Every part of the loop delays and weakens the fundamental, and all of that is allowed for.
    ///
    /// In a short loop the interpolator alone may take too much, and the low-pass then turns into a
    /// slight lift. It does so only at a `steady` pitch, as otherwise the two might not cancel.
    fn new(([period, decay_samples, damping, rate], steady): ([f32; 4], bool)) -> Self {
        let (omega, loss) = (TAU / period, 3.0 * LN_10 * period / decay_samples);
        // The low-pass has the power gain 1 / (1 + strength * |1 - z⁻¹|²).
        let turn = Complex32::cis(-omega);
        let wanted_db = FULL_DAMPING_DB * damping * damping * (period / rate);
        let wanted = 0.1 * LN_10 * wanted_db * (rate / (TAU * 4000.0)).powi(2);
        let low_pass_beside = |magnitude: f32| {
            let room = ((1.8 * loss).min(2.0) + 2.0 * magnitude.ln()).exp_m1();
            let least = if steady { -MAX_LIFT } else { 0.0 };
            let strength = wanted.min(room / (1.0 - turn).norm_sqr()).max(least);
            let pole = 2.0 * strength / (2.0 * strength + 1.0 + (4.0 * strength + 1.0).sqrt());
            (pole, (1.0 - pole) / (1.0 - pole * turn))
        };

        let (mut pole, mut low_pass) = low_pass_beside(1.0);
        let (mut delay, mut magnitude) = (period + low_pass.arg() / omega, 1.0);
        // The interpolator is as good as exact for all but the shortest loops.
        for _ in 0..if period < 64.0 { 5 } else { 0 } {
            let (taps, fraction) = ([turn.inv(), 1.0.into(), turn, turn * turn], delay.fract());
            let response = Complex32::new(
                lagrange(taps.map(|tap| tap.re), fraction),
                lagrange(taps.map(|tap| tap.im), fraction),
            );
            magnitude = response.norm_sqr().sqrt();
            (pole, low_pass) = low_pass_beside(magnitude);
            delay += period + (low_pass * response).arg() / omega - delay.trunc();
        }
        let survival = (-loss).exp();
        Self {
            delay: delay.max(2.0),
            pole,
            gain: (survival / (low_pass.norm() * magnitude)).min(0.999_99),
            survival,
        }
    }
}

#[derive(Clone)]
pub struct Wire {
    seed: u64,
    waveguide: Waveguide,
    /// Periods gone by: up to 1 for a pluck, and wrapping for a bow.
    phase: f32,
    /// In samples, in the last block.
    period: f32,
    tuning: Memo<([f32; 4], bool), Loop>,
    delay: Ramp,
    bow: Ramp,
    peak: f32,
    body_mix: Ramp,
    body: Resonator,
}

impl Wire {
    pub fn new(part: &Part) -> Self {
        let (tuning, delay, bow, body_mix, body) = Default::default();
        Self {
            seed: part.seed(),
            waveguide: Waveguide::default(),
            phase: 0.0,
            period: 0.0,
            tuning,
            delay,
            bow,
            peak: 0.0,
            body_mix,
            body,
        }
    }

    pub fn level(&self) -> f32 {
        self.peak.min(1.0)
    }

    pub fn render(&mut self, part: &Part, line: &mut [f32], output: &mut Output) {
        let (cue, machine) = (part.cue, part.cue.setting.machine);
        let (line, _) = line.split_at_mut(line.len() - STAGGER);
        if self.waveguide.written == 0 {
            line.fill(0.0);
        }
        let mut period = (machine.rate / part.hz).max(SHORTEST_PERIOD);
        while period > (line.len() - 4) as f32 {
            period *= 0.5;
        }
        let bowing = part.rig.excitation == Excitation::Bow && !cue.released;
        let decay_ms = if bowing { part[Src::Decay].min(BOWED_DECAY_MS) } else { part[Src::Decay] };
        let steady = std::mem::replace(&mut self.period, period) == period || cue.first;
        let settings = [period, machine.samples(decay_ms), part.part(Src::Damping), machine.rate];
        let tuned = self.tuning.get((settings, steady), Loop::new);

        let mut samples = [0.0; BLOCK];
        match part.rig.excitation {
            Excitation::Pluck if self.phase < 1.0 => {
                self.pluck(part, period, &mut samples[cue.start..])
            }
            Excitation::Bow if !self.bow.aim(f32::from(bowing), cue.first).is_zero() => {
                self.bow(part, period, tuned.survival, &mut samples)
            }
            _ => {}
        }
        let delay = self.delay.aim(tuned.delay, cue.first);
        let softness = approach(
            TAU * (part.hz + 150.0 * (7.0 * part.part(Src::Brightness)).exp2()),
            machine.rate,
        );
        let trip = Trip { delay, gain: tuned.gain, pole: tuned.pole, softness };
        self.waveguide.run(cue.level(), trip, line, &mut samples, cue.start);
        self.peak = samples
            .iter()
            .step_by(8)
            .fold(flush(0.98 * self.peak), |peak, sample| peak.max(sample.abs()));
        self.radiate(part, &samples, output);
    }

    /// One period of the force on the bridge, a pulse as wide as the pick is far along, with
    /// noise that has the same notches. Neither has an offset.
    fn pluck(&mut self, part: &Part, period: f32, out: &mut [f32]) {
        const GRAINS: f32 = 256.0;
        let pick = part.part(Src::Pick);
        let step = period.recip();
        let noise = 0.3 * part.part(Src::Brightness);
        let grains = GRAINS.min(period).floor();
        let noise_at = |phase: f32| random::unit(self.seed, (phase.fract() * grains) as u64);
        for out in out {
            let covered = |until: f32| ((until - self.phase) / step).clamp(0.0, 1.0);
            let pulse = (covered(pick) - pick * covered(1.0)) / (1.0 - pick);
            *out = (1.0 - 0.5 * noise) * pulse
                + noise * covered(1.0) * (noise_at(self.phase) - noise_at(self.phase + pick));
            self.phase += step;
        }
    }

    /// A saw and noise, each as strong as it takes to hold the string near full scale.
    fn bow(&mut self, part: &Part, period: f32, survival: f32, out: &mut [f32; BLOCK]) {
        let (pick, step, noise) = (part.part(Src::Pick), period.recip(), part.part(Src::BowNoise));
        let saw_gain = (1.0 - noise) * (1.0 - survival) * 1.2;
        let noise_gain = noise
            * (1.0 - survival * survival).sqrt()
            * (part.cue.setting.machine.rate / 48_000.0).sqrt()
            * 2.0;
        let start = part.cue.start;
        let phase = self.phase.fract() - start as f32 * step;
        let noise_index = (self.seed as u32)
            .wrapping_add(self.waveguide.written as u32)
            .wrapping_sub(start as u32);
        Bow { phase, step, place: pick, saw_gain, noise_gain, noise_index }.draw(
            part.cue.level(),
            self.bow,
            out,
        );
        out[..start].fill(0.0);
        self.phase = (phase + BLOCK as f32 * step).fract();
    }

    fn radiate(&mut self, part: &Part, string: &[f32; BLOCK], output: &mut Output) {
        let (cue, level) = (part.cue, part.cue.level());
        let Some(bodies) = cue.setting.content.body(part.rig.body) else {
            return output.add(level, [string, string]);
        };
        if cue.first {
            self.body.tune(bodies.nearest(hz_to_pitch(part.hz.into())), cue.setting.machine.rate);
        }
        let mut through_body = [0.0; BLOCK];
        self.body.process(level, string, &mut through_body);
        let mix = self.body_mix.aim(part.part(Src::BodyMix), cue.first);
        for (wave, share) in [(string, mix.map(|mix| 1.0 - mix)), (&through_body, mix)] {
            Output {
                rows: output.rows,
                len: BLOCK,
                gains: output.gains.map(|gain| gain.times(share)),
            }
            .add(level, [wave, wave]);
        }
    }
}
