//! The kinds of filter, their constants and their responses.

use std::f32::consts::{PI, SQRT_2, TAU};

use realfft::num_complex::Complex32;

use crate::dsp::contour::Contour;
use crate::dsp::math::lerp;
use crate::dsp::ramp::Ramp;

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
    Comb,
    NegativeComb,
    Vowel,
    Diode,
    SallenKey,
    Phaser,
    Morph,
}

/// The highest cutoff, in cycles per sample.
pub const MAX_CUTOFF: f32 = 0.49;
/// 1 / Q of the two sections of a fourth-order Butterworth filter.
pub const BUTTERWORTH_24: [f32; 2] = [1.847_759, 0.765_366_9];
/// The fraction of the damping that full resonance leaves.
pub const LEAST_DAMPING: f32 = 0.025;
/// The ladder starts to sing at 4.
pub const LADDER_FEEDBACK: f32 = 4.1;
/// The level at which the ladder's input bends when there is no drive.
pub const LADDER_HEADROOM: f32 = 8.0;
/// The part of the bass that the ladder's feedback takes and its input gain gives back.
pub const LADDER_BASS: f32 = 0.5;

/// The diode ladder starts to sing at 17, and the Sallen-Key filter at 2.
pub const DIODE_FEEDBACK: f32 = 17.5;
pub const DIODE_HEADROOM: f32 = 24.0;
pub const SALLEN_KEY_FEEDBACK: f32 = 2.06;
/// The level at which its feedback bends.
pub const SALLEN_KEY_HEADROOM: f32 = 4.0;
pub const PHASER_FEEDBACK: f32 = 0.9;
/// The first three formants of a man's a, e, i, o and u in Hz (Peterson and Barney 1952).
const VOWELS: [[f32; 3]; 5] = [
    [730.0, 1090.0, 2440.0],
    [530.0, 1840.0, 2480.0],
    [270.0, 2290.0, 3010.0],
    [570.0, 840.0, 2410.0],
    [300.0, 870.0, 2240.0],
];
/// The cutoff at which the vowels are as spoken.
const VOWEL_CUTOFF_HZ: f32 = 2000.0;
/// Signs that alternate leave no notch between two formants.
pub const FORMANT_GAINS: [f32; 3] = [2.0, -1.4, 0.7];
/// A formant's 1 / Q is the first, and the second times the damping that the resonance leaves.
pub const FORMANT_DAMPING: [f32; 2] = [0.04, 0.2];

/// The part of the damping that is left at a resonance from 0 to 1.
#[inline(always)]
pub fn undamping(resonance: f32) -> f32 {
    let left = 1.0 - resonance;
    LEAST_DAMPING + (1.0 - LEAST_DAMPING) * left * left
}

/// How many octaves above the cutoff the formants lie, from a at `morph` 0 to u at 1.
pub fn formants(morph: f32) -> [f32; 3] {
    let place = morph.clamp(0.0, 1.0) * 4.0;
    let vowel = (place as usize).min(3);
    let [from, to] = [VOWELS[vowel], VOWELS[vowel + 1]];
    [0, 1, 2].map(|it| (lerp(from[it], to[it], place - vowel as f32) / VOWEL_CUTOFF_HZ).log2())
}

/// The comb's feedback, and the gain that holds down its peaks.
#[inline(always)]
pub fn comb_gains(resonance: f32) -> [f32; 2] {
    let loss = 0.005 + 0.995 * (1.0 - resonance).powi(2);
    [1.0 - loss, 0.5 * loss.sqrt()]
}

impl Model {
    /// Whether it bends loud signals, and so has a drive.
    pub fn saturates(self) -> bool {
        matches!(self, Self::Ladder | Self::Diode | Self::SallenKey)
    }

    pub fn morphs(self) -> bool {
        matches!(self, Self::Vowel | Self::Morph)
    }

    /// The sign of a comb's echo.
    pub fn comb_sign(self) -> Option<f32> {
        match self {
            Self::Comb => Some(1.0),
            Self::NegativeComb => Some(-1.0),
            _ => None,
        }
    }

    /// The response for quiet signals. Frequencies are in cycles per sample.
    pub fn response(self, cutoff: f32, resonance: f32, morph: f32, frequency: f32) -> Complex32 {
        let prewarp = |frequency: f32| (PI * frequency.min(MAX_CUTOFF)).tan();
        let s = Complex32::new(0.0, prewarp(frequency) / prewarp(cutoff));
        let poles = |damping: f32| s * s + s * damping + 1.0;
        let (k2, k4) = (SQRT_2 * undamping(resonance), BUTTERWORTH_24[1] * undamping(resonance));
        let feedback = LADDER_FEEDBACK * resonance;
        match self {
            Self::LowPass12 => 1.0 / poles(k2),
            Self::BandPass12 => s * (SQRT_2 * k2).sqrt() / poles(k2),
            Self::HighPass12 => s * s / poles(k2),
            Self::LowPass24 => 1.0 / (poles(BUTTERWORTH_24[0]) * poles(k4)),
            Self::BandPass24 => s * s * SQRT_2 * (SQRT_2 * k2).sqrt() / (poles(SQRT_2) * poles(k2)),
            Self::HighPass24 => s.powi(4) / (poles(BUTTERWORTH_24[0]) * poles(k4)),
            Self::Notch => (s * s + 1.0) / poles(k2),
            Self::Ladder => (1.0 + LADDER_BASS * feedback) / ((s + 1.0).powi(4) + feedback),
            Self::Comb | Self::NegativeComb => {
                let (sign, [feedback, gain]) =
                    (self.comb_sign().unwrap_or(1.0), comb_gains(resonance));
                let echo = sign * Complex32::cis(-TAU * (0.75 + 0.25 * sign) * frequency / cutoff);
                gain * (1.0 + echo) / (1.0 - feedback * echo)
            }
            Self::Vowel => {
                let [least, more] = FORMANT_DAMPING;
                let damping = least + more * undamping(resonance);
                let formant = |(octaves, gain): (f32, f32)| {
                    let s =
                        Complex32::new(0.0, prewarp(frequency) / prewarp(cutoff * octaves.exp2()));
                    gain * (damping * (least + more)).sqrt() * s / (s * s + s * damping + 1.0)
                };
                formants(morph).into_iter().zip(FORMANT_GAINS).map(formant).sum()
            }
            Self::Diode => {
                let (square, feedback) = ((s / SQRT_2 + 1.0).powi(2), DIODE_FEEDBACK * resonance);
                (1.0 + LADDER_BASS * feedback) / (8.0 * square * (square - 1.0) + 1.0 + feedback)
            }
            Self::SallenKey => 1.0 / poles(2.0 - SALLEN_KEY_FEEDBACK * resonance),
            Self::Phaser => {
                let (turned, feedback) =
                    (((1.0 - s) / (1.0 + s)).powi(4), PHASER_FEEDBACK * resonance);
                0.5 + 0.5 * (1.0 - feedback).sqrt() * turned / (1.0 - feedback * turned)
            }
            Self::Morph => {
                let [low, high] =
                    [1.0 - 2.0 * morph, 2.0 * morph - 1.0].map(|share| share.max(0.0));
                (low + s * (SQRT_2 * k2).sqrt() * (1.0 - low - high) + s * s * high) / poles(k2)
            }
        }
    }
}

/// The controls of one row during one block.
#[derive(Clone, Copy, Default)]
pub struct Controls {
    /// In octaves above 1 Hz.
    pub cutoff: Contour,
    /// From 0 to 1.
    pub resonance: Contour,
    /// The input gain of one that saturates, from 1 up.
    pub drive: Ramp,
    /// From 0 to 1.
    pub morph: Ramp,
}
