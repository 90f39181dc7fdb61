//! The slots of a patch, read as routes.

use std::sync::LazyLock;

use super::order::{HOST_ORDER, host_order};
use super::{Id, Modulator, Patch, Slot, Spec};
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
    /// What a slot connects, if it has both ends.
    pub fn route(&self, slot: usize) -> Option<(Modulator, Id)> {
        let targets = &*TARGETS;
        let source =
            Some(self.choice(Slot::Source.of(slot))).filter(|&source| source != Modulator::Off)?;
        Some((source, *targets.get(self.count(Slot::Target.of(slot)).checked_sub(1)?)?))
    }

    /// Routes `source` to `target` in the slot that does so already, or else in a free one.
    /// Returns that slot, or nothing if all are taken.
    pub fn connect(&mut self, source: Modulator, target: Id, amount: f64) -> Option<usize> {
        let slot_with = |route| (0..Slot::COPIES).find(|&slot| self.route(slot) == route);
        let slot = slot_with(Some((source, target))).or_else(|| slot_with(Option::None))?;
        self.set(Slot::Source.of(slot), f64::from(source as u8));
        self.set(Slot::Target.of(slot), target.as_target());
        self.set(Slot::Amount.of(slot), amount);
        Some(slot)
    }
}
