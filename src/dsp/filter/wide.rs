//! The vector of the filters. Each sample waits for the last, so twice the lanes take little longer.

use fearless_simd::f32x16;

use crate::dsp::simd::{self, Simd, *};

pub const ROWS: usize = 2 * LANES;
pub type Wide<S> = f32x16<S>;

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> Wide<S> {
    Wide::splat(simd, value)
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[f32; ROWS]) -> Wide<S> {
    Wide::load_array_ref(simd, values)
}

/// tan(π f) for a frequency f of 2 to the power of `octaves` times `seconds`, and at most `limit`.
#[inline(always)]
pub fn prewarp<S: Simd>(octaves: Wide<S>, seconds: f32, limit: f32) -> Wide<S> {
    let (low, high) = octaves.simd.split_f32x16(octaves);
    // The continued fraction of the tangent of half the angle.
    let half = (simd::exp2(low).combine(simd::exp2(high)) * seconds).min(limit)
        * std::f32::consts::FRAC_PI_2;
    let square = half * half;
    let above = half * (square - 105.0).mul_add(square, 945.0);
    let below = square.mul_add(15.0, -420.0).mul_add(square, 945.0);
    above * below * 2.0 / ((below - above) * (below + above))
}

/// Replaces sample n of all rows by `step` of them, for each n in turn. Rows after those that
/// are `used` must start at spare samples.
#[inline(always)]
pub fn each_sample<S: Simd>(
    simd: S,
    (starts, used): ([usize; ROWS], usize),
    len: usize,
    samples: &mut [f32],
    mut step: impl FnMut(Wide<S>) -> Wide<S>,
) {
    let Some(last_start) = samples.len().checked_sub(len) else { return };
    let base = samples.as_mut_ptr();
    let starts = starts.map(|start| start.min(last_start));
    for quad in 0..len / 4 {
        let row = |lane: usize| base.wrapping_add(starts[lane] + 4 * quad).cast::<[f32; 4]>();
        let mut halves = [[simd::splat(simd, 0.0); 4]; 2];
        for (half, first) in halves.iter_mut().zip([0, LANES]) {
            if first < used {
                let row = |lane: usize| row(first + lane);
                // SAFETY: every start is at most `samples.len() - len`, and `4 * quad + 4 <= len`.
                *half = columns(simd, unsafe {
                    [&*row(0), &*row(1), &*row(2), &*row(3), &*row(4), &*row(5), &*row(6), &*row(7)]
                });
            }
        }
        let [[a, b, c, d], [e, f, g, h]] = halves;
        let (a, e) = simd.split_f32x16(step(a.combine(e)));
        let (b, f) = simd.split_f32x16(step(b.combine(f)));
        let (c, g) = simd.split_f32x16(step(c.combine(g)));
        let (d, h) = simd.split_f32x16(step(d.combine(h)));
        for (half, first) in [([a, b, c, d], 0), ([e, f, g, h], LANES)] {
            if first < used {
                for (lane, pair) in transpose_halves(half).into_iter().enumerate() {
                    let (low, high) = simd.split_f32x8(pair);
                    // SAFETY: the same places as were read above, and those references have ended.
                    unsafe {
                        *row(first + lane) = low.to_array();
                        *row(first + lane + 4) = high.to_array();
                    }
                }
            }
        }
    }
}
