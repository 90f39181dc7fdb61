//! Runs one filter over up to sixteen rows of samples.

use std::f32::consts::SQRT_2;

use super::boost::{Boost, BoostLanes, BoostMemory};
use super::lanes::{Lanes, make_up};
use super::model::*;
use super::wide::{ROWS, Wide, each_sample, load, prewarp, splat};
use crate::dsp::MAX_BLOCK;
use crate::dsp::contour::Contour;
use crate::dsp::math::flush;
use crate::dsp::ramp::Ramp;
use crate::dsp::simd::*;

/// A curved block is cut into this many straight pieces.
const PIECES: usize = 8;
/// A smaller bow, in octaves or in resonance, leaves images under -95 dB.
const SLIGHT_BOW: f32 = 1e-4;

/// What one row's filter remembers.
#[derive(Clone, Copy, Default)]
pub struct Memory([f32; 7]);

/// For each sample, what each row's cutoff is multiplied by.
pub type Ratios = [[f32; ROWS]; MAX_BLOCK];

/// Up to [`Self::ROWS`] rows of samples that are filtered together.
#[derive(Default)]
pub struct Batch {
    len: usize,
    /// Where each row starts in the samples.
    starts: [usize; ROWS],
    /// The start and end values of cutoff, resonance, drive and morph.
    controls: [[[f32; ROWS]; 2]; 4],
    /// The bows of cutoff and resonance, and 1 for each row that has to follow them.
    bows: [[[f32; ROWS]; 2]; 2],
    is_bowed: [f32; ROWS],
    memory: [[f32; ROWS]; 7],
}

/// What is done to every row.
#[derive(Clone, Copy)]
pub struct Job {
    /// A comb has done its work already.
    pub model: Option<Model>,
    /// The corner of the DC blocker in radians per sample, if there is to be one.
    pub dc_corner: Option<f32>,
    pub row_len: usize,
    /// How many times as fast as the rows the filter runs, and the length of its samples.
    pub boost: usize,
    pub sample_seconds: f32,
}

impl Batch {
    pub const ROWS: usize = ROWS;

    /// Puts the row at `start` in the next lane. The row at 0 is left for idle lanes to write over.
    #[inline(always)]
    pub fn push(&mut self, job: &Job, start: usize, controls: &Controls, memory: &Memory) {
        let (lane, &Controls { cutoff, resonance, drive, morph }) = (self.len % ROWS, controls);
        let mut ramps = [cutoff.line, resonance.line, drive, morph];
        if job.model == Some(Model::Vowel) {
            let (from, to) = (formants(morph.from), formants(morph.to));
            for (formant, control) in [0, 2, 3].into_iter().enumerate() {
                ramps[control] = Ramp {
                    from: cutoff.line.from + from[formant],
                    to: cutoff.line.to + to[formant],
                };
            }
        }
        for (ends, ramp) in self.controls.iter_mut().zip(ramps) {
            (ends[0][lane], ends[1][lane]) = (ramp.from, ramp.to);
        }
        // Even a straight rise in octaves is a curve in hertz.
        let bends = |contour: Contour| {
            let Ramp { from, to } = contour.line;
            contour
                .bow
                .is_some_and(|[a, b]| a.abs() + b.abs() + 0.35 * (to - from).powi(2) > SLIGHT_BOW)
        };
        if bends(cutoff) || bends(resonance) {
            self.is_bowed[lane] = 1.0;
            for (bows, contour) in self.bows.iter_mut().zip([cutoff, resonance]) {
                [bows[0][lane], bows[1][lane]] = contour.bow.unwrap_or_default();
            }
        }
        for (lanes, value) in self.memory.iter_mut().zip(memory.0) {
            lanes[lane] = value;
        }
        self.starts[lane] = start;
        self.len += 1;
    }

    /// What the filter in `lane` remembers after [`Self::run`].
    #[inline(always)]
    pub fn memory(&self, lane: usize) -> Memory {
        Memory(std::array::from_fn(|index| flush(self.memory[index][lane % ROWS])))
    }

    /// Sets the ratios of the row in `lane` to 2 to the power of `octaves`.
    pub fn modulate(isa: Isa, octaves: &[f32], lane: usize, ratios: &mut Ratios) {
        kernel!(isa, |simd| {
            for (octaves, ratios) in vectors(octaves).iter().zip(ratios.chunks_exact_mut(LANES)) {
                let powers =
                    exp2(f32x8::load_array_ref(simd, octaves).max(-16.0).min(16.0)).to_array();
                ratios
                    .iter_mut()
                    .zip(powers)
                    .for_each(|(ratios, power)| ratios[lane % ROWS] = power);
            }
        });
    }

    /// Filters the rows in place at a higher rate, each with the `memory` of its resamplers.
    pub fn run_boosted(
        &mut self,
        isa: Isa,
        job: &Job,
        ratios: Option<&Ratios>,
        memory: &mut [BoostMemory; ROWS],
        samples: &mut [f32],
    ) {
        let mut boosts: BoostLanes =
            std::array::from_fn(|value| memory.each_ref().map(|row| row.0[value]));
        kernel!(isa, |simd| {
            let (ends, mut boost) = (self.ends(simd, job), Boost::load(simd, &boosts));
            let (mut lanes, pieces) = (self.lanes(ends[0]), self.pieces());
            let (len, mut ratios) = (job.row_len / pieces, ratios.map(|it| it.iter()));
            for piece in 0..pieces {
                self.head_for(&mut lanes, job, &ends, piece, len * job.boost);
                each_sample(
                    simd,
                    (self.starts.map(|start| start + piece * len), self.len),
                    len,
                    samples,
                    #[inline(always)]
                    |x| {
                        if let Some(ratio) = ratios.as_mut().and_then(Iterator::next) {
                            lanes.ratio = Some(load(simd, ratio));
                        }
                        boost.step(&mut lanes, job.model, job.boost, x)
                    },
                )
            }
            boost.store(&mut boosts);
            self.finish(lanes, job, samples);
        });
        *memory = std::array::from_fn(|row| {
            BoostMemory(boosts.each_ref().map(|value| flush(value[row])))
        });
    }

    /// Filters the rows in place.
    pub fn run(&mut self, isa: Isa, job: &Job, ratios: Option<&Ratios>, samples: &mut [f32]) {
        match ratios {
            Some(ratios) => self.run_with::<true>(isa, job, ratios, samples),
            None => self.run_with::<false>(isa, job, &[], samples),
        }
    }

    fn run_with<const MODULATED: bool>(
        &mut self,
        isa: Isa,
        job: &Job,
        ratios: &[[f32; ROWS]],
        samples: &mut [f32],
    ) {
        kernel!(isa, |simd| {
            let ends = self.ends(simd, job);
            let (mut lanes, pieces) = (self.lanes(ends[0]), self.pieces());
            let (len, mut ratios) = (job.row_len / pieces, ratios.iter());
            // A macro, so that each model gets its own loop with no branch inside.
            macro_rules! run {
                ($x:ident => $step:expr) => {
                    for piece in 0..pieces {
                        self.head_for(&mut lanes, job, &ends, piece, len);
                        let starts = (self.starts.map(|start| start + piece * len), self.len);
                        each_sample(
                            simd,
                            starts,
                            len,
                            samples,
                            #[inline(always)]
                            |$x| {
                                if MODULATED {
                                    lanes.ratio =
                                        Some(load(simd, ratios.next().unwrap_or(&[1.0; ROWS])));
                                }
                                $step
                            },
                        )
                    }
                };
            }
            match job.model {
                None | Some(Model::Comb | Model::NegativeComb) => {}
                Some(Model::LowPass12) => run!(x => lanes.resonant(x, SQRT_2).low),
                Some(Model::BandPass12) => run!(x => lanes.resonant(x, SQRT_2).band_pass()),
                Some(Model::HighPass12) => run!(x => lanes.resonant(x, SQRT_2).high()),
                Some(Model::Notch) => run!(x => lanes.resonant(x, SQRT_2).notch()),
                Some(Model::LowPass24) => run!(x => {
                    let first = lanes.resonant(x, BUTTERWORTH_24[1]).low;
                    lanes.damped(first, BUTTERWORTH_24[0]).low
                }),
                Some(Model::BandPass24) => run!(x => {
                    let first = lanes.resonant(x, SQRT_2).band_pass();
                    lanes.damped(first, SQRT_2).band * SQRT_2
                }),
                Some(Model::HighPass24) => run!(x => {
                    let first = lanes.resonant(x, BUTTERWORTH_24[1]).high();
                    lanes.damped(first, BUTTERWORTH_24[0]).high()
                }),
                Some(Model::Ladder) => run!(x => lanes.ladder(x)),
                Some(Model::Diode) => run!(x => lanes.diode(x)),
                Some(Model::SallenKey) => run!(x => lanes.sallen_key(x)),
                Some(Model::Phaser) => run!(x => lanes.phaser(x)),
                Some(Model::Morph) => run!(x => lanes.morph(x)),
                Some(Model::Vowel) => run!(x => lanes.vowel(x)),
            }
            self.finish(lanes, job, samples);
        });
    }

    #[inline(always)]
    fn ends<S: Simd>(&self, simd: S, job: &Job) -> [[Wide<S>; 4]; 2] {
        [self.coefficients(simd, job, 0.0), self.coefficients(simd, job, 1.0)]
    }

    #[inline(always)]
    fn pieces(&self) -> usize {
        if self.is_bowed == [0.0; ROWS] { 1 } else { PIECES }
    }

    #[inline(always)]
    fn lanes<S: Simd>(&self, controls: [Wide<S>; 4]) -> Lanes<S> {
        let zero = splat(controls[0].simd, 0.0);
        let mut lanes =
            Lanes { controls, steps: [zero; 4], ratio: None, g: zero, memory: [zero; 7] };
        for (lanes, memory) in lanes.memory.iter_mut().zip(&self.memory) {
            *lanes = load(zero.simd, memory);
        }
        lanes
    }

    /// Sets the controls' steps for a piece of `len` of the filter's samples.
    #[inline(always)]
    fn head_for<S: Simd>(
        &self,
        lanes: &mut Lanes<S>,
        job: &Job,
        ends: &[[Wide<S>; 4]; 2],
        piece: usize,
        len: usize,
    ) {
        let goals = self.goals(job, ends, (piece + 1) as f32 / self.pieces() as f32);
        for (control, goal) in goals.into_iter().enumerate() {
            lanes.steps[control] = (goal - lanes.controls[control]) * (1.0 / len as f32);
        }
    }

    /// Blocks DC last, because saturation makes an offset of its own, and keeps the memory.
    #[inline(always)]
    fn finish<S: Simd>(&mut self, mut lanes: Lanes<S>, job: &Job, samples: &mut [f32]) {
        if let Some(corner) = job.dc_corner {
            each_sample(
                lanes.g.simd,
                (self.starts, self.len),
                job.row_len,
                samples,
                #[inline(always)]
                |x| lanes.block_dc(x, corner),
            );
        }
        for (memory, lanes) in self.memory.iter_mut().zip(lanes.memory) {
            lanes.store_array(memory);
        }
    }

    /// The controls as the filters take them, at `time` from 0 to 1 along their curves.
    #[inline(always)]
    fn coefficients<S: Simd>(&self, simd: S, job: &Job, time: f32) -> [Wide<S>; 4] {
        let mut values = [splat(simd, 0.0); 4];
        for (index, [from, to]) in self.controls.iter().enumerate() {
            values[index] = if time == 0.0 {
                load(simd, from)
            } else if time == 1.0 {
                load(simd, to)
            } else {
                let line = (load(simd, to) - load(simd, from)).mul_add(time, load(simd, from));
                let [a, b] = &self.bows[usize::from(index == 1)];
                load(simd, b).mul_add(time, load(simd, a)).mul_add(time * (time - 1.0), line)
            };
        }
        let (resonance, one) = (values[1].max(0.0).min(1.0), splat(simd, 1.0));
        values[0] = prewarp(values[0], job.sample_seconds, MAX_CUTOFF);
        values[1] = match job.model {
            Some(Model::Ladder) => resonance * LADDER_FEEDBACK,
            Some(Model::Diode) => resonance * DIODE_FEEDBACK,
            Some(Model::SallenKey) => resonance * SALLEN_KEY_FEEDBACK,
            Some(Model::Phaser) => resonance * PHASER_FEEDBACK,
            _ => {
                ((one - resonance) * (one - resonance)).mul_add(1.0 - LEAST_DAMPING, LEAST_DAMPING)
            }
        };
        if job.model == Some(Model::Vowel) {
            values[2] = prewarp(values[2], job.sample_seconds, MAX_CUTOFF);
            values[3] = prewarp(values[3], job.sample_seconds, MAX_CUTOFF);
        } else if job.model.is_some_and(Model::saturates) {
            let is_diode = job.model == Some(Model::Diode);
            values[3] = make_up(values[2], if is_diode { DIODE_HEADROOM } else { LADDER_HEADROOM });
        }
        values
    }

    /// The same on the straight line between its `ends`, for rows and controls that have no curve.
    #[inline(always)]
    fn goals<S: Simd>(&self, job: &Job, ends: &[[Wide<S>; 4]; 2], time: f32) -> [Wide<S>; 4] {
        let (simd, mut goals) = (ends[0][0].simd, ends[1]);
        if time < 1.0 {
            let curved = self.coefficients(simd, job, time);
            for (index, goal) in goals.iter_mut().enumerate() {
                *goal = (*goal - ends[0][index]).mul_add(time, ends[0][index]);
                if index < 2 || job.model == Some(Model::Vowel) {
                    *goal = load(simd, &self.is_bowed).simd_gt(0.0).select(curved[index], *goal);
                }
            }
        }
        goals
    }
}
