//! The stereo delay. A change of time glides, as on tape, or fades from one tap to another.

use std::f32::consts::TAU;

use super::interface::{Context, Display, Effect, Panel, TAIL_DECAY, dry_and_wet};
use crate::dsp::Machine;
use crate::dsp::contour::Contour;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::{approach, flush, lerp, smoothstep};
use crate::dsp::ramp::Ramp;
use crate::dsp::{BLOCK, Frame};
use crate::parameter::Id;
use crate::parameter::Patch;
use crate::parameter::card::when;
use crate::parameter::choice::choice;
use crate::parameter::choices::Division;
use crate::parameter::declare::group;

choice!(Change { Glide = "glide" "Glide", Fade = "fade" "Fade" });

group!(Delay, once ("delay_", "Delay"), {
    On = switch("on", "On", false, "Adds echoes."),
    Sync = choice("sync", "Sync", Division::EighthDotted, "Ties the echoes to the tempo. A length over 4 s is halved until it fits."),
    Time = log("time", "Time", [1.0, LONGEST_MS.into(), 375.0], Unit::Ms, "The time between echoes, while Sync is off."),
    Feedback = linear("feedback", "Feedback", [0.0, 95.0, 35.0], Unit::Percent, "How much of each echo comes back again."),
    Tone = log("tone", "Tone", [200.0, 20_000.0, 6000.0], Unit::Hz, "Each repeat loses what lies above this frequency."),
    PingPong = switch("pingpong", "Ping-pong", false, "Throws the echoes from left to right.").named("Ping-Pong"),
    Mix = percent("mix", "Mix", 25.0, "From dry to only echoes."),
    LowCut = cubic("lowcut", "Low cut", [0.0, 2000.0, 0.0], Unit::Hz, "Each echo loses what lies below this frequency.").named("Low Cut"),
    Change = choice("change", "Change", Change::Glide, "A new time bends the echoes' pitch, as on tape, or is faded to and leaves them in tune.").growing(),
});

const LONGEST_MS: f32 = 4000.0;
const GLIDE_MS: f32 = 60.0;
/// The time changes by no more than this many samples a sample.
const MAX_GLIDE: f64 = 0.9;
const FADE_MS: f32 = 30.0;
/// Small fades one after another would shift the pitch just as a glide does, so they start this far apart.
const FADE_INTERVAL_MS: f32 = 250.0;
/// Below this, the low cut also lets go of what it has gathered.
const LEAK_HZ: f32 = 2.0;

pub struct Processor {
    lines: [DelayLine; 2],
    /// In samples, at the start and at the end of the block.
    time: [f64; 2],
    /// The time that is fading out, and the fades that would fit in since that began.
    old_time: f64,
    fade: Ramp,
    feedback: Contour,
    ping_pong: Ramp,
    gains: [Contour; 2],
    tone: f32,
    filtered: Frame,
    /// The steps toward the echo and toward zero of what the low cut takes away.
    low_cut: [f32; 2],
    bass: Frame,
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
    fn unit() -> Option<&'static str> {
        Some("delay")
    }

    fn panel(patch: &Patch) -> Option<Panel> {
        let free = patch.choice::<Division>(Delay::Sync) == Division::Free;
        Some(Panel {
            title: "Delay",
            power: Some(Delay::On.into()),
            mode: Some(Delay::Change.into()),
            cards: vec![(
                "",
                when([
                    (true, Delay::Sync),
                    (true, Delay::PingPong),
                    (free, Delay::Time),
                    (true, Delay::Feedback),
                    (true, Delay::LowCut),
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
        let (old_time, fade, feedback, ping_pong, gains, low_cut, bass) = Default::default();
        Self {
            lines: [line(), line()],
            time: [0.0; 2],
            old_time,
            fade,
            low_cut,
            bass,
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
            (self.time, self.filtered, self.bass) = ([target; 2], [0.0; 2], [0.0; 2]);
            self.fade = Ramp::flat(FADE_INTERVAL_MS / FADE_MS);
        }
        let (now, step) = (self.time[1], approach(BLOCK as f32, machine.samples(GLIDE_MS)));
        let change = ((target - now) * f64::from(step))
            .clamp(-MAX_GLIDE * BLOCK as f64, MAX_GLIDE * BLOCK as f64);
        self.time = match patch.choice(Delay::Change) {
            Change::Glide => [now, if (target - now).abs() < 0.01 { target } else { now + change }],
            Change::Fade if target != now && self.fade.to == FADE_INTERVAL_MS / FADE_MS => {
                (self.old_time, self.fade) = (now, Ramp::flat(0.0));
                [target; 2]
            }
            Change::Fade => [now; 2],
        };
        self.fade.slew(FADE_INTERVAL_MS / FADE_MS, BLOCK as f32 / machine.samples(FADE_MS), false);
        self.ping_pong.slew(patch[Delay::PingPong], step, first);
        self.low_cut = [patch[Delay::LowCut], (LEAK_HZ - patch[Delay::LowCut]).max(0.0)]
            .map(|hz| approach(TAU * hz, machine.rate));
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
            let mut echo = [self.lines[0].read(time - 1.0), self.lines[1].read(time - 1.0)];
            if self.fade.from < 1.0 {
                let fade = smoothstep(self.fade.sample(index));
                echo = [0, 1]
                    .map(|side| lerp(self.lines[side].read(self.old_time - 1.0), echo[side], fade));
            }
            for (echo, bass) in echo.iter_mut().zip(&mut self.bass) {
                // Half a step keeps the treble's level, as the trapezoidal rule does.
                let step = (*echo - *bass) * self.low_cut[0] - *bass * self.low_cut[1];
                (*echo, *bass) = (*echo - *bass - 0.5 * step, flush(*bass + step));
            }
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
        let low_cut = context.patch[Delay::LowCut];
        let ringing =
            if low_cut > 0.0 { context.machine.rate / (TAU * low_cut.max(LEAK_HZ)) } else { 0.0 };
        (time(context) + lag) * (1.0 - TAIL_DECAY / context.patch.fraction(Delay::Feedback).ln())
            + TAIL_DECAY * ringing
    }
}
