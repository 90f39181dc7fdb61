//! An SFZ region's envelope. The attack is a straight line, and decay and release fall by 78 dB
//! in their time.

use crate::content::{Amount, Amounts};
use crate::dsp::math::lerp;

/// 78 dB, as a natural logarithm.
const FALL: f32 = 9.0;
/// A faster fall would click.
const SHORTEST_FALL_SECONDS: f32 = 0.006;
const SILENCE: f32 = 1e-4;

#[derive(Clone, Copy)]
struct Release {
    /// The time at which it began, and the level then.
    since: f64,
    from: f32,
    seconds: f32,
}

/// Times are in seconds from the start of the playback.
#[derive(Clone, Copy)]
pub struct Envelope {
    /// When the attack, the hold and the decay begin.
    starts: [f32; 3],
    initial: f32,
    decay_seconds: f32,
    sustain: f32,
    release: Option<Release>,
}

fn fall(elapsed: f32, seconds: f32) -> f32 {
    (-FALL * elapsed.max(0.0) / seconds.max(SHORTEST_FALL_SECONDS)).exp()
}

impl Envelope {
    pub fn new(amounts: &Amounts) -> Self {
        let time = |amount: Amount| amounts[amount].max(0.0);
        let level = |amount: Amount| (0.01 * amounts[amount]).clamp(0.0, 1.0);
        let attack = time(Amount::Delay) + time(Amount::EnvelopeDelay);
        let hold = attack + time(Amount::Attack);
        Self {
            starts: [attack, hold, hold + time(Amount::Hold)],
            initial: level(Amount::EnvelopeStart),
            decay_seconds: time(Amount::Decay),
            sustain: level(Amount::Sustain),
            release: None,
        }
    }

    /// Starts the release, or hastens it.
    pub fn release(&mut self, now: f64, seconds: f32) {
        if self.release.is_none_or(|release| seconds < release.seconds) {
            self.release = Some(Release { since: now, from: self.level(now), seconds });
        }
    }

    pub fn is_released(&self) -> bool {
        self.release.is_some()
    }

    pub fn level(&self, time: f64) -> f32 {
        if let Some(Release { since, from, seconds }) = self.release {
            return from * fall((time - since) as f32, seconds);
        }
        let (time, [attack, hold, decay]) = (time as f32, self.starts);
        match () {
            _ if time >= decay => fall(time - decay, self.decay_seconds).max(self.sustain),
            _ if time >= hold => 1.0,
            _ if time >= attack => lerp(self.initial, 1.0, (time - attack) / (hold - attack)),
            _ => self.initial,
        }
    }

    /// Whether a corner of the attack lies between two times, so that no straight line will do.
    pub fn bends(&self, from: f64, to: f64) -> bool {
        let corners = self.starts[..2].iter().map(|&corner| f64::from(corner));
        self.release.is_none() && corners.into_iter().any(|corner| (from..=to).contains(&corner))
    }

    pub fn has_decayed(&self, time: f64) -> bool {
        time > self.starts[2].into() && self.level(time) <= self.sustain + SILENCE
    }

    pub fn is_over(&self, time: f64) -> bool {
        (self.release.is_some() || time > self.starts[2].into()) && self.level(time) < SILENCE
    }
}
