//! Warps and steps frames while they play: one cycle is worked out finely, cut off at the harmonics that its
//! note has room for, and kept as a table.

use realfft::num_complex::Complex32;

use super::cache::{Cache, Key, Stored};
use super::shape::MAX_HARMONICS;
use super::steps::Steps;
use super::transform::{MAX_POINTS, Transform, size_for};
use super::warp::{LEVEL_HARMONICS, Warp};
use super::wave::{Wave, harmonics_in, mip_for};
use crate::circuit::ROM_WORDS;
use crate::dsp::math::lerp;
use crate::dsp::ramp::Ramp;
use crate::dsp::simd::Isa;
use crate::dsp::spline::{Cycle, GUARD_POINTS, Phases, Size};
use crate::dsp::walsh;

const MAX_CELLS: usize = 4096;
/// Marks the mip level in the key of harmonics.
const SPECTRUM: u8 = 64;

/// How finely a cycle is warped, for each harmonic that is kept.
const CELLS_PER_HARMONIC: usize = 5;

fn cells_for(mip: u8) -> usize {
    (CELLS_PER_HARMONIC * harmonics_in(mip)).next_power_of_two().clamp(512, MAX_CELLS)
}

/// Room to warp one cycle in.
struct Workspace {
    transform: Transform,
    phases: Vec<u32>,
    samples: Vec<f32>,
    weights: Vec<f32>,
    harmonics: Vec<Complex32>,
}

impl Workspace {
    fn new(cells: usize, points: usize) -> Self {
        Self {
            transform: Transform::new(points),
            phases: vec![0; cells],
            samples: vec![0.0; cells],
            weights: vec![0.0; cells],
            harmonics: vec![Complex32::ZERO; MAX_HARMONICS.min(cells / 2 - 1)],
        }
    }

    /// Fills `cells` samples with a wave, as far as the warp is one of time or of sequency.
    fn sample(
        &mut self,
        warp: Warp,
        amount: f32,
        cells: usize,
        read: impl Fn(&[u32], f32, &mut [f32]),
    ) {
        let samples = &mut self.samples[..cells];
        samples.fill(0.0);
        warp.read(amount, &mut self.phases[..cells], |phases, [from, to], gain| {
            read(phases, gain, samples);
            samples[..from].fill(0.0);
            samples[to..].fill(0.0);
        });
        if warp.acts_on_sequency() {
            let weights = &mut self.weights[..cells];
            walsh::analyse(samples, weights);
            warp.warp_sequencies(amount, weights);
            walsh::synthesise(weights, samples);
        }
    }

    /// Warps levels that are held for equal times. Their number is a power of two from 64 up.
    fn warp_steps(&mut self, warp: Warp, amount: f32, steps: &[f32], out: &mut [f32]) {
        let cells = steps.len();
        self.sample(warp, amount, cells, |phases, gain, out| {
            for (out, phase) in out.iter_mut().zip(phases) {
                *out += gain * steps[(phase >> (32 - cells.ilog2())) as usize];
            }
        });
        let (samples, harmonics) =
            (&mut self.samples[..cells], &mut self.harmonics[..cells / 2 - 1]);
        if warp.acts_on_harmonics() {
            self.transform.analyse(samples, harmonics);
            warp.warp_harmonics(amount, harmonics);
            self.transform.synthesise(harmonics, samples);
        }
        let mean = samples.iter().sum::<f32>() / cells as f32;
        out.iter_mut().zip(samples).for_each(|(out, sample)| *out = *sample - mean);
    }
}

/// A frame's words or its outline under a warp, for displays.
pub fn warped<const N: usize>(warp: Warp, amount: f32, steps: &[f32; N]) -> [f32; N] {
    let mut out = *steps;
    if warp != Warp::Off && amount > 0.0 {
        Workspace::new(N, N).warp_steps(warp, amount, steps, &mut out);
    }
    out
}

pub struct Warper {
    cache: Cache,
    space: Workspace,
}

impl Default for Warper {
    fn default() -> Self {
        Self { cache: Cache::default(), space: Workspace::new(MAX_CELLS, MAX_POINTS) }
    }
}

/// What is made of a wave.
#[derive(Clone, Copy)]
pub struct Recipe {
    pub warp: Warp,
    pub amount: f32,
    pub steps: Steps,
    pub mip: u8,
}

fn key(wave: &Wave, warp: Warp, amount: f32, mip: u8) -> Key {
    [std::ptr::from_ref(wave).addr() as u64, warp as u64, amount.to_bits().into(), mip.into()]
}

impl Recipe {
    fn key(self, wave: &Wave) -> Key {
        let mut key = key(wave, self.warp, self.amount, self.mip);
        key[1] |= self.steps.code() << 8;
        key
    }
}

impl Warper {
    /// Call it whenever the waves that it has seen may have been freed.
    pub fn clear(&mut self) {
        self.cache.clear();
    }

    /// Makes sure of a table. It stays valid while a few more are made.
    #[inline(always)]
    pub fn prepare(&mut self, isa: Isa, wave: &Wave, recipe: Recipe) -> Stored {
        self.cache.find(&recipe.key(wave)).unwrap_or_else(|| self.build(isa, wave, recipe))
    }

    /// Works out the harmonics of a wave under a warp of time or of sequency, into the workspace.
    fn analyse(&mut self, isa: Isa, wave: &Wave, warp: Warp, amount: f32, mip: u8) {
        let (space, count) = (&mut self.space, harmonics_in(mip));
        let (cells, read_mip) = if warp == Warp::Off {
            let read_mip = mip.max(mip_for(LEVEL_HARMONICS as f32) + 1);
            ((2 * harmonics_in(read_mip) + 2).next_power_of_two(), read_mip)
        } else {
            let cells = cells_for(mip);
            (cells, mip_for(0.5 * cells as f32 / warp.speed(amount)))
        };
        space.sample(warp, amount, cells, |phases, gain, out| {
            wave.cycle(read_mip)
                .into_iter()
                .for_each(|it| it.add(isa, Phases::Listed(phases), Ramp::flat(gain), out));
        });
        space.transform.analyse(
            &mut space.samples[..cells],
            &mut space.harmonics[..count.max(LEVEL_HARMONICS)],
        );
    }

    /// The same harmonics, kept for other amounts to be made of.
    fn spectrum(&mut self, isa: Isa, wave: &Wave, warp: Warp, amount: f32, mip: u8) -> Stored {
        // The levels that are warped in as many cells share those of the fullest.
        let fullest = mip_for((cells_for(mip) / CELLS_PER_HARMONIC) as f32);
        let mip = if warp == Warp::Off { mip } else { mip.max(fullest) };
        let key = key(wave, warp, amount, mip | SPECTRUM);
        self.cache.find(&key).unwrap_or_else(|| {
            self.analyse(isa, wave, warp, amount, mip);
            let (stored, points) =
                self.cache.store(key, 2 * harmonics_in(mip).max(LEVEL_HARMONICS));
            let pairs = points.as_chunks_mut().0.iter_mut().zip(&self.space.harmonics);
            pairs.for_each(|(pair, harmonic)| *pair = [harmonic.re, harmonic.im]);
            stored
        })
    }

    fn build(&mut self, isa: Isa, wave: &Wave, recipe: Recipe) -> Stored {
        let Recipe { warp, amount, steps, mip } = recipe;
        let (count, words) =
            (harmonics_in(mip), (steps != Steps::None).then(|| self.words(wave, warp, amount)));
        match steps {
            Steps::Held(_) => self.space.harmonics[..count].fill(Complex32::ZERO),
            _ if amount == 0.0 => self.analyse(isa, wave, Warp::Off, 0.0, mip),
            _ => self.warp(isa, wave, warp, amount, mip),
        }
        let Workspace { transform, harmonics, .. } = &mut self.space;
        let harmonics = &mut harmonics[..count];
        let offset = words.map_or(0.0, |words| steps.add(&words, transform, harmonics));
        let len = size_for(harmonics).points() + GUARD_POINTS;
        let (stored, points) = self.cache.store(recipe.key(wave), len);
        transform.spline(harmonics, offset, points);
        stored
    }

    /// Works out the harmonics of a wave under any warp, into the workspace.
    fn warp(&mut self, isa: Isa, wave: &Wave, warp: Warp, amount: f32, mip: u8) {
        let count = harmonics_in(mip).max(LEVEL_HARMONICS);
        let (ends, share) = match warp.stages() {
            Some(stages) => {
                let stage = (amount * stages).min(stages - 1.0) as i32 as f32;
                let share = amount * stages - stage;
                let ends = [stage, stage + f32::from(share > 0.0)];
                (Some(ends.map(|it| self.spectrum(isa, wave, warp, it / stages, mip))), share)
            }
            None => (
                warp.acts_on_harmonics()
                    .then(|| [self.spectrum(isa, wave, Warp::Off, 0.0, mip); 2]),
                0.0,
            ),
        };
        match ends.map(|ends| ends.map(|end| self.cache.points(end).as_chunks::<2>().0)) {
            Some([from, to]) => {
                for (harmonic, (from, to)) in
                    self.space.harmonics[..count].iter_mut().zip(from.iter().zip(to))
                {
                    *harmonic =
                        Complex32::new(lerp(from[0], to[0], share), lerp(from[1], to[1], share));
                }
            }
            None => self.analyse(isa, wave, warp, amount, mip),
        }
        warp.warp_harmonics(amount, &mut self.space.harmonics[..count]);
    }

    #[inline(always)]
    pub fn cycle(&self, stored: Stored) -> Option<Cycle<'_>> {
        Cycle::new(self.cache.points(stored), Size::power_of_two(stored.len - GUARD_POINTS))
    }

    /// A wave's ROM under a warp.
    pub fn words(&mut self, wave: &Wave, warp: Warp, amount: f32) -> [f32; ROM_WORDS] {
        if amount == 0.0 {
            return wave.rom;
        }
        let key = key(wave, warp, amount, u8::MAX);
        let stored = self.cache.find(&key).unwrap_or_else(|| {
            let (stored, words) = self.cache.store(key, ROM_WORDS);
            self.space.warp_steps(warp, amount, &wave.rom, words);
            stored
        });
        self.cache.points(stored).first_chunk().copied().unwrap_or(wave.rom)
    }
}
