//! The side-chain's loudness, as a modulator.

use crate::dsp::math::{Memo, approach, db_to_gain};
use crate::dsp::{BLOCK, Machine};
use crate::patch::{Follower, Patch};

#[derive(Default)]
pub struct PeakFollower {
    /// Jumps to each peak and falls slowly, and follows that at the speed of the attack.
    peak: f32,
    level: f32,
    settings: Memo<[f32; 3], [f32; 3]>,
}

impl PeakFollower {
    /// Hears a block. Returns the level after it, from 0 to 1.
    pub fn hear(&mut self, input: &[f32; BLOCK], patch: &Patch, machine: Machine) -> f32 {
        let settings = [Follower::Gain, Follower::Attack, Follower::Release].map(|it| patch[it]);
        let [gain, attack, release] = self.settings.get(settings, |[db, attack, release]| {
            let step = |ms: f32| approach(BLOCK as f32, machine.samples(ms));
            [db_to_gain(db), step(attack), step(release)]
        });
        let loudest = input.iter().fold(0.0f32, |peak, sample| peak.max(sample.abs()));
        self.peak = (self.peak * (1.0 - release)).max((gain * loudest).min(1.0));
        self.level += (self.peak - self.level) * attack;
        if self.level.max(self.peak) < 1e-6 {
            (self.peak, self.level) = (0.0, 0.0);
        }
        self.level
    }
}
