//! When the steps fall.
//!
//! Times are quarter notes on a clock that never jumps. It is worked out from the number of the
//! sample, so that nothing adds up over an hour and the host's blocks do not matter.

use crate::dsp::math::floor;
use crate::performance::Transport;

/// A song that is further than this from where it was expected has jumped, in quarter notes.
const JUMP: f64 = 1.0 / 64.0;
/// Some hosts round their position down to a tick, such as Ardour to 1920 in a quarter note.
const TICK: f64 = 1.0 / 900.0;
/// A step that lies halfway between two samples takes the later, whatever the host's rounding.
const ROUNDING: f64 = 0.503;

pub struct Grid {
    rate: f64,
    samples_per_beat: f64,
    /// A sample, and the time there.
    anchor: (u64, f64),
    /// The time of step 0.
    origin: f64,
    /// The loop that the song is heading for the end of.
    cycle: Option<[f64; 2]>,
    /// Whether the song plays, and so gives the origin.
    pub is_locked: bool,
    pub step_beats: f64,
    /// From 0 to 1.
    pub swing: f32,
}

impl Grid {
    pub fn new(rate: f64) -> Self {
        let samples_per_beat = 60.0 * rate / Transport::default().tempo;
        Self {
            rate,
            samples_per_beat,
            anchor: (0, 0.0),
            origin: 0.0,
            cycle: None,
            is_locked: false,
            step_beats: 1.0,
            swing: 0.0,
        }
    }

    /// Returns whether the song has started or jumped.
    pub fn set_transport(&mut self, transport: Transport, now: u64) -> bool {
        let samples_per_beat = 60.0 * self.rate / transport.tempo;
        let has_new_tempo = samples_per_beat != self.samples_per_beat;
        if has_new_tempo {
            (self.anchor, self.samples_per_beat) = ((now, self.time(now)), samples_per_beat);
        }
        let was_locked = std::mem::replace(&mut self.is_locked, transport.position.is_some());
        self.cycle =
            transport.cycle.filter(|cycle| transport.position.is_some_and(|it| it.0 < cycle[1]));
        transport.position.is_some_and(|(beats, _)| {
            let lag = self.time(now) - beats - self.origin;
            if !was_locked || has_new_tempo || !(0.0..TICK).contains(&lag) {
                self.origin = self.time(now) - beats;
            }
            lag.abs() > JUMP || !was_locked
        })
    }

    /// The time at which the song's loop ends.
    pub fn loop_end(&self) -> f64 {
        self.cycle.map_or(f64::INFINITY, |[_, end]| self.origin + end)
    }

    /// Goes back to the loop's start if its end has come, as many hosts tell only with their next
    /// block. Returns whether it has.
    pub fn follow_loop(&mut self, now: u64) -> bool {
        let ended = self.cycle.filter(|_| self.until(self.loop_end(), now) <= 0);
        self.origin += ended.map_or(0.0, |[start, end]| end - start);
        ended.is_some()
    }

    /// Puts step 0 on a sample.
    pub fn start_at(&mut self, sample: u64) {
        self.origin = self.time(sample);
    }

    pub fn time(&self, sample: u64) -> f64 {
        self.anchor.1 + (sample as f64 - self.anchor.0 as f64) / self.samples_per_beat
    }

    /// The samples from `now` to a time, which may have passed.
    pub fn until(&self, time: f64, now: u64) -> i64 {
        floor(((time - self.time(now)) * self.samples_per_beat + ROUNDING).clamp(-1e15, 1e15))
    }

    pub fn time_of(&self, step: i64) -> f64 {
        let delay = if step & 1 == 1 { 0.5 * f64::from(self.swing) } else { 0.0 };
        self.origin + (step as f64 + delay) * self.step_beats
    }

    /// The last step that falls on or before a sample.
    pub fn step_at(&self, now: u64) -> i64 {
        let near = floor((self.time(now) - self.origin) / self.step_beats);
        let has_come = |step: &i64| self.until(self.time_of(*step), now) <= 0;
        (near..=near + 1).rfind(has_come).unwrap_or(near - 1)
    }

    /// The samples after a step within which a key still counts as played on it.
    pub fn grace(&self) -> i64 {
        (0.03 * self.rate).min(self.step_beats * self.samples_per_beat / 4.0) as i64
    }
}
