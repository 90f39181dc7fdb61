//! Shapes a wave at a rate that is a whole multiple of its pitch.
//!
//! Whatever aliases there lands on a harmonic, so no shaper and no depth of self-modulation can
//! make a spur. The rate only has to be high enough to leave the harmonics' levels right. The result
//! is halved to about twice the host's rate and then read like a sample. The wave is worked out
//! ahead of what is heard, so none of this is late.

use std::f32::consts::TAU;

use super::segments::Pass;
use crate::dsp::contour::Contour;
use crate::dsp::fir::{GENTLE, Halfband, STEEP};
use crate::dsp::math::floor;
use crate::dsp::ramp::Ramp;
use crate::dsp::simd::LANES;
use crate::dsp::sinc::FOR_LOCKED;
use crate::dsp::spline::Path;
use crate::dsp::{BLOCK, MAX_BLOCK, mix, shapers};
use crate::generator::block::Source;
use crate::generator::output::{Output, Scratch};
use crate::parameter::Src;

/// The halved samples for each of the host's: the least that the sinc's cutoff suits, what is aimed
/// at, and the most that it keeps from aliasing.
const SPEEDS: [f64; 3] = [1.84, 1.93, 2.0];
/// In halved samples: how far the sinc reads to each side, what is kept of a block for the next,
/// and how long the shaper and the halvings take to forget.
const REACH: f64 = 42.0;
const KEPT: usize = 96;
const RUN_UP: f64 = 16.0;
const MAX_HALVINGS: usize = 3;
const LONGEST: usize = KEPT + 2 * BLOCK + (2.0 * REACH + RUN_UP) as usize + 2 * LANES;

#[derive(Clone)]
pub struct Locked {
    /// Samples in a cycle.
    points: f64,
    /// The cycles from the block's start to the next of them.
    lead: f64,
    strength: Contour,
    /// Of the self-modulation, in cycles.
    index: Contour,
    shaper: shapers::Memory,
    halvings: [Halfband; MAX_HALVINGS],
    kept: [f32; KEPT],
}

impl Default for Locked {
    fn default() -> Self {
        let (points, lead, strength, index, shaper, halvings) = Default::default();
        Self { points, lead, strength, index, shaper, halvings, kept: [0.0; KEPT] }
    }
}

fn halvings<S>(source: &Source<S>) -> usize {
    (source.topology.shaper_boost.ilog2() as usize).saturating_sub(1).min(MAX_HALVINGS)
}

/// About the rate that a source is shaped at.
pub fn rate<S>(source: &Source<S>) -> f32 {
    source.block.context.machine.rate * (2 << halvings(source)) as f32
}

impl Locked {
    /// Adds the shaped wave, whose cycles follow `path`.
    pub fn add(&mut self, pass: &Pass, path: Path, scratch: &mut Scratch, output: &mut Output) {
        let (source, len) = (pass.source, output.len as f64);
        let (curve, first) = (source.topology.shaper.curve(), source.block.first);
        if first {
            *self = Self::default();
        }
        self.strength
            .aim(curve.map_or(0.0, |curve| curve.strength(source.fraction(Src::Shape))), first);
        self.index.aim(source[Src::PmSelf] / TAU, first);

        let (stride, travel) = (1usize << halvings(source), path.at(len) - path.start);
        let delay = (Halfband::delay(GENTLE.len()) * (stride / 2).saturating_sub(1)
            + Halfband::delay(STEEP.len()) * (stride / 2)) as f64
            + curve.map_or(0.0, |it| it.delay());
        let fastest =
            path.speed.max(path.from(len).speed).max(1e-12) * source.block.context.factor as f64;
        // The halved samples are locked too, as the halvings alias.
        let wanted = (floor(SPEEDS[1] / fastest + 0.5).min(floor(SPEEDS[2] / fastest)).max(1)
            * stride as i64) as f64;
        let is_apt = (SPEEDS[0]..=SPEEDS[2]).contains(&(self.points * fastest / stride as f64));
        if first || (!is_apt && wanted != self.points) {
            self.points = wanted;
            self.lead = (delay - (REACH + RUN_UP) * stride as f64) / self.points;
        }

        let per_cycle = self.points / stride as f64;
        let start = KEPT as f64 - (self.lead * self.points - delay) / stride as f64;
        let missing = (start + travel * per_cycle + REACH) as usize + 1;
        let end = missing.next_multiple_of(LANES).clamp(KEPT, LONGEST);
        let mut halved = [0.0; LONGEST];
        halved[..KEPT].copy_from_slice(&self.kept);
        for halved in halved[KEPT..end].chunks_mut(MAX_BLOCK / stride) {
            let cycles = (halved.len() * stride) as f64 / self.points;
            // The controls are as far ahead as the wave is.
            let ahead = (REACH + 0.5 * LANES as f64) / per_cycle;
            let span =
                [0.0, cycles].map(|it| ((self.lead + it - ahead) / travel).clamp(-1.0, 1.5) as f32);
            let path =
                Path { start: path.start + self.lead, speed: self.points.recip(), curve: 0.0 };
            self.shape(&Pass { span, ..*pass }, path, scratch, halved);
            self.lead += cycles;
        }
        self.lead -= travel;
        self.kept.copy_from_slice(&halved[end - KEPT..end]);
        let path = Path { start, ..path.times(per_cycle) };
        let wave = &mut scratch.fine[0][..output.len];
        let kernel = &FOR_LOCKED[usize::from(source.block.context.factor > 1)];
        kernel.read(source.block.isa(), [&halved], path, [wave]);
        output.add(source.block.isa(), [wave, wave]);
    }

    /// Fills `halved` from the wave at the high rate.
    fn shape(&mut self, pass: &Pass, path: Path, scratch: &mut Scratch, halved: &mut [f32]) {
        let (source, isa) = (pass.source, pass.source.block.isa());
        let len = halved.len() << halvings(source);
        let [wave, offsets] = scratch.fine.each_mut().map(|row| &mut row[..len]);
        let is_bent = source.topology.pm_self && !self.index.line.is_zero();
        if is_bent {
            wave.fill(0.0);
            offsets.fill(0.0);
            pass.add_plain(path, Ramp::UNITY, wave);
            mix::add_along(isa, wave, self.index.between(pass.span), offsets);
        }
        wave.fill(0.0);
        let pass = Pass { offsets: is_bent.then_some(&*offsets), ..*pass };
        pass.add(path, Ramp::UNITY, &mut scratch.phases, &mut scratch.waves[0], wave);
        if let Some(curve) = source.topology.shaper.curve() {
            let mut strength = self.strength.between(pass.span);
            strength.line = strength.line.map(|it| it.max(0.5 * curve.strength(0.0)));
            curve.apply(isa, strength, &mut self.shaper, &mut scratch.shaper, wave);
        }
        for (done, halving) in self.halvings.iter_mut().enumerate().take(halvings(source)) {
            match &mut wave[..len >> done] {
                wave if wave.len() == 2 * halved.len() => {
                    halving.halve(isa, &STEEP, &mut scratch.halfband, wave)
                }
                wave => halving.halve(isa, &GENTLE, &mut scratch.halfband, wave),
            }
        }
        halved.copy_from_slice(&wave[..halved.len()]);
    }
}
