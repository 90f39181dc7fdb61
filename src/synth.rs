//! The engine without a host.

use std::sync::Arc;

use anyhow::{Result, ensure};

use crate::content::Content;
use crate::dsp::Machine;
use crate::dsp::simd;
use crate::engine::{Engine, SAMPLE_RATES};
use crate::patch::{ControllerMap, Master};
use crate::performance::{Banks, Event};
use crate::sound::library::Library;
use crate::sound::{self, Programs, Sound};

/// Plays a [`Sound`] from MIDI. It makes the very same samples as the plugin.
pub struct Synth {
    pub(crate) engine: Box<Engine>,
    controllers: ControllerMap,
    banks: Banks,
    /// `None` until `program_change` is first on.
    programs: Option<Programs>,
    /// Keeps the engine from ever holding the last reference.
    _content: Arc<Content>,
}

impl Synth {
    /// A silent instrument at a sample rate from 1 to 768 kHz.
    pub fn new(sound: &Sound, sample_rate: f32) -> Result<Self> {
        ensure!(
            SAMPLE_RATES.contains(&sample_rate),
            "a sample rate of {sample_rate} Hz is outside {} to {} Hz",
            SAMPLE_RATES.start(),
            SAMPLE_RATES.end()
        );
        let machine = Machine { isa: simd::chosen_isa(), rate: sample_rate };
        let content = Arc::new(sound.assets.content(sample_rate));
        let mut synth = Self {
            engine: Box::new(Engine::new(machine, &sound.patch, content.clone())),
            controllers: ControllerMap::default(),
            banks: Banks::default(),
            programs: None,
            _content: content,
        };
        synth.open_programs()?;
        Ok(synth)
    }

    fn open_programs(&mut self) -> Result<()> {
        if self.programs.is_some() || !self.engine.patch().is_on(Master::ProgramChange) {
            return Ok(());
        }
        let (programs, failure) = Programs::open(&Library::users(), self.engine.rate());
        self.programs = Some(programs);
        failure.map_or(Ok(()), Err)
    }

    /// Acts on a MIDI channel message at the next sample. Pad a two-byte message with zero.
    pub fn midi(&mut self, message: [u8; 3]) {
        let Some(event) = Event::from_midi(message) else { return };
        if let Some(number) = self.banks.follow(event)
            && self.engine.patch().is_on(Master::ProgramChange)
            && let Some(program) = self.programs.as_ref().and_then(|all| all.get(number))
        {
            program.positions().for_each(|(id, position)| self.engine.set_position(id, position));
            self.engine.set_content(program.content.clone());
        }
        if let Event::Controller { number, value, .. } = event
            && let Some(id) =
                self.controllers.target(number, self.engine.patch().is_on(Master::MidiMap))
        {
            self.engine.set_position(id, value);
        }
        self.engine.handle(event);
    }

    /// Acts on a system-exclusive message at the next sample. Tuning messages are understood.
    pub fn sysex(&mut self, message: &[u8]) {
        self.engine.sysex(message);
    }

    /// Moves a parameter as automation would. The value is text, as for [`Sound::set`].
    pub fn set(&mut self, id: &str, value: &str) -> Result<()> {
        let id = sound::parameter(id)?;
        self.engine.set_position(id, id.spec().position(id.spec().parse(value)?));
        self.open_programs()
    }

    /// Fills both channels, as far as the shorter goes. It neither allocates nor blocks.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.engine.process([left, right], &[]);
    }

    /// How often it has met a number out of all bounds and silenced itself. Any count is a bug.
    pub fn faults(&self) -> u32 {
        self.engine.faults
    }

    /// Whether all sound has died away.
    pub fn is_idle(&self) -> bool {
        self.engine.is_idle()
    }
}
