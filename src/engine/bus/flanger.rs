//! The flanger and chorus: copies whose short delay keeps changing.

use super::{Context, Effect, TAIL_DECAY};
use crate::dsp::delay_line::DelayLine;
use crate::dsp::lfo::Shape;
use crate::dsp::math::{approach, flush, lerp, smoothstep};
use crate::dsp::ramp::Ramp;
use crate::dsp::{BLOCK, Frame};
use crate::engine::Machine;
use crate::patch::{Flanger as P, FlangerMode, Patch};

/// How much further behind each of the chorus's copies is.
const CHORUS_MS: [f32; 3] = [7.0, 12.0, 17.0];
const MODE_FADE_MS: f32 = 20.0;
/// A sudden change of delay would be heard as a chirp.
const GLIDE_MS: f32 = 40.0;

pub struct Flanger {
    lines: [DelayLine; 2],
    cycles: f64,
    /// The longest delay, and how far the sweep shortens it.
    span_ms: [f32; 2],
    /// For each side, in samples: the flanger's copy, then the chorus's.
    delays: [[Ramp; 4]; 2],
    /// From 0 for the flanger to 1 for the chorus.
    chorus: Ramp,
    mix: Ramp,
    feedback: Ramp,
}

impl Effect for Flanger {
    fn new(machine: Machine) -> Self {
        let longest = machine.samples(P::Delay.of(0).spec().max as f32 + CHORUS_MS[2]);
        let (delays, chorus, mix, feedback) = Default::default();
        Self {
            lines: [DelayLine::new(longest), DelayLine::new(longest)],
            cycles: 0.0,
            span_ms: [0.0; 2],
            delays,
            chorus,
            mix,
            feedback,
        }
    }

    fn is_wanted(patch: &Patch) -> bool {
        patch.is_on(P::On)
    }

    fn set_controls(&mut self, &Context { patch, machine, .. }: &Context, first: bool) {
        if first {
            self.lines.iter_mut().for_each(DelayLine::clear);
            self.cycles = 0.0;
        }
        self.cycles += f64::from(patch[P::Rate] * BLOCK as f32 / machine.rate);
        let glide = if first { 1.0 } else { approach(BLOCK as f32, machine.samples(GLIDE_MS)) };
        for (now, target) in
            self.span_ms.iter_mut().zip([patch[P::Delay], patch[P::Delay] * patch.part(P::Depth)])
        {
            *now = flush(target + (*now - target) * (1.0 - glide));
        }
        for (side, delays) in self.delays.iter_mut().enumerate() {
            for (copy, delay) in delays.iter_mut().enumerate() {
                // The sweep starts at its longest. The chorus's six copies are evenly out of step.
                let lead = if copy == 0 { 0.0 } else { (2 * copy + side) as f64 / 6.0 };
                let sweep = 0.5 - 0.5 * Shape::Sine.at(self.cycles + 0.25 + lead, 0);
                let behind = copy.checked_sub(1).map_or(0.0, |copy| CHORUS_MS[copy]);
                delay.aim(
                    machine.samples(behind + self.span_ms[0] - self.span_ms[1] * sweep).max(2.0),
                    first,
                );
            }
        }
        let chorus = f32::from(patch.choice::<FlangerMode>(P::Mode) == FlangerMode::Chorus);
        let step = BLOCK as f32 / machine.samples(MODE_FADE_MS);
        self.chorus.aim(
            if first { chorus } else { chorus.clamp(self.chorus.to - step, self.chorus.to + step) },
            first,
        );
        self.mix.aim(patch.part(P::Mix), first);
        self.feedback.aim(patch.part(P::Feedback), first);
    }

    fn process(&mut self, start: usize, frames: &mut [Frame]) {
        for (index, frame) in (start..).zip(frames) {
            let chorus = smoothstep(self.chorus.sample(index));
            let mix = self.mix.sample(index);
            let feedback = self.feedback.sample(index);
            for ((sample, line), delays) in frame.iter_mut().zip(&mut self.lines).zip(&self.delays)
            {
                let copy = |copy: usize| line.read(f64::from(delays[copy].sample(index) - 1.0));
                let single = if chorus < 1.0 { copy(0) } else { 0.0 };
                let three = if chorus > 0.0 { copy(1) + copy(2) + copy(3) } else { 0.0 };
                // The three are out of phase and so add by power, but the loop must allow for the worst.
                line.push(flush(*sample + feedback * lerp(single, three * (1.0 / 3.0), chorus)));
                *sample = lerp(*sample, lerp(single, three * 3f32.sqrt().recip(), chorus), mix);
            }
        }
    }

    fn tail(&Context { patch, machine, .. }: &Context) -> f32 {
        machine.samples(patch[P::Delay] + CHORUS_MS[2])
            * (1.0 - TAIL_DECAY / patch.part(P::Feedback).abs().ln())
    }
}
