//! The convolution reverb.

use std::sync::Arc;

use super::rooms::{Impulse, Space};
use super::{Context, Effect, dry_and_wet};
use crate::dsp::convolver::Convolver;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::approach;
use crate::dsp::ramp::Ramp;
use crate::dsp::{BLOCK, Frame};
use crate::engine::{Content, Machine};
use crate::patch::{Patch, Reverb as P};

const PRE_DELAY_GLIDE_MS: f32 = 60.0;

pub struct Reverb {
    machine: Machine,
    convolvers: [Convolver; 2],
    lines: [DelayLine; 2],
    /// What the convolvers fetch their taps from.
    response: Option<(Space, Arc<Content>)>,
    scratch: Vec<f32>,
    pre_delay: Ramp,
    gains: [Ramp; 2],
}

impl Effect for Reverb {
    fn new(machine: Machine) -> Self {
        let longest = |parameter: P| machine.samples(parameter.of(0).spec().max as f32);
        // Partitions grow with the rate, so that their number does not.
        let partition = ((machine.rate / 24.0) as usize).next_power_of_two().max(512);
        Self {
            machine,
            convolvers: std::array::from_fn(|_| {
                Convolver::new(machine.level, longest(P::Length) as usize, partition)
            }),
            lines: std::array::from_fn(|_| DelayLine::new(longest(P::PreDelay))),
            response: None,
            scratch: vec![0.0; 2 * partition],
            pre_delay: Ramp::default(),
            gains: Default::default(),
        }
    }

    fn is_wanted(patch: &Patch) -> bool {
        patch.is_on(P::On)
    }

    fn set_controls(&mut self, &Context { patch, content, machine, .. }: &Context, first: bool) {
        if first {
            self.convolvers.iter_mut().for_each(Convolver::clear);
            self.lines.iter_mut().for_each(DelayLine::clear);
        }
        let space = Space::new(patch);
        let sample = |content: &Content| content.impulse.as_ref().map(Arc::as_ptr);
        if !self
            .response
            .as_ref()
            .is_some_and(|known| known.0 == space && sample(&known.1) == sample(content))
        {
            self.convolvers.iter_mut().for_each(Convolver::refresh);
        }
        self.response = Some((space, content.clone()));
        let (target, now) = (machine.samples(patch[P::PreDelay]).round(), self.pre_delay.to);
        let glided =
            now + (target - now) * approach(BLOCK as f32, machine.samples(PRE_DELAY_GLIDE_MS));
        self.pre_delay
            .aim(if first || (target - now).abs() < 0.1 { target } else { glided }, first);
        for (ramp, gain) in self.gains.iter_mut().zip(dry_and_wet(patch.part(P::Mix))) {
            ramp.aim(gain, first);
        }
    }

    fn process(&mut self, start: usize, frames: &mut [Frame]) {
        let Some((space, content)) = &self.response else { return };
        for side in 0..2 {
            let mut wet = [0.0; BLOCK];
            let wet = &mut wet[..frames.len()];
            for (index, (wet, frame)) in (start..).zip(wet.iter_mut().zip(frames.iter())) {
                self.lines[side].push(frame[side]);
                *wet = self.lines[side].read(self.pre_delay.sample(index).into());
            }
            self.convolvers[side].process(
                wet,
                &mut Impulse {
                    space: *space,
                    content,
                    side,
                    machine: self.machine,
                    scratch: &mut self.scratch,
                },
            );
            for (index, (wet, frame)) in (start..).zip(wet.iter().zip(frames.iter_mut())) {
                frame[side] =
                    frame[side] * self.gains[0].sample(index) + wet * self.gains[1].sample(index);
            }
        }
    }

    fn tail(&Context { patch, content, machine, .. }: &Context) -> f32 {
        machine.samples(patch[P::PreDelay]) + Space::new(patch).len(content, machine.rate) as f32
    }
}
