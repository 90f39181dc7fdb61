//! The file dialog's face.

use std::path::{Path, PathBuf};

use egui::{Align2, Key, PointerButton, Rect};

use crate::editor::file_chooser::{Dialog, Purpose};
use crate::editor::layout::Cut;
use crate::editor::theme;
use crate::editor::view::View;
use crate::formats::file;

pub enum Action {
    Visit(PathBuf),
    Choose(PathBuf),
    Cancel,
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
    pub fn show(&mut self, view: &mut View, mut bar: Rect, mut body: Rect) -> Option<Action> {
        let entered = |view: &View, field: &egui::Response| {
            field.lost_focus() && view.ui.input(|input| input.key_pressed(Key::Enter))
        };
        // The second click of two may land on what the first has brought under the pointer.
        let repeated =
            view.ui.input(|input| input.pointer.button_double_clicked(PointerButton::Primary));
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
            } else if !matches!(self.purpose, Purpose::Load(_)) {
                "Export"
            } else {
                "Open"
            },
            "Takes the file named on the left.",
            true,
        ) && !(repeated && self.warned);
        if view.button(bottom.cut_right(80.0), "Cancel", "Closes the dialog and changes nothing.") {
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
                    self.name =
                        Path::new(&self.name).with_extension(extension).display().to_string();
                    self.warned = false;
                }
            }
        }
        let field = view.text_field(bottom, "File name", &mut self.name);
        confirmed |= entered(view, &field);
        self.warned &= !field.changed();

        let (side, places) = (body.cut_left(130.0), places());
        let here = places.iter().position(|place| place.1 == self.folder);
        let side = view.well(side).expand(4.0);
        if let Some(index) = view.list_keys(side, "Places", places.len(), here) {
            action = Some(Action::Visit(places[index].1.clone()));
        }
        view.list(side, "places", (places.len(), 24.0), |view, row, index| {
            if view.list_row(row, index, &places[index].0, places[index].1 == self.folder).clicked()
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
        });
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
        let listing = self.listing.as_deref().unwrap_or_default();
        let named = listing.iter().position(|entry| file::name(&entry.0) == self.name);
        let stepped = view.list_keys(inner, "Files", listing.len(), named);
        if let Some(index) = stepped {
            (self.name, self.warned) = (file::name(&listing[index].0), false);
            view.session.announcement.clone_from(&self.name);
        }
        confirmed |= view.ui.memory(|it| it.has_focus(view.id(("Files", "keys"))))
            && view.ui.input(|it| it.key_pressed(Key::Enter));
        // A name that is not valid text cannot be rebuilt from the field.
        let chosen = stepped.or(named).map(|index| listing[index].0.clone());
        match &self.listing {
            Err(error) => view.paragraph(inner.shrink(6.0), &format!("{error:#}"), 12.0),
            Ok(listing) => view.list_showing(
                stepped,
                inner,
                &self.folder.to_string_lossy(),
                (listing.len(), 24.0),
                |view, row, index| {
                    let (path, is_folder) = &listing[index];
                    let name = file::name(&listing[index].0);
                    let response = view.list_row(row, index, &name, name == self.name);
                    view.text(
                        row.shrink(6.0),
                        Align2::LEFT_CENTER,
                        &if *is_folder { format!("{name} /") } else { name.clone() },
                        theme::font(12.0),
                        if *is_folder { theme::ACCENT } else { theme::TEXT },
                    );
                    match (response.clicked(), repeated, is_folder) {
                        (true, false, true) => action = Some(Action::Visit(path.clone())),
                        (true, false, false) => (self.name, self.warned) = (name, false),
                        (true, true, false) => confirmed = name == self.name,
                        _ => {}
                    }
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
        if !exporting {
            return Some(Action::Choose(path));
        }
        let path = match file::extension(&path).as_str() {
            "wav" | "wt" => path,
            _ => path.with_added_extension("wav"),
        };
        let needs_warning = path.exists() && !std::mem::replace(&mut self.warned, true);
        (!needs_warning).then_some(Action::Choose(path))
    }
}
