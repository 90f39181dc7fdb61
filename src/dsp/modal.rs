//! A bank of resonances in parallel. It is described in seconds and hertz, so it suits any sample rate.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::math::flush;
use super::simd::*;

pub const MAX_MODES: usize = 2 * LANES;

/// One term of an impulse response: the real part of `weight * exp((2π i hz - π bandwidth) t)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mode {
    pub hz: f32,
    pub bandwidth_hz: f32,
    /// Per second.
    pub weight: Complex32,
}

impl Mode {
    /// A resonance whose peak has this `gain`.
    pub fn peak(hz: f32, q: f32, gain: f32) -> Self {
        Self { hz, bandwidth_hz: hz / q, weight: (gain * TAU * hz / q).into() }
    }

    fn pole(&self) -> Complex32 {
        Complex32::new(-0.5 * self.bandwidth_hz, self.hz) * TAU
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Resonances {
    pub modes: Vec<Mode>,
    /// The part of the input that passes straight through.
    pub direct: f32,
}

impl Resonances {
    pub fn gain(&self, hz: f32) -> f32 {
        let s = Complex32::new(0.0, TAU * hz);
        let term = |mode: &Mode| {
            0.5 * (mode.weight / (s - mode.pole()) + mode.weight.conj() / (s - mode.pole().conj()))
        };
        (self.modes.iter().map(term).sum::<Complex32>() + self.direct).norm()
    }

    /// Scales the response so that it leaves the power of pink noise from 60 Hz to 4 kHz alone.
    pub fn levelled(mut self) -> Self {
        let power = (0..600)
            .map(|step| self.gain(60.0 * (step as f32 / 100.0).exp2()).powi(2))
            .sum::<f32>()
            / 600.0;
        let scale = power.max(1e-20).sqrt().recip();
        self.modes.iter_mut().for_each(|mode| mode.weight *= scale);
        self.direct *= scale;
        self
    }
}

/// Real and imaginary parts, for each group of lanes.
type Bank = [[[f32; LANES]; 2]; MAX_MODES / LANES];

#[derive(Clone, Copy, Default)]
pub struct Resonator {
    poles: Bank,
    weights: Bank,
    states: Bank,
    direct: f32,
}

impl Resonator {
    /// Takes on a response. Every pole lies inside the unit circle, whatever the modes say.
    pub fn tune(&mut self, resonances: &Resonances, rate: f32) {
        *self = Self { states: self.states, direct: resonances.direct, ..Self::default() };
        for (index, mode) in
            resonances.modes.iter().filter(|mode| mode.hz < 0.49 * rate).take(MAX_MODES).enumerate()
        {
            let pole = Mode { bandwidth_hz: mode.bandwidth_hz.max(1.0), ..*mode }.pole() / rate;
            let weight = mode.weight / rate;
            for (bank, value) in [(&mut self.poles, pole.exp()), (&mut self.weights, weight)] {
                bank[index / LANES][0][index % LANES] = value.re;
                bank[index / LANES][1][index % LANES] = value.im;
            }
            // The sampled response takes half of its jump at time zero.
            self.direct -= 0.5 * weight.re;
        }
    }

    pub fn process(&mut self, isa: Isa, input: &[f32], out: &mut [f32]) {
        kernel!(isa, |simd| {
            let vectors_of = |bank: &Bank| {
                [
                    [load(simd, &bank[0][0]), load(simd, &bank[0][1])],
                    [load(simd, &bank[1][0]), load(simd, &bank[1][1])],
                ]
            };
            let poles = vectors_of(&self.poles);
            let weights = vectors_of(&self.weights);
            let mut states = vectors_of(&self.states);
            for (input, out) in vectors(input).iter().zip(vectors_mut(out)) {
                let mut sums = [splat(simd, 0.0); LANES];
                for (sum, &sample) in sums.iter_mut().zip(input) {
                    for ((state, pole), weight) in states.iter_mut().zip(poles).zip(weights) {
                        let [re, im] = *state;
                        *state = [
                            re.mul_sub(pole[0], im.mul_sub(pole[1], sample)),
                            re.mul_add(pole[1], im * pole[0]),
                        ];
                        *sum += state[0].mul_sub(weight[0], state[1] * weight[1]);
                    }
                }
                load(simd, input).mul_add(self.direct, totals(sums)).store_array(out);
            }
            for (stored, state) in
                self.states.as_flattened_mut().iter_mut().zip(states.as_flattened())
            {
                *stored = state.to_array().map(flush);
            }
        });
    }
}
