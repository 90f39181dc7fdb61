//! What each warp does to one cycle. Every amount runs from 0, which changes nothing, to 1.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use crate::circuit::AddressFault;
use crate::dsp::lfo::Shape;
use crate::dsp::math::{bend, lerp};
use crate::dsp::random;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Warp {
    Off,
    Bend,
    Asymmetry,
    Mirror,
    Formant,
    Stretch,
    Smear,
    LowPass,
    HighPass,
    OddEven,
    Disperse,
    Random,
    SequencyLowPass,
    SequencyShift,
    SwappedLines,
    StuckLines,
    GrayLines,
}

/// The harmonics by which the smear's level is set, so that it is the same on every key.
pub const LEVEL_HARMONICS: usize = 64;
/// The sets of random gains that the amount passes through.
const RANDOM_SETS: f32 = 6.0;
const SHIFTS: f32 = 16.0;

/// A phase from 0 to 1, where a whole cycle is 2^32.
#[inline(always)]
fn fixed(phase: f32) -> u32 {
    (phase + 1.0).clamp(1.0, 2f32.next_down()).to_bits() << 9
}

impl Warp {
    pub fn fault(self) -> Option<AddressFault> {
        match self {
            Self::SwappedLines => Some(AddressFault::Swapped),
            Self::StuckLines => Some(AddressFault::Stuck),
            Self::GrayLines => Some(AddressFault::GrayCoded),
            _ => None,
        }
    }

    pub fn acts_on_sequency(self) -> bool {
        matches!(self, Self::SequencyLowPass | Self::SequencyShift)
    }

    pub fn acts_on_harmonics(self) -> bool {
        use Warp::*;
        matches!(self, Stretch | Smear | LowPass | HighPass | OddEven | Disperse | Random)
    }

    /// The number of equal stretches of the amount within which it is a crossfade, if it is one.
    pub fn stages(self) -> Option<f32> {
        match self {
            Self::SequencyShift => Some(SHIFTS),
            // Its gains change by a few percent from one to the next.
            Self::SequencyLowPass => Some(100.0),
            _ => self.fault().map(|_| AddressFault::STAGES as f32),
        }
    }

    /// How much faster than usual most of the wave is read.
    pub fn speed(self, amount: f32) -> f32 {
        if self == Self::Formant { (3.0 * amount).exp2() } else { 2.0 }
    }

    /// Calls `add` with the phases to read at the middles of as many cells, the stretch of cells
    /// that hears them, and their gain.
    pub fn read(
        self,
        amount: f32,
        phases: &mut [u32],
        mut add: impl FnMut(&[u32], [usize; 2], f32),
    ) {
        let (len, cell) = (phases.len(), (phases.len() as f32).recip());
        let mut span = [0, len];
        fn fill(phases: &mut [u32], cell: f32, map: impl Fn(f32) -> f32) {
            for (n, phase) in phases.iter_mut().enumerate() {
                *phase = fixed(map((n as i32 as f32 + 0.5) * cell));
            }
        }
        if let Some(fault) = self.fault() {
            let stages = amount * AddressFault::STAGES as f32;
            for (stage, gain) in
                [(stages as u32, 1.0 - stages.fract()), (stages as u32 + 1, stages.fract())]
            {
                if gain > 0.0 {
                    let shift = 32 - len.ilog2();
                    for (address, word) in (0..).zip(phases.chunks_exact_mut(len / 64)) {
                        let first = fault.apply(stage, address) << 26 | 1 << (shift - 1);
                        (0..).zip(word).for_each(|(n, phase)| *phase = first + (n << shift));
                    }
                    add(phases, span, gain);
                }
            }
            return;
        }
        match self {
            // The middle of the cycle hurries, and its ends linger.
            Self::Bend => fill(phases, cell, |x| {
                0.5 + 0.5 * bend((2.0 * x - 1.0).abs(), 0.9 * amount).copysign(x - 0.5)
            }),
            // The whole wave leans toward its start.
            Self::Asymmetry => fill(phases, cell, |x| bend(x, 0.9 * amount)),
            // The wave plays forward, and then backward in the time that is left.
            Self::Mirror => {
                let turn = 1.0 - 0.5 * amount;
                let (forward, backward) = (turn.recip(), (1.0 - turn).max(1e-6).recip());
                fill(phases, cell, |x| (x * forward).min((1.0 - x) * backward))
            }
            // The wave is squeezed toward its middle, and silence fills the rest.
            Self::Formant => {
                let speed = self.speed(amount);
                fill(phases, cell, |x| 0.5 + (x - 0.5) * speed);
                let margin = ((0.5 - 0.5 / speed) * len as f32 + 0.5) as usize;
                span = [margin, len - margin];
            }
            _ => fill(phases, cell, |x| x),
        }
        add(phases, span, 1.0);
    }

    /// Warps the weights of the Walsh functions, the constant one first.
    pub fn warp_sequencies(self, amount: f32, weights: &mut [f32]) {
        weights[0] = 0.0;
        if self == Self::SequencyLowPass {
            let per_cutoff = 0.5 * (amount.powi(3) + 1.0 / 4096.0);
            for (sequency, weight) in (0i32..).zip(weights) {
                *weight *= (2.0 - 2.0 * sequency as f32 * per_cutoff).clamp(0.0, 1.0);
            }
        } else {
            let (whole, fraction) = ((SHIFTS * amount) as usize, (SHIFTS * amount).fract());
            for sequency in (1..weights.len()).rev() {
                let [near, far] =
                    [whole, whole + 1].map(|shift| weights[sequency.saturating_sub(shift)]);
                weights[sequency] = lerp(near, far, fraction);
            }
        }
    }

    /// Warps harmonics, the fundamental first.
    pub fn warp_harmonics(self, amount: f32, harmonics: &mut [Complex32]) {
        fn scale(harmonics: &mut [Complex32], gain: impl Fn(u16) -> f32) {
            (1..).zip(harmonics).for_each(|(k, harmonic)| *harmonic *= gain(k));
        }
        match self {
            Self::Stretch => stretch(1.0 + 3.0 * amount, harmonics),
            Self::Smear => smear(0.95 * amount.sqrt(), harmonics),
            // Whole up to the cutoff, and gone at one and a half times that.
            Self::LowPass => {
                let per_cutoff = amount.powi(3) * (1.0 - 1.0 / 1024.0) + 1.0 / 1024.0;
                scale(harmonics, |k| (3.0 - 2.0 * f32::from(k) * per_cutoff).clamp(0.0, 1.0))
            }
            // Falling by 12 dB an octave below the cutoff.
            Self::HighPass => {
                let per_cutoff = (-5.0 * amount).exp2();
                scale(harmonics, |k| (f32::from(k) * per_cutoff).min(1.0).powi(2))
            }
            // Half-way only the odd ones are left, and in the end only the even.
            Self::OddEven => {
                let gains = [(1.0 - 2.0 * amount).abs(), (2.0 - 2.0 * amount).min(1.0)];
                scale(harmonics, |k| gains[usize::from(k % 2)])
            }
            Self::Disperse => {
                for (k, harmonic) in (1u16..).zip(harmonics) {
                    *harmonic *= turned(-2.0 * amount * (f32::from(k).sqrt() - 1.0));
                }
            }
            Self::Random => {
                let (set, fraction) =
                    ((RANDOM_SETS * amount) as u64, (RANDOM_SETS * amount).fract());
                let gain = |set: u64, k: u16| {
                    if set == 0 { 1.0 } else { 2.0 * random::unit(set << 16, k.into()).powi(2) }
                };
                scale(harmonics, |k| lerp(gain(set, k), gain(set + 1, k), fraction))
            }
            _ => {}
        }
    }
}

#[inline(always)]
fn turned(cycles: f32) -> Complex32 {
    let sine = |lead: f64| Shape::Sine.at(f64::from(cycles) + lead, 0);
    Complex32::new(sine(0.25), sine(0.0))
}

/// Harmonic k moves to 1 + (k - 1) `ratio`, and is shared between the two whole ones round that.
fn stretch(ratio: f32, harmonics: &mut [Complex32]) {
    for index in (1..harmonics.len()).rev() {
        let (harmonic, place) = (std::mem::take(&mut harmonics[index]), index as f32 * ratio);
        let (whole, fraction) = (place as usize, place - (place as usize) as f32);
        for (target, share) in harmonics.iter_mut().skip(whole).zip([1.0 - fraction, fraction]) {
            *target += harmonic * share;
        }
    }
}

/// Each harmonic leaves a trail over the higher ones that falls by `decay` with each. The power stays.
fn smear(decay: f32, harmonics: &mut [Complex32]) {
    let power =
        |all: &[Complex32]| all.iter().take(LEVEL_HARMONICS).map(Complex32::norm_sqr).sum::<f32>();
    let (before, mut trail) = (power(harmonics), 0.0f32);
    for (k, harmonic) in (1u16..).zip(harmonics.iter_mut()) {
        let own = harmonic.norm_sqr().sqrt();
        // Phases that grow with the square of k keep the peak low (Schroeder 1970).
        if trail > own + 1e-7 {
            *harmonic +=
                Complex32::cis(-TAU / 64.0 * (u32::from(k).pow(2) % 64) as f32) * (trail - own);
        }
        trail = decay * trail.max(own) + 1e-12;
    }
    let gain = ((before + 1e-12) / (power(harmonics) + 1e-12)).sqrt();
    harmonics.iter_mut().for_each(|harmonic| *harmonic *= gain);
}
