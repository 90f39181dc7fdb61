//! The present sound's name and description, and what can be done with it.

use egui::{Align2, Rect, Sense};

use super::{Browser, Prompt};
use crate::editor::layout::{self, Cut};
use crate::editor::origin::Home;
use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::view::View;
use crate::formats::file;
use crate::patch::{Macro, Modulator};
use crate::sound::factory::CATEGORIES;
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

impl Browser {
    pub(super) fn details(&mut self, view: &mut View, mut body: Rect) {
        if self.draft[1] != view.session.assets.info {
            self.draft = std::array::from_fn(|_| view.session.assets.info.clone());
            (self.typed_tags, self.prompt) = (self.draft[0].tags.join(", "), None);
        }
        let caption = |view: &View, body: &mut Rect, text: &str| {
            view.note(body.cut_top(11.0), Align2::LEFT_BOTTOM, text)
        };
        let draft = &mut self.draft[0];
        caption(view, &mut body, "Name, author, description and tags");
        let [name, author] = body.cut_top(26.0).columns([1.7, 1.0]);
        if view.text_field(name, "Name", &mut draft.name).changed() {
            self.prompt = None;
        }
        view.text_field(author, "Author", &mut draft.author);
        view.text_field(body.cut_top(26.0), "Description", &mut draft.description);
        if view.text_field(body.cut_top(26.0), "Tags, with commas", &mut self.typed_tags).changed()
        {
            draft.set_tags(&self.typed_tags);
        }
        caption(view, &mut body, "Category");
        let grid = |rect: Rect, widths: Vec<f32>| {
            layout::rows(rect, 4.0, &[1.0; 2])
                .into_iter()
                .flat_map(move |row| layout::columns(row, 4.0, &widths))
        };
        // Each column fits the longer of its two names.
        let (upper, lower) = CATEGORIES.split_at(CATEGORIES.len() / 2);
        let widths = upper.iter().zip(lower).map(|(a, b)| 2.0 + a.0.len().max(b.0.len()) as f32);
        for (place, (category, _)) in grid(body.cut_top(52.0), widths.collect()).zip(CATEGORIES) {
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
            grid(body.cut_top(56.0), vec![1.0; macros.len().div_ceil(2)]).zip(macros)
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
                    "Undo and Recent bring back the sound you had before loading.".into()
                }
                description => description,
            },
        };
        if matches!(self.prompt, Some(Prompt::Replace(_) | Prompt::Delete(_))) {
            view.fill(inner.expand(8.0), view.colour.gamma_multiply(0.12));
            view.paragraph(inner.cut_top(34.0), &text, 12.5);
            self.answers(view, inner.cut_top(28.0));
        } else {
            view.paragraph(inner, &text, 12.5);
        }
    }

    fn file_actions(&mut self, view: &mut View, rect: Rect) {
        let [first, second, third] = rect.columns([1.0; 3]);
        let name = self.draft[0].name.trim().to_string();
        let folder = file::shown(&self.library.presets_folder());
        let help = format!("Saves the sound, with all that it has loaded, in {folder}.");
        if view.tab(first, "Save", &help, true) {
            if self.library.has(&name) {
                self.prompt = Some(Prompt::Replace(name.clone()));
            } else {
                self.save_draft(view.session, &name);
            }
        }
        let own =
            self.row_in(&self.presets(), view.session).map(|index| &self.entries[index].place);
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
                    self.save_draft(view.session, &name);
                }
                // A number needs no typing, which some hosts swallow.

                if view.tab(
                    second,
                    "Keep both",
                    "Saves this one with a number after its name.",
                    true,
                ) {
                    self.save_draft(view.session, &self.library.free_name(&name));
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
                    self.is_stale = true;
                }
            }
            _ => {}
        }
        if view.button(third, "Cancel", "Leaves your presets as they are.") {
            self.prompt = None;
        }
    }

    fn save_draft(&mut self, session: &mut Session, name: &str) {
        self.save(session, Info { name: name.into(), ..self.draft[0].clone() });
    }
}

fn start_afresh(view: &mut View, rect: Rect) {
    let [init, random, mutate, locks] = rect.columns([0.7, 1.35, 1.0, 0.9]);
    let seed = std::time::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_micros() as u64 % 10_000);
    if view.button(init, "Init", "A clean saw with everything else off.") {
        view.session.replace(Sound::default(), Home::Preset);
    }
    if view.button(random, "Randomise", "A new pluck, lead or pad by chance.") {
        view.session.replace(Sound::random(seed), Home::Preset);
    }
    if view.button(mutate, "Mutate", "Nudges the tone of this sound at random.") {
        view.session.apply_unlocked(|sound| sound.mutate(seed));
    }
    let response = view.sense(
        locks,
        "Locks",
        "Keeps sections as they are through presets and these buttons.",
        Sense::click(),
    );
    view.face(&response, "Locks", false);
    view.locks_menu(&response);
}
