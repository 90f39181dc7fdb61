//! An ADSR envelope in closed form, so that a kernel can evaluate many samples at once.
//!
//! The attack is a straight line. Decay and release follow (1 - t)³, which sounds like an
//! exponential yet arrives exactly on time.

use super::BLOCK;
use super::math::lerp;
use super::ramp::Ramp;

/// A faster fall than this would click.
const SHORTEST_FALL_MS: f32 = 1.5;

/// Stage speeds in stages per sample, and the sustain level from 0 to 1.
#[derive(Clone, Copy, Default)]
pub struct Adsr {
    attack: f32,
    decay: f32,
    sustain: f32,
    release: f32,
}

impl Adsr {
    #[inline(always)]
    pub fn new(
        [attack_ms, decay_ms, release_ms]: [f32; 3],
        sustain: f32,
        ms_per_sample: f32,
    ) -> Self {
        Self {
            attack: ms_per_sample / attack_ms.max(ms_per_sample),
            decay: ms_per_sample / decay_ms.max(SHORTEST_FALL_MS),
            sustain,
            release: ms_per_sample / release_ms.max(SHORTEST_FALL_MS),
        }
    }
}

/// One block of an envelope: `rise * lerp(floor, top, fall³)`, with `rise` and `fall` held to 0..=1.
#[derive(Clone, Copy)]
pub struct Curve {
    pub rise: Ramp,
    pub fall: Ramp,
    pub top: f32,
    pub floor: Ramp,
}

impl Curve {
    /// The envelope as a straight line, if it is one.
    #[inline(always)]
    pub fn steady(&self) -> Option<Ramp> {
        let level = self.fall.from <= 0.0 || self.floor == Ramp::flat(self.top);
        (self.rise.from >= 1.0 && level).then_some(self.floor)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Envelope {
    adsr: Adsr,
    sustain: Ramp,
    /// How much of the attack is done.
    risen: f32,
    /// How much of the decay, or of the release, is done.
    fallen: f32,
    released_from: Option<f32>,
}

impl Envelope {
    /// Takes the settings for the next block.
    #[inline(always)]
    pub fn set(&mut self, adsr: Adsr, first: bool) {
        self.adsr = adsr;
        self.sustain.aim(adsr.sustain, first);
    }

    pub fn release(&mut self) {
        if self.released_from.is_none() {
            (self.released_from, self.risen, self.fallen) = (Some(self.level()), 1.0, 0.0);
        }
    }

    pub fn is_finished(&self) -> bool {
        self.released_from.is_some() && self.fallen >= 1.0
    }

    /// Whether the decay has ended in silence.
    pub fn is_spent(&self) -> bool {
        self.fallen >= 1.0 && self.sustain.is_zero()
    }

    pub fn level(&self) -> f32 {
        let fall = (1.0 - self.fallen).powi(3);
        self.released_from.map_or(self.risen * lerp(self.adsr.sustain, 1.0, fall), |top| top * fall)
    }

    pub fn has_risen(&self) -> bool {
        self.risen >= 1.0
    }

    pub fn is_released(&self) -> bool {
        self.released_from.is_some()
    }

    /// What the release will have left after `samples` of the level that it began at.
    pub fn release_gain(&self, samples: f32) -> f32 {
        self.released_from
            .map_or(1.0, |_| (1.0 - self.fallen - self.adsr.release * samples).max(0.0).powi(3))
    }

    /// Like [`Self::curve`], but it stays where the release began.
    pub fn curve_without_release(&self, now: f32) -> Curve {
        let curve = self.curve(now);
        Curve { floor: self.released_from.map_or(curve.floor, Ramp::flat), ..curve }
    }

    /// Stages done: 0 to 1 is the attack, 1 to 2 the decay, 2 the sustain, 3 to 4 the release.
    pub fn progress(&self) -> f32 {
        self.fallen + if self.released_from.is_some() { 3.0 } else { self.risen }
    }

    #[inline(always)]
    pub fn advance(&mut self, samples: f32) {
        self.fallen =
            (self.fallen + self.fall_speed() * (samples - self.attack_left()).max(0.0)).min(1.0);
        self.risen = (self.risen + self.adsr.attack * samples).min(1.0);
    }

    /// The block in which the envelope now stands at sample `now`.
    #[inline(always)]
    pub fn curve(&self, now: f32) -> Curve {
        let line = |value: f32, at: f32, speed: f32| Ramp {
            from: value - speed * at,
            to: value + speed * (BLOCK as f32 - at),
        };
        Curve {
            rise: if self.risen < 1.0 {
                line(self.risen, now, self.adsr.attack)
            } else {
                Ramp::UNITY
            },
            fall: line(1.0 - self.fallen, now + self.attack_left(), -self.fall_speed()),
            top: self.released_from.unwrap_or(1.0),
            floor: if self.released_from.is_some() { Ramp::flat(0.0) } else { self.sustain },
        }
    }

    #[inline(always)]
    fn attack_left(&self) -> f32 {
        if self.risen < 1.0 {
            (1.0 - self.risen) / self.adsr.attack.max(f32::MIN_POSITIVE)
        } else {
            0.0
        }
    }

    #[inline(always)]
    fn fall_speed(&self) -> f32 {
        if self.released_from.is_some() { self.adsr.release } else { self.adsr.decay }
    }
}
