//! A voice's sources, and how they meet: phase, ring and amplitude modulation, shapers, noise and levels.

use std::f32::consts::TAU;

use super::filters::Side;
use super::noise::Noise;
use super::shaper::Waveshaper;
use super::sub::SubOscillator;
use super::topology::Topology;
use crate::dsp::contour::Contour;
use crate::dsp::halfband::Resampler;
use crate::dsp::math::balance;
use crate::dsp::ramp::Ramp;
use crate::dsp::simd::{prefetch, prefetch_start};
use crate::dsp::{BLOCK, Frame, MAX_BLOCK, mix};
use crate::generator::{self, AnyGenerator, Block, Memory, Output, Scratch, Switches};
use crate::patch::{FilterRouting, Mixer, Src};

type Source<'a> = generator::Source<'a, Switches>;
type Row = [f32; MAX_BLOCK];

/// Memory that any voice may use while it renders.
pub struct Buffers {
    /// Both channels of both sources, at full level.
    waves: [[f32; 2 * MAX_BLOCK]; 2],
    modulator: Row,
    /// Phase offsets in cycles.
    offsets: Row,
    frames: [Frame; MAX_BLOCK],
    scratch: Scratch,
}

impl Default for Buffers {
    fn default() -> Self {
        Self {
            waves: [[0.0; 2 * MAX_BLOCK]; 2],
            modulator: [0.0; MAX_BLOCK],
            offsets: [0.0; MAX_BLOCK],
            frames: [[0.0; 2]; MAX_BLOCK],
            scratch: Scratch::default(),
        }
    }
}

/// One source with what follows it.
#[derive(Default)]
#[repr(C)]
struct Strip {
    gains: [Contour; 2],
    /// Whether the generator is this note's, and not an older one's.
    has_started: bool,
    /// Whether there is a shaper or an upsampler. Those lie too far off to look at for nothing.
    has_stages: bool,
    generator: Option<AnyGenerator>,
    /// Modulation indices in cycles: by itself, by the other source and by the input.
    indices: [Contour; 3],
    shaper: Option<Waveshaper>,
    /// Brings a source that only runs at the host's rate up to the voice's.
    upsampler: Option<Resampler>,
}

#[derive(Default)]
#[repr(C)]
pub struct Sources {
    /// The depth of ring and of amplitude modulation.
    depths: [Contour; 2],
    noise: Noise,
    sub: SubOscillator,
    strips: [Strip; 2],
}

impl Sources {
    pub fn generator(&self, index: usize) -> Option<&AnyGenerator> {
        self.strips[index].generator()
    }

    /// Whether every source has played to its end.
    #[inline(always)]
    pub fn is_spent(&self, topology: &Topology) -> bool {
        let mut sources = (0..2).filter(|&index| topology.sources[index].is_some()).peekable();
        !topology.noise
            && topology.sub.is_none()
            && sources.peek().is_some()
            && sources.all(|index| self.generator(index).is_none_or(AnyGenerator::is_spent))
    }

    /// Whether a source with its own envelopes has more to play.
    #[inline(always)]
    pub fn rings_on(&self, topology: &Topology) -> bool {
        (0..2).any(|index| {
            topology.sources[index].is_some_and(|source| source.topology.traits.has_own_dynamics)
                && self.generator(index).is_some_and(|generator| !generator.is_spent())
        })
    }

    #[inline(always)]
    pub fn prefetch(&self, topology: &Topology) {
        for (strip, _) in
            self.strips.iter().zip(&topology.sources).filter(|(_, topology)| topology.is_some())
        {
            prefetch(&strip.gains);
            prefetch_start(&strip.generator, AnyGenerator::HOT_BYTES);
        }
    }

    /// Forgets its note.
    pub fn clear(&mut self) {
        (self.depths, self.noise, self.sub) = Default::default();
        self.strips.iter_mut().for_each(Strip::clear);
    }

    /// Becomes a copy of `old`, less the sources that `topology` has no place for.
    pub fn carry_on(&mut self, old: &Self, topology: &Topology) {
        (self.depths, self.noise, self.sub) = (old.depths, old.noise.clone(), old.sub.clone());
        for ((strip, old), topology) in
            self.strips.iter_mut().zip(&old.strips).zip(&topology.sources)
        {
            strip.clear();
            if topology.is_some_and(|topology| {
                Some(topology.switches.kind()) == old.generator().map(AnyGenerator::kind)
            }) {
                strip.carry_on(old);
            }
        }
    }

    /// Takes a block's controls.
    #[inline(always)]
    pub fn prepare(&mut self, block: &Block, topology: &Topology, mix_has_moved: bool) {
        for (index, strip) in self.strips.iter_mut().enumerate() {
            if let Some(source) = source(block, topology, index) {
                strip.prepare(&source, mix_has_moved);
            }
        }
    }

    /// Writes a block of each of the voice's channels to `rows`, and the rest to `side`.
    #[inline(always)]
    pub fn render(
        &mut self,
        block: &Block,
        topology: &Topology,
        buffers: &mut Buffers,
        [rows, side]: [&mut [f32]; 2],
        lines: &mut [f32],
    ) {
        let len = block.len();
        let Side { second, direct, modulator } = Side::of(side, topology);
        let is_split = topology.routing == FilterRouting::Split;
        if is_split {
            second.fill(0.0);
        }
        rows.fill(0.0);
        let sources = [source(block, topology, 0), source(block, topology, 1)];
        let (line_a, line_b) = lines.split_at_mut(lines.len() / 2);
        let mut lines = [line_a, line_b];
        if topology.is_plain() {
            for source in sources.iter().flatten() {
                let strip = &mut self.strips[source.index];
                if let Some(generator) = &mut strip.generator {
                    generator.render(
                        source,
                        Memory {
                            offsets: None,
                            scratch: &mut buffers.scratch,
                            line: lines[source.index],
                        },
                        &mut Output {
                            rows: if is_split && source.index == 1 { second } else { rows },
                            len,
                            gains: strip.gains.map(|gain| gain.line),
                        },
                    );
                }
            }
        } else {
            self.render_through_buffers(&sources, topology.multiplies, buffers, &mut lines);
            for source in sources.iter().flatten() {
                let rows = if is_split && source.index == 1 { &mut *second } else { &mut *rows };
                self.strips[source.index].mix(source, &buffers.waves[source.index], rows);
            }
            if let Some(b) = sources[1].as_ref().filter(|_| topology.filter_fm.contains(&true)) {
                mono(b, &buffers.waves[1], modulator);
            }
        }
        if topology.noise {
            self.noise.add(block, &mut buffers.modulator[..len], rows);
        }
        if let Some(waveform) = topology.sub {
            direct.fill(0.0);
            self.sub.add(
                block,
                waveform,
                &mut buffers.modulator[..len],
                if topology.sub_is_direct { direct } else { rows },
            );
        }
        if block.start > 0 {
            let all = rows.chunks_exact_mut(len).chain(side.chunks_exact_mut(len));
            all.for_each(|row| row[..block.start * topology.factor].fill(0.0));
        }
    }

    fn render_through_buffers(
        &mut self,
        sources: &[Option<Source>; 2],
        multiplies: bool,
        buffers: &mut Buffers,
        lines: &mut [&mut [f32]; 2],
    ) {
        // A modulator goes first. If each modulates the other, B hears A's plain wave.
        let b_first = sources[0].as_ref().is_some_and(|a| a.topology.pm_other);
        for (turn, index) in (if b_first { [1, 0] } else { [0, 1] }).into_iter().enumerate() {
            let Some(source) = &sources[index] else { continue };
            if source.topology.takes_offsets() {
                self.gather_offsets(source, sources[1 - index].as_ref(), turn == 1, buffers);
            }
            self.strips[index].render(source, buffers, lines[index]);
        }
        if let [Some(a), Some(b)] = sources
            && multiplies
        {
            let (block, len) = (a.block, a.block.len());
            mono(b, &buffers.waves[1], &mut buffers.modulator[..len]);
            // Amplitude modulation is half-way to ring modulation.
            for (ramp, depth) in self
                .depths
                .iter_mut()
                .zip([block.patch.fraction(Mixer::Ring), 0.5 * block.patch.fraction(Mixer::Am)])
            {
                if !ramp.aim(depth, block.first).line.is_zero() {
                    let channels =
                        buffers.waves[0].chunks_exact_mut(len).take(a.topology.channels());
                    channels.for_each(|wave| {
                        mix::modulate(block.isa(), &buffers.modulator[..len], *ramp, wave)
                    });
                }
            }
        }
    }

    /// Sums what modulates the phase of `source` into `buffers.offsets`.
    fn gather_offsets(
        &self,
        source: &Source,
        other: Option<&Source>,
        other_is_rendered: bool,
        buffers: &mut Buffers,
    ) {
        let (isa, len) = (source.block.isa(), source.block.len());
        let [by_self, by_other, by_input] = self.strips[source.index].indices;
        let offsets = &mut buffers.offsets[..len];
        offsets.fill(0.0);
        let add_plain = |source: &Source, gain: Contour, offsets: &mut [f32], spare: &mut [f32]| {
            let Some(generator) = &self.strips[source.index].generator else { return };
            if gain.bow.is_none() {
                return generator.add_plain(source, gain.line, offsets);
            }
            spare.fill(0.0);
            generator.add_plain(source, Ramp::UNITY, spare);
            mix::add_along(isa, spare, gain, offsets);
        };
        if source.topology.pm_self {
            add_plain(source, by_self, offsets, &mut buffers.modulator[..len]);
        }
        match other.filter(|_| source.topology.pm_other) {
            Some(other) if other_is_rendered => {
                mono(other, &buffers.waves[other.index], &mut buffers.modulator[..len]);
                mix::add_along(isa, &buffers.modulator[..len], by_other, offsets);
            }
            Some(other) => add_plain(other, by_other, offsets, &mut buffers.modulator[..len]),
            None => {}
        }
        if source.topology.pm_input {
            mix::add_along(isa, source.block.context.input, by_input, offsets);
        }
    }
}

/// A source, if it is on.
#[inline(always)]
fn source<'a>(block: &'a Block, topology: &'a Topology, index: usize) -> Option<Source<'a>> {
    topology.sources[index].as_ref().map(|wired| Source {
        block,
        index,
        topology: &wired.topology,
        switches: &wired.switches,
        hz: block.hz[index],
        other_hz: block.hz[1 - index],
    })
}

fn mono(source: &Source, wave: &[f32], out: &mut [f32]) {
    let right = &wave[(source.topology.channels() - 1) * out.len()..];
    out.iter_mut()
        .zip(wave.iter().zip(right))
        .for_each(|(out, (left, right))| *out = 0.5 * (left + right));
}

impl Strip {
    #[inline(always)]
    fn generator(&self) -> Option<&AnyGenerator> {
        self.generator.as_ref().filter(|_| self.has_started)
    }

    // These two go field by field, so that they touch no more memory than the source uses.
    // Ramps need neither: they start afresh with each note and each topology.
    fn clear(&mut self) {
        self.has_started = false;
        if std::mem::take(&mut self.has_stages) {
            (self.shaper, self.upsampler) = (None, None);
        }
    }

    fn carry_on(&mut self, old: &Self) {
        if let Some(generator) = old.generator() {
            AnyGenerator::carry_on(&mut self.generator, generator);
            self.has_started = true;
        }
        if old.has_stages {
            (self.has_stages, self.shaper, self.upsampler) =
                (true, old.shaper.clone(), old.upsampler);
        }
    }

    #[inline(always)]
    fn prepare(&mut self, source: &Source, mix_has_moved: bool) {
        let (patch, first) = (&source.block.patch, source.block.first);
        if let Some(generator) =
            self.generator.as_mut().filter(|_| self.has_started && !mix_has_moved)
        {
            return generator.prepare(source);
        }
        let level = source.fraction(Src::Level)
            * balance(patch.fraction(Mixer::X))[source.index]
            * if source.topology.traits.has_own_dynamics { 1.0 } else { source.block.dynamics };
        for (ramp, side) in self.gains.iter_mut().zip(balance(source.fraction(Src::Pan))) {
            ramp.aim(level * side, first);
        }
        if source.topology.is_phase_modulated() {
            for (ramp, index) in
                self.indices.iter_mut().zip([Src::PmSelf, Src::PmOther, Src::PmInput])
            {
                ramp.aim(source[index] / TAU, first);
            }
        }
        if !std::mem::replace(&mut self.has_started, true) {
            AnyGenerator::start(&mut self.generator, source);
        }
        if let Some(generator) = &mut self.generator {
            generator.prepare(source);
        }
    }

    /// Adds its `wave` to `rows`.
    fn mix(&self, source: &Source, wave: &[f32], rows: &mut [f32]) {
        let len = source.block.len();
        let channels = [&wave[..len], &wave[(source.topology.channels() - 1) * len..][..len]];
        for ((row, gain), channel) in rows.chunks_exact_mut(len).zip(self.gains).zip(channels) {
            mix::add_along(source.block.isa(), channel, gain, row);
        }
    }

    /// Renders the source and its shaper to its wave in `buffers`.
    fn render(&mut self, source: &Source, buffers: &mut Buffers, line: &mut [f32]) {
        let Some(generator) = &mut self.generator else { return };
        let (len, channels) = (source.block.len(), source.topology.channels());
        let own_len = if source.switches.kind().descriptor().bends_time { len } else { BLOCK };
        let wave = &mut buffers.waves[source.index][..channels * len];
        wave.fill(0.0);
        let offsets = source.topology.takes_offsets().then_some(&buffers.offsets[..len]);
        generator.render(
            source,
            Memory { offsets, scratch: &mut buffers.scratch, line },
            &mut Output {
                rows: &mut wave[..channels * own_len],
                len: own_len,
                gains: [Ramp::UNITY; 2],
            },
        );
        if own_len < len {
            let mut frames = [[0.0; 2]; BLOCK];
            let sides = wave[..BLOCK].iter().zip(&wave[(channels - 1) * BLOCK..]);
            frames.iter_mut().zip(sides).for_each(|(frame, sides)| *frame = [*sides.0, *sides.1]);
            self.has_stages = true;
            let upsampler = self.upsampler.get_or_insert_default();
            upsampler.interpolate(&frames, &mut buffers.frames[..len]);
            upsampler.flush();
            let (left, right) = wave.split_at_mut(len);
            left.iter_mut().zip(&buffers.frames).for_each(|(sample, frame)| *sample = frame[0]);
            right.iter_mut().zip(&buffers.frames).for_each(|(sample, frame)| *sample = frame[1]);
        }
        if let Some(curve) = source.topology.shaper.curve().filter(|_| !source.topology.is_locked) {
            self.has_stages = true;
            self.shaper.get_or_insert_default().apply(curve, source, &mut buffers.scratch, wave);
        }
    }
}
