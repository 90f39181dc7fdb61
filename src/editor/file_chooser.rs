//! What the file dialog remembers: its purpose, its folder and the files last chosen.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::jobs::Worker;
use crate::formats::{file, preset};
use crate::sound::{Destination, Dropped};

const AUDIO: &[&str] = Dropped::AUDIO;
const PLAYABLE: &[&str] =
    &["sfz", "wav", "aif", "aiff", "aifc", "flac", "mp3", "ogg", "oga", "wma"];

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Load(Destination),
    ExportTable { source: usize },
    ExportPreset,
}

impl Purpose {
    /// The dialog's title, and the extensions that it lists.
    pub fn describe(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::ExportTable { .. } => ("Export the table as .wav or .wt", &["wav", "wt"]),
            Self::ExportPreset => ("Export the sound and its samples as a new folder", &[]),
            Self::Load(Destination::Table { .. }) => (
                "Load a wavetable or a pitched recording",
                &["wav", "wt", "aif", "aiff", "flac", "mp3", "ogg", "sfz"],
            ),
            Self::Load(Destination::Sample { .. } | Destination::Instrument { .. }) => {
                ("Load a sample or an SFZ instrument", PLAYABLE)
            }
            Self::Load(Destination::Zone { .. }) => ("Add a sample", AUDIO),
            Self::Load(Destination::Relink) => {
                ("Find one missing sample, and the others follow", AUDIO)
            }
            Self::Load(Destination::Body) => ("Learn a body from a recording", AUDIO),
            Self::Load(Destination::Reverb) => ("Load an impulse response", AUDIO),
            Self::Load(Destination::Colour) => ("Load a picture", &["png", "jpg", "jpeg", "gif"]),
            Self::Load(Destination::Scale) => {
                ("Load a Scala scale or an AnaMark tuning", &["scl", "tun"])
            }
            Self::Load(Destination::Mapping) => ("Load a Scala keyboard mapping", &["kbm"]),
            Self::Load(Destination::Preset) => ("Open a preset file", &[preset::EXTENSION, "json"]),
        }
    }
}

/// Paths, each with whether it is a folder.
pub type Listing = Vec<(PathBuf, bool)>;

/// Folders first, then the files with one of `extensions`.
pub fn list(folder: &Path, extensions: Option<&[&str]>) -> Result<Listing> {
    let entries =
        std::fs::read_dir(folder).map_err(file::cause).with_context(|| file::shown(folder))?;
    let paths = entries
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| !file::name(path).starts_with('.'));
    let wanted = |(path, is_folder): &(PathBuf, bool)| {
        *is_folder
            || extensions
                .is_none_or(|extensions| extensions.contains(&file::extension(path).as_str()))
    };
    let mut listing: Vec<_> =
        paths.map(|path| (path.clone(), path.is_dir())).filter(wanted).collect();
    listing.sort_by_cached_key(|(path, is_folder)| (!is_folder, file::name(path).to_lowercase()));
    Ok(listing)
}

pub struct Dialog {
    pub purpose: Purpose,
    pub folder: PathBuf,
    /// The folder as it is being typed, and the file's name.
    pub typed: String,
    pub name: String,
    pub all_files: bool,
    pub listing: Result<Listing>,
    /// Whether the next press replaces an existing file.
    pub warned: bool,
}

#[derive(Default)]
pub struct Files {
    pub dialog: Option<Dialog>,
    pub lister: Option<Worker<Listing>>,
    /// Earlier listings may hang on a slow drive, and dropping one would wait for it.
    pub abandoned: Vec<Worker<Listing>>,
    /// The file last chosen for each purpose.
    last: Vec<(Purpose, PathBuf)>,
    /// The folder last visited under each title.
    folders: HashMap<&'static str, PathBuf>,
}

impl Files {
    pub fn open(&mut self, purpose: Purpose) {
        self.open_with_name(purpose, String::new());
    }

    pub fn open_with_name(&mut self, purpose: Purpose, name: String) {
        let home = || {
            directories::UserDirs::new()
                .map_or_else(|| "/".into(), |folders| folders.home_dir().into())
        };
        let visited = self.folders.get(purpose.describe().0).map(PathBuf::as_path);
        let latest = self.last.last().and_then(|last| last.1.parent());
        let folder = visited.or(latest).map_or_else(home, PathBuf::from);
        self.dialog = Some(Dialog {
            purpose,
            folder: folder.clone(),
            typed: String::new(),
            name,
            all_files: false,
            listing: Ok(Vec::new()),
            warned: false,
        });
        self.visit(folder);
    }

    pub fn is_busy(&self) -> bool {
        self.lister.is_some()
    }

    #[cfg(test)]
    pub fn is_listing(&self) -> bool {
        self.lister.as_ref().is_some_and(|lister| !lister.is_finished())
    }

    pub fn visit(&mut self, folder: PathBuf) {
        let Some(dialog) = &mut self.dialog else { return };
        let (title, extensions) = dialog.purpose.describe();
        dialog.typed = folder.display().to_string();
        dialog.folder = folder.clone();
        dialog.listing = Ok(Vec::new());
        dialog.warned = false;
        self.folders.insert(title, folder.clone());
        let extensions = (!dialog.all_files).then_some(extensions);
        self.abandoned
            .extend(self.lister.replace(Worker::start(move || list(&folder, extensions))));
    }

    pub fn last(&self, purpose: Purpose) -> Option<&Path> {
        self.last.iter().find(|last| last.0 == purpose).map(|last| last.1.as_path())
    }

    pub fn remember(&mut self, purpose: Purpose, path: &Path) {
        self.last.retain(|last| last.0 != purpose);
        self.last.push((purpose, path.into()));
    }
}
