//! Turns keys and pedals into the starts and ends of voices.

use std::collections::VecDeque;

use super::triggers::{self, History, Stroke};
use super::tuning::{Retuned, Retuning, key_pitch};
use super::voice::{Pool, Voice};
use crate::content::{Content, Trigger};
use crate::generator::Material;
use crate::patch::{Master, Patch, Src, VoiceMode};
use crate::performance::{Channels, Event, Expressions, Hits, Note};

pub fn voice_limit(patch: &Patch) -> usize {
    if patch.choice::<VoiceMode>(Master::VoiceMode) == VoiceMode::Poly {
        patch.count(Master::Polyphony)
    } else {
        1
    }
}

/// What notes are played on.
pub struct Stage<'a> {
    pub voices: &'a mut Pool,
    pub patch: &'a Patch,
    /// The one that the voices play.
    pub content: &'a Content,
    pub seconds: f64,
}

pub struct Keyboard {
    pub channels: Channels,
    pub retuning: Retuning,
    pub history: History,
    /// The keys that are down, oldest first.
    pub held: VecDeque<Note>,
    sostenuto: [bool; 16],
    /// Where the next glide starts, on the MIDI scale.
    last_pitch: Option<f32>,
    /// Notes started so far.
    count: u64,
}

impl Keyboard {
    /// With one more key down, the oldest is forgotten.
    const MOST_HELD: usize = 256;

    pub fn new() -> Self {
        Self {
            channels: Channels::default(),
            retuning: Retuning::default(),
            history: History::default(),
            held: VecDeque::with_capacity(Self::MOST_HELD),
            sostenuto: [false; 16],
            last_pitch: None,
            count: 0,
        }
    }

    /// Lifts every key and pedal, and centres the wheels.
    pub fn reset(&mut self) {
        self.channels.reset();
        self.history.restart();
        self.held.clear();
        (self.sostenuto, self.last_pitch, self.count) = Default::default();
    }

    pub fn keys_down(&self) -> u128 {
        self.held.iter().fold(0, |keys, note| keys | 1 << note.key)
    }

    /// Takes the patch's settings for MIDI.
    pub fn follow(&mut self, stage: &mut Stage) {
        if self.channels.configure(stage.patch.is_on(Master::Mpe), stage.patch[Master::BendRange]) {
            self.follow_zones(stage);
        }
    }

    fn follow_zones(&self, stage: &mut Stage) {
        stage.voices.iter_mut().for_each(|voice| voice.own = Expressions::default());
        self.release_unheld(stage);
    }

    /// Returns whether the event calls for silence from the effects too.
    pub fn handle(&mut self, event: Event, stage: &mut Stage) -> bool {
        let Some(event) = event.sanitised() else { return false };
        let voices = &mut *stage.voices;
        match event {
            Event::NoteOn(note) => self.press(Note { seconds: stage.seconds, ..note }, stage),
            Event::NoteOff(notes, speed) => {
                let spared = notes.spares(self.held.iter(), stage.seconds);
                self.lift(
                    |_, note| notes.matches(note) && Some(note.serial) != spared,
                    speed,
                    stage,
                )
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
                    Note::USUAL_RELEASE,
                    stage,
                );
            }
            Event::Controller { channel, number, value } => {
                if self.channels.control(channel, number, value) {
                    self.follow_zones(stage);
                }
                if matches!(number, 66 | 121) {
                    self.set_sostenuto(channel, number == 66 && value >= 0.5, stage.voices);
                }
                if matches!(number, 64 | 66 | 121) {
                    self.release_unheld(stage);
                }
                self.share(channel, stage.voices);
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
                named.for_each(|voice| voice.set_offset(target, offset));
            }
            Event::Program { .. } => {}
            Event::Panic => {
                self.choke(|_, _| true, voices);
                self.channels.clear();
                self.retuning.clear();
                self.reset();
                return true;
            }
        }
        false
    }

    pub fn sysex(&mut self, message: &[u8], voices: &mut Pool) {
        match self.retuning.receive(message) {
            Some(Retuned::AllNotes) => self.retune(voices),
            Some(Retuned::Fine(semitones)) => self.channels.tune_all(0, semitones),
            Some(Retuned::Coarse(semitones)) => self.channels.tune_all(1, semitones),
            Some(Retuned::NewNotes) | None => {}
        }
    }

    pub fn retune(&self, voices: &mut Pool) {
        let pitch = |note: Note| self.retuning.pitch(note.channel, note.key);
        voices.iter_mut().for_each(|voice| voice.retune(pitch(voice.note)));
    }

    pub fn pitch(&self, note: &Note, stage: &Stage) -> Option<f32> {
        let retuned = self.retuning.pitch(note.channel, note.key);
        retuned.or_else(|| key_pitch(note.key, stage.patch, stage.content))
    }

    fn stroke<'a>(&'a self, note: &'a Note, number: u64) -> Stroke<'a> {
        let (history, channels) = (&self.history, &self.channels);
        Stroke { note, number, history, channels, held: &self.held }
    }

    fn hits(&self, note: &Note, number: u64, content: &Content) -> [Hits; 2] {
        let stroke = self.stroke(note, number);
        content.sources.each_ref().map(|source| stroke.start(source.zones()))
    }

    /// Finds the voices' zones again in each source where `content` has others than `old`.
    pub fn follow_content(&self, voices: &mut Pool, old: &Content, content: &Content) {
        for (source, (old, new)) in old.sources.iter().zip(&content.sources).enumerate() {
            for voice in voices.iter_mut().filter(|_| !std::ptr::eq(old.zones(), new.zones())) {
                let hits = &mut voice.hits[source];
                *hits = self.stroke(&voice.note, voice.number).start(new.zones());
                hits.awaits_key_up &= voice.key_down;
                hits.awaits_release &= !voice.released;
            }
        }
    }

    fn is_key_switch(&self, note: &Note, stage: &Stage) -> bool {
        (0..Src::COPIES).any(|source| {
            let zones = stage.content.sources[source].zones();
            zones.watched_keys >> note.key & 1 == 1
                && zones.candidates(note.key, note.velocity).is_empty()
                && stage.patch.is_on(Src::On.of(source))
                && stage.patch.generator(source).descriptor().material == Material::Zones
        })
    }

    /// Whether a key is tuned and is no switch.
    pub fn is_playable(&self, note: &Note, stage: &Stage) -> bool {
        !self.is_key_switch(note, stage)
            && !self.retuning.filters(note)
            && self.pitch(note, stage).is_some()
    }

    pub fn press(&mut self, mut note: Note, stage: &mut Stage) {
        note.is_switch = self.is_key_switch(&note, stage);
        if !note.is_switch && !self.is_playable(&note, stage) {
            return;
        }
        if self.held.len() == Self::MOST_HELD {
            self.held.pop_front();
        }
        self.held.push_back(note);
        self.history.strike(note.key);
        if !note.is_switch {
            self.sound(note, stage);
        }
    }

    fn sound(&mut self, note: Note, stage: &mut Stage) {
        let mode: VoiceMode = stage.patch.choice(Master::VoiceMode);
        let pitch = self.pitch(&note, stage);
        let voices = &mut *stage.voices;
        let glided =
            voices.newest().filter(|_| mode != VoiceMode::Poly).map(|voice| voice.glide_offset());
        let last_pitch = std::mem::replace(&mut self.last_pitch, pitch);
        let glide =
            last_pitch.zip(pitch).map_or(0.0, |(from, to)| from - to + glided.unwrap_or(0.0));

        let (own, retuned) =
            (self.channels.own(note.channel), self.retuning.pitch(note.channel, note.key));
        if let Some(voice) =
            voices.newest_mut().filter(|voice| mode == VoiceMode::Legato && voice.can_slide())
        {
            voice.slide_to(note, glide, own);
            voice.retune(retuned);
            // On a key that has no zone, the last one is stretched.
            let hits = self.hits(&voice.note, voice.number, stage.content);
            let found = voice.hits.iter_mut().zip(hits).filter(|(_, new)| !new.list.is_empty());
            return found.for_each(|(old, new)| *old = new);
        }
        self.count += 1;
        let hits = self.hits(&note, self.count, stage.content);
        for (source, hits) in hits.iter().enumerate() {
            let zones = stage.content.sources[source].zones();
            if zones.has_chokes {
                triggers::choke(&hits.list, &note, source, zones, voices);
            }
        }
        voices.make_room(voice_limit(stage.patch));
        let glide = if mode == VoiceMode::Legato { 0.0 } else { glide };
        if let Some(voice) = voices.start(note, self.count, glide, own) {
            voice.hits = hits;
            voice.retune(retuned);
        }
    }

    pub fn lift(
        &mut self,
        picks: impl Fn(&Channels, &Note) -> bool,
        speed: f32,
        stage: &mut Stage,
    ) {
        self.held.retain(|note| !picks(&self.channels, note));
        let sounding_key_lifted = (stage.voices.newest())
            .is_some_and(|voice| voice.key_down && picks(&self.channels, &voice.note));
        if let Some(&note) = self.held.iter().rfind(|note| !note.is_switch)
            && sounding_key_lifted
            && stage.patch.choice::<VoiceMode>(Master::VoiceMode) != VoiceMode::Poly
        {
            self.sound(note, stage);
        }
        (stage.voices.iter_mut())
            .filter(|voice| voice.key_down && picks(&self.channels, &voice.note))
            .for_each(|voice| voice.lift(speed));
        self.release_unheld(stage);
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

    fn release_unheld(&self, stage: &mut Stage) {
        stage.voices.release(|voice| {
            // Legato or a switch of MPE may have taken a note away from the pedal that caught it.
            let holds = |(pedal, &down): (u8, &bool)| {
                down && self.channels.reaches(pedal, voice.note.channel)
            };
            let caught = voice.caught && (0..16).zip(&self.sostenuto).any(holds);
            // The pedals hold the arpeggiator's keys, not its notes.
            let is_pedalled =
                voice.note.arpeggio == 0 && (caught || self.channels.sustains(voice.note.channel));
            !voice.key_down && !is_pedalled
        });
        (0..Src::COPIES).for_each(|source| self.start_release_samples(source, stage));
    }

    fn start_release_samples(&self, source: usize, stage: &mut Stage) {
        let (zones, voices) = (stage.content.sources[source].zones(), &mut *stage.voices);
        for index in (0..voices.slots().len()).filter(|_| zones.release_keys != 0) {
            let voice = voices.at(voices.slots()[index]);
            let (note, is_leaving, hits) =
                (voice.note, voice.is_leaving(), &mut voice.hits[source]);
            let key_up = !voice.key_down && std::mem::take(&mut hits.awaits_key_up);
            let release = voice.released && std::mem::take(&mut hits.awaits_release);
            if (key_up || release) && !is_leaving {
                let wanted = |trigger| {
                    (trigger == Trigger::KeyUp && key_up)
                        || (trigger == Trigger::Release && release)
                };
                let before = hits.list.len();
                self.stroke(&note, voice.number).add(zones, wanted, hits);
                let (earlier, new) = hits.list.split_at_mut(before);
                triggers::choke_by_group(new, earlier, zones);
                triggers::choke(&hits.list.clone()[before..], &note, source, zones, voices);
            }
        }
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
