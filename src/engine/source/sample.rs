//! The sample player.
//!
//! Trimming, reversal, loops and their crossfades are applied to the recorded samples first. The
//! interpolator then sees one unbroken tape, so no seam aliases.

use super::{Output, Part, Scratch, Src};
use crate::dsp::BLOCK;
use crate::dsp::math::{floor, lerp, smoothstep};
use crate::dsp::ramp::Ramp;
use crate::dsp::sinc::{Kernel, MAX_REACH};
use crate::dsp::spline::Path;
use crate::engine::content::Zone;
use crate::patch::Looping;

/// In recorded samples per sample.
pub const MAX_SPEED: f32 = 64.0;
/// The most samples that one block reads.
pub const MAX_WINDOW: usize = BLOCK * MAX_SPEED as usize + 2 * MAX_REACH + 8;
/// A sample that is cut short fades out in this time.
const CUT_FADE_SECONDS: f32 = 0.002;

#[derive(Clone, Default)]
pub struct Player {
    /// On the tape, which runs backward through a reversed sample.
    position: Option<f64>,
    /// Where the note began on the tape, until it has been round the loop.
    start: i64,
    reversed: bool,
    speed: Ramp,
    /// Whether what lies just behind the position is the loop's end.
    looped: bool,
    left_loop: bool,
    spent: bool,
    /// From 0 to 1 across the sample.
    shown: f32,
}

/// A loop on the tape.
#[derive(Clone, Copy)]
struct Loop {
    start: i64,
    end: i64,
    fade: i64,
    ping_pong: bool,
}

impl Loop {
    fn new(part: &Part, zone: &Zone, reversed: bool, tape_end: i64) -> Option<Self> {
        let len = zone.sample.audio.len() as i64;
        let place = |parameter: Src| {
            (f64::from(part.cue.patch.position(parameter.of(part.index))) * len as f64).round()
                as i64
        };
        let [from, to] =
            zone.own_loop.map_or([place(Src::LoopStart), place(Src::LoopEnd)], |ends| {
                ends.map(|end| end as i64)
            });
        let (start, end) = if reversed {
            (len - to.max(from), len - to.min(from))
        } else {
            (from.min(to), from.max(to))
        };
        let (end, ping_pong) = (end.min(tape_end), part.rig.looping == Looping::PingPong);
        let fade =
            ((part[Src::LoopFade] * 0.001 * zone.sample.audio.rate) as i64).min((end - start) / 2);
        // A forward loop fades into what precedes its start. Where there is too little, the loop
        // moves on into what follows its end, and only then gets shorter.
        let lacking = if ping_pong { 0 } else { (fade - start).max(0) };
        let looping = part.rig.looping != Looping::Off && end - start >= 2;
        looping.then_some(Self {
            start: start + lacking,
            end: end + lacking.min(len - end),
            fade,
            ping_pong,
        })
    }

    fn period(&self) -> i64 {
        if self.ping_pong { 2 * (self.end - 1 - self.start) } else { self.end - self.start }.max(1)
    }

    /// The place that `index` repeats.
    fn fold(&self, index: i64) -> i64 {
        let index = self.start + (index - self.start).rem_euclid(self.period());
        if index < self.end { index } else { 2 * (self.end - 1) - index }
    }

    fn value(&self, index: i64, looped: bool, len: i64, at: impl Fn(i64) -> f32) -> f32 {
        if index < self.start && !looped {
            return at(index);
        }
        let place = self.fold(index);
        if !self.ping_pong {
            let into_fade = place - (self.end - self.fade);
            return if into_fade < 0 {
                at(place)
            } else {
                lerp(
                    at(place),
                    at(place - self.period()),
                    smoothstep((into_fade + 1) as f32 / self.fade as f32),
                )
            };
        }
        // Near a turn the wave meets its mirror image, which rounds the corner.
        let (turn, room) = if 2 * place > self.start + self.end {
            (self.end - 1, len - self.end)
        } else {
            (self.start, if looped || index >= self.end { self.start } else { 0 })
        };
        let (distance, reach) = ((place - turn).abs(), (self.fade / 2).min(room));
        if distance < reach {
            lerp(
                at(2 * turn - place),
                at(place),
                smoothstep(0.5 + 0.5 * distance as f32 / reach as f32),
            )
        } else {
            at(place)
        }
    }
}

impl Player {
    pub fn is_spent(&self) -> bool {
        self.spent
    }

    pub fn position(&self) -> Option<f32> {
        (!self.spent).then_some(self.shown)
    }

    pub fn render(&mut self, part: &Part, scratch: &mut Scratch, output: &mut Output) {
        let Some(zone) = part.zone().filter(|_| !self.spent) else {
            self.spent = true;
            return;
        };
        let (audio, reversed) = (&zone.sample.audio, part.rig.reverse);
        let len = audio.len() as i64;
        let speed = self.speed.aim(part.speed_in(zone), part.cue.first || self.position.is_none());
        let [from, to] = [Src::Start, Src::End]
            .map(|end| (f64::from(part.part(end)) * len as f64).round() as i64);
        let (start, end) = if reversed {
            (len - from.max(to), len - from.min(to))
        } else {
            (from.min(to), from.max(to))
        };
        let position = match self.position {
            None => {
                self.start = start;
                start as f64 - part.cue.start as f64 * f64::from(speed.to)
            }
            Some(position) if reversed != self.reversed => {
                (self.start, self.looped) = (0, false);
                (len - 1) as f64 - position
            }
            Some(position) => position,
        };
        self.reversed = reversed;

        let kernel = Kernel::for_speed(speed.from.max(speed.to).into());
        let path = Path {
            start: position,
            speed: speed.from.into(),
            curve: f64::from(speed.to - speed.from) / (2 * BLOCK) as f64,
        };
        let (next, reach) = (path.at(BLOCK as f64), kernel.reach() as i64);
        let window = floor(position) - reach..floor(next) + reach + 2;
        let repeat = Loop::new(part, zone, reversed, end);
        if let Some(repeat) = repeat.filter(|_| part.cue.released && part.is_on(Src::LoopRelease)) {
            // The way out is taken where no seam is in sight, or at once from a loop that is all seam.
            self.left_loop |= floor(position) < repeat.end - repeat.fade
                || repeat.period() < 4 * (repeat.fade + window.end - window.start);
        }
        let repeat = repeat.filter(|_| !self.left_loop);

        let cut_fade = if end < len { CUT_FADE_SECONDS * audio.rate } else { 1.0 };
        let unbroken = match repeat {
            Some(repeat) => {
                self.start.max(if self.looped { repeat.start + repeat.fade } else { 0 })
                    ..repeat.end - repeat.fade
            }
            None => self.start..end - cut_fade as i64,
        };
        let mut waves = [[0.0; BLOCK]; 2];
        if !reversed && unbroken.start <= window.start && window.end <= unbroken.end {
            audio.read(part.cue.level(), kernel, path, waves.each_mut().map(|wave| &mut wave[..]));
        } else {
            for ((channel, tape), wave) in
                audio.channels.iter().zip(&mut scratch.unrolled).zip(&mut waves)
            {
                let at = |index: i64| {
                    channel
                        .get(if reversed { len - 1 - index } else { index } as usize)
                        .copied()
                        .unwrap_or(0.0)
                };
                for (index, sample) in window.clone().zip(tape.iter_mut()) {
                    *sample = match repeat {
                        _ if index < self.start => 0.0,
                        Some(repeat) => repeat.value(index, self.looped, len, at),
                        None => at(index) * ((end - index) as f32 / cut_fade).clamp(0.0, 1.0),
                    };
                }
                kernel.read(
                    part.cue.level(),
                    [tape],
                    Path { start: position - window.start as f64, ..path },
                    [wave],
                );
            }
        }
        output.add(part.cue.level(), [&waves[0], &waves[usize::from(audio.is_stereo())]]);
        self.move_to(next, repeat, end + reach, len);
    }

    fn move_to(&mut self, mut position: f64, repeat: Option<Loop>, end: i64, len: i64) {
        let mut place = floor(position);
        match repeat {
            Some(repeat) if place >= repeat.start => {
                let rounds = (place - repeat.start) / repeat.period();
                position -= (rounds * repeat.period()) as f64;
                // Once the loop's start is out of sight, moving it makes no jump.
                let near_start = floor(position) < repeat.start + repeat.fade + MAX_REACH as i64;
                self.looped = (self.looped || rounds > 0) && near_start;
                if rounds > 0 {
                    self.start = i64::MIN;
                }
                place = repeat.fold(place);
            }
            Some(_) => self.looped = false,
            None => self.spent = place >= end,
        }
        self.position = Some(position);
        self.shown =
            (if self.reversed { len - place } else { place } as f32 / len as f32).clamp(0.0, 1.0);
    }
}

impl<'a> Part<'a> {
    /// The zone that this note plays.
    pub(super) fn zone(&self) -> Option<&'a Zone> {
        self.cue.setting.content.sources[self.index].zone(self.cue.note.key, self.cue.note.velocity)
    }

    /// Recorded samples per sample.
    pub(super) fn speed_in(&self, zone: &Zone) -> f32 {
        let root_hz = crate::dsp::math::pitch_to_hz(zone.root.map_or(self[Src::Root], f32::from));
        (self.hz / root_hz * (zone.sample.audio.rate / self.cue.setting.machine.rate))
            .min(MAX_SPEED)
    }
}
