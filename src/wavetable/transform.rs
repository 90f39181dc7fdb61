//! From one cycle to its harmonics and back, without allocating.

use std::f32::consts::PI;
use std::sync::{Arc, LazyLock};

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::dsp::spline::{self, GUARD_POINTS, Size};

pub const MAX_POINTS: usize = 1 << 14;
const MIN_POINTS: usize = 32;
/// Interpolation images stay this far below the strongest harmonic: 112 dB.
const PURITY: f32 = 2.5e-6;

pub struct Plans {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    /// For each harmonic: half a sample's turn, and half the gain that undoes the spline's droop.
    turns: Vec<Complex32>,
    lifts: Vec<f32>,
}

/// For each power of two from the least.
pub static PLANS: LazyLock<Vec<Plans>> = LazyLock::new(|| {
    let mut planner = RealFftPlanner::new();
    let plans = |points: usize| {
        let cycles = (1..=(points / 2).min(1024)).map(|k| k as f32 / points as f32);
        Plans {
            forward: planner.plan_fft_forward(points),
            inverse: planner.plan_fft_inverse(points),
            turns: cycles.clone().map(|cycles| Complex32::cis(PI * cycles)).collect(),
            lifts: cycles.map(|cycles| 0.5 / spline::response(cycles.into()) as f32).collect(),
        }
    };
    (MIN_POINTS.ilog2()..=MAX_POINTS.ilog2()).map(|log2| 1 << log2).map(plans).collect()
});

fn plans(points: usize) -> &'static Plans {
    &PLANS[(points.ilog2() - MIN_POINTS.ilog2()) as usize]
}

/// The smallest size whose spline plays these harmonics cleanly.
pub fn size_for(harmonics: &[Complex32]) -> Size {
    // A tone at x cycles a point has an image of about (x / (1 - x))⁴ / 2.
    let (mut strongest, mut worst) = (1e-30f32, 0.0f32);
    for (k, harmonic) in (1i32..).zip(harmonics) {
        let power = harmonic.norm_sqr();
        (strongest, worst) = (strongest.max(power), worst.max(power * (k as f32).powi(8)));
    }
    let points =
        (0.5 / PURITY * (worst / strongest).sqrt()).sqrt().sqrt() as usize + harmonics.len();
    Size::power_of_two(points.max(3 * harmonics.len()).next_power_of_two().min(MAX_POINTS))
}

pub struct Transform {
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Transform {
    /// For cycles of up to `points`.
    pub fn new(points: usize) -> Self {
        let needed =
            |plans: &Plans| plans.forward.get_scratch_len().max(plans.inverse.get_scratch_len());
        let scratch =
            PLANS.iter().filter(|it| it.forward.len() <= points).map(needed).max().unwrap_or(0);
        Self {
            bins: vec![Complex32::ZERO; points / 2 + 1],
            scratch: vec![Complex32::ZERO; scratch],
        }
    }

    /// The first harmonics of `samples`, which stand at the middles of their cells and are used up.
    pub fn analyse(&mut self, samples: &mut [f32], harmonics: &mut [Complex32]) {
        let (plans, bins) = (plans(samples.len()), &mut self.bins[..=samples.len() / 2]);
        // Only buffers of the wrong length could fail, here and below.
        let _ = plans.forward.process_with_scratch(samples, bins, &mut self.scratch);
        let scale = 2.0 / samples.len() as f32;
        for ((harmonic, bin), turn) in harmonics.iter_mut().zip(&bins[1..]).zip(&plans.turns) {
            *harmonic = bin * turn.conj() * scale;
        }
    }

    fn invert(
        &mut self,
        offset: f32,
        halves: impl Iterator<Item = Complex32>,
        samples: &mut [f32],
    ) {
        let bins = &mut self.bins[..=samples.len() / 2];
        bins.fill(Complex32::ZERO);
        bins[0].re = offset;
        bins[1..samples.len() / 2].iter_mut().zip(halves).for_each(|(bin, half)| *bin = half);
        let _ = plans(samples.len()).inverse.process_with_scratch(bins, samples, &mut self.scratch);
    }

    /// The reverse of [`Self::analyse`].
    pub fn synthesise(&mut self, harmonics: &[Complex32], samples: &mut [f32]) {
        let turns = &plans(samples.len()).turns;
        self.invert(
            0.0,
            harmonics.iter().zip(turns).map(|(harmonic, turn)| 0.5 * harmonic * turn),
            samples,
        );
    }

    /// Fills `points`, which include the guard points, with the spline of these harmonics and an offset.
    pub fn spline(&mut self, harmonics: &[Complex32], offset: f32, points: &mut [f32]) {
        let len = points.len() - GUARD_POINTS;
        let lifts = &plans(len).lifts;
        self.invert(
            offset,
            harmonics.iter().zip(lifts).map(|(harmonic, lift)| harmonic * lift),
            &mut points[1..=len],
        );
        points[0] = points[len];
        points.copy_within(1..GUARD_POINTS, len + 1);
    }
}
