//! Minimum-phase band-limited steps (Brandt 2001): what to add after a jump so that it does not alias.

use std::sync::LazyLock;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use super::math::{kaiser, sinc};
use super::simd::*;

/// Samples that one step disturbs.
pub const TAPS: usize = 48;
/// Positions between two samples at which the step is tabulated.
const PHASES: usize = 64;
/// In cycles per sample: flat to 18 kHz, and nothing folds below 20 kHz, at 44.1 kHz.
const CUTOFF: f64 = 0.478;

/// The band-limited step minus the ideal one.
pub struct Residual([[f32; TAPS]; PHASES + 1]);

pub static RESIDUAL: LazyLock<Residual> = LazyLock::new(|| {
    let len = TAPS * PHASES;
    let impulse = minimum_phase((0..len).map(|n| {
        let x = 2.0 * n as f64 / len as f64 - 1.0;
        sinc(x * TAPS as f64 * CUTOFF) * kaiser(x, 10.0)
    }));
    let area: f64 = impulse[..len].iter().sum();
    let mut residual = vec![-1.0];
    for n in 0..len {
        residual.push(residual[n] + impulse[n] / area);
    }
    Residual(std::array::from_fn(|phase| {
        std::array::from_fn(|tap| residual[tap * PHASES + phase] as f32)
    }))
});

/// The impulse response with the same magnitudes and the least delay, by folding the cepstrum.
fn minimum_phase(impulse: impl Iterator<Item = f64>) -> Vec<f64> {
    const SIZE: usize = 1 << 16;
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(SIZE), planner.plan_fft_inverse(SIZE));
    let mut spectrum = forward.make_output_vec();
    let mut map_spectrum = |signal: &mut Vec<f64>, map: fn(Complex64) -> Complex64| {
        forward.process(signal, &mut spectrum).expect("the buffers fit the plan");
        spectrum.iter_mut().for_each(|bin| *bin = map(*bin) / SIZE as f64);
        inverse.process(&mut spectrum, signal).expect("both maps keep real bins real");
    };
    let mut signal: Vec<f64> = impulse.chain(std::iter::repeat(0.0)).take(SIZE).collect();
    map_spectrum(&mut signal, |bin| bin.norm().max(1e-7).ln().into());
    signal[1..SIZE / 2].iter_mut().for_each(|x| *x *= 2.0);
    signal[SIZE / 2 + 1..].fill(0.0);
    map_spectrum(&mut signal, Complex64::exp);
    signal
}

impl Residual {
    /// Smooths a jump of `height` that came `age` (0 to 1) samples before `out[0]`.
    pub fn add(&self, isa: Isa, age: f32, height: f32, out: &mut [f32]) {
        let position = age.clamp(0.0, 1.0) * PHASES as f32;
        let phase = (position as usize).min(PHASES - 1);
        let later = height * (position - phase as f32);
        kernel!(isa, |simd| {
            let rows = vectors(&self.0[phase]).iter().zip(vectors(&self.0[phase + 1]));
            for ((first, second), out) in rows.zip(vectors_mut(out)) {
                let sum = load(simd, first).mul_add(height - later, load(simd, out));
                load(simd, second).mul_add(later, sum).store_array(out);
            }
        });
    }
}
