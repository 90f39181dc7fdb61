//! The sound sources. Each adds one block to an [`Output`].

mod grain;
mod noise;
mod sample;
mod string;
mod table;

use std::ops::Index;

pub use grain::GrainLoad;
pub use noise::Noise;
pub use string::line_len as string_line_len;
pub use table::{TableRig, scan_window};

use super::channels::Channels;
use super::clocks::Clocks;
use super::content::{Readings, Zone, ZoneMap};
use super::hits::Hits;
use super::layer::Setting;
use super::rig::SourceRig;
use super::{Note, Playhead};
use crate::dsp::math::pitch_to_hz;
use crate::dsp::ramp::Ramp;
use crate::dsp::simd::Level;
use crate::dsp::{BLOCK, MAX_BLOCK, blep, mix, random};
use crate::patch::{Generator, Patch, Src};

/// In recorded samples per sample.
const MAX_SAMPLE_SPEED: f32 = 64.0;

/// What a voice tells its sources about a block.
pub struct Cue<'a> {
    pub setting: &'a Setting<'a>,
    /// With this voice's modulation, as at the end of the block.
    pub patch: &'a Patch,
    pub clocks: &'a Clocks,
    pub channels: &'a Channels,
    pub note: &'a Note,
    pub hits: &'a [Hits; 2],
    /// The amplifier's velocity and release, where it leaves them to the sources.
    pub dynamics: f32,
    /// Differs for each note.
    pub number: u64,
    /// Whether ramps have no earlier value to start from.
    pub first: bool,
    /// The sample, at the host's rate, at which the note starts. It is 0 after its first block.
    pub start: usize,
    pub released: bool,
    /// Whether the patch and the pitch are as they were for the last block, in which every ramp was level.
    pub still: bool,
}

impl Cue<'_> {
    #[inline(always)]
    pub fn level(&self) -> Level {
        self.setting.machine.level
    }

    /// Samples in a block at the voice's rate.
    #[inline(always)]
    pub fn len(&self) -> usize {
        BLOCK * self.setting.rig.factor
    }

    /// How long the note sounds in this block.
    pub fn seconds(&self) -> f32 {
        (BLOCK - self.start) as f32 / self.setting.machine.rate
    }

    /// The voice's sample rate.
    #[inline(always)]
    pub fn rate(&self) -> f32 {
        self.setting.machine.rate * self.setting.rig.factor as i32 as f32
    }
}

/// One source's share of a [`Cue`]. Indexing gives that source's parameters.
pub struct Part<'a> {
    pub cue: &'a Cue<'a>,
    /// 0 for A and 1 for B.
    pub index: usize,
    pub rig: &'a SourceRig,
    pub hz: f32,
    pub other_hz: f32,
}

impl Index<Src> for Part<'_> {
    type Output = f32;

    #[inline(always)]
    fn index(&self, parameter: Src) -> &f32 {
        &self.cue.patch[parameter.of(self.index)]
    }
}

impl<'a> Part<'a> {
    /// A percentage as a part of one.
    #[inline(always)]
    pub fn part(&self, parameter: Src) -> f32 {
        self[parameter] * 0.01
    }

    pub fn is_on(&self, parameter: Src) -> bool {
        self[parameter] != 0.0
    }

    fn zones(&self) -> &'a ZoneMap {
        self.cue.setting.content.sources[self.index].zones()
    }

    fn hits(&self) -> &'a Hits {
        &self.cue.hits[self.index]
    }

    fn readings(&self) -> Readings<'a> {
        let Note { channel, key, velocity, .. } = *self.cue.note;
        let (controls, moved) = (&self.zones().controls, self.cue.channels.controllers(channel));
        Readings { controls, moved, key, velocity, number: self.cue.number }
    }

    /// Recorded samples per sample, for a zone that its controllers raise by `cents`.
    fn speed_in(&self, zone: &Zone, cents: f32) -> f32 {
        let root = zone.root.map_or(self[Src::Root], f32::from);
        let tracking = zone
            .region
            .as_ref()
            .filter(|_| !self.is_on(Src::Fixed))
            .map_or(1.0, |region| region.key_tracking);
        let raised =
            0.01 * (zone.cents + cents) + (tracking - 1.0) * (f32::from(self.cue.note.key) - root);
        let root_hz = pitch_to_hz(root - raised.clamp(-200.0, 200.0));
        (self.hz / root_hz * (zone.sample.audio.rate / self.cue.setting.machine.rate))
            .min(MAX_SAMPLE_SPEED)
    }

    /// The same for each stroke of a key, so that a reused voice sounds like a fresh one.
    fn seed(&self) -> u64 {
        random::hash(self[Src::Seed] as u64, u64::from(self.cue.note.key) << 1 | self.index as u64)
    }
}

/// One or two rows that a source adds to, each with its gain.
pub struct Output<'a> {
    pub rows: &'a mut [f32],
    pub len: usize,
    pub gains: [Ramp; 2],
}

impl Output<'_> {
    pub fn add(&mut self, level: Level, channels: [&[f32]; 2]) {
        for ((row, gain), channel) in
            self.rows.chunks_exact_mut(self.len).zip(self.gains).zip(channels)
        {
            mix::add(level, channel, gain, row);
        }
    }

    #[inline(always)]
    fn is_stereo(&self) -> bool {
        self.rows.len() > self.len
    }
}

/// Memory that any source may use while it renders.
pub struct Scratch {
    phases: [u32; MAX_BLOCK],
    /// One segment, and one unison copy.
    waves: [[f32; MAX_BLOCK]; 2],
    /// A block of steps and what they leave for the next, for each channel.
    steps: [[f32; MAX_BLOCK + blep::TAPS]; 2],
    /// A stretch of a sample with its loop unrolled.
    unrolled: [f32; sample::MAX_WINDOW],
}

impl Default for Scratch {
    fn default() -> Self {
        Self { phases: [0; _], waves: [[0.0; _]; 2], steps: [[0.0; _]; 2], unrolled: [0.0; _] }
    }
}

/// Add a kind of source here.
#[derive(Clone)]
#[repr(u8)]
#[expect(clippy::large_enum_variant, reason = "the audio thread cannot box")]
pub enum Source {
    Table(table::Oscillator),
    Sample(sample::Player),
    Grain(grain::Cloud),
    String(string::Wire),
}

impl Source {
    /// The start of a source, which is all that a table has.
    pub const HOT_BYTES: usize = align_of::<Self>() + size_of::<table::Oscillator>();

    pub fn new(part: &Part) -> Self {
        match part.rig.generator {
            Generator::Table => Self::Table(table::Oscillator::new(part)),
            Generator::Sample => Self::Sample(sample::Player::default()),
            Generator::Grain => Self::Grain(grain::Cloud::new(part)),
            Generator::String => Self::String(string::Wire::new(part)),
        }
    }

    pub fn generator(&self) -> Generator {
        match self {
            Self::Table(_) => Generator::Table,
            Self::Sample(_) => Generator::Sample,
            Self::Grain(_) => Generator::Grain,
            Self::String(_) => Generator::String,
        }
    }

    /// Takes this block's controls. Both sources do so before either renders.
    #[inline(always)]
    pub fn prepare(&mut self, part: &Part) {
        if let Self::Table(oscillator) = self {
            oscillator.prepare(part);
        }
    }

    /// Only tables run at the voice's rate and take phase `offsets`; the rest run at the host's.
    #[inline(always)]
    pub fn render(
        &mut self,
        part: &Part,
        offsets: Option<&[f32]>,
        scratch: &mut Scratch,
        line: &mut [f32],
        output: &mut Output,
    ) {
        match self {
            Self::Table(oscillator) => oscillator.render(part, offsets, scratch, output),
            Self::Sample(player) => player.render(part, scratch, output),
            Self::Grain(cloud) => cloud.render(part, output),
            Self::String(wire) => wire.render(part, line, output),
        }
    }

    /// Whether it has played to its end.
    #[inline(always)]
    pub fn is_spent(&self) -> bool {
        matches!(self, Self::Sample(player) if player.is_spent())
    }

    pub fn playheads(&self, show: &mut dyn FnMut(Playhead)) {
        let centred = |position: f32, level: f32| Playhead { position, level, pan: 0.0, zone: 0 };
        match self {
            Self::Table(oscillator) => show(centred(oscillator.position(), 1.0)),
            Self::Sample(player) => player
                .positions()
                .for_each(|(zone, position)| show(Playhead { zone, ..centred(position, 1.0) })),
            Self::Grain(cloud) => cloud.playheads().for_each(show),
            Self::String(wire) => show(centred(0.0, wire.level())),
        }
    }
}
