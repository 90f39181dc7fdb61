//! CLAP's events to ours, and back.

use clap_sys::events::*;
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};

use crate::instance::Gesture;
use crate::patch::Id;
use crate::performance::{Event, Expression, Note, Selector, Transport};
use crate::plugin::parameters::{self, numbered};

pub fn value_of(id: Id, position: f32) -> f64 {
    let position = f64::from(position);
    parameters::steps(id).map_or(position, |steps| (position * f64::from(steps)).round())
}

pub fn position_of(id: Id, value: f64) -> f32 {
    (value / f64::from(parameters::steps(id).unwrap_or(1))) as f32
}

pub enum Incoming<'a> {
    Event(Event),
    SysEx(&'a [u8]),
    /// `by_hand` is set where the host says that the user is turning it now.
    Value {
        id: Id,
        position: f32,
        by_hand: bool,
    },
    Modulation {
        id: Id,
        note_id: Option<i32>,
        offset: f32,
    },
    Transport(Transport),
}

pub fn transport(event: &clap_event_transport) -> Transport {
    let has = |flag| event.flags & flag != 0;
    let song = Transport::of_host(
        has(CLAP_TRANSPORT_HAS_TEMPO).then_some(event.tempo),
        has(CLAP_TRANSPORT_IS_PLAYING),
        has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE)
            .then(|| event.song_pos_beats as f64 / CLAP_BEATTIME_FACTOR as f64),
        has(CLAP_TRANSPORT_HAS_SECONDS_TIMELINE)
            .then(|| event.song_pos_seconds as f64 / CLAP_SECTIME_FACTOR as f64),
    );
    let ends = [event.loop_start_beats, event.loop_end_beats]
        .map(|it| it as f64 / CLAP_BEATTIME_FACTOR as f64);
    Transport { cycle: has(CLAP_TRANSPORT_IS_LOOP_ACTIVE).then_some(ends), ..song }
}

/// A negative number matches any note, and one that is too large none.
fn selector(channel: i16, key: i16, id: i32) -> Selector {
    let given = |number: i16| (number >= 0).then_some(number.min(255) as u8);
    Selector { channel: given(channel), key: given(key), id: (id >= 0).then_some(id) }
}

fn note(event: clap_event_note) -> Option<Event> {
    let notes = selector(event.channel, event.key, event.note_id);
    Some(match event.header.type_ {
        CLAP_EVENT_NOTE_ON => Event::NoteOn(Note {
            channel: notes.channel.unwrap_or(0),
            key: notes.key.filter(|&key| key < 128)?,
            id: notes.id,
            velocity: event.velocity as f32,
            ..Note::default()
        }),
        CLAP_EVENT_NOTE_OFF => Event::NoteOff(notes, event.velocity as f32),
        _ => Event::Choke(notes),
    })
}

fn expression(event: clap_event_note_expression) -> Option<Event> {
    let value = event.value as f32;
    let (kind, value) = match event.expression_id {
        CLAP_NOTE_EXPRESSION_VOLUME => (Expression::Volume, value),
        CLAP_NOTE_EXPRESSION_PAN => (Expression::Pan, 2.0 * value - 1.0),
        CLAP_NOTE_EXPRESSION_TUNING => (Expression::Bend, value),
        CLAP_NOTE_EXPRESSION_VIBRATO => (Expression::Wheel, value),
        CLAP_NOTE_EXPRESSION_EXPRESSION => (Expression::Swell, value),
        CLAP_NOTE_EXPRESSION_BRIGHTNESS => (Expression::Timbre, value),
        CLAP_NOTE_EXPRESSION_PRESSURE => (Expression::Pressure, value),
        _ => return None,
    };
    Some(Event::Expression {
        notes: selector(event.channel, event.key, event.note_id),
        kind,
        value,
    })
}

fn value(event: clap_event_param_value) -> Option<Incoming<'static>> {
    let (id, by_hand) = (numbered(event.param_id)?, event.header.flags & CLAP_EVENT_IS_LIVE != 0);
    Some(Incoming::Value { id, position: position_of(id, event.value), by_hand })
}

/// What is meant for some notes, in a way that we do not offer, must not reach all.
fn modulation(event: clap_event_param_mod) -> Option<Incoming<'static>> {
    let (id, notes) =
        (numbered(event.param_id)?, selector(event.channel, event.key, event.note_id));
    let is_offered = match notes.id {
        Some(_) => id.spec().is_continuous() && id.is_per_voice(),
        None => notes.key.is_none(),
    };
    let offset = position_of(id, event.amount);
    is_offered.then_some(Incoming::Modulation { id, note_id: notes.id, offset })
}

/// An event's time, and what it means if we act on it.
///
/// # Safety
/// `event` is null, or an event as long as its header says, whose bytes last for `'a`.
pub unsafe fn read<'a>(event: *const clap_event_header) -> Option<(u32, Incoming<'a>)> {
    /// # Safety
    /// As above, and any bytes are a `T`.
    unsafe fn whole<T>(event: *const clap_event_header, size: u32) -> Option<T> {
        // SAFETY: the caller's promise.
        (size as usize >= size_of::<T>()).then(|| unsafe { event.cast::<T>().read_unaligned() })
    }
    // SAFETY: the caller's promise, and all of CLAP's events are plain numbers and pointers.
    unsafe {
        let header = event.as_ref().filter(|header| header.space_id == CLAP_CORE_EVENT_SPACE_ID)?;
        let size = header.size;
        let incoming = match header.type_ {
            CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE => {
                Incoming::Event(note(whole(event, size)?)?)
            }
            CLAP_EVENT_NOTE_EXPRESSION => Incoming::Event(expression(whole(event, size)?)?),
            CLAP_EVENT_MIDI => {
                Incoming::Event(Event::from_midi(whole::<clap_event_midi>(event, size)?.data)?)
            }
            CLAP_EVENT_MIDI_SYSEX => {
                let event = whole::<clap_event_midi_sysex>(event, size)
                    .filter(|it| !it.buffer.is_null())?;
                Incoming::SysEx(std::slice::from_raw_parts(event.buffer, event.size as usize))
            }
            CLAP_EVENT_PARAM_VALUE => value(whole(event, size)?)?,
            CLAP_EVENT_PARAM_MOD => modulation(whole(event, size)?)?,
            CLAP_EVENT_TRANSPORT => Incoming::Transport(transport(&whole(event, size)?)),
            _ => return None,
        };
        Some((header.time, incoming))
    }
}

/// The host's list of our events. Each method returns whether it had room.
#[derive(Clone, Copy)]
pub struct Outgoing<'a>(pub Option<&'a clap_output_events>);

impl Outgoing<'_> {
    fn push<T>(
        self,
        time: u32,
        kind: u16,
        flags: u32,
        make: impl FnOnce(clap_event_header) -> T,
    ) -> bool {
        let (size, space_id) = (size_of::<T>() as u32, CLAP_CORE_EVENT_SPACE_ID);
        let event = make(clap_event_header { size, time, space_id, type_: kind, flags });
        self.0.is_some_and(|list| {
            // SAFETY: each caller's event starts with the header, and the host copies it.
            list.try_push.is_some_and(|push| unsafe { push(list, (&raw const event).cast()) })
        })
    }

    pub fn value(self, time: u32, id: Id, position: f32, flags: u32) -> bool {
        self.push(time, CLAP_EVENT_PARAM_VALUE, flags, |header| clap_event_param_value {
            header,
            param_id: parameters::number(id),
            cookie: std::ptr::null_mut(),
            note_id: -1,
            port_index: -1,
            channel: -1,
            key: -1,
            value: value_of(id, position),
        })
    }

    pub fn gesture(self, id: Id, gesture: Gesture) -> bool {
        let kind = match gesture {
            Gesture::Begin => CLAP_EVENT_PARAM_GESTURE_BEGIN,
            Gesture::Move(position) => return self.value(0, id, position, CLAP_EVENT_IS_LIVE),
            Gesture::End => CLAP_EVENT_PARAM_GESTURE_END,
        };
        let param_id = parameters::number(id);
        self.push(0, kind, CLAP_EVENT_IS_LIVE, |header| clap_event_param_gesture {
            header,
            param_id,
        })
    }

    pub fn note_end(self, time: u32, note: Note) -> bool {
        note.id == Some(Note::OWN_ID)
            || self.push(time, CLAP_EVENT_NOTE_END, 0, |header| clap_event_note {
                header,
                note_id: note.id.unwrap_or(-1),
                port_index: 0,
                channel: note.channel.into(),
                key: note.key.into(),
                velocity: 0.0,
            })
    }
}
