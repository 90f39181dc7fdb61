//! The window that fades a grain in and out.

use super::simd::*;

/// The part of a grain that fades in and the part that fades out.
#[derive(Clone, Copy)]
pub struct Window([f32; 2]);

impl Window {
    /// Fades that are too long together are shortened alike.
    pub fn new(fades: [f32; 2]) -> Self {
        let fades = fades.map(|fade| fade.max(0.005));
        Self(fades.map(|fade| fade / (fades[0] + fades[1]).max(1.0)))
    }

    /// Its height at `age`, from 0 to 1 through the grain.
    pub fn at(self, age: f32) -> f32 {
        super::math::smoothstep((age / self.0[0]).min((1.0 - age) / self.0[1]))
    }

    /// The mean of its square. That of a smoothstep is 13/35.
    pub fn power(self) -> f32 {
        1.0 - (self.0[0] + self.0[1]) * (22.0 / 35.0)
    }

    /// Adds both channels of `input`, under the window and times `gains`, to `out`. The ages are
    /// that of the first sample and the step to the next. Returns the mean energy of what it added.
    pub fn add(
        self,
        isa: Isa,
        [age, ageing]: [f32; 2],
        gains: [f32; 2],
        input: [&[f32]; 2],
        [left, right]: [&mut [f32]; 2],
    ) -> f32 {
        let slopes = self.0.map(f32::recip);
        let inputs = vectors(input[0]).iter().zip(vectors(input[1]));
        kernel!(isa, |simd| {
            let mut age = lane_numbers(simd).mul_add(ageing, age);
            let mut energy = splat(simd, 0.0);
            for (input, out) in inputs.zip(vectors_mut(left).iter_mut().zip(vectors_mut(right))) {
                let open = clamp_unit((age * slopes[0]).min((splat(simd, 1.0) - age) * slopes[1]));
                let window = open * open * open.mul_add(-2.0, 3.0);
                let left = load(simd, input.0) * window * gains[0];
                let right = load(simd, input.1) * window * gains[1];
                (load(simd, out.0) + left).store_array(out.0);
                (load(simd, out.1) + right).store_array(out.1);
                energy += left.mul_add(left, right * right);
                age += ageing * LANES as f32;
            }
            0.5 * energy.reduce_sum()
        })
    }
}
