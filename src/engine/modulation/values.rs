//! One evaluation of the plan: a voice's, or the engine's own.

use super::masks::input::{self, Inputs};
use super::masks::section::Sections;
use super::plan::{PLACES, Plan, Route, Step};
use crate::dsp::math::bend;
use crate::parameter::{Setting, VoicePatch};
use crate::patch::{Id, Macro, Modulator, Patch};

/// The value of each modulator, by its index.
pub type Signals = [f32; Modulator::COUNT];

/// What is left of the routing before, as it fades out.
#[derive(Clone, Copy, Default)]
pub struct Fade {
    /// From 1 down to 0, and the same after the first of the two poles that smooth it.
    pub left: f32,
    pub lead: f32,
    /// Whether it began in this block.
    pub is_new: bool,
}

/// How far modulation has moved a target, in turns of its knob.
#[derive(Clone, Copy, Default)]
pub struct Depth {
    now: f32,
    /// As the routing changed, and what the new routes then lacked of that.
    before: f32,
    residue: f32,
}

/// What steps are evaluated from.
#[derive(Clone, Copy)]
pub struct Evaluation<'a> {
    pub plan: &'a Plan,
    /// The patch before modulation, and after that of all voices.
    pub base: &'a Patch,
    pub shared: &'a Patch,
    /// One of the plan's two tables.
    pub places: &'a [u8; Patch::CAPACITY],
    pub fade: Fade,
    /// What a host adds for this note.
    pub offsets: &'a [(Id, f32)],
}

#[derive(Clone)]
pub struct Values {
    pub signals: Signals,
    pub settings: [Setting; PLACES],
    pub depths: [Depth; PLACES],
}

impl Default for Values {
    fn default() -> Self {
        Self { signals: [0.0; _], settings: [Setting::default(); _], depths: [Depth::default(); _] }
    }
}

impl Values {
    /// Sets a modulator. Returns its bit if it has moved.
    #[inline(always)]
    pub fn put(&mut self, modulator: Modulator, value: f32) -> Inputs {
        let has_moved = std::mem::replace(&mut self.signals[modulator.index()], value) != value;
        if has_moved { input::of(modulator) } else { 0 }
    }

    #[inline(always)]
    pub fn patch<'a>(&'a self, from: &Evaluation<'a>) -> VoicePatch<'a> {
        VoicePatch { shared: from.shared, places: from.places, own: &self.settings }
    }

    /// Starts a target where its knob is.
    pub fn start(&mut self, step: &Step, base: &Patch) {
        self.depths[step.place] = Depth::default();
        self.settings[step.place] =
            Setting { position: base.position(step.target), value: base[step.target] };
    }

    pub fn copy(&mut self, other: &Self, place: usize) {
        (self.settings[place], self.depths[place]) = (other.settings[place], other.depths[place]);
    }

    /// Remembers where a target stands, for the new routing to glide from.
    pub fn hold(&mut self, step: &Step) {
        self.depths[step.place].before = self.depths[step.place].now;
    }

    /// Lets the steps of cycles be heard as they came out in the last block.
    #[cold]
    pub fn tick(&mut self, steps: &[Step], base: &Patch) -> Sections {
        let delayed = steps.iter().filter(|step| step.is_delayed);
        delayed.fold(0, |sections, step| sections | self.settle(step, base))
    }

    /// Evaluates a step. Returns its sections if its target has moved.
    #[inline(always)]
    pub fn evaluate(&mut self, step: &Step, from: &Evaluation) -> Sections {
        let offset =
            from.offsets.iter().take_while(|_| step.is_hosted).find(|it| it.0 == step.target);
        let mut sum = offset.map_or(0.0, |offset| offset.1);
        for route in &from.plan.routes[step.routes.clone()] {
            sum += self.term(route, &self.patch(from));
        }
        let depth = &mut self.depths[step.place];
        if from.fade.is_new && step.glides {
            depth.residue = depth.before - sum;
        }
        depth.now = sum + depth.residue * from.fade.left;
        if step.is_delayed { 0 } else { self.settle(step, from.base) }
    }

    #[inline(always)]
    fn term(&self, route: &Route, patch: &VoicePatch) -> f32 {
        let read = |modulator: Modulator| match modulator {
            Modulator::Off => 1.0,
            Modulator::Macro(copy) => patch.fraction(Macro::Value.of(copy.into())),
            _ => self.signals[modulator.index()],
        };
        let value = read(route.source) * route.polarity[0] + route.polarity[1];
        let value = match patch.fraction(route.curve) {
            0.0 => value,
            curve => bend(value.abs().min(1.0), curve).copysign(value),
        };
        patch.fraction(route.amount) * value * read(route.via)
    }

    #[inline(always)]
    fn settle(&mut self, step: &Step, base: &Patch) -> Sections {
        let position = (base.position(step.target) + self.depths[step.place].now).clamp(0.0, 1.0);
        let setting = &mut self.settings[step.place];
        if position == setting.position {
            return 0;
        }
        (setting.position, setting.value) = step.spec.resolve(position);
        step.sections
    }
}
