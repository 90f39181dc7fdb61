//! The reverb's impulse responses, computed a stretch at a time as the convolver asks for them.

use std::f32::consts::{LN_10, TAU};

use crate::content::Audio;
use crate::content::Content;
use crate::dsp::Machine;
use crate::dsp::convolver::Response;
use crate::dsp::math::{approach, smoothstep};
use crate::dsp::random;
use crate::dsp::simd::LANES;
use crate::parameter::choice::choice;

choice!(Room { Hall = "hall" "Hall", Small = "room" "Room", Plate = "plate" "Plate", Cathedral = "cathedral" "Cathedral", User = "user" "User" });

/// Damping acts above this frequency.
const CROSSOVER_HZ: f32 = 1800.0;
/// At full damping the treble dies this many times as fast again.
const FULL_DAMPING: f32 = 6.0;
/// The part of a shortened response over which it is faded out.
const FADE_OUT: f32 = 0.25;

/// How a generated room begins.
struct Character {
    /// The time in which its echoes become dense.
    diffusion_ms: f32,
    /// The time in which it swells to full level.
    swell_ms: f32,
    /// The level of the treble at the start.
    treble: f32,
}

fn character(room: Room) -> Character {
    let (diffusion_ms, swell_ms, treble) = match room {
        Room::Hall | Room::User => (90.0, 25.0, 0.6),
        Room::Small => (35.0, 3.0, 0.75),
        Room::Plate => (2.0, 1.0, 1.0),
        Room::Cathedral => (180.0, 90.0, 0.4),
    };
    Character { diffusion_ms, swell_ms, treble }
}

/// The controls that shape the response.
#[derive(Clone, Copy, PartialEq)]
pub struct Space {
    pub room: Room,
    pub seconds: f32,
    pub damping: f32,
}

impl Space {
    fn sample(self, content: &Content) -> Option<&Audio> {
        content.impulse.as_deref().filter(|_| self.room == Room::User)
    }

    /// The number of taps.
    pub fn len(self, content: &Content, rate: f32) -> usize {
        (self.sample(content).map_or(self.seconds, |sample| self.seconds.min(sample.seconds()))
            * rate)
            .ceil() as usize
    }
}

/// One channel of the response.
pub struct Impulse<'a> {
    pub space: Space,
    pub content: &'a Content,
    pub side: usize,
    pub machine: Machine,
    /// Twice as long as the longest stretch asked for.
    pub scratch: &'a mut [f32],
}

impl Impulse<'_> {
    /// Noise of unit power whose echoes thicken with the square of time, as in a real room.
    fn generate(&mut self, first: i64, len: usize) {
        let Character { diffusion_ms, swell_ms, .. } = character(self.space.room);
        let per_diffusion = self.machine.samples(diffusion_ms).recip();
        let per_swell = self.machine.samples(swell_ms).recip();
        let seed = 2 * self.space.room as u64 + self.side as u64;
        for (tap, out) in (first..).zip(&mut self.scratch[..len]) {
            let (bits, time) = (random::hash(seed << 32, tap as u64), tap as f32);
            let noise = bits as i32 as f32 * (3f32.sqrt() / 2_147_483_648.0);
            let chance = (bits >> 40) as i32 as f32 / 16_777_216.0;
            let density = (0.004 + (time * per_diffusion).powi(2)).min(1.0);
            *out = if chance < density {
                noise / density.sqrt() * smoothstep(time * per_swell)
            } else {
                0.0
            };
        }
    }
}

impl Response for Impulse<'_> {
    fn len(&self) -> usize {
        self.space.len(self.content, self.machine.rate)
    }

    fn fill(&mut self, start: usize, taps: &mut [f32]) {
        let (rate, len) = (self.machine.rate, self.len() as f32);
        // The crossover runs up to the stretch, so that stretches join.
        let run_up = ((2.0 * rate / CROSSOVER_HZ) as usize).next_multiple_of(LANES);
        let (first, count) = (start as i64 - run_up as i64, run_up + taps.len());
        let sixty_db = 3.0 * LN_10 / len;
        // Each kind of response has unit energy.
        let (gain, decay, treble, cut) = if let Some(audio) = self.space.sample(self.content) {
            let channel = &audio.channels[self.side % audio.channels.len()];
            for (tap, out) in (first..).zip(&mut self.scratch[..count]) {
                *out = channel.get(tap as usize).copied().unwrap_or(0.0);
            }
            (1.0, 0.0, 1.0, self.space.seconds < audio.seconds() - 0.001)
        } else {
            self.generate(first, count);
            ((2.0 * sixty_db).sqrt(), sixty_db, character(self.space.room).treble, true)
        };
        let treble_decay = FULL_DAMPING * self.space.damping * self.space.damping * sixty_db;
        let falling = |level: f32, decay: f32| {
            (f64::from(level) * (-f64::from(decay) * start as f64).exp(), (-f64::from(decay)).exp())
        };
        let (mut gain, mut treble) = (falling(gain, decay), falling(treble, treble_decay));
        let step = approach(TAU * CROSSOVER_HZ, rate);
        let mut bass =
            self.scratch[..run_up].iter().fold(0.0, |bass, sample| bass + (sample - bass) * step);
        for (tap, (out, &sample)) in (start..).zip(taps.iter_mut().zip(&self.scratch[run_up..])) {
            bass = bass * (1.0 - step) + (sample * step + 1e-25);
            let left = 1.0 - tap as f32 / len;
            let fade =
                if cut { smoothstep(left * (1.0 / FADE_OUT)) } else { f32::from(left > 0.0) };
            *out = (sample + (sample - bass) * (treble.0 as f32 - 1.0)) * gain.0 as f32 * fade;
            (gain.0, treble.0) = (gain.0 * gain.1, (treble.0 * treble.1).max(1e-9));
        }
    }
}
