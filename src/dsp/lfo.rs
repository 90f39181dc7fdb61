//! Low-frequency shapes, as functions of the number of cycles gone by.

use super::math::{floor, lerp};
use super::random;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Sine,
    Triangle,
    Saw,
    Square,
    SampleAndHold,
}

impl Shape {
    /// The value, from -1 to 1, after `cycles`. `seed` picks the levels of sample-and-hold.
    #[inline(always)]
    pub fn at(self, cycles: f64, seed: u64) -> f32 {
        let whole = floor(cycles);
        let phase = (cycles - whole as f64) as f32;
        let triangle =
            if phase < 0.75 { 1.0 - (4.0 * phase - 1.0).abs() } else { 4.0 * phase - 4.0 };
        match self {
            Self::Sine => quarter_sine(triangle),
            Self::Triangle => triangle,
            Self::Saw => 2.0 * phase - 1.0,
            Self::Square if phase < 0.5 => 1.0,
            Self::Square => -1.0,
            Self::SampleAndHold => 2.0 * random::unit(seed, whole as u64) - 1.0,
        }
    }
}

/// Glides from one random level to the next in each cycle.
#[inline(always)]
pub fn smooth_random(cycles: f64, seed: u64) -> f32 {
    let whole = floor(cycles);
    let [from, to] = [whole, whole + 1].map(|cycle| 2.0 * random::unit(seed, cycle as u64) - 1.0);
    lerp(from, to, 0.5 + 0.5 * quarter_sine(2.0 * (cycles - whole as f64) as f32 - 1.0))
}

/// sin(x π/2) for `x` in -1..=1, by its Taylor series, to within 1e-7.
#[inline(always)]
pub fn quarter_sine(x: f32) -> f32 {
    let angle = x * std::f32::consts::FRAC_PI_2;
    let (square, fourth) = (angle * angle, angle.powi(4));
    // In pairs of terms, which need not wait for each other.
    let pair = |factorial: f32, next: f32| factorial.recip() - square * next.recip();
    let rest = pair(120.0, 5040.0) + fourth * pair(362_880.0, 39_916_800.0);
    angle * (pair(1.0, 6.0) + fourth * rest)
}
