//! Every parameter, declared once as plain data, and a [`Patch`] that holds their values.
//!
//! Hosts, the editor, the command line, presets, the docs and the modulation slots all derive
//! from these declarations.

#[macro_use]
mod declare;
mod choices;
mod controllers;
mod effects;
mod master;
mod modulation;
mod source;
mod spec;
mod text;

use std::ops::Index;
use std::sync::LazyLock;

pub use choices::*;
pub use controllers::ControllerMap;
pub use declare::Choice;
pub use effects::{Cut, Delay, Flanger, Limiter, Peak, Reverb, Tremolo};
pub use master::{Env, Filter, Master, Mixer};
pub use modulation::{Lfo, Macro, Slot, TARGETS};
pub use source::Src;
pub use spec::{Kind, Spec};
pub use text::closest;

/// The number of parameters.
pub const COUNT: usize = Slot::END as usize;

static SPECS: LazyLock<Vec<Spec>> = LazyLock::new(|| {
    let groups = [
        Master::specs,
        Src::specs,
        Mixer::specs,
        Filter::specs,
        Env::specs,
        Tremolo::specs,
        Cut::specs,
        Peak::specs,
        Flanger::specs,
        Delay::specs,
        Reverb::specs,
        Limiter::specs,
        Lfo::specs,
        Macro::specs,
        Slot::specs,
    ];
    let mut specs: Vec<Spec> = groups.into_iter().flat_map(|specs| specs()).collect();
    modulation::list_targets(&mut specs);
    specs
});

/// Some hosts store automation by a parameter's place in this list, so that is permanent.
pub static HOST_ORDER: LazyLock<Vec<Id>> = LazyLock::new(|| {
    let mut ids: Vec<Id> = Id::all().collect();
    ids.sort_by_key(|id| id.spec().since);
    ids
});

/// A parameter's place among the declarations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u16);

impl Id {
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..COUNT as u16).map(Self)
    }

    pub fn at(index: usize) -> Option<Self> {
        (index < COUNT).then_some(Self(index as u16))
    }

    pub fn named(id: &str) -> Option<Self> {
        Self::all().find(|candidate| candidate.spec().id == id)
    }

    /// Whether each voice reads it for itself, so that it can differ between notes.
    pub fn is_per_voice(self) -> bool {
        let on_bus = (Env::END..Limiter::END).contains(&self.0)
            || [Master::Gain, Master::Pan].map(Self::from).contains(&self);
        !on_bus && !(Lfo::END..Macro::END).contains(&self.0)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    #[inline(always)]
    pub fn spec(self) -> &'static Spec {
        &SPECS[self.index()]
    }
}

/// The value of every parameter. Indexing gives it in the parameter's unit.
///
/// A value always follows from its position (0 to 1, as hosts store it), so the plugin and the
/// renderer compute with the very same numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    positions: [f32; COUNT],
    values: [f32; COUNT],
}

impl Default for Patch {
    fn default() -> Self {
        let mut patch = Self { positions: [0.0; COUNT], values: [0.0; COUNT] };
        Id::all().for_each(|id| patch.set(id, id.spec().default));
        patch
    }
}

impl<T: Into<Id>> Index<T> for Patch {
    type Output = f32;

    #[inline(always)]
    fn index(&self, id: T) -> &f32 {
        &self.values[id.into().index()]
    }
}

impl Patch {
    #[inline(always)]
    pub fn position(&self, id: impl Into<Id>) -> f32 {
        self.positions[id.into().index()]
    }

    /// Moves a parameter. NaN leaves it where it is.
    #[inline(always)]
    pub fn set_position(&mut self, id: impl Into<Id>, position: f32) {
        let id = id.into();
        if !position.is_nan() {
            (self.positions[id.index()], self.values[id.index()]) = id.spec().resolve(position);
        }
    }

    pub fn set(&mut self, id: impl Into<Id>, value: f64) {
        let id = id.into();
        self.set_position(id, id.spec().position(value));
    }

    /// Sets a choice by its id, if the parameter has that choice.
    pub fn select(&mut self, id: impl Into<Id>, choice: &str) {
        let id = id.into();
        if let Ok(value) = id.spec().parse(choice) {
            self.set(id, value);
        }
    }

    #[inline(always)]
    pub fn copy(&mut self, other: &Self, id: Id) {
        (self.positions[id.index()], self.values[id.index()]) = (other.position(id), other[id]);
    }

    /// A percentage as a part of one.
    #[inline(always)]
    pub fn part(&self, id: impl Into<Id>) -> f32 {
        self[id] * 0.01
    }

    #[inline(always)]
    pub fn is_on(&self, id: impl Into<Id>) -> bool {
        self[id] != 0.0
    }

    /// A whole number that is not negative, or the index of a choice.
    #[inline(always)]
    pub fn count(&self, id: impl Into<Id>) -> usize {
        self[id] as u32 as usize
    }

    #[inline(always)]
    pub fn choice<C: Choice>(&self, id: impl Into<Id>) -> C {
        C::OPTIONS[self.count(id).min(C::OPTIONS.len() - 1)].0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    #[test]
    fn ids_and_host_names_are_unique_and_line_up_with_their_groups() {
        assert_eq!(SPECS.iter().map(|spec| &spec.id).collect::<HashSet<_>>().len(), COUNT);
        assert_eq!(SPECS.iter().map(|spec| &spec.name).collect::<HashSet<_>>().len(), COUNT);
        let named = [
            (Src::Position.of(1), "b_position"),
            (Mixer::Ring.into(), "ring"),
            (Filter::Cutoff.into(), "filter_cutoff"),
            (Env::Release.of(0), "amp_release"),
            (Tremolo::Rate.into(), "tremolo_rate"),
            (Cut::Slope.of(1), "hp_slope"),
            (Peak::Q.into(), "peak_q"),
            (Flanger::Mix.into(), "flanger_mix"),
            (Delay::Mix.into(), "delay_mix"),
            (Reverb::Mix.into(), "reverb_mix"),
            (Limiter::On.into(), "limiter_on"),
            (Lfo::Rate.of(2), "lfo3_rate"),
            (Macro::Value.of(3), "macro4"),
            (Slot::Amount.of(15), "mod16_amount"),
        ];
        for (id, name) in named {
            assert_eq!(id.spec().id, name);
        }
    }

    #[test]
    fn what_is_shown_or_stored_reads_back_the_same() {
        for spec in SPECS.iter() {
            for step in 0..=997 {
                let (position, value) = spec.resolve(step as f32 / 997.0);
                let shown = spec.display(value);
                let typed = spec.parse(&shown).unwrap_or_else(|error| panic!("{shown}: {error}"));
                assert_eq!(
                    spec.display(spec.resolve(spec.position(typed)).1),
                    shown,
                    "{}",
                    spec.id
                );
                let stored = spec.shortest_value(position);
                assert!((spec.min..=spec.max).contains(&stored), "{}", spec.id);
                assert_eq!(spec.position(stored), position, "{}", spec.id);
            }
        }
    }
}
