//! The voices on one topology: renders them, filters them in batches and mixes them down.

use std::cell::RefCell;
use std::sync::Arc;

use arrayvec::ArrayVec;

use super::filters::{Filters, Member, Side};
use super::modulation::{Matrix, Modulators};
use super::sources::{Buffers, Sources};
use super::topology::Topology;
use super::voice::{Pool, Shared, Voice, VoiceMemory};
use crate::content::Content;
use crate::dsp::filter::Batch;
use crate::dsp::halfband::Resampler;
use crate::dsp::math::approach;
use crate::dsp::simd::{kernel, prefetch};
use crate::dsp::{BLOCK, Frame, MAX_BLOCK, Machine};
use crate::generator::{Context, GrainLoad, line_len};
use crate::wavetable::Warper;

/// Smooths the steps of 7-bit controllers.
const EXPRESSION_TIME_CONSTANT_MS: f32 = 4.0;

/// The sources of further slots are not written until a note needs them, as they are large.
const READY_SLOTS: u8 = 48;

const SIDE_START: usize = (1 + 2 * Pool::SLOTS) * MAX_BLOCK;

pub struct Layer {
    machine: Machine,
    pub topology: Topology,
    pub content: Arc<Content>,
    pub voices: Pool,
    /// The sources and the modulators of each slot.
    pub sources: Vec<Sources>,
    modulators: Vec<Modulators>,
    /// A block of each channel of each slot before its amplifier, after one spare row.
    /// The side rows of a batch follow.
    rows: Vec<f32>,
    /// Two delay lines for each slot.
    lines: Vec<f32>,
    pub filters: Filters,
    grains: GrainLoad,
    warper: RefCell<Warper>,
    input: Vec<f32>,
    input_resampler: Resampler,
    /// The left, then the right channel of the block.
    mix: Vec<f32>,
    frames: Vec<Frame>,
    decimator: Resampler,
    /// Blocks until the decimator has rung out.
    ringing: u32,
    expression_step: f32,
}

impl Layer {
    pub const RING_OUT_BLOCKS: u32 = 6;

    pub fn new(machine: Machine, content: Arc<Content>) -> Self {
        let mut layer = Self {
            machine,
            topology: Topology::default(),
            content,
            voices: Pool::new(machine),
            sources: Vec::with_capacity(Pool::SLOTS),
            modulators: vec![Modulators::default(); Pool::SLOTS],
            rows: vec![0.0; SIDE_START + Batch::ROWS * Side::ROWS * MAX_BLOCK],
            lines: vec![0.0; 2 * Pool::SLOTS * line_len(machine)],
            filters: Filters::new(machine, Pool::SLOTS),
            warper: RefCell::default(),
            grains: GrainLoad::default(),
            input: vec![0.0; MAX_BLOCK],
            input_resampler: Resampler::default(),
            mix: vec![0.0; 2 * MAX_BLOCK],
            frames: vec![[0.0; 2]; MAX_BLOCK],
            decimator: Resampler::default(),
            ringing: 0,
            expression_step: approach(BLOCK as f32, machine.samples(EXPRESSION_TIME_CONSTANT_MS)),
        };
        layer.furnish(READY_SLOTS - 1);
        layer
    }

    /// Gives the slots up to this one their sources, in room that is reserved already.
    fn furnish(&mut self, slot: u8) {
        if self.sources.len() <= slot.into() {
            self.sources.resize_with(usize::from(slot) + 1, Sources::default);
        }
    }

    pub fn clear(&mut self) {
        self.voices.clear();
        (self.decimator, self.input_resampler, self.grains, self.ringing) = Default::default();
        self.input.fill(0.0);
        self.warper.get_mut().clear();
    }

    pub fn is_silent(&self) -> bool {
        self.voices.is_empty() && self.ringing == 0
    }

    /// Carries on the notes of `old` with another topology.
    pub fn take_over(
        &mut self,
        old: &mut Self,
        topology: Topology,
        content: Arc<Content>,
        matrix: &Matrix,
    ) {
        self.clear();
        self.voices.take_over(&mut old.voices);
        self.grains = old.grains.clone();
        let len = line_len(self.machine);
        let highest = self.voices.slots().iter().copied().fold(0, u8::max);
        self.furnish(highest);
        old.furnish(highest);
        for (index, &slot) in self.voices.slots().iter().enumerate() {
            if let Some(next) = self.voices.slots().get(index + 2).map(|&it| usize::from(it)) {
                old.sources[next].prefetch(&old.topology);
                self.sources[next].prefetch(&topology);
                prefetch(&old.filters.voices[next][0]);
                prefetch(&self.filters.voices[next][0]);
            }
            self.sources[usize::from(slot)].carry_on(&old.sources[usize::from(slot)], &topology);
            self.modulators[usize::from(slot)].carry_on(&old.modulators[usize::from(slot)], matrix);
            self.filters.carry_on(&old.filters, slot.into(), [&old.topology, &topology]);
            for source in (0..2).filter(|&source| {
                topology.sources[source]
                    .is_some_and(|source| source.switches.kind().descriptor().uses_line)
            }) {
                let line = (2 * usize::from(slot) + source) * len;
                self.lines[line..line + len].copy_from_slice(&old.lines[line..line + len]);
            }
        }
        (self.topology, self.content) = (topology, content);
    }

    /// The newest voice that has rendered and is not on its way out.
    pub fn newest(&self) -> Option<(usize, &Voice, &Modulators)> {
        let (slot, voice) =
            self.voices.with_slots().rfind(|(_, voice)| !voice.is_leaving() && !voice.is_new())?;
        Some((slot, voice, &self.modulators[slot]))
    }

    fn block_len(&self) -> usize {
        BLOCK * self.topology.factor
    }

    pub fn begin_block(&mut self, input: &[f32; BLOCK]) {
        self.voices.disturbed = true;
        self.grains.begin_block();
        if self.topology.sources.iter().flatten().any(|source| source.topology.pm_input) {
            let frames = &mut self.frames[..BLOCK * self.topology.factor];
            self.input_resampler.interpolate(&input.map(|sample| [sample; 2]), frames);
            self.input_resampler.flush();
            self.input.iter_mut().zip(frames).for_each(|(sample, frame)| *sample = frame[0]);
        }
    }

    /// Adds the block's samples from `start` on to `out`.
    pub fn play(
        &mut self,
        shared: &Shared,
        buffers: &mut Buffers,
        start: usize,
        out: &mut [Frame],
    ) {
        self.voices.drop_unheard();
        let pending = self.voices.rendered..self.voices.slots().len();
        if !pending.is_empty() || self.voices.disturbed {
            self.voices.seek(start);
            self.voices.catch_up();
            // A batch at a time, so that its rows are still in the cache for each step.
            let remix = std::mem::take(&mut self.voices.disturbed) || pending.start == 0;
            if remix {
                let len = self.block_len();
                self.mix[..2 * len].fill(0.0);
                self.amplify(0..pending.start);
            }
            self.furnish(self.voices.slots()[pending.clone()].iter().copied().fold(0, u8::max));
            let size = Batch::ROWS / self.topology.channels();
            for first in pending.clone().step_by(size) {
                let batch = first..pending.end.min(first + size);
                self.render(batch.clone(), shared, buffers);
                self.amplify(batch);
            }
            self.voices.rendered = pending.end;
        }

        let (factor, len) = (self.topology.factor, self.block_len());
        let mixed = self.mix[start * factor..len].iter().zip(&self.mix[len + start * factor..]);
        if factor == 1 {
            out.iter_mut()
                .zip(mixed)
                .for_each(|(out, (left, right))| *out = [out[0] + left, out[1] + right]);
        } else {
            let frames = &mut self.frames[..out.len() * factor];
            frames
                .iter_mut()
                .zip(mixed)
                .for_each(|(frame, (&left, &right))| *frame = [left, right]);
            self.decimator.decimate(frames, factor);
            out.iter_mut()
                .zip(frames)
                .for_each(|(out, frame)| *out = [out[0] + frame[0], out[1] + frame[1]]);
        }
    }

    fn row_start(&self, slot: u8) -> usize {
        (1 + usize::from(slot) * self.topology.channels()) * self.block_len()
    }

    fn render(&mut self, voices: std::ops::Range<usize>, shared: &Shared, buffers: &mut Buffers) {
        let (len, lines_len) = (self.block_len(), 2 * line_len(self.machine));
        let context = Context {
            machine: self.machine,
            factor: self.topology.factor,
            clocks: shared.clocks,
            channels: shared.channels,
            content: &self.content,
            input: &self.input[..len],
            expression_step: self.expression_step,
            sample_seconds: (f64::from(self.machine.rate) * self.topology.factor as f64).recip(),
            grains: &self.grains,
            warper: &self.warper,
        };
        // Each step is a long chain of small sums. Taken for all voices in turn, the chains overlap.
        let slots: ArrayVec<u8, { Batch::ROWS }> =
            self.voices.slots()[voices.clone()].iter().copied().collect();
        // No lanes are used, but the later instruction sets take fewer instructions for scalars too.
        kernel!(self.machine.isa, |_simd| {
            for &slot in &slots {
                self.voices.at(slot).advance(
                    &context,
                    shared,
                    &mut self.modulators[usize::from(slot)],
                );
            }
            for &slot in &slots {
                self.sources[usize::from(slot)].prefetch(&self.topology);
                self.voices.at(slot).route(
                    &context,
                    shared,
                    &mut self.modulators[usize::from(slot)],
                );
            }
            for &slot in &slots {
                let (modulators, filters) = (
                    &self.modulators[usize::from(slot)],
                    &mut self.filters.voices[usize::from(slot)],
                );
                self.voices.at(slot).aim(&context, &self.topology, shared, modulators, filters);
            }
        });
        for &slot in &slots {
            let patch = self.modulators[usize::from(slot)].patch(shared.matrix);
            self.voices.at(slot).prepare(
                &context,
                &self.topology,
                patch,
                &mut self.sources[usize::from(slot)],
            );
        }
        let mut batch = ArrayVec::<Member, { Batch::ROWS }>::new();
        for index in voices.clone() {
            let slot = self.voices.slots()[index];
            let (start, side) = (self.row_start(slot), batch.len() * Side::ROWS * len);
            batch.push(Member { slot: slot.into(), main: start, side: SIDE_START + side });
            // Reading tables has pushed the next voices out of the cache since the last block.
            if let Some(&next) = self.voices.slots().get(index + voices.len()) {
                prefetch(self.voices.at(next));
            }
            let (main_rows, side_rows) = self.rows.split_at_mut(SIDE_START);
            let memory = VoiceMemory {
                sources: &mut self.sources[usize::from(slot)],
                rows: [
                    &mut main_rows[start..][..len * self.topology.channels()],
                    &mut side_rows[side..][..Side::ROWS * len],
                ],
                lines: &mut self.lines[usize::from(slot) * lines_len..][..lines_len],
            };
            let patch = self.modulators[usize::from(slot)].patch(shared.matrix);
            self.voices.at(slot).render(&context, &self.topology, patch, buffers, memory);
        }
        self.filters.run(&self.topology, &batch, &mut self.rows);
    }

    fn amplify(&mut self, voices: std::ops::Range<usize>) {
        let len = self.block_len();
        for index in voices {
            let slot = self.voices.slots()[index];
            let rows = &self.rows[self.row_start(slot)..][..len * self.topology.channels()];
            let (left, right) = self.mix[..2 * len].split_at_mut(len);
            self.voices.at(slot).amplifier().add(
                self.machine.isa,
                [&rows[..len], &rows[rows.len() - len..]],
                [left, right],
            );
        }
    }

    pub fn end_block(&mut self, polyphonic: bool) {
        if self.is_silent() {
            return;
        }
        self.ringing = match (self.topology.factor, self.voices.is_empty()) {
            (1, _) => 0,
            (_, false) => Self::RING_OUT_BLOCKS,
            (_, true) => self.ringing - 1,
        };
        self.voices.end_block(polyphonic);
        if self.is_silent() {
            self.decimator = Resampler::default();
        } else if self.topology.factor > 1 {
            self.decimator.flush();
        }
    }
}
