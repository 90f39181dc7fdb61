//! Chooses files inside the editor's own window, so it never blocks the host and needs no desktop portal.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use egui::{Align2, Key, Modal, Rect, Sense, vec2};

use super::jobs::Worker;
use super::layout::Cut;
use super::theme;
use super::view::{Icon, View};
use crate::formats::{file, preset};
use crate::sound::Destination;

const AUDIO: &[&str] = &["wav", "aif", "aiff", "aifc", "flac", "mp3", "ogg", "oga", "wma"];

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
                &["wav", "wt", "aif", "aiff", "flac", "mp3", "ogg"],
            ),
            Self::Load(Destination::Sample { .. } | Destination::Zone { .. }) => {
                ("Load a sample", AUDIO)
            }
            Self::Load(Destination::Relink) => ("Find the missing sample", AUDIO),
            Self::Load(Destination::Body) => ("Learn a body from a recording", AUDIO),
            Self::Load(Destination::Reverb) => ("Load an impulse response", AUDIO),
            Self::Load(Destination::Colour) => ("Load a picture", &["png", "jpg", "jpeg", "gif"]),
            Self::Load(Destination::Scale) => ("Load a Scala scale", &["scl"]),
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

struct Dialog {
    purpose: Purpose,
    folder: PathBuf,
    /// The folder as it is being typed, and the file's name.
    typed: String,
    name: String,
    all_files: bool,
    listing: Result<Listing>,
    /// Whether the next press replaces an existing file.
    warned: bool,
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
        let folder = self.folders.get(purpose.describe().0).cloned().unwrap_or_else(home);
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

    fn visit(&mut self, folder: PathBuf) {
        let Some(dialog) = &mut self.dialog else { return };
        let (title, extensions) = dialog.purpose.describe();
        (dialog.typed, dialog.folder, dialog.listing, dialog.warned) =
            (folder.display().to_string(), folder.clone(), Ok(Vec::new()), false);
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
        self.session.files.remember(purpose, &path);
        match purpose {
            Purpose::Load(destination) => self.session.load(destination, path),
            Purpose::ExportTable { source } => {
                _ = self.session.report(self.session.sound().export_table(source, &path))
            }
        }
    }
}

enum Action {
    Visit(PathBuf),
    Choose(PathBuf),
    Cancel,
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

fn places() -> Vec<(String, PathBuf)> {
    let user = directories::UserDirs::new();
    let usual = user
        .iter()
        .flat_map(|user| {
            [
                Some(user.home_dir()),
                user.desktop_dir(),
                user.document_dir(),
                user.download_dir(),
                user.audio_dir(),
                user.picture_dir(),
            ]
        })
        .flatten();
    let roots: Vec<PathBuf> = if cfg!(windows) {
        ('C'..='H').map(|drive| format!("{drive}:\\").into()).collect()
    } else {
        vec!["/".into()]
    };
    let mut places: Vec<_> = usual
        .map(PathBuf::from)
        .chain(std::env::current_dir())
        .chain(roots)
        .map(|path| (file::name(&path), path))
        .collect();
    places.dedup();
    places
}

impl Dialog {
    fn show(&mut self, view: &mut View, mut bar: Rect, mut body: Rect) -> Option<Action> {
        let entered = |view: &View, field: &egui::Response| {
            field.lost_focus() && view.ui.input(|input| input.key_pressed(Key::Enter))
        };
        let mut action = None;
        if view.tab(
            bar.cut_right(70.0),
            "All files",
            "Lists files whatever their extension.",
            self.all_files,
        ) {
            (self.all_files, action) = (!self.all_files, Some(Action::Visit(self.folder.clone())));
        }
        let mut top = body.cut_top(26.0);
        if view.button(top.cut_left(130.0), "Up", "Goes to the folder above.") {
            action = self.folder.parent().map(|parent| Action::Visit(parent.into()));
        }
        let field = view.text_field(top, "Folder", &mut self.typed);
        if entered(view, &field) {
            action = Some(Action::Visit(self.typed.trim().into()));
        }

        let mut bottom = body.cut_bottom(26.0);
        let exporting = matches!(self.purpose, Purpose::ExportTable { .. });
        let mut confirmed = view.tab(
            bottom.cut_right(80.0),
            if self.warned {
                "Replace"
            } else if exporting {
                "Export"
            } else {
                "Open"
            },
            "",
            true,
        );
        if view.button(bottom.cut_right(80.0), "Cancel", "") {
            action = Some(Action::Cancel);
        }
        if exporting {
            for extension in ["wt", "wav"] {
                if view.tab(
                    bottom.cut_right(44.0),
                    &format!(".{extension}"),
                    "Serum and Vital read .wav, and Surge reads .wt.",
                    file::extension(self.name.as_ref()) == extension,
                ) {
                    (self.name, self.warned) = (
                        Path::new(&self.name).with_extension(extension).display().to_string(),
                        false,
                    );
                }
            }
        }
        let field = view.text_field(bottom, "File name", &mut self.name);
        confirmed |= entered(view, &field);
        self.warned &= !field.changed();

        let (side, places) = (body.cut_left(130.0), places());
        view.list(
            view.well(side).expand(4.0),
            "places",
            (places.len(), 24.0),
            |view, row, index| {
                if view
                    .list_row(row, index, &places[index].0, places[index].1 == self.folder)
                    .clicked()
                {
                    action = Some(Action::Visit(places[index].1.clone()));
                }
                view.text(
                    row.shrink(6.0),
                    Align2::LEFT_CENTER,
                    &places[index].0,
                    theme::font(12.0),
                    theme::TEXT,
                );
            },
        );
        if self.warned {
            view.text(
                body.cut_bottom(16.0),
                Align2::LEFT_CENTER,
                "A file of this name exists. Replace it?",
                theme::font(12.0),
                theme::ALERT,
            );
        }
        let inner = view.well(body).expand(4.0);
        let mut chosen = None;
        match &self.listing {
            Err(error) => view.paragraph(inner.shrink(6.0), &format!("{error:#}"), 12.0),
            Ok(listing) => view.list(
                inner,
                &self.folder.to_string_lossy(),
                (listing.len(), 24.0),
                |view, row, index| {
                    let ((path, is_folder), name) =
                        (&listing[index], file::name(&listing[index].0));
                    let response = view.list_row(row, index, &name, name == self.name);
                    view.text(
                        row.shrink(6.0),
                        Align2::LEFT_CENTER,
                        &if *is_folder { format!("{name} /") } else { name.clone() },
                        theme::font(12.0),
                        if *is_folder { theme::ACCENT } else { theme::TEXT },
                    );
                    if response.clicked() && *is_folder {
                        action = Some(Action::Visit(path.clone()));
                    } else if response.clicked() {
                        (self.name, self.warned, confirmed) =
                            (name, false, response.double_clicked());
                    }
                    // A name that is not valid text cannot be rebuilt from the field.
                    chosen =
                        chosen.take().or((file::name(path) == self.name).then(|| path.clone()));
                },
            ),
        }

        if !confirmed || self.name.trim().is_empty() {
            return action;
        }
        let path = chosen.unwrap_or_else(|| self.folder.join(self.name.trim()));
        if path.is_dir() {
            self.name.clear();
            return Some(Action::Visit(path));
        }
        let needs_warning =
            exporting && path.exists() && !std::mem::replace(&mut self.warned, true);
        (!needs_warning).then_some(Action::Choose(path))
    }
}
