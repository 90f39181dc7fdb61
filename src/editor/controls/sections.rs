//! The menus that copy, swap, reset and lock sections.

use egui::{Popup, PopupCloseBehavior, Rect, Response, Sense};

use crate::editor::icons::Icon;
use crate::editor::layout::Cut;
use crate::editor::theme;
use crate::editor::view::View;
use crate::instance::lock;
use crate::patch::Modulator;
use crate::sound::{Section, Sound};

impl View<'_> {
    fn is_locked(&self, section: Section) -> bool {
        lock(&self.session.store.locks).contains(&section)
    }

    fn set_lock(&mut self, section: Section, is_locked: bool) {
        let mut locks = lock(&self.session.store.locks);
        _ = if is_locked { locks.insert(section) } else { locks.remove(&section) };
        self.session.store.note_edit();
    }

    /// A section's menu, on a button that is cut off the left of `bar`.
    pub fn section_menu(&mut self, bar: &mut Rect, section: Section) {
        bar.min.x -= 6.0;
        let (place, name) = (bar.cut_left(18.0), format!("{} menu", section.name()));
        let response =
            self.sense(place, &name, "Copy, paste, swap, reset or lock.", Sense::click());
        if response.hovered() {
            self.fill(place, theme::RAISED);
        }
        match self.is_locked(section) {
            true => self.icon(place.center(), Icon::Lock, theme::FILTER),
            false => self.icon(place.center(), Icon::More, theme::DIM),
        }
        Popup::menu(&response).show(|ui| self.inside(ui, |view| view.section_items(section)));
    }

    fn edit_sound(&mut self, edit: impl FnOnce(&mut Sound)) {
        self.session.apply(|sound| {
            edit(sound);
            Ok(())
        });
    }

    fn section_items(&mut self, section: Section) {
        if self.item("Copy") {
            self.session.copied = Some((section, self.session.sound()));
        }
        if let Some((from, other)) = self.session.copied.clone().filter(|it| it.0.is_like(section))
        {
            let (paste, swap) =
                (self.item(&format!("Paste {}", from.name())), self.item("Swap with the copy"));
            if swap {
                self.session.copied = Some((section, self.session.sound()));
            }
            if paste || swap {
                self.edit_sound(|sound| sound.take_section(section, &other, from));
            }
        }
        let shown = self.shown_modulators();
        let is_shown = |other: &Section| match *other {
            Section::Envelope(copy) => shown.contains(&Modulator::Envelope(copy as u8)),
            Section::Lfo(copy) => shown.contains(&Modulator::Lfo(copy as u8)),
            _ => true,
        };
        for other in
            Section::all().filter(|&it| it != section && it.is_like(section)).filter(is_shown)
        {
            if self.item(&format!("Swap with {}", other.name())) {
                self.edit_sound(|sound| sound.swap_sections([section, other]));
            }
        }
        if self.item("Reset") {
            self.edit_sound(|sound| sound.reset_section(section));
        }
        let is_locked = self.is_locked(section);
        if self.item(if is_locked { "Unlock" } else { "Lock" }) {
            self.set_lock(section, !is_locked);
        }
    }

    /// Every lock, with all of a kind in one row.
    pub fn locks_menu(&mut self, button: &Response) {
        let all: Vec<Section> = Section::all().collect();
        let menu = Popup::menu(button).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        menu.show(|ui| {
            ui.heading("Kept by presets and Randomise");
            for kin in all.chunk_by(|a, b| a.is_kin(*b) && !matches!(a, Section::Source(_))) {
                let name = match kin[0] {
                    Section::Filter(_) => "Filters".into(),
                    Section::Envelope(_) => "Envelopes".into(),
                    Section::Lfo(_) => "LFOs".into(),
                    Section::Effect(_) => "Effects".into(),
                    section => section.name(),
                };
                let count = kin.iter().filter(|&&section| self.is_locked(section)).count();
                let (mut is_locked, is_partial) = (count > 0, (1..kin.len()).contains(&count));
                if ui
                    .add(egui::Checkbox::new(&mut is_locked, name).indeterminate(is_partial))
                    .changed()
                {
                    kin.iter().for_each(|&section| self.set_lock(section, is_locked));
                }
            }
        });
    }
}
