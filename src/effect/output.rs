//! Pan and gain.

use super::interface::{Context, Effect, Panel};
use crate::dsp::Frame;
use crate::dsp::Machine;
use crate::dsp::math::{Memo, balance, db_to_gain};
use crate::dsp::ramp::Ramp;
use crate::parameter::Master;
use crate::parameter::Patch;

#[derive(Default)]
pub struct Processor {
    gain: Memo<f32, f32>,
    sides: [Ramp; 2],
}

impl Effect for Processor {
    fn panel(_: &Patch) -> Option<Panel> {
        None
    }

    fn new(_: Machine) -> Self {
        Self::default()
    }

    fn is_wanted(_: &Patch) -> bool {
        true
    }

    fn set_controls(&mut self, context: &Context, first: bool) {
        let gain = self.gain.get(context.patch[Master::Gain], db_to_gain);
        for (ramp, side) in self.sides.iter_mut().zip(balance(context.patch.fraction(Master::Pan)))
        {
            ramp.aim(gain * side, first);
        }
    }

    fn process(&mut self, start: usize, frames: &mut [Frame]) {
        let [left, right] = self.sides;
        for (index, frame) in (start..).zip(frames) {
            *frame = [frame[0] * left.sample(index), frame[1] * right.sample(index)];
        }
    }
}
