//! An SFZ region's filter.

use std::f64::consts::SQRT_2;

use crate::content::{RegionFilter, Response};
use crate::dsp::BLOCK;
use crate::dsp::math::db_to_gain;
use crate::dsp::svf::{Coefficients, Section};

#[derive(Clone, Copy, Default)]
pub struct Filter {
    coefficients: Coefficients,
    section: Section,
}

impl Filter {
    /// The gain at the cutoff is the resonance, so a filter with none is not quite flat.
    pub fn tune(&mut self, filter: &RegionFilter, cents: f32, resonance_db: f32, rate: f32) {
        let hz =
            (filter.hz * (cents.clamp(-24_000.0, 24_000.0) / 1200.0).exp2()).clamp(1.0, 20_000.0);
        let cycles = f64::from(hz / rate);
        let damping = f64::from(db_to_gain(-resonance_db.clamp(-40.0, 40.0))).min(SQRT_2);
        self.coefficients = match (filter.response, filter.is_one_pole) {
            (Response::LowPass, true) => Coefficients::one_pole_low_pass(cycles),
            (Response::HighPass, true) => Coefficients::one_pole_high_pass(cycles),
            (Response::LowPass, _) => Coefficients::low_pass(cycles, damping),
            (Response::HighPass, _) => Coefficients::high_pass(cycles, damping),
            (Response::BandPass, _) => Coefficients::band_pass(cycles, damping),
            (Response::Notch, _) => Coefficients::notch(cycles, damping),
        };
    }

    pub fn process(&mut self, [left, right]: &mut [[f32; BLOCK]; 2]) {
        for (left, right) in left.iter_mut().zip(right) {
            let input = [*left, *right].map(f64::from);
            [*left, *right] = self.section.process(&self.coefficients, input).map(|out| out as f32);
        }
        self.section.flush();
    }
}
