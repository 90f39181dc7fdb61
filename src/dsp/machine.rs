//! The processor and the sample rate.

use super::simd::Isa;

/// What stays the same for an engine's whole life.
#[derive(Clone, Copy)]
pub struct Machine {
    pub isa: Isa,
    pub rate: f32,
}

impl Machine {
    pub fn samples(self, ms: f32) -> f32 {
        ms * 0.001 * self.rate
    }
}
