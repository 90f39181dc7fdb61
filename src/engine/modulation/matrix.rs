//! The plan, and the modulation that all voices and the bus share.

use arrayvec::ArrayVec;

use super::follower::PeakFollower;
use super::lfo::Runner;
use super::masks::input::{self, Inputs};
use super::masks::section::{self, Sections};
use super::plan::{PLACES, Plan, Route, Scope};
use super::values::{Evaluation, Fade, Signals, Values};
use crate::content::{Content, colour_modulators};
use crate::dsp::math::Memo;
use crate::dsp::{BLOCK, Machine};
use crate::patch::{Id, Lfo, Macro, Modulator, Patch, Slot};
use crate::performance::{Channels, Clocks, Expression};

/// The modulators that a player's hands move, and their expressions.
pub const EXPRESSIONS: [(Modulator, Expression); 3] = [
    (Modulator::Wheel, Expression::Wheel),
    (Modulator::Pressure, Expression::Pressure),
    (Modulator::Timbre, Expression::Timbre),
];

/// The copies of an LFO or an envelope whose bits are set, where `first` is copy 0.
#[inline(always)]
pub fn copies(inputs: Inputs, first: Modulator) -> impl Iterator<Item = u8> {
    let mut bits = inputs >> first.index();
    std::iter::from_fn(move || {
        let copy = (bits != 0).then(|| bits.trailing_zeros() as u8);
        bits &= bits.wrapping_sub(1);
        copy
    })
}

pub struct Matrix {
    pub plan: Plan,
    /// The patch with all modulation that is shared, and the rest as the newest voice has it.
    pub live: Patch,
    pub values: Values,
    pub fade: Fade,
    /// What has changed for all voices in this block.
    pub changed: Inputs,
    pub sections: Sections,
    /// What has changed since the engine's own last evaluation.
    unseen: Inputs,
    /// Parameters that a host has modulated for single notes, the latest last.
    hosted: ArrayVec<Id, { PLACES - Slot::COPIES }>,
    /// They run by the clocks, for LFOs that are shared and for when no note sounds.
    pub lfos: [Runner; Lfo::COPIES],
    /// The LFOs that ran in the last block.
    running: Inputs,
    follower: PeakFollower,
    pub live_colour: Option<[u8; 3]>,
    colour: Memo<[u8; 3], [f32; 3]>,
}

impl Matrix {
    pub fn new(base: &Patch) -> Self {
        let mut matrix = Self {
            plan: Plan::default(),
            live: base.clone(),
            values: Values::default(),
            fade: Fade::default(),
            changed: 0,
            sections: 0,
            unseen: 0,
            hosted: ArrayVec::new(),
            lfos: std::array::from_fn(|copy| Runner::new(copy as u64)),
            running: 0,
            follower: PeakFollower::default(),
            live_colour: None,
            colour: Memo::default(),
        };
        matrix.reroute(base, false);
        matrix
    }

    pub fn reset(&mut self, base: &Patch) {
        *self = Self { live_colour: self.live_colour, ..Self::new(base) };
    }

    /// Takes the slots of `base`. If the change `glides`, each target moves from where the old
    /// routes had it to where the new ones do, and no old setting reaches a new route.
    pub fn reroute(&mut self, base: &Patch, glides: bool) {
        let left = f32::from(glides);
        self.fade = Fade { left, lead: left, is_new: glides };
        self.compile(base);
        self.plan.steps.iter().for_each(|step| self.values.hold(step));
    }

    fn compile(&mut self, base: &Patch) {
        let before = self.plan.places;
        self.plan.steps.iter().for_each(|step| self.live.copy(base, step.target));
        self.plan.compile(base, &self.hosted, self.fade.left > 0.0);
        let fresh =
            self.plan.steps.iter().filter(|it| usize::from(before[it.target.index()]) != it.place);
        fresh.for_each(|step| self.values.start(step, base));
        self.note_change(!0, section::ALL);
    }

    /// Makes room for what a host adds to a parameter for single notes. Returns whether it is news.
    pub fn host(&mut self, target: Id, base: &Patch) -> bool {
        let known = self.hosted.iter().position(|&id| id == target);
        if let Some(index) = known.or(self.hosted.is_full().then_some(0)) {
            self.hosted.remove(index);
        }
        self.hosted.push(target);
        if known.is_none() {
            self.compile(base);
        }
        known.is_none()
    }

    /// Whether a host has modulated a parameter for single notes.
    pub fn host_moves(&self, id: Id) -> bool {
        self.hosted.contains(&id)
    }

    /// Whether anything modulates a parameter.
    pub fn moves(&self, id: Id) -> bool {
        self.plan.step(id).is_some()
    }

    /// How far modulation may move a parameter, in turns of its knob, with the `knobs` at either
    /// of two settings. A macro at rest moves nothing.
    pub fn travel(&self, id: Id, knobs: [&Patch; 2]) -> f32 {
        let Some(step) = self.plan.step(id) else { return 0.0 };
        let most = |id: Id| match self.plan.step(id) {
            Some(_) => 1.0,
            None => knobs[0].fraction(id).abs().max(knobs[1].fraction(id).abs()),
        };
        let travel = |route: &Route| {
            most(route.amount)
                * match route.source {
                    Modulator::Macro(copy)
                        if route.polarity[1] == 0.0 && most(route.curve) == 0.0 =>
                    {
                        most(Macro::Value.of(copy.into()))
                    }
                    _ => 1.0,
                }
        };
        let fading = if self.fade.left > 0.0 { f32::EPSILON } else { 0.0 };
        self.plan.routes[step.routes.clone()].iter().map(travel).sum::<f32>()
            + f32::from(step.is_hosted)
            + fading
    }

    /// Whether an LFO or an envelope keeps a parameter moving.
    pub fn sweeps(&self, id: Id) -> bool {
        self.plan.step(id).is_some_and(|step| step.inputs & (input::LFOS | input::ENVELOPES) != 0)
    }

    pub fn uses(&self, modulator: Modulator) -> bool {
        self.plan.used & input::of(modulator) != 0
    }

    pub fn note_change(&mut self, inputs: Inputs, sections: Sections) {
        self.changed |= inputs;
        self.unseen |= inputs;
        self.sections |= sections;
    }

    /// Moves the old routing's fade on by `step`. Returns whether that has just ended.
    pub fn begin_block(&mut self, base: &Patch, step: f32) -> bool {
        let was_fading = self.fade.left > 0.0;
        if was_fading {
            self.fade.lead -= self.fade.lead * step;
            self.fade.left += (self.fade.lead - self.fade.left) * step;
            self.note_change(input::KNOBS, 0);
            if self.fade.left < 2e-5 {
                self.fade = Fade::default();
                self.compile(base);
            }
        }
        if self.plan.steps.iter().any(|step| step.is_delayed) {
            let sections = self.values.tick(&self.plan.steps, base);
            self.note_change(input::TIME, sections);
        }
        self.evaluate(base);
        was_fading && self.fade.left == 0.0
    }

    /// Moves the modulators that all voices share to the end of the block, as the clocks have.
    pub fn advance(
        &mut self,
        base: &Patch,
        content: &Content,
        clocks: &Clocks,
        input: &[f32; BLOCK],
        machine: Machine,
    ) {
        let mut changed = 0;
        if self.uses(Modulator::Input) {
            let level = self.follower.hear(input, &self.live, machine);
            changed |= self.values.put(Modulator::Input, level);
        }
        self.note_change(changed, 0);
        self.read_shared(base, content, clocks, machine, true);
    }

    /// Reads the colour and the shared LFOs. Only those that have just come into use are read
    /// again within a block.
    pub fn read_shared(
        &mut self,
        base: &Patch,
        content: &Content,
        clocks: &Clocks,
        machine: Machine,
        is_new_block: bool,
    ) {
        if self.plan.used & input::COLOUR != 0 {
            let colour =
                self.live_colour.unwrap_or_else(|| content.picture.colour_at(clocks.seconds));
            let values = self.colour.get(colour, colour_modulators);
            for (modulator, value) in [Modulator::Hue, Modulator::Saturation, Modulator::Lightness]
                .into_iter()
                .zip(values)
            {
                let changed = self.values.put(modulator, value);
                self.note_change(changed, 0);
            }
        }
        let used = self.plan.used & input::LFOS;
        let fresh = used & !std::mem::replace(&mut self.running, used);
        let from = Evaluation {
            plan: &self.plan,
            base,
            shared: &self.live,
            places: &self.plan.places,
            fade: self.fade,
            offsets: &[],
        };
        for copy in copies(if is_new_block { used } else { fresh }, Modulator::Lfo(0)) {
            let (index, is_fresh) =
                (usize::from(copy), fresh & input::of(Modulator::Lfo(copy)) != 0);
            self.lfos[index].set(index, &self.values.patch(&from), 0.0, clocks, machine);
            self.lfos[index].move_to(
                clocks.cycles(Lfo::Rate.of(index)),
                is_fresh,
                content.lfo_points(index),
            );
        }
        self.evaluate(base);
    }

    /// The bus follows the `newest` voice, and what was last seen of it once it has ended.
    pub fn follow(&mut self, newest: Option<&Signals>, channels: &Channels, base: &Patch) {
        let (values, channel) = (&mut self.values, channels.latest());
        let named = copies(self.plan.used & input::PER_VOICE, Modulator::Off).map(usize::from);
        let named = named.filter_map(|index| Modulator::BY_INDEX.get(index).copied());
        for modulator in
            named.chain(self.plan.controllers.iter().copied().map(Modulator::Controller))
        {
            let expression = EXPRESSIONS.iter().find(|it| it.0 == modulator);
            let value = match (newest, modulator, expression) {
                (Some(voice), ..) => voice[modulator.index()],
                (_, _, Some(&(_, kind))) => channels.shared(channel)[kind].min(1.0),
                (_, Modulator::Envelope(_), _) => 0.0,
                (_, Modulator::Lfo(copy), _) => self.lfos[usize::from(copy)].value,
                (_, Modulator::Controller(number), _) => channels.controller(channel, number),
                _ => continue,
            };
            self.unseen |= values.put(modulator, value);
        }
        self.evaluate(base);
    }

    /// Evaluates every step whose inputs have changed, into `live`.
    pub fn evaluate(&mut self, base: &Patch) {
        let (unseen, plan) = (std::mem::take(&mut self.unseen), &self.plan);
        for step in
            plan.steps.iter().take_while(|_| unseen != 0).filter(|step| step.inputs & unseen != 0)
        {
            let from = Evaluation {
                plan,
                base,
                shared: &self.live,
                places: &plan.places,
                fade: self.fade,
                offsets: &[],
            };
            let sections = self.values.evaluate(step, &from);
            self.sections |= if step.scope == Scope::Global { sections } else { 0 };
            let (setting, index) = (self.values.settings[step.place], step.target.index());
            (self.live.positions[index], self.live.values[index]) =
                (setting.position, setting.value);
        }
    }

    pub fn end_block(&mut self) {
        (self.changed, self.sections, self.fade.is_new) = (0, 0, false);
    }
}
