//! The sound engine: it takes a [`Patch`], [`Content`] and [`Event`]s, and makes audio.
//!
//! Control values change on a grid of [`BLOCK`] samples that ignores the host's blocks. Voices
//! render a whole block ahead. A note that starts inside a block renders the rest of it, and the
//! amplifiers are simply run again, so notes land on their sample with no latency.
//!
//! Nothing here allocates or frees after [`Engine::new`].

mod arpeggiator;
mod bus;
mod bypass;
mod events;
mod filters;
mod layer;
mod ledger;
mod modulation;
mod noise;
mod notes;
mod oversampling;
mod rack;
mod shaper;
mod smoothing;
mod snapshot;
mod sound_off;
mod sources;
mod sub;
mod tail;
mod topology;
mod triggers;
mod tuning;
mod voice;

use std::sync::{Arc, LazyLock};

pub use arpeggiator::counted;
pub use notes::voice_limit;
pub use snapshot::Snapshot;
pub use tail::tail;
pub use tuning::{TuningMaster, key_pitch};

use crate::content::{self, Content};
use crate::dsp::{BLOCK, Frame, Machine, fir, gate, halfband, sinc};
use crate::effect;
use crate::patch::{Id, Master, Modulator, Patch, Src, VoiceMode};
use crate::performance::Clocks;
use crate::wavetable::bank::BANK;
use arpeggiator::Arpeggiator;
use bus::Bus;
use layer::Layer;
use ledger::Ledger;
use modulation::{Matrix, section};
use notes::Keyboard;
use smoothing::Smoother;
use sound_off::SoundOff;
use sources::Buffers;
use topology::Topology;
use voice::Shared;

pub const SAMPLE_RATES: std::ops::RangeInclusive<f32> = 1000.0..=768_000.0;

pub struct Engine {
    machine: Machine,
    controls: Smoother,
    content: Arc<Content>,
    /// Whether the voices may need another topology.
    topology_in_doubt: bool,
    matrix: Matrix,
    clocks: Clocks,
    has_new_tempo: bool,
    arpeggiator: Box<Arpeggiator>,
    keyboard: Keyboard,
    ledger: Ledger,
    /// How many voices there were when the ledger was last closed, unless an event has come since.
    voices_told: Option<usize>,
    /// The voices, and while a switch is being crossfaded their copies on the old topology.
    layers: [Layer; 2],
    buffers: Box<Buffers>,
    bus: Bus,
    sound_off: SoundOff,
    /// The side-chain of the last block and of this one.
    input: [[f32; BLOCK]; 2],
    /// Samples of this block that have been played.
    cursor: usize,
    /// Blocks played so far.
    blocks: u64,
    /// How often the last guard has had to silence it.
    pub faults: u32,
}

impl Engine {
    /// This many notes may start between two calls of [`Self::ended_notes`], and none goes untold.
    pub const UNTOLD_NOTES: usize = Ledger::CAPACITY / 4;

    pub fn new(machine: Machine, patch: &Patch, content: Arc<Content>) -> Self {
        LazyLock::force(&BANK);
        LazyLock::force(&crate::patch::TARGETS);
        LazyLock::force(&fir::STEEP);
        LazyLock::force(&gate::EDGE);
        LazyLock::force(&sinc::KERNELS);
        LazyLock::force(&sinc::FOR_LOCKED);
        LazyLock::force(&crate::wavetable::PLANS);
        content::prepare();
        halfband::prepare();
        let mut engine = Self {
            machine,
            controls: Smoother::new(patch, machine),
            topology_in_doubt: true,
            matrix: Matrix::new(patch),
            clocks: Clocks::new(Id::all().filter(|id| id.spec().is_clock)),
            has_new_tempo: false,
            arpeggiator: Box::new(Arpeggiator::new(machine.rate)),
            keyboard: Keyboard::new(),
            ledger: Ledger::default(),
            voices_told: None,
            layers: std::array::from_fn(|_| Layer::new(machine, content.clone())),
            buffers: Box::default(),
            bus: Bus::new(machine),
            sound_off: SoundOff::new(machine.rate),
            input: [[0.0; BLOCK]; 2],
            cursor: 0,
            blocks: 0,
            faults: 0,
            content,
        };
        engine.reset();
        engine
    }

    /// Stops all sound at once. Volume, pan, bend ranges, tuning and key switches stay.
    pub fn reset(&mut self) {
        self.layers.iter_mut().for_each(Layer::clear);
        *self.arpeggiator = Arpeggiator::new(self.machine.rate);
        self.keyboard.reset();
        self.voices_told = None;
        self.bus.sleep();
        self.sound_off.clear();
        self.clocks.reset();
        (self.input, self.cursor) = ([[0.0; BLOCK]; 2], 0);
        self.matrix.reset(self.controls.now());
        self.topology_in_doubt = true;
    }

    /// Goes on with the MIDI controllers of an engine that ran at another rate.
    pub fn take_channels(&mut self, old: &Self) {
        self.keyboard.channels = old.keyboard.channels.clone();
        self.keyboard.retuning = old.keyboard.retuning.clone();
        self.keyboard.history = old.keyboard.history.clone();
    }

    pub fn set_tuning_master(&mut self, master: Arc<dyn TuningMaster>) {
        self.keyboard.retuning.master = Some(master);
    }

    pub fn rate(&self) -> f32 {
        self.machine.rate
    }

    /// Whether the side-chain makes any difference.
    pub fn hears_input(&self) -> bool {
        (0..Src::COPIES).map(|source| Src::PmInput.of(source)).any(|id| self.is_engaged(id))
            || self.matrix.uses(Modulator::Input)
            || self.controls.is_rerouted
            || effect::EFFECTS.iter().any(|effect| (effect.hears_input)(self.controls.target()))
    }

    /// Whether a continuous parameter is, or may become, other than zero.
    fn is_engaged(&self, id: Id) -> bool {
        self.knobs().iter().any(|patch| patch[id] != 0.0) || self.matrix.moves(id)
    }

    /// The parameters where they are, and where they are gliding to.
    fn knobs(&self) -> [&Patch; 2] {
        [self.controls.now(), self.controls.target()]
    }

    /// The parameters as they were last set.
    pub fn patch(&self) -> &Patch {
        self.controls.target()
    }

    pub fn set_position(&mut self, id: Id, position: f32) {
        self.controls.set(id, position);
        self.topology_in_doubt = true;
    }

    /// The caller keeps a reference of its own, so that nothing is freed here.
    pub fn set_content(&mut self, content: Arc<Content>) {
        self.content = content;
        // A preset may bring new amounts to the same routes.
        self.controls.is_rerouted = true;
        self.topology_in_doubt = true;
    }

    /// Overrides the content's picture with a colour seen now.
    pub fn set_live_colour(&mut self, colour: Option<[u8; 3]>) {
        self.matrix.live_colour = colour;
    }

    /// Fills both channels. `input` is the side-chain; where it is too short it counts as silent.
    pub fn process(&mut self, [left, right]: [&mut [f32]; 2], input: &[f32]) {
        let (len, mut done) = (left.len().min(right.len()), 0);
        while done < len {
            let wait = self.arpeggiate().min((BLOCK - self.cursor) as u64);
            let range = done..len.min(done + wait as usize);
            let input = input.get(done..).unwrap_or_default();
            self.render([&mut left[range.clone()], &mut right[range.clone()]], input);
            done = range.end;
        }
    }

    /// Plays samples that lie within one block.
    fn render(&mut self, [left, right]: [&mut [f32]; 2], input: &[f32]) {
        let span = self.cursor..self.cursor + left.len();
        if self.cursor == 0 {
            self.begin_block();
        }
        for (kept, sample) in self.input[1][span.clone()].iter_mut().zip(input) {
            *kept = if sample.is_finite() { sample.clamp(-2.0, 2.0) } else { 0.0 };
        }
        if self.is_silent() {
            left.fill(0.0);
            right.fill(0.0);
        } else {
            self.play(span.start, [left, right]);
        }
        self.cursor = span.end;
        if self.cursor == BLOCK {
            self.end_block();
        }
    }

    /// Lets samples go by at little cost, if the engine is idle.
    pub fn sleep_through(&mut self, samples: u64) {
        if !self.is_idle() {
            return;
        }
        let [left, right] = &mut [[0.0; BLOCK]; 2];
        // A block is played at each end, so that both stand on the grid.
        let first = samples.min((BLOCK - self.cursor) as u64);
        let (blocks, last) = ((samples - first) / BLOCK as u64, (samples - first) % BLOCK as u64);
        self.process([&mut left[..first as usize], right], &[]);
        self.clocks.advance(&self.matrix.live, self.machine, blocks);
        self.process([&mut left[..last as usize], right], &[]);
    }

    /// Whether all sound has died away, and none is to come.
    pub fn is_idle(&self) -> bool {
        self.is_silent() && self.arpeggiator.is_idle()
    }

    /// Whether the notes have ended, and an effect holds their sound for good.
    pub fn is_frozen(&self) -> bool {
        self.bus.is_frozen()
    }

    fn is_silent(&self) -> bool {
        self.bus.is_asleep()
            && self.layers.iter().all(Layer::is_silent)
            && self.sound_off.is_silent()
    }

    /// Takes over changed switches. In silence the continuous controls jump too.
    fn update_switches(&mut self) {
        let at_once = self.layers[0].voices.is_empty() && self.bus.is_asleep();
        if self.controls.take_changes(&mut self.matrix, at_once) {
            self.on_stage(|_, _, keyboard, stage| keyboard.follow(stage));
            self.topology_in_doubt = true;
        }
    }

    fn update_topology(&mut self) {
        if !self.topology_in_doubt || !self.layers[1].is_silent() {
            return;
        }
        self.topology_in_doubt = false;
        let topology = Topology::new(
            self.controls.now(),
            &self.content,
            self.machine.rate,
            |id| self.is_engaged(id),
            |id| self.matrix.sweeps(id),
            |id| {
                self.knobs().iter().fold(0.0, |top, it| it.position(id).max(top))
                    + self.matrix.travel(id, self.knobs())
            },
        );
        let [current, outgoing] = &mut self.layers;
        if topology != current.topology || !Arc::ptr_eq(&self.content, &current.content) {
            std::mem::swap(current, outgoing);
            current.take_over(outgoing, topology, self.content.clone(), &self.matrix);
            self.keyboard.follow_content(&mut current.voices, &outgoing.content, &self.content);
        }
    }

    fn begin_block(&mut self) {
        self.update_switches();
        self.topology_in_doubt |= self.controls.advance(&mut self.matrix);
        self.topology_in_doubt |= self.matrix.begin_block(self.controls.now(), self.controls.step);
        if std::mem::take(&mut self.has_new_tempo) {
            self.matrix.note_change(0, section::LFOS);
        }
        self.update_topology();
        self.follow_tuning_master();
        self.clocks.advance(&self.matrix.live, self.machine, 1);
        self.matrix.advance(
            self.controls.now(),
            &self.content,
            &self.clocks,
            &self.input[0],
            self.machine,
        );
        if !self.is_silent() {
            self.layers.iter_mut().for_each(|layer| layer.begin_block(&self.input[0]));
        }
    }

    fn play(&mut self, start: usize, [left, right]: [&mut [f32]; 2]) {
        // The first notes after a silence need not wait for the next block to get their topology.
        if self.topology_in_doubt && self.layers[0].voices.are_all_new() {
            self.update_topology();
        }
        if start > 0 {
            self.matrix.read_shared(
                self.controls.now(),
                &self.content,
                &self.clocks,
                self.machine,
                false,
            );
        }
        let mut frames = [Frame::default(); BLOCK];
        let frames = &mut frames[..left.len()];
        for layer in self.layers.iter_mut().filter(|layer| !layer.is_silent()) {
            let shared = Shared {
                base: self.controls.now(),
                matrix: &self.matrix,
                clocks: &self.clocks,
                channels: &self.keyboard.channels,
            };
            layer.play(&shared, &mut self.buffers, start, frames);
        }
        if self.bus.wants_controls() {
            let newest = self.layers[0].newest().map(|(.., modulators)| &modulators.values.signals);
            self.matrix.follow(newest, &self.keyboard.channels, self.controls.now());
            self.bus.set_controls(&effect::Context {
                patch: &self.matrix.live,
                content: &self.content,
                clocks: &self.clocks,
                machine: self.machine,
                input: &self.input[0],
            });
        }
        self.bus.process(start, frames);
        // Nothing known leads here, but one bad number must not silence the instrument for good.
        if !frames.as_flattened().iter().fold(true, |sane, sample| sane & (sample.abs() < 1e9)) {
            frames.fill([0.0; 2]);
            self.faults = self.faults.saturating_add(1);
            self.layers.iter_mut().for_each(Layer::clear);
            self.bus.sleep();
        }
        self.sound_off.apply(frames);
        for (frame, (left, right)) in frames.iter().zip(left.iter_mut().zip(right)) {
            [*left, *right] = *frame;
        }
    }

    fn end_block(&mut self) {
        let polyphonic =
            self.controls.now().choice::<VoiceMode>(Master::VoiceMode) == VoiceMode::Poly;
        self.layers.iter_mut().for_each(|layer| layer.end_block(polyphonic));
        self.bus.end_block(self.layers.iter().all(Layer::is_silent));
        if self.sound_off.end_block() {
            self.layers.iter_mut().for_each(Layer::clear);
            self.bus.sleep();
        }
        self.matrix.end_block();
        self.blocks += 1;
        self.input = [self.input[1], [0.0; BLOCK]];
        self.cursor = 0;
    }
}
