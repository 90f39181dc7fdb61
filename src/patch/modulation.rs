//! The slots of a patch, read as routes.

use std::sync::LazyLock;

use super::order::{HOST_ORDER, host_order};
use super::{Id, Lfo, LfoMode, Modulator, Patch, Polarity, Slot, Spec};
use crate::parameter::spec::alternatives;

/// The parameters that slots can move, in the order of a target's choices after `off`.
pub static TARGETS: LazyLock<Vec<Id>> =
    LazyLock::new(|| HOST_ORDER.iter().copied().filter(|id| id.spec().is_continuous()).collect());

/// Fills in the targets' choices, which need all other parameters to be declared.
pub(super) fn list_targets(specs: &mut [Spec]) {
    let ordered = host_order(specs).into_iter().map(|id| &specs[id.index()]);
    let targets = ordered.filter(|spec| spec.is_continuous()).map(|spec| (&*spec.id, &*spec.name));
    let targets = alternatives([("off", "None")].into_iter().chain(targets));
    (0..Slot::COPIES).for_each(|slot| specs[Slot::Target.of(slot).index()].offer(&targets));
}

impl Id {
    /// The value of a slot's target that means this parameter; `off` if it is not continuous.
    pub fn as_target(self) -> f64 {
        TARGETS.iter().position(|&id| id == self).map_or(0.0, |index| index as f64 + 1.0)
    }
}

impl Patch {
    /// A slot's source or via.
    pub fn modulator(&self, id: Id) -> Modulator {
        Modulator::listed(self.count(id))
    }

    /// What a slot connects, if it has both ends.
    pub fn route(&self, slot: usize) -> Option<(Modulator, Id)> {
        let target = *TARGETS.get(self.count(Slot::Target.of(slot)).checked_sub(1)?)?;
        let source = self.modulator(Slot::Source.of(slot));
        (source != Modulator::Off).then_some((source, target))
    }

    /// The slots that have both ends and are not bypassed, each with its source and its target.
    pub fn live_routes(&self) -> impl Iterator<Item = (usize, Modulator, Id)> {
        (0..Slot::COPIES)
            .filter(|&slot| !self.is_on(Slot::Bypass.of(slot)))
            .filter_map(|slot| self.route(slot).map(|(source, target)| (slot, source, target)))
    }

    /// Whether any slot names it.
    pub fn uses(&self, modulator: Modulator) -> bool {
        let ends = (0..Slot::COPIES).flat_map(|slot| [Slot::Source.of(slot), Slot::Via.of(slot)]);
        ends.map(|id| self.modulator(id)).any(|named| named == modulator)
    }

    /// Whether a modulator swings from -1 to 1, not from 0 to 1.
    pub fn is_bipolar(&self, modulator: Modulator) -> bool {
        match modulator {
            Modulator::Lfo(copy) => {
                self.choice::<LfoMode>(Lfo::Mode.of(copy.into())) != LfoMode::Drawn
            }
            _ => matches!(modulator, Modulator::Key | Modulator::Random | Modulator::Alternate),
        }
    }

    /// The scale and the offset that give a slot's source its polarity.
    pub fn polarity(&self, slot: usize) -> [f32; 2] {
        let is_bipolar = self.is_bipolar(self.modulator(Slot::Source.of(slot)));
        match (self.choice(Slot::Polarity.of(slot)), is_bipolar) {
            (Polarity::Unipolar, true) => [0.5, 0.5],
            (Polarity::Bipolar, false) => [2.0, -1.0],
            _ => [1.0, 0.0],
        }
    }

    /// Whether a slot has neither end.
    pub fn is_free(&self, slot: usize) -> bool {
        !self.is_on(Slot::Source.of(slot)) && !self.is_on(Slot::Target.of(slot))
    }

    /// Empties a slot, and those that only moved its amount or its curve.
    pub fn clear_slot(&mut self, slot: usize) {
        Slot::ALL.iter().for_each(|parameter| self.set(parameter.of(slot), 0.0));
        for other in 0..Slot::COPIES {
            if self
                .route(other)
                .and_then(|route| Slot::find(route.1))
                .is_some_and(|it| it.0 == slot)
            {
                self.clear_slot(other);
            }
        }
    }

    pub fn slot_of(&self, source: Modulator, target: Id) -> Option<usize> {
        (0..Slot::COPIES).find(|&slot| self.route(slot) == Some((source, target)))
    }

    /// Routes `source` to `target` in the slot that does so already, or else in a free one.
    /// Returns that slot, or nothing if all are taken.
    pub fn connect(&mut self, source: Modulator, target: Id, amount: f64) -> Option<usize> {
        let known = self.slot_of(source, target);
        let slot = known.or_else(|| (0..Slot::COPIES).find(|&slot| self.is_free(slot)))?;
        if known.is_none() {
            Slot::ALL.iter().for_each(|parameter| self.set(parameter.of(slot), 0.0));
        }
        self.set(Slot::Source.of(slot), source.as_choice());
        self.set(Slot::Target.of(slot), target.as_target());
        self.set(Slot::Amount.of(slot), amount);
        Some(slot)
    }
}
