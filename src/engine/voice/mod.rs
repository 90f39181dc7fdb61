//! One note: its pitch, its controls and its amplifier.

mod pool;

pub use pool::Pool;

use super::modulation::{Inputs, Matrix, Modulators, adsr};
use super::sources::{Buffers, Sources};
use super::topology::Topology;
use super::tuning::key_pitch;
use crate::dsp::envelope::Envelope;
use crate::dsp::lane_filter::{Controls, Memory};
use crate::dsp::math::{Memo, balance, lerp, pitch_to_hz};
use crate::dsp::mix::Amplifier;
use crate::dsp::ramp::Ramp;
use crate::dsp::{BLOCK, random};
use crate::generator::{Block, Context};
use crate::patch::{Filter, Master, Modulator, Patch, Src};
use crate::performance::{Channels, Clocks, Expression, Expressions, Hits, Note};

/// Puts the peak of one full-velocity note near -18 dBFS.
pub const HEADROOM: f32 = 0.12;
/// The ladder's input gain at full drive, in octaves.
const MAX_DRIVE_LOG2: f32 = 5.0;

/// The parts of the engine that voices read.
pub struct Shared<'a> {
    /// The smoothed patch, before modulation.
    pub base: &'a Patch,
    pub matrix: &'a Matrix,
    pub clocks: &'a Clocks,
    pub channels: &'a Channels,
    /// Whether `base` is as it was in the last block.
    pub still: bool,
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
    unsettled: bool,
    /// Whether its controls stood still in the last block.
    unmoved: bool,
    /// The sample of this block that the amplifier's envelope and the fade stand at.
    at: usize,
    pub amp: Envelope,
    /// Whether its note has ended. The envelopes of a note without length hear of it later.
    pub released: bool,
    /// Whether the amplifier leaves its release to the sources, and whether one of them still sounds.
    leaves_dynamics: bool,
    rings_on: bool,
    dynamics: f32,
    /// The pitch that takes the place of its key's, and whether that has just changed.
    retuned: Option<f32>,
    is_retuned: bool,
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
    cutoff_scale: Memo<f32, f32>,
    drive: Memo<f32, f32>,
    pub filter: Controls,
    pub filter_memory: [Memory; 2],
    pub modulators: Modulators,
    /// On the MIDI scale, before each source's own tuning.
    pitch: f32,
    /// Of each source that is on.
    pub hz: [f32; 2],
    /// Whether every source has played to its end.
    spent: bool,
}

/// The bulky parts of a voice. They lie apart from it, so that starting a note or searching the
/// pool touches little memory.
pub struct VoiceMemory<'a> {
    pub sources: &'a mut Sources,
    /// A block of each channel.
    pub rows: &'a mut [f32],
    /// A delay line for each source.
    pub lines: &'a mut [f32],
}

impl Voice {
    fn new(note: Note, number: u64, at: usize) -> Self {
        let modulators = Modulators::new(&note, random::hash(0, number));
        Self {
            note,
            key_down: true,
            number,
            new: true,
            unsettled: true,
            at,
            fade: 1.0,
            modulators,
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
        self.modulators.follow_key(note.key);
        self.note = Note { velocity: self.note.velocity, ..note };
    }

    pub fn retune(&mut self, pitch: Option<f32>) {
        self.is_retuned |= std::mem::replace(&mut self.retuned, pitch) != pitch;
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

    fn release_envelopes(&mut self) {
        self.amp.release();
        self.modulators.envelopes.iter_mut().for_each(Envelope::release);
    }

    /// Updates the controls and renders the sources into the memory's rows.
    #[inline(always)]
    pub fn render(
        &mut self,
        context: &Context,
        topology: &Topology,
        shared: &Shared,
        live: &mut Patch,
        buffers: &mut Buffers,
        VoiceMemory { sources, rows, lines }: VoiceMemory,
    ) {
        let first = std::mem::take(&mut self.unsettled);
        let samples = (BLOCK - self.at) as i32 as f32;
        let target = shared.channels.shared(self.note.channel).with(&self.own);
        // One that is fading out need not wake up for the little time that it has left.
        let unmoved = !std::mem::take(&mut self.is_retuned)
            && (shared.still || (self.unmoved && self.is_leaving()))
            && !first
            && target == self.expressions
            && self.glide.1 == 0.0
            && !(topology.leaves_dynamics && self.released)
            && self.modulators.leave_patch_alone(shared.matrix);
        // Most of the time nothing moves, and most of the work of the controls can be saved.
        let still = std::mem::replace(&mut self.unmoved, unmoved) && unmoved;
        if !still {
            self.expressions
                .approach(&target, if self.new { 1.0 } else { context.expression_step });
        }
        let inputs = Inputs {
            matrix: shared.matrix,
            clocks: shared.clocks,
            base: shared.base,
            expressions: &self.expressions,
            amp: &self.amp,
            machine: context.machine,
        };
        if still {
            self.modulators.pass_time(samples, &inputs);
        } else {
            if std::mem::take(&mut self.new) {
                sources.clear();
                self.modulators.advance(0.0, &inputs, live);
            }
            self.modulators.advance(samples, &inputs, live);
            self.follow(live, context, topology, samples, first);
        }
        if topology.filter.is_some() && !(still && live[Filter::Envelope] == 0.0) {
            self.aim_filter(live, context.sample_seconds as f32, first);
        }
        let block = Block {
            context,
            patch: live,
            note: &self.note,
            hits: &self.hits,
            dynamics: self.dynamics,
            number: self.number,
            first,
            start: self.at,
            released: self.amp.is_released(),
            still,
        };
        sources.render(&block, topology, self.hz, buffers, rows, lines);
        self.spent = sources.is_spent(topology);
        self.rings_on = self.leaves_dynamics && sources.rings_on(topology);
        self.modulators.withdraw(shared.base, live);
    }

    /// Aims the amplifier and the pitch at what `patch` asks for.
    fn follow(
        &mut self,
        patch: &Patch,
        context: &Context,
        topology: &Topology,
        samples: f32,
        first: bool,
    ) {
        self.amp.set(adsr(patch, 0, context.machine), first);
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
        self.pitch = self.pitch(patch, context, samples, first);
        for index in 0..2 {
            self.hz[index] =
                if topology.sources[index].is_some() { self.hz_of(index, patch) } else { 0.0 };
        }
    }

    /// The pitch at the end of this block.
    #[inline(always)]
    fn pitch(&mut self, patch: &Patch, context: &Context, samples: f32, first: bool) -> f32 {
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
                self.key_pitch.get(tuning, |(key, _)| key_pitch(key, patch, context.content))
            })
            .unwrap_or(self.note.key.into());
        key + self.note.detune
            + self.glide_offset()
            + self.expressions[Expression::Bend]
            + patch[Master::Transpose]
            + patch.fraction(Master::Fine)
    }

    #[inline(always)]
    fn hz_of(&mut self, source: usize, patch: &Patch) -> f32 {
        if patch.is_on(Src::Fixed.of(source)) {
            return patch[Src::Frequency.of(source)];
        }
        let shift = 12.0 * patch[Src::Octave.of(source)]
            + patch[Src::Semi.of(source)]
            + patch.fraction(Src::Fine.of(source));
        self.source_hz[source]
            .get(self.pitch + shift, |pitch| pitch_to_hz(pitch).clamp(0.01, 200_000.0))
    }

    #[inline(always)]
    fn aim_filter(&mut self, patch: &Patch, sample_seconds: f32, first: bool) {
        let envelope = self.modulators.values[Modulator::Envelope2 as usize];
        let semitones = (self.pitch - 60.0) * patch.fraction(Filter::KeyTracking)
            + envelope * patch[Filter::Envelope];
        let scale = self.cutoff_scale.get(semitones, |semitones| (semitones * (1.0 / 12.0)).exp2());
        self.filter
            .cutoff
            .aim((patch[Filter::Cutoff] * scale).clamp(10.0, 22_000.0) * sample_seconds, first);
        self.filter.resonance.aim(patch.fraction(Filter::Resonance), first);
        self.filter.drive.aim(
            self.drive.get(patch.fraction(Filter::Drive), |drive| (MAX_DRIVE_LOG2 * drive).exp2()),
            first,
        );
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
            self.amp.curve_without_release(at)
        } else {
            self.amp.curve(at)
        };
        Amplifier { envelope, fade, gains: self.gains }
    }
}
