//! Halves or doubles the rate of one channel with linear-phase half-band filters. They run along
//! time, so their blocks hold a multiple of [`LANES`] samples at the lower rate.

use std::sync::LazyLock;

use super::MAX_BLOCK;
use super::math::{kaiser, sinc};
use super::simd::*;

/// The odd taps from the middle outward. The middle one is a half.
pub type Taps<const PAIRS: usize> = [f32; PAIRS];

/// Lagrange's, for sound that fills an eighth of the lower rate: its images are 68 dB down.
pub const GENTLE: Taps<3> = [150.0 / 512.0, -25.0 / 512.0, 3.0 / 512.0];
/// For sound that fills a quarter: 80 dB.
pub static STEEP: LazyLock<Taps<6>> = LazyLock::new(|| {
    std::array::from_fn(|pair| {
        let offset = (2 * pair + 1) as f64;
        (0.5 * sinc(0.5 * offset) * kaiser(offset / 12.0, 8.6)) as f32
    })
});

const HISTORY: usize = 4 * LANES;

/// The last inputs of one conversion.
#[derive(Clone, Copy, Default)]
pub struct Halfband([f32; HISTORY]);

/// Room for a block with its history, and for its two phases.
pub struct Workspace([[f32; HISTORY + MAX_BLOCK]; 3]);

impl Default for Workspace {
    fn default() -> Self {
        Self([[0.0; _]; _])
    }
}

/// The filter's sum for a vector of outputs, each of which lies amid `2 * PAIRS` of `samples`.
#[inline(always)]
fn between<S: Simd, const PAIRS: usize>(simd: S, taps: &Taps<PAIRS>, samples: &[f32]) -> f32x8<S> {
    let (samples, mut sum) = (&samples[..2 * PAIRS - 1 + LANES], splat(simd, 0.0));
    for (pair, &tap) in taps.iter().enumerate() {
        let before = f32x8::from_slice(simd, &samples[PAIRS - 1 - pair..][..LANES]);
        sum =
            (before + f32x8::from_slice(simd, &samples[PAIRS + pair..][..LANES])).mul_add(tap, sum);
    }
    sum
}

impl Halfband {
    /// How many of its inputs [`Self::halve`] is late by.
    pub const fn delay(pairs: usize) -> usize {
        2 * pairs - 2
    }

    fn extend(&mut self, samples: &[f32], line: &mut [f32]) {
        line[..HISTORY].copy_from_slice(&self.0);
        line[HISTORY..][..samples.len()].copy_from_slice(samples);
        self.0.copy_from_slice(&line[samples.len()..][..HISTORY]);
    }

    /// The result is in the first half of `samples`.
    pub fn halve<const PAIRS: usize>(
        &mut self,
        isa: Isa,
        taps: &Taps<PAIRS>,
        work: &mut Workspace,
        samples: &mut [f32],
    ) {
        let ([line, evens, odds], len) = (&mut work.0, samples.len());
        self.extend(samples, line);
        kernel!(isa, |simd| {
            let pairs = vectors(&line[..HISTORY + len]).as_chunks().0;
            let phases = vectors_mut(evens).iter_mut().zip(vectors_mut(odds));
            for ([first, second], (even, odd)) in pairs.iter().zip(phases) {
                let (first, second) = (load(simd, first), load(simd, second));
                first.unzip_low(second).store_array(even);
                first.unzip_high(second).store_array(odd);
            }
            for (index, out) in vectors_mut(&mut samples[..len / 2]).iter_mut().enumerate() {
                let first = HISTORY / 2 + index * LANES + 1 - 2 * PAIRS;
                let middle = f32x8::from_slice(simd, &evens[first + PAIRS..][..LANES]);
                middle.mul_add(0.5, between(simd, taps, &odds[first..])).store_array(out);
            }
        });
    }

    /// Doubles the rate of the first half of `samples`.
    pub fn double<const PAIRS: usize>(
        &mut self,
        isa: Isa,
        taps: &Taps<PAIRS>,
        work: &mut Workspace,
        samples: &mut [f32],
    ) {
        let line = &mut work.0[0];
        self.extend(&samples[..samples.len() / 2], line);
        kernel!(isa, |simd| {
            for (index, [first, second]) in
                vectors_mut(samples).as_chunks_mut().0.iter_mut().enumerate()
            {
                let window = &line[HISTORY + index * LANES + 1 - 2 * PAIRS..];
                let new = between(simd, taps, window) * 2.0;
                let known = f32x8::from_slice(simd, &window[PAIRS..][..LANES]);
                new.zip_low(known).store_array(first);
                new.zip_high(known).store_array(second);
            }
        });
    }
}

#[cfg(test)]
#[test]
fn a_tone_comes_through_on_time_and_its_image_does_not() {
    let tone = |cycles: f32, late: f32| -> [f32; 256] {
        std::array::from_fn(|n| (std::f32::consts::TAU * cycles * (n as f32 - late)).sin())
    };
    let worst = |a: &[f32], b: &[f32]| {
        a.iter().zip(b).skip(32).fold(0.0f32, |worst, (a, b)| worst.max((a - b).abs()))
    };
    let (isa, work) = (Isa::new(), &mut Workspace::default());
    let mut samples = tone(0.22, 0.0);
    Halfband::default().double(isa, &STEEP, work, &mut samples);
    assert!(worst(&samples, &tone(0.11, 11.0)) < 2e-4);
    for (cycles, expected) in
        [(0.11, tone(0.22, 0.5 * Halfband::delay(6) as f32)), (0.39, [0.0; 256])]
    {
        let mut samples = tone(cycles, 0.0);
        Halfband::default().halve(isa, &STEEP, work, &mut samples);
        assert!(worst(&samples[..128], &expected) < 2e-4, "{cycles}");
    }
}
