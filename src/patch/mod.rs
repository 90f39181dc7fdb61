//! All parameters together: those of `parameter`, of each generator and of each effect.
//!
//! Hosts, the editor, the command line, presets, the docs and the modulation slots all derive
//! from their declarations.

mod controllers;
mod modulation;
mod order;

use std::sync::LazyLock;

pub use controllers::ControllerMap;
pub use modulation::TARGETS;
pub use order::{GROUPS, HOST_ORDER};

pub use crate::effect::parameters::*;
pub use crate::generator::GeneratorKind;
pub use crate::generator::parameters::*;
pub use crate::parameter::choices::*;
pub use crate::parameter::spec::{Kind, Spec};
pub use crate::parameter::{
    Arp, ArpMode, Choice, Env, Filter, Follower, Id, Lfo, Macro, Master, Mixer, Modulator, Patch,
    Slot, Src, Sub, closest,
};
use crate::{effect, generator, parameter};

/// The number of parameters.
pub const COUNT: usize = effect::END as usize;
const _: () = assert!(COUNT <= Patch::CAPACITY);

static SPECS: LazyLock<Vec<Spec>> = LazyLock::new(|| {
    let mut specs = [parameter::specs(), generator::specs(), effect::specs()].concat();
    let generators = GeneratorKind::OPTIONS.iter().map(|option| (option.1, option.2));
    let generators = parameter::spec::alternatives(generators);
    (0..Src::COPIES).for_each(|source| specs[Src::Engine.of(source).index()].offer(&generators));
    modulation::list_targets(&mut specs);
    specs
});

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
        let is_output = [Master::Gain, Master::Pan].map(Self::from).contains(&self);
        self.0 < generator::END
            && !is_output
            && Follower::find(self).is_none()
            && Arp::find(self).is_none()
    }

    #[inline(always)]
    pub fn spec(self) -> &'static Spec {
        &SPECS[self.index()]
    }
}

impl Default for Patch {
    fn default() -> Self {
        let mut patch = Self { positions: [0.0; _], values: [0.0; _] };
        Id::all().for_each(|id| patch.set(id, id.spec().default));
        patch
    }
}

impl Patch {
    pub fn generator(&self, source: usize) -> GeneratorKind {
        self.choice(Src::Engine.of(source))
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
            (Osc::Position.of(1), "b_position"),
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
            (Slot::Amount.of(63), "mod64_amount"),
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
