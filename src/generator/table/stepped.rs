//! The variable-rate DAC: it holds each ROM word until the next, and every step is band-limited.

use arrayvec::ArrayVec;

use super::parameters::{CYCLE_WRAP, Dac, MAX_UNISON};
use super::segments::{Pass, Timing};
use crate::circuit::{ROM_WORDS, quantise};
use crate::dsp::blep::{RESIDUAL, TAPS};
use crate::dsp::math::{floor, lerp};
use crate::dsp::ramp::Ramp;
use crate::dsp::simd::Isa;
use crate::dsp::spline::Path;
use crate::generator::output::{Output, Scratch};
use crate::wavetable::{Stored, Warp};

/// Bounds the work of one sample. Only a pitch far above hearing takes more steps.
const MAX_STEPS: i64 = ROM_WORDS as i64;

/// One unison copy's converter.
#[derive(Clone, Copy, Default)]
struct Latch {
    /// The ROM address at the last sample, before it wraps, and the cycle it counts from.
    address: Option<(f32, i32)>,
    level: f32,
}

#[derive(Clone)]
pub struct Staircase {
    latches: [Latch; MAX_UNISON],
    /// What the steps of the last block add to this one, for each channel.
    carry: [[f32; TAPS]; 2],
}

impl Default for Staircase {
    fn default() -> Self {
        Self { latches: [Latch::default(); MAX_UNISON], carry: [[0.0; TAPS]; 2] }
    }
}

impl Staircase {
    pub fn begin(&self, len: usize, scratch: &mut Scratch) {
        for (steps, carry) in scratch.steps.iter_mut().zip(&self.carry) {
            steps[..TAPS].copy_from_slice(carry);
            steps[TAPS..TAPS + len].fill(0.0);
        }
    }

    pub fn finish(&mut self, isa: Isa, scratch: &Scratch, output: &mut Output) {
        let len = output.len;
        for (steps, carry) in scratch.steps.iter().zip(&mut self.carry) {
            carry.copy_from_slice(&steps[len..len + TAPS]);
        }
        Output { rows: output.rows, len, gains: [Ramp::UNITY; 2] }
            .add(isa, [&scratch.steps[0][..len], &scratch.steps[1][..len]]);
    }

    /// Adds one copy, whose cycles follow `path`, to the scratch's steps.
    pub(super) fn add(
        &mut self,
        pass: &Pass,
        copy: usize,
        path: Path,
        gains: [Ramp; 2],
        scratch: &mut Scratch,
    ) {
        let (len, words) = (pass.source.block.len(), ROM_WORDS as f64);
        let channels = if gains[0] == gains[1] { pass.source.block.context.rows } else { 2 };
        let mut dac = Converter {
            pass,
            level: self.latches[copy].level,
            steps: &mut scratch.steps[..channels],
            gains,
            sample: 0,
            time: 0.0,
            roms: Roms::default(),
        };
        let mut last = self.latches[copy].address.map(|(address, cycle)| {
            // The count of cycles may have started again since.
            let wrapped = f64::from(cycle) > path.start + 2.0;
            (f64::from(address), i64::from(cycle) - if wrapped { CYCLE_WRAP } else { 0 })
        });
        for sample in 0..len {
            (dac.sample, dac.time) = (sample, (sample + 1) as f32 / len as f32);
            let cycles = path.at(sample as f64);
            let offset = pass.offsets.map_or(0.0, |offsets| f64::from(offsets[sample]));
            let cycle = floor(cycles);
            let place = cycles - cycle as f64;
            let piece = pass.timing.piece(0, dac.time);
            let piece =
                if place < piece.bounds[1] { piece } else { pass.timing.piece(1, dac.time) };
            let address = (piece.phase_at(place) + offset) * words;
            match last {
                None => dac.latch(cycle, floor(address), 0.0),
                Some((from, same)) if same == cycle => dac.run(cycle, [from, address], [1.0, 0.0]),
                // A new cycle began `age` samples ago.
                Some((from, before)) => {
                    let age = (place / path.speed.max(1e-12)).min(1.0);
                    let end = if let Timing::Sync(_) = pass.timing { piece.speed } else { 1.0 };
                    dac.run(before, [from, (end + offset) * words - 1e-6], [1.0, age]);
                    dac.latch(cycle, floor(offset * words), age);
                    dac.run(cycle, [offset * words, address], [age, 0.0]);
                }
            }
            last = Some((address, cycle));
            for (steps, gain) in dac.steps.iter_mut().zip(gains) {
                steps[sample] += dac.level * gain.at(dac.time);
            }
        }
        // Rounded down, so that the address stays within its word.
        let stored = |address: f64| {
            if f64::from(address as f32) > address {
                (address as f32).next_down()
            } else {
                address as f32
            }
        };
        self.latches[copy] = Latch {
            address: last.map(|(address, cycle)| (stored(address), cycle as i32)),
            level: dac.level,
        };
    }
}

/// The frames that one cycle reads, each with its weight at the start and the end of the block.
#[derive(Default)]
struct Roms<'a> {
    cycle: Option<i64>,
    frames: ArrayVec<(Rom<'a>, [f32; 2]), 16>,
}

#[derive(Clone, Copy)]
enum Rom<'a> {
    Plain(&'a [f32; ROM_WORDS]),
    Warped(Stored),
}

impl<'a> Roms<'a> {
    fn of(pass: &'a Pass<'a>, cycle: i64) -> Self {
        let (switches, mut frames) =
            (pass.source.switches, ArrayVec::<(usize, [f32; 2]), 8>::new());
        for (end, reading) in pass.readings_of(cycle).iter().enumerate() {
            for (frame, weight) in reading.frames(pass.table).into_iter().filter(|of| of.1 > 0.0) {
                let index =
                    frames.iter().position(|known| known.0 == frame).unwrap_or(frames.len());
                frames.extend((index == frames.len()).then_some((frame, [0.0; 2])));
                frames[index].1[end] += weight;
            }
        }
        let mut roms = Self { cycle: Some(cycle), frames: ArrayVec::new() };
        for (frame, [from, to]) in frames {
            let wave = pass.table.wave(frame, switches.wiring);
            match pass.source.block.context.warper.try_borrow_mut() {
                Ok(mut warper) if switches.warp != Warp::Off => {
                    roms.frames.extend(pass.morph.shares().map(|(amount, share)| {
                        (
                            Rom::Warped(warper.prepare_rom(wave, switches.warp, amount)),
                            [from * share.from, to * share.to],
                        )
                    }))
                }
                _ => roms.frames.push((Rom::Plain(&wave.rom), [from, to])),
            }
        }
        roms
    }
}

struct Converter<'a, Steps> {
    pass: &'a Pass<'a>,
    level: f32,
    steps: &'a mut [Steps],
    gains: [Ramp; 2],
    sample: usize,
    /// From 0 to 1 across the block.
    time: f32,
    roms: Roms<'a>,
}

impl<Steps: AsMut<[f32]>> Converter<'_, Steps> {
    /// Takes each step between two addresses, which were passed at these two `ages`.
    #[inline(always)]
    fn run(&mut self, cycle: i64, [from, to]: [f64; 2], ages: [f64; 2]) {
        let (first, last) = (floor(from), floor(to));
        let direction = (last - first).signum();
        for back in (0..(last - first).abs().min(MAX_STEPS)).rev() {
            let word = last - back * direction;
            let crossing = (word + i64::from(direction < 0)) as f64;
            self.latch(
                cycle,
                word,
                ages[0] + (ages[1] - ages[0]) * (crossing - from) / (to - from),
            );
        }
    }

    /// Takes on a word's level, `age` samples ago.
    fn latch(&mut self, cycle: i64, word: i64, age: f64) {
        let (pass, switches) = (self.pass, self.pass.source.switches);
        if self.roms.cycle != Some(cycle) {
            self.roms = Roms::of(pass, cycle);
        }
        let mut level = 0.0;
        for (rom, [from, to]) in &self.roms.frames {
            let address = word as usize % ROM_WORDS;
            let exact = match rom {
                Rom::Plain(words) => words[address],
                Rom::Warped(stored) => pass
                    .source
                    .block
                    .context
                    .warper
                    .try_borrow()
                    .map_or(0.0, |it| it.words(*stored)[address]),
            };
            // The clean DAC has played the exact wave already, and wants only the rounding error.
            let played = if switches.dac == Dac::Clean { exact } else { 0.0 };
            level += lerp(*from, *to, self.time) * (quantise(exact, switches.bits) - played);
        }
        let height = level - std::mem::replace(&mut self.level, level);
        if height != 0.0 {
            for (steps, gain) in self.steps.iter_mut().zip(self.gains) {
                RESIDUAL.add(
                    pass.source.block.isa(),
                    age as f32,
                    height * gain.at(self.time),
                    &mut steps.as_mut()[self.sample..],
                );
            }
        }
    }
}
