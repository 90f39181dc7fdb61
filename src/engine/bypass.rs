//! Switches an effect in and out without a click. While out it costs nothing.

use crate::dsp::Machine;
use crate::dsp::math::smoothstep;
use crate::dsp::ramp::Ramp;
use crate::dsp::{BLOCK, Frame};
use crate::effect::{Context, Descriptor, Effect};

const FADE_MS: f32 = 15.0;

/// Coming in, the effect's input is faded, so that no echo starts with an edge. Going out, its output is.
pub struct Bypass {
    descriptor: Descriptor,
    effect: Box<dyn Effect>,
    input: Ramp,
    output: Ramp,
}

impl Bypass {
    pub fn new(descriptor: Descriptor, machine: Machine) -> Self {
        let (input, output) = Default::default();
        Self { descriptor, effect: (descriptor.new)(machine), input, output }
    }

    pub fn set_controls(&mut self, context: &Context, waking: bool) {
        let was_out = waking || self.output.to == 0.0;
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
            self.effect.set_controls(context, was_out);
        }
    }

    pub fn process(&mut self, start: usize, frames: &mut [Frame]) {
        if self.output.is_zero() {
            return;
        }
        if self.input == Ramp::UNITY && self.output == Ramp::UNITY {
            return self.effect.process(start, frames);
        }
        let mut wet = [Frame::default(); BLOCK];
        let wet = &mut wet[..frames.len()];
        for (index, (wet, dry)) in (start..).zip(wet.iter_mut().zip(frames.iter())) {
            *wet = dry.map(|sample| sample * smoothstep(self.input.sample(index)));
        }
        self.effect.process(start, wet);
        for (index, (wet, frame)) in (start..).zip(wet.iter().zip(frames)) {
            let input = smoothstep(self.input.sample(index));
            let output = smoothstep(self.output.sample(index));
            *frame = [0, 1].map(|side| frame[side] * (1.0 - input * output) + wet[side] * output);
        }
    }
}
