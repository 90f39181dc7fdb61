//! A sample with its trimming, reversal, loop and crossfades applied. The interpolator then sees
//! one unbroken tape, so no seam aliases.

use std::ops::Range;

use crate::content::{Audio, Direction};
use crate::dsp::BLOCK;
use crate::dsp::math::{floor, lerp, smoothstep};
use crate::dsp::simd::Isa;
use crate::dsp::sinc::Kernel;
use crate::dsp::spline::Path;
use crate::generator::output::Scratch;

/// A sample that is cut short fades out in this time.
const CUT_FADE_SECONDS: f32 = 0.002;
/// Less than this round a loop is too little to fade through.
const LEAST_ROOM: i64 = 64;
/// A loop up to this long is heard as a pitch, and its seam is part of its wave.
const LONGEST_CYCLE_SECONDS: f32 = 0.1;

/// Two places in a sample as a start and an end on its tape.
pub fn span([from, to]: [i64; 2], reversed: bool, len: i64) -> [i64; 2] {
    if reversed { [len - from.max(to), len - from.min(to)] } else { [from.min(to), from.max(to)] }
}

/// A loop on the tape.
#[derive(Clone, Copy, PartialEq)]
pub struct Loop {
    pub start: i64,
    pub end: i64,
    pub fade: i64,
    ping_pong: bool,
    /// Whether nothing was recorded round it, so that its end can only fade into an image of its start.
    is_bare: bool,
    /// From here on the tape is a mirror image, in which a backward loop runs forward.
    mirror: i64,
}

impl Loop {
    pub fn new(
        [start, end]: [i64; 2],
        direction: Direction,
        fade: i64,
        audio: &Audio,
    ) -> Option<Self> {
        let (period, ping_pong) =
            (Some(end - start).filter(|&len| len >= 2)?, direction == Direction::PingPong);
        let (wanted, after) = (fade.min(period / 2), audio.len() as i64 - end);
        let room = start + after;
        let (start, before, mirror) = if direction == Direction::Backward {
            (end, after, end)
        } else {
            (start, start, i64::MAX)
        };
        let is_bare = !ping_pong && room < wanted.min(LEAST_ROOM);
        let fade = match (ping_pong, is_bare) {
            (true, _) => wanted,
            (_, true) if period as f32 <= LONGEST_CYCLE_SECONDS * audio.rate => 0,
            (_, true) => wanted,
            (_, false) => wanted.min(room),
        };
        // A loop fades into what precedes its start. Where there is too little, the whole loop
        // moves on into what follows its end, so its period stays.
        let start = start + if ping_pong || is_bare { 0 } else { (fade - before).max(0) };
        Some(Self { start, end: start + period, fade, ping_pong, is_bare, mirror })
    }

    /// Whether no seam is in sight of a `window` at `place`, or the loop is all seam.
    pub fn can_be_left(&self, place: i64, window: i64) -> bool {
        let last = (self.end - self.fade).min(self.mirror.saturating_add(self.fade + window));
        place < last || self.period() < 4 * (self.fade + window)
    }

    /// The sample that lies at `index` on the tape.
    pub fn recorded(&self, index: i64) -> i64 {
        if index < self.mirror { index } else { 2 * self.mirror - 1 - index }
    }

    /// Whether the wave bends much more at the seam than on either side of it.
    fn has_rough_seam(&self, at: impl Fn(i64) -> f32) -> bool {
        let beside =
            |step: i64| at(self.recorded(if step < 0 { self.end } else { self.start } + step));
        let bend = |step: i64| (beside(step - 1) - 2.0 * beside(step) + beside(step + 1)).abs();
        let around = (-18..-1).chain(1..18).map(bend).fold(0.0, f32::max);
        bend(-1).max(bend(0)) > 2.0 * around + 1e-4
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
            return at(self.recorded(index));
        }
        let at = |index: i64| {
            at(if self.mirror == i64::MAX { index } else { 2 * self.mirror - 1 - index })
        };
        let place = self.fold(index);
        if !self.ping_pong {
            let into_fade = place - (self.end - self.fade);
            if into_fade < 0 {
                return at(place);
            }
            // An image through the first sample meets the start at its level and its slope.
            let lead_in = match self.is_bare {
                true => 2.0 * at(self.start) - at(self.start + self.end - place),
                false => at(place - self.period()),
            };
            return lerp(at(place), lead_in, smoothstep((into_fade + 1) as f32 / self.fade as f32));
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
        let mirror = self.marks.repeat.map_or(i64::MAX, |repeat| repeat.mirror);
        self.start.max(from) <= window.start && window.end <= to.min(mirror)
    }

    /// A block of each channel along `path`.
    pub fn read(
        &self,
        isa: Isa,
        kernel: &Kernel,
        path: Path,
        scratch: &mut Scratch,
    ) -> [[f32; BLOCK]; 2] {
        let (mut waves, window) = ([[0.0; BLOCK]; 2], window(kernel, path));
        if !self.reversed && self.is_plain(&window) {
            self.audio.read(isa, kernel, path, waves.each_mut().map(|wave| &mut wave[..]));
            return waves;
        }
        let (len, cut_fade) = (self.audio.len() as i64, self.cut_fade());
        for (channel, wave) in self.audio.channels.iter().zip(&mut waves) {
            let at = |index: i64| {
                let index = if self.reversed { len - 1 - index } else { index };
                channel.get(index as usize).copied().unwrap_or(0.0)
            };
            let is_seamless =
                |repeat: &Loop| repeat.is_bare && repeat.fade > 0 && !repeat.has_rough_seam(at);
            let repeat = self.marks.repeat.map(|repeat| {
                if is_seamless(&repeat) { Loop { fade: 0, ..repeat } } else { repeat }
            });
            for (index, sample) in window.clone().zip(&mut scratch.unrolled) {
                *sample = match repeat {
                    _ if index < self.start => 0.0,
                    Some(repeat) => repeat.value(index, self.looped, len, at),
                    None => {
                        at(index) * ((self.marks.end - index) as f32 / cut_fade).clamp(0.0, 1.0)
                    }
                };
            }
            let path = Path { start: path.start - window.start as f64, ..path };
            kernel.read(isa, [&scratch.unrolled], path, [wave]);
        }
        waves
    }
}
