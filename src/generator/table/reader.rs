//! Reads the table through a DAC.

use arrayvec::ArrayVec;

use super::morph::Morph;
use super::parameters::{Dac, Interpolation, OscSwitches};
use super::scanner::Reading;
use crate::circuit::{ROM_WORDS, quantise};
use crate::dsp::math::{lerp, smoothstep};
use crate::dsp::ramp::Ramp;
use crate::dsp::spline::{Blend, Phases};
use crate::generator::block::Block;
use crate::wavetable::{Recipe, Steps, Table, Warp, Wave, mip_for};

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
    /// The wave is read at `rate`.
    #[inline(always)]
    pub fn follow(&mut self, block: &Block, rate: f32, hz: f32, deviation_hz: f32) {
        // Above `limit` a harmonic would fold back into hearing.
        let limit_at = |rate: f32| (rate - AUDIBLE_HZ).max(0.5 * rate);
        let (limit, per_hz) = (limit_at(block.context.machine.rate), hz.recip());
        let mut harmonics = [BANDWIDTH_HZ.min(limit * (1.0 / GRACE)) * per_hz, limit * per_hz];
        if deviation_hz > 0.0 || harmonics[0] < 1.0 {
            let room = limit_at(rate) / (hz + deviation_hz);
            // The sidebands of a fundamental that is out of hearing may be in it.
            let fundamental = f32::from(hz < 0.5 * rate);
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
    /// Adds the table's values at `phases` to `out`, which covers `span` (0 to 1) of what `readings`
    /// and `mip` do, and all of `gain`.
    #[inline(always)]
    pub fn add(
        &self,
        readings: [Reading; 2],
        mip: Ramp,
        span: [f32; 2],
        phases: Phases,
        gain: Ramp,
        out: &mut [f32],
    ) {
        if self.switches.dac == Dac::Fixed {
            return self.add_roms(readings, span, phases, gain, out);
        }
        match self.stored(readings, mip, span) {
            Some(blend) => blend.add(self.block.isa(), phases, gain, out),
            None => self.blends(readings, mip, span, &mut |blend| {
                blend.add(self.block.isa(), phases, gain, out)
            }),
        }
    }

    /// What is read in the usual case of one mip level, no jump, no warp and no steps.
    #[inline(always)]
    fn stored(&self, [from, to]: [Reading; 2], mip: Ramp, span: [f32; 2]) -> Option<Blend<'_>> {
        let (frame, from_mix) = self.table.locate(from.position);
        let (to_frame, to_mix) =
            if to == from { (frame, from_mix) } else { self.table.locate(to.position) };
        let (switches, whole) = (self.switches, mip.to as u8);
        if mip != Ramp::flat(whole.into())
            || frame != to_frame
            || from.lingering + to.lingering > 0.0
            || !switches.is_stored()
        {
            return None;
        }
        let cycle = |frame: usize| self.table.wave(frame, switches.wiring).cycle(whole);
        if from_mix + to_mix == 0.0 {
            return Some(Blend((cycle(frame)?, Ramp::UNITY), None));
        }
        let mix = Ramp { from: from_mix, to: to_mix }.between(span);
        Some(Blend((cycle(frame)?, mix.map(|it| 1.0 - it)), Some((cycle(frame + 1)?, mix))))
    }

    /// Each tap at each amount of the warp that is heard, with its weight.
    fn heard<'t>(
        &'t self,
        taps: &'t [Tap],
        span: [f32; 2],
    ) -> impl Iterator<Item = (&'t Wave, u8, f32, Ramp)> {
        let morph = if self.switches.warp == Warp::Off { Morph::default() } else { *self.morph };
        taps.iter().flat_map(move |tap| {
            let (wave, [from, to]) =
                (self.table.wave(tap.frame, self.switches.wiring), tap.weights);
            let weight = Ramp { from, to }.between(span);
            morph.shares().map(move |(amount, share)| {
                (wave, tap.mip, amount, weight.times(share.between(span)))
            })
        })
    }

    /// Hands over all that the clean or the variable DAC reads, two cycles at a time.
    pub fn blends(
        &self,
        readings: [Reading; 2],
        mip: Ramp,
        span: [f32; 2],
        read: &mut dyn FnMut(Blend),
    ) {
        let Ok(mut warper) = self.block.context.warper.try_borrow_mut() else { return };
        let (taps, OscSwitches { warp, dac, bits, .. }) =
            (self.taps(readings, mip), *self.switches);
        let steps = match (dac, bits) {
            (Dac::Variable, _) => Steps::Held(bits),
            (_, ..16) => Steps::Rounded(bits),
            _ => Steps::None,
        };
        let mut heard = self.heard(&taps, span).filter(|it| it.1 > 0);
        while let Some(first) = heard.next() {
            let made = [Some(first), heard.next()].map(|heard| {
                let (wave, mip, amount, weight) = heard?;
                let made = (amount > 0.0 || steps != Steps::None).then(|| {
                    warper.prepare(self.block.isa(), wave, Recipe { warp, amount, steps, mip })
                });
                Some((made, wave.cycle(mip), weight))
            });
            let mut cycles = made.into_iter().flatten().filter_map(|(made, stored, weight)| {
                Some((made.map_or(stored, |made| warper.cycle(made))?, weight))
            });
            if let Some(first) = cycles.next() {
                read(Blend(first, cycles.next()));
            }
        }
    }

    fn add_roms(
        &self,
        readings: [Reading; 2],
        span: [f32; 2],
        phases: Phases,
        gain: Ramp,
        out: &mut [f32],
    ) {
        let Ok(mut warper) = self.block.context.warper.try_borrow_mut() else { return };
        for (wave, _, amount, weight) in self.heard(&self.taps(readings, Ramp::UNITY), span) {
            self.add_rom(
                &warper.words(wave, self.switches.warp, amount),
                phases,
                gain.times(weight),
                out,
            );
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
