//! Plays recorded audio at any speed through a windowed sinc. Above normal speed the kernel is
//! stretched, so that it also removes what would alias.

use std::sync::LazyLock;

use super::math::{floor, kaiser, sinc};
use super::simd::*;
use super::spline::Path;

/// The shape of an unstretched kernel.
struct Design {
    /// Samples to each side.
    reach: usize,
    /// In cycles per sample.
    cutoff: f64,
    /// Of the Kaiser window.
    beta: f64,
    phases: f64,
}

/// Flat to 0.38 cycles per sample, and 88 dB down from 0.55.
const LONG: Design = Design { reach: 16, cutoff: 0.462, beta: 8.9, phases: 96.0 };
/// For grains, which sound by the hundred: flat to 0.33, and 64 dB down from 0.58.
const SHORT: Design = Design { reach: 8, cutoff: 0.45, beta: 6.2, phases: 48.0 };
/// For sound that may be louder above hearing than in it: flat to 0.39, and 110 dB down from 0.56.
const DEEP: Design = Design { reach: 20, cutoff: 0.468, beta: 11.3, phases: 256.0 };
/// For the same sound at twice the rate, where only its images must go: flat to 0.22, and 110 dB down from 0.45.
const BROAD: Design = Design { reach: 16, cutoff: 0.335, beta: 11.3, phases: 128.0 };
const STEPS_PER_OCTAVE: usize = 8;
const OCTAVES: usize = 5;
/// No kernel reaches further to either side.
pub const MAX_REACH: usize = LONG.reach << OCTAVES;

pub struct Kernel {
    taps: usize,
    /// Positions between two samples at which the kernel is tabulated.
    phases: usize,
    /// For each phase, its taps and then their steps to the next phase.
    rows: Vec<f32>,
}

/// The long and the short kernels, for each stretch.
pub static KERNELS: LazyLock<[Vec<Kernel>; 2]> = LazyLock::new(|| {
    [LONG, SHORT].map(|design| (0..=OCTAVES * STEPS_PER_OCTAVE).map(stretches(design)).collect())
});
/// The deep kernel for up to twice the normal speed, and the broad one for up to that speed.
pub static FOR_LOCKED: LazyLock<[Kernel; 2]> =
    LazyLock::new(|| [stretches(DEEP)(STEPS_PER_OCTAVE), stretches(BROAD)(0)]);

/// Makes the kernel for each step of stretch.
fn stretches(Design { reach, cutoff, beta, phases }: Design) -> impl Fn(usize) -> Kernel {
    const FINE: usize = 512;
    let at = |x: f64| 2.0 * cutoff * sinc(2.0 * cutoff * x) * kaiser(x / reach as f64, beta);
    let prototype: Vec<f64> = (0..reach * FINE).map(|n| at(n as f64 / FINE as f64)).collect();
    move |step: usize| {
        let stretch = (step as f64 / STEPS_PER_OCTAVE as f64).exp2();
        let taps = ((2 * reach) as f64 * stretch).round() as usize;
        let (taps, phases) = (taps.next_multiple_of(LANES), (phases / stretch).ceil() as usize);
        let weight = |phase: usize, tap: usize| {
            let x = ((tap + 1) as f64 - (taps / 2) as f64 - phase as f64 / phases as f64).abs()
                / stretch
                * FINE as f64;
            let point = |n: usize| prototype.get(n).copied().unwrap_or(0.0);
            ((point(x as usize) * (1.0 - x.fract()) + point(x as usize + 1) * x.fract()) / stretch)
                as f32
        };
        let row = |phase: usize| {
            let weights = (0..taps).map(move |tap| weight(phase, tap));
            weights.chain((0..taps).map(move |tap| weight(phase + 1, tap) - weight(phase, tap)))
        };
        Kernel { taps, phases, rows: (0..phases).flat_map(row).collect() }
    }
}

/// A number of taps that the compiler knows.
#[derive(Clone, Copy)]
struct Taps<const COUNT: usize>;

impl<const COUNT: usize> From<Taps<COUNT>> for usize {
    #[inline(always)]
    fn from(_: Taps<COUNT>) -> Self {
        COUNT
    }
}

impl Kernel {
    /// The kernel for reading `speed` samples per sample.
    pub fn for_speed(speed: f64) -> &'static Self {
        Self::pick(&KERNELS[0], speed)
    }

    /// Half the work, for less purity.
    pub fn short_for_speed(speed: f64) -> &'static Self {
        Self::pick(&KERNELS[1], speed)
    }

    fn pick(kernels: &[Self], speed: f64) -> &Self {
        let step = (speed.abs().max(1.0).log2() * STEPS_PER_OCTAVE as f64 - 0.01).ceil() as usize;
        &kernels[step.min(kernels.len() - 1)]
    }

    pub fn reach(&self) -> usize {
        self.taps / 2
    }

    /// Fills each of `out` with its channel's values along `path`. Outside the channels lies silence.
    pub fn read<const N: usize>(
        &self,
        isa: Isa,
        channels: [&[f32]; N],
        path: Path,
        out: [&mut [f32]; N],
    ) {
        let origin = floor(path.start);
        if path.speed == 1.0 && path.curve == 0.0 && origin as f64 == path.start {
            for (channel, out) in channels.iter().zip(out) {
                out.iter_mut().zip(origin..).for_each(|(out, index)| {
                    *out = channel.get(index as usize).copied().unwrap_or(0.0)
                });
            }
            return;
        }
        // The next read will most likely go on from where this one ends.
        let travel = path.speed * out[0].len() as f64;
        let next = path.start + travel + travel.min(0.0) + (self.reach() as f64).copysign(travel);
        for channel in channels {
            let rest = channel.get(next as usize..).unwrap_or_default();
            prefetch(&rest[..rest.len().min(travel.abs().min(2048.0) as usize + 16)]);
        }
        // Told their length, the shortest kernels unroll.
        let ends = [path.start, path.at(out[0].len() as f64)];
        let inner = (self.reach() + 1) as f64..channels[0].len() as f64 - (self.reach() + 1) as f64;
        match self.taps {
            taps if !ends.iter().all(|end| inner.contains(end)) => {
                self.sweep::<N, true>(isa, taps, channels, path, out)
            }
            16 => self.sweep::<N, false>(isa, Taps::<16>, channels, path, out),
            24 => self.sweep::<N, false>(isa, Taps::<24>, channels, path, out),
            32 => self.sweep::<N, false>(isa, Taps::<32>, channels, path, out),
            40 => self.sweep::<N, false>(isa, Taps::<40>, channels, path, out),
            48 => self.sweep::<N, false>(isa, Taps::<48>, channels, path, out),
            64 => self.sweep::<N, false>(isa, Taps::<64>, channels, path, out),
            80 => self.sweep::<N, false>(isa, Taps::<80>, channels, path, out),
            taps => self.sweep::<N, false>(isa, taps, channels, path, out),
        }
    }

    /// Only near an `EDGE` may taps hang over an end of the channels.
    fn sweep<const N: usize, const EDGE: bool>(
        &self,
        isa: Isa,
        taps: impl Into<usize> + Copy,
        channels: [&[f32]; N],
        path: Path,
        mut out: [&mut [f32]; N],
    ) {
        let (origin, len) = (floor(path.start), out[0].len());
        let fixed = |samples: f64| (samples * 4_294_967_296.0) as i64;
        let start = (fixed(path.start - origin as f64), fixed(path.speed + path.curve));
        let (origin, change) = (origin + 1 - self.reach() as i64, fixed(2.0 * path.curve));
        let shortest = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        kernel!(isa, |simd| {
            let ((mut position, mut speed), taps) = (start, taps.into());
            let (rows, phases) = (&self.rows[..self.phases * 2 * taps], self.phases as u64);
            let last = shortest.checked_sub(taps);
            if !EDGE && last.is_none() {
                return;
            }
            for offset in (0..len).step_by(LANES) {
                // For each channel and sample, a vector whose lanes sum to its value.
                let mut sums = [[splat(simd, 0.0); LANES]; N];
                for lane in 0..LANES {
                    let first = origin + (position >> 32);
                    let exact = u64::from(position as u32) * phases;
                    (position, speed) = (position + speed, speed + change);
                    let blend = (exact as u32 >> 8) as i32 as f32 * (0.5f32).powi(24);
                    let row = (exact >> 32) as usize * 2 * taps;
                    // SAFETY: a fraction below one times the phases is less than the phases.
                    let (weights, steps) =
                        unsafe { rows.get_unchecked(row..row + 2 * taps) }.split_at(taps);
                    if EDGE && last.is_none_or(|last| first as usize > last) {
                        for (sums, channel) in sums.iter_mut().zip(channels) {
                            sums[lane][0] = partial_product(channel, first, weights, steps, blend);
                        }
                        continue;
                    }
                    let first = (first as usize).min(last.unwrap_or(0));
                    let windows = channels.map(|channel| {
                        // SAFETY: there is a `last` here, and it leaves `taps` samples in every channel.
                        vectors(unsafe { channel.get_unchecked(first..first + taps) })
                    });
                    let mut products = [splat(simd, 0.0); N];
                    for (index, (weights, steps)) in
                        vectors(weights).iter().zip(vectors(steps)).enumerate()
                    {
                        let weights = load(simd, steps).mul_add(blend, load(simd, weights));
                        for (product, window) in products.iter_mut().zip(windows) {
                            *product = load(simd, &window[index]).mul_add(weights, *product);
                        }
                    }
                    sums.iter_mut().zip(products).for_each(|(sums, product)| sums[lane] = product);
                }
                for (sums, out) in sums.into_iter().zip(&mut out) {
                    totals(sums).store_slice(&mut out[offset..offset + LANES]);
                }
            }
        });
    }
}

/// The product for taps that hang over an end of the channel.
#[cold]
fn partial_product(channel: &[f32], first: i64, weights: &[f32], steps: &[f32], blend: f32) -> f32 {
    let taps = weights.iter().zip(steps).skip((-first).max(0) as usize);
    let samples = channel.iter().skip(first.max(0) as usize);
    taps.zip(samples).map(|((weight, step), sample)| (weight + step * blend) * sample).sum()
}
