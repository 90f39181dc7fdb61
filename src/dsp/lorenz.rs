//! The Lorenz system (Lorenz 1963), as a modulator that never repeats.

use super::random;

/// The system's time for one turn round a wing.
const TURN: f32 = 0.75;
/// The longest step that stays on the attractor, and the most steps that one call takes.
const STEP: f32 = 0.02;
const MAX_STEPS: f32 = 12.0;
/// Its x stays within this.
const REACH: f32 = 19.6;

#[derive(Clone, Copy, Default)]
pub struct Lorenz([f32; 3]);

fn slope([x, y, z]: [f32; 3]) -> [f32; 3] {
    [10.0 * (y - x), x * (28.0 - z) - y, x * y - 8.0 / 3.0 * z]
}

impl Lorenz {
    /// It starts on the outer part of either wing, and so soon changes sides.
    pub fn new(seed: u64) -> Self {
        let x = (13.0 + 3.0 * random::unit(seed, 0)).copysign(random::unit(seed, 1) - 0.5);
        Self([x, x, 14.0 + 1.55 * x.abs()])
    }

    /// Moves on by `turns`, by the midpoint method. Returns x, from -1 to 1.
    pub fn advance(&mut self, turns: f32) -> f32 {
        let time = (turns * TURN).clamp(0.0, MAX_STEPS * STEP);
        let steps = (time / STEP) as u32 + 1;
        let (step, state) = (time / steps as f32, &mut self.0);
        for _ in 0..steps {
            let along =
                |slope: [f32; 3], time: f32| [0, 1, 2].map(|it| state[it] + slope[it] * time);
            *state = along(slope(along(slope(*state), 0.5 * step)), step);
        }
        (state[0] / REACH).clamp(-1.0, 1.0)
    }
}
