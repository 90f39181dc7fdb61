//! Routes as the editor makes and shows them, and which modulators it shows.

use std::collections::BTreeSet;

use egui::{Rect, Response, Ui};

use super::depth;
use super::menus::menu_grid;
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::Modulator::{self, *};
use crate::patch::{self, Env, Follower, GROUPS, Id, Master, Slot};

/// The others are shown once they are added or used.
const ALWAYS_SHOWN: [Modulator; 11] = [
    Envelope(0),
    Envelope(1),
    Lfo(0),
    Macro(0),
    Macro(1),
    Macro(2),
    Macro(3),
    Velocity,
    Key,
    Wheel,
    Pressure,
];

/// A menu of the modulators that are `offered`. Returns the one that was clicked.
pub fn modulator_menu(
    ui: &mut Ui,
    lit: Option<Modulator>,
    offered: impl Fn(Modulator) -> bool,
) -> Option<Modulator> {
    let family = |modulator: &Modulator| match modulator {
        Envelope(_) => "Envelopes",
        Lfo(_) => "LFOs",
        Macro(_) => "Macros",
        Hue | Saturation | Lightness => "Colour",
        Controller(_) => "MIDI controllers",
        _ => "",
    };
    let list = |ui: &mut Ui, modulators: &[Modulator]| {
        let rows = modulators.iter().map(|&it| (it.label(), Some(it) == lit));
        menu_grid(ui, rows.collect(), 60.0).map(|row| modulators[row])
    };
    let mut all: Vec<Modulator> = Modulator::all().filter(|&it| offered(it)).collect();
    all.sort();
    let show = |kin: &[Modulator]| match family(&kin[0]) {
        "" => list(ui, kin),
        name => ui.menu_button(name, |ui| list(ui, kin)).inner.flatten(),
    };
    all.chunk_by(|a, b| family(a) == family(b)).filter_map(show).last()
}

impl View<'_> {
    pub fn shown_modulators(&self) -> BTreeSet<Modulator> {
        let patch = self.patch();
        let ends = (0..Slot::COPIES).flat_map(|slot| [Slot::Source.of(slot), Slot::Via.of(slot)]);
        let owners = (0..Slot::COPIES).filter_map(|slot| owner(patch.route(slot)?.1));
        let macros = (0..patch::Macro::COPIES).filter(|&copy| {
            patch.is_on(patch::Macro::Value.of(copy))
                || !self.session.assets.info.macros[copy].is_empty()
        });
        (ends.map(|id| patch.modulator(id)).filter(|&named| named != Off))
            .chain(owners)
            .chain(macros.map(|copy| Macro(copy as u8)))
            .chain(ALWAYS_SHOWN)
            .chain(self.session.added.iter().copied())
            .chain(self.session.selected)
            .collect()
    }

    pub fn shown_slots(&self) -> Vec<usize> {
        let is_shown =
            |slot: &usize| !self.patch().is_free(*slot) || self.session.added_slots.contains(slot);
        (0..Slot::COPIES).filter(is_shown).collect()
    }

    /// The continuous parameters, less those of modulators and slots that are not shown.
    pub(super) fn targets_on_offer(&self) -> Vec<Id> {
        let (modulators, slots) = (self.shown_modulators(), self.shown_slots());
        let is_offered = |id: &Id| {
            id.spec().is_continuous()
                && owner(*id).is_none_or(|owner| modulators.contains(&owner))
                && Slot::find(*id).is_none_or(|(slot, _)| slots.contains(&slot))
        };
        GROUPS.iter().flatten().copied().filter(is_offered).collect()
    }

    /// The slots that move a parameter, with their sources.
    pub fn routes_to(&self, id: Id) -> Vec<(usize, Modulator)> {
        let to_it = |slot| self.patch().route(slot).filter(|it| it.1 == id).map(|it| (slot, it.0));
        (0..Slot::COPIES).filter_map(to_it).collect()
    }

    /// The lowest and the highest position that modulation can bring a parameter to, and where it is now.
    pub(super) fn modulation(&self, id: Id) -> Option<([f32; 2], Option<f32>)> {
        let (patch, mut routes) = (self.patch(), self.routes_to(id));
        routes.retain(|route| !patch.is_on(Slot::Bypass.of(route.0)));
        let reach = routes.iter().fold([patch.position(id); 2], |[low, high], &(slot, _)| {
            let [from, to] = depth::span(patch, slot);
            [low + from.min(to), high + from.max(to)]
        });
        let now = self.live.snapshot.live.as_ref().map(|live| live.position(id));
        (!routes.is_empty()).then(|| (reach.map(|end| end.clamp(0.0, 1.0)), now))
    }

    /// A macro goes by its own name, if it has one.
    pub fn name_of(&self, modulator: Modulator) -> String {
        let names = &self.session.assets.info.macros;
        match modulator {
            Macro(copy) if !names[usize::from(copy)].is_empty() => names[usize::from(copy)].clone(),
            _ => modulator.label(),
        }
    }

    /// The route to a parameter that its control edits: the selected modulator's, or else the last.
    pub(super) fn foremost_route(&self, id: Id) -> Option<(usize, Modulator)> {
        self.routes_to(id).into_iter().max_by_key(|route| Some(route.1) == self.session.selected)
    }

    pub(super) fn tell_depth(&mut self, rect: Rect, slot: usize, source: Modulator) {
        let text = format!("{}: {}", self.name_of(source), self.shown(Slot::Amount.of(slot)));
        self.within(self.scope, theme::MODULATION, |view| view.callout(rect, &text));
    }

    /// Lights the control while the selected modulator moves it, or a dragged one could.
    pub(super) fn accept_modulator(&mut self, response: &Response, id: Id) {
        let dragged = egui::DragAndDrop::payload::<Modulator>(self.ui.ctx()).map(|source| *source);
        let Some(source) = dragged.filter(|_| id.spec().is_continuous()) else {
            if self
                .session
                .selected
                .is_some_and(|source| self.patch().slot_of(source, id).is_some())
            {
                let edge = (1.0, theme::MODULATION.gamma_multiply(0.8));
                let fill = theme::MODULATION.gamma_multiply(0.1);
                self.ui.painter().rect(
                    response.rect,
                    theme::CORNER,
                    fill,
                    edge,
                    egui::StrokeKind::Outside,
                );
            }
            return;
        };
        let strength = if response.contains_pointer() { 0.25 } else { 0.1 };
        self.fill(response.rect, theme::MODULATION.gamma_multiply(strength));
        if response.dnd_release_payload::<Modulator>().is_some() {
            self.connect(source, id);
        } else if response.contains_pointer() {
            self.session.preview(source, id);
            if let Some(slot) = self.patch().slot_of(source, id) {
                self.tell_depth(response.rect, slot, source);
            }
        }
    }

    /// An LFO or an envelope opens too, unless it would cover the knob.
    pub(super) fn connect(&mut self, source: Modulator, id: Id) {
        if !self.session.connect(source, id) {
            self.say_slots_are_full();
        } else if matches!(source, Lfo(_) | Envelope(_))
            && Master::find(id).is_none()
            && owner(id).is_none()
        {
            self.session.selected = Some(source);
        }
    }

    pub fn say_slots_are_full(&mut self) {
        let count = Slot::COPIES;
        self.session.message = Some(format!(
            "All {count} modulation slots are in use. Clear one on the Modulation page."
        ));
    }

    pub fn clear_slot(&mut self, slot: usize) {
        self.session.added_slots.remove(&slot);
        self.session.edit_patch(|patch| patch.clear_slot(slot));
    }

    /// Clears the routes from a modulator and to its settings, takes it out of those that go via it, and hides it.
    pub fn remove_modulator(&mut self, modulator: Modulator) {
        self.session.added.remove(&modulator);
        self.session.selected.take_if(|selected| *selected == modulator);
        for slot in 0..Slot::COPIES {
            let is_its_target =
                self.patch().route(slot).is_some_and(|it| owner(it.1) == Some(modulator));
            if is_its_target || self.patch().modulator(Slot::Source.of(slot)) == modulator {
                self.clear_slot(slot);
            } else if self.patch().modulator(Slot::Via.of(slot)) == modulator {
                self.session.set(Slot::Via.of(slot), 0.0);
            }
        }
    }
}

/// The modulator that a parameter sets, unless it is one that plays even without a route.
fn owner(id: Id) -> Option<Modulator> {
    (Env::find(id).filter(|it| it.0 > 1).map(|(copy, _)| Envelope(copy as u8)))
        .or(patch::Lfo::find(id).map(|(copy, _)| Lfo(copy as u8)))
        .or(patch::Macro::find(id).map(|(copy, _)| Macro(copy as u8)))
        .or(Follower::find(id).map(|_| Input))
}
