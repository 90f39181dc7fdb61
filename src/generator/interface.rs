//! What every generator is.

use std::fmt::Debug;

use super::block::{Source, Traits};
use super::output::{Memory, Output};
use crate::content::SourceContent;
use crate::dsp::ramp::Ramp;
use crate::parameter::card::Card;
use crate::parameter::{Id, Patch};

/// What is known of a generator without making one.
#[derive(Clone, Copy)]
pub struct Descriptor {
    /// Permanent: presets know it by this.
    pub id: &'static str,
    pub label: &'static str,
    pub material: Material,
    pub display: Display,
    /// Whether it runs at the voice's rate, and takes phase modulation, sync and pulse width. The
    /// rest run at the host's rate.
    pub bends_time: bool,
    /// Whether it keeps anything in its delay line.
    pub uses_line: bool,
    /// The controls that act in a source's present mode.
    pub controls: fn(&Patch, usize, &SourceContent) -> Vec<Card>,
    /// Those that are needed less often, and shown on request.
    pub details: fn(&Patch, usize) -> Vec<Card>,
}

/// What a file that is loaded into its source becomes.
#[derive(Clone, Copy, PartialEq)]
pub enum Material {
    None,
    Table,
    Zones,
}

/// The editor's picture of it.
#[derive(Clone, Copy, PartialEq)]
pub enum Display {
    Table,
    Zones,
    Grains,
    String,
    /// The sound as it leaves, for one that has no picture of its own.
    #[expect(dead_code, reason = "every generator so far has one")]
    Output,
}

/// A place that a source is reading, from 0 to 1 across its table or sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Playhead {
    pub position: f32,
    /// From 0 to 1.
    pub level: f32,
    /// From -1 to 1.
    pub pan: f32,
    pub zone: u16,
}

/// What a source's topology is made from.
pub struct Setup<'a> {
    pub patch: &'a Patch,
    /// 0 for A and 1 for B.
    pub index: usize,
    pub content: &'a SourceContent,
    /// Whether a continuous parameter is, or may become, other than zero.
    pub is_engaged: &'a dyn Fn(Id) -> bool,
}

/// One note of one source.
pub trait Generator: Clone {
    const DESCRIPTOR: Descriptor;

    /// Its settings that cannot glide. When one changes, a copy of the generator goes on with the
    /// new ones, and the two crossfade.
    type Switches: Copy + Debug + PartialEq;

    fn configure(setup: &Setup) -> (Self::Switches, Traits);

    fn new(source: &Source<Self::Switches>) -> Self;

    /// Becomes new, or a copy, in the place of an older note's. A large one may leave alone what
    /// its first block sets anyway.
    fn restart(&mut self, source: &Source<Self::Switches>) {
        *self = Self::new(source);
    }

    fn carry_on(&mut self, old: &Self) {
        self.clone_from(old);
    }

    /// Takes a block's controls. Both sources do so before either renders.
    fn prepare(&mut self, _source: &Source<Self::Switches>) {}

    /// Adds a block to `output`.
    fn render(&mut self, source: &Source<Self::Switches>, memory: Memory, output: &mut Output);

    /// Adds the wave as it would be without phase modulation. Only one that bends time is asked.
    fn add_plain(&self, _source: &Source<Self::Switches>, _gain: Ramp, _out: &mut [f32]) {}

    /// Whether it has played to its end.
    fn is_spent(&self) -> bool {
        false
    }

    fn playheads(&self, _show: &mut dyn FnMut(Playhead)) {}
}
