//! The algorithmic reverb: a feedback delay network of sixteen lines (Jot and Chaigne 1991).
//!
//! Modulation turns the feedback matrix and leaves the delays alone (Schlecht and Habets 2015). It
//! thus loses nothing, and neither the decay time nor a freeze depends on it.

use std::array::from_fn;
use std::f32::consts::{LN_10, TAU};

use super::interface::{Context, Display, Effect, Panel, TAIL_DECAY};
use super::reverb::{self, Algorithm, Reverb, SendAndReturn};
use crate::dsp::delay_line::DelayLine;
use crate::dsp::lfo::Shape;
use crate::dsp::math::{Memo, approach, flush, lerp};
use crate::dsp::ramp::Ramp;
use crate::dsp::simd::*;
use crate::dsp::{BLOCK, Frame, Machine, mix};
use crate::parameter::Patch;

const LINES: usize = 16;
type PerLine = [f32; LINES];

/// The lines at the middle size. No two are near a simple ratio.
const LINES_MS: PerLine = [
    31.1, 97.3, 47.9, 68.3, 37.3, 83.9, 56.3, 107.9, 34.1, 90.7, 52.1, 73.7, 41.9, 78.7, 61.7, 44.3,
];
/// The all-passes that blur each side's input.
const DIFFUSERS_MS: [[f32; 4]; 2] = [[1.73, 3.11, 4.79, 7.57], [1.97, 2.83, 5.23, 7.01]];
const DIFFUSION: f32 = 0.62;
/// The signs with which a side enters the lines, and with which each side hears them.
const SIGNS: [u16; 3] = [0x1d2b, 0x6a35, 0x3c9b];
/// The speed at which each pair of lines is turned, and the widest turn in cycles.
const TURNS_HZ: [f64; LINES / 2] = [0.31, 0.47, 0.59, 0.71, 0.83, 0.97, 1.13, 1.27];
const WIDEST_TURN: f32 = 0.2;
/// At full damping, this frequency decays that many times as fast as the bass.
const TREBLE_HZ: f32 = 8000.0;
const FULL_DAMPING: f32 = 8.0;
/// In samples.
const SHORTEST: f32 = BLOCK as f32 + 4.0;
const SIZE_GLIDE_MS: f32 = 80.0;
/// A line's length changes by no more than this many samples a sample.
const MAX_GLIDE: f32 = 0.25;

/// What the lines' lengths are multiplied by.
fn scale(size: f32) -> f32 {
    (2.5 * size - 1.25).exp2()
}

/// How fast the bass and the treble fall, in nepers a second.
pub fn decay_rates(patch: &Patch) -> [f32; 2] {
    let bass = 3.0 * LN_10 * (1.0 - patch.fraction(Reverb::Freeze)).max(0.0) * 1000.0
        / patch[Reverb::Decay];
    [bass, bass * (1.0 + (FULL_DAMPING - 1.0) * patch.fraction(Reverb::Damping).powi(2))]
}

/// The time of each line's first echo, in seconds.
pub fn first_echoes(patch: &Patch) -> PerLine {
    LINES_MS.map(|ms| 0.001 * ms * scale(patch.fraction(Reverb::Size)))
}

/// A value for each line that moves across the block.
#[derive(Clone, Copy, Default)]
struct Ramps {
    from: PerLine,
    to: PerLine,
}

impl Ramps {
    fn aim(&mut self, values: PerLine, first: bool) {
        *self = Self { from: if first { values } else { self.to }, to: values };
    }

    #[inline(always)]
    fn of(&self, line: usize) -> Ramp {
        Ramp { from: self.from[line], to: self.to[line] }
    }
}

pub struct Processor {
    isa: Isa,
    send: SendAndReturn,
    diffusers: [[(DelayLine, usize); 4]; 2],
    lines: [DelayLine; LINES],
    /// In samples. At rest they are whole, which the lines pass unfiltered.
    lengths: Ramps,
    /// Each line's loss is a gain and a pole.
    gains: Ramps,
    poles: Ramps,
    losses: Memo<(PerLine, [f32; 2]), [PerLine; 2]>,
    filtered: PerLine,
    input_gain: Ramp,
    /// This block of what comes in, of what goes out, and of each line.
    input: [[f32; BLOCK]; 2],
    wet: [[f32; BLOCK]; 2],
    rows: [[f32; BLOCK]; LINES],
    seconds: f64,
    /// The cosine of each pair's turn, then the sines.
    turns: Ramps,
}

/// Each line's gain and pole, from its length and the decay rates.
fn losses(lengths: PerLine, [bass, treble]: [f32; 2], rate: f32) -> [PerLine; 2] {
    let cosine = (TAU * (TREBLE_HZ / rate).min(0.5)).cos();
    let pole = |length: f32| {
        // The low-pass's power at the treble is 1 / (1 + 2 excess (1 - cosine)).
        let excess =
            (2.0 * (treble - bass) * length / rate).min(8.0).exp_m1() / (2.0 - 2.0 * cosine);
        2.0 * excess / (1.0 + 2.0 * excess + (1.0 + 4.0 * excess).sqrt())
    };
    [lengths.map(|length| (-bass * length / rate).exp()), lengths.map(pole)]
}

/// The sign with which a line counts in a row of [`SIGNS`].
#[inline(always)]
fn sign(row: usize, line: usize) -> f32 {
    if SIGNS[row] >> line & 1 == 1 { -1.0 } else { 1.0 }
}

impl Processor {
    /// Gives the lines the last block: what went round, and what came in.
    fn write_lines(&mut self) {
        for (input, diffusers) in self.input.iter_mut().zip(&mut self.diffusers) {
            for (line, length) in diffusers {
                for sample in input.iter_mut() {
                    let late = line.at(*length);
                    let fed = flush(*sample + DIFFUSION * late);
                    line.push(fed);
                    *sample = late - DIFFUSION * fed;
                }
            }
        }
        for (index, (line, row)) in self.lines.iter_mut().zip(&mut self.rows).enumerate() {
            mix::add(
                self.isa,
                &self.input[index / (LINES / 2)],
                self.input_gain.map(|it| it * sign(0, index)),
                row,
            );
            line.extend(row);
        }
        self.input = [[0.0; BLOCK]; 2];
    }

    /// Reads a whole block from the lines, which are all longer than that, and damps it.
    fn read_lines(&mut self) {
        for (index, (line, row)) in self.lines.iter().zip(&mut self.rows).enumerate() {
            let length = self.lengths.of(index);
            if length.from == length.to && length.to == length.to as i32 as f32 {
                line.copy(length.to as usize - 1, row);
            } else {
                for (at, sample) in row.iter_mut().enumerate() {
                    *sample = line.read(f64::from(length.sample(at)) - (at + 1) as f64);
                }
            }
        }
        let mut filtered = self.filtered.map(flush);
        for at in 0..BLOCK {
            let time = (at + 1) as f32 / BLOCK as f32;
            for (line, (row, filtered)) in self.rows.iter_mut().zip(&mut filtered).enumerate() {
                *filtered = lerp(row[at], *filtered, self.poles.of(line).at(time));
                row[at] = *filtered;
            }
        }
        self.filtered = filtered;
    }

    /// Takes the output from the rows, and passes them through the Hadamard matrix and the turns.
    fn scatter(&mut self) {
        kernel!(self.isa, |simd| {
            for at in (0..BLOCK).step_by(LANES) {
                let time = (lane_numbers(simd) + (at + 1) as f32) * (1.0 / BLOCK as f32);
                let along = |ramp: Ramp| time.mul_add(ramp.to - ramp.from, ramp.from);
                let (mut lines, mut wet) = ([time; LINES], [splat(simd, 0.0); 2]);
                for (index, line) in lines.iter_mut().enumerate() {
                    let heard = f32x8::from_slice(simd, &self.rows[index][at..at + LANES])
                        * along(self.gains.of(index));
                    wet = [
                        heard.mul_add(sign(1, index), wet[0]),
                        heard.mul_add(sign(2, index), wet[1]),
                    ];
                    *line = heard.abs().simd_gt(1e-18).select(heard * 0.25, splat(simd, 0.0));
                }
                for bit in [1, 2, 4, 8] {
                    for low in (0..LINES).filter(|line| line & bit == 0) {
                        (lines[low], lines[low | bit]) =
                            (lines[low] + lines[low | bit], lines[low] - lines[low | bit]);
                    }
                }
                for (pair, other) in (0..LINES / 2).zip(LINES / 2..) {
                    let (cosine, sine) = (along(self.turns.of(pair)), along(self.turns.of(other)));
                    (cosine * lines[pair] - sine * lines[other])
                        .store_slice(&mut self.rows[pair][at..at + LANES]);
                    (sine * lines[pair] + cosine * lines[other])
                        .store_slice(&mut self.rows[other][at..at + LANES]);
                }
                (0..2).for_each(|side| wet[side].store_slice(&mut self.wet[side][at..at + LANES]));
            }
        });
    }
}

impl Effect for Processor {
    fn unit() -> Option<&'static str> {
        Some("reverb")
    }

    fn panel(patch: &Patch) -> Option<Panel> {
        let knobs = [Reverb::Size, Reverb::Decay, Reverb::Modulation, Reverb::Freeze];
        reverb::panel(patch, Algorithm::Network, &knobs, Display::Decay)
    }

    fn new(machine: Machine) -> Self {
        let diffuser = |ms| (DelayLine::new(machine.samples(ms)), machine.samples(ms) as usize);
        let (lengths, gains, poles, losses, filtered, input_gain, seconds, turns) =
            Default::default();
        Self {
            send: SendAndReturn::new(machine),
            diffusers: DIFFUSERS_MS.map(|side| side.map(diffuser)),
            lines: LINES_MS
                .map(|ms| DelayLine::new(machine.samples(ms * scale(1.0)) + 2.0 * SHORTEST)),
            lengths,
            gains,
            poles,
            losses,
            filtered,
            input_gain,
            isa: machine.isa,
            input: [[0.0; BLOCK]; 2],
            wet: [[0.0; BLOCK]; 2],
            rows: [[0.0; BLOCK]; LINES],
            seconds,
            turns,
        }
    }

    fn is_wanted(patch: &Patch) -> bool {
        reverb::is_wanted(patch, Algorithm::Network)
    }

    fn set_controls(&mut self, &Context { patch, machine, .. }: &Context, first: bool) {
        if first {
            let diffusers = self.diffusers.as_flattened_mut().iter_mut().map(|it| &mut it.0);
            diffusers.chain(&mut self.lines).for_each(DelayLine::clear);
            (self.filtered, self.seconds, self.input) = ([0.0; LINES], 0.0, [[0.0; BLOCK]; 2]);
        } else {
            self.write_lines();
        }
        self.send.set_controls(patch, machine, first);
        let (goals, glide) =
            (first_echoes(patch), approach(BLOCK as f32, machine.samples(SIZE_GLIDE_MS)));
        let lengths = from_fn(|line| {
            let (goal, now) = (
                ((goals[line] * machine.rate + 0.5) as i32 as f32).max(SHORTEST + line as f32),
                self.lengths.to[line],
            );
            let step = ((goal - now).abs() * glide).clamp(0.02, MAX_GLIDE * BLOCK as f32);
            if first { goal } else { goal.clamp(now - step, now + step) }
        });
        self.lengths.aim(lengths, first);
        let [gains, poles] = (self.losses)
            .get((lengths, decay_rates(patch)), |(lengths, rates)| {
                losses(lengths, rates, machine.rate)
            });
        self.gains.aim(gains, first);
        self.poles.aim(poles, first);
        // An impulse then has unit energy whatever the size and the decay, and a freeze takes no input.
        let kept = gains.iter().map(|gain| gain * gain).sum::<f32>() / LINES as f32;
        self.input_gain.aim(((1.0 - kept).max(0.0) / (kept * LINES as f32)).sqrt(), first);
        self.seconds += f64::from(BLOCK as f32 / machine.rate);
        let depth = WIDEST_TURN * patch.fraction(Reverb::Modulation);
        let angles = TURNS_HZ.map(|hz| f64::from(depth * Shape::Sine.at(hz * self.seconds, 0)));
        let turns = from_fn(|at| {
            Shape::Sine.at(angles[at % (LINES / 2)] + if at < LINES / 2 { 0.25 } else { 0.0 }, 0)
        });
        self.turns.aim(turns, first);
        self.read_lines();
        self.scatter();
    }

    fn process(&mut self, start: usize, frames: &mut [Frame]) {
        for (index, frame) in (start..).zip(frames) {
            for (side, sample) in frame.iter_mut().enumerate() {
                self.input[side][index] = self.send.delayed(side, index, *sample);
                *sample = self.send.mixed(index, *sample, self.wet[side][index]);
            }
        }
    }

    /// It has no end while frozen.
    fn tail(&Context { patch, machine, .. }: &Context) -> f32 {
        let longest = first_echoes(patch).into_iter().fold(0.0, f32::max);
        machine.samples(patch[Reverb::PreDelay])
            + machine.rate * (longest + TAIL_DECAY / decay_rates(patch)[0])
    }
}
