//! One note: its pitch, its controls and its amplifier.

mod pool;

pub use pool::Pool;

use arrayvec::ArrayVec;

use super::filters::VoiceFilter;
use super::modulation::input::{self, Inputs};
use super::modulation::section::{self, Sections};
use super::modulation::{Matrix, Modulators, Playing, stages};
use super::sources::{Buffers, Sources};
use super::topology::Topology;
use super::tuning::key_pitch_with;
use crate::dsp::BLOCK;
use crate::dsp::envelope::Envelope;
use crate::dsp::lfo::smooth_random;
use crate::dsp::math::{Memo, balance, lerp, octaves_to_ratio, pitch_to_hz};
use crate::dsp::mix::Amplifier;
use crate::dsp::ramp::Ramp;
use crate::dsp::random;
use crate::generator::{Block, Context};
use crate::parameter::VoicePatch;
use crate::patch::{Id, Master, Modulator, Patch, Src, Sub};
use crate::performance::{Channels, Clocks, Expression, Expressions, Hits, Note};

/// Puts the peak of one full-velocity note near -18 dBFS.
pub const HEADROOM: f32 = 0.12;
/// How often a drifting pitch takes a new direction.
const DRIFT_HZ: f32 = 0.7;

/// The parts of the engine that voices read.
pub struct Shared<'a> {
    /// The smoothed patch, before modulation.
    pub base: &'a Patch,
    pub matrix: &'a Matrix,
    pub clocks: &'a Clocks,
    pub channels: &'a Channels,
}

#[derive(Clone, Default)]
pub struct Voice {
    pub note: Note,
    pub key_down: bool,
    /// Whether the sostenuto pedal holds it.
    pub caught: bool,
    /// Later notes have higher numbers.
    pub number: u64,
    pub hits: [Hits; 2],
    /// Samples since it began.
    age: f32,
    new: bool,
    /// Whether its ramps have no earlier value to start from.
    is_first_block: bool,
    /// What events have changed since the last block.
    changes: (Inputs, Sections),
    /// The sections that have moved in this block and in the two before. A contour takes that long
    /// to become level again.
    moved: [Sections; 3],
    release_velocity: f32,
    /// What a host adds to parameters for this note.
    offsets: ArrayVec<(Id, f32), 16>,
    /// The sample of this block that the amplifier's envelope and the fade stand at.
    at: usize,
    pub amp: Envelope,
    /// Whether its note has ended. The envelopes of a note without length hear of it later.
    pub released: bool,
    /// Whether the amplifier leaves its release to the sources, and whether one of them still sounds.
    leaves_dynamics: bool,
    rings_on: bool,
    dynamics: f32,
    /// The pitch that takes the place of its key's.
    retuned: Option<f32>,
    /// From 0 to 1, and its change per sample.
    fade: f32,
    fade_speed: f32,
    gains: [Ramp; 2],
    /// This note's own expression, and the smoothed sum of that and its channel's.
    pub own: Expressions,
    expressions: Expressions,
    /// The distance to the key's pitch when the glide began, and how much of the glide is left.
    glide: (f32, f32),
    key_pitch: Memo<(u8, [f32; 3]), Option<f32>>,
    source_hz: [Memo<f32, f32>; 2],
    /// On the MIDI scale, before each source's own tuning.
    pitch: f32,
    /// Of each source that is on, and of the sub oscillator.
    pub hz: [f32; 3],
    /// Whether every source has played to its end.
    spent: bool,
}

/// The bulky parts of a voice. They lie apart from it, so that starting a note or searching the
/// pool touches little memory.
pub struct VoiceMemory<'a> {
    pub sources: &'a mut Sources,
    /// A block of each channel, and its side rows.
    pub rows: [&'a mut [f32]; 2],
    /// A delay line for each source.
    pub lines: &'a mut [f32],
}

impl Voice {
    fn new(note: Note, number: u64, at: usize) -> Self {
        Self {
            note,
            key_down: true,
            number,
            new: true,
            is_first_block: true,
            at,
            fade: 1.0,
            ..Self::default()
        }
    }

    /// Whether it has yet to render its first block. Until then its memory holds an older note's.
    pub fn is_new(&self) -> bool {
        self.new
    }

    pub fn is_leaving(&self) -> bool {
        self.fade_speed < 0.0
    }

    /// Whether a legato line can go on in it: its key is down, or a pedal holds it and it still sounds.
    pub fn can_slide(&self) -> bool {
        !self.released && (self.key_down || !self.spent)
    }

    pub fn glide_offset(&self) -> f32 {
        self.glide.0 * self.glide.1
    }

    /// Carries on with another key, from `glide` semitones away.
    pub fn slide_to(&mut self, note: Note, glide: f32, own: Expressions) {
        (self.glide, self.own, self.key_down) = ((glide, 1.0), own, true);
        self.note_change(input::NOTE, section::PITCH | section::LFOS);
        self.note = Note { velocity: self.note.velocity, ..note };
    }

    pub fn set_lane(&mut self, lane: f32) {
        self.note.lane = lane;
        self.note_change(input::NOTE, 0);
    }

    pub fn retune(&mut self, pitch: Option<f32>) {
        if std::mem::replace(&mut self.retuned, pitch) != pitch {
            self.note_change(0, section::PITCH);
        }
    }

    /// Lets go of its key, at a `speed` from 0 to 1.
    pub fn lift(&mut self, speed: f32) {
        (self.key_down, self.release_velocity) = (false, speed);
        self.note_change(input::NOTE, 0);
    }

    pub fn set_offset(&mut self, target: Id, offset: f32) {
        self.offsets.retain(|known| known.0 != target);
        // One too many is ignored.
        let _ = self.offsets.try_push((target, offset));
        self.note_change(input::NOTE, 0);
    }

    fn note_change(&mut self, inputs: Inputs, sections: Sections) {
        self.changes = (self.changes.0 | inputs, self.changes.1 | sections);
    }

    /// Brings the envelope and the fade to sample `cursor` of this block.
    #[inline(always)]
    fn seek(&mut self, cursor: usize) {
        let samples = cursor.saturating_sub(self.at) as i32 as f32;
        self.amp.advance(samples);
        self.age += samples;
        self.fade = (self.fade + self.fade_speed * samples).clamp(0.0, 1.0);
        self.at = cursor;
    }

    fn leave(&mut self, speed: f32) {
        self.fade = if self.new { 0.0 } else { self.fade };
        self.fade_speed = -speed;
        self.key_down = false;
    }

    /// Follows its expression. Returns what that, the events and the knobs have changed.
    #[inline(always)]
    fn take_changes(&mut self, context: &Context, matrix: &Matrix) -> (Inputs, Sections) {
        let target = context.channels.shared(self.note.channel).with(&self.own);
        if target != self.expressions {
            let bends = target[Expression::Bend] != self.expressions[Expression::Bend];
            self.expressions
                .approach(&target, if self.new { 1.0 } else { context.expression_step });
            self.note_change(
                input::EXPRESSIONS,
                section::GAIN | if bends { section::PITCH } else { 0 },
            );
        }
        self.note_change(matrix.changed, matrix.sections);
        self.note_change(0, if self.glide.1 > 0.0 { section::PITCH } else { 0 });
        self.note_change(0, if self.is_first_block { section::ALL } else { 0 });
        std::mem::take(&mut self.changes)
    }

    #[inline(always)]
    fn playing<'a>(&'a self, context: &'a Context, shared: &'a Shared) -> Playing<'a> {
        Playing {
            context,
            matrix: shared.matrix,
            base: shared.base,
            note: &self.note,
            number: self.number,
            release_velocity: self.release_velocity,
            expressions: &self.expressions,
            offsets: &self.offsets,
            amp: &self.amp,
            age: self.age,
        }
    }

    /// A block's first step: moves the modulators to its end.
    #[inline(always)]
    pub fn advance(&mut self, context: &Context, shared: &Shared, modulators: &mut Modulators) {
        let (changed, sections) = self.take_changes(context, shared.matrix);
        if self.new {
            modulators.clear();
        }
        let samples = (BLOCK - self.at) as i32 as f32;
        self.changes =
            modulators.advance(samples, &self.playing(context, shared), changed, sections);
    }

    /// The second: takes them along the routes.
    #[inline(always)]
    pub fn route(&mut self, context: &Context, shared: &Shared, modulators: &mut Modulators) {
        self.changes.1 = modulators.route(&self.playing(context, shared), self.changes);
    }

    /// The third: aims the controls that have moved.
    #[inline(always)]
    pub fn aim(
        &mut self,
        context: &Context,
        topology: &Topology,
        shared: &Shared,
        modulators: &Modulators,
        filters: &mut [VoiceFilter; 2],
    ) {
        let (first, samples) = (self.is_first_block, (BLOCK - self.at) as i32 as f32);
        let (_, mut now) = std::mem::take(&mut self.changes);
        if self.new {
            filters[..1 + usize::from(topology.has_second_way())].fill(VoiceFilter::default());
        }
        if now & section::PITCH != 0 || topology.drifts {
            now |= section::PITCH | section::FILTER;
        }
        if topology.leaves_dynamics && (self.released || now & section::GAIN != 0) {
            now |= section::GAIN | section::MIX;
        }
        self.moved = [now, self.moved[0], self.moved[1]];
        let (moved, patch) = (self.moved_lately(), &modulators.patch(shared.matrix));
        if moved & section::envelope(0) != 0 {
            self.amp.set(stages(patch, 0, context.machine), first);
        }
        if moved & section::GAIN != 0 {
            self.aim_gains(patch, topology, samples, first);
        }
        if now & section::PITCH != 0 {
            self.pitch = self.pitch(patch, context, samples, first);
            for index in 0..2 {
                self.hz[index] = if topology.sources[index].is_some() {
                    self.hz_of(index, patch, context)
                } else {
                    0.0
                };
            }
            if topology.sub.is_some() {
                self.hz[2] = pitch_to_hz(self.pitch + 12.0 * patch[Sub::Octave]);
            }
        }
        for (copy, filter) in
            filters.iter_mut().enumerate().filter(|_| moved & section::FILTER != 0)
        {
            if let Some(model) = topology.filters[copy] {
                let envelope = modulators.values.signals[Modulator::Envelope(1).index()];
                filter.aim(patch, copy, model, [self.pitch, envelope], first);
            }
        }
    }

    #[inline(always)]
    fn moved_lately(&self) -> Sections {
        self.moved[0] | self.moved[1] | self.moved[2]
    }

    #[inline(always)]
    fn block<'a>(&'a self, context: &'a Context, patch: VoicePatch<'a>) -> Block<'a> {
        let moved = self.moved_lately();
        Block {
            context,
            patch,
            note: &self.note,
            hits: &self.hits,
            hz: self.hz,
            dynamics: self.dynamics,
            number: self.number,
            first: self.is_first_block,
            start: self.at,
            released: self.amp.is_released(),
            has_steady_settings: moved & section::GENERATORS == 0,
            has_steady_pitch: moved & section::PITCH == 0,
        }
    }

    /// The fourth: hands the controls to the sources.
    #[inline(always)]
    pub fn prepare(
        &mut self,
        context: &Context,
        topology: &Topology,
        patch: VoicePatch,
        sources: &mut Sources,
    ) {
        if std::mem::take(&mut self.new) {
            sources.clear();
        }
        sources.prepare(
            &self.block(context, patch),
            topology,
            self.moved_lately() & section::MIX != 0,
        );
    }

    /// The last: renders the sources into the memory's rows.
    #[inline(always)]
    pub fn render(
        &mut self,
        context: &Context,
        topology: &Topology,
        patch: VoicePatch,
        buffers: &mut Buffers,
        VoiceMemory { sources, rows, lines }: VoiceMemory,
    ) {
        sources.render(&self.block(context, patch), topology, buffers, rows, lines);
        self.is_first_block = false;
        self.spent = sources.is_spent(topology);
        self.rings_on = self.leaves_dynamics && sources.rings_on(topology);
    }

    fn aim_gains(&mut self, patch: &VoicePatch, topology: &Topology, samples: f32, first: bool) {
        let velocity =
            lerp(1.0, self.note.velocity * self.note.velocity, patch.fraction(Master::Velocity));
        self.leaves_dynamics = topology.leaves_dynamics;
        let (velocity, dynamics) = match self.leaves_dynamics {
            true => (1.0, velocity * self.amp.release_gain(samples)),
            false => (velocity, 1.0),
        };
        self.dynamics = dynamics;
        let gain = HEADROOM
            * velocity
            * self.expressions[Expression::Volume]
            * self.expressions[Expression::Swell];
        for (ramp, side) in self.gains.iter_mut().zip(balance(self.expressions[Expression::Pan])) {
            ramp.aim(gain * side, first);
        }
    }

    /// The pitch at the end of this block.
    #[inline(always)]
    fn pitch(&mut self, patch: &VoicePatch, context: &Context, samples: f32, first: bool) -> f32 {
        if first {
            self.key_pitch = Memo::default();
        }
        if self.glide.1 > 0.0 {
            self.glide.1 = (self.glide.1
                - samples / context.machine.samples(patch[Master::Glide]).max(1.0))
            .max(0.0);
        }
        let tuning =
            (self.note.key, [patch[Master::Tuning], patch[Master::A4], patch[Master::Clock]]);
        let key = (self.retuned)
            .or_else(|| {
                self.key_pitch.get(tuning, |(key, _)| {
                    key_pitch_with(
                        key,
                        patch.shared,
                        [patch[Master::A4], patch[Master::Clock]],
                        context.content,
                    )
                })
            })
            .unwrap_or(self.note.key.into());
        key + self.note.detune
            + self.glide_offset()
            + self.expressions[Expression::Bend]
            + patch[Master::Transpose]
            + patch.fraction(Master::Fine)
    }

    #[inline(always)]
    fn hz_of(&mut self, source: usize, patch: &VoicePatch, context: &Context) -> f32 {
        let drift = match patch.fraction(Src::Drift.of(source)) {
            0.0 => 0.0,
            reach => {
                let seed = random::hash(self.number, 7 + source as u64);
                let cycles =
                    DRIFT_HZ * self.age / context.machine.rate + random::unit(seed, u64::MAX);
                reach * smooth_random(cycles.into(), seed)
            }
        };
        if patch.shared.is_on(Src::Fixed.of(source)) {
            return patch[Src::Frequency.of(source)] * octaves_to_ratio(drift / 12.0);
        }
        let shift = 12.0 * patch[Src::Octave.of(source)]
            + patch[Src::Semi.of(source)]
            + patch.fraction(Src::Fine.of(source));
        self.source_hz[source]
            .get(self.pitch + shift + drift, |pitch| pitch_to_hz(pitch).clamp(0.01, 200_000.0))
    }

    /// The amplifier for this block. It is right from the sample that the voice stands at.
    #[inline(always)]
    pub fn amplifier(&self) -> Amplifier {
        let at = self.at as i32 as f32;
        let fade = Ramp {
            from: self.fade - self.fade_speed * at,
            to: self.fade + self.fade_speed * (BLOCK as f32 - at),
        };
        let envelope = if self.leaves_dynamics {
            self.amp.segment_without_release(at)
        } else {
            self.amp.segment(at)
        };
        Amplifier { envelope, fade, gains: self.gains }
    }
}
