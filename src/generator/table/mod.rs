//! The table oscillator: unison copies that run through a wavetable.

mod locked;
mod morph;
mod parameters;
mod reader;
mod scanner;
mod segments;
mod unison;

pub use parameters::{Dac, Jump, Osc, OscSwitches, Readout, warp_card, wave_card};
pub use reader::Mip;
pub use scanner::scan_window;
pub use segments::Timing;

use arrayvec::ArrayVec;

use super::block::Traits;
use super::interface::{Descriptor, Display, Generator, Material, Playhead, Setup};
use super::output::{Memory, Output, Scratch};
use crate::dsp::math::floor;
use crate::dsp::ramp::Ramp;
use crate::dsp::spline::Path;
use crate::dsp::{BLOCK, random};
use crate::parameter::Src;
use crate::parameter::choices::Shaper;
use crate::wavetable::Warp;
use locked::Locked;
use morph::Morph;
use parameters::{CYCLE_WRAP, MAX_UNISON, Source, Stack, controls, details};
use scanner::{Reading, Scanner};
use segments::{Pass, table};
use unison::Unison;

#[derive(Clone, Default)]
#[repr(C)]
pub struct Oscillator {
    /// Whether nothing in it moves of its own accord.
    at_rest: bool,
    /// Cycles a second, and the stretch of them in which the mip levels are known to stay.
    hz: Ramp,
    known_hz: [f32; 2],
    shape: Ramp,
    /// Cycles gone by for the undetuned wave that modulates, and for each copy.
    plain_cycles: f64,
    cycles: [f64; MAX_UNISON],
    scanner: Scanner,
    /// For each rank of a stack. The two halves of a pulse-width-modulated cycle run at different speeds.
    mips: [[Mip; 2]; MAX_UNISON],
    morph: Morph,
    unison: Unison,
    locked: Locked,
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
            is_periodic: switches.unison == 1 && switches.dac != Dac::Fixed,
            has_own_dynamics: false,
        };
        (switches, traits)
    }

    fn playheads(&self, show: &mut dyn FnMut(Playhead)) {
        let position = self.scanner.playing(floor(self.cycles[0]));
        show(Playhead { position, level: 1.0, pan: 0.0, zone: 0 });
    }

    fn new(source: &Source) -> Self {
        let mut new = Self::default();
        new.restart(source);
        new
    }

    fn restart(&mut self, source: &Source) {
        let (block, seed) = (source.block, source.seed());
        let (context, switches) = (block.context, source.switches);
        // A free one has run since time began, and any other since the note's first sample.
        let since = match source.is_on(Osc::FreeRun) {
            true => context.clocks.seconds - BLOCK as f64 / f64::from(context.machine.rate),
            false => -(block.start as f64) / f64::from(context.machine.rate),
        };
        let (hz, phase) = (cycle_hz(source), source[Osc::Phase] / 360.0);
        let (scatter, dice) =
            (source.fraction(Osc::RandomPhase), block.number << 1 | source.index as u64);
        let start = |copy: usize, ratio: f32| {
            let run = f64::from(hz * ratio) * since;
            let chance =
                if scatter == 0.0 { 0.0 } else { scatter * random::unit(dice, 32 + copy as u64) };
            (if since > 0.0 { run.fract() } else { run }) + f64::from(phase + chance)
        };
        let mut ratios = [1.0; MAX_UNISON];
        if since > 0.0 && switches.unison > 1 {
            self.unison.aim(source);
            for (ratio, member) in ratios.iter_mut().zip(&self.unison.members).take(switches.unison)
            {
                *ratio = member.ratio.to;
            }
        }
        // The first copy starts at that phase, and the others anywhere.
        (self.plain_cycles, self.cycles[0]) = (start(0, 1.0), start(0, ratios[0]));
        for (copy, cycles) in self.cycles.iter_mut().enumerate().skip(1) {
            *cycles = start(copy, ratios[copy]) + f64::from(random::unit(seed, copy as u64));
        }
        (self.at_rest, self.scanner, self.morph) = (false, Scanner::new(seed), Morph::default());
    }

    fn carry_on(&mut self, old: &Self) {
        (self.plain_cycles, self.cycles) = (old.plain_cycles, old.cycles);
        (self.at_rest, self.scanner, self.morph) = (false, old.scanner.clone(), old.morph);
    }

    #[inline(always)]
    fn prepare(&mut self, source: &Source) {
        let (topology, first) = (source.topology, source.block.first);
        let is_steady = source.block.has_steady_settings && self.at_rest;
        if is_steady && source.block.has_steady_pitch {
            return;
        }
        self.hz.aim(cycle_hz(source), first);
        let ([lowest, highest], hz) = (self.known_hz, self.hz.to);
        if is_steady && (lowest..=highest).contains(&hz) {
            return;
        }
        if !is_steady {
            self.scanner.advance(source, table(source));
            self.shape.aim(source.fraction(Src::Shape), first);
            if source.switches.unison > 1 {
                self.unison.aim(source);
            }
            if source.switches.warp != Warp::Off {
                self.morph.aim(source.fraction(Osc::WarpAmount), source.block);
            }
        }
        let top_hz =
            self.hz.to * if source.switches.unison > 1 { self.unison.sharpest() } else { 1.0 };
        // Phase modulation by a sine sweeps the frequency this far.
        let deviation_hz = if topology.is_phase_modulated() {
            f32::from(topology.pm_self) * source[Src::PmSelf] * top_hz
                + f32::from(topology.pm_other) * source[Src::PmOther] * source.other_hz
        } else {
            0.0
        };
        let speeds = Timing::new(topology.shaper, self.shape).speeds();
        let rate = if topology.is_locked { locked::rate(source) } else { source.block.rate() };
        let ranks = if source.switches.stack == Stack::Off { 1 } else { source.switches.unison };
        let mut is_settled = source.switches.warp == Warp::Off || self.morph.is_at_rest();
        for (rank, mips) in self.mips.iter_mut().take(ranks).enumerate() {
            for (mip, speed) in
                mips.iter_mut().zip(speeds).take(1 + usize::from(topology.shaper == Shaper::Pwm))
            {
                mip.follow(
                    source.block,
                    rate,
                    top_hz * speed * source.switches.stack.ratio(rank),
                    deviation_hz,
                );
                is_settled &= mip.number.from == mip.number.to;
            }
        }
        self.known_hz = match is_steady && is_settled {
            _ if topology.is_phase_modulated() => [0.0; 2],
            true => [lowest.min(hz), highest.max(hz)],
            false => [hz; 2],
        };
        self.at_rest = is_settled
            && (is_steady
                || source.switches.readout == Readout::Single
                    && self.scanner.readings
                        == [Reading::at(self.scanner.readings[1].position); 2]);
    }

    fn add_plain(&self, source: &Source, gain: Ramp, out: &mut [f32]) {
        self.pass(source, None).add_plain(path(source, self.plain_cycles, self.hz), gain, out);
    }

    #[inline(always)]
    fn render(
        &mut self,
        source: &Source,
        Memory { offsets, scratch, .. }: Memory,
        output: &mut Output,
    ) {
        let (plain, len) = (path(source, self.plain_cycles, self.hz), output.len as i32 as f64);
        if source.switches.unison > 1 {
            self.add_unison(source, offsets, scratch, output);
            self.plain_cycles = wrap(plain.at(len));
            return;
        }
        let path = Path { start: self.cycles[0], ..plain };
        self.cycles[0] = wrap(path.at(len));
        self.plain_cycles = self.cycles[0];
        if source.topology.is_locked {
            self.add_locked(source, path, scratch, output);
        } else {
            add_copy(&self.pass(source, offsets), path, output.gains, scratch, output);
        }
    }
}

impl Oscillator {
    /// How much of it a single copy without a warp or a shaper reads.
    pub const HOT_BYTES: usize = std::mem::offset_of!(Self, mips) + size_of::<[Mip; 2]>();

    #[inline(always)]
    fn pass<'a>(&'a self, source: &'a Source<'a>, offsets: Option<&'a [f32]>) -> Pass<'a> {
        Pass { offsets, ..Pass::new(source, &self.scanner, &self.morph, self.mips[0], self.shape) }
    }

    fn add_locked(
        &mut self,
        source: &Source,
        path: Path,
        scratch: &mut Scratch,
        output: &mut Output,
    ) {
        let pass = Pass::new(source, &self.scanner, &self.morph, self.mips[0], self.shape);
        self.locked.add(&pass, path, scratch, output);
    }

    fn add_unison(
        &mut self,
        source: &Source,
        offsets: Option<&[f32]>,
        scratch: &mut Scratch,
        output: &mut Output,
    ) {
        let (switches, highest) = (source.switches, 1.1 * source.block.context.machine.rate);
        let mut copies = ArrayVec::<(Path, [Ramp; 2]), MAX_UNISON>::new();
        for (cycles, member) in
            self.cycles.iter_mut().zip(&self.unison.members).take(switches.unison)
        {
            let path = path(source, *cycles, self.hz.times(member.ratio).map(|hz| hz.min(highest)));
            *cycles = wrap(path.at(output.len as i32 as f64));
            copies.push((
                path,
                [output.gains[0].times(member.gains[0]), output.gains[1].times(member.gains[1])],
            ));
        }
        let pass = self.pass(source, offsets);
        let are_alike = switches.stack == Stack::Off && self.unison.members[0].shift.is_zero();
        if are_alike && pass.is_even() && output.is_stereo() {
            return pass.add_copies(&copies, output.rows.split_at_mut(output.len).into());
        }
        for (&(path, gains), member) in copies.iter().zip(&self.unison.members) {
            let mips = &self.mips[if switches.stack == Stack::Off { 0 } else { member.rank }];
            let pass = Pass { shift: member.shift, mips: mips.map(|mip| mip.number), ..pass };
            add_copy(&pass, path, gains, scratch, output);
        }
    }
}

#[inline(always)]
fn add_copy(pass: &Pass, path: Path, gains: [Ramp; 2], scratch: &mut Scratch, output: &mut Output) {
    let Scratch { phases, waves: [segment, wave], .. } = scratch;
    if output.is_stereo() {
        let wave = &mut wave[..output.len];
        wave.fill(0.0);
        pass.add(path, Ramp::UNITY, phases, segment, wave);
        Output { rows: output.rows, len: wave.len(), gains }
            .add(pass.source.block.isa(), [wave, wave]);
    } else {
        pass.add(path, gains[0], phases, segment, output.rows);
    }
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
