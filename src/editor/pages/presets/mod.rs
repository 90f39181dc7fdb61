//! The preset browser.

mod details;

use std::collections::BTreeSet;

use egui::{Align2, Rect, Sense, vec2};

use crate::editor::icons::Icon;
use crate::editor::jobs::Worker;
use crate::editor::layout::Cut;
use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::view::View;
use crate::sound::library::{Entry, Library, Place};
use crate::sound::{self, Destination, Info};
use details::Prompt;

const CATEGORIES: [&str; 8] =
    ["Bass", "Lead", "Pad", "Keys", "Pluck", "Sequence", "Texture", "Lesson"];

#[derive(Clone, PartialEq)]
enum Shelf {
    All,
    Favourites,
    User,
    Category(String),
}

pub struct Browser {
    library: Library,
    entries: Vec<Entry>,
    favourites: BTreeSet<String>,
    scan: Option<Worker<(Vec<Entry>, BTreeSet<String>)>>,
    visible: bool,
    shelf: Shelf,
    search: String,
    /// The entry that was loaded or saved last.
    current: Option<Place>,
    /// The row of the list that was last brought into sight.
    revealed: Option<usize>,
    /// The sound's info as it is being typed, and what that started from.
    draft: [Info; 2],
    prompt: Option<Prompt>,
}

impl Browser {
    pub fn new(library: Library) -> Self {
        let (entries, favourites, search, draft) = Default::default();
        Self {
            library,
            entries,
            favourites,
            scan: None,
            visible: false,
            shelf: Shelf::All,
            search,
            current: None,
            revealed: None,
            draft,
            prompt: None,
        }
    }

    fn rescan(&mut self) {
        let library = self.library.clone();
        self.scan = Some(Worker::start(move || Ok((library.entries(), library.favourites()))));
    }

    pub fn is_busy(&self) -> bool {
        self.scan.is_some()
    }

    pub fn update(&mut self) {
        if let Some(Ok(found)) = self.scan.take_if(|scan| scan.is_finished()).map(Worker::result) {
            (self.entries, self.favourites) = found;
        }
    }

    /// The folder is read when the editor first shows, and each time the page comes into sight.
    pub fn set_visible(&mut self, visible: bool) {
        let appears = visible && !self.visible;
        if self.scan.is_none() && (appears || self.entries.is_empty()) {
            self.rescan();
        }
        self.visible = visible;
    }

    fn is_on(&self, shelf: &Shelf, entry: &Entry) -> bool {
        match shelf {
            Shelf::All => true,
            Shelf::Favourites => self.favourites.contains(&entry.key()),
            Shelf::User => matches!(entry.place, Place::User(_)),
            Shelf::Category(category) => entry.category == *category,
        }
    }

    fn listed(&self) -> Vec<Entry> {
        let search = self.search.to_lowercase();
        let matches = |entry: &Entry| {
            let text =
                format!("{} {} {}", entry.name, entry.category, entry.description).to_lowercase();
            search.split_whitespace().all(|word| text.contains(word))
        };
        self.entries
            .iter()
            .filter(|entry| self.is_on(&self.shelf, entry) && matches(entry))
            .cloned()
            .collect()
    }

    /// The sound may have come from a project, so its name counts for more than what was last clicked.
    fn index_in(&self, entries: &[Entry], session: &Session) -> Option<usize> {
        let named = |entry: &Entry| entry.name == session.assets.info.name;
        let loaded = entries.iter().position(|entry| {
            Some(&entry.place) == self.current.as_ref()
                && (named(entry) || session.jobs.is_busy() || session.message.is_some())
        });
        loaded.or_else(|| entries.iter().rposition(named))
    }

    fn load(&mut self, session: &mut Session, entry: Entry) {
        self.current = Some(entry.place.clone());
        session.jobs.add(format!("Loading {}", entry.name), move |progress| {
            entry.open(progress).and_then(|preset| sound::change(|sound| sound.replace(preset)))
        });
    }

    /// Loads a neighbour in the list as it is filtered now, or among all if that lists none.
    pub fn step(&mut self, session: &mut Session, step: isize) {
        let listed = Some(self.listed()).filter(|listed| !listed.is_empty());
        let listed = listed.unwrap_or_else(|| self.entries.clone());
        let next =
            self.index_in(&listed, session).map_or(step.min(0), |index| index as isize + step);
        if let Some(entry) = next
            .checked_rem_euclid(listed.len() as isize)
            .map(|index| listed[index as usize].clone())
        {
            self.load(session, entry);
        }
    }

    pub fn show(&mut self, view: &mut View, mut rect: Rect) {
        view.panel(rect.cut_left(170.0), "Library", theme::ACCENT, None, |view, _, body| {
            self.shelves(view, body)
        });
        view.panel(rect.cut_right(290.0), "This sound", theme::FILTER, None, |view, _, body| {
            self.details(view, body)
        });
        view.panel(rect, "Sounds", theme::ACCENT, None, |view, mut bar, body| {
            view.load_button(bar.cut_right(80.0), "Open file…", Destination::Preset);
            view.text_field(bar.cut_right(240.0), "Search", &mut self.search);
            self.list(view, view.well(body).expand(4.0));
        });
    }

    fn shelves(&mut self, view: &mut View, body: Rect) {
        let others: BTreeSet<&str> = self
            .entries
            .iter()
            .map(|entry| entry.category.as_str())
            .filter(|category| !category.is_empty() && !CATEGORIES.contains(category))
            .collect();
        let categories = CATEGORIES
            .into_iter()
            .chain(others)
            .map(|name| (name.to_string(), Shelf::Category(name.into())));
        let shelves: Vec<_> =
            [("All", Shelf::All), ("Favourites", Shelf::Favourites), ("User", Shelf::User)]
                .map(|(name, shelf)| (name.into(), shelf))
                .into_iter()
                .chain(categories)
                .collect();
        view.list(
            view.well(body).expand(4.0),
            "shelves",
            (shelves.len(), 30.0),
            |view, row, index| {
                let (name, shelf) = &shelves[index];
                if view
                    .list_row(row, index, &format!("Show {name}"), *shelf == self.shelf)
                    .clicked()
                {
                    self.shelf = shelf.clone();
                }
                let count = view.note(
                    row.shrink(8.0),
                    Align2::RIGHT_CENTER,
                    &self
                        .entries
                        .iter()
                        .filter(|entry| self.is_on(shelf, entry))
                        .count()
                        .to_string(),
                );
                view.text(
                    row.shrink(8.0).with_max_x(count.left()),
                    Align2::LEFT_CENTER,
                    name,
                    theme::font(12.5),
                    theme::TEXT,
                );
            },
        );
    }

    fn list(&mut self, view: &mut View, rect: Rect) {
        let listed = self.listed();
        let current = self.index_in(&listed, view.session);
        if listed.is_empty() && !self.is_busy() {
            view.text(
                rect,
                Align2::CENTER_CENTER,
                "No presets match",
                theme::font(12.5),
                theme::DIM,
            );
        }
        let reveal = current.filter(|_| std::mem::replace(&mut self.revealed, current) != current);
        view.list_showing(reveal, rect, "presets", (listed.len(), 26.0), |view, mut row, index| {
            let (entry, key) = (&listed[index], listed[index].key());
            let (star, favourite) = (row.cut_left(24.0), self.favourites.contains(&key));
            if view
                .sense(star, &format!("Favourite {key}"), "Marks a favourite.", Sense::click())
                .clicked()
                && view.session.report(self.library.set_favourite(&key, !favourite))
            {
                self.favourites = self.library.favourites();
            }
            view.icon(
                star.center(),
                Icon::Star,
                if favourite { theme::FILTER } else { theme::RAISED },
            );
            if favourite {
                view.dot(star.center(), 3.0, theme::FILTER);
            }
            if view
                .list_row(row, index, &entry.name, current == Some(index))
                .on_hover_text(&entry.description)
                .clicked()
            {
                self.load(view.session, entry.clone());
            }
            row = row.shrink2(vec2(6.0, 0.0));
            view.text(
                row.cut_left(180.0),
                Align2::LEFT_CENTER,
                &entry.name,
                theme::font(12.5),
                theme::TEXT,
            );
            view.text(
                row.cut_left(58.0),
                Align2::LEFT_CENTER,
                &entry.category,
                theme::font(11.0),
                view.colour,
            );
            view.text(row, Align2::LEFT_CENTER, &entry.description, theme::font(11.0), theme::DIM);
        });
    }
}
