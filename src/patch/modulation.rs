//! Parameters of the LFOs, the macros and the modulation slots.

use std::sync::LazyLock;

use super::spec::{Unit::*, *};
use super::{Division, Id, Limiter, Modulator, Patch};
use crate::dsp::lfo::Shape;

group!(Lfo after Limiter::END, 3 times |n| (format!("lfo{}_", n + 1), format!("LFO {}", n + 1)), {
    Shape = choice("shape", "Shape", Shape::Sine, "The LFO's shape. Sample-and-hold takes a random level each cycle."),
    Rate = log("rate", "Rate", [0.01, 100.0, [5.0, 1.0, 0.2][n]], Hz, "The LFO's speed."),
    Sync = choice("sync", "Sync", Division::Free, "Ties the LFO to the tempo."),
    Shared = switch("shared", "Shared", false, "One LFO for all notes, instead of one that starts with each."),
    Fade = cubic("fade", "Fade in", [0.0, 10_000.0, 0.0], Ms, "The time the LFO takes to swell after a note starts, for delayed vibrato.").named("Fade In"),
});

group!(Macro after Lfo::END, 4 times |n| (format!("macro{}", n + 1), format!("Macro {}", n + 1)), {
    Value = percent("", "Macro", 0.0, "One knob that turns whatever it is routed to.").named(""),
});

group!(Slot after Macro::END, 16 times |n| (format!("mod{}_", n + 1), format!("Mod {}", n + 1)), {
    Source = choice("source", "Source", Modulator::Off, "What moves the target.").growing(),
    Target = list("target", "Target", [("off", "None")].into_iter(), "The parameter that is moved."),
    Amount = bipolar("amount", "Amount", "How far the target moves, as a part of its knob's travel."),
});

/// The parameters that slots can move, in the order of a target's choices after `off`.
pub static TARGETS: LazyLock<Vec<Id>> =
    LazyLock::new(|| Id::all().filter(|id| id.spec().is_continuous()).collect());

/// Fills in the targets' choices, which need all other parameters to be declared.
pub(super) fn list_targets(specs: &mut [Spec]) {
    let continuous = specs.iter().filter(|spec| spec.is_continuous());
    let targets: Vec<_> = continuous
        .map(|spec| Alternative { id: spec.id.clone(), label: spec.name.clone() })
        .collect();
    for slot in 0..Slot::COPIES {
        let spec = &mut specs[Slot::Target.of(slot).index()];
        spec.max = targets.len() as f64;
        if let Kind::Choice(options) = &mut spec.kind {
            options.extend_from_slice(&targets);
        }
    }
}

impl Id {
    /// The value of a slot's target that means this parameter; `off` if it is not continuous.
    pub fn as_target(self) -> f64 {
        TARGETS.binary_search(&self).map_or(0.0, |index| index as f64 + 1.0)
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
