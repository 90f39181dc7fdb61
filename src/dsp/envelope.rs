//! An envelope in closed form, so that a kernel can evaluate many samples at once.
//!
//! Its stages are delay, attack, hold, decay, sustain and release. The attack is a straight line.
//! Decay and release follow (1 - t)³, which sounds like an exponential yet arrives exactly on time.
//! A stage's curve bends its t.

use super::BLOCK;
use super::math::{bend, lerp};
use super::ramp::Ramp;

/// A faster fall than this would click.
const SHORTEST_FALL_MS: f32 = 1.5;

#[derive(Clone, Copy, Default)]
pub struct Stages {
    /// In samples, both.
    delay: f32,
    hold: f32,
    /// In stages per sample.
    attack: f32,
    decay: f32,
    release: f32,
    /// From 0 to 1.
    sustain: f32,
    /// Of attack, decay and release, from -1 to 1.
    curves: [f32; 3],
}

impl Stages {
    #[inline(always)]
    pub fn new(
        [delay_ms, attack_ms, hold_ms, decay_ms, release_ms]: [f32; 5],
        sustain: f32,
        curves: [f32; 3],
        rate: f32,
    ) -> Self {
        let ms_per_sample = 1000.0 / rate;
        Self {
            delay: delay_ms * 0.001 * rate,
            hold: hold_ms * 0.001 * rate,
            attack: ms_per_sample / attack_ms.max(ms_per_sample),
            decay: ms_per_sample / decay_ms.max(SHORTEST_FALL_MS),
            release: ms_per_sample / release_ms.max(SHORTEST_FALL_MS),
            sustain,
            curves,
        }
    }
}

/// What is left of a decay or a release that has `left` (0 to 1) of its time to go.
#[inline(always)]
pub fn fall(left: f32, curve: f32) -> f32 {
    (if curve == 0.0 { left } else { bend(left, curve) }).powi(3)
}

/// One block of an envelope: `rise * lerp(floor, top, fall³)`, with `rise` and `fall` held to
/// 0..=1 and bent by `curves`.
#[derive(Clone, Copy)]
pub struct Segment {
    pub rise: Ramp,
    pub fall: Ramp,
    pub curves: [f32; 2],
    pub top: f32,
    pub floor: Ramp,
}

impl Segment {
    /// The envelope as a straight line, if it is one.
    #[inline(always)]
    pub fn steady(&self) -> Option<Ramp> {
        let is_level = self.fall.from <= 0.0 || self.floor == Ramp::flat(self.top);
        (self.rise.from >= 1.0 && is_level).then_some(self.floor)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Envelope {
    stages: Stages,
    sustain: Ramp,
    /// Samples since the start, and since the end of the attack.
    waited: f32,
    held: f32,
    /// How much of the attack is done.
    risen: f32,
    /// How much of the decay, or of the release, is done.
    fallen: f32,
    released_from: Option<f32>,
}

impl Envelope {
    /// Takes the settings for the next block.
    #[inline(always)]
    pub fn set(&mut self, stages: Stages, first: bool) {
        self.stages = stages;
        self.sustain.aim(stages.sustain, first);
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

    #[inline(always)]
    pub fn level(&self) -> f32 {
        let left = fall(1.0 - self.fallen, self.fall_curve());
        let risen = || match self.risen {
            ..1.0 => bend(self.risen, self.stages.curves[0]),
            _ => 1.0,
        };
        self.released_from
            .map_or_else(|| risen() * lerp(self.stages.sustain, 1.0, left), |top| top * left)
    }

    pub fn has_risen(&self) -> bool {
        self.risen >= 1.0
    }

    pub fn is_released(&self) -> bool {
        self.released_from.is_some()
    }

    /// What the release will have left after `samples` of the level that it began at.
    pub fn release_gain(&self, samples: f32) -> f32 {
        let left = (1.0 - self.fallen - self.stages.release * samples).max(0.0);
        self.released_from.map_or(1.0, |_| fall(left, self.fall_curve()))
    }

    /// Like [`Self::segment`], but it stays where the release began.
    pub fn segment_without_release(&self, now: f32) -> Segment {
        let segment = self.segment(now);
        Segment { floor: self.released_from.map_or(segment.floor, Ramp::flat), ..segment }
    }

    /// Stages done, from 0 at the start of the delay to 6 at the end of the release.
    pub fn progress(&self) -> f32 {
        match self {
            _ if self.is_released() => 5.0 + self.fallen,
            _ if self.delay_left() > 0.0 => self.waited / self.stages.delay,
            _ if !self.has_risen() => 1.0 + self.risen,
            _ if self.hold_left() > 0.0 => 2.0 + self.held / self.stages.hold,
            _ => 3.0 + self.fallen,
        }
    }

    #[inline(always)]
    pub fn advance(&mut self, samples: f32) {
        if self.fallen >= 1.0 {
            return;
        }
        let begun = (samples - self.delay_left()).max(0.0);
        let risen_for = (begun - self.attack_left()).max(0.0);
        let falling = (risen_for - self.hold_left()).max(0.0);
        self.fallen = (self.fallen + self.fall_speed() * falling).min(1.0);
        self.risen = (self.risen + self.stages.attack * begun).min(1.0);
        (self.waited, self.held) = (self.waited + samples, self.held + risen_for);
    }

    /// The block in which the envelope now stands at sample `now`.
    #[inline(always)]
    pub fn segment(&self, now: f32) -> Segment {
        let line = |value: f32, at: f32, speed: f32| Ramp {
            from: value - speed * at,
            to: value + speed * (BLOCK as f32 - at),
        };
        let begins = now + self.delay_left();
        Segment {
            rise: if self.risen < 1.0 {
                line(self.risen, begins, self.stages.attack)
            } else {
                Ramp::UNITY
            },
            fall: line(
                1.0 - self.fallen,
                begins + self.attack_left() + self.hold_left(),
                -self.fall_speed(),
            ),
            curves: [self.stages.curves[0], self.fall_curve()],
            top: self.released_from.unwrap_or(1.0),
            floor: if self.released_from.is_some() { Ramp::flat(0.0) } else { self.sustain },
        }
    }

    #[inline(always)]
    fn delay_left(&self) -> f32 {
        if self.risen > 0.0 { 0.0 } else { (self.stages.delay - self.waited).max(0.0) }
    }

    #[inline(always)]
    fn attack_left(&self) -> f32 {
        if self.risen < 1.0 {
            (1.0 - self.risen) / self.stages.attack.max(f32::MIN_POSITIVE)
        } else {
            0.0
        }
    }

    #[inline(always)]
    fn hold_left(&self) -> f32 {
        let is_over = self.fallen > 0.0 || self.is_released();
        if is_over { 0.0 } else { (self.stages.hold - self.held).max(0.0) }
    }

    #[inline(always)]
    fn fall_speed(&self) -> f32 {
        if self.is_released() { self.stages.release } else { self.stages.decay }
    }

    #[inline(always)]
    fn fall_curve(&self) -> f32 {
        self.stages.curves[1 + usize::from(self.is_released())]
    }
}
