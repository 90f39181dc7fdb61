//! Turns keys and pedals into the starts and ends of voices.

use arrayvec::ArrayVec;

use super::channels::{Channels, Expressions};
use super::voice::{Pool, Voice, key_pitch};
use super::{Content, Event, Note};
use crate::patch::{Master, Patch, VoiceMode};

pub fn voice_limit(patch: &Patch) -> usize {
    if patch.choice::<VoiceMode>(Master::VoiceMode) == VoiceMode::Poly {
        patch.count(Master::Polyphony)
    } else {
        1
    }
}

#[derive(Default)]
pub struct Keyboard {
    pub channels: Channels,
    /// The keys that are down, oldest first.
    pub held: ArrayVec<Note, 256>,
    sostenuto: [bool; 16],
    /// Where the next glide starts, on the MIDI scale.
    last_pitch: Option<f32>,
    /// Notes started so far.
    count: u64,
}

impl Keyboard {
    /// Lifts every key and pedal, and centres the wheels.
    pub fn reset(&mut self) {
        self.channels.reset();
        *self = Self { channels: std::mem::take(&mut self.channels), ..Self::default() };
    }

    /// Takes the patch's settings for MIDI.
    pub fn follow(&mut self, patch: &Patch, voices: &mut Pool) {
        if self.channels.configure(patch.is_on(Master::Mpe), patch[Master::BendRange]) {
            voices.iter_mut().for_each(|voice| voice.own = Expressions::default());
            self.release_unheld(voices);
        }
    }

    /// Returns whether the event calls for silence from the effects too.
    pub fn handle(
        &mut self,
        event: Event,
        voices: &mut Pool,
        patch: &Patch,
        content: &Content,
    ) -> bool {
        let Some(event) = event.sanitised() else { return false };
        match event {
            Event::NoteOn(note) => self.press(note, voices, patch, content),
            Event::NoteOff(notes) => {
                self.lift(|_, note| notes.matches(note), voices, patch, content)
            }
            Event::Choke(notes) => self.choke(|_, note| notes.matches(note), voices),
            Event::Controller { channel, number: 120, .. } => {
                self.choke(|channels, note| channels.reaches(channel, note.channel), voices);
                return voices.iter().all(Voice::is_leaving);
            }
            // The four mode messages also mean "all notes off".
            Event::Controller { channel, number: 123..=127, .. } => {
                self.lift(
                    |channels, note| channels.reaches(channel, note.channel),
                    voices,
                    patch,
                    content,
                );
            }
            Event::Controller { channel, number, value } => {
                self.channels.control(channel, number, value);
                if matches!(number, 66 | 121) {
                    self.set_sostenuto(channel, number == 66 && value >= 0.5, voices);
                }
                if matches!(number, 64 | 66 | 121) {
                    self.release_unheld(voices);
                }
                self.share(channel, voices);
            }
            Event::Pressure { channel, value } => {
                self.channels.press(channel, value);
                self.share(channel, voices);
            }
            Event::Bend { channel, value } => {
                self.channels.bend(channel, value);
                self.share(channel, voices);
            }
            Event::Expression { notes, kind, value } => {
                voices
                    .iter_mut()
                    .filter(|voice| notes.matches(&voice.note))
                    .for_each(|voice| voice.own[kind] = value);
            }
            Event::Modulation { note_id, target, offset } => {
                let named = voices.iter_mut().filter(|voice| voice.note.id == Some(note_id));
                named.for_each(|voice| voice.modulators.set_offset(target, offset));
            }
            Event::Panic => {
                self.choke(|_, _| true, voices);
                self.channels.clear();
                self.reset();
                return true;
            }
        }
        false
    }

    fn press(&mut self, note: Note, voices: &mut Pool, patch: &Patch, content: &Content) {
        if key_pitch(note.key, patch, content).is_none() {
            return;
        }
        if self.held.is_full() {
            self.held.remove(0);
        }
        self.held.push(note);
        self.sound(note, voices, patch, content);
    }

    fn sound(&mut self, note: Note, voices: &mut Pool, patch: &Patch, content: &Content) {
        let mode: VoiceMode = patch.choice(Master::VoiceMode);
        let pitch = key_pitch(note.key, patch, content);
        let glided =
            voices.newest().filter(|_| mode != VoiceMode::Poly).map(|voice| voice.glide_offset());
        let last_pitch = std::mem::replace(&mut self.last_pitch, pitch);
        let glide =
            last_pitch.zip(pitch).map_or(0.0, |(from, to)| from - to + glided.unwrap_or(0.0));

        let own = self.channels.own(note.channel);
        if let Some(voice) =
            voices.newest_mut().filter(|voice| mode == VoiceMode::Legato && voice.key_down)
        {
            return voice.slide_to(note, glide, own);
        }
        voices.make_room(voice_limit(patch));
        self.count += 1;
        voices.start(note, self.count, if mode == VoiceMode::Legato { 0.0 } else { glide }, own);
    }

    fn lift(
        &mut self,
        picks: impl Fn(&Channels, &Note) -> bool,
        voices: &mut Pool,
        patch: &Patch,
        content: &Content,
    ) {
        self.held.retain(|note| !picks(&self.channels, note));
        let sounding_key_lifted = voices
            .newest()
            .is_some_and(|voice| voice.key_down && picks(&self.channels, &voice.note));
        if let Some(&note) = self.held.last()
            && sounding_key_lifted
            && patch.choice::<VoiceMode>(Master::VoiceMode) != VoiceMode::Poly
        {
            self.sound(note, voices, patch, content);
        }
        voices
            .iter_mut()
            .filter(|voice| picks(&self.channels, &voice.note))
            .for_each(|voice| voice.key_down = false);
        self.release_unheld(voices);
    }

    fn choke(&mut self, picks: impl Fn(&Channels, &Note) -> bool, voices: &mut Pool) {
        self.held.retain(|note| !picks(&self.channels, note));
        voices.dismiss(|voice| picks(&self.channels, &voice.note));
    }

    /// The sostenuto pedal catches the keys that are down as it is pressed.
    fn set_sostenuto(&mut self, channel: u8, down: bool, voices: &mut Pool) {
        if std::mem::replace(&mut self.sostenuto[usize::from(channel & 15)], down) != down {
            let reached = voices
                .iter_mut()
                .filter(|voice| self.channels.reaches(channel, voice.note.channel));
            reached.for_each(|voice| voice.caught = down && voice.key_down);
        }
    }

    fn release_unheld(&self, voices: &mut Pool) {
        voices.release(|voice| {
            // Legato or a switch of MPE may have taken a note away from the pedal that caught it.
            let holds = |(pedal, &down): (u8, &bool)| {
                down && self.channels.reaches(pedal, voice.note.channel)
            };
            let caught = voice.caught && (0..16).zip(&self.sostenuto).any(holds);
            !voice.key_down && !caught && !self.channels.sustains(voice.note.channel)
        });
    }

    /// Passes an MPE member's controllers to its note. A released note keeps what it had, as the
    /// channel may already belong to the next.
    fn share(&self, channel: u8, voices: &mut Pool) {
        if self.channels.is_member(channel) {
            let playing =
                voices.iter_mut().filter(|voice| voice.key_down && voice.note.channel == channel);
            playing.for_each(|voice| voice.own = self.channels.own(channel));
        }
    }
}
