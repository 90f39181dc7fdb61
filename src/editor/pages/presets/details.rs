//! The present sound's name and description, and what can be done with it.

use std::path::PathBuf;

use egui::{Align2, Rect};

use super::{Browser, CATEGORIES};
use crate::editor::layout::{self, Cut};
use crate::editor::session::Session;
use crate::editor::view::View;
use crate::sound::library::Place;
use crate::sound::{Info, Sound};

impl Browser {
    pub(super) fn details(&mut self, view: &mut View, mut body: Rect) {
        if self.draft[1] != view.session.assets.info {
            self.draft = std::array::from_fn(|_| view.session.assets.info.clone());
            self.asking = false;
        }
        let caption = |view: &View, body: &mut Rect, text: &str| {
            view.note(body.cut_top(14.0), Align2::LEFT_BOTTOM, text)
        };
        let draft = &mut self.draft[0];
        caption(view, &mut body, "Name and description");
        self.asking &= !view.text_field(body.cut_top(26.0), "Name", &mut draft.name).changed();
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
        for ((place, name), text) in grid(body.cut_top(56.0), 2)
            .zip(["Macro 1 name", "Macro 2 name", "Macro 3 name", "Macro 4 name"])
            .zip(&mut draft.macros)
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
        let text = match view.session.assets.info.description.clone() {
            _ if self.asking => "You already have a preset of this name.".into(),
            none if none.is_empty() => "Undo brings back the sound you had before loading.".into(),
            description => description,
        };
        view.paragraph(view.well(body), &text, 12.5);
    }

    fn file_actions(&mut self, view: &mut View, rect: Rect) {
        let [first, second, third] = rect.columns([1.0; 3]);
        let name = self.draft[0].name.trim().to_string();
        let exists = |name: &str| self.library.path_of(name).is_ok_and(|path| path.exists());
        if self.asking {
            // A number needs no typing, which some hosts swallow.
            let numbered =
                || (2..).map(|number| format!("{name} {number}")).find(|name| !exists(name));
            if view.button(first, "Replace", "Replaces it. The old one goes to the trash.") {
                self.save(view.session, name);
            } else if let Some(name) = view
                .tab(second, "Keep both", "Saves this one with a number after its name.", true)
                .then(numbered)
                .flatten()
            {
                self.save(view.session, name);
            }
            self.asking &= !view.button(third, "Cancel", "");
            return;
        }
        let own: Option<PathBuf> = self.index_in(&self.entries, view.session).and_then(|index| {
            if let Place::User(path) = &self.entries[index].place {
                Some(path.clone())
            } else {
                None
            }
        });
        let folder = crate::formats::file::shown(&self.library.presets_folder());
        let help = format!("Saves the sound, with all that it has loaded, in {folder}.");
        if view.tab(if own.is_some() { first } else { rect }, "Save", &help, true) {
            if exists(&name) { self.asking = true } else { self.save(view.session, name.clone()) }
        }
        let Some(path) = own else { return };
        if view.button(second, "Rename", "Gives the preset's file the name above.")
            && view.session.report(self.library.rename(&path, &name))
        {
            view.session.edit_assets(|assets| assets.info.name = name);
            self.rescan();
        }
        if view.button(third, "Delete", "Moves the preset's file to the trash folder.")
            && view.session.report(self.library.delete(&path))
        {
            self.rescan();
        }
    }

    fn save(&mut self, session: &mut Session, name: String) {
        let mut sound = session.sound();
        sound.assets.info = Info { name: name.clone(), ..self.draft[0].clone() };
        if session.report(self.library.save(&sound, &name)) {
            session.edit_assets(|assets| assets.info = sound.assets.info);
            self.current = self.library.path_of(&name).ok().map(Place::User);
            self.rescan();
        }
        self.asking = false;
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
            *sound = new;
            Ok(())
        });
    }
}
