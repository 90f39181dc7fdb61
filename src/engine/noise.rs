//! The noise that joins a voice's sources.

use std::f32::consts::TAU;

use crate::dsp::contour::Contour;
use crate::dsp::math::{Memo, approach};
use crate::dsp::mix;
use crate::dsp::random::Random;
use crate::generator::Block;
use crate::patch::Mixer;

#[derive(Clone, Default)]
pub struct Noise {
    random: Option<Random>,
    level: Contour,
    /// The low-pass's step, and the gain that makes up for it.
    tone: Memo<(f32, f32), (f32, f32)>,
    smoothed: f32,
}

impl Noise {
    /// Adds a block to each of `rows`, by way of `buffer`.
    pub fn add(&mut self, block: &Block, buffer: &mut [f32], rows: &mut [f32]) {
        let (step, gain) = self.tone.get(
            (block.patch.fraction(Mixer::NoiseTone), block.rate()),
            |(tone, rate)| {
                let step_at = |rate: f32| approach(TAU * 100.0 * (10.0 * tone).exp2(), rate);
                // The same density in the audio band at any rate, and the same power at any tone.
                (step_at(rate), 0.7 * (rate / 48_000.0 * (2.0 / step_at(48_000.0) - 1.0)).sqrt())
            },
        );
        let random = self.random.get_or_insert_with(|| Random::new(block.number));
        let (mut next, mut smoothed) = (*random, self.smoothed);
        for sample in buffer.iter_mut() {
            smoothed = smoothed * (1.0 - step) + next.bipolar() * step;
            *sample = smoothed;
        }
        (*random, self.smoothed) = (next, smoothed);
        let level =
            self.level.aim(gain * block.patch.fraction(Mixer::Noise) * block.dynamics, block.first);
        rows.chunks_exact_mut(buffer.len())
            .for_each(|row| mix::add_along(block.isa(), buffer, level, row));
    }
}
