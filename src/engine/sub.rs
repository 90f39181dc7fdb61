//! The sub oscillator.

use crate::dsp::contour::Contour;
use crate::dsp::math::smoothstep;
use crate::dsp::mix;
use crate::dsp::ramp::Ramp;
use crate::dsp::spline::Path;
use crate::generator::Block;
use crate::generator::table::Mip;
use crate::patch::{Sub, Waveform};
use crate::wavetable::bank::basic_wave;

#[derive(Clone, Default)]
pub struct SubOscillator {
    /// From 0 to 1, once it has begun.
    phase: Option<f64>,
    hz: Ramp,
    mip: Mip,
    level: Contour,
}

impl SubOscillator {
    /// Adds a block to each of `rows`, by way of `buffer`.
    pub fn add(&mut self, block: &Block, waveform: Waveform, buffer: &mut [f32], rows: &mut [f32]) {
        let (context, len) = (block.context, buffer.len());
        let hz = self.hz.aim(block.hz[2].min(context.machine.rate), block.first);
        self.mip.follow(block, block.rate(), hz.to, 0.0);
        let [from, to] = [hz.from, hz.to].map(|hz| f64::from(hz) * context.sample_seconds);
        let start = self.phase.unwrap_or(-from * (block.start * context.factor) as f64);
        let path = Path { start, speed: from, curve: (to - from) / (2 * len) as f64 };
        self.phase = Some(path.at(len as f64).fract());
        buffer.fill(0.0);
        let number = self.mip.number;
        for mip in number.from.min(number.to) as u8..=number.from.max(number.to).ceil() as u8 {
            let weight = number.map(|number| smoothstep(1.0 - (number - f32::from(mip)).abs()));
            if let Some(cycle) = basic_wave(waveform as usize).cycle(mip) {
                cycle.add(block.isa(), path.phases(), weight, buffer);
            }
        }
        let level = self.level.aim(block.patch.fraction(Sub::Level) * block.dynamics, block.first);
        rows.chunks_exact_mut(len).for_each(|row| mix::add_along(block.isa(), buffer, level, row));
    }
}
