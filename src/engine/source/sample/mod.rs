//! The sample player.

mod tape;

use super::{Output, Part, Scratch, Src};
use crate::dsp::BLOCK;
use crate::dsp::math::{floor, lerp, smoothstep};
use crate::dsp::ramp::Ramp;
use crate::dsp::sinc::{Kernel, MAX_REACH};
use crate::dsp::spline::Path;
use crate::engine::content::Zone;
use tape::{Loop, Marks, Tape};

/// In recorded samples per sample.
pub const MAX_SPEED: f32 = 64.0;
/// The most samples that one block reads.
pub const MAX_WINDOW: usize = BLOCK * MAX_SPEED as usize + 2 * MAX_REACH + 8;

#[derive(Clone, Default)]
pub struct Player {
    /// On the tape, which runs backward through a reversed sample.
    position: Option<f64>,
    /// Where the note began on the tape, until it has been round the loop.
    start: i64,
    reversed: bool,
    /// As they were in the last block.
    marks: Option<Marks>,
    speed: Ramp,
    /// Whether what lies just behind the position is the loop's end.
    looped: bool,
    left_loop: bool,
    spent: bool,
    /// From 0 to 1 across the sample.
    shown: f32,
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
        let window = tape::window(kernel, path);
        let repeat = Loop::new(part, zone, reversed, end);
        if let Some(repeat) = repeat.filter(|_| part.cue.released && part.is_on(Src::LoopRelease)) {
            // The way out is taken where no seam is in sight, or at once from a loop that is all seam.
            self.left_loop |= floor(position) < repeat.end - repeat.fade
                || repeat.period() < 4 * (repeat.fade + window.end - window.start);
        }
        let marks = Marks { end, repeat: repeat.filter(|_| !self.left_loop) };

        // A loop's start that has overtaken the position has no end behind it.
        let looped = self.looped;
        self.looped &= marks.repeat.is_none_or(|repeat| floor(position) >= repeat.start);
        let tape = Tape { audio, reversed, start: self.start, looped: self.looped, marks };
        let mut waves = tape.read(part.cue.level(), kernel, path, scratch);
        // Marks that move within sight would make the wave jump, so the old tape fades into the new.
        let before = self.marks.replace(marks).filter(|&last| last != marks && !part.cue.first);
        if let Some(old) = before.map(|marks| Tape { marks, looped, ..tape })
            && !(old.is_plain(&window) && tape.is_plain(&window))
        {
            for (wave, old) in
                waves.iter_mut().zip(old.read(part.cue.level(), kernel, path, scratch))
            {
                for (index, (new, old)) in wave.iter_mut().zip(old).enumerate() {
                    *new = lerp(old, *new, smoothstep((index + 1) as f32 / BLOCK as f32));
                }
            }
        }
        output.add(part.cue.level(), [&waves[0], &waves[usize::from(audio.is_stereo())]]);
        self.move_to(path.at(BLOCK as f64), marks.repeat, end + kernel.reach() as i64, len);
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
