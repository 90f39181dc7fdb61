//! How events reach the arpeggiator, the keyboard and the voices.

use super::Engine;
use super::arpeggiator::{Arpeggiator, Score};
use super::layer::Layer;
use super::notes::{Keyboard, Stage};
use crate::dsp::BLOCK;
use crate::patch::{Master, VoiceMode};
use crate::performance::{Event, Note, Transport};

impl Engine {
    /// Where the song stands at the next sample.
    pub fn set_transport(&mut self, transport: Transport) {
        let tempo = self.clocks.tempo();
        self.clocks.set_transport(transport, self.machine, self.cursor);
        self.arpeggiator.set_transport(transport, self.now());
        self.has_new_tempo |= self.clocks.tempo() != tempo;
    }

    /// Acts on an event at the next sample.
    pub fn handle(&mut self, mut event: Event) {
        self.voices_told = None;
        if let Event::NoteOn(note) = &mut event {
            if self.ledger.is_full() {
                self.ended_notes(drop);
                self.voices_told = None;
            }
            self.ledger.enter(note);
        }
        self.get_ready(matches!(event, Event::NoteOn(_)));
        if let Event::Modulation { target, .. } = event {
            self.topology_in_doubt |= self.matrix.host(target, self.controls.now());
        }
        let was_mpe = self.keyboard.channels.is_mpe();
        let silences = self.on_stage(|arpeggiator, score, keyboard, stage| {
            !arpeggiator.handle(event, score.now, keyboard, stage) && keyboard.handle(event, stage)
        });
        if silences && !self.is_silent() {
            self.sound_off.begin();
        }
        if self.keyboard.channels.is_mpe() != was_mpe {
            self.controls.set(Master::Mpe.into(), f32::from(!was_mpe));
        }
    }

    /// Acts on a system-exclusive message at the next sample.
    pub fn sysex(&mut self, message: &[u8]) {
        self.keyboard.sysex(message, &mut self.layers[0].voices);
    }

    /// The number of the next sample.
    fn now(&self) -> u64 {
        self.blocks * BLOCK as u64 + self.cursor as u64
    }

    /// Brings up to date what an event finds.
    fn get_ready(&mut self, starts_notes: bool) {
        if starts_notes {
            self.finish_sound_off();
            self.follow_tuning_master();
        }
        if self.layers[0].voices.is_empty() || self.cursor == 0 {
            self.update_switches();
        }
        if self.is_silent() && !std::sync::Arc::ptr_eq(&self.content, &self.layers[0].content) {
            self.update_topology();
        }
    }

    /// Lets the arpeggiator do what is due. Returns the samples until it has more to do.
    pub(super) fn arpeggiate(&mut self) -> u64 {
        let wait = |engine: &Self| engine.arpeggiator.wait(engine.controls.target(), engine.now());
        if let samples @ 1.. = wait(self) {
            return samples;
        }
        self.voices_told = None;
        self.get_ready(!self.arpeggiator.is_idle());
        self.matrix.evaluate(self.controls.now());
        self.on_stage(Arpeggiator::run);
        wait(self).max(1)
    }

    pub(super) fn on_stage<T>(
        &mut self,
        play: impl FnOnce(&mut Arpeggiator, Score, &mut Keyboard, &mut Stage) -> T,
    ) -> T {
        let score =
            Score { pattern: &self.content.pattern, live: &self.matrix.live, now: self.now() };
        let Layer { voices, content, .. } = &mut self.layers[0];
        voices.seek(self.cursor);
        let seconds = score.now as f64 / f64::from(self.machine.rate);
        let stage = &mut Stage { voices, patch: self.controls.target(), content, seconds };
        play(&mut self.arpeggiator, score, &mut self.keyboard, stage)
    }

    pub(super) fn follow_tuning_master(&mut self) {
        if self.keyboard.retuning.poll(self.controls.target().is_on(Master::MtsEsp)) {
            self.keyboard.retune(&mut self.layers[0].voices);
        }
    }

    /// Plays the rest of an "all sound off" ahead of time, so that a new note finds all afresh.
    fn finish_sound_off(&mut self) {
        if !self.sound_off.is_fading() {
            return;
        }
        let now = (self.clocks.clone(), self.input, self.cursor, self.blocks);
        while self.sound_off.is_fading() {
            let mut buffers = [[0.0; BLOCK]; 2];
            let [left, right] = buffers.each_mut().map(|buffer| &mut buffer[self.cursor..]);
            self.render([left, right], &[]);
            self.sound_off.keep([left, right]);
        }
        self.sound_off.play_kept();
        (self.clocks, self.input, self.cursor, self.blocks) = now;
    }

    /// Hands over each note that has ended since the last call. A key that the arpeggiator
    /// plays from has not, nor in mono one that is down, as the voice may return to it.
    pub fn ended_notes(&mut self, tell: impl FnMut(Note)) {
        let voices = &self.layers[0].voices;
        let count = voices.slots().len();
        if self.voices_told.replace(count) != Some(count) {
            let mono = self.patch().choice::<VoiceMode>(Master::VoiceMode) != VoiceMode::Poly;
            let waiting = self.keyboard.held.iter().filter(|note| mono && !note.is_switch);
            let living = voices.iter().map(|voice| &voice.note).chain(waiting);
            self.ledger.close(living.chain(self.arpeggiator.keys()), tell);
        }
    }
}
