//! A whole sound: parameters, and the files and drawings that go with them.

mod assets;
mod cache;
mod document;
mod dropped;
mod export;
pub mod factory;
mod finder;
mod generated;
mod generators;
mod instrument;
pub mod library;
mod load;
mod mapping;
mod names;
mod programs;
mod rack_order;
pub mod randomise;
mod recent;
mod relink;
mod samples;
mod section;
mod settings;
mod tables;
mod zones;

use std::path::Path;

use anyhow::{Context, Result, anyhow};

pub use assets::{Assets, Info, Tuning};
pub use document::stored_value;
pub use dropped::{DropTarget, Dropped};
pub use load::{Change, Destination, Request, change};
pub use names::stem_of;
pub use programs::Programs;
pub use section::{Locks, Section};
pub use tables::{Drawing, UserTable};
pub use zones::{Area, Zones};

use crate::formats::preset::{self, Document};
use crate::formats::progress::Progress;
use crate::formats::{file, text};
use crate::patch::{
    GeneratorKind, Granular, Id, Master, Modulator, Osc, Patch, Reverb, Src, Strings, closest,
};
use crate::wavetable::drawn::Drawn;

/// Everything that a preset holds. The default is the initial patch, a clean saw.
#[derive(Clone, Default)]
pub struct Sound {
    pub(crate) patch: Patch,
    pub(crate) assets: Assets,
}

/// The parameter with this id, or an error that suggests one.
pub(crate) fn parameter(id: &str) -> Result<Id> {
    Id::named(id).ok_or_else(|| match closest(id, Id::all().map(|id| id.spec().id.as_str())) {
        Some(meant) => {
            anyhow!("there is no parameter `{}`; did you mean `{meant}`?", id.escape_debug())
        }
        None => {
            anyhow!("there is no parameter `{}`; `sequency params` lists them", id.escape_debug())
        }
    })
}

/// The source that `a` or `b` names.
pub(crate) fn source_named(name: &str) -> Result<usize> {
    ["a", "b"]
        .iter()
        .position(|source| name.eq_ignore_ascii_case(source))
        .with_context(|| format!("`{}` is not a source; use `a` or `b`", name.escape_debug()))
}

impl Sound {
    /// Opens a preset file, or else the factory or user preset of that name.
    pub fn preset(name_or_file: impl AsRef<Path>) -> Result<Self> {
        let path = name_or_file.as_ref();
        let is_path = file::extension(path) == preset::EXTENSION
            || file::extension(path) == "json"
            || path.components().count() > 1;
        if path.is_file() {
            return Self::open(path, &Progress::default());
        }
        library::Library::users().find(&path.to_string_lossy()).or_else(|unknown| {
            if is_path { Self::open(path, &Progress::default()) } else { Err(unknown) }
        })
    }

    pub(crate) fn open(path: &Path, progress: &Progress) -> Result<Self> {
        let mut sound = file::read(path, preset::MAX_BYTES, |bytes| {
            let mut document = Document::parse(&text::decode(&bytes))?;
            export::find_samples_beside(path, &mut document);
            Self::from_document(document, progress)
        })?;
        // People rename presets in the file manager.
        sound.assets.info.name = names::name_of(path);
        Ok(sound)
    }

    /// Writes a preset file, replacing any that is there.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let document = Document { name: names::name_of(path.as_ref()), ..self.to_document() };
        file::write(path.as_ref(), document.to_json().as_bytes())
    }

    /// Sets a parameter, a drawing, the rack's order, the pattern, or a preset's `category`,
    /// `description`, `author` or `tags` from text, as `sequency render --set` does.
    pub fn set(&mut self, id: &str, value: &str) -> Result<()> {
        let drawing = id
            .split_once('_')
            .and_then(|(source, name)| Some((source_named(source).ok()?, Drawn::named(name)?)));
        if let Some((source, drawn)) = drawing {
            let values: Option<Vec<f32>> =
                value.split(',').map(|value| value.trim().parse().ok()).collect();
            let values = values.with_context(|| {
                format!("`{id}` takes numbers from -1 to 1, with commas between them")
            })?;
            self.assets.sources[source].drawings[drawn as usize] =
                Some(Drawing::new(drawn, values).with_context(|| format!("`{id}`"))?);
        } else if !self.assets.info.set(id, value) && !self.assets.set(id, value)? {
            let id = parameter(id)?;
            self.patch.set(id, id.spec().parse(value)?);
        }
        Ok(())
    }

    /// Loads a file into a slot and selects it, as `sequency render --load` does.
    pub fn load(&mut self, slot: &str, path: impl AsRef<Path>) -> Result<()> {
        let destination = Destination::named(slot, path.as_ref(), &self.patch)?;
        let request = Request::new(destination, path.as_ref().into(), &self.assets);
        request.read(&Progress::default())?(self)
    }

    /// Becomes `preset`, but for the settings that describe the player's set-up.
    pub(crate) fn replace(&mut self, mut preset: Self) {
        Master::SET_UP.into_iter().for_each(|id| preset.patch.copy(&self.patch, id.into()));
        *self = preset;
    }

    /// Routes hue to the size of the grains, saturation to their window and lightness to their
    /// overlap, in each granular source. If there is none, A becomes one.
    pub(crate) fn route_colour(&mut self) -> Result<()> {
        let is_granular = |&source: &usize| {
            self.patch.is_on(Src::On.of(source))
                && self.patch.generator(source) == GeneratorKind::Grain
        };
        let sources: Vec<usize> = (0..Src::COPIES).filter(is_granular).collect();
        // Each target starts at one end of the stretch that its modulator covers.
        let routes = [
            (Modulator::Hue, Granular::Size, 8.0, 45.0),
            (Modulator::Saturation, Granular::Attack, 50.0, -47.0),
            (Modulator::Saturation, Granular::Decay, 50.0, 45.0),
            (Modulator::Lightness, Granular::Overlap, -100.0, 32.0),
        ];
        for source in if sources.is_empty() { vec![0] } else { sources } {
            self.patch.set(Src::On.of(source), 1.0);
            self.patch.select(Src::Engine.of(source), "grain");
            for (modulator, target, start, amount) in routes {
                self.patch.set(target.of(source), start);
                self.patch
                    .connect(modulator, target.of(source), amount)
                    .context("too few modulation slots are free")?;
            }
        }
        Ok(())
    }

    /// A sentence for each choice that asks for a file where none is loaded.
    pub(crate) fn unfilled_choices(&self) -> impl Iterator<Item = String> {
        let assets = &self.assets;
        let choices = [
            (Osc::Table.of(0), "user", "a", assets.sources[0].table.is_some()),
            (Osc::Table.of(1), "user", "b", assets.sources[1].table.is_some()),
            (Strings::Body.of(0), "user", "body", !assets.body.is_empty()),
            (Strings::Body.of(1), "user", "body", !assets.body.is_empty()),
            (Reverb::Room.into(), "user", "reverb", assets.impulse.is_some()),
            (
                Master::Tuning.into(),
                "scala",
                "scl",
                assets.tuning.scl.is_some() || assets.tuning.kbm.is_some(),
            ),
        ];
        choices.into_iter().filter_map(|(id, choice, slot, loaded)| {
            let (name, chosen) =
                (&id.spec().id, &id.spec().alternatives()[self.patch.count(id)].id);
            (chosen == choice && !loaded)
                .then(|| format!("`{name}` is `{choice}`, but no file is loaded into `{slot}`"))
        })
    }
}
