//! The slots, compiled: a step for each target, in the order of their dependencies.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::masks::input::{self, Inputs};
use super::masks::section::{self, Sections};
use crate::patch::{Env, Id, Lfo, Macro, Modulator, Patch, Slot, Spec};

/// The most targets: one for each slot, and some for a host and for routes that are fading out.
pub const PLACES: usize = Slot::COPIES + 32;
const NOWHERE: u8 = u8::MAX;

/// Who evaluates a step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    /// The engine, once for all voices.
    Global,
    Voice,
    /// The engine, with the newest voice's modulators.
    Bus,
}

#[derive(Clone, Copy)]
pub struct Route {
    pub source: Modulator,
    pub via: Modulator,
    /// The scale and the offset of the source.
    pub polarity: [f32; 2],
    pub amount: Id,
    pub curve: Id,
}

impl Route {
    /// The parameters that it reads.
    fn parameters(&self) -> impl Iterator<Item = Id> {
        let knob = |modulator| match modulator {
            Modulator::Macro(copy) => Some(Macro::Value.of(copy.into())),
            _ => None,
        };
        [Some(self.amount), Some(self.curve), knob(self.source), knob(self.via)]
            .into_iter()
            .flatten()
    }
}

#[derive(Clone)]
pub struct Step {
    pub target: Id,
    pub spec: &'static Spec,
    /// Where its value is kept. That stays the same from plan to plan.
    pub place: usize,
    pub routes: Range<usize>,
    /// What it depends on, through other steps too.
    pub inputs: Inputs,
    pub sections: Sections,
    pub scope: Scope,
    /// The revision since which voices have had it.
    pub since: u64,
    /// Whether a host moves it for single notes.
    pub is_hosted: bool,
    /// Whether it feeds itself. Every step of such a cycle is heard a block late, so that it makes
    /// no difference which comes first.
    pub is_delayed: bool,
    /// Whether a change of routing glides in it. Those that belong to modulation itself jump.
    pub glides: bool,
}

pub struct Plan {
    pub revision: u64,
    pub routes: ArrayVec<Route, { Slot::COPIES }>,
    pub steps: ArrayVec<Step, PLACES>,
    /// The steps of each voice, and all that those depend on.
    pub voice_steps: Range<usize>,
    pub voice_inputs: Inputs,
    /// The modulators that anything listens to.
    pub used: Inputs,
    pub controllers: ArrayVec<u8, { Modulator::CONTROLLERS }>,
    /// The place of each target, and of each that voices have for themselves.
    pub places: [u8; Patch::CAPACITY],
    pub voice_places: [u8; Patch::CAPACITY],
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            revision: 0,
            routes: ArrayVec::new(),
            steps: ArrayVec::new(),
            voice_steps: 0..0,
            voice_inputs: 0,
            used: 0,
            controllers: ArrayVec::new(),
            places: [NOWHERE; _],
            voice_places: [NOWHERE; _],
        }
    }
}

/// Whether a parameter acts only through routes, or on modulators.
pub fn is_modulation(id: Id) -> bool {
    Slot::find(id).is_some()
        || Macro::find(id).is_some()
        || Lfo::find(id).is_some()
        || Env::find(id).is_some_and(|(copy, _)| copy > 0)
}

impl Plan {
    pub fn step(&self, target: Id) -> Option<&Step> {
        let is_target = self.places[target.index()] != NOWHERE;
        self.steps.iter().take_while(|_| is_target).find(|step| step.target == target)
    }

    /// Compiles the slots of `patch`, and the targets that a host moves for single notes. While
    /// the last routing `fades`, its targets stay too.
    pub fn compile(&mut self, patch: &Patch, hosted: &[Id], fades: bool) {
        let old = std::mem::take(&mut self.steps);
        self.revision += 1;
        self.list_routes(patch);
        let fading = old.iter().filter(|step| fades && step.glides).map(|step| step.target);
        hosted.iter().copied().chain(fading).for_each(|target| _ = self.step_for(target));
        for step in &mut self.steps {
            step.is_hosted = hosted.contains(&step.target);
            step.inputs |= if step.is_hosted { input::NOTE } else { 0 };
            let before = old.iter().find(|old| old.target == step.target);
            step.place = before.map_or(PLACES, |before| before.place);
            if let Some(before) = before.filter(|before| before.scope == Scope::Voice) {
                step.since = before.since;
                // Each voice fades from a value of its own.
                step.inputs |= if fades && step.glides { input::NOTE } else { 0 };
            }
        }
        self.sort();
        self.assign_places();
    }

    fn step_for(&mut self, target: Id) -> Option<&mut Step> {
        if self.steps.iter().all(|step| step.target != target) {
            let step = Step {
                target,
                spec: target.spec(),
                place: PLACES,
                routes: self.routes.len()..self.routes.len(),
                inputs: input::KNOBS,
                sections: section::of(target),
                scope: Scope::Global,
                since: self.revision,
                is_hosted: false,
                is_delayed: false,
                glides: !is_modulation(target),
            };
            self.steps.try_push(step).ok()?;
        }
        self.steps.iter_mut().find(|step| step.target == target)
    }

    fn list_routes(&mut self, patch: &Patch) {
        let mut slots: ArrayVec<_, { Slot::COPIES }> = patch.live_routes().collect();
        // Not by slot, so that even the rounding of a sum is the same in any order of slots.
        slots.sort_unstable_by_key(|&(slot, source, target)| {
            let settings = [Slot::Via, Slot::Polarity, Slot::Amount, Slot::Curve];
            (target, source, settings.map(|setting| patch.position(setting.of(slot)).to_bits()))
        });
        self.routes.clear();
        self.controllers.clear();
        self.used = if patch.has_filter() { input::of(Modulator::Envelope(1)) } else { 0 };
        for (slot, source, target) in slots {
            let via = patch.modulator(Slot::Via.of(slot));
            let inputs = input::of(source) | input::of(via);
            if let Some(step) = self.step_for(target) {
                (step.routes.end, step.inputs) = (step.routes.end + 1, step.inputs | inputs);
            }
            let (amount, curve) = (Slot::Amount.of(slot), Slot::Curve.of(slot));
            self.routes.push(Route { source, via, polarity: patch.polarity(slot), amount, curve });
            self.used |= inputs;
            for modulator in [source, via] {
                if let Modulator::Controller(number) = modulator
                    && !self.controllers.contains(&number)
                {
                    self.controllers.push(number);
                }
            }
        }
    }

    /// For each step, a bit for each step that it depends on, however indirectly (Warshall 1962).
    fn dependencies(&self) -> ArrayVec<u128, PLACES> {
        let bit = |id: Id| self.steps.iter().position(|it| it.target == id).map_or(0, |it| 1 << it);
        let direct = |step: &Step| {
            let parameters = self.routes[step.routes.clone()].iter().flat_map(Route::parameters);
            parameters.fold(0, |bits, id| bits | bit(id))
        };
        let mut all: ArrayVec<u128, PLACES> = self.steps.iter().map(direct).collect();
        for middle in 0..all.len() {
            let further = all[middle];
            all.iter_mut()
                .filter(|bits| **bits >> middle & 1 == 1)
                .for_each(|bits| *bits |= further);
        }
        all
    }

    fn sort(&mut self) {
        let dependencies = self.dependencies();
        for (index, step) in self.steps.iter_mut().enumerate() {
            step.is_delayed = dependencies[index] >> index & 1 == 1;
            step.inputs |= if step.is_delayed { input::TIME } else { 0 };
        }
        let mut ranked = ArrayVec::<_, PLACES>::new();
        for (step, bits) in self.steps.iter().zip(dependencies) {
            let earlier = self.steps.iter().enumerate().filter(|(index, _)| bits >> index & 1 == 1);
            let inputs = earlier.fold(step.inputs, |inputs, (_, earlier)| inputs | earlier.inputs);
            let scope = match inputs & input::PER_VOICE {
                0 => Scope::Global,
                _ if step.target.is_per_voice() => Scope::Voice,
                _ => Scope::Bus,
            };
            // A step has more dependencies than any of those has.
            let rank = (scope, step.is_delayed, bits.count_ones(), step.target);
            ranked.push((rank, Step { inputs, scope, ..step.clone() }));
        }
        ranked.sort_unstable_by_key(|step| step.0);
        self.steps = ranked.into_iter().map(|step| step.1).collect();
        let start_of = |scope: Scope| self.steps.partition_point(|step| step.scope < scope);
        self.voice_steps = start_of(Scope::Voice)..start_of(Scope::Bus);
        let of_voices = &self.steps[self.voice_steps.clone()];
        self.voice_inputs = of_voices.iter().fold(0, |inputs, step| inputs | step.inputs);
    }

    fn assign_places(&mut self) {
        let mut taken = self.steps.iter().fold(0u128, |taken, step| taken | 1 << step.place);
        (self.places, self.voice_places) = ([NOWHERE; _], [NOWHERE; _]);
        for step in &mut self.steps {
            if step.place == PLACES {
                step.place = taken.trailing_ones() as usize;
                taken |= 1 << step.place;
            }
            self.places[step.target.index()] = step.place as u8;
            if step.scope == Scope::Voice {
                self.voice_places[step.target.index()] = step.place as u8;
            }
        }
    }
}
