//! What follows the sum of the voices. It sleeps once its tails have ended.

use super::rack::Rack;
use crate::dsp::{BLOCK, Frame, Machine};
use crate::effect::{Context, tail};

/// Longer than anything that is still on its way through an effect when its tail is shortened.
const SLACK_MS: f32 = 10_000.0;

pub struct Bus {
    pub rack: Box<Rack>,
    /// Samples since the voices fell silent, while awake.
    quiet_for: Option<f32>,
    has_controls: bool,
    tail: f32,
}

impl Bus {
    pub fn new(machine: Machine) -> Self {
        Self { rack: Box::new(Rack::new(machine)), quiet_for: None, has_controls: false, tail: 0.0 }
    }

    pub fn is_asleep(&self) -> bool {
        self.quiet_for.is_none()
    }

    pub fn sleep(&mut self) {
        (self.quiet_for, self.has_controls) = (None, false);
    }

    /// Whether the voices are silent, and an effect holds their sound.
    pub fn is_frozen(&self) -> bool {
        !self.is_asleep() && self.tail.is_infinite()
    }

    pub fn wants_controls(&self) -> bool {
        !self.has_controls
    }

    /// Takes the controls for a block, and wakes up.
    pub fn set_controls(&mut self, context: &Context) {
        let waking = self.is_asleep();
        self.rack.set_controls(context, waking);
        let quiet_for = *self.quiet_for.get_or_insert(0.0);
        // A tail that is shortened while it rings has already begun at its old length.
        self.tail = if quiet_for > 0.0 {
            let tail = tail(context);
            self.tail.max(tail).min(quiet_for + tail + context.machine.samples(SLACK_MS))
        } else {
            0.0
        };
        self.has_controls = true;
    }

    pub fn process(&mut self, start: usize, frames: &mut [Frame]) {
        self.rack.process(start, frames);
    }

    pub fn end_block(&mut self, voices_are_silent: bool) {
        self.has_controls = false;
        self.quiet_for = match self.quiet_for {
            Some(samples) if voices_are_silent => {
                (samples <= self.tail).then_some(samples + BLOCK as f32)
            }
            awake => awake.map(|_| 0.0),
        };
    }
}
