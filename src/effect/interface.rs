//! What every effect is.

use std::sync::Arc;

use crate::content::Content;
use crate::dsp::{BLOCK, Frame, Machine};
use crate::parameter::card::Card;
use crate::parameter::{Id, Patch};
use crate::performance::Clocks;

/// A tail has ended once it has fallen by this much, as a natural logarithm: 100 dB.
pub const TAIL_DECAY: f32 = 11.5;

pub struct Context<'a> {
    pub patch: &'a Patch,
    pub content: &'a Arc<Content>,
    pub clocks: &'a Clocks,
    pub machine: Machine,
    /// The side-chain of the block before.
    pub input: &'a [f32; BLOCK],
}

/// What an effect's display shows of its present state.
pub type Reading = [f32; 3];

pub trait Effect: Send {
    /// Its name in `fx_order`, unless it stays at the end. Effects that take turns share one.
    fn unit() -> Option<&'static str>
    where
        Self: Sized;

    /// Its controls, as they are with `patch`.
    fn panel(patch: &Patch) -> Option<Panel>
    where
        Self: Sized;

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

    fn hears_input(_patch: &Patch) -> bool
    where
        Self: Sized,
    {
        false
    }

    fn reading(&self) -> Reading {
        Reading::default()
    }
}

/// An effect in the editor.
pub struct Panel {
    pub title: &'static str,
    pub power: Option<Id>,
    /// A choice for the title bar.
    pub mode: Option<Id>,
    pub cards: Vec<Card>,
    pub display: Display,
}

/// The editor's picture of an effect.
#[derive(Clone, Copy, PartialEq)]
pub enum Display {
    Tremolo,
    Filters,
    Transfer,
    Notches,
    Comb,
    Dynamics,
    Echoes,
    Room,
    Decay,
    Ceiling,
    /// The sound as it leaves, for one that has no picture of its own.
    #[expect(dead_code, reason = "every effect so far has one")]
    Output,
}

/// What is known of an effect without making one.
#[derive(Clone, Copy)]
pub struct Descriptor {
    pub unit: fn() -> Option<&'static str>,
    pub panel: fn(&Patch) -> Option<Panel>,
    pub new: fn(Machine) -> Box<dyn Effect>,
    pub is_wanted: fn(&Patch) -> bool,
    pub hears_input: fn(&Patch) -> bool,
    pub tail: fn(&Context) -> f32,
}

pub const fn describe<E: Effect + 'static>() -> Descriptor {
    Descriptor {
        unit: E::unit,
        panel: E::panel,
        new: |machine| Box::new(E::new(machine)),
        is_wanted: E::is_wanted,
        hears_input: |patch| E::is_wanted(patch) && E::hears_input(patch),
        tail: |context| if E::is_wanted(context.patch) { E::tail(context) } else { 0.0 },
    }
}

/// The dry and the wet gain. Both are full in the middle, so adding an effect takes nothing away.
pub fn dry_and_wet(mix: f32) -> [f32; 2] {
    crate::dsp::math::balance(2.0 * mix - 1.0)
}
