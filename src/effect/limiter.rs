//! A peak limiter with no look-ahead, and so no latency: its gain falls at once and recovers slowly.

use super::interface::{Context, Display, Effect, Panel};
use crate::dsp::Frame;
use crate::dsp::Machine;
use crate::dsp::math::{approach, db_to_gain};
use crate::dsp::ramp::Ramp;
use crate::parameter::Id;
use crate::parameter::Patch;
use crate::parameter::declare::group;

group!(Limiter, once ("limiter_", "Limiter"), {
    On = switch("on", "On", false, "Keeps the output below the ceiling."),
    Ceiling = linear("ceiling", "Ceiling", [-24.0, 0.0, -0.3], Unit::Db, "The level that no sample exceeds."),
});

/// Longer than half a period of any audible tone, so that a steady one is not distorted.
const HOLD_MS: f32 = 30.0;
const RELEASE_MS: f32 = 120.0;

#[derive(Default)]
pub struct Processor {
    ceiling: Ramp,
    /// The level that is being brought down to the ceiling.
    peak: f32,
    hold: f32,
    hold_left: f32,
    release: f32,
}

impl Effect for Processor {
    fn unit() -> Option<&'static str> {
        None
    }

    fn panel(_: &Patch) -> Option<Panel> {
        Some(Panel {
            title: "Limiter",
            power: Some(Limiter::On.into()),
            mode: None,
            cards: vec![("", [Limiter::Ceiling].map(Id::from).into())],
            display: Display::Ceiling,
        })
    }

    fn new(_: Machine) -> Self {
        Self::default()
    }

    fn is_wanted(patch: &Patch) -> bool {
        patch.is_on(Limiter::On)
    }

    fn set_controls(&mut self, &Context { patch, machine, .. }: &Context, first: bool) {
        if first {
            *self = Self {
                hold: machine.samples(HOLD_MS),
                release: approach(1.0, machine.samples(RELEASE_MS)),
                ..Self::default()
            };
        }
        self.ceiling.aim(db_to_gain(patch[Limiter::Ceiling]), first);
    }

    fn process(&mut self, start: usize, frames: &mut [Frame]) {
        for (index, frame) in (start..).zip(frames) {
            let (ceiling, level) = (self.ceiling.sample(index), frame[0].abs().max(frame[1].abs()));
            self.hold_left =
                if level > 0.99 * self.peak { self.hold } else { (self.hold_left - 1.0).max(0.0) };
            let released =
                if self.hold_left > 0.0 { self.peak } else { self.peak * (1.0 - self.release) };
            self.peak = released.max(level).max(ceiling);
            *frame = frame.map(|sample| (sample * (ceiling / self.peak)).clamp(-ceiling, ceiling));
        }
    }
}
