//! The flanger and chorus: copies whose short delay keeps changing.

use super::interface::{Context, Display, Effect, Panel, TAIL_DECAY};
use crate::dsp::Machine;
use crate::dsp::contour::Contour;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::lfo::Shape;
use crate::dsp::math::{approach, flush, lerp, smoothstep};
use crate::dsp::ramp::Ramp;
use crate::dsp::{BLOCK, Frame};
use crate::parameter::Id;
use crate::parameter::Patch;
use crate::parameter::card::when;
use crate::parameter::choice::choice;
use crate::parameter::declare::group;

choice!(FlangerMode { Flanger = "flanger" "Flanger", Chorus = "chorus" "Chorus" });

group!(Flanger, once ("flanger_", "Flanger"), {
    On = switch("on", "On", false, "Mixes in a copy whose short delay keeps changing."),
    Mode = choice("mode", "Mode", FlangerMode::Flanger, "A flanger sweeps one copy. A chorus has three on each side, further behind."),
    Mix = percent("mix", "Mix", 50.0, "From dry to only the delayed copy, which is a vibrato."),
    Delay = log("delay", "Delay", [0.1, LONGEST_MS.into(), 4.0], Unit::Ms, "The longest delay of the sweep."),
    Depth = percent("depth", "Depth", 70.0, "How much of the delay is swept."),
    Rate = cubic("rate", "Rate", [0.0, 10.0, 0.3], Unit::Hz, "The speed of the sweep."),
    Feedback = linear("feedback", "Feedback", [-95.0, 95.0, 0.0], Unit::Percent, "Feeds the copy back for sharper resonances."),
    Ensemble = switch("ensemble", "Ensemble", false, "Gives the chorus's copies one delay and a quick vibrato in three phases, as in string machines."),
});

/// How much further behind each of the chorus's copies is.
const CHORUS_MS: [f32; 3] = [7.0, 12.0, 17.0];
/// The speed of the ensemble's vibrato, and how far it shortens the delay at full depth.
const VIBRATO_HZ: f64 = 6.0;
const VIBRATO_MS: f32 = 0.5;
const LONGEST_MS: f32 = 30.0;
const MODE_FADE_MS: f32 = 20.0;
/// A sudden change of delay would be heard as a chirp.
const GLIDE_MS: f32 = 40.0;

pub struct Processor {
    lines: [DelayLine; 2],
    cycles: f64,
    vibrato_cycles: f64,
    /// The longest delay and how far the sweep shortens it, in ms, and how much of an ensemble it is.
    shape: [f32; 3],
    /// For each side, in samples: the flanger's copy, then the chorus's.
    delays: [[Ramp; 4]; 2],
    /// From 0 for the flanger to 1 for the chorus.
    chorus: Ramp,
    mix: Contour,
    feedback: Contour,
}

#[inline(always)]
fn copy(line: &DelayLine, delay: Ramp, index: usize) -> f32 {
    line.read(f64::from(delay.sample(index) - 1.0))
}

impl Effect for Processor {
    fn unit() -> Option<&'static str> {
        Some("flanger")
    }

    fn panel(patch: &Patch) -> Option<Panel> {
        use Flanger::*;
        let is_chorus = patch.choice::<FlangerMode>(Mode) == FlangerMode::Chorus;
        let controls = [Delay, Depth, Rate, Feedback, Mix, Ensemble];
        Some(Panel {
            title: "Flanger",
            power: Some(Flanger::On.into()),
            mode: Some(Flanger::Mode.into()),
            cards: vec![("", when(controls.map(|it| (is_chorus || it != Ensemble, Id::from(it)))))],
            display: Display::Comb,
        })
    }

    fn new(machine: Machine) -> Self {
        let longest = machine.samples(LONGEST_MS + CHORUS_MS[2]);
        let (delays, chorus, mix, feedback) = Default::default();
        Self {
            lines: [DelayLine::new(longest), DelayLine::new(longest)],
            cycles: 0.0,
            vibrato_cycles: 0.0,
            shape: [0.0; 3],
            delays,
            chorus,
            mix,
            feedback,
        }
    }

    fn is_wanted(patch: &Patch) -> bool {
        patch.is_on(Flanger::On)
    }

    fn set_controls(&mut self, &Context { patch, machine, .. }: &Context, first: bool) {
        if first {
            self.lines.iter_mut().for_each(DelayLine::clear);
            (self.cycles, self.vibrato_cycles) = (0.0, 0.0);
        }
        self.cycles += f64::from(patch[Flanger::Rate] * BLOCK as f32 / machine.rate);
        let glide = if first { 1.0 } else { approach(BLOCK as f32, machine.samples(GLIDE_MS)) };
        self.vibrato_cycles += VIBRATO_HZ * f64::from(BLOCK as f32 / machine.rate);
        let (longest, depth) = (patch[Flanger::Delay], patch.fraction(Flanger::Depth));
        for (now, target) in
            self.shape.iter_mut().zip([longest, longest * depth, patch[Flanger::Ensemble]])
        {
            *now = flush(target + (*now - target) * (1.0 - glide));
        }
        let [longest, span, ensemble] = self.shape;
        for (side, delays) in self.delays.iter_mut().enumerate() {
            for (copy, delay) in delays.iter_mut().enumerate() {
                // The sweep starts at its longest. The chorus's six copies are evenly out of step.
                let lead = if copy == 0 { 0.0 } else { (2 * copy + side) as f64 / 6.0 };
                let sweep = 0.5 - 0.5 * Shape::Sine.at(self.cycles + 0.25 + lead, 0);
                let behind = copy.checked_sub(1).map_or(0.0, |copy| {
                    let vibrato = 0.5 - 0.5 * Shape::Sine.at(self.vibrato_cycles + lead, 0);
                    lerp(
                        CHORUS_MS[copy],
                        CHORUS_MS[0] - VIBRATO_MS * span / longest * vibrato,
                        ensemble,
                    )
                });
                delay.aim(machine.samples(behind + longest - span * sweep).max(2.0), first);
            }
        }
        let chorus = f32::from(patch.choice::<FlangerMode>(Flanger::Mode) == FlangerMode::Chorus);
        let step = BLOCK as f32 / machine.samples(MODE_FADE_MS);
        self.chorus.slew(chorus, step, first);
        self.mix.aim(patch.fraction(Flanger::Mix), first);
        self.feedback.aim(patch.fraction(Flanger::Feedback), first);
    }

    fn process(&mut self, start: usize, frames: &mut [Frame]) {
        for (index, frame) in (start..).zip(frames) {
            let chorus = smoothstep(self.chorus.sample(index));
            let mix = self.mix.sample(index);
            let feedback = self.feedback.sample(index);
            for ((sample, line), delays) in frame.iter_mut().zip(&mut self.lines).zip(&self.delays)
            {
                let single = if chorus < 1.0 { copy(line, delays[0], index) } else { 0.0 };
                let mut three = 0.0;
                for &delay in delays[1..].iter().filter(|_| chorus > 0.0) {
                    three += copy(line, delay, index);
                }
                // The three are out of phase and so add by power, but the loop must allow for the worst.
                line.push(flush(*sample + feedback * lerp(single, three * (1.0 / 3.0), chorus)));
                *sample = lerp(*sample, lerp(single, three * 3f32.sqrt().recip(), chorus), mix);
            }
        }
    }

    fn tail(&Context { patch, machine, .. }: &Context) -> f32 {
        machine.samples(patch[Flanger::Delay] + CHORUS_MS[2])
            * (1.0 - TAIL_DECAY / patch.fraction(Flanger::Feedback).abs().ln())
    }
}
