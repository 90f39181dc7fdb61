//! The table oscillator: unison copies that run through a wavetable.

mod parameters;
mod reader;
mod scanner;
mod segments;
mod stepped;

pub use parameters::{Dac, Jump, Osc, OscSwitches, Readout, wave_card};
pub use scanner::scan_window;

use super::block::Traits;
use super::interface::{Descriptor, Display, Generator, Material, Playhead, Setup};
use super::output::{Memory, Output, Scratch};
use crate::dsp::math::floor;
use crate::dsp::ramp::Ramp;
use crate::dsp::spline::Path;
use crate::dsp::{BLOCK, mix, random};
use crate::parameter::Src;
use crate::parameter::choices::Shaper;
use crate::wavetable::Table;
use parameters::{CYCLE_WRAP, MAX_UNISON, Source, controls};
use reader::{Mip, Reader};
use scanner::{Reading, Scanner};
use segments::{Pass, Warp};
use stepped::Staircase;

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

impl Generator for Oscillator {
    const DESCRIPTOR: Descriptor = Descriptor {
        id: "table",
        label: "Table",
        material: Material::Table,
        display: Display::Table,
        bends_time: true,
        uses_line: false,
        controls,
    };

    type Switches = OscSwitches;

    fn configure(setup: &Setup) -> (OscSwitches, Traits) {
        let switches = OscSwitches::new(setup.index, setup.patch);
        let traits = Traits {
            stereo: switches.unison > 1 && (setup.is_engaged)(Osc::Spread.of(setup.index)),
            has_offset: switches.bits < 16,
            aliases: switches.aliases(),
            is_crowded: switches.is_crowded(),
            has_own_dynamics: false,
        };
        (switches, traits)
    }

    fn playheads(&self, show: &mut dyn FnMut(Playhead)) {
        let position = self.scanner.playing(floor(self.cycles[0]));
        show(Playhead { position, level: 1.0, pan: 0.0, zone: 0 });
    }

    fn new(source: &Source) -> Self {
        // The first copy is at phase zero on the note's first sample, and the others anywhere.
        let early = -f64::from(cycle_hz(source)) * source.block.start as f64
            / f64::from(source.block.context.machine.rate);
        let seed = source.seed();
        let cycles = std::array::from_fn(|copy| {
            early + if copy == 0 { 0.0 } else { random::unit(seed, copy as u64).into() }
        });
        Self { cycles, plain_cycles: early, scanner: Scanner::new(seed), ..Self::default() }
    }

    #[inline(always)]
    fn prepare(&mut self, source: &Source) {
        let (topology, first) = (source.topology, source.block.first);
        if source.block.is_steady && self.at_rest {
            return;
        }
        self.hz.aim(cycle_hz(source), first);
        self.scanner.advance(source, table(source));
        let mut top_hz = self.hz.to;
        if source.switches.unison > 1 {
            self.detune.aim(source[Osc::Detune] * (std::f32::consts::LN_2 / 1200.0), first);
            self.spread.aim(
                if topology.traits.stereo { source.fraction(Osc::Spread) } else { 0.0 },
                first,
            );
            top_hz *= detuned(self.detune.to);
        }
        // Phase modulation by a sine sweeps the frequency this far.
        let deviation_hz = if topology.is_phase_modulated() {
            f32::from(topology.pm_self) * source[Src::PmSelf] * top_hz
                + f32::from(topology.pm_other) * source[Src::PmOther] * source.other_hz
        } else {
            0.0
        };
        let speeds =
            Warp::new(topology.shaper, self.shape.aim(source.fraction(Src::Shape), first)).speeds();
        for (mip, speed) in
            self.mips.iter_mut().zip(speeds).take(1 + usize::from(topology.shaper == Shaper::Pwm))
        {
            mip.follow(source.block, top_hz * speed, deviation_hz);
        }
        self.at_rest = source.switches.readout == Readout::Single
            && self.scanner.readings == [Reading::at(self.scanner.readings[1].position); 2]
            && self.mips.iter().all(|mip| mip.number.from == mip.number.to);
    }

    /// It has no unison, shaper or steps either.
    fn add_plain(&self, source: &Source, gain: Ramp, out: &mut [f32]) {
        let phases = path(source, self.plain_cycles, self.hz).phases();
        let reader = Reader {
            isa: source.block.isa(),
            table: table(source),
            switches: &OscSwitches { dac: Dac::Clean, ..*source.switches },
        };
        reader.add(self.scanner.readings, self.mips[0].number, phases, gain, out);
    }

    #[inline(always)]
    fn render(
        &mut self,
        source: &Source,
        Memory { offsets, scratch, .. }: Memory,
        output: &mut Output,
    ) {
        let (switches, isa, len) = (source.switches, source.block.isa(), output.len);
        let mips = [self.mips[0].number, self.mips[1].number];
        let pass = Pass {
            source,
            table: table(source),
            scanner: &self.scanner,
            mips,
            warp: Warp::new(source.topology.shaper, self.shape),
            offsets,
        };
        // The clean DAC plays the whole wave and adds only a short word's rounding error as steps.
        let stepped =
            switches.dac == Dac::Variable || (switches.dac == Dac::Clean && switches.bits < 16);
        if stepped {
            self.staircase.begin(len, scratch);
        }
        for copy in 0..switches.unison.min(MAX_UNISON) {
            let (mut hz, mut gains) = (self.hz, output.gains);
            if switches.unison > 1 {
                let (place, side) = unison_place(copy, switches.unison);
                hz = hz.times(self.detune.map(|detune| detuned(detune * place)));
                let share = |sign: f32| {
                    self.spread.map(|spread| {
                        ((1.0 + sign * side * spread) / switches.unison as f32).sqrt()
                    })
                };
                gains = [gains[0].times(share(-1.0)), gains[1].times(share(1.0))];
            }
            let path = path(source, self.cycles[copy], hz);
            self.cycles[copy] = wrap(path.at(len as i32 as f64));
            if stepped {
                self.staircase.add(&pass, copy, path, gains, scratch);
            }
            if switches.dac == Dac::Variable {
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
                    .for_each(|(row, gain)| mix::add(isa, &wave[..len], gain, row));
            } else {
                pass.add(path, gains[0], phases, segment, output.rows);
            }
        }
        if stepped {
            self.staircase.finish(isa, scratch, output);
        }
        self.plain_cycles = if switches.unison == 1 {
            self.cycles[0]
        } else {
            wrap(path(source, self.plain_cycles, self.hz).at(len as f64))
        };
    }
}

#[inline(always)]
fn table<'a>(source: &Source<'a>) -> &'a Table {
    source.block.context.content.sources[source.index].table(source.switches.table)
}

#[inline(always)]
fn cycle_hz(source: &Source) -> f32 {
    let switches = source.switches;
    let hz = if switches.readout == Readout::Multi && switches.keep_pitch {
        source.hz * switches.cycles as f32
    } else {
        source.hz
    };
    hz.min(source.block.context.machine.rate)
}

/// The course through this block of a phase that starts at `cycles`.
#[inline(always)]
fn path(source: &Source, cycles: f64, hz: Ramp) -> Path {
    let seconds = source.block.context.sample_seconds;
    let curve = if hz.from == hz.to {
        0.0
    } else {
        f64::from(hz.to - hz.from) * seconds / (2 * BLOCK * source.block.context.factor) as f64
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
