//! How a warp's amount moves: as a crossfade from one warped table to the next.

use crate::dsp::BLOCK;
use crate::dsp::ramp::Ramp;
use crate::generator::block::Block;

/// A new table is made no more often than this.
const HOP_MS: f32 = 2.6;
/// Amounts are rounded to this many steps, so that voices and passes of an LFO share their tables.
const STEPS: f32 = 1000.0;

#[derive(Clone, Copy, Default)]
pub struct Morph {
    /// The one that is left, and the one that is approached.
    pub amounts: [f32; 2],
    /// The second one's share across the block.
    pub share: Ramp,
}

impl Morph {
    pub fn aim(&mut self, amount: f32, block: &Block) {
        let amount = (amount * STEPS + 0.5) as i32 as f32 / STEPS;
        if block.first {
            *self = Self { amounts: [amount; 2], share: Ramp::UNITY };
        } else if self.share.to == 1.0 {
            self.amounts = [self.amounts[1], amount];
            self.share.to = f32::from(self.amounts[0] == amount);
        }
        let blocks = (block.context.machine.samples(HOP_MS) / BLOCK as f32) as i32 + 1;
        let next = self.share.to + 1.0 / blocks as f32;
        self.share.aim(if next > 0.999 { 1.0 } else { next }, false);
    }

    pub fn is_at_rest(&self) -> bool {
        self.share == Ramp::UNITY
    }

    /// The amounts that are heard, each with its share.
    pub fn shares(self) -> impl Iterator<Item = (f32, Ramp)> {
        let shares = [self.share.map(|share| 1.0 - share), self.share];
        self.amounts.into_iter().zip(shares).filter(|it| !it.1.is_zero())
    }
}
