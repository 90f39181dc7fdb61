//! Chooses files inside the editor's own window, so it never blocks the host and needs no desktop portal.

mod dialog;

use std::path::{Path, PathBuf};

use anyhow::Context;
use egui::{Modal, Rect, Sense, vec2};

use super::file_chooser::{Purpose, list};
use super::icons::Icon;
use super::layout::Cut;
use super::theme;
use super::view::View;
use crate::formats::file;
use crate::sound::Destination;
use dialog::Action;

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
            Purpose::ExportPreset => {
                let (sound, shown) = (self.session.sound(), file::shown(&path));
                self.session.jobs.add_errand(format!("Exporting to {shown}"), move |progress| {
                    sound.export(&path, progress).map(|()| format!("Exported to {shown}"))
                });
            }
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
