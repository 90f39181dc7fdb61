//! The table oscillator: unison copies that run through a wavetable.

mod morph;
mod parameters;
mod reader;
mod scanner;
mod segments;
mod stepped;
mod unison;

pub use parameters::{Dac, Jump, Osc, OscSwitches, Readout, warp_card, wave_card};
pub use reader::Mip;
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
use crate::wavetable::{Table, Warp};
use morph::Morph;
use parameters::{CYCLE_WRAP, MAX_UNISON, Source, Stack, controls, details};
use reader::Reader;
use scanner::{Reading, Scanner};
use segments::{Pass, Timing};
use stepped::Staircase;
use unison::Unison;

#[derive(Clone, Default)]
pub struct Oscillator {
    /// Whether nothing in it moves of its own accord.
    at_rest: bool,
    /// Cycles a second.
    hz: Ramp,
    scanner: Scanner,
    /// For each rank of a stack. The two halves of a pulse-width-modulated cycle run at different speeds.
    mips: [[Mip; 2]; MAX_UNISON],
    unison: Unison,
    morph: Morph,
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
        details,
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
        let (block, seed) = (source.block, source.seed());
        let (context, switches) = (block.context, source.switches);
        // A free one has run since time began, and any other since the note's first sample.
        let since = match source.is_on(Osc::FreeRun) {
            true => context.clocks.seconds - BLOCK as f64 / f64::from(context.machine.rate),
            false => -(block.start as f64) / f64::from(context.machine.rate),
        };
        let mut unison = Unison::default();
        unison.aim(source);
        let start = |copy: usize, ratio: f32| {
            let run = f64::from(cycle_hz(source) * ratio) * since;
            let chance = source.fraction(Osc::RandomPhase)
                * random::unit(block.number << 1 | source.index as u64, 32 + copy as u64);
            (if since > 0.0 { run.fract() } else { run })
                + f64::from(source[Osc::Phase] / 360.0 + chance)
        };
        // The first copy starts at that phase, and the others anywhere.
        let cycles = std::array::from_fn(|copy| {
            let is_free = since > 0.0 && copy.max(1) < switches.unison;
            let ratio = if is_free {
                unison.member(copy, switches.unison, switches.stack).ratio.to
            } else {
                1.0
            };
            start(copy, ratio)
                + if copy == 0 { 0.0 } else { random::unit(seed, copy as u64).into() }
        });
        Self { cycles, plain_cycles: start(0, 1.0), scanner: Scanner::new(seed), ..Self::default() }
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
            self.unison.aim(source);
            top_hz *= self.unison.sharpest();
        }
        if source.switches.warp != Warp::Off {
            self.morph.aim(source.fraction(Osc::WarpAmount), source.block);
        }
        // Phase modulation by a sine sweeps the frequency this far.
        let deviation_hz = if topology.is_phase_modulated() {
            f32::from(topology.pm_self) * source[Src::PmSelf] * top_hz
                + f32::from(topology.pm_other) * source[Src::PmOther] * source.other_hz
        } else {
            0.0
        };
        let speeds =
            Timing::new(topology.shaper, self.shape.aim(source.fraction(Src::Shape), first))
                .speeds();
        let ranks = if source.switches.stack == Stack::Off { 1 } else { source.switches.unison };
        let mut is_settled = source.switches.warp == Warp::Off || self.morph.is_at_rest();
        for (rank, mips) in self.mips.iter_mut().take(ranks).enumerate() {
            for (mip, speed) in
                mips.iter_mut().zip(speeds).take(1 + usize::from(topology.shaper == Shaper::Pwm))
            {
                mip.follow(
                    source.block,
                    top_hz * speed * source.switches.stack.ratio(rank),
                    deviation_hz,
                );
                is_settled &= mip.number.from == mip.number.to;
            }
        }
        self.at_rest = is_settled
            && source.switches.readout == Readout::Single
            && self.scanner.readings == [Reading::at(self.scanner.readings[1].position); 2];
    }

    /// It has no unison, shaper or steps either.
    fn add_plain(&self, source: &Source, gain: Ramp, out: &mut [f32]) {
        let phases = path(source, self.plain_cycles, self.hz).phases();
        let reader = Reader {
            block: source.block,
            table: table(source),
            morph: &self.morph,
            switches: &OscSwitches { dac: Dac::Clean, ..*source.switches },
        };
        reader.add(self.scanner.readings, self.mips[0][0].number, phases, gain, out);
    }

    #[inline(always)]
    fn render(
        &mut self,
        source: &Source,
        Memory { offsets, scratch, .. }: Memory,
        output: &mut Output,
    ) {
        let (switches, isa, len) = (source.switches, source.block.isa(), output.len);
        let mut pass = Pass {
            source,
            table: table(source),
            scanner: &self.scanner,
            mips: self.mips[0].map(|mip| mip.number),
            morph: &self.morph,
            shift: Ramp::default(),
            timing: Timing::new(source.topology.shaper, self.shape),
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
                let member = self.unison.member(copy, switches.unison, switches.stack);
                hz = hz
                    .times(member.ratio)
                    .map(|hz| hz.min(1.1 * source.block.context.machine.rate));
                gains = [gains[0].times(member.gains[0]), gains[1].times(member.gains[1])];
                pass.shift = member.shift;
                if switches.stack != Stack::Off {
                    pass.mips = self.mips[member.rank].map(|mip| mip.number);
                }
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
    Path { start: cycles, speed: Path::exact_speed(f64::from(hz.from) * seconds), curve }
}

#[inline(always)]
fn wrap(cycles: f64) -> f64 {
    if cycles >= CYCLE_WRAP as f64 { cycles - CYCLE_WRAP as f64 } else { cycles }
}
