//! Waves made of pieces: a frame for each cycle, hard sync, and pulse width.
//!
//! Each piece is a band-limited wave that could run on for ever. A gate with band-limited edges
//! cuts it out, so every seam is a band-limited step, whatever the table holds.

use std::ops::Range;

use super::morph::Morph;
use super::parameters::{Dac, OscSwitches, Source};
use super::reader::{Mip, Reader};
use super::scanner::{Reading, Scanner};
use crate::dsp::gate;
use crate::dsp::math::{floor, lerp};
use crate::dsp::ramp::Ramp;
use crate::dsp::simd::widen;
use crate::dsp::spline::{Path, Phases};
use crate::parameter::choices::Shaper;
use crate::wavetable::Table;

/// How the time of a cycle is bent.
#[derive(Clone, Copy, PartialEq)]
pub enum Timing {
    None,
    /// The wave runs at this ratio and restarts with each cycle.
    Sync(Ramp),
    /// The wave's first half takes this part of the cycle.
    Pulse(Ramp),
}

/// A stretch of a cycle in which the wave runs at one speed.
#[derive(Clone, Copy)]
pub struct Piece {
    /// Where it starts and ends in the cycle.
    pub bounds: [f64; 2],
    /// The wave's phase at its start.
    pub phase: f64,
    pub speed: f64,
}

impl Timing {
    #[inline(always)]
    pub fn new(shaper: Shaper, shape: Ramp) -> Self {
        match shaper {
            Shaper::Sync => Self::Sync(shape.map(|shape| 0.5 * 24f32.powf(shape))),
            Shaper::Pwm => Self::Pulse(shape.map(|shape| 0.5 - 0.47 * shape)),
            _ => Self::None,
        }
    }

    /// The speed of each piece at the end of the block.
    #[inline(always)]
    pub fn speeds(self) -> [f32; 2] {
        [self.piece(0, 1.0).speed as f32, self.piece(1, 1.0).speed as f32]
    }

    /// The wave's phase at `place` in the cycle, for displays.
    pub fn phase_at(self, place: f64) -> f64 {
        let is_late = place >= self.piece(0, 1.0).bounds[1];
        self.piece(usize::from(is_late), 1.0).phase_at(place)
    }

    pub fn pieces(self) -> usize {
        1 + usize::from(matches!(self, Self::Pulse(_)))
    }

    /// Piece `index` at `time`, from 0 to 1 across the block.
    #[inline(always)]
    pub fn piece(self, index: usize, time: f32) -> Piece {
        match self {
            Self::None => Piece { bounds: [0.0, 1.0], phase: 0.0, speed: 1.0 },
            Self::Sync(ratio) => {
                Piece { bounds: [0.0, 1.0], phase: 0.0, speed: ratio.at(time).into() }
            }
            Self::Pulse(width) => {
                let width = f64::from(width.at(time));
                let bounds = if index == 0 { [0.0, width] } else { [width, 1.0] };
                Piece { bounds, phase: 0.5 * index as f64, speed: 0.5 / (bounds[1] - bounds[0]) }
            }
        }
    }
}

impl Piece {
    /// The wave's phase at `place` in the cycle.
    #[inline(always)]
    pub fn phase_at(&self, place: f64) -> f64 {
        self.phase + (place - self.bounds[0]) * self.speed
    }
}

/// One copy of an oscillator during a block.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub source: &'a Source<'a>,
    pub table: &'a Table,
    pub scanner: &'a Scanner,
    pub mips: [Ramp; 2],
    pub timing: Timing,
    pub morph: &'a Morph,
    /// What this copy adds to the table position.
    pub shift: Ramp,
    pub offsets: Option<&'a [f32]>,
    /// The stretch of the block that is rendered, from 0 to 1.
    pub span: [f32; 2],
}

#[inline(always)]
pub fn table<'a>(source: &Source<'a>) -> &'a Table {
    source.block.context.content.sources[source.index].table(source.switches.table)
}

impl<'p> Pass<'p> {
    /// The whole block of the first copy.
    #[inline(always)]
    pub fn new(
        source: &'p Source<'p>,
        scanner: &'p Scanner,
        morph: &'p Morph,
        mips: [Mip; 2],
        shape: Ramp,
    ) -> Self {
        Self {
            source,
            table: table(source),
            scanner,
            mips: mips.map(|mip| mip.number),
            morph,
            shift: Ramp::default(),
            timing: Timing::new(source.topology.shaper, shape),
            offsets: None,
            span: [0.0, 1.0],
        }
    }

    #[inline(always)]
    fn reader(&self) -> Reader<'p> {
        Reader {
            block: self.source.block,
            morph: self.morph,
            table: self.table,
            switches: self.source.switches,
        }
    }

    #[inline(always)]
    fn shifted(&self, mut readings: [Reading; 2]) -> [Reading; 2] {
        for (reading, shift) in readings.iter_mut().zip([self.shift.from, self.shift.to]) {
            (reading.position, reading.previous) =
                (reading.position + shift, reading.previous + shift);
        }
        readings
    }

    /// What this copy reads in a cycle, at the start and at the end of the block.
    #[inline(always)]
    fn readings_of(&self, cycle: i64) -> [Reading; 2] {
        self.shifted(self.scanner.readings_of(cycle))
    }

    /// The phases along `path`, for the block's samples from `start` on.
    #[inline(always)]
    fn phases<'a>(&self, path: Path, start: usize, buffer: &'a mut [u32]) -> Phases<'a> {
        match self.offsets {
            Some(offsets) => path.phases_with(self.source.block.isa(), &offsets[start..], buffer),
            None => path.phases(),
        }
    }

    /// Adds one copy of the wave, whose cycles follow `path`, to `out`.
    #[inline(always)]
    pub(super) fn add(
        &self,
        path: Path,
        gain: Ramp,
        phases: &mut [u32],
        piece: &mut [f32],
        out: &mut [f32],
    ) {
        if self.timing == Timing::None && !self.source.switches.switches_each_cycle() {
            let phases = self.phases(path, 0, &mut phases[..out.len()]);
            self.reader().add(
                self.shifted(self.scanner.readings),
                self.mips[0],
                self.span,
                phases,
                gain,
                out,
            );
        } else {
            self.add_pieces(path, gain, phases, piece, out);
        }
    }

    /// Adds the wave without unison, shaper or steps.
    pub fn add_plain(&self, path: Path, gain: Ramp, out: &mut [f32]) {
        let switches = &OscSwitches { dac: Dac::Clean, bits: 16, ..*self.source.switches };
        Reader { switches, ..self.reader() }.add(
            self.scanner.readings,
            self.mips[0],
            self.span,
            path.phases(),
            gain,
            out,
        );
    }

    /// Whether every cycle is read whole and alike, through a band-limited DAC.
    #[inline(always)]
    pub fn is_even(&self) -> bool {
        let switches = self.source.switches;
        self.timing == Timing::None
            && !switches.switches_each_cycle()
            && self.offsets.is_none()
            && switches.dac != Dac::Fixed
    }

    /// Adds copies of such a wave to both rows.
    pub fn add_copies(&self, copies: &[(Path, [Ramp; 2])], [left, right]: [&mut [f32]; 2]) {
        self.reader().blends(self.scanner.readings, self.mips[0], self.span, &mut |blend| {
            blend.add_copies(self.source.block.isa(), copies, [left, right])
        });
    }

    fn add_pieces(
        &self,
        path: Path,
        gain: Ramp,
        phases: &mut [u32],
        wave: &mut [f32],
        out: &mut [f32],
    ) {
        let (len, reach) = (out.len() as f64, gate::REACH as f64);
        let end = path.at(len);
        let speed = ((end - path.start) / len).max(1e-12);
        for cycle in floor(path.start - reach * speed)..=floor(end + reach * speed) {
            let (start, end) = (path.start - cycle as f64, end - cycle as f64);
            for index in 0..self.timing.pieces() {
                let edges = self
                    .timing
                    .piece(index, 0.5)
                    .bounds
                    .map(|bound| ((bound - start) / speed).clamp(-len, 2.0 * len));
                let span = (edges[0] - reach) as usize..(edges[1] + reach + 1.0) as usize;
                let span @ Range { start: first, .. } = widen(span, out.len());
                if span.is_empty() {
                    continue;
                }
                let (before, after) =
                    (self.timing.piece(index, 0.0), self.timing.piece(index, 1.0));
                let (phase, curve) = (before.phase_at(start), path.curve * after.speed);
                let own_path = Path {
                    start: phase,
                    speed: (after.phase_at(end) - phase) / len - curve * len,
                    curve,
                };
                let phases =
                    self.phases(own_path.from(first as f64), first, &mut phases[..span.len()]);
                let wave = &mut wave[..span.len()];
                wave.fill(0.0);
                let bounds = [span.start, span.end]
                    .map(|at| lerp(self.span[0], self.span[1], at as f32 / len as f32));
                self.reader().add(
                    self.readings_of(cycle),
                    self.mips[index],
                    bounds,
                    phases,
                    gain.segment(&span, out.len()),
                    wave,
                );
                gate::add(
                    self.source.block.isa(),
                    wave,
                    edges.map(|edge| edge - first as f64),
                    &mut out[span],
                );
            }
        }
    }
}
