//! The preset browser.

mod details;
mod lists;
mod saving;

use std::collections::BTreeSet;
use std::path::PathBuf;

use egui::{Key, Modifiers, Rect};

use crate::editor::file_chooser::Purpose;
use crate::editor::jobs::Worker;
use crate::editor::layout::Cut;
use crate::editor::lists::step_in;
use crate::editor::origin::Home;
use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::view::View;
use crate::sound::library::{Entry, Library, Place};
use crate::sound::{Destination, Info, stem_of};

#[derive(Clone, PartialEq)]
enum Shelf {
    All,
    Favourites,
    User,
    Recent,
    Category(String),
}

/// What the box below the buttons says instead of the description. Its answers lie apart from
/// those buttons, so that a double-click gives none.
#[derive(Clone)]
enum Prompt {
    /// Save has met a preset of this name.
    Replace(String),
    Delete(PathBuf),
    Done(String),
}

pub struct Browser {
    library: Library,
    entries: Vec<Entry>,
    favourites: BTreeSet<String>,
    scan: Option<Worker<(Vec<Entry>, BTreeSet<String>)>>,
    /// Opens the presets that program changes choose.
    programs: Option<Worker<()>>,
    /// Whether the folders have changed since they were last read.
    is_stale: bool,
    visible: bool,
    shelf: Shelf,
    search: String,
    tags: BTreeSet<String>,
    auditions: bool,
    /// The entry that was loaded or saved last.
    current: Option<Place>,
    /// The row of the list that was last brought into sight.
    revealed: Option<usize>,
    /// The sound's info as it is being typed, and what that started from.
    draft: [Info; 2],
    typed_tags: String,
    prompt: Option<Prompt>,
}

impl Browser {
    pub fn new(library: Library) -> Self {
        let (entries, favourites, search, tags, draft, typed_tags) = Default::default();
        Self {
            library,
            entries,
            favourites,
            scan: None,
            programs: None,
            is_stale: true,
            visible: false,
            shelf: Shelf::All,
            search,
            tags,
            auditions: false,
            current: None,
            revealed: None,
            draft,
            typed_tags,
            prompt: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.scan.is_some() || self.programs.is_some() || self.is_stale
    }

    /// The folders are read when the editor first shows, each time the page comes into sight, and after a change.
    pub fn update(&mut self, session: &Session) {
        if let Some(Ok(found)) = self.scan.take_if(|scan| scan.is_finished()).map(Worker::result) {
            (self.entries, self.favourites) = found;
        }
        self.is_stale |= self.visible && session.is_keeping();
        if self.scan.is_none() && !session.is_keeping() && std::mem::take(&mut self.is_stale) {
            let library = self.library.clone();
            session.store.stale_programs.raise();
            self.scan = Some(Worker::start(move || {
                Ok(([library.entries(), library.recent()].concat(), library.favourites()))
            }));
        }
        self.programs.take_if(|worker| worker.is_finished());
        if self.programs.is_none() && session.store.wants_programs() {
            let (library, store) = (self.library.clone(), session.store.clone());
            self.programs = Some(Worker::start(move || {
                store.open_programs(&library);
                Ok(())
            }));
        }
    }

    pub fn set_visible(&mut self, visible: bool) {
        self.is_stale |= !std::mem::replace(&mut self.visible, visible) && visible;
    }

    /// The key to try a preset on, if one has just been loaded and the user wants that.
    pub fn audition_key(&self, session: &Session) -> Option<u8> {
        let key = if session.assets.info.category == "Bass" { 36 } else { 60 };
        (self.auditions && session.has_new_preset).then_some(key)
    }

    fn is_on(&self, shelf: &Shelf, entry: &Entry) -> bool {
        match shelf {
            _ if matches!(entry.place, Place::Recent(_)) => *shelf == Shelf::Recent,
            Shelf::All => true,
            Shelf::Favourites => {
                !self.favourites.is_empty() && self.favourites.contains(&entry.key())
            }
            Shelf::User => matches!(entry.place, Place::User(_)),
            Shelf::Recent => false,
            Shelf::Category(category) => entry.category == *category,
        }
    }

    /// The places in `entries` of those that pass the shelf, the tags and the search.
    fn listed(&self) -> Vec<usize> {
        let passes = |entry: &Entry| {
            self.is_on(&self.shelf, entry)
                && self.tags.iter().all(|tag| entry.tags.contains(tag))
                && entry.matches(&self.search)
        };
        (0..self.entries.len()).filter(|&index| passes(&self.entries[index])).collect()
    }

    fn presets(&self) -> Vec<usize> {
        (0..self.entries.len())
            .filter(|&index| self.is_on(&Shelf::All, &self.entries[index]))
            .collect()
    }

    /// The sound may have come from a project, so its name counts for more than what was last clicked.
    fn row_in(&self, listed: &[usize], session: &Session) -> Option<usize> {
        let entries = || listed.iter().map(|&index| &self.entries[index]);
        let named = |entry: &Entry| entry.name == session.assets.info.name;
        let loaded = entries().position(|entry| {
            Some(&entry.place) == self.current.as_ref()
                && (named(entry) || session.jobs.is_busy() || session.message.is_some())
        });
        loaded.or_else(|| {
            entries().rposition(|entry| named(entry) && !matches!(entry.place, Place::Recent(_)))
        })
    }

    fn load(&mut self, session: &mut Session, index: usize) {
        let entry = self.entries[index].clone();
        let home =
            if matches!(entry.place, Place::Recent(_)) { Home::Recent } else { Home::Preset };
        self.current = Some(entry.place.clone());
        session.jobs.add_sound(format!("Loading {}", entry.name), home, move |progress| {
            entry.open(progress)
        });
    }

    /// Loads a neighbour in the list as it is filtered now, or among all if that lists none.
    pub fn step(&mut self, session: &mut Session, step: isize) {
        let listed = Some(self.listed())
            .filter(|listed| !listed.is_empty())
            .unwrap_or_else(|| self.presets());
        let next = self.row_in(&listed, session).map_or(step.min(0), |row| row as isize + step);
        if let Some(row) = next.checked_rem_euclid(listed.len() as isize) {
            self.load(session, listed[row as usize]);
        }
    }

    pub fn show(&mut self, view: &mut View, mut rect: Rect) {
        view.panel(rect.cut_left(150.0), "Library", theme::ACCENT, None, |view, _, body| {
            self.shelves(view, body)
        });
        view.panel(rect.cut_right(290.0), "This sound", theme::FILTER, None, |view, _, body| {
            self.details(view, body)
        });
        view.panel(rect, "Sounds", theme::ACCENT, None, |view, mut bar, mut body| {
            view.load_button(bar.cut_right(80.0), "Open file…", Destination::Preset);
            let help = "Writes the sound with all its samples into a folder that opens anywhere.";
            if view.button(bar.cut_right(66.0), "Export…", help) {
                let name = stem_of(&view.session.assets.info.name);
                view.session.files.open_with_name(Purpose::ExportPreset, name);
            }
            self.auditions ^= view.tab(
                bar.cut_right(66.0),
                "Audition",
                "Plays a note on each preset that is loaded.",
                self.auditions,
            );
            let is_searching = view.ui.memory(|memory| memory.has_focus(view.id("Search")));
            let [up, down] = [Key::ArrowUp, Key::ArrowDown].map(|key| {
                view.ui.input_mut(|input| is_searching && input.consume_key(Modifiers::NONE, key))
            });
            view.text_field(bar.cut_right(260.0), "Search", &mut self.search);
            let listed = self.listed();
            self.tag_filter(view, body.cut_top(44.0), &listed);
            let (inner, current) =
                (view.well(body).expand(4.0), self.row_in(&listed, view.session));
            let stepped = view.list_keys(inner, "Sounds", listed.len(), current);
            if let Some(row) =
                stepped.or(step_in(listed.len(), current, i32::from(down) - i32::from(up)))
            {
                self.load(view.session, listed[row]);
            }
            self.list(view, inner, &listed, current);
        });
    }
}
