//! The harmonics of ROM words that a DAC holds, each for its share of the cycle.

use std::f32::consts::PI;

use realfft::num_complex::Complex32;

use super::transform::Transform;
use crate::circuit::{ROM_WORDS, quantise};

/// What a DAC makes of words of some bits.
#[derive(Clone, Copy, PartialEq)]
pub enum Steps {
    None,
    /// The exact wave, and the words' rounding errors.
    Rounded(u32),
    /// The words alone.
    Held(u32),
}

impl Steps {
    /// Differs for each.
    pub(super) fn code(self) -> u64 {
        match self {
            Self::None => 0,
            Self::Rounded(bits) => 2 * u64::from(bits),
            Self::Held(bits) => 2 * u64::from(bits) + 1,
        }
    }

    /// Adds the steps to `harmonics`, and returns their mean.
    pub(super) fn add(
        self,
        words: &[f32; ROM_WORDS],
        transform: &mut Transform,
        harmonics: &mut [Complex32],
    ) -> f32 {
        let mut levels = words.map(|word| match self {
            Self::None => 0.0,
            Self::Rounded(bits) => quantise(word, bits) - word,
            Self::Held(bits) => quantise(word, bits),
        });
        let (mean, mut spectrum) =
            (levels.iter().sum::<f32>() / ROM_WORDS as f32, [Complex32::ZERO; ROM_WORDS]);
        transform.analyse(&mut levels, &mut spectrum[1..=ROM_WORDS / 2]);
        // The spectrum of the jumps between the words repeats, and holding divides it by the harmonic's number.
        for k in 1..=ROM_WORDS / 2 {
            let jumps =
                spectrum[k] * ((PI * k as f32 / ROM_WORDS as f32).sin() * ROM_WORDS as f32 / PI);
            (spectrum[ROM_WORDS - k], spectrum[k]) = (-jumps.conj(), jumps);
        }
        for (k, harmonic) in (1..).zip(harmonics) {
            *harmonic += spectrum[k % ROM_WORDS] / k as f32;
        }
        mean
    }
}
