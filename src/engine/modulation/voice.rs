//! One voice's own modulators, and its own evaluation of the plan.

use super::lfo::Runner;
use super::masks::input::{self, Inputs};
use super::masks::section::{self, Sections};
use super::matrix::{EXPRESSIONS, Matrix, copies};
use super::values::{Evaluation, Values};
use crate::dsp::envelope::{Envelope, Stages};
use crate::dsp::{Machine, random};
use crate::generator::Context;
use crate::parameter::VoicePatch;
use crate::patch::{Env, Id, Lfo, Modulator, Patch};
use crate::performance::{Expressions, Note};

/// The envelopes that run here. The amplifier has its own.
const OWN_ENVELOPES: Inputs = input::ENVELOPES & !input::of(Modulator::Envelope(0));
const SHARED: [Modulator; 4] =
    [Modulator::Input, Modulator::Hue, Modulator::Saturation, Modulator::Lightness];

#[inline(always)]
pub fn stages(patch: &VoicePatch, copy: usize, machine: Machine) -> Stages {
    let (times, curves) = (
        Env::TIMES.map(|it| patch[it.of(copy)]),
        Env::CURVES.map(|it| patch.fraction(it.of(copy))),
    );
    Stages::new(times, patch.fraction(Env::Sustain.of(copy)), curves, machine.rate)
}

/// A voice as its modulators see it.
pub struct Playing<'a> {
    pub context: &'a Context<'a>,
    pub matrix: &'a Matrix,
    /// The patch before modulation.
    pub base: &'a Patch,
    pub note: &'a Note,
    /// Counts the notes.
    pub number: u64,
    pub release_velocity: f32,
    pub expressions: &'a Expressions,
    pub offsets: &'a [(Id, f32)],
    pub amp: &'a Envelope,
    /// In samples, at the start of what is rendered.
    pub age: f32,
}

impl<'a> Playing<'a> {
    #[inline(always)]
    fn evaluation(&self) -> Evaluation<'a> {
        let Matrix { plan, live, fade, .. } = self.matrix;
        Evaluation {
            plan,
            base: self.base,
            shared: live,
            places: &plan.voice_places,
            fade: *fade,
            offsets: self.offsets,
        }
    }
}

/// Only what the plan uses is ever set or read, so the rest costs nothing.
#[derive(Clone, Default)]
#[repr(C)]
pub struct Modulators {
    /// Of the plan that it has followed last, or zero for a new note.
    revision: u64,
    /// The modulators that have been kept running.
    running: Inputs,
    /// The second and later ones, at the end of the block.
    pub envelopes: [Envelope; Env::COPIES - 1],
    pub lfos: [Runner; Lfo::COPIES],
    pub values: Values,
}

impl Modulators {
    /// Forgets its note.
    pub fn clear(&mut self) {
        (self.revision, self.running) = (0, 0);
    }

    /// Becomes a copy of as much of `old` as is in use.
    pub fn carry_on(&mut self, old: &Self, matrix: &Matrix) {
        (self.revision, self.running, self.values.signals) =
            (old.revision, old.running, old.values.signals);
        for copy in copies(old.running & OWN_ENVELOPES, Modulator::Envelope(1)).map(usize::from) {
            self.envelopes[copy] = old.envelopes[copy];
        }
        for copy in copies(old.running & input::LFOS, Modulator::Lfo(0)).map(usize::from) {
            self.lfos[copy] = old.lfos[copy];
        }
        let steps = &matrix.plan.steps[matrix.plan.voice_steps.clone()];
        steps.iter().for_each(|step| self.values.copy(&old.values, step.place));
    }

    #[inline(always)]
    pub fn patch<'a>(&'a self, matrix: &'a Matrix) -> VoicePatch<'a> {
        VoicePatch {
            shared: &matrix.live,
            places: &matrix.plan.voice_places,
            own: &self.values.settings,
        }
    }

    /// Moves on by `samples`, given what has `changed` and the `sections` that have moved with it.
    /// Returns both, with what it has added.
    #[inline(always)]
    pub fn advance(
        &mut self,
        samples: f32,
        voice: &Playing,
        mut changed: Inputs,
        mut sections: Sections,
    ) -> (Inputs, Sections) {
        let (plan, context) = (&voice.matrix.plan, voice.context);
        if self.revision != plan.revision {
            self.follow_plan(voice);
            (changed, sections) = (!0, section::ALL);
        } else if changed & plan.voice_inputs & input::TIME != 0 {
            sections |= self.values.tick(&plan.steps[plan.voice_steps.clone()], voice.base);
        }
        if changed & plan.used != 0 {
            self.read_note(voice);
        }
        changed |= self.run(samples, voice, plan.used);
        for &number in &plan.controllers {
            let (modulator, goal) = (
                Modulator::Controller(number),
                context.channels.controller(voice.note.channel, number),
            );
            let left =
                (self.values.signals[modulator.index()] - goal) * (1.0 - context.expression_step);
            changed |=
                self.values.put(modulator, if left.abs() < 1e-4 { goal } else { goal + left });
        }
        (changed, sections)
    }

    /// Follows what [`Self::advance`] has returned. Returns those sections, and the ones that the routes have moved.
    #[inline(always)]
    pub fn route(
        &mut self,
        voice: &Playing,
        (changed, mut sections): (Inputs, Sections),
    ) -> Sections {
        if changed & voice.matrix.plan.voice_inputs != 0 {
            sections |= self.evaluate_from(&voice.evaluation(), changed);
        }
        // The modulators' own settings take effect a block later.
        if sections & (section::ENVELOPES | section::LFOS) != 0 {
            self.set(voice, sections);
        }
        sections
            | if changed & input::of(Modulator::Envelope(1)) != 0 { section::FILTER } else { 0 }
    }

    /// Starts what is new to this voice, where it would be had it run since the note began.
    #[cold]
    fn follow_plan(&mut self, voice: &Playing) {
        let (matrix, plan) = (voice.matrix, &voice.matrix.plan);
        let known = std::mem::replace(&mut self.revision, plan.revision);
        for step in &plan.steps[plan.voice_steps.clone()] {
            match known {
                0 => self.values.start(step, voice.base),
                _ if step.since > known => self.values.copy(&matrix.values, step.place),
                _ => self.values.hold(step),
            }
        }
        let fresh = plan.used & !std::mem::replace(&mut self.running, plan.used);
        for copy in copies(fresh & OWN_ENVELOPES, Modulator::Envelope(1)) {
            self.envelopes[usize::from(copy)] = Envelope::default();
        }
        for copy in copies(fresh & input::LFOS, Modulator::Lfo(0)) {
            let seed = (random::hash(0, voice.number) << 2).wrapping_add(copy.into());
            self.lfos[usize::from(copy)] = Runner::new(seed);
        }
        for &number in &plan.controllers {
            let value = voice.context.channels.controller(voice.note.channel, number);
            self.values.put(Modulator::Controller(number), value);
        }
        self.read_note(voice);
        // Twice, as one modulator may set another. A note's first block finds no fade under way.
        let mut sections = section::ALL;
        for _ in 0..2 {
            self.set(voice, sections);
            self.run(0.0, voice, fresh);
            sections = self
                .evaluate_from(&Evaluation { fade: Default::default(), ..voice.evaluation() }, !0);
        }
        self.set(voice, sections);
        if known == 0 {
            plan.steps[plan.voice_steps.clone()].iter().for_each(|step| self.values.hold(step));
        } else {
            for copy in copies(fresh & OWN_ENVELOPES, Modulator::Envelope(1)) {
                self.envelopes[usize::from(copy)].advance(voice.age);
            }
            self.run(voice.age, &Playing { age: 0.0, ..*voice }, fresh & input::LFOS);
        }
    }

    /// Reads the modulators that only change with an event.
    #[inline(always)]
    fn read_note(&mut self, voice: &Playing) {
        let (note, values) = (voice.note, &mut self.values);
        values.put(Modulator::Velocity, note.velocity);
        values.put(Modulator::ReleaseVelocity, voice.release_velocity);
        values.put(Modulator::Key, (f32::from(note.key) - 60.0) / 60.0);
        values.put(Modulator::Random, 2.0 * random::unit(random::hash(0, voice.number), 0) - 1.0);
        values.put(Modulator::Alternate, if voice.number % 2 == 1 { 1.0 } else { -1.0 });
        values.put(Modulator::Arp, note.lane);
        for (modulator, kind) in EXPRESSIONS {
            values.put(modulator, voice.expressions[kind].min(1.0));
        }
        for modulator in SHARED {
            values.put(modulator, voice.matrix.values.signals[modulator.index()]);
        }
    }

    /// Moves the envelopes and LFOs among `inputs` on by `samples`. Returns those that have moved.
    #[inline(always)]
    fn run(&mut self, samples: f32, voice: &Playing, inputs: Inputs) -> Inputs {
        let (mut changed, is_released, age) = (0, voice.amp.is_released(), voice.age + samples);
        if inputs & input::of(Modulator::Envelope(0)) != 0 {
            changed |= self.values.put(Modulator::Envelope(0), voice.amp.level());
        }
        for copy in copies(inputs & OWN_ENVELOPES, Modulator::Envelope(1)) {
            let envelope = &mut self.envelopes[usize::from(copy)];
            if is_released && samples > 0.0 {
                envelope.release();
            }
            envelope.advance(samples);
            changed |= self.values.put(Modulator::Envelope(copy + 1), envelope.level());
        }
        for copy in copies(inputs & input::LFOS, Modulator::Lfo(0)) {
            let (index, lfo) = (usize::from(copy), &mut self.lfos[usize::from(copy)]);
            if lfo.is_shared {
                lfo.copy_motion(&voice.matrix.lfos[index]);
            } else {
                lfo.advance(samples, age, is_released, voice.context.content.lfo_points(index));
            }
            changed |= self.values.put(Modulator::Lfo(copy), lfo.swell(age) * lfo.value);
        }
        changed
    }

    #[inline(always)]
    fn evaluate_from(&mut self, from: &Evaluation, changed: Inputs) -> Sections {
        let mut sections = 0;
        for step in &from.plan.steps[from.plan.voice_steps.clone()] {
            if step.inputs & changed != 0 {
                sections |= self.values.evaluate(step, from);
            }
        }
        sections
    }

    /// Gives the envelopes and LFOs of `sections` their settings.
    fn set(&mut self, voice: &Playing, sections: Sections) {
        let Context { machine, clocks, .. } = *voice.context;
        let patch = self.values.patch(&voice.evaluation());
        for copy in copies(self.running & OWN_ENVELOPES, Modulator::Envelope(0)).map(usize::from) {
            if sections & section::envelope(copy) != 0 {
                self.envelopes[copy - 1].set(stages(&patch, copy, machine), true);
            }
        }
        for copy in copies(self.running & input::LFOS, Modulator::Lfo(0)).map(usize::from) {
            if sections & section::lfo(copy) != 0 {
                let octaves = (f32::from(voice.note.key) - 60.0) / 12.0;
                self.lfos[copy].set(copy, &patch, octaves, clocks, machine);
            }
        }
    }
}
