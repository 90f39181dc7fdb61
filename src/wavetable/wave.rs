//! One frame, band-limited ahead of time for every pitch.

use std::collections::HashMap;

use super::shape::{self, MAX_HARMONICS, OUTLINE, Shape};
use crate::circuit::ROM_WORDS;
use crate::dsp::math::db_to_gain;
use crate::dsp::ramp::Ramp;
use crate::dsp::simd::Isa;
use crate::dsp::spline::{self, Cycle, GUARD_POINTS, Path, Size};

const MIPS: usize = 26;

/// The harmonics in each mip level. A level ends at most a third of an octave above the first
/// harmonic that the one below lacks, so one always reaches 18 kHz and stops by 22.9 kHz.
const HARMONICS: [usize; MIPS] = {
    let (mut harmonics, mut mip) = ([0; MIPS], 1);
    while mip < MIPS {
        harmonics[mip] = (harmonics[mip - 1] + 1) * 126 / 100;
        mip += 1;
    }
    harmonics[MIPS - 1] = MAX_HARMONICS;
    harmonics
};

/// The fullest level that has no more than `harmonics`. Level 0 is silence.
#[inline(always)]
pub fn mip_for(harmonics: f32) -> u8 {
    static FULLEST: [u8; MAX_HARMONICS + 1] = {
        let (mut fullest, mut count) = ([0; MAX_HARMONICS + 1], 1);
        while count <= MAX_HARMONICS {
            let below = fullest[count - 1];
            fullest[count] = below + (HARMONICS[below as usize + 1] == count) as u8;
            count += 1;
        }
        fullest
    };
    FULLEST[(harmonics as u32 as usize).min(MAX_HARMONICS)]
}

pub fn harmonics_in(mip: u8) -> usize {
    HARMONICS[usize::from(mip).min(MIPS - 1)]
}

pub struct Wave {
    /// Where each level starts among the points. Levels with the same harmonics share theirs.
    mips: [Option<(u32, Size)>; MIPS],
    points: Box<[f32]>,
    pub rom: [f32; ROM_WORDS],
    /// The ideal wave, for displays.
    pub outline: Box<[f32; OUTLINE]>,
}

impl Wave {
    /// The wave at a mip level, unless it is silent there.
    #[inline(always)]
    pub fn cycle(&self, mip: u8) -> Option<Cycle<'_>> {
        let (start, size) = (*self.mips.get(usize::from(mip))?)?;
        Cycle::new(self.points.get(start as usize..)?, size)
    }

    /// One cycle with all its harmonics, as `N` samples.
    pub fn samples<const N: usize>(&self) -> [f32; N] {
        let path = Path { start: 0.0, speed: 1.0 / N as f64, curve: 0.0 };
        let mut samples = [0.0; N];
        if let Some(cycle) = self.cycle(MIPS as u8 - 1) {
            cycle.add(Isa::baseline(), path.phases(), Ramp::UNITY, &mut samples);
        }
        samples
    }
}

/// A bound on the strongest image of a tone at `x` cycles per point, relative to the tone.
fn image(x: f32) -> f32 {
    let tilt = |f: f32| 1.0 - 0.94 * f * f;
    let at = |f: f32| (tilt(f) / (f * f * f * f)).abs();
    x * x * x * x * at(1.0 - x).max(at(2.0 - x)) / tilt(x)
}

/// For each level that adds harmonics, their number and the smallest size that keeps every image
/// `purity_db` below the strongest of them.
fn plan(shape: &Shape, purity_db: f32) -> Vec<(usize, Size)> {
    let amplitudes: Vec<f32> =
        shape.harmonics.iter().map(|harmonic| harmonic.norm_sqr().sqrt()).collect();
    let sizes: Vec<Size> = Size::all().collect();
    let mut counts: Vec<usize> =
        HARMONICS[1..].iter().map(|&count| count.min(amplitudes.len())).collect();
    counts.dedup();
    let smallest = |count: usize| {
        let amplitudes = &amplitudes[..count];
        let limit = amplitudes.iter().copied().fold(0.0, f32::max) * db_to_gain(-purity_db);
        let too_small = |size: &Size| {
            let per_point = 1.0 / size.points() as f32;
            size.points() < 3 * count
                || amplitudes.iter().enumerate().rev().any(|(index, amplitude)| {
                    amplitude * image((index + 1) as f32 * per_point) > limit
                })
        };
        (count, sizes[sizes.partition_point(too_small).min(sizes.len() - 1)])
    };
    counts.into_iter().filter(|&count| count > 0).map(smallest).collect()
}

fn total_points(plan: &[(usize, Size)]) -> usize {
    plan.iter().map(|(_, size)| size.points() + GUARD_POINTS).sum()
}

pub(super) fn bytes(shape: &Shape, purity_db: f32) -> usize {
    total_points(&plan(shape, purity_db)) * size_of::<f32>()
}

#[derive(Default)]
pub(super) struct Builder {
    /// For each size, the gains that undo the spline's droop.
    lifts: HashMap<usize, Vec<f32>>,
}

impl Builder {
    pub fn build(&mut self, shape: &Shape, purity_db: f32) -> Wave {
        let plan = plan(shape, purity_db);
        let (mut mips, mut points) = ([None; MIPS], Vec::with_capacity(total_points(&plan)));
        for (index, (count, size)) in plan.into_iter().enumerate() {
            let len = size.points();
            let lift = |k: usize| spline::response(k as f64 / len as f64).recip() as f32;
            let lifts = self
                .lifts
                .entry(len)
                .or_insert_with(|| (1..=MAX_HARMONICS.min(len / 3)).map(lift).collect());
            let cycle = shape::synthesise(
                shape.harmonics[..count]
                    .iter()
                    .zip(lifts.iter())
                    .map(|(harmonic, lift)| harmonic * lift),
                len,
            );
            mips[index + 1..].fill(Some((points.len() as u32, size)));
            points.push(cycle[len - 1]);
            points.extend_from_slice(&cycle);
            points.extend_from_slice(&cycle[..GUARD_POINTS - 1]);
        }
        Wave {
            mips,
            points: points.into(),
            rom: shape.rom_levels(),
            outline: Box::new(shape.outline),
        }
    }
}
