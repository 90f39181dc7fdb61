//! A voice's sources, and how they meet: phase, ring and amplitude modulation, shapers, noise and levels.

use std::f32::consts::TAU;

use super::rig::{Rig, SourceRig};
use super::source::{Cue, Noise, Output, Part, Scratch, Source};
use crate::dsp::halfband::Resampler;
use crate::dsp::math::balance;
use crate::dsp::ramp::Ramp;
use crate::dsp::simd::{prefetch, prefetch_start};
use crate::dsp::{BLOCK, Frame, MAX_BLOCK, mix, shapers};
use crate::patch::{Generator, Mixer, Shaper, Src};

type Row = [f32; MAX_BLOCK];

/// Memory that any voice may use while it renders.
pub struct Workbench {
    /// Both channels of both sources, at full level.
    waves: [[f32; 2 * MAX_BLOCK]; 2],
    modulator: Row,
    /// Phase offsets in cycles.
    offsets: Row,
    frames: [Frame; MAX_BLOCK],
    shaper: shapers::Workspace,
    scratch: Scratch,
}

impl Default for Workbench {
    fn default() -> Self {
        Self {
            waves: [[0.0; 2 * MAX_BLOCK]; 2],
            modulator: [0.0; MAX_BLOCK],
            offsets: [0.0; MAX_BLOCK],
            frames: [[0.0; 2]; MAX_BLOCK],
            shaper: shapers::Workspace::default(),
            scratch: Scratch::default(),
        }
    }
}

/// One source with what follows it.
#[derive(Clone, Default)]
struct Strip {
    gains: [Ramp; 2],
    source: Option<Source>,
    /// Modulation indices in cycles: by itself, by the other source and by the input.
    indices: [Ramp; 3],
    shape: Ramp,
    shaper_memory: [shapers::Memory; 2],
    /// Brings a source that only runs at the host's rate up to the voice's.
    upsampler: Option<Resampler>,
}

#[derive(Clone, Default)]
pub struct Blend {
    /// The depth of ring and of amplitude modulation.
    depths: [Ramp; 2],
    noise: Noise,
    strips: [Strip; 2],
}

impl Blend {
    pub fn source(&self, index: usize) -> Option<&Source> {
        self.strips[index].source.as_ref()
    }

    /// Whether every source has played to its end.
    #[inline(always)]
    pub fn is_spent(&self, rig: &Rig) -> bool {
        let mut sources = (0..2).filter(|&index| rig.sources[index].is_some()).peekable();
        !rig.noise
            && sources.peek().is_some()
            && sources.all(|index| self.source(index).is_none_or(Source::is_spent))
    }

    /// Whether a source with its own envelopes has more to play.
    #[inline(always)]
    pub fn rings_on(&self, rig: &Rig) -> bool {
        (0..2).any(|index| {
            rig.sources[index].is_some_and(|source| source.has_own_dynamics)
                && self.source(index).is_some_and(|source| !source.is_spent())
        })
    }

    #[inline(always)]
    pub fn prefetch(&self, rig: &Rig) {
        for (strip, _) in self.strips.iter().zip(&rig.sources).filter(|(_, rig)| rig.is_some()) {
            prefetch(&strip.gains);
            prefetch_start(&strip.source, Source::HOT_BYTES);
        }
    }

    /// Forgets its note.
    pub fn clear(&mut self) {
        (self.depths, self.noise) = Default::default();
        self.strips.iter_mut().for_each(Strip::clear);
    }

    /// Becomes a copy of `old`, less the sources that `rig` has no place for.
    pub fn carry_on(&mut self, old: &Self, rig: &Rig) {
        (self.depths, self.noise) = (old.depths, old.noise.clone());
        for ((strip, old), rig) in self.strips.iter_mut().zip(&old.strips).zip(&rig.sources) {
            strip.clear();
            if rig.is_some_and(|rig| {
                Some(rig.generator) == old.source.as_ref().map(Source::generator)
            }) {
                strip.carry_on(old);
            }
        }
    }

    /// Writes a block of each of the voice's channels to `rows`.
    #[inline(always)]
    pub fn render(
        &mut self,
        cue: &Cue,
        hz: [f32; 2],
        bench: &mut Workbench,
        rows: &mut [f32],
        lines: &mut [f32],
    ) {
        let (rig, len) = (cue.setting.rig, cue.len());
        rows.fill(0.0);
        let part = |index: usize| {
            rig.sources[index].as_ref().map(|rig| Part {
                cue,
                index,
                rig,
                hz: hz[index],
                other_hz: hz[1 - index],
            })
        };
        let parts = [part(0), part(1)];
        let (line_a, line_b) = lines.split_at_mut(lines.len() / 2);
        let mut lines = [line_a, line_b];
        for part in parts.iter().flatten() {
            self.strips[part.index].prepare(part);
        }
        if rig.is_plain() {
            for part in parts.iter().flatten() {
                let strip = &mut self.strips[part.index];
                if let Some(source) = &mut strip.source {
                    source.render(
                        part,
                        None,
                        &mut bench.scratch,
                        lines[part.index],
                        &mut Output { rows, len, gains: strip.gains },
                    );
                }
            }
        } else {
            self.render_through_bench(&parts, bench, rows, &mut lines);
        }
        if rig.noise {
            self.noise.add(cue, &mut bench.modulator[..len], rows);
        }
        if cue.start > 0 {
            rows.chunks_exact_mut(len).for_each(|row| row[..cue.start * rig.factor].fill(0.0));
        }
    }

    fn render_through_bench(
        &mut self,
        parts: &[Option<Part>; 2],
        bench: &mut Workbench,
        rows: &mut [f32],
        lines: &mut [&mut [f32]; 2],
    ) {
        // A modulator goes first. If each modulates the other, B hears A's plain wave.
        let b_first = parts[0].as_ref().is_some_and(|a| a.rig.pm_other);
        for (turn, index) in (if b_first { [1, 0] } else { [0, 1] }).into_iter().enumerate() {
            let Some(part) = &parts[index] else { continue };
            if part.rig.is_phase_modulated() {
                self.gather_offsets(part, parts[1 - index].as_ref(), turn == 1, bench);
            }
            self.strips[index].render(part, bench, lines[index]);
        }
        if let [Some(a), Some(b)] = parts
            && a.cue.setting.rig.multiplies
        {
            let (cue, len) = (a.cue, a.cue.len());
            mono(b, &bench.waves[1], &mut bench.modulator[..len]);
            // Amplitude modulation is half-way to ring modulation.
            for (ramp, depth) in self
                .depths
                .iter_mut()
                .zip([cue.patch.part(Mixer::Ring), 0.5 * cue.patch.part(Mixer::Am)])
            {
                if !ramp.aim(depth, cue.first).is_zero() {
                    let channels = bench.waves[0].chunks_exact_mut(len).take(a.rig.channels());
                    channels.for_each(|wave| {
                        mix::modulate(cue.level(), &bench.modulator[..len], *ramp, wave)
                    });
                }
            }
        }
        for part in parts.iter().flatten() {
            let (len, wave) = (part.cue.len(), &bench.waves[part.index]);
            let mut output = Output { rows, len, gains: self.strips[part.index].gains };
            output.add(
                part.cue.level(),
                [&wave[..len], &wave[(part.rig.channels() - 1) * len..][..len]],
            );
        }
    }

    /// Sums what modulates the phase of `part` into the bench's offsets.
    fn gather_offsets(
        &self,
        part: &Part,
        other: Option<&Part>,
        other_is_rendered: bool,
        bench: &mut Workbench,
    ) {
        let (level, len) = (part.cue.level(), part.cue.len());
        let [by_self, by_other, by_input] = self.strips[part.index].indices;
        let offsets = &mut bench.offsets[..len];
        offsets.fill(0.0);
        let add_plain = |part: &Part, gain: Ramp, offsets: &mut [f32]| {
            if let Some(Source::Table(table)) = &self.strips[part.index].source {
                table.add_plain(part, gain, offsets);
            }
        };
        if part.rig.pm_self {
            add_plain(part, by_self, offsets);
        }
        match other.filter(|_| part.rig.pm_other) {
            Some(other) if other_is_rendered => {
                mono(other, &bench.waves[other.index], &mut bench.modulator[..len]);
                mix::add(level, &bench.modulator[..len], by_other, offsets);
            }
            Some(other) => add_plain(other, by_other, offsets),
            None => {}
        }
        if part.rig.pm_input {
            mix::add(level, part.cue.setting.input, by_input, offsets);
        }
    }
}

fn mono(part: &Part, wave: &[f32], out: &mut [f32]) {
    let right = &wave[(part.rig.channels() - 1) * out.len()..];
    out.iter_mut()
        .zip(wave.iter().zip(right))
        .for_each(|(out, (left, right))| *out = 0.5 * (left + right));
}

impl Strip {
    // These two go field by field, so that they touch no more memory than the source uses.
    // Ramps need neither: they start afresh with each note and each rig.
    fn clear(&mut self) {
        self.source = None;
        self.upsampler = None;
        self.shaper_memory = Default::default();
    }

    fn carry_on(&mut self, old: &Self) {
        self.source.clone_from(&old.source);
        self.shaper_memory = old.shaper_memory;
        if old.upsampler.is_some() {
            self.upsampler = old.upsampler;
        }
    }

    #[inline(always)]
    fn prepare(&mut self, part: &Part) {
        let (patch, first) = (part.cue.patch, part.cue.first);
        if let Some(source) = self.source.as_mut().filter(|_| part.cue.still) {
            return source.prepare(part);
        }
        let level = part.part(Src::Level)
            * balance(patch.part(Mixer::X))[part.index]
            * if part.rig.has_own_dynamics { 1.0 } else { part.cue.dynamics };
        for (ramp, side) in self.gains.iter_mut().zip(balance(part.part(Src::Pan))) {
            ramp.aim(level * side, first);
        }
        if part.rig.is_phase_modulated() {
            for (ramp, index) in
                self.indices.iter_mut().zip([Src::PmSelf, Src::PmOther, Src::PmInput])
            {
                ramp.aim(part[index] / TAU, first);
            }
        }
        self.source.get_or_insert_with(|| Source::new(part)).prepare(part);
    }

    /// Renders the source and its shaper to its wave on the bench.
    fn render(&mut self, part: &Part, bench: &mut Workbench, line: &mut [f32]) {
        let Some(source) = &mut self.source else { return };
        let (len, channels) = (part.cue.len(), part.rig.channels());
        let own_len = if part.rig.generator == Generator::Table { len } else { BLOCK };
        let wave = &mut bench.waves[part.index][..channels * len];
        wave.fill(0.0);
        let offsets = part.rig.is_phase_modulated().then_some(&bench.offsets[..len]);
        source.render(
            part,
            offsets,
            &mut bench.scratch,
            line,
            &mut Output {
                rows: &mut wave[..channels * own_len],
                len: own_len,
                gains: [Ramp::UNITY; 2],
            },
        );
        if own_len < len {
            let frames: [Frame; BLOCK] =
                std::array::from_fn(|n| [wave[n], wave[(channels - 1) * BLOCK + n]]);
            let upsampler = self.upsampler.get_or_insert_default();
            upsampler.interpolate(&frames, &mut bench.frames[..len]);
            upsampler.flush();
            for (channel, row) in wave.chunks_exact_mut(len).enumerate() {
                row.iter_mut()
                    .zip(&bench.frames)
                    .for_each(|(sample, frame)| *sample = frame[channel]);
            }
        }
        let level = part.cue.level();
        let shape =
            self.shape.aim(shaper_strength(part.rig, part.part(Src::Shape)), part.cue.first);
        for (row, memory) in wave.chunks_exact_mut(len).zip(&mut self.shaper_memory) {
            match part.rig.shaper {
                Shaper::Fold => memory.fold(level, shape, &mut bench.shaper, row),
                Shaper::Drive => memory.drive(level, shape, &mut bench.shaper, row),
                Shaper::Chebyshev => shapers::chebyshev(level, shape, row),
                // These two bend time, which the table oscillator has done.
                Shaper::Off | Shaper::Sync | Shaper::Pwm => {}
            }
        }
    }
}

/// The gain or order that a shape from 0 to 1 stands for.
fn shaper_strength(rig: &SourceRig, shape: f32) -> f32 {
    match rig.shaper {
        Shaper::Fold => 1.0 + 7.0 * shape,
        Shaper::Chebyshev => 1.0 + 10.0 * shape,
        _ => 0.01 + 16.0 * shape * shape,
    }
}
