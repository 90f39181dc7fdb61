//! Reads the table through the clean or the fixed-rate DAC.

use arrayvec::ArrayVec;

use super::morph::Morph;
use super::parameters::{Dac, Interpolation, OscSwitches};
use super::scanner::Reading;
use crate::circuit::{ROM_WORDS, quantise};
use crate::dsp::math::{lerp, smoothstep};
use crate::dsp::ramp::Ramp;
use crate::dsp::spline::{Cycle, Phases};
use crate::generator::block::Block;
use crate::wavetable::{Table, Warp, mip_for};

/// Harmonics above this are left out at any sample rate.
const BANDWIDTH_HZ: f32 = 24_000.0;
const AUDIBLE_HZ: f32 = 20_000.0;
/// How far the pitch may rise before a crossfade to a duller level must be over.
const GRACE: f32 = 1.05;
/// Levels crossed in a block. A slow crossfade keeps the harmonics that come and go from clicking.
const SLEW: f32 = 1.0 / 16.0;

/// Chooses the mip level. Between two whole levels both are read.
#[derive(Clone, Copy, Default)]
pub struct Mip {
    pub number: Ramp,
}

impl Mip {
    #[inline(always)]
    pub fn follow(&mut self, block: &Block, hz: f32, deviation_hz: f32) {
        // Above `limit` a harmonic would fold back into hearing.
        let limit_at = |rate: f32| (rate - AUDIBLE_HZ).max(0.5 * rate);
        let (limit, per_hz) = (limit_at(block.context.machine.rate), hz.recip());
        let mut harmonics = [BANDWIDTH_HZ.min(limit * (1.0 / GRACE)) * per_hz, limit * per_hz];
        if deviation_hz > 0.0 || harmonics[0] < 1.0 {
            let room = limit_at(block.rate()) / (hz + deviation_hz);
            // The sidebands of a fundamental that is out of hearing may be in it.
            let fundamental = f32::from(hz < 0.5 * block.rate());
            harmonics = [
                harmonics[0].min(room / GRACE).max(fundamental),
                harmonics[1].min(room).max(fundamental),
            ];
        }
        let (wanted, now) = (f32::from(mip_for(harmonics[0])), self.number.to);
        if block.first || wanted == now {
            self.number = Ramp::flat(wanted);
        } else {
            let next = (now + (wanted - now).clamp(-SLEW, SLEW))
                .max(wanted - 1.0)
                .min(mip_for(harmonics[1]).into());
            self.number.aim(next, false);
        }
    }
}

impl Reading {
    /// The frames that make up this reading, with their weights. Some weights may be zero.
    #[inline(always)]
    pub(super) fn frames(&self, table: &Table) -> [(usize, f32); 4] {
        let lingering = smoothstep(self.lingering);
        let (frame, mix) = table.locate(self.position);
        let (old_frame, old_mix) = table.locate(self.previous);
        let arrived = 1.0 - lingering;
        [
            (frame, arrived * (1.0 - mix)),
            (frame + 1, arrived * mix),
            (old_frame, lingering * (1.0 - old_mix)),
            (old_frame + 1, lingering * old_mix),
        ]
    }
}

/// One frame at one mip level, and its weight across the block.
struct Tap {
    frame: usize,
    mip: u8,
    weights: [f32; 2],
}

pub struct Reader<'a> {
    pub block: &'a Block<'a>,
    pub morph: &'a Morph,
    pub table: &'a Table,
    pub switches: &'a OscSwitches,
}

impl Reader<'_> {
    /// Adds the table's values at `phases` to `out`. `readings`, `mip` and `gain` span the slice.
    #[inline(always)]
    pub fn add(
        &self,
        readings: [Reading; 2],
        mip: Ramp,
        phases: Phases,
        gain: Ramp,
        out: &mut [f32],
    ) {
        self.add_segment(readings, mip, [0.0, 1.0], phases, gain, out);
    }

    /// As [`Self::add`], where `out` covers only `span` (0 to 1) of what `readings` and `mip` do.
    #[inline(always)]
    pub fn add_segment(
        &self,
        readings: [Reading; 2],
        mip: Ramp,
        span: [f32; 2],
        phases: Phases,
        gain: Ramp,
        out: &mut [f32],
    ) {
        let mip = if self.switches.dac == Dac::Fixed { Ramp::UNITY } else { mip };
        let gain_of = |tap: &Tap| {
            let weight = |at: f32| lerp(tap.weights[0], tap.weights[1], at);
            gain.times(Ramp { from: weight(span[0]), to: weight(span[1]) })
        };
        if self.switches.warp != Warp::Off {
            let gain_of = |tap: &Tap, share: Ramp| {
                gain_of(tap).times(Ramp { from: share.at(span[0]), to: share.at(span[1]) })
            };
            return self
                .taps(readings, mip)
                .iter()
                .for_each(|tap| self.add_warped(tap, gain_of, phases, out));
        }
        let (frame, from_mix) = self.table.locate(readings[0].position);
        let (to_frame, to_mix) = self.table.locate(readings[1].position);
        let whole = mip.to as u8;
        // Nearly always there is one mip level, no jump, and at most two frames.
        if mip == Ramp::flat(whole.into())
            && frame == to_frame
            && readings[0].lingering + readings[1].lingering == 0.0
        {
            let first = Tap { frame, mip: whole, weights: [1.0 - from_mix, 1.0 - to_mix] };
            if from_mix + to_mix > 0.0 {
                let second = Tap { frame: frame + 1, mip: whole, weights: [from_mix, to_mix] };
                self.add_two([(&first, gain_of(&first)), (&second, gain_of(&second))], phases, out);
            } else {
                self.add_tap(&first, phases, gain_of(&first), out);
            }
            return;
        }
        for taps in self.taps(readings, mip).chunks(2) {
            match taps {
                [a, b] => self.add_two([(a, gain_of(a)), (b, gain_of(b))], phases, out),
                _ => self.add_tap(&taps[0], phases, gain_of(&taps[0]), out),
            }
        }
    }

    fn taps(&self, readings: [Reading; 2], mip: Ramp) -> ArrayVec<Tap, 16> {
        let mut taps = ArrayVec::<Tap, 16>::new();
        for (end, number) in [mip.from, mip.to].into_iter().enumerate() {
            let (whole, fuller) = (number as u8, smoothstep(number - f32::from(number as u8)));
            for (frame, weight) in readings[end].frames(self.table) {
                for (mip, weight) in
                    [(whole, weight * (1.0 - fuller)), (whole + 1, weight * fuller)]
                        .into_iter()
                        .filter(|tap| tap.1 > 0.0)
                {
                    let index = taps
                        .iter()
                        .position(|tap| (tap.frame, tap.mip) == (frame, mip))
                        .unwrap_or_else(|| {
                            taps.push(Tap { frame, mip, weights: [0.0; 2] });
                            taps.len() - 1
                        });
                    taps[index].weights[end] += weight;
                }
            }
        }
        taps
    }

    #[inline(always)]
    fn add_two(&self, taps: [(&Tap, Ramp); 2], phases: Phases, out: &mut [f32]) {
        let cycle = |tap: &Tap| self.table.wave(tap.frame, self.switches.wiring).cycle(tap.mip);
        match (cycle(taps[0].0), cycle(taps[1].0)) {
            (Some(first), Some(second)) if self.switches.dac != Dac::Fixed => Cycle::add_both(
                [(first, taps[0].1), (second, taps[1].1)],
                self.block.isa(),
                phases,
                out,
            ),
            _ => taps.into_iter().for_each(|(tap, gain)| self.add_tap(tap, phases, gain, out)),
        }
    }

    #[inline(always)]
    fn add_tap(&self, tap: &Tap, phases: Phases, gain: Ramp, out: &mut [f32]) {
        let wave = self.table.wave(tap.frame, self.switches.wiring);
        if self.switches.dac == Dac::Fixed {
            self.add_rom(&wave.rom, phases, gain, out);
        } else if let Some(cycle) = wave.cycle(tap.mip) {
            cycle.add(self.block.isa(), phases, gain, out);
        }
    }

    /// Adds a tap at each amount of the warp that is heard.
    fn add_warped(
        &self,
        tap: &Tap,
        gain_of: impl Fn(&Tap, Ramp) -> Ramp,
        phases: Phases,
        out: &mut [f32],
    ) {
        let Ok(mut warper) = self.block.context.warper.try_borrow_mut() else { return };
        let (isa, warp, wave) = (
            self.block.isa(),
            self.switches.warp,
            self.table.wave(tap.frame, self.switches.wiring),
        );
        if self.switches.dac == Dac::Fixed {
            for (amount, share) in self.morph.shares() {
                let stored = warper.prepare_rom(wave, warp, amount);
                warper
                    .words(stored)
                    .first_chunk()
                    .into_iter()
                    .for_each(|rom| self.add_rom(rom, phases, gain_of(tap, share), out));
            }
            return;
        }
        let prepare = |(amount, share): (f32, Ramp)| {
            let stored = (amount > 0.0 && tap.mip > 0)
                .then(|| warper.prepare(isa, wave, warp, amount, tap.mip));
            (stored, gain_of(tap, share))
        };
        let stored: ArrayVec<_, 2> = self.morph.shares().map(prepare).collect();
        let cycle = |&(stored, gain): &(Option<_>, Ramp)| {
            Some((stored.map_or_else(|| wave.cycle(tap.mip), |stored| warper.cycle(stored))?, gain))
        };
        match stored.iter().filter_map(cycle).collect::<ArrayVec<_, 2>>()[..] {
            [first, second] => Cycle::add_both([first, second], isa, phases, out),
            [(only, gain)] => only.add(isa, phases, gain, out),
            _ => {}
        }
    }

    /// The fixed-rate DAC: nothing stops the ROM's images from aliasing.
    fn add_rom(&self, rom: &[f32; ROM_WORDS], phases: Phases, gain: Ramp, out: &mut [f32]) {
        const FRACTION_BITS: u32 = 32 - ROM_WORDS.ilog2();
        let words = rom.map(|level| quantise(level, self.switches.bits));
        let word = |phase: u32| words[(phase >> FRACTION_BITS) as usize];
        let (step, mut gain) = ((gain.to - gain.from) / out.len() as f32, gain.from);
        for (sample, out) in out.iter_mut().enumerate() {
            let phase = phases.at(sample);
            let value = match self.switches.interpolation {
                Interpolation::Truncate => word(phase),
                Interpolation::Round => word(phase.wrapping_add(1 << (FRACTION_BITS - 1))),
                Interpolation::Linear => {
                    let fraction =
                        (phase % (1 << FRACTION_BITS)) as f32 / (1 << FRACTION_BITS) as f32;
                    lerp(word(phase), word(phase.wrapping_add(1 << FRACTION_BITS)), fraction)
                }
            };
            gain += step;
            *out += value * gain;
        }
    }
}
