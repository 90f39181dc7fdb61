//! Chooses files inside the editor's own window, so it never blocks the host and needs no desktop portal.

mod dialog;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use egui::{Modal, Rect, Sense, vec2};

use super::icons::Icon;
use super::jobs::Worker;
use super::layout::Cut;
use super::theme;
use super::view::View;
use crate::formats::{file, preset};
use crate::sound::Destination;
use dialog::{Action, Dialog};

const AUDIO: &[&str] = &["wav", "aif", "aiff", "aifc", "flac", "mp3", "ogg", "oga", "wma"];
const PLAYABLE: &[&str] =
    &["sfz", "wav", "aif", "aiff", "aifc", "flac", "mp3", "ogg", "oga", "wma"];

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Load(Destination),
    ExportTable { source: usize },
}

impl Purpose {
    /// The dialog's title, and the extensions that it lists.
    fn describe(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::ExportTable { .. } => ("Export the table as .wav or .wt", &["wav", "wt"]),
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
type Listing = Vec<(PathBuf, bool)>;

/// Folders first, then the files with one of `extensions`.
fn list(folder: &Path, extensions: Option<&[&str]>) -> Result<Listing> {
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

#[derive(Default)]
pub struct Files {
    dialog: Option<Dialog>,
    lister: Option<Worker<Listing>>,
    /// Earlier listings may hang on a slow drive, and dropping one would wait for it.
    abandoned: Vec<Worker<Listing>>,
    /// The file last chosen for each purpose.
    last: Vec<(Purpose, PathBuf)>,
    /// The folder last visited under each title.
    folders: HashMap<&'static str, PathBuf>,
}

impl Files {
    pub fn open(&mut self, purpose: Purpose) {
        let home = || {
            directories::UserDirs::new()
                .map_or_else(|| "/".into(), |folders| folders.home_dir().into())
        };
        let visited = self.folders.get(purpose.describe().0).map(PathBuf::as_path);
        let latest = self.last.last().and_then(|last| last.1.parent());
        let folder = visited.or(latest).map_or_else(home, PathBuf::from);
        let name =
            if matches!(purpose, Purpose::ExportTable { .. }) { "Table.wav" } else { "" }.into();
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

    fn visit(&mut self, folder: PathBuf) {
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

    fn last(&self, purpose: Purpose) -> Option<&Path> {
        self.last.iter().find(|last| last.0 == purpose).map(|last| last.1.as_path())
    }

    fn remember(&mut self, purpose: Purpose, path: &Path) {
        self.last.retain(|last| last.0 != purpose);
        self.last.push((purpose, path.into()));
    }
}

impl View<'_> {
    pub fn load_button(&mut self, rect: Rect, label: &str, destination: Destination) {
        if self.button(rect, label, Purpose::Load(destination).describe().0) {
            self.session.files.open(Purpose::Load(destination));
        }
    }

    /// A button that loads a file, and once one is loaded two that step through its folder. They are cut off the right of `bar`.
    pub fn file_buttons(&mut self, bar: &mut Rect, destination: Destination) {
        let purpose = Purpose::Load(destination);
        if let Some(current) = self.session.files.last(purpose).map(PathBuf::from) {
            for (icon, name, step) in
                [(Icon::Right, "Next file", 1), (Icon::Left, "Previous file", -1)]
            {
                let place = bar.cut_right(20.0);
                bar.max.x += 4.0;
                if self.icon_button(place, icon, name, true) {
                    self.step_file(destination, &current, step);
                }
            }
        }
        self.load_button(bar.cut_right(54.0), "Load…", destination);
    }

    fn step_file(&mut self, destination: Destination, current: &Path, step: isize) {
        let purpose = Purpose::Load(destination);
        let neighbour = list(current.parent().unwrap_or(current), Some(purpose.describe().1))
            .and_then(|mut files| {
                files.retain(|file| !file.1);
                let index = files.iter().position(|file| file.0 == current).map_or(0, |index| {
                    (index as isize + step).rem_euclid(files.len() as isize) as usize
                });
                files.into_iter().nth(index).context("the folder has no more such files")
            });
        match neighbour {
            Ok((path, _)) => self.choose(purpose, path),
            Err(error) => _ = self.session.report(Err(error)),
        }
    }

    fn choose(&mut self, purpose: Purpose, path: PathBuf) {
        if path.exists() {
            self.session.files.remember(purpose, &path);
        }
        match purpose {
            Purpose::Load(destination) => self.session.load(destination, path),
            Purpose::ExportTable { source } => {
                _ = self.session.report(self.session.sound().export_table(source, &path))
            }
        }
    }
}

pub fn show(view: &mut View) {
    let files = &mut view.session.files;
    let Some(mut dialog) = files.dialog.take() else {
        return files.abandoned.extend(files.lister.take());
    };
    if let Some(lister) = files.lister.take_if(|lister| lister.is_finished()) {
        dialog.listing = lister.result();
    }
    files.abandoned.retain(|lister| !lister.is_finished());
    if files.is_busy() {
        view.ui.request_repaint_after_secs(0.03);
    }
    let context = view.ui.ctx().clone();
    let modal = Modal::new(view.id("files")).frame(egui::Frame::NONE).show(&context, |ui| {
        let (rect, _) = ui.allocate_exact_size(vec2(660.0, 480.0), Sense::hover());
        let mut action = None;
        view.inside(ui, |view| {
            view.panel(rect, dialog.purpose.describe().0, theme::ACCENT, None, |view, bar, body| {
                action = dialog.show(view, bar, body)
            })
        });
        action
    });
    match modal.should_close().then_some(Action::Cancel).or(modal.inner) {
        Some(Action::Cancel) => {}
        Some(Action::Choose(path)) => view.choose(dialog.purpose, path),
        other => {
            view.session.files.dialog = Some(dialog);
            if let Some(Action::Visit(folder)) = other {
                view.session.files.visit(folder);
            }
        }
    }
}
