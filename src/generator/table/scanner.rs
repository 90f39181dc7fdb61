//! The readout modes: which place in the table is read, and when.

use super::parameters::{CYCLE_WRAP, Jump, Osc, Readout, Source};
use crate::dsp::math::floor;
use crate::dsp::ramp::Ramp;
use crate::dsp::{BLOCK, random};
use crate::parameter::choices::Waveform;
use crate::parameter::{Mixer, Src};
use crate::wavetable::Table;

/// A jump crossfades for this long, at the same phase.
const JUMP_MS: f32 = 4.0;

/// The stretch of the table that is scanned: `depth` long, and placed by `position`.
pub fn scan_window(position: f32, depth: f32) -> Ramp {
    let from = position * (1.0 - depth);
    Ramp { from, to: from + depth }
}

/// A place in the table, with what is left of the place before a jump.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Reading {
    pub position: f32,
    pub previous: f32,
    /// The part of the sound that still comes from `previous`.
    pub lingering: f32,
}

impl Reading {
    pub fn at(position: f32) -> Self {
        Self { position, ..Self::default() }
    }
}

/// What a cycle reads when each has a frame of its own.
#[derive(Clone, Copy, Default)]
enum Sequence {
    #[default]
    None,
    Steps(usize),
    /// Any frame from the first to the last, of a table whose last frame is the third.
    Random([usize; 3]),
}

#[derive(Clone, Default)]
pub struct Scanner {
    /// At the start and at the end of the block.
    pub readings: [Reading; 2],
    sequence: Sequence,
    seed: u64,
    /// Cycles of the scan LFO gone by.
    scan: f64,
    steps: [Ramp; 8],
}

impl Scanner {
    pub fn new(seed: u64) -> Self {
        Self { seed, ..Self::default() }
    }

    #[inline(always)]
    pub fn advance(&mut self, source: &Source, table: &Table) {
        let shift = source.block.patch.fraction(Mixer::Y);
        let place = |parameter: Osc| (source.fraction(parameter) + shift).clamp(0.0, 1.0);
        self.sequence = Sequence::None;
        let (position, jumps) = match source.switches.readout {
            Readout::Single => (place(Osc::Position), false),
            _ => self.scan(source, table, place),
        };
        let last = if source.block.first { Reading::at(position) } else { self.readings[1] };
        let leaps = (jumps && position != last.position) || (position - last.position).abs() > 0.25;
        let fade = || BLOCK as f32 / source.block.context.machine.samples(JUMP_MS);
        let next = match (leaps, last.lingering > 0.0) {
            (false, false) => Reading::at(position),
            (true, false) => {
                Reading { position, previous: last.position, lingering: (1.0 - fade()).max(0.0) }
            }
            // A jump waits for the one before to finish.
            (_, true) => Reading {
                position: if leaps { last.position } else { position },
                lingering: (last.lingering - fade()).max(0.0),
                ..last
            },
        };
        self.readings = [last, next];
    }

    /// The place for this block in a mode other than single, and whether it gets there by a jump.
    fn scan(&mut self, source: &Source, table: &Table, place: impl Fn(Osc) -> f32) -> (f32, bool) {
        let (block, switches) = (source.block, source.switches);
        let (shared, before) = (source.is_on(Osc::ScanShared), self.scan);
        let elapsed = (BLOCK - block.start) as f64 / f64::from(block.context.machine.rate);
        let rate = Osc::ScanRate.of(source.index);
        self.scan = if shared {
            block.context.clocks.cycles(rate)
        } else {
            before
                + elapsed * block.context.clocks.hz(block.patch.shared, rate, source[Osc::ScanRate])
        };
        let shape: Waveform = block.patch.shared.choice(Osc::ScanShape.of(source.index));
        let level = 0.5 + 0.5 * shape.shape().at(self.scan, 0);
        let window = scan_window(place(Osc::Position), source.fraction(Osc::ScanDepth));
        let frames = || {
            [table.nearest_frame(window.from), table.nearest_frame(window.to), table.frames() - 1]
        };
        match (switches.readout, switches.jump) {
            (Readout::Swept, _) if source.is_on(Osc::ScanStepped) => (pick(frames(), level), true),
            (Readout::Swept, _) => {
                (window.at(level), shape == Waveform::Saw && floor(self.scan) != floor(before))
            }
            (Readout::Random, Jump::Tick) => {
                let seed = if shared { source[Src::Seed] as u64 } else { self.seed };
                (pick(frames(), random::unit(seed, floor(self.scan) as u64)), true)
            }
            (Readout::Random, Jump::Level) => (
                place(
                    Osc::STEPS
                        [((level * switches.cycles as f32) as usize).min(switches.cycles - 1)],
                ),
                true,
            ),
            (Readout::Random, Jump::Cycle) => {
                self.sequence = Sequence::Random(frames());
                (window.at(0.5), false)
            }
            (Readout::Multi | Readout::Single, _) => {
                self.sequence = Sequence::Steps(switches.cycles);
                for (ramp, step) in self.steps.iter_mut().zip(Osc::STEPS).take(switches.cycles) {
                    ramp.aim(place(step), block.first);
                }
                (self.steps[0].to, false)
            }
        }
    }

    /// What the cycle with this number reads at the start and at the end of the block.
    #[inline(always)]
    pub fn readings_of(&self, cycle: i64) -> [Reading; 2] {
        let cycle = cycle.rem_euclid(CYCLE_WRAP) as u32;
        match self.sequence {
            Sequence::None => self.readings,
            Sequence::Steps(count) => {
                let step = self.steps[(cycle % count as u32) as usize];
                [Reading::at(step.from), Reading::at(step.to)]
            }
            Sequence::Random(frames) => {
                [Reading::at(pick(frames, random::unit(self.seed, cycle.into()))); 2]
            }
        }
    }

    pub fn playing(&self, cycle: i64) -> f32 {
        self.readings_of(cycle)[1].position
    }
}

/// The position of the frame that `level` (0 to 1) picks. Each frame gets an equal share.
fn pick([first, last, last_of_table]: [usize; 3], level: f32) -> f32 {
    let frame = (first + (level * (last + 1 - first) as f32) as usize).min(last);
    frame as f32 / last_of_table.max(1) as f32
}
