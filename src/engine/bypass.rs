//! Switches an effect in and out without a click. While out it costs nothing.

use crate::dsp::Machine;
use crate::dsp::math::smoothstep;
use crate::dsp::ramp::Ramp;
use crate::dsp::{BLOCK, Frame};
use crate::effect::{Context, Descriptor, Effect, Reading};

const FADE_MS: f32 = 15.0;

/// Coming in, the effect's input is faded, so that no echo starts with an edge. Going out, its output is.
pub struct Bypass {
    descriptor: Descriptor,
    effect: Box<dyn Effect>,
    input: Ramp,
    output: Ramp,
    /// Fades both, for a change of place.
    presence: Ramp,
}

impl Bypass {
    pub fn new(descriptor: Descriptor, machine: Machine) -> Self {
        let (input, output, presence) = Default::default();
        Self { descriptor, effect: (descriptor.new)(machine), input, output, presence }
    }

    pub fn is_in(&self) -> bool {
        self.output.to > 0.0
    }

    pub fn is_aside(&self) -> bool {
        self.presence.to == 0.0
    }

    pub fn reading(&self) -> Reading {
        if self.is_in() { self.effect.reading() } else { Reading::default() }
    }

    pub fn set_controls(&mut self, context: &Context, waking: bool, stands_aside: bool) {
        let was_out = waking || !self.is_in();
        let wanted = (self.descriptor.is_wanted)(context.patch);
        if was_out {
            self.input = Ramp::flat(f32::from(waking));
            self.output = Ramp::flat(f32::from(wanted));
        }
        if wanted || !was_out {
            let step = BLOCK as f32 / context.machine.samples(FADE_MS);
            self.input.aim((self.input.to + step).min(1.0), false);
            self.output
                .aim((self.output.to + if wanted { step } else { -step }).clamp(0.0, 1.0), false);
            self.presence.slew(f32::from(!stands_aside), step, was_out);
            self.effect.set_controls(context, was_out);
        }
    }

    pub fn process(&mut self, start: usize, frames: &mut [Frame]) {
        if self.output.is_zero() {
            return;
        }
        if [self.input, self.output, self.presence] == [Ramp::UNITY; 3] {
            return self.effect.process(start, frames);
        }
        let gain = |ramp: Ramp, index| {
            smoothstep(ramp.sample(index)) * smoothstep(self.presence.sample(index))
        };
        let mut wet = [Frame::default(); BLOCK];
        let wet = &mut wet[..frames.len()];
        for (index, (wet, dry)) in (start..).zip(wet.iter_mut().zip(frames.iter())) {
            *wet = dry.map(|sample| sample * gain(self.input, index));
        }
        self.effect.process(start, wet);
        for (index, (wet, frame)) in (start..).zip(wet.iter().zip(frames)) {
            let [input, output] = [self.input, self.output].map(|ramp| gain(ramp, index));
            *frame = [0, 1].map(|side| frame[side] * (1.0 - input * output) + wet[side] * output);
        }
    }
}
