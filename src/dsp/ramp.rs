//! Control values that move in a straight line across a block.

use super::BLOCK;
use super::math::lerp;

/// A value just before a block, and at the block's last sample.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ramp {
    pub from: f32,
    pub to: f32,
}

impl Ramp {
    pub const UNITY: Self = Self::flat(1.0);

    pub const fn flat(value: f32) -> Self {
        Self { from: value, to: value }
    }

    /// Continues to `value` in the next block, or starts there if this is the `first` block.
    #[inline(always)]
    pub fn aim(&mut self, value: f32, first: bool) -> Self {
        *self = Self { from: if first { value } else { self.to }, to: value };
        *self
    }

    /// The same, but by no more than `step`.
    pub fn slew(&mut self, value: f32, step: f32, first: bool) {
        self.aim(if first { value } else { value.clamp(self.to - step, self.to + step) }, first);
    }

    /// The value `fraction` of the way through the block.
    #[inline(always)]
    pub fn at(self, fraction: f32) -> f32 {
        lerp(self.from, self.to, fraction)
    }

    #[inline(always)]
    pub fn map(self, function: impl Fn(f32) -> f32) -> Self {
        Self { from: function(self.from), to: function(self.to) }
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self { from: self.from * other.from, to: self.to * other.to }
    }

    /// Its stretch between two fractions of the block.
    #[inline(always)]
    pub fn between(self, [from, to]: [f32; 2]) -> Self {
        Self { from: self.at(from), to: self.at(to) }
    }

    /// The stretch of this ramp over `samples` of a block of `len`.
    #[inline(always)]
    pub fn segment(self, samples: &std::ops::Range<usize>, len: usize) -> Self {
        let per_sample = 1.0 / len as f32;
        self.between([samples.start as f32 * per_sample, samples.end as f32 * per_sample])
    }

    /// The value at a sample of the block.
    #[inline(always)]
    pub fn sample(self, index: usize) -> f32 {
        self.at((index + 1) as i32 as f32 * (1.0 / BLOCK as f32))
    }

    pub fn is_zero(self) -> bool {
        self == Self::flat(0.0)
    }
}
