//! What follows the sum of the voices. It sleeps once its tails have ended.

mod bypass;
mod delay;
pub mod filters;
mod flanger;
mod limiter;
mod output;
mod reverb;
pub mod rooms;
mod tremolo;

use std::sync::Arc;

use super::clocks::Clocks;
use super::{Content, Machine};
use crate::dsp::ramp::Ramp;
use crate::dsp::{BLOCK, Frame};
use crate::patch::Patch;
use bypass::Bypass;

/// A tail has ended once it has fallen by this much, as a natural logarithm: 100 dB.
const TAIL_DECAY: f32 = 11.5;

pub struct Context<'a> {
    pub patch: &'a Patch,
    pub content: &'a Arc<Content>,
    pub clocks: &'a Clocks,
    pub machine: Machine,
}

trait Effect: Send {
    fn new(machine: Machine) -> Self
    where
        Self: Sized;

    fn is_wanted(patch: &Patch) -> bool
    where
        Self: Sized;

    /// Takes the controls for a block. On the `first` since it was off, it forgets all sound.
    fn set_controls(&mut self, context: &Context, first: bool);

    /// Processes the block's samples from `start` on.
    fn process(&mut self, start: usize, frames: &mut [Frame]);

    /// Samples for which it sounds on after its input ends.
    fn tail(_context: &Context) -> f32
    where
        Self: Sized,
    {
        0.0
    }
}

/// What is known of an effect without making one.
#[derive(Clone, Copy)]
struct Descriptor {
    new: fn(Machine) -> Box<dyn Effect>,
    is_wanted: fn(&Patch) -> bool,
    tail: fn(&Context) -> f32,
}

const fn describe<E: Effect + 'static>() -> Descriptor {
    Descriptor {
        new: |machine| Box::new(E::new(machine)),
        is_wanted: E::is_wanted,
        tail: |context| if E::is_wanted(context.patch) { E::tail(context) } else { 0.0 },
    }
}

/// Add an effect here, in signal order.
const EFFECTS: &[Descriptor] = &[
    describe::<tremolo::Tremolo>(),
    describe::<filters::Filters>(),
    describe::<flanger::Flanger>(),
    describe::<delay::Delay>(),
    describe::<reverb::Reverb>(),
    describe::<output::Output>(),
    describe::<limiter::Limiter>(),
];

/// Samples for which the effects sound on after their input ends.
pub fn tail(context: &Context) -> f32 {
    EFFECTS.iter().map(|effect| (effect.tail)(context)).sum()
}

impl Ramp {
    /// The value at a sample of the block.
    #[inline(always)]
    fn sample(self, index: usize) -> f32 {
        self.at((index + 1) as i32 as f32 * (1.0 / BLOCK as f32))
    }
}

/// The dry and the wet gain. Both are full in the middle, so adding an effect takes nothing away.
fn dry_and_wet(mix: f32) -> [f32; 2] {
    crate::dsp::math::balance(2.0 * mix - 1.0)
}

pub struct Bus {
    chain: Vec<Bypass>,
    /// Samples since the voices fell silent, while awake.
    quiet_for: Option<f32>,
    has_controls: bool,
    tail: f32,
}

impl Bus {
    pub fn new(machine: Machine) -> Self {
        Self {
            chain: EFFECTS.iter().map(|&effect| Bypass::new(effect, machine)).collect(),
            quiet_for: None,
            has_controls: false,
            tail: 0.0,
        }
    }

    pub fn is_asleep(&self) -> bool {
        self.quiet_for.is_none()
    }

    pub fn sleep(&mut self) {
        (self.quiet_for, self.has_controls) = (None, false);
    }

    pub fn wants_controls(&self) -> bool {
        !self.has_controls
    }

    /// Takes the controls for a block, and wakes up.
    pub fn set_controls(&mut self, context: &Context) {
        let waking = self.is_asleep();
        self.chain.iter_mut().for_each(|effect| effect.set_controls(context, waking));
        let quiet_for = *self.quiet_for.get_or_insert(0.0);
        // A tail that is shortened while it rings has already begun at its old length.
        self.tail = if quiet_for > 0.0 { self.tail.max(tail(context)) } else { 0.0 };
        self.has_controls = true;
    }

    pub fn process(&mut self, start: usize, frames: &mut [Frame]) {
        self.chain.iter_mut().for_each(|effect| effect.process(start, frames));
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
