//! The shelves, the tags and the list of sounds.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use egui::{Align2, Rect, Sense, vec2};

use super::{Browser, Shelf};
use crate::editor::icons::Icon;
use crate::editor::layout::Cut;
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::Master;
use crate::sound::factory::CATEGORIES;
use crate::sound::library::Place;

const ROW_HEIGHT: f32 = 36.0;

impl Browser {
    pub(super) fn shelves(&mut self, view: &mut View, body: Rect) {
        let ours = CATEGORIES.map(|category| category.0);
        let categories = self.entries.iter().map(|entry| entry.category.as_str());
        let others: BTreeSet<&str> =
            categories.filter(|it| !it.is_empty() && !ours.contains(it)).collect();
        let categories = ours
            .into_iter()
            .chain(others)
            .map(|name| (name.to_string(), Shelf::Category(name.into())));
        let fixed = [
            ("All", Shelf::All),
            ("Favourites", Shelf::Favourites),
            ("User", Shelf::User),
            ("Recent", Shelf::Recent),
        ];
        let shelves: Vec<_> =
            fixed.map(|(name, shelf)| (name.into(), shelf)).into_iter().chain(categories).collect();
        let (inner, chosen) =
            (view.well(body).expand(4.0), shelves.iter().position(|it| it.1 == self.shelf));
        let stepped = view.list_keys(inner, "Shelves", shelves.len(), chosen);
        let mut picked = stepped;
        view.list_showing(stepped, inner, "shelves", (shelves.len(), 30.0), |view, row, index| {
            let (name, shelf) = &shelves[index];
            if view.list_row(row, index, &format!("Show {name}"), chosen == Some(index)).clicked() {
                picked = Some(index);
            }
            let count = self.entries.iter().filter(|entry| self.is_on(shelf, entry)).count();
            let count = view.note(row.shrink(8.0), Align2::RIGHT_CENTER, &count.to_string());
            view.text(
                row.shrink(8.0).with_max_x(count.left()),
                Align2::LEFT_CENTER,
                name,
                theme::font(12.5),
                theme::TEXT,
            );
        });
        if let Some(index) = picked {
            (view.session.announcement, self.shelf) = shelves[index].clone();
            self.tags.clear();
        }
    }

    /// The tags that are chosen, and as many as fit of those that the `listed` sounds have most.
    pub(super) fn tag_filter(&mut self, view: &mut View, rect: Rect, listed: &[usize]) {
        let mut counts: BTreeMap<&String, usize> =
            self.tags.iter().map(|tag| (tag, usize::MAX)).collect();
        for tag in listed.iter().flat_map(|&index| &self.entries[index].tags) {
            let count = counts.entry(tag).or_default();
            *count = count.saturating_add(1);
        }
        let mut tags: Vec<(String, usize)> =
            counts.into_iter().map(|(tag, count)| (tag.clone(), count)).collect();
        tags.sort_by_key(|tag| Reverse(tag.1));
        let mut corner = rect.min;
        for (tag, _) in tags {
            let width = 14.0 + 6.2 * tag.len().min(24) as f32;
            if corner.x + width > rect.right() {
                corner = egui::pos2(rect.left(), corner.y + 24.0);
            }
            if corner.y > rect.bottom() {
                break;
            }
            let place = Rect::from_min_size(corner, vec2(width, 20.0));
            let response = view.sense(
                place,
                &format!("Tag {tag}"),
                "Lists only sounds with this tag.",
                Sense::click(),
            );
            view.face(&response, &tag, self.tags.contains(&tag));
            if response.clicked() && !self.tags.remove(&tag) {
                self.tags.insert(tag);
            }
            corner.x += width + 4.0;
        }
    }

    pub(super) fn list(
        &mut self,
        view: &mut View,
        rect: Rect,
        listed: &[usize],
        current: Option<usize>,
    ) {
        if listed.is_empty() && !self.is_busy() {
            let text = match self.shelf {
                Shelf::Recent => "Sounds that you leave without saving are kept here",
                _ => "No presets match",
            };
            view.text(rect, Align2::CENTER_CENTER, text, theme::font(12.5), theme::DIM);
        }
        let reveal = current.filter(|_| std::mem::replace(&mut self.revealed, current) != current);
        view.list_showing(
            reveal,
            rect,
            "presets",
            (listed.len(), ROW_HEIGHT),
            |view, mut row, index| {
                let entry = self.entries[listed[index]].clone();
                let star = row.cut_left(22.0);
                if !matches!(entry.place, Place::Recent(_)) {
                    self.star(view, star, &entry.key(), current == Some(index));
                }
                let response = view.list_row(row, index, &entry.name, current == Some(index));
                let more = [&*entry.description, &entry.tags.join(", ")].join("\n");
                if response.on_hover_text(more.trim()).clicked() {
                    self.load(view.session, listed[index]);
                }
                row = row.shrink2(vec2(6.0, 2.0));
                let side = row.cut_left(168.0);
                view.text(side, Align2::LEFT_TOP, &entry.name, theme::font(12.5), theme::TEXT);
                let category = view.text(
                    side,
                    Align2::LEFT_BOTTOM,
                    &entry.category,
                    theme::font(10.5),
                    view.colour,
                );
                let number =
                    entry.program().filter(|_| view.session.patch.is_on(Master::ProgramChange));
                let number = number.map(|it| format!("Bank {}, program {}", it.bank, it.program));
                view.note(
                    side.with_min_x(category.right() + 6.0),
                    Align2::LEFT_BOTTOM,
                    number.as_ref().unwrap_or(&entry.author),
                );
                view.lines(row, &entry.description, 11.0, 2);
            },
        );
    }

    /// Tab stops only at the star of the sound that `is_current`.
    fn star(&mut self, view: &mut View, rect: Rect, key: &str, is_current: bool) {
        let (is_favourite, sense) =
            (self.favourites.contains(key), if is_current { Sense::click() } else { Sense::CLICK });
        if view.sense(rect, &format!("Favourite {key}"), "Marks a favourite.", sense).clicked()
            && view.session.report(self.library.set_favourite(key, !is_favourite))
        {
            self.favourites = self.library.favourites();
        }
        view.icon(
            rect.center(),
            Icon::Star,
            if is_favourite { theme::FILTER } else { theme::RAISED },
        );
        if is_favourite {
            view.dot(rect.center(), 3.0, theme::FILTER);
        }
    }
}
