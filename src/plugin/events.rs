//! The framework's note events to the engine's, and back.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::NoteEvent;

use crate::engine::{Event, Expression, Note, Selector};
use crate::patch::Id;

pub fn from_host(event: NoteEvent<()>) -> Option<Event> {
    let notes = |key: Key| Selector {
        channel: event.channel().and_then(|channel| channel.number()),
        key: key.number(),
        id: event.voice_id().and_then(|id| id.id()),
    };
    let expression = |key: Key, kind: Expression, value: f32| Event::Expression {
        notes: notes(key),
        kind,
        value,
    };
    Some(match event {
        NoteEvent::NoteOn { voice_id, channel, key, velocity, .. } => Event::NoteOn(Note {
            channel: channel.number().unwrap_or(0),
            key: key.number()?,
            id: voice_id.id(),
            velocity,
        }),
        NoteEvent::NoteOff { key, .. } => Event::NoteOff(notes(key)),
        NoteEvent::Choke { key, .. } => Event::Choke(notes(key)),
        NoteEvent::PolyPressure { key, pressure, .. } => {
            expression(key, Expression::Pressure, pressure)
        }
        NoteEvent::PolyVolume { key, gain, .. } => expression(key, Expression::Volume, gain),
        NoteEvent::PolyPan { key, pan, .. } => expression(key, Expression::Pan, pan),
        NoteEvent::PolyTuning { key, tuning, .. } => expression(key, Expression::Bend, tuning),
        NoteEvent::PolyVibrato { key, vibrato, .. } => expression(key, Expression::Wheel, vibrato),
        NoteEvent::PolyExpression { key, expression: swell, .. } => {
            expression(key, Expression::Swell, swell)
        }
        NoteEvent::PolyBrightness { key, brightness, .. } => {
            expression(key, Expression::Timbre, brightness)
        }
        NoteEvent::PolyModulation { voice_id, poly_modulation_id, normalized_offset, .. } => {
            Event::Modulation {
                note_id: voice_id,
                target: Id::at(poly_modulation_id as usize)?,
                offset: normalized_offset,
            }
        }
        NoteEvent::MidiChannelPressure { channel, pressure, .. } => {
            Event::Pressure { channel, value: pressure }
        }
        NoteEvent::MidiPitchBend { channel, value, .. } => Event::bend(channel, value * 16_383.0),
        NoteEvent::MidiCC { channel, cc, value, .. } => {
            Event::Controller { channel, number: cc, value }
        }
        _ => return None,
    })
}

pub fn ended(note: Note, timing: u32) -> NoteEvent<()> {
    let voice_id = note.id.map_or(VoiceID::Wildcard, VoiceID::ID);
    NoteEvent::VoiceTerminated {
        timing,
        voice_id,
        channel: Channel::Number(note.channel),
        key: Key::Number(note.key),
    }
}
