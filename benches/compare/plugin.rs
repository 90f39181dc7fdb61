//! The built CLAP with notes held.

use clack_host::events::event_types::{MidiEvent, NoteEndEvent};
use clack_host::prelude::EventBuffer;
use sequency::Sound;

use crate::cpu_time;
use crate::support::clap::{Host, built};
use crate::support::*;

/// The channel and key of each of up to 128 notes from C2 to D#7. Channel 1 is bent up a quarter tone.
pub fn notes(count: usize) -> impl Iterator<Item = (u8, u8)> {
    (0..count)
        .map(move |index| (index * 128 + 64) / count)
        .map(|place| ((place % 2) as u8, 36 + (place / 2) as u8))
}

pub const QUARTER_TONE: u16 = 8192 + 2048;

pub fn note_events(count: usize, status: u8) -> EventBuffer {
    let mut events = EventBuffer::new();
    events.push(&MidiEvent::new(0, 0, [0xe1, 0, (QUARTER_TONE >> 7) as u8]));
    notes(count).for_each(|(channel, key)| {
        events.push(&MidiEvent::new(0, 0, [status | channel, key, 64 + key % 64]))
    });
    events
}

/// All sound off, on both channels.
pub fn silence() -> EventBuffer {
    let mut events = EventBuffer::new();
    (0..2).for_each(|channel| events.push(&MidiEvent::new(0, 0, [0xb0 | channel, 120, 0])));
    events
}

pub struct Plugin {
    pub host: Host,
    voices: usize,
    buffers: [Vec<f32>; 2],
}

impl Plugin {
    pub fn holding(sound: &Sound, voices: usize) -> Self {
        let mut plugin = Self {
            host: Host::new(&built(), RATE),
            voices,
            buffers: [vec![0.0; 512], vec![0.0; 512]],
        };
        plugin.host.load_sound(sound);
        plugin.block(&note_events(voices, 0x90), 64);
        plugin.cost(0.5);
        plugin
    }

    /// Starts every note anew, so that its envelopes move, with the wheels half-way up.
    pub fn restrike(&mut self) {
        let mut events = EventBuffer::new();
        for channel in 0..2 {
            [[120, 0], [1, 64]].into_iter().for_each(|[number, value]| {
                events.push(&MidiEvent::new(0, 0, [0xb0 | channel, number, value]))
            });
        }
        self.block(&events, 512);
        self.block(&note_events(self.voices, 0x90), 512);
    }

    pub fn block(&mut self, events: &EventBuffer, len: usize) {
        self.host.audio().process(
            events,
            None,
            self.buffers.each_mut().map(|buffer| &mut buffer[..len]),
        );
    }

    /// The part of a core that blocks of `len` take, each with the next of `events`.
    pub fn cost_with(&mut self, seconds: f64, len: usize, events: &[EventBuffer]) -> f64 {
        let blocks = (seconds * RATE) as usize / len;
        cpu_time(|| events.iter().cycle().take(blocks).for_each(|events| self.block(events, len)))
            / ((blocks * len) as f64 / RATE)
    }

    pub fn cost(&mut self, seconds: f64) -> f64 {
        self.cost_with(seconds, 512, &[EventBuffer::new()])
    }

    /// Checks that it is sounding, and that every voice was still there to be ended.
    pub fn check_voices(mut self) {
        assert!(peak(&self.host.run(&[], 8192).left) > 1e-4);
        self.block(&silence(), 512);
        assert_eq!(
            self.host
                .audio()
                .output_events
                .iter()
                .filter(|event| event.as_event::<NoteEndEvent>().is_some())
                .count(),
            self.voices
        );
    }
}
