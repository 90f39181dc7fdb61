//! Tremolo. Its edges are rounded, so it makes nothing that would need oversampling.

use super::{Context, Effect};
use crate::dsp::lfo::Shape;
use crate::dsp::math::approach;
use crate::dsp::ramp::Ramp;
use crate::dsp::{BLOCK, Frame};
use crate::engine::Machine;
use crate::engine::clocks::Speed;
use crate::patch::{self, Patch, Waveform};

/// The shortest time for a full swing, and the time constant that rounds its corners.
const EDGE_MS: f32 = 2.0;
const CORNER_MS: f32 = 0.3;

#[derive(Default)]
pub struct Tremolo {
    shape: Option<Shape>,
    /// Cycles at the start of the block, and per sample.
    cycles: (f64, f64),
    depth: Ramp,
    max_step: f32,
    rounding: f32,
    /// One plus the dip, after the slew limit, and after rounding.
    wave: Option<[f32; 2]>,
}

impl Effect for Tremolo {
    fn new(_: Machine) -> Self {
        Self::default()
    }

    fn is_wanted(patch: &Patch) -> bool {
        patch[patch::Tremolo::Depth] > 0.0
    }

    fn set_controls(&mut self, &Context { patch, clocks, machine, .. }: &Context, first: bool) {
        let speed = clocks.hz(patch, Speed::TREMOLO) / f64::from(machine.rate);
        self.shape = Some(patch.choice::<Waveform>(patch::Tremolo::Shape).shape());
        self.cycles = (clocks.tremolo - speed * BLOCK as f64, speed);
        self.depth.aim(patch.part(patch::Tremolo::Depth), first);
        if first {
            self.max_step = machine.samples(EDGE_MS).recip();
            self.rounding = approach(1.0, machine.samples(CORNER_MS));
            self.wave = None;
        }
    }

    fn process(&mut self, start: usize, frames: &mut [Frame]) {
        let Some(shape) = self.shape else { return };
        for (index, frame) in (start..).zip(frames) {
            // The dip is offset from zero, so that nothing decays into denormals.
            let target = 1.5 - 0.5 * shape.at(self.cycles.0 + self.cycles.1 * index as f64, 0);
            let [slewed, rounded] = self.wave.get_or_insert([target; 2]);
            *slewed += (target - *slewed).clamp(-self.max_step, self.max_step);
            *rounded += (*slewed - *rounded) * self.rounding;
            let gain = 1.0 - self.depth.sample(index) * (*rounded - 1.0);
            *frame = frame.map(|sample| sample * gain);
        }
    }
}
