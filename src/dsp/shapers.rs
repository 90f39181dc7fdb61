//! Waveshapers for one channel. Each works on a block in place.

use std::f32::consts::PI;

use super::MAX_BLOCK;
use super::contour::Contour;
use super::simd::*;

/// Samples that a shaper remembers from the block before.
const HISTORY: usize = LANES;

/// What a shaper does to each sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Curve {
    Fold,
    Drive,
    Chebyshev,
}

impl Curve {
    /// The gain or order that a shape from 0 to 1 stands for.
    pub fn strength(self, shape: f32) -> f32 {
        match self {
            Self::Fold => 1.0 + 7.0 * shape,
            Self::Chebyshev => 1.0 + 10.0 * shape,
            Self::Drive => 0.01 + 16.0 * shape * shape,
        }
    }

    /// What it makes of one value, for displays.
    pub fn at(self, strength: f32, x: f32) -> f32 {
        let soft = |x: f32| x / x.hypot(1.0);
        match self {
            Self::Fold => 1.0 - ((strength * x + 1.0).rem_euclid(4.0) - 2.0).abs(),
            Self::Drive => soft(strength * x) / soft(strength),
            Self::Chebyshev => (strength * x.clamp(-1.0, 1.0).acos()).cos(),
        }
    }

    /// The samples that it is late by.
    pub fn delay(self) -> f64 {
        match self {
            Self::Fold => 4.0,
            Self::Drive => 0.5,
            Self::Chebyshev => 0.0,
        }
    }

    pub fn apply(
        self,
        isa: Isa,
        strength: Contour,
        memory: &mut Memory,
        work: &mut Workspace,
        samples: &mut [f32],
    ) {
        match self {
            Self::Fold => memory.fold(isa, strength, work, samples),
            Self::Drive => memory.drive(isa, strength, work, samples),
            Self::Chebyshev => chebyshev(isa, strength, samples),
        }
    }
}

/// Room for a block and the samples before it.
pub struct Workspace([[f32; HISTORY + MAX_BLOCK + 2 * LANES]; 3]);

impl Default for Workspace {
    fn default() -> Self {
        Self([[0.0; _]; _])
    }
}

/// The last inputs of a shaper, after its gain.
#[derive(Clone, Copy, Default)]
pub struct Memory([f32; HISTORY]);

impl Memory {
    /// Puts the remembered samples, then `samples` times `gain`, into `line`.
    fn extend(&mut self, isa: Isa, samples: &[f32], gain: Contour, line: &mut [f32]) {
        let len = samples.len();
        line[..HISTORY].copy_from_slice(&self.0);
        line[HISTORY..HISTORY + len].fill(0.0);
        super::mix::add_along(isa, samples, gain, &mut line[HISTORY..HISTORY + len]);
        self.0.copy_from_slice(&line[len..len + HISTORY]);
    }

    /// Soft saturation, x / √(1 + x²), scaled so that ±1 stays ±1.
    ///
    /// Each output is the mean over the line between two inputs, by the antiderivative
    /// √(1 + x²) (Parker, Zavalishin and Le Bivic 2016). The usual division cancels here.
    fn drive(&mut self, isa: Isa, gain: Contour, work: &mut Workspace, samples: &mut [f32]) {
        let line = &mut work.0[0];
        self.extend(isa, samples, gain, line);
        kernel!(isa, |simd| {
            let mut make_up = Line::new(
                simd,
                gain.line.map(|gain| (1.0 + gain * gain).sqrt() / gain),
                samples.len(),
            );
            let pairs = vectors(&line[HISTORY - 1..]).iter().zip(vectors(&line[HISTORY..]));
            for ((last, now), out) in pairs.zip(vectors_mut(samples)) {
                let (last, now) = (load(simd, last), load(simd, now));
                let areas = last.mul_add(last, 1.0).sqrt() + now.mul_add(now, 1.0).sqrt();
                ((last + now) / areas * make_up.next()).store_array(out);
            }
        });
    }

    /// Reflects the signal at ±1 as often as it takes.
    ///
    /// The input is taken as straight between samples, folded, and smoothed with a cubic B-spline
    /// in continuous time. That is antiderivative anti-aliasing of the fourth order, and for a
    /// curve made of straight pieces it comes to a short filter plus a term at each corner.
    fn fold(&mut self, isa: Isa, gain: Contour, work: &mut Workspace, samples: &mut [f32]) {
        let [line, folded, zones] = &mut work.0;
        let len = samples.len();
        self.extend(isa, samples, gain, zones);
        kernel!(isa, |simd| {
            // Straight lines cut a curve's bends short. These corners lie so that the two have one mean.
            for (index, out) in vectors_mut(&mut line[2..len + HISTORY + 2]).iter_mut().enumerate()
            {
                let window = &zones[index * LANES..][..LANES + 2];
                let at = |tap: usize| f32x8::from_slice(simd, &window[tap..tap + LANES]);
                (at(0) + at(2)).mul_add(-SAG, at(1) * (1.0 + 2.0 * SAG)).store_array(out);
            }
            (line[0], line[1]) = (line[2], line[2]);
            for (x, out) in vectors(&line[..len + HISTORY]).iter().zip(vectors_mut(folded)) {
                let x = load(simd, x) - 1.0;
                (splat(simd, 1.0) - (x * 0.25).round_ties_even().mul_add(-4.0, x).abs())
                    .store_array(out);
            }
            for (index, out) in vectors_mut(samples).iter_mut().enumerate() {
                let window = &folded[index * LANES + 2..][..LANES + 6];
                let mut sum = splat(simd, 0.0);
                for (tap, weight) in FOLD_FILTER.into_iter().enumerate() {
                    sum = f32x8::from_slice(simd, &window[tap..tap + LANES]).mul_add(weight, sum);
                }
                sum.store_array(out);
            }

            // The signal has met a wall wherever its zone changes.
            for (x, zone) in vectors(&line[..len + HISTORY]).iter().zip(vectors_mut(zones)) {
                load(simd, x).mul_add(0.5, 0.5).floor().store_array(zone);
            }
            zones[len + HISTORY] = zones[len + HISTORY - 1];
            let corners = &mut folded[..HISTORY + len + LANES];
            corners.fill(0.0);
            for first in (0..len + HISTORY).step_by(LANES) {
                let zone = |n: usize| f32x8::from_slice(simd, &zones[n..n + LANES]);
                let mut kept = zone(first).simd_eq(zone(first + 1)).to_bitmask();
                while let lane @ ..LANES = kept.trailing_ones() as usize {
                    kept |= 1 << lane;
                    let n = first + lane;
                    let [from, to] = [line[n], line[n + 1]];
                    let ends = [zones[n] as i32, zones[n + 1] as i32];
                    // The filter delays by 3, so line[n] comes out at samples[n + 3 - HISTORY].
                    let out = &mut corners[n + 1..][..LANES];
                    let mut sum = f32x8::from_slice(simd, out);
                    for wall in (ends[0].min(ends[1])..ends[0].max(ends[1])).take(MAX_CORNERS) {
                        let bend = (to - from).abs() * if wall % 2 == 0 { -2.0 } else { 2.0 };
                        sum = corner(simd, (2.0 * wall as f32 + 1.0 - from) / (to - from))
                            .mul_add(bend, sum);
                    }
                    sum.store_slice(out);
                }
            }
            for (out, corners) in vectors_mut(samples).iter_mut().zip(vectors(&corners[HISTORY..]))
            {
                (load(simd, out) + load(simd, corners)).store_array(out);
            }
        });
    }
}

/// Bounds the work between two samples.
const MAX_CORNERS: usize = 32;
/// The side taps of the three-tap filter that lifts the spline's droop.
const LIFT: f32 = -0.3 + SAG;
/// The mean distance of a chord from its curve, in second differences.
const SAG: f32 = 1.0 / 12.0;
/// The quintic B-spline's samples (a straight join smoothed by the cubic), lifted.
const FOLD_FILTER: [f32; 7] =
    lift(&[1.0 / 120.0, 26.0 / 120.0, 66.0 / 120.0, 26.0 / 120.0, 1.0 / 120.0]);

#[inline(always)]
const fn lift<const N: usize>(taps: &[f32]) -> [f32; N] {
    let (mut lifted, mut tap) = ([0.0; N], 0);
    while tap < taps.len() {
        lifted[tap] += LIFT * taps[tap];
        lifted[tap + 1] += (1.0 - 2.0 * LIFT) * taps[tap];
        lifted[tap + 2] += LIFT * taps[tap];
        tap += 1;
    }
    lifted
}

/// What a unit change of slope at `time`, between samples 0 and 1, adds to samples -2 to 5.
#[inline(always)]
fn corner<S: Simd>(simd: S, time: f32) -> f32x8<S> {
    // `rounding`, lifted, for a change at sample 0 and at sample 1.
    const AT_ZERO: [f32; LANES] = lift(&[1.0 / 120.0, 28.0 / 120.0, 1.0 / 120.0]);
    const AT_ONE: [f32; LANES] = lift(&[0.0, 1.0 / 120.0, 28.0 / 120.0, 1.0 / 120.0]);
    let t = lane_numbers(simd) - (2.0 + time);
    let exact =
        (rounding(t - 1.0) + rounding(t + 1.0)).mul_add(LIFT, rounding(t) * (1.0 - 2.0 * LIFT));
    exact - load(simd, &AT_ZERO).mul_add(1.0 - time, load(simd, &AT_ONE) * time)
}

/// The cubic B-spline integrated twice, less the ramp that it tends to.
#[inline(always)]
fn rounding<S: Simd>(t: f32x8<S>) -> f32x8<S> {
    let (outer, inner) = ((-t.abs() + 2.0).max(0.0), (-t.abs() + 1.0).max(0.0));
    let squares = [outer * outer, inner * inner];
    (squares[1] * squares[1] * inner).mul_add(-4.0, squares[0] * squares[0] * outer) * (1.0 / 120.0)
}

/// cos(k acos x), with the input held to ±1.
fn chebyshev(isa: Isa, order: Contour, samples: &mut [f32]) {
    /// acos(x) / √(1 - x) on 0..=1 (Abramowitz and Stegun 4.4.46).
    const ARC_COSINE: [f32; 8] = [
        std::f32::consts::FRAC_PI_2,
        -0.214_598_8,
        0.088_978_99,
        -0.050_174_305,
        0.030_891_88,
        -0.017_088_126,
        0.006_670_09,
        -0.001_262_491,
    ];
    const SINE: [f32; 6] =
        [1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0, -1.0 / 39_916_800.0];
    kernel!(isa, |simd| {
        let mut order = Cubic::new(simd, order, samples.len());
        for samples in vectors_mut(samples) {
            let x = load(simd, samples);
            let size = x.abs().min(1.0);
            let angle = (splat(simd, 1.0) - size).sqrt() * polynomial(size, ARC_COSINE);
            let turns =
                x.simd_lt(0.0).select(splat(simd, PI) - angle, angle) * order.next() * (0.5 / PI);
            let angle = (splat(simd, 0.25) - (turns - turns.round_ties_even()).abs()) * (2.0 * PI);
            (angle * polynomial(angle * angle, SINE)).store_array(samples);
        }
    });
}
