//! Reads one stored cycle at any phase, with the cubic O-MOMS spline (Blu, Thévenaz and Unser
//! 2001). It takes the same four points as a cubic B-spline and its images are some 12 dB lower.

use std::f64::consts::TAU;
use std::mem::MaybeUninit;

use super::math::sinc;
use super::ramp::Ramp;
use super::simd::*;

/// Points stored beyond one cycle: one before it and two after.
pub const GUARD_POINTS: usize = 3;
/// Phase bits that are dropped to make room for the multiplier of a [`Size`].
const MULTIPLIER_BITS: u32 = 3;
/// Vectors that are read at a time.
const CHUNK: usize = 16;

/// The spline's gain at `frequency` in cycles per point. Cycles are stored divided by it.
pub fn response(frequency: f64) -> f64 {
    sinc(frequency).powi(4) * (1.0 - (TAU * frequency).powi(2) / 42.0)
}

/// The number of points in a cycle: 4, 5 or 6 times a power of two, so that little memory is
/// wasted, the FFT is fast, and a phase becomes an index with integers alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Size {
    multiplier: u8,
    log2: u8,
}

impl Size {
    /// All sizes, smallest first.
    pub fn all() -> impl Iterator<Item = Self> {
        (3..=13).flat_map(|log2| (4..=6).map(move |multiplier| Self { multiplier, log2 }))
    }

    /// Of at least 32 points.
    pub fn power_of_two(points: usize) -> Self {
        Self { multiplier: 4, log2: points.max(32).ilog2() as u8 - 2 }
    }

    pub fn points(self) -> usize {
        usize::from(self.multiplier) << self.log2
    }
}

/// One cycle of spline points.
#[derive(Clone, Copy)]
pub struct Cycle<'a> {
    points: &'a [f32],
    size: Size,
}

impl<'a> Cycle<'a> {
    /// The cycle at the start of `points`, if all of it and its guard points are there.
    #[inline(always)]
    pub fn new(points: &'a [f32], size: Size) -> Option<Self> {
        Some(Self { points: points.get(..size.points() + GUARD_POINTS)?, size })
    }

    /// Adds the cycle's value at each of `phases`, times `gain`, to `out`.
    #[inline(always)]
    pub fn add(self, isa: Isa, phases: Phases, gain: Ramp, out: &mut [f32]) {
        Self::add_alike([(self, gain)], isa, phases, out);
    }

    /// The cycles must be of one size.
    fn add_alike<const N: usize>(
        cycles: [(Self, Ramp); N],
        isa: Isa,
        phases: Phases,
        out: &mut [f32],
    ) {
        kernel!(isa, |simd| {
            let (cycle, last) = (cycles[0].0, cycles[N - 1].0);
            let mut gains = [
                Line::new(simd, cycles[0].1, out.len()),
                Line::new(simd, cycles[N - 1].1, out.len()),
            ];
            // Two passes over a chunk: in one, each vector would wait for its own addresses.
            let mut places = [MaybeUninit::uninit(); CHUNK];
            for (chunk, out) in vectors_mut(out).chunks_mut(CHUNK).enumerate() {
                let (places, start) = (&mut places[..out.len()], chunk * CHUNK * LANES);
                match phases {
                    Phases::Along(path) => {
                        let mut run = Run::new(simd, path, start as u32);
                        places.iter_mut().for_each(
                            #[inline(always)]
                            |place| _ = place.write(cycle.locate(run.next())),
                        );
                    }
                    Phases::Listed(phases) => {
                        let phases = &vectors(&phases[start..])[..places.len()];
                        for (place, phases) in places.iter_mut().zip(phases) {
                            place.write(cycle.locate(u32x8::load_array_ref(simd, phases)));
                        }
                    }
                }
                for (place, out) in places.iter().zip(out) {
                    // SAFETY: both arms above wrote every one of `places`.
                    let place = unsafe { place.assume_init_ref() };
                    let weights = weights(place.fraction);
                    let mut sum =
                        cycle.read(place, weights).mul_add(gains[0].next(), load(simd, out));
                    if N > 1 {
                        sum = last.read(place, weights).mul_add(gains[1].next(), sum);
                    }
                    sum.store_array(out);
                }
            }
        });
    }

    #[inline(always)]
    fn locate<S: Simd>(self, phases: u32x8<S>) -> Place<S> {
        let scaled = (phases >> MULTIPLIER_BITS) * u32::from(self.size.multiplier);
        let index_bits = u32::from(self.size.log2) + MULTIPLIER_BITS;
        let fraction =
            ((scaled << index_bits) >> 1).cast_signed().to_float::<f32x8<S>>() * (0.5f32).powi(31);
        Place { indices: (scaled >> (32 - index_bits)).to_array(), fraction }
    }

    /// `place` must come from `locate` of a cycle of this size.
    #[inline(always)]
    fn read<S: Simd>(self, place: &Place<S>, weights: [f32x8<S>; 4]) -> f32x8<S> {
        // SAFETY: in `locate`, `scaled` is below `multiplier << 29`, so an index is below
        // `multiplier << log2`, and `new` saw three more points than that.
        let row = |lane: usize| unsafe {
            &*self.points.as_ptr().add(place.indices[lane] as usize).cast::<[f32; 4]>()
        };
        let rows = [row(0), row(1), row(2), row(3), row(4), row(5), row(6), row(7)];
        let [before, left, right, after] = columns(place.fraction.simd, rows);
        before.mul_add(weights[0], left * weights[1])
            + after.mul_add(weights[3], right * weights[2])
    }
}

/// One or two cycles, each with its weight across a block. Two of one size share most of the work.
#[derive(Clone, Copy)]
pub struct Blend<'a>(pub (Cycle<'a>, Ramp), pub Option<(Cycle<'a>, Ramp)>);

impl Blend<'_> {
    /// Adds its value at each of `phases`, times `gain`, to `out`.
    #[inline(always)]
    pub fn add(self, isa: Isa, phases: Phases, gain: Ramp, out: &mut [f32]) {
        let first = (self.0.0, self.0.1.times(gain));
        match self.1.map(|(cycle, weight)| (cycle, weight.times(gain))) {
            Some(second) if second.0.size == first.0.size => {
                Cycle::add_alike([first, second], isa, phases, out)
            }
            second => [first]
                .into_iter()
                .chain(second)
                .for_each(|it| Cycle::add_alike([it], isa, phases, out)),
        }
    }

    /// Adds a copy along each path to both rows, with a gain for each.
    pub fn add_copies(
        self,
        isa: Isa,
        copies: &[(Path, [Ramp; 2])],
        [left, right]: [&mut [f32]; 2],
    ) {
        match self {
            Self(first, Some(second)) if second.0.size == first.0.size => {
                Self::add_alike([first, second], isa, copies, [left, right])
            }
            Self(first, second) => [first]
                .into_iter()
                .chain(second)
                .for_each(|it| Self::add_alike([it], isa, copies, [left, right])),
        }
    }

    /// The cycles must be of one size.
    fn add_alike<const N: usize>(
        cycles: [(Cycle, Ramp); N],
        isa: Isa,
        copies: &[(Path, [Ramp; 2])],
        [left, right]: [&mut [f32]; 2],
    ) {
        let (len, (cycle, weight), (last, last_weight)) = (left.len(), cycles[0], cycles[N - 1]);
        kernel!(isa, |simd| {
            let mut places = [MaybeUninit::uninit(); CHUNK];
            for &(path, gains) in copies {
                let only = if N == 1 { weight } else { Ramp::UNITY };
                let mut gains = [
                    Line::new(simd, gains[0].times(only), len),
                    Line::new(simd, gains[1].times(only), len),
                ];
                let mut shares = [Line::new(simd, weight, len), Line::new(simd, last_weight, len)];
                let mut run = Run::new(simd, path.fixed(), 0);
                for (left, right) in
                    vectors_mut(left).chunks_mut(CHUNK).zip(vectors_mut(right).chunks_mut(CHUNK))
                {
                    let places = &mut places[..left.len()];
                    places.iter_mut().for_each(
                        #[inline(always)]
                        |place| _ = place.write(cycle.locate(run.next())),
                    );
                    for (place, (left, right)) in places.iter().zip(left.iter_mut().zip(right)) {
                        // SAFETY: every one of `places` has just been written.
                        let place = unsafe { place.assume_init_ref() };
                        let weights = weights(place.fraction);
                        let mut wave = cycle.read(place, weights);
                        if N > 1 {
                            wave = last
                                .read(place, weights)
                                .mul_add(shares[1].next(), wave * shares[0].next());
                        }
                        wave.mul_add(gains[0].next(), load(simd, left)).store_array(left);
                        wave.mul_add(gains[1].next(), load(simd, right)).store_array(right);
                    }
                }
            }
        });
    }
}

/// The weights of four points, `t` of the way from the second to the third.
#[inline(always)]
fn weights<S: Simd>(t: f32x8<S>) -> [f32x8<S>; 4] {
    let u = splat(t.simd, 1.0) - t;
    let first = (u * u).mul_add(1.0 / 6.0, 1.0 / 42.0) * u;
    let last = (t * t).mul_add(1.0 / 6.0, 1.0 / 42.0) * t;
    [first, first.mul_add(-2.0, u + last), last.mul_add(-2.0, t + first), last]
}

/// For each lane, the first of four points, and how far the phase lies from the second to the third.
#[derive(Clone, Copy)]
struct Place<S: Simd> {
    indices: [u32; LANES],
    fraction: f32x8<S>,
}

/// The phase of each sample. A whole cycle is 2^32.
#[derive(Clone, Copy)]
pub enum Phases<'a> {
    Along(FixedPath),
    Listed(&'a [u32]),
}

impl Phases<'_> {
    #[inline(always)]
    pub fn at(self, sample: usize) -> u32 {
        match self {
            Self::Along(FixedPath { start, speed, curve }) => curve
                .wrapping_mul(sample as u32)
                .wrapping_add(speed)
                .wrapping_mul(sample as u32)
                .wrapping_add(start),
            Self::Listed(phases) => phases[sample],
        }
    }
}

/// A [`Path`] as phases.
#[derive(Clone, Copy)]
pub struct FixedPath {
    start: u32,
    speed: u32,
    curve: u32,
}

/// Steps along a path, a vector of samples at a time.
struct Run<S: Simd> {
    phases: u32x8<S>,
    strides: u32x8<S>,
    growth: u32,
}

impl<S: Simd> Run<S> {
    #[inline(always)]
    fn new(simd: S, FixedPath { start, speed, curve }: FixedPath, first_sample: u32) -> Self {
        let samples = u32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]) + first_sample;
        let strides = (((samples << 1) + LANES as u32) * curve + speed) << LANES.ilog2();
        Self {
            phases: (samples * curve + speed) * samples + start,
            strides,
            growth: curve.wrapping_mul(2 * (LANES * LANES) as u32),
        }
    }

    #[inline(always)]
    fn next(&mut self) -> u32x8<S> {
        let phases = self.phases;
        self.phases += self.strides;
        self.strides += self.growth;
        phases
    }
}

/// A position in cycles as a function of the sample number: constant pitch, or an even glide.
#[derive(Clone, Copy)]
pub struct Path {
    pub start: f64,
    pub speed: f64,
    /// Half the change of speed per sample.
    pub curve: f64,
}

impl Path {
    /// Adding this, 1.5 * 2^20, leaves a fraction rounded to 32 bits at the bottom of the mantissa.
    const ROUNDER: f64 = 1_572_864.0;

    /// The nearest speed that phases keep exactly, so that each block takes up where the last left off.
    #[inline(always)]
    pub fn exact_speed(speed: f64) -> f64 {
        (speed + Self::ROUNDER) - Self::ROUNDER
    }

    #[inline(always)]
    pub fn at(self, sample: f64) -> f64 {
        self.start + (self.speed + self.curve * sample) * sample
    }

    /// The same path with `sample` as its sample 0.
    pub fn from(self, sample: f64) -> Self {
        Self { start: self.at(sample), speed: self.speed + 2.0 * self.curve * sample, ..self }
    }

    pub fn times(self, scale: f64) -> Self {
        Self { start: self.start * scale, speed: self.speed * scale, curve: self.curve * scale }
    }

    #[inline(always)]
    fn fixed(self) -> FixedPath {
        let fixed = |cycles: f64| (cycles + Self::ROUNDER).to_bits() as u32;
        FixedPath { start: fixed(self.start), speed: fixed(self.speed), curve: fixed(self.curve) }
    }

    /// Its phases. The path must stay within 2^19 cycles of zero.
    #[inline(always)]
    pub fn phases(self) -> Phases<'static> {
        Phases::Along(self.fixed())
    }

    /// Its phases, each moved by an offset of up to 64 cycles either way.
    pub fn phases_with<'a>(self, isa: Isa, offsets: &[f32], phases: &'a mut [u32]) -> Phases<'a> {
        kernel!(isa, |simd| {
            let mut run = Run::new(simd, self.fixed(), 0);
            for (offsets, phases) in vectors(offsets).iter().zip(vectors_mut(phases)) {
                let offsets =
                    (load(simd, offsets) * (1 << 24) as f32).to_int::<i32x8<_>>().cast_unsigned()
                        << 8;
                (run.next() + offsets).store_array(phases);
            }
        });
        Phases::Listed(phases)
    }
}
