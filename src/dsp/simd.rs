//! The vector type that all kernels share, and the choice of instruction set.
//!
//! A kernel is written once, inside [`kernel!`], and compiled for every instruction set. Its
//! slices hold a multiple of [`LANES`] samples.

use std::ops::Range;

pub use fearless_simd::prelude::*;
pub use fearless_simd::{Level as Isa, f32x4, f32x8, i32x8, u32x8};

use super::contour::Contour;
use super::ramp::Ramp;

pub const LANES: usize = 8;

/// Runs `$body` with `$simd` bound to the instruction set of `$isa`.
macro_rules! kernel {
    ($isa:expr, |$simd:ident| $body:expr) => {
        fearless_simd::dispatch!($isa, $simd => $body)
    };
}
pub(crate) use kernel;

/// The instruction sets this processor can run, with their names, slowest first.
pub fn instruction_sets() -> Vec<(&'static str, Isa)> {
    let best = Isa::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let faster = [
        ("sse4.2", best.as_sse4_2().map(Simd::level)),
        ("avx2", best.as_avx2().map(Simd::level)),
        ("avx512", best.as_avx512().map(Simd::level)),
    ];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let faster = [("native", Some(best))];
    let faster = faster.into_iter().filter_map(|(name, isa)| Some((name, isa?)));
    [("baseline", Isa::baseline())].into_iter().chain(faster).collect()
}

/// The best instruction set, or the one that `SEQUENCY_SIMD` names if this processor has it.
pub fn chosen_isa() -> Isa {
    let wanted = std::env::var("SEQUENCY_SIMD").unwrap_or_default();
    instruction_sets()
        .into_iter()
        .find(|(name, _)| *name == wanted)
        .map_or_else(Isa::new, |(_, isa)| isa)
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> f32x8<S> {
    f32x8::splat(simd, value)
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[f32; LANES]) -> f32x8<S> {
    f32x8::load_array_ref(simd, values)
}

/// Starts to bring `value` into the cache.
#[inline(always)]
pub fn prefetch<T: ?Sized>(value: &T) {
    prefetch_start(value, size_of_val(value));
}

/// The same for the first `bytes` of it.
#[inline(always)]
pub fn prefetch_start<T: ?Sized>(value: &T, bytes: usize) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..bytes).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let line = std::ptr::from_ref(value).cast::<i8>().wrapping_add(offset);
        // SAFETY: every x86-64 processor has SSE, and a hint changes no memory.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(line) }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (value, bytes);
}

/// The shortest stretch that a kernel can take and that holds `samples`, within a block of `len`.
#[inline(always)]
pub fn widen(samples: Range<usize>, len: usize) -> Range<usize> {
    let end = samples.end.min(len).next_multiple_of(LANES);
    (samples.start / LANES * LANES).min(end)..end
}

/// 0, 1, 2 and so on.
#[inline(always)]
pub fn lane_numbers<S: Simd>(simd: S) -> f32x8<S> {
    load(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0])
}

#[inline(always)]
pub fn vectors<T>(samples: &[T]) -> &[[T; LANES]] {
    samples.as_chunks().0
}

#[inline(always)]
pub fn vectors_mut<T>(samples: &mut [T]) -> &mut [[T; LANES]] {
    samples.as_chunks_mut().0
}

#[inline(always)]
pub fn clamp_unit<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    x.max(0.0).min(1.0)
}

/// The polynomial with `coefficients`, constant first, at `x`.
#[inline(always)]
pub fn polynomial<S: Simd, const N: usize>(x: f32x8<S>, coefficients: [f32; N]) -> f32x8<S> {
    let mut sum = splat(x.simd, coefficients[N - 1]);
    for index in (0..N - 1).rev() {
        sum = sum.mul_add(x, coefficients[index]);
    }
    sum
}

/// Steps through a [`Ramp`], a vector of samples at a time.
pub struct Line<S: Simd> {
    value: f32x8<S>,
    stride: f32x8<S>,
}

impl<S: Simd> Line<S> {
    #[inline(always)]
    pub fn new(simd: S, ramp: Ramp, len: usize) -> Self {
        let step = (ramp.to - ramp.from) * (1.0 / len as i32 as f32);
        let value = (lane_numbers(simd) + 1.0).mul_add(step, ramp.from);
        Self { value, stride: splat(simd, step * LANES as f32) }
    }

    #[inline(always)]
    pub fn next(&mut self) -> f32x8<S> {
        let value = self.value;
        self.value += self.stride;
        value
    }
}

/// Steps through a [`Contour`], a vector of samples at a time.
pub struct Cubic<S: Simd> {
    time: Line<S>,
    terms: [f32; 4],
}

impl<S: Simd> Cubic<S> {
    #[inline(always)]
    pub fn new(simd: S, contour: Contour, len: usize) -> Self {
        Self {
            time: Line::new(simd, Ramp { from: 0.0, to: 1.0 }, len),
            terms: contour.polynomial(),
        }
    }

    #[inline(always)]
    pub fn next(&mut self) -> f32x8<S> {
        polynomial(self.time.next(), self.terms)
    }
}

/// 2 to the power of `x`, which must lie within ±126, to within 2e-7 of itself.
#[inline(always)]
pub fn exp2<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    const SERIES: [f32; 7] = [1.0, 1.0, 1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0];
    let whole = x.round_ties_even();
    let octaves: f32x8<S> = ((whole.to_int::<i32x8<S>>() + 127) << 23).bitcast();
    polynomial((x - whole) * std::f32::consts::LN_2, SERIES) * octaves
}

/// Turns eight rows of four values into four vectors, one for each column.
#[inline(always)]
pub fn columns<S: Simd>(simd: S, rows: [&[f32; 4]; LANES]) -> [f32x8<S>; 4] {
    let pair = |row: usize| {
        f32x4::load_array_ref(simd, rows[row]).combine(f32x4::load_array_ref(simd, rows[row + 4]))
    };
    transpose_halves([pair(0), pair(1), pair(2), pair(3)])
}

/// Transposes the lower halves of four vectors, and their upper halves.
#[inline(always)]
pub fn transpose_halves<S: Simd>([a, b, c, d]: [f32x8<S>; 4]) -> [f32x8<S>; 4] {
    let ([ac_low, ac_high], [bd_low, bd_high]) = (zip_halves(a, c), zip_halves(b, d));
    let [first, second] = zip_halves(ac_low, bd_low);
    let [third, fourth] = zip_halves(ac_high, bd_high);
    [first, second, third, fourth]
}

/// Interleaves two vectors within each half.
#[inline(always)]
fn zip_halves<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> [f32x8<S>; 2] {
    let simd = a.simd;
    // The portable form below becomes twice as many half-width instructions on AVX2.
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        fearless_simd::kernel!(
            #[inline(always)]
            fn unpack(avx2: Avx2, a: [f32; LANES], b: [f32; LANES]) -> [[f32; LANES]; 2] {
                use std::arch::x86_64::{_mm256_unpackhi_ps, _mm256_unpacklo_ps};
                let (a, b) = (load(avx2, &a).into(), load(avx2, &b).into());
                let low: f32x8<_> = _mm256_unpacklo_ps(a, b).simd_into(avx2);
                let high: f32x8<_> = _mm256_unpackhi_ps(a, b).simd_into(avx2);
                [low.to_array(), high.to_array()]
            }
        );
        let [low, high] = unpack(avx2, a.to_array(), b.to_array());
        return [load(simd, &low), load(simd, &high)];
    }
    let ((a_low, a_high), (b_low, b_high)) = (simd.split_f32x8(a), simd.split_f32x8(b));
    [
        a_low.zip_low(b_low).combine(a_high.zip_low(b_high)),
        a_low.zip_high(b_low).combine(a_high.zip_high(b_high)),
    ]
}

/// The sum of each vector's lanes.
#[inline(always)]
pub fn totals<S: Simd>([a, b, c, d, e, f, g, h]: [f32x8<S>; LANES]) -> f32x8<S> {
    let (first, second) = (transpose_halves([a, b, c, d]), transpose_halves([e, f, g, h]));
    let first = a.simd.split_f32x8((first[0] + first[1]) + (first[2] + first[3]));
    let second = a.simd.split_f32x8((second[0] + second[1]) + (second[2] + second[3]));
    (first.0 + first.1).combine(second.0 + second.1)
}
