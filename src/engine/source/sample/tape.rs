//! A sample with its trimming, reversal, loop and crossfades applied. The interpolator then sees
//! one unbroken tape, so no seam aliases.

use std::ops::Range;

use crate::dsp::BLOCK;
use crate::dsp::math::{floor, lerp, smoothstep};
use crate::dsp::simd::Level;
use crate::dsp::sinc::Kernel;
use crate::dsp::spline::Path;
use crate::engine::content::{Audio, Zone};
use crate::engine::source::{Part, Scratch};
use crate::patch::{Looping, Src};

/// A sample that is cut short fades out in this time.
const CUT_FADE_SECONDS: f32 = 0.002;

/// A loop on the tape.
#[derive(Clone, Copy, PartialEq)]
pub struct Loop {
    pub start: i64,
    pub end: i64,
    pub fade: i64,
    ping_pong: bool,
}

impl Loop {
    pub fn new(part: &Part, zone: &Zone, reversed: bool, tape_end: i64) -> Option<Self> {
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

    pub fn period(&self) -> i64 {
        if self.ping_pong { 2 * (self.end - 1 - self.start) } else { self.end - self.start }.max(1)
    }

    /// The place that `index` repeats.
    pub fn fold(&self, index: i64) -> i64 {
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

/// Where the tape ends, and where it repeats.
#[derive(Clone, Copy, PartialEq)]
pub struct Marks {
    pub end: i64,
    pub repeat: Option<Loop>,
}

#[derive(Clone, Copy)]
pub struct Tape<'a> {
    pub audio: &'a Audio,
    pub reversed: bool,
    /// Before this lies silence.
    pub start: i64,
    /// Whether what lies just before the loop's start is its end.
    pub looped: bool,
    pub marks: Marks,
}

/// The samples that a block along `path` reads.
pub fn window(kernel: &Kernel, path: Path) -> Range<i64> {
    let reach = kernel.reach() as i64;
    floor(path.start) - reach..floor(path.at(BLOCK as f64)) + reach + 2
}

impl Tape<'_> {
    fn cut_fade(&self) -> f32 {
        if self.marks.end < self.audio.len() as i64 {
            CUT_FADE_SECONDS * self.audio.rate
        } else {
            1.0
        }
    }

    /// Whether `window` holds just what was recorded there.
    pub fn is_plain(&self, window: &Range<i64>) -> bool {
        let (from, to) = match self.marks.repeat {
            Some(repeat) if self.looped => (repeat.start + repeat.fade, repeat.end - repeat.fade),
            Some(repeat) => (0, repeat.end - repeat.fade),
            None => (0, self.marks.end - self.cut_fade() as i64),
        };
        self.start.max(from) <= window.start && window.end <= to
    }

    /// A block of each channel along `path`.
    pub fn read(
        &self,
        level: Level,
        kernel: &Kernel,
        path: Path,
        scratch: &mut Scratch,
    ) -> [[f32; BLOCK]; 2] {
        let (mut waves, window) = ([[0.0; BLOCK]; 2], window(kernel, path));
        if !self.reversed && self.is_plain(&window) {
            self.audio.read(level, kernel, path, waves.each_mut().map(|wave| &mut wave[..]));
            return waves;
        }
        let (len, cut_fade) = (self.audio.len() as i64, self.cut_fade());
        for (channel, wave) in self.audio.channels.iter().zip(&mut waves) {
            let at = |index: i64| {
                let index = if self.reversed { len - 1 - index } else { index };
                channel.get(index as usize).copied().unwrap_or(0.0)
            };
            for (index, sample) in window.clone().zip(&mut scratch.unrolled) {
                *sample = match self.marks.repeat {
                    _ if index < self.start => 0.0,
                    Some(repeat) => repeat.value(index, self.looped, len, at),
                    None => {
                        at(index) * ((self.marks.end - index) as f32 / cut_fade).clamp(0.0, 1.0)
                    }
                };
            }
            let path = Path { start: path.start - window.start as f64, ..path };
            kernel.read(level, [&scratch.unrolled], path, [wave]);
        }
        waves
    }
}
