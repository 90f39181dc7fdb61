//! The stereo delay. A change of time glides, as on tape.

use std::f32::consts::TAU;

use super::interface::{Context, Display, Effect, Panel, TAIL_DECAY, dry_and_wet};
use crate::dsp::Machine;
use crate::dsp::contour::Contour;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::{approach, flush, lerp};
use crate::dsp::ramp::Ramp;
use crate::dsp::{BLOCK, Frame};
use crate::parameter::Id;
use crate::parameter::Patch;
use crate::parameter::card::when;
use crate::parameter::choices::Division;
use crate::parameter::declare::group;

group!(Delay, once ("delay_", "Delay"), {
    On = switch("on", "On", false, "Adds echoes."),
    Sync = choice("sync", "Sync", Division::EighthDotted, "Ties the echoes to the tempo. A length over 4 s is halved until it fits."),
    Time = log("time", "Time", [1.0, LONGEST_MS.into(), 375.0], Unit::Ms, "The time between echoes, while Sync is off."),
    Feedback = linear("feedback", "Feedback", [0.0, 95.0, 35.0], Unit::Percent, "How much of each echo comes back again."),
    Tone = log("tone", "Tone", [200.0, 20_000.0, 6000.0], Unit::Hz, "Each repeat loses what lies above this frequency."),
    PingPong = switch("pingpong", "Ping-pong", false, "Throws the echoes from left to right.").named("Ping-Pong"),
    Mix = percent("mix", "Mix", 25.0, "From dry to only echoes."),
});

const LONGEST_MS: f32 = 4000.0;
const GLIDE_MS: f32 = 60.0;
/// The time changes by no more than this many samples a sample.
const MAX_GLIDE: f64 = 0.9;

pub struct Processor {
    lines: [DelayLine; 2],
    /// In samples, at the start and at the end of the block.
    time: [f64; 2],
    feedback: Contour,
    ping_pong: Ramp,
    gains: [Contour; 2],
    tone: f32,
    filtered: Frame,
}

/// In whole samples, which the line passes unfiltered.
fn time(&Context { patch, clocks, machine, .. }: &Context) -> f32 {
    let mut ms = patch
        .choice::<Division>(Delay::Sync)
        .beats()
        .map_or(patch[Delay::Time], |beats| (1000.0 * beats * clocks.beat_seconds()) as f32);
    while ms > LONGEST_MS + 0.01 {
        ms *= 0.5;
    }
    machine.samples(ms).round().max(2.0)
}

impl Effect for Processor {
    fn panel(patch: &Patch) -> Option<Panel> {
        let free = patch.choice::<Division>(Delay::Sync) == Division::Free;
        Some(Panel {
            title: "Delay",
            power: Some(Delay::On.into()),
            mode: None,
            cards: vec![(
                "",
                when([
                    (true, Delay::Sync),
                    (true, Delay::PingPong),
                    (free, Delay::Time),
                    (true, Delay::Feedback),
                    (true, Delay::Tone),
                    (true, Delay::Mix),
                ])
                .into_iter()
                .map(Id::from)
                .collect(),
            )],
            display: Display::Echoes,
        })
    }

    fn new(machine: Machine) -> Self {
        let line = || DelayLine::new(machine.samples(LONGEST_MS + 1.0));
        let (feedback, ping_pong, gains) = Default::default();
        Self {
            lines: [line(), line()],
            time: [0.0; 2],
            feedback,
            ping_pong,
            gains,
            tone: 1.0,
            filtered: [0.0; 2],
        }
    }

    fn is_wanted(patch: &Patch) -> bool {
        patch.is_on(Delay::On)
    }

    fn set_controls(&mut self, context: &Context, first: bool) {
        let (patch, machine, target) = (context.patch, context.machine, f64::from(time(context)));
        if first {
            self.lines.iter_mut().for_each(DelayLine::clear);
            (self.time, self.filtered) = ([target; 2], [0.0; 2]);
        }
        let (now, step) = (self.time[1], approach(BLOCK as f32, machine.samples(GLIDE_MS)));
        let change = ((target - now) * f64::from(step))
            .clamp(-MAX_GLIDE * BLOCK as f64, MAX_GLIDE * BLOCK as f64);
        self.time = [now, if (target - now).abs() < 0.01 { target } else { now + change }];
        let ping_pong = patch[Delay::PingPong];
        self.ping_pong.aim(
            if first {
                ping_pong
            } else {
                ping_pong.clamp(self.ping_pong.to - step, self.ping_pong.to + step)
            },
            first,
        );
        self.feedback.aim(patch.fraction(Delay::Feedback), first);
        for (ramp, gain) in self.gains.iter_mut().zip(dry_and_wet(patch.fraction(Delay::Mix))) {
            ramp.aim(gain, first);
        }
        self.tone = approach(TAU * patch[Delay::Tone], machine.rate);
    }

    fn process(&mut self, start: usize, frames: &mut [Frame]) {
        for (index, frame) in (start..).zip(frames) {
            let time =
                self.time[0] + (self.time[1] - self.time[0]) * ((index + 1) as f64 / BLOCK as f64);
            let echo = [self.lines[0].read(time - 1.0), self.lines[1].read(time - 1.0)];
            self.filtered =
                [0, 1].map(|side| flush(lerp(self.filtered[side], echo[side], self.tone)));
            let back = self.filtered.map(|sample| sample * self.feedback.sample(index));
            let ping_pong = self.ping_pong.sample(index);
            // Ping-pong feeds only the left line, and each line the other.
            self.lines[0].push(lerp(
                frame[0] + back[0],
                0.5 * (frame[0] + frame[1]) + back[1],
                ping_pong,
            ));
            self.lines[1].push(lerp(frame[1] + back[1], back[0], ping_pong));
            *frame = [0, 1].map(|side| {
                frame[side] * self.gains[0].sample(index) + echo[side] * self.gains[1].sample(index)
            });
        }
    }

    fn tail(context: &Context) -> f32 {
        let lag = context.machine.rate / (TAU * context.patch[Delay::Tone]);
        (time(context) + lag) * (1.0 - TAIL_DECAY / context.patch.fraction(Delay::Feedback).ln())
    }
}
