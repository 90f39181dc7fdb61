//! What a player does.

use crate::parameter::Id;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Note {
    /// From 0 to 15.
    pub channel: u8,
    /// From 0 to 127.
    pub key: u8,
    /// The host's name for this one note.
    pub id: Option<i32>,
    /// From 0 to 1.
    pub velocity: f32,
    /// In semitones, for as long as it lasts.
    pub detune: f32,
    /// The engine gives the rest. Later notes have higher serial numbers.
    pub serial: u64,
    pub seconds: f64,
    /// Whether it only selects an instrument's zones.
    pub is_switch: bool,
    /// Counts the arpeggiator's notes from one. Such a note has the id and the serial number of the
    /// held key that it stands for, which lies `shift` keys lower.
    pub arpeggio: u64,
    pub shift: i8,
    /// The lane of the arpeggiator's step, from 0 to 1.
    pub lane: f32,
}

impl Note {
    /// The id of notes that no host has sent, such as those of the on-screen keyboard.
    pub const OWN_ID: i32 = i32::MIN;
    /// A note-off this soon after a key was struck again belongs to the stroke before. It is a tick
    /// at the coarsest resolution, and less than a finger needs.
    const OVERLAP_SECONDS: f64 = 0.03;
    /// The release velocity of a keyboard that senses none.
    pub const USUAL_RELEASE: f32 = 64.0 / 127.0;
}

/// Picks notes. `None` matches any.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Selector {
    pub channel: Option<u8>,
    pub key: Option<u8>,
    pub id: Option<i32>,
}

impl Selector {
    pub fn matches(&self, note: &Note) -> bool {
        // Some hosts give every note the same id, and some give one only when a note ends.
        self.id.is_none_or(|wanted| note.id.map_or(self.key.is_some(), |id| id == wanted))
            && self.channel.is_none_or(|channel| channel == note.channel)
            && self.key.is_none_or(|key| key == note.key.wrapping_sub(note.shift as u8))
    }

    /// The serial number of the stroke among the `held` that a note-off does not mean, as sequencers
    /// let a note overlap the next on its key. Any other ends all strokes, so that none is left stuck.
    pub fn spares<'a>(
        &self,
        held: impl DoubleEndedIterator<Item = &'a Note>,
        now: f64,
    ) -> Option<u64> {
        let mut strokes = held.rev().filter(|note| self.key.is_some() && self.matches(note));
        let (newer, older) = (strokes.next()?, strokes.next()?);
        let (overlap, most) = (now - newer.seconds, Note::OVERLAP_SECONDS);
        (overlap <= most && most < newer.seconds - older.seconds).then_some(newer.serial)
    }
}

/// The ways in which a sounding note can be shaped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Expression {
    /// In semitones.
    Bend,
    Wheel,
    Pressure,
    Timbre,
    /// From -1 to 1.
    Pan,
    /// Gains.
    Volume,
    Swell,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// Even one without velocity is a note.
    NoteOn(Note),
    /// With the speed of the key's rising, from 0 to 1.
    NoteOff(Selector, f32),
    /// Ends notes with no release.
    Choke(Selector),
    /// `value` runs from 0 to 1, here and for pressure.
    Controller {
        channel: u8,
        number: u8,
        value: f32,
    },
    Pressure {
        channel: u8,
        value: f32,
    },
    /// `value` runs from -1 to 1.
    Bend {
        channel: u8,
        value: f32,
    },
    Program {
        channel: u8,
        number: u8,
    },
    Expression {
        notes: Selector,
        kind: Expression,
        value: f32,
    },
    /// Moves a parameter's position for one note.
    Modulation {
        note_id: i32,
        target: Id,
        offset: f32,
    },
    /// Silences everything and lifts the pedals.
    Panic,
}

impl Event {
    /// The event that a MIDI channel message stands for, if we act on it.
    pub fn from_midi([status, first, second]: [u8; 3]) -> Option<Self> {
        let (channel, first, second) = (status & 15, first & 127, second & 127);
        let notes = Selector { channel: Some(channel), key: Some(first), id: None };
        let value = f32::from(second) / 127.0;
        Some(match status >> 4 {
            0x8 => Self::NoteOff(notes, value),
            0x9 if second == 0 => Self::NoteOff(notes, Note::USUAL_RELEASE),
            0x9 => Self::NoteOn(Note { channel, key: first, velocity: value, ..Note::default() }),
            0xa => Self::Expression { notes, kind: Expression::Pressure, value },
            0xb => Self::Controller { channel, number: first, value },
            0xc => Self::Program { channel, number: first },
            0xd => Self::Pressure { channel, value: f32::from(first) / 127.0 },
            0xe => Self::bend(channel, f32::from(first) + 128.0 * f32::from(second)),
            _ => return None,
        })
    }

    /// A bend from the wheel's position, 0 to 16383. Both ends reach the full range.
    pub fn bend(channel: u8, wheel: f32) -> Self {
        let offset = wheel.round() - 8192.0;
        Self::Bend { channel, value: offset / if offset > 0.0 { 8191.0 } else { 8192.0 } }
    }

    /// The same event with every number in range, or nothing if one is not a number.
    pub fn sanitised(mut self) -> Option<Self> {
        let (value, range) = match &mut self {
            Self::NoteOn(note) => {
                (note.channel, note.key) = (note.channel & 15, note.key & 127);
                note.detune =
                    if note.detune.is_nan() { 0.0 } else { note.detune.clamp(-120.0, 120.0) };
                (&mut note.velocity, (0.0, 1.0))
            }
            Self::Controller { value, .. } | Self::Pressure { value, .. } => (value, (0.0, 1.0)),
            Self::Bend { value, .. } | Self::Modulation { offset: value, .. } => {
                (value, (-1.0, 1.0))
            }
            Self::Expression { kind: Expression::Bend, value, .. } => (value, (-120.0, 120.0)),
            Self::Expression { kind: Expression::Volume, value, .. } => (value, (0.0, 4.0)),
            Self::Expression { value, .. } => (value, (-1.0, 1.0)),
            // No note may stick for want of a number.
            Self::NoteOff(notes, speed) if speed.is_nan() => {
                return Some(Self::NoteOff(*notes, 0.0));
            }
            Self::NoteOff(_, speed) => (speed, (0.0, 1.0)),
            Self::Choke(_) | Self::Program { .. } | Self::Panic => return Some(self),
        };
        *value = value.clamp(range.0, range.1);
        (!value.is_nan()).then_some(self)
    }
}
