//! The audio thread's half of an instance. Only `activate` allocates.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::buffers::Buffers;
use super::flags::Flags;
use super::store::{Inboxes, Store};
use super::telemetry::Probe;
use crate::dsp::Machine;
use crate::dsp::simd;
use crate::engine::{Engine, SAMPLE_RATES, voice_limit};
use crate::patch::{COUNT, Id, Master};
use crate::performance::{Banks, Event, Note, ProgramNumber, Transport};
use crate::sound::Programs;
use crate::sound::library::Library;

/// Samples that are rendered at a time.
const CHUNK: usize = 512;

pub struct Processor {
    /// It outlasts deactivation, and is dropped first, as the store keeps its content alive.
    engine: Option<Box<Engine>>,
    store: Arc<Store>,
    inboxes: Inboxes,
    programs: Option<Arc<Programs>>,
    banks: Banks,
    probe: Probe,
    /// What a CLAP host adds to each position, for all notes.
    modulation: [f32; COUNT],
    /// The parameters that MIDI messages have turned.
    turned: Flags,
    tail_in_doubt: bool,
    /// The left, the right and the side-chain.
    scratch: Box<[[f32; CHUNK]; 3]>,
}

impl Processor {
    pub(super) fn new(store: Arc<Store>, inboxes: Inboxes, probe: Probe) -> Self {
        Self {
            engine: None,
            store,
            inboxes,
            programs: None,
            banks: Banks::default(),
            probe,
            modulation: [0.0; COUNT],
            turned: Flags::default(),
            tail_in_doubt: true,
            scratch: Box::new([[0.0; CHUNK]; 3]),
        }
    }

    /// Gets ready to play. Returns whether the rate is one that we can.
    pub fn activate(&mut self, rate: f32) -> bool {
        if !SAMPLE_RATES.contains(&rate) {
            return false;
        }
        if self.engine.as_ref().is_none_or(|engine| engine.rate() != rate) {
            self.store.set_rate(rate);
            let machine = Machine { isa: simd::chosen_isa(), rate };
            let mut engine =
                Box::new(Engine::new(machine, &self.store.values.patch(), self.store.content()));
            self.engine.iter().for_each(|old| engine.take_channels(old));
            self.store.mts_esp.iter().for_each(|client| engine.set_tuning_master(client.clone()));
            self.engine = Some(engine);
        }
        self.store.open_programs(&Library::users());
        Id::all().for_each(|id| self.follow(id));
        self.take_changes();
        self.update_tail();
        true
    }

    /// Stops all sound at once. Volume, pan and bend ranges stay, as hosts do not send them again.
    pub fn reset(&mut self) {
        self.engine.iter_mut().for_each(|engine| engine.reset());
        for channel in 0..16 {
            self.store.received.follow(Event::Controller { channel, number: 121, value: 0.0 });
        }
    }

    pub fn is_idle(&self) -> bool {
        self.engine.as_ref().is_none_or(|engine| engine.is_idle())
    }

    /// How many notes can sound at once.
    pub fn voice_limit(&self) -> usize {
        self.engine.as_ref().map_or(0, |engine| voice_limit(engine.patch()))
    }

    /// Lets the shared LFOs run on over samples that the host left out while we were silent.
    pub fn sleep_through(&mut self, samples: u64) {
        self.engine.iter_mut().for_each(|engine| engine.sleep_through(samples));
    }

    /// Plays a block. `events` gives it the host's events in order, and takes what it has to tell.
    pub fn process(&mut self, buffers: &mut Buffers, events: impl FnOnce(&mut Block)) {
        let play = || {
            self.take_changes();
            let mut block = Block { processor: self, buffers, done: 0 };
            while let Some(event) = block.processor.probe.next_event() {
                block.handle(event);
            }
            events(&mut block);
            block.finish();
            self.update_tail();
        };
        // SAFETY: flushing changes only numbers under 1e-37, which nothing here tells from zero.
        let outcome =
            unsafe { no_denormals::no_denormals(|| catch_unwind(AssertUnwindSafe(play))) };
        // No panic is known, but one must not end the host.
        if outcome.is_err() {
            buffers.silence();
            self.reset();
        }
    }

    /// Gives the engine a parameter's position, with the host's modulation.
    fn follow(&mut self, id: Id) {
        self.steer(id, self.store.values.position(id));
    }

    fn steer(&mut self, id: Id, position: f32) {
        if let Some(engine) = &mut self.engine {
            engine.set_position(id, position.clamp(0.0, 1.0) + self.modulation[id.index()]);
        }
        self.tail_in_doubt = true;
    }

    fn take_changes(&mut self) {
        let Some(engine) = &mut self.engine else { return };
        let store = &*self.store;
        engine.set_live_colour(store.live_colour());
        self.programs = self.inboxes.programs.receive().or(self.programs.take());
        if store.values.is_in_batch() {
            return;
        }
        store.values.take_changes(|id| {
            engine.set_position(id, store.values.position(id) + self.modulation[id.index()]);
            self.tail_in_doubt = true;
        });
        if let Some(content) = self.inboxes.content.receive() {
            engine.set_content(content);
            self.tail_in_doubt = true;
        }
    }

    fn change_program(&mut self, number: ProgramNumber) {
        let Some(engine) = &mut self.engine else { return };
        let program = self.programs.as_ref().and_then(|programs| programs.get(number));
        let Some(program) = program.filter(|_| engine.patch().is_on(Master::ProgramChange)) else {
            return;
        };
        for (id, position) in program.positions() {
            if self.store.values.position(id) != position {
                self.store.values.show(id, position);
                self.turned.raise(id);
            }
            engine.set_position(id, position + self.modulation[id.index()]);
        }
        // Content that is still on its way belongs to the sound before.
        self.inboxes.content.receive();
        engine.set_content(program.content.clone());
        self.store.note_program(number);
        self.tail_in_doubt = true;
    }

    fn update_tail(&mut self) {
        if let (Some(engine), true) = (&self.engine, std::mem::take(&mut self.tail_in_doubt)) {
            self.store.tail.store(engine.tail(), Relaxed);
        }
    }
}

/// A block that is being played. Events act at the sample that it has been played up to.
pub struct Block<'a, 'b> {
    processor: &'a mut Processor,
    buffers: &'a mut Buffers<'b>,
    done: usize,
}

impl Block<'_, '_> {
    /// The time of the last sample, at which late events count as having come.
    pub fn last_sample(&self) -> u32 {
        self.buffers.len().saturating_sub(1) as u32
    }

    /// Plays up to an event's sample.
    pub fn play_until(&mut self, time: u32) {
        self.play(time.min(self.last_sample()) as usize);
    }

    /// Plays the rest.
    pub fn finish(&mut self) {
        self.play(self.buffers.len());
    }

    fn play(&mut self, until: usize) {
        let Processor { engine, store, probe, scratch, .. } = self.processor;
        let Some(engine) = engine else { return self.buffers.silence() };
        while self.done < until {
            let len = CHUNK.min(until - self.done);
            let [left, right, mono] = scratch.each_mut().map(|channel| &mut channel[..len]);
            let input = if engine.hears_input() { self.buffers.read(self.done, mono) } else { &[] };
            engine.process([left, right], input);
            self.buffers.write(self.done, [left, right]);
            if probe.report(engine, [left, right]) {
                store.repaint.raise();
            }
            self.done += len;
        }
    }

    pub fn set_transport(&mut self, transport: Transport) {
        let processor = &mut *self.processor;
        let tempo = transport.tempo.to_bits();
        processor.tail_in_doubt |= processor.store.tempo.swap(tempo, Relaxed) != tempo;
        processor.engine.iter_mut().for_each(|engine| engine.set_transport(transport));
    }

    /// Takes a parameter's position from the host.
    pub fn automate(&mut self, id: Id, position: f32) {
        let store = &self.processor.store;
        if store.accepts(id, position) {
            store.values.show(id, position);
            self.processor.steer(id, position);
        }
    }

    /// Sets what the host adds to a parameter's position, for all notes or for one. The offset for
    /// one note already includes that for all.
    pub fn modulate(&mut self, id: Id, note_id: Option<i32>, offset: f32) {
        let shared = &mut self.processor.modulation[id.index()];
        if let Some(note_id) = note_id {
            let offset = offset - *shared;
            self.handle(Event::Modulation { note_id, target: id, offset });
        } else if offset.is_finite() {
            *shared = offset;
            self.processor.follow(id);
        }
    }

    pub fn handle(&mut self, event: Event) {
        let processor = &mut *self.processor;
        if let Some(number) = processor.banks.follow(event) {
            processor.change_program(number);
        }
        let Some(engine) = &processor.engine else { return };
        let store = &processor.store;
        store.received.follow(event);
        if let Event::Controller { number, value, .. } = event {
            let was_learning = store.controllers.learning().is_some();
            let target = store.controllers.target(number, engine.patch().is_on(Master::MidiMap));
            if let Some(id) = target.filter(|_| value.is_finite()) {
                if was_learning {
                    store.note_edit();
                }
                store.values.show(id, value);
                store.repaint.raise();
                processor.turned.raise(id);
                processor.steer(id, value);
            }
        }
        let Some(engine) = &mut processor.engine else { return };
        // A controller can announce that it is an MPE one.
        let mpe = engine.patch().position(Master::Mpe);
        engine.handle(event);
        if engine.patch().position(Master::Mpe) != mpe {
            processor.store.values.show(Master::Mpe.into(), 1.0 - mpe);
            processor.store.repaint.raise();
            processor.turned.raise(Master::Mpe.into());
        }
    }

    pub fn sysex(&mut self, message: &[u8]) {
        self.processor.engine.iter_mut().for_each(|engine| engine.sysex(message));
    }

    /// Hands over each parameter that a MIDI message has turned, with its position.
    pub fn turned(&mut self, mut tell: impl FnMut(Id, f32)) {
        self.processor.turned.take_all(|id| tell(id, self.processor.store.values.position(id)));
    }

    /// Hands over the notes that have ended. Call it at least every [`Engine::UNTOLD_NOTES`] notes.
    pub fn ended_notes(&mut self, tell: impl FnMut(Note)) {
        if let Some(engine) = &mut self.processor.engine {
            engine.ended_notes(tell);
        }
    }
}
