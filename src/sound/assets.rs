//! The part of a sound that is not parameters. Large things are shared, so a copy is cheap.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use anyhow::Result;
use realfft::num_complex::Complex32;

use super::{Drawing, UserTable, ZoneFile};
use crate::dsp::modal::{Mode, Resonances};
use crate::engine::content::{Content, KeyMap, Picture, Registers, Sample, SourceContent};
use crate::formats::preset::{Colours, Register, Text};
use crate::formats::scala::{Mapping, Scale};
use crate::patch::Macro;
use crate::wavetable::drawn::Drawn;

#[derive(Clone, Debug, PartialEq)]
pub struct Info {
    pub name: String,
    pub category: String,
    pub description: String,
    /// Empty for a macro with no name.
    pub macros: [String; Macro::COPIES],
}

impl Default for Info {
    fn default() -> Self {
        Self {
            name: "Init".into(),
            category: String::new(),
            description: String::new(),
            macros: Default::default(),
        }
    }
}

#[derive(Clone, Default)]
pub struct SourceAssets {
    /// In the order of `Drawn::ALL`. `None` is the initial drawing.
    pub drawings: [Option<Drawing>; 3],
    pub table: Option<UserTable>,
    pub zones: Vec<ZoneFile>,
}

impl SourceAssets {
    pub fn drawing(&self, drawn: Drawn) -> Vec<f32> {
        self.drawings[drawn as usize]
            .as_ref()
            .map_or_else(|| drawn.initial(), |drawing| drawing.values().to_vec())
    }
}

/// Scala files, and the frequencies they come to.
#[derive(Clone, Default)]
pub struct Tuning {
    pub scl: Option<Text>,
    pub kbm: Option<Text>,
    keys: Option<Arc<KeyMap>>,
}

impl Tuning {
    pub fn new(scl: Option<Text>, kbm: Option<Text>) -> Result<Self> {
        let scale =
            scl.as_ref().map_or_else(|| Ok(Scale::default()), |scl| Scale::parse(&scl.text))?;
        let mapping =
            kbm.as_ref().map_or_else(|| Ok(Mapping::default()), |kbm| Mapping::parse(&kbm.text))?;
        Ok(Self { keys: Some(Arc::new(mapping.tune(&scale)?)), scl, kbm })
    }
}

#[derive(Clone, Default)]
pub struct Assets {
    pub info: Info,
    pub sources: [SourceAssets; 2],
    pub tuning: Tuning,
    pub body: Vec<Register>,
    /// With the name of its file.
    pub impulse: Option<(String, Arc<Sample>)>,
    pub colours: Option<Arc<Colours>>,
}

impl Assets {
    /// What the engine plays.
    pub fn content(&self) -> Content {
        let source = |source: &SourceAssets| SourceContent {
            drawn: source.drawings.each_ref().map(|drawing| drawing.as_ref().map(Drawing::table)),
            user: source.table.as_ref().map(|table| table.table.clone()),
            zones: source.zones.iter().filter_map(ZoneFile::zone).collect(),
            has_samples: !source.zones.is_empty(),
        };
        let mode = |&[hz, bandwidth_hz, re, im]: &[f32; 4]| Mode {
            hz,
            bandwidth_hz,
            weight: Complex32::new(re, im),
        };
        let register = |register: &Register| {
            (
                register.pitch,
                Resonances {
                    modes: register.modes.iter().map(mode).collect(),
                    direct: register.direct,
                },
            )
        };
        Content {
            sources: self.sources.each_ref().map(source),
            tuning: self.tuning.keys.as_deref().copied(),
            learnt_body: Registers(self.body.iter().map(register).collect()),
            impulse: self.impulse.as_ref().map(|impulse| impulse.1.clone()),
            picture: Picture(
                self.colours.as_ref().map(|colours| colours.frames.clone()).unwrap_or_default(),
            ),
        }
    }

    pub fn take_camera_colour(&mut self, colour: [u8; 3]) {
        self.colours =
            Some(Arc::new(Colours { name: "Camera".into(), frames: Picture::still(colour).0 }));
    }

    /// A sentence for each sample that was not found.
    pub fn missing_samples(&self) -> Vec<String> {
        self.sources
            .iter()
            .flat_map(|source| &source.zones)
            .filter_map(ZoneFile::complaint)
            .collect()
    }
}

pub type Digest = [u8; 32];

/// Lets all instances in a process share what was built from the same content.
pub struct Cache<T>(Mutex<Option<HashMap<Digest, Weak<T>>>>);

impl<T> Cache<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(None))
    }

    fn with<R>(&self, work: impl FnOnce(&mut HashMap<Digest, Weak<T>>) -> R) -> R {
        work(self.0.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_default())
    }

    pub fn get(&self, digest: &Digest) -> Option<Arc<T>> {
        self.with(|known| known.get(digest).and_then(Weak::upgrade))
    }

    pub fn get_or_build(
        &self,
        digest: Digest,
        build: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        if let Some(shared) = self.get(&digest) {
            return Ok(shared);
        }
        let built = Arc::new(build()?);
        self.with(|known| {
            known.retain(|_, value| value.strong_count() > 0);
            known.insert(digest, Arc::downgrade(&built));
        });
        Ok(built)
    }
}
