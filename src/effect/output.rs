//! Pan and gain.

use super::interface::{Context, Effect, Panel};
use crate::dsp::Frame;
use crate::dsp::Machine;
use crate::dsp::contour::Contour;
use crate::dsp::math::{Memo, balance, db_to_gain};
use crate::dsp::ramp::Ramp;
use crate::parameter::Master;
use crate::parameter::Patch;

#[derive(Default)]
pub struct Processor {
    gain_db: Contour,
    /// At both ends of the block.
    gain: Ramp,
    known_gain: Memo<f32, f32>,
    sides: [Contour; 2],
}

impl Effect for Processor {
    fn unit() -> Option<&'static str> {
        None
    }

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
        let db = context.patch[Master::Gain];
        self.gain_db.aim(db, first);
        self.gain.aim(self.known_gain.get(db, db_to_gain), first);
        for (side, gain) in self.sides.iter_mut().zip(balance(context.patch.fraction(Master::Pan)))
        {
            side.aim(gain, first);
        }
    }

    fn process(&mut self, start: usize, frames: &mut [Frame]) {
        let [left, right] = self.sides;
        for (index, frame) in (start..).zip(frames) {
            let gain = match self.gain_db.bow {
                Some(_) => db_to_gain(self.gain_db.sample(index)),
                None => self.gain.sample(index),
            };
            *frame =
                [frame[0] * (gain * left.sample(index)), frame[1] * (gain * right.sample(index))];
        }
    }
}
