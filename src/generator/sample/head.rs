//! The play head: where on a zone's tape a playback stands, and how it moves.

use super::parameters::Sampler;
use super::parameters::Source;
use super::tape::{self, Loop, Marks, Tape};
use crate::content::{Direction, Zone};
use crate::dsp::BLOCK;
use crate::dsp::math::{floor, lerp, smoothstep};
use crate::dsp::ramp::Ramp;
use crate::dsp::sinc::{Kernel, MAX_REACH};
use crate::dsp::spline::Path;
use crate::generator::output::Scratch;

/// Where a head starts.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    /// The samples that a region leaves out.
    pub offset: i64,
    pub delay_seconds: f32,
    /// How much of its recording the zone before had played.
    pub recorded_seconds: f64,
}

#[derive(Clone, Default)]
pub struct Head {
    /// On the tape, which runs backward through a reversed sample.
    position: Option<f64>,
    offset: i64,
    /// Where the note began on the tape, until it has been round the loop.
    start: i64,
    reversed: bool,
    /// As they were in the last block.
    marks: Option<Marks>,
    speed: Ramp,
    /// Whether what lies just behind the position is the loop's end.
    looped: bool,
    left_loop: bool,
    pub is_spent: bool,
    /// How much of the recording has gone by.
    pub seconds: f64,
    /// From 0 to 1 across the sample.
    pub shown: f32,
}

/// A zone's own loop if it has one, and otherwise the source's.
fn loop_of(source: &Source, zone: &Zone, reversed: bool, tape_end: i64) -> Option<Loop> {
    let (audio, region) = (&zone.sample.audio, zone.region.as_deref());
    let own = zone.own_loop.filter(|_| zone.always_loops).map(|own| own.direction);
    let direction: Direction = own
        .or(source.switches.looping)
        .filter(|_| zone.is_endless || region.is_none_or(|it| !it.plays_to_its_end()))?;
    let len = audio.len() as i64;
    let place = |parameter: Sampler| {
        (f64::from(source.block.patch.position(parameter.of(source.index))) * len as f64).round()
            as i64
    };
    let [from, to] = zone.own_loop.map_or_else(
        || [Sampler::LoopStart, Sampler::LoopEnd].map(place),
        |own| own.ends.map(|end| end as i64),
    );
    let [start, end] = tape::span([from, to], reversed, len);
    let fade_seconds = match source.switches.looping {
        Some(_) => source[Sampler::LoopFade] * 0.001,
        None => region.map_or(0.0, |region| region.loop_fade_seconds),
    };
    Loop::new([start, end.min(tape_end)], direction, (fade_seconds * audio.rate) as i64, audio)
}

impl Head {
    pub fn is_new(&self) -> bool {
        self.position.is_none()
    }

    /// The start and the end on the tape. The source's lie within the region's.
    fn span(&self, source: &Source, zone: &Zone, reversed: bool) -> [i64; 2] {
        let len = zone.sample.audio.len();
        let [first, last] = (zone.region.as_ref())
            .map_or([0, len], |region| region.span(self.offset as usize, len))
            .map(|end| end as i64);
        let ends = [Sampler::Start, Sampler::End].map(|end| {
            first + (f64::from(source.fraction(end)) * (last - first) as f64).round() as i64
        });
        tape::span(ends, reversed, len as i64)
    }

    /// A block of each channel, at `speed` recorded samples for each.
    pub fn read(
        &mut self,
        source: &Source,
        zone: &Zone,
        speed: f32,
        entry: Entry,
        scratch: &mut Scratch,
    ) -> [[f32; BLOCK]; 2] {
        let (block, audio, region) = (source.block, &zone.sample.audio, zone.region.as_deref());
        let reversed = source.switches.reverse != region.is_some_and(|region| region.is_reversed);
        let (len, speed) =
            (audio.len() as i64, self.speed.aim(speed, block.first || self.is_new()));
        if self.is_new() {
            self.offset = entry.offset;
        }
        let [start, end] = self.span(source, zone, reversed);
        let repeat = loop_of(source, zone, reversed, end);
        let position = match self.position {
            None => {
                // A sample that has little left from where the last one was starts afresh.
                let skipped = Some(entry.recorded_seconds * f64::from(audio.rate))
                    .filter(|&skipped| repeat.is_some() || 2.0 * skipped < (end - start) as f64)
                    .unwrap_or(0.0);
                let wait = block.start as f64
                    + f64::from(entry.delay_seconds * block.context.machine.rate);
                (self.start, self.seconds) = (start, skipped / f64::from(audio.rate));
                start as f64 + skipped - wait * f64::from(speed.to)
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
        let plays_on =
            source.is_on(Sampler::LoopRelease) || region.is_some_and(|region| region.plays_on);
        if let Some(repeat) = repeat.filter(|_| block.released && plays_on && !zone.is_endless) {
            self.left_loop |= repeat.can_be_left(floor(position), window.end - window.start);
        }
        let marks = Marks { end, repeat: repeat.filter(|_| !self.left_loop) };

        // A loop's start that has overtaken the position has no end behind it.
        let looped = self.looped;
        self.looped &= marks.repeat.is_none_or(|repeat| floor(position) >= repeat.start);
        let tape = Tape { audio, reversed, start: self.start, looped: self.looped, marks };
        let mut waves = tape.read(block.isa(), kernel, path, scratch);
        // Marks that move within sight would make the wave jump, so the old tape fades into the new.
        let before = self.marks.replace(marks).filter(|&last| last != marks && !block.first);
        if let Some(old) = before.map(|marks| Tape { marks, looped, ..tape })
            && !(old.is_plain(&window) && tape.is_plain(&window))
        {
            for (wave, old) in waves.iter_mut().zip(old.read(block.isa(), kernel, path, scratch)) {
                for (index, (new, old)) in wave.iter_mut().zip(old).enumerate() {
                    *new = lerp(old, *new, smoothstep((index + 1) as f32 / BLOCK as f32));
                }
            }
        }
        self.seconds += (path.at(BLOCK as f64) - position) / f64::from(audio.rate);
        self.move_to(path.at(BLOCK as f64), marks.repeat, end + kernel.reach() as i64, len);
        waves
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
                place = repeat.recorded(repeat.fold(place));
            }
            Some(_) => self.looped = false,
            None => self.is_spent = place >= end,
        }
        self.position = Some(position);
        self.shown =
            (if self.reversed { len - place } else { place } as f32 / len as f32).clamp(0.0, 1.0);
    }
}
