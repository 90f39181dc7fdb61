//! The present sound's name and description, and what can be done with it.

use std::path::PathBuf;

use egui::{Align2, Rect};

use super::{Browser, CATEGORIES};
use crate::editor::layout::{self, Cut};
use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::view::View;
use crate::formats::file;
use crate::patch::{Macro, Modulator};
use crate::sound::library::Place;
use crate::sound::{Info, Sound};

const MACRO_NAMES: [&str; Macro::COPIES] = [
    "Macro 1 name",
    "Macro 2 name",
    "Macro 3 name",
    "Macro 4 name",
    "Macro 5 name",
    "Macro 6 name",
    "Macro 7 name",
    "Macro 8 name",
];

/// What the box below the buttons says instead of the description. Its answers lie apart from
/// those buttons, so that a double-click gives none.
#[derive(Clone)]
pub enum Prompt {
    /// Save has met a preset of this name.
    Replace(String),
    Delete(PathBuf),
    Done(String),
}

impl Browser {
    pub(super) fn details(&mut self, view: &mut View, mut body: Rect) {
        if self.draft[1] != view.session.assets.info {
            self.draft = std::array::from_fn(|_| view.session.assets.info.clone());
            self.prompt = None;
        }
        let caption = |view: &View, body: &mut Rect, text: &str| {
            view.note(body.cut_top(14.0), Align2::LEFT_BOTTOM, text)
        };
        let draft = &mut self.draft[0];
        caption(view, &mut body, "Name and description");
        if view.text_field(body.cut_top(26.0), "Name", &mut draft.name).changed() {
            self.prompt = None;
        }
        view.text_field(body.cut_top(26.0), "Description", &mut draft.description);
        caption(view, &mut body, "Category");
        let grid = |rect: Rect, columns: usize| {
            layout::rows(rect, 4.0, &[1.0; 2])
                .into_iter()
                .flat_map(move |row| layout::columns(row, 4.0, &vec![1.0; columns]))
        };
        for (place, category) in grid(body.cut_top(52.0), 4).zip(CATEGORIES) {
            if view.tab(
                place,
                category,
                "Files the sound under this category.",
                draft.category == category,
            ) {
                draft.category = category.into();
            }
        }
        caption(view, &mut body, "Macro names");
        let shown = view.shown_modulators();
        let macros = (0..).zip(MACRO_NAMES.into_iter().zip(&mut draft.macros));
        let macros: Vec<_> = macros.filter(|it| shown.contains(&Modulator::Macro(it.0))).collect();
        for (place, (_, (name, text))) in
            grid(body.cut_top(56.0), macros.len().div_ceil(2)).zip(macros)
        {
            view.text_field(place, name, text);
        }
        // The name changes only by saving or renaming; the rest as soon as its field is left.
        let info = Info { name: self.draft[1].name.clone(), ..self.draft[0].clone() };
        if info != self.draft[1] && !view.ui.ctx().text_edit_focused() {
            self.draft[1] = info.clone();
            view.session.edit_assets(|assets| assets.info = info);
        }
        caption(view, &mut body, "Keep it");
        self.file_actions(view, body.cut_top(28.0));
        caption(view, &mut body, "Start afresh");
        start_afresh(view, body.cut_top(28.0));
        let mut inner = view.well(body);
        let text = match &self.prompt {
            Some(Prompt::Replace(name)) => format!("You already have a preset named {name}."),
            Some(Prompt::Delete(path)) => format!("Move {} to the trash?", file::name(path)),
            Some(Prompt::Done(what)) => what.clone(),
            None => match view.session.assets.info.description.clone() {
                none if none.is_empty() => {
                    "Undo brings back the sound you had before loading.".into()
                }
                description => description,
            },
        };
        if matches!(self.prompt, Some(Prompt::Replace(_) | Prompt::Delete(_))) {
            view.fill(inner.expand(8.0), view.colour.gamma_multiply(0.12));
            view.paragraph(inner.cut_top(50.0), &text, 12.5);
            self.answers(view, inner.cut_top(28.0));
        } else {
            view.paragraph(inner, &text, 12.5);
        }
    }

    fn exists(&self, name: &str) -> bool {
        self.library.path_of(name).is_ok_and(|path| path.exists())
    }

    fn file_actions(&mut self, view: &mut View, rect: Rect) {
        let [first, second, third] = rect.columns([1.0; 3]);
        let name = self.draft[0].name.trim().to_string();
        let folder = file::shown(&self.library.presets_folder());
        let help = format!("Saves the sound, with all that it has loaded, in {folder}.");
        if view.tab(first, "Save", &help, true) {
            if self.exists(&name) {
                self.prompt = Some(Prompt::Replace(name.clone()));
            } else {
                self.save(view.session, &name);
            }
        }
        let own =
            self.index_in(&self.entries, view.session).map(|index| &self.entries[index].place);
        let Some(Place::User(path)) = own.cloned() else {
            for (place, label) in [(second, "Rename"), (third, "Delete")] {
                view.fill(place, theme::CARD);
                view.note(place, Align2::CENTER_CENTER, label);
            }
            return;
        };
        if view.button(second, "Rename", "Gives the preset's file the name above.")
            && view.session.report(self.library.rename(&path, &name))
        {
            let info = Info { name: name.clone(), ..view.session.assets.info.clone() };
            self.finish(view.session, info, format!("Renamed to {name}."));
        }
        if view.button(third, "Delete", "Moves the preset's file to the trash folder.") {
            self.prompt = Some(Prompt::Delete(path));
        }
    }

    fn answers(&mut self, view: &mut View, rect: Rect) {
        let [first, second, third] = rect.columns([1.0; 3]);
        match self.prompt.clone() {
            Some(Prompt::Replace(name)) => {
                if view.button(first, "Replace", "Replaces it. The old one goes to the trash.") {
                    self.save(view.session, &name);
                }
                // A number needs no typing, which some hosts swallow.
                let mut numbered = (2..).map(|number| format!("{name} {number}"));
                if view.tab(
                    second,
                    "Keep both",
                    "Saves this one with a number after its name.",
                    true,
                ) && let Some(name) = numbered.find(|name| !self.exists(name))
                {
                    self.save(view.session, &name);
                }
            }
            Some(Prompt::Delete(path)) => {
                let confirmed = view.button(
                    first.union(second),
                    "Move to trash",
                    "The file is kept in the trash folder.",
                );
                if confirmed && view.session.report(self.library.delete(&path)) {
                    let trash = file::shown(&self.library.trash_folder());
                    self.prompt = Some(Prompt::Done(format!("Moved to {trash}.")));
                    self.rescan();
                }
            }
            _ => {}
        }
        if view.button(third, "Cancel", "Leaves your presets as they are.") {
            self.prompt = None;
        }
    }

    fn save(&mut self, session: &mut Session, name: &str) {
        let mut sound = session.sound();
        sound.assets.info = Info { name: name.into(), ..self.draft[0].clone() };
        self.prompt = None;
        if session.report(self.library.save(&sound, name)) {
            self.current = self.library.path_of(name).ok().map(Place::User);
            self.finish(session, sound.assets.info, format!("Saved {name}."));
        }
    }

    /// Gives the sound the `info` that its file now has, and says what was done.
    fn finish(&mut self, session: &mut Session, info: Info, done: String) {
        self.draft = [info.clone(), info.clone()];
        session.edit_assets(|assets| assets.info = info);
        self.prompt = Some(Prompt::Done(done));
        self.rescan();
    }
}

fn start_afresh(view: &mut View, rect: Rect) {
    let [init, random, mutate] = rect.columns([1.0; 3]);
    let seed = std::time::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_micros() as u64 % 10_000);
    let mut sound = None;
    if view.button(init, "Init", "A clean saw with everything else off.") {
        sound = Some(Sound::default());
    }
    if view.button(random, "Randomise", "A new pluck, lead or pad by chance.") {
        sound = Some(Sound::random(seed));
    }
    if view.button(mutate, "Mutate", "Nudges the tone of this sound at random.") {
        sound.insert(view.session.sound()).mutate(seed);
    }
    if let Some(new) = sound {
        view.session.apply(|sound| {
            sound.replace(new);
            Ok(())
        });
    }
}
