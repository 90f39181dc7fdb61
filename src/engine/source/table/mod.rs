//! The table oscillator: unison copies that run through a wavetable.

mod reader;
mod scanner;
mod segments;
mod stepped;

pub use scanner::scan_window;

use super::{Output, Part, Scratch};
use crate::dsp::math::floor;
use crate::dsp::ramp::Ramp;
use crate::dsp::spline::Path;
use crate::dsp::{BLOCK, mix, random};
use crate::patch::*;
use crate::wavetable::{Table, Wiring};
use reader::{Mip, Reader};
use scanner::{Reading, Scanner};
use segments::Warp;
use stepped::Staircase;

const MAX_UNISON: usize = 16;
/// The count of cycles starts again here. Every length of sequence divides it.
const CYCLE_WRAP: i64 = 840 * 64;

/// The switches of a table oscillator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TableRig {
    pub table: usize,
    pub wiring: Wiring,
    pub readout: Readout,
    pub jump: Jump,
    pub cycles: usize,
    pub keep_pitch: bool,
    pub dac: Dac,
    pub interpolation: Interpolation,
    pub bits: u32,
    pub unison: usize,
    seed: usize,
}

impl TableRig {
    pub fn new(source: usize, patch: &Patch) -> Self {
        let count = |parameter: Src| patch.count(parameter.of(source));
        Self {
            table: count(Src::Table),
            wiring: Wiring {
                dividers: count(Src::Dividers),
                delay: count(Src::Delay),
                sliders: 8 << count(Src::Levels),
            },
            readout: patch.choice(Src::Mode.of(source)),
            jump: patch.choice(Src::Jump.of(source)),
            cycles: count(Src::Cycles),
            keep_pitch: patch.is_on(Src::KeepPitch.of(source)),
            dac: patch.choice(Src::Dac.of(source)),
            interpolation: patch.choice(Src::Interpolation.of(source)),
            bits: count(Src::Bits) as u32,
            unison: count(Src::Unison),
            seed: count(Src::Seed),
        }
    }

    /// Whether each cycle reads a frame of its own.
    pub fn switches_each_cycle(&self) -> bool {
        self.readout == Readout::Multi
            || (self.readout == Readout::Random && self.jump == Jump::Cycle)
    }

    /// Whether its cycles may lie above hearing while the note does not, which 2x has no room for.
    pub fn is_crowded(&self) -> bool {
        self.dac == Dac::Clean && self.readout == Readout::Multi && self.keep_pitch
    }

    /// Whether oversampling makes it cleaner.
    pub fn aliases(&self) -> bool {
        self.dac == Dac::Fixed || (self.dac == Dac::Clean && self.switches_each_cycle())
    }
}

#[derive(Clone, Default)]
pub struct Oscillator {
    /// Whether nothing in it moves of its own accord.
    at_rest: bool,
    /// Cycles a second.
    hz: Ramp,
    scanner: Scanner,
    /// The two halves of a pulse-width-modulated cycle run at different speeds.
    mips: [Mip; 2],
    /// The outermost copies' distance from the note, as a natural logarithm.
    detune: Ramp,
    spread: Ramp,
    shape: Ramp,
    /// Cycles gone by for each copy.
    cycles: [f64; MAX_UNISON],
    /// The same for the undetuned wave that modulates.
    plain_cycles: f64,
    staircase: Staircase,
}

/// What the copies of an oscillator share during a block.
struct Pass<'a> {
    part: &'a Part<'a>,
    table: &'a Table,
    scanner: &'a Scanner,
    mips: [Ramp; 2],
    warp: Warp,
    offsets: Option<&'a [f32]>,
}

impl Oscillator {
    pub fn new(part: &Part) -> Self {
        // The first copy is at phase zero on the note's first sample, and the others anywhere.
        let early = -f64::from(cycle_hz(part)) * part.cue.start as f64
            / f64::from(part.cue.setting.machine.rate);
        let seed = part.seed();
        let cycles = std::array::from_fn(|copy| {
            early + if copy == 0 { 0.0 } else { random::unit(seed, copy as u64).into() }
        });
        Self { cycles, plain_cycles: early, scanner: Scanner::new(seed), ..Self::default() }
    }

    /// The place in the table that is being read.
    pub fn position(&self) -> f32 {
        self.scanner.playing(floor(self.cycles[0]))
    }

    #[inline(always)]
    pub fn prepare(&mut self, part: &Part) {
        let (rig, first) = (part.rig, part.cue.first);
        if part.cue.still && self.at_rest {
            return;
        }
        self.hz.aim(cycle_hz(part), first);
        self.scanner.advance(part, table(part));
        let mut top_hz = self.hz.to;
        if rig.table.unison > 1 {
            self.detune.aim(part[Src::Detune] * (std::f32::consts::LN_2 / 1200.0), first);
            self.spread.aim(if rig.stereo { part.part(Src::Spread) } else { 0.0 }, first);
            top_hz *= detuned(self.detune.to);
        }
        // Phase modulation by a sine sweeps the frequency this far.
        let deviation_hz = if rig.is_phase_modulated() {
            f32::from(rig.pm_self) * part[Src::PmSelf] * top_hz
                + f32::from(rig.pm_other) * part[Src::PmOther] * part.other_hz
        } else {
            0.0
        };
        let speeds = Warp::new(rig.shaper, self.shape.aim(part.part(Src::Shape), first)).speeds();
        for (mip, speed) in
            self.mips.iter_mut().zip(speeds).take(1 + usize::from(rig.shaper == Shaper::Pwm))
        {
            mip.follow(part.cue, top_hz * speed, deviation_hz);
        }
        self.at_rest = rig.table.readout == Readout::Single
            && self.scanner.readings == [Reading::at(self.scanner.readings[1].position); 2]
            && self.mips.iter().all(|mip| mip.level.from == mip.level.to);
    }

    /// Adds the wave as it would be with no unison, phase modulation, shaper or steps.
    pub fn add_plain(&self, part: &Part, gain: Ramp, out: &mut [f32]) {
        let phases = path(part, self.plain_cycles, self.hz).phases();
        let reader = Reader {
            level: part.cue.level(),
            table: table(part),
            rig: &TableRig { dac: Dac::Clean, ..part.rig.table },
        };
        reader.add(self.scanner.readings, self.mips[0].level, phases, gain, out);
    }

    #[inline(always)]
    pub fn render(
        &mut self,
        part: &Part,
        offsets: Option<&[f32]>,
        scratch: &mut Scratch,
        output: &mut Output,
    ) {
        let (rig, level, len) = (&part.rig.table, part.cue.level(), output.len);
        let mips = [self.mips[0].level, self.mips[1].level];
        let pass = Pass {
            part,
            table: table(part),
            scanner: &self.scanner,
            mips,
            warp: Warp::new(part.rig.shaper, self.shape),
            offsets,
        };
        // The clean DAC plays the whole wave and adds only a short word's rounding error as steps.
        let stepped = rig.dac == Dac::Variable || (rig.dac == Dac::Clean && rig.bits < 16);
        if stepped {
            self.staircase.begin(len, scratch);
        }
        for copy in 0..rig.unison.min(MAX_UNISON) {
            let (mut hz, mut gains) = (self.hz, output.gains);
            if rig.unison > 1 {
                let (place, side) = unison_place(copy, rig.unison);
                hz = hz.times(self.detune.map(|detune| detuned(detune * place)));
                let share = |sign: f32| {
                    self.spread
                        .map(|spread| ((1.0 + sign * side * spread) / rig.unison as f32).sqrt())
                };
                gains = [gains[0].times(share(-1.0)), gains[1].times(share(1.0))];
            }
            let path = path(part, self.cycles[copy], hz);
            self.cycles[copy] = wrap(path.at(len as i32 as f64));
            if stepped {
                self.staircase.add(&pass, copy, path, gains, scratch);
            }
            if rig.dac == Dac::Variable {
                continue;
            }
            let Scratch { phases, waves: [segment, wave], .. } = scratch;
            if output.is_stereo() {
                wave[..len].fill(0.0);
                pass.add(path, Ramp::UNITY, phases, segment, &mut wave[..len]);
                output
                    .rows
                    .chunks_exact_mut(len)
                    .zip(gains)
                    .for_each(|(row, gain)| mix::add(level, &wave[..len], gain, row));
            } else {
                pass.add(path, gains[0], phases, segment, output.rows);
            }
        }
        if stepped {
            self.staircase.finish(level, scratch, output);
        }
        self.plain_cycles = if rig.unison == 1 {
            self.cycles[0]
        } else {
            wrap(path(part, self.plain_cycles, self.hz).at(len as f64))
        };
    }
}

#[inline(always)]
fn table<'a>(part: &Part<'a>) -> &'a Table {
    part.cue.setting.content.sources[part.index].table(part.rig.table.table)
}

#[inline(always)]
fn cycle_hz(part: &Part) -> f32 {
    let rig = &part.rig.table;
    let hz = if rig.readout == Readout::Multi && rig.keep_pitch {
        part.hz * rig.cycles as f32
    } else {
        part.hz
    };
    hz.min(part.cue.setting.machine.rate)
}

/// The course through this block of a phase that starts at `cycles`.
#[inline(always)]
fn path(part: &Part, cycles: f64, hz: Ramp) -> Path {
    let seconds = part.cue.setting.sample_seconds;
    let curve = if hz.from == hz.to {
        0.0
    } else {
        f64::from(hz.to - hz.from) * seconds / (2 * BLOCK * part.cue.setting.rig.factor) as f64
    };
    Path { start: cycles, speed: f64::from(hz.from) * seconds, curve }
}

#[inline(always)]
fn wrap(cycles: f64) -> f64 {
    if cycles >= CYCLE_WRAP as f64 { cycles - CYCLE_WRAP as f64 } else { cycles }
}

/// exp(`x`) for a semitone or less.
#[inline(always)]
fn detuned(x: f32) -> f32 {
    1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0)))
}

/// A copy's detuning and its side, both from -1 to 1. Each side gets flat and sharp copies.
#[inline(always)]
fn unison_place(copy: usize, copies: usize) -> (f32, f32) {
    let place = (2 * copy) as f32 / (copies - 1) as f32 - 1.0;
    (place, if copy.min(copies - 1 - copy).is_multiple_of(2) { place } else { -place })
}
