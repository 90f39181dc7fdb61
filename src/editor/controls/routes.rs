//! Routes as the editor makes and shows them, and which modulators it shows.

use std::collections::BTreeSet;

use egui::{Response, Ui};

use super::menus::menu_grid;
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::Modulator::{self, *};
use crate::patch::{self, Env, Follower, GROUPS, Id, Slot};

/// The amount of a route that has just been made, in percent.
const FIRST_AMOUNT: f64 = 25.0;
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
        let reach = routes.iter().fold([patch.position(id); 2], |[low, high], &(slot, source)| {
            let ([scale, offset], amount) =
                (patch.polarity(slot), patch.fraction(Slot::Amount.of(slot)));
            let swings = offset - scale * f32::from(patch.is_bipolar(source)) < 0.0
                || patch.is_bipolar(patch.modulator(Slot::Via.of(slot)));
            let other_end = if swings { -amount } else { 0.0 };
            [low + amount.min(other_end), high + amount.max(other_end)]
        });
        let now = self.live.snapshot.live.as_ref().map(|live| live.position(id));
        (!routes.is_empty()).then(|| (reach.map(|end| end.clamp(0.0, 1.0)), now))
    }

    pub(super) fn accept_modulator(&mut self, response: &Response, id: Id) {
        if !id.spec().is_continuous()
            || !egui::DragAndDrop::has_payload_of_type::<Modulator>(self.ui.ctx())
        {
            return;
        }
        let strength = if response.contains_pointer() { 0.35 } else { 0.1 };
        self.fill(response.rect, theme::MODULATION.gamma_multiply(strength));
        let Some(source) = response.dnd_release_payload::<Modulator>().map(|source| *source) else {
            return;
        };
        if self.routes_to(id).iter().all(|route| route.1 != source) {
            // A control that stands at its top can only be moved down.
            let is_at_top = self.patch().position(id) > 0.8 && !self.patch().is_bipolar(source);
            let amount = if is_at_top { -FIRST_AMOUNT } else { FIRST_AMOUNT };
            if self.session.edit_patch(|patch| patch.connect(source, id, amount)).is_none() {
                self.say_slots_are_full();
            }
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
