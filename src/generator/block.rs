//! What a generator is told of a block.

use std::cell::RefCell;
use std::ops::Index;

use super::grain_load::GrainLoad;
use super::output::MAX_SAMPLE_SPEED;
use crate::content::{Content, Readings, Zone, ZoneMap};
use crate::dsp::math::pitch_to_hz;
use crate::dsp::simd::Isa;
use crate::dsp::{BLOCK, Machine, random};
use crate::parameter::choices::Shaper;
use crate::parameter::{Copies, Src, VoicePatch};
use crate::performance::{Channels, Clocks, Hits, Note};
use crate::wavetable::Warper;

/// What is the same for all voices of a layer.
pub struct Context<'a> {
    pub machine: Machine,
    /// The voices' oversampling.
    pub factor: usize,
    pub content: &'a Content,
    pub clocks: &'a Clocks,
    pub channels: &'a Channels,
    /// The side-chain at the voices' rate, one block late.
    pub input: &'a [f32],
    pub expression_step: f32,
    /// The length of a sample at the voices' rate.
    pub sample_seconds: f64,
    pub grains: &'a GrainLoad,
    pub warper: &'a RefCell<Warper>,
}

/// How a source is built into its voices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SourceTopology {
    pub traits: Traits,
    pub shaper: Shaper,
    pub pm_self: bool,
    pub pm_other: bool,
    pub pm_input: bool,
    /// Whether the generator does the shaping and its own phase modulation, at a rate that is
    /// locked to its cycle.
    pub is_locked: bool,
    /// How many times as fast as the voice the shaper runs, or if it is locked, as the host.
    pub shaper_boost: usize,
}

impl SourceTopology {
    pub fn is_phase_modulated(&self) -> bool {
        self.pm_self || self.pm_other || self.pm_input
    }

    /// Whether the voice works out its phase modulation for it.
    pub fn takes_offsets(&self) -> bool {
        self.is_phase_modulated() && !self.is_locked
    }

    pub fn channels(&self) -> usize {
        1 + usize::from(self.traits.stereo)
    }
}

/// What a generator asks of its voices, with its present settings.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Traits {
    pub stereo: bool,
    /// Whether its wave may have an offset, which must then be blocked.
    pub has_offset: bool,
    /// Whether oversampling makes it cleaner, and whether 2x is too little to.
    pub aliases: bool,
    pub is_crowded: bool,
    /// Whether it is one wave that repeats, and so can be [locked](SourceTopology::is_locked).
    pub is_periodic: bool,
    /// Whether it follows envelopes and velocity curves of its own.
    pub has_own_dynamics: bool,
}

/// What a voice tells its sources about a block.
pub struct Block<'a> {
    pub context: &'a Context<'a>,
    /// With this voice's modulation, as at the end of the block.
    pub patch: VoicePatch<'a>,
    pub note: &'a Note,
    pub hits: &'a [Hits; 2],
    /// Of each source that is on, and of the sub oscillator.
    pub hz: [f32; 3],
    /// The amplifier's velocity and release, where it leaves them to the sources.
    pub dynamics: f32,
    /// Differs for each note.
    pub number: u64,
    /// Whether ramps have no earlier value to start from.
    pub first: bool,
    /// The sample, at the host's rate, at which the note starts. It is 0 after its first block.
    pub start: usize,
    pub released: bool,
    /// Whether the generators' parameters, and the pitch, are as in the last block, where their ramps were level.
    pub has_steady_settings: bool,
    pub has_steady_pitch: bool,
}

impl Block<'_> {
    #[inline(always)]
    pub fn isa(&self) -> Isa {
        self.context.machine.isa
    }

    /// Samples in a block at the voice's rate.
    #[inline(always)]
    pub fn len(&self) -> usize {
        BLOCK * self.context.factor
    }

    /// How long the note sounds in this block.
    pub fn seconds(&self) -> f32 {
        (BLOCK - self.start) as f32 / self.context.machine.rate
    }

    /// The voice's sample rate.
    #[inline(always)]
    pub fn rate(&self) -> f32 {
        self.context.machine.rate * self.context.factor as i32 as f32
    }
}

/// One source's share of a [`Block`]. Indexing gives that source's parameters.
#[derive(Clone, Copy)]
pub struct Source<'a, S = ()> {
    pub block: &'a Block<'a>,
    /// 0 for A and 1 for B.
    pub index: usize,
    pub topology: &'a SourceTopology,
    pub switches: &'a S,
    pub hz: f32,
    pub other_hz: f32,
}

impl<S, P: Copies> Index<P> for Source<'_, S> {
    type Output = f32;

    #[inline(always)]
    fn index(&self, parameter: P) -> &f32 {
        &self.block.patch[parameter.copy(self.index)]
    }
}

impl<'a, S> Source<'a, S> {
    #[inline(always)]
    pub fn with<T>(&self, switches: &'a T) -> Source<'a, T> {
        let Self { block, index, topology, hz, other_hz, .. } = *self;
        Source { block, index, topology, switches, hz, other_hz }
    }

    /// A percentage as a fraction of one.
    #[inline(always)]
    pub fn fraction(&self, parameter: impl Copies) -> f32 {
        self[parameter] * 0.01
    }

    pub fn is_on(&self, parameter: impl Copies) -> bool {
        self[parameter] != 0.0
    }

    pub fn zones(&self) -> &'a ZoneMap {
        self.block.context.content.sources[self.index].zones()
    }

    pub fn hits(&self) -> &'a Hits {
        &self.block.hits[self.index]
    }

    pub fn readings(&self) -> Readings<'a> {
        let Note { channel, key, velocity, .. } = *self.block.note;
        let (controls, moved) =
            (&self.zones().controls, self.block.context.channels.controllers(channel));
        Readings { controls, moved, key, velocity, number: self.block.number }
    }

    /// Recorded samples per sample, for a zone that its controllers raise by `cents`.
    pub fn speed_in(&self, zone: &Zone, cents: f32) -> f32 {
        let root = zone.root.map_or(self[Src::Root], f32::from);
        let tracking = zone
            .region
            .as_ref()
            .filter(|_| !self.is_on(Src::Fixed))
            .map_or(1.0, |region| region.key_tracking);
        let raised = 0.01 * (zone.cents + cents)
            + (tracking - 1.0) * (f32::from(self.block.note.key) - root);
        let root_hz = pitch_to_hz(root - raised.clamp(-200.0, 200.0));
        (self.hz / root_hz * (zone.sample.audio.rate / self.block.context.machine.rate))
            .min(MAX_SAMPLE_SPEED)
    }

    /// The same for each stroke of a key, so that a reused voice sounds like a fresh one.
    pub fn seed(&self) -> u64 {
        random::hash(
            self[Src::Seed] as u64,
            u64::from(self.block.note.key) << 1 | self.index as u64,
        )
    }
}
