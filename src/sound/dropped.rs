//! Where files go that are dropped on the editor.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use super::samples::SampleFile;
use super::{Assets, Change, Destination, Request};
use crate::formats::progress::Progress;
use crate::formats::{file, preset, wavetable};
use crate::patch::Src;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DropTarget {
    /// A source, as whatever the files are.
    Source(usize),
    /// A source, which is to play them with the engine of this id.
    Engine(usize, &'static str),
    Slot(Destination),
}

/// Files that are loaded together: any number of recordings, or one of another kind.
#[derive(Clone, Debug, PartialEq)]
pub struct Dropped(pub Vec<PathBuf>);

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Audio,
    Instrument,
    Table,
    Other(Destination),
    Unknown,
}

fn kind(path: &Path) -> Kind {
    match file::extension(path).as_str() {
        audio if Dropped::AUDIO.contains(&audio) => Kind::Audio,
        "sfz" => Kind::Instrument,
        "wt" => Kind::Table,
        "png" | "jpg" | "jpeg" | "gif" => Kind::Other(Destination::Colour),
        "scl" | "tun" => Kind::Other(Destination::Scale),
        "kbm" => Kind::Other(Destination::Mapping),
        preset::EXTENSION | "json" => Kind::Other(Destination::Preset),
        _ => Kind::Unknown,
    }
}

/// Nothing in such a file tells it from a sample, but its name or its folder's may.
fn is_named_as_impulse(path: &Path) -> bool {
    let names =
        path.ancestors().take(2).map(file::name).collect::<Vec<_>>().join(" ").to_lowercase();
    let mut words = names.split(|c: char| !c.is_alphabetic());
    words.any(|word| ["ir", "irs", "impulse", "impulses"].contains(&word))
}

impl Dropped {
    pub const AUDIO: &[&str] = &["wav", "aif", "aiff", "aifc", "flac", "mp3", "ogg", "oga", "wma"];

    /// Presets come first, so that they replace nothing that came with them.
    pub fn sort(mut paths: Vec<PathBuf>) -> Vec<Self> {
        paths.sort_by_cached_key(|path| {
            (kind(path) != Kind::Other(Destination::Preset), file::name(path).to_lowercase())
        });
        let (mut audio, others): (Vec<_>, Vec<_>) =
            paths.into_iter().partition(|path| kind(path) == Kind::Audio);
        // They are the instrument's own samples.
        if others.iter().any(|path| kind(path) == Kind::Instrument) {
            audio.clear();
        }
        let all = others.into_iter().map(|path| vec![path]).chain([audio]);
        all.filter(|paths| !paths.is_empty()).map(Self).collect()
    }

    pub fn name(&self) -> String {
        match &self.0[..] {
            [path] => file::name(path),
            paths => format!("{} samples", paths.len()),
        }
    }

    pub fn fits(&self, target: DropTarget) -> bool {
        let (kind, is_alone) = (kind(&self.0[0]), self.0.len() == 1);
        match (kind, target) {
            (Kind::Unknown, _) => false,
            (Kind::Other(own), _) => target == DropTarget::Slot(own),
            (_, DropTarget::Source(_)) => true,
            (_, DropTarget::Engine(_, "table")) => is_alone && kind != Kind::Instrument,
            (_, DropTarget::Engine(..)) => kind != Kind::Table,
            (_, DropTarget::Slot(Destination::Zone { .. })) => kind == Kind::Audio,
            (_, DropTarget::Slot(Destination::Body | Destination::Reverb)) => {
                kind == Kind::Audio && is_alone
            }
            _ => false,
        }
    }

    /// Where its kind suggests, while `source` is the one in sight.
    pub fn usual_target(&self, source: usize) -> Result<DropTarget> {
        Ok(match kind(&self.0[0]) {
            Kind::Audio if self.0.len() == 1 && is_named_as_impulse(&self.0[0]) => {
                DropTarget::Slot(Destination::Reverb)
            }
            Kind::Other(destination) => DropTarget::Slot(destination),
            Kind::Unknown => bail!(
                "{} is not a sample, wavetable, SFZ instrument, picture, tuning or preset",
                self.name()
            ),
            _ => DropTarget::Source(source),
        })
    }

    pub fn read(self, target: DropTarget, progress: &Progress) -> Result<Change> {
        let read = |destination, path: &PathBuf| {
            Request::new(destination, path.clone(), &Assets::default()).read(progress)
        };
        let (source, engine) = match target {
            DropTarget::Slot(destination) => {
                let changes = self
                    .0
                    .iter()
                    .map(|path| read(destination, path))
                    .collect::<Result<Vec<_>>>()?;
                return Ok(Box::new(|sound| {
                    changes.into_iter().try_for_each(|change| change(sound))
                }));
            }
            DropTarget::Source(source) => (source, self.is_table().then_some("table")),
            DropTarget::Engine(source, engine) => (source, Some(engine)),
        };
        let change: Change = match &self.0[..] {
            [path] if engine == Some("table") => {
                read(Destination::Table { source, frame_size: None }, path)?
            }
            [path] => read(Destination::Sample { source }, path)?,
            paths => {
                ensure!(
                    paths.len() <= crate::content::ZoneMap::MAX_ZONES,
                    "a source has too few zones for {}",
                    self.name()
                );
                let files = paths
                    .iter()
                    .map(|path| SampleFile::read(path, progress))
                    .collect::<Result<_>>()?;
                Box::new(move |sound| sound.use_samples(source, files))
            }
        };
        Ok(Box::new(move |sound| {
            change(sound)?;
            match engine {
                Some(engine) => sound.patch.select(Src::Engine.of(source), engine),
                None => sound.play_zones(source),
            }
            Ok(())
        }))
    }

    fn is_table(&self) -> bool {
        let [path] = &self.0[..] else { return false };
        match kind(path) {
            Kind::Audio => {
                file::read(path, wavetable::MAX_BYTES, |bytes| Ok(wavetable::is_table(bytes)))
                    .unwrap_or(false)
            }
            kind => kind == Kind::Table,
        }
    }
}
