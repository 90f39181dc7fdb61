//! A Karplus-Strong string (with the extensions of Jaffe and Smith 1983), plucked or bowed, and its body.

use std::f32::consts::{LN_10, TAU};

use realfft::num_complex::Complex32;

use super::block::Traits;
use super::interface::{Descriptor, Display, Generator, Material, Playhead, Setup};
use super::output::{Memory, Output, STAGGER};
use crate::content::{Content, Registers, SourceContent};
use crate::dsp::delay_line::lagrange;
use crate::dsp::math::{Memo, approach, flush, hz_to_pitch};
use crate::dsp::modal::Resonator;
use crate::dsp::ramp::Ramp;
use crate::dsp::waveguide::{Bow, Trip, Waveguide};
use crate::dsp::{BLOCK, random};
use crate::parameter::card::{Card, card};
use crate::parameter::choice::choice;
use crate::parameter::declare::group;
use crate::parameter::{Patch, SOURCES};

type Source<'a> = super::block::Source<'a, (Excitation, Body)>;

choice!(Excitation { Pluck = "pluck" "Pluck", Bow = "bow" "Bow" });
choice!(Body { Off = "off" "No body", Violin = "violin" "Violin", Bass = "bass" "Bass", User = "user" "Learnt" });

group!(Strings, 2 times |n| SOURCES[n], {
    Excite = choice("excite", "Excite", Excitation::Pluck, "Pluck the string once, or bow it while the key is held."),
    Damping = percent("damping", "Damping", 30.0, "How much sooner the string's high harmonics die.").named("String Damping"),
    Decay = log("decay", "Decay", [50.0, 30_000.0, 4000.0], Unit::Ms, "The time in which the string's fundamental falls by 60 dB.").named("String Decay"),
    Brightness = percent("brightness", "Bright", 70.0, "How hard the pick or the bow is.").named("String Brightness"),
    Pick = linear("pick", "Pick", [2.0, 50.0, 14.0], Unit::Percent, "Where the string is set going, from the bridge to the middle.").named("Pick Position"),
    BowNoise = percent("bow_noise", "Noise", 25.0, "The bow's mix, from a pure saw to pure noise.").named("Bow Noise"),
    Body = choice("body", "Body", Body::Off, "The resonances of an instrument's body: built in, or learnt from a recording.").growing(),
    BodyMix = percent("body_mix", "Body", 100.0, "How much of the string passes through the body.").named("Body Mix"),
});

fn controls(patch: &Patch, source: usize, _: &SourceContent) -> Vec<Card> {
    let id = |parameter: Strings| parameter.of(source);
    let bowed = patch.choice::<Excitation>(id(Strings::Excite)) == Excitation::Bow;
    let has_body = patch.choice::<Body>(id(Strings::Body)) != Body::Off;
    let mut excitation = [Strings::Excite, Strings::Brightness, Strings::Pick].map(id).to_vec();
    excitation.extend(bowed.then_some(id(Strings::BowNoise)));
    vec![
        ("Excitation", excitation),
        ("String", vec![id(Strings::Decay), id(Strings::Damping)]),
        card("Body", [(true, id(Strings::Body)), (has_body, id(Strings::BodyMix))]),
    ]
}

impl Body {
    pub fn registers(self, content: &Content) -> Option<&Registers> {
        match self {
            Self::Off => None,
            Self::Violin => Some(Content::built_in_body(0)),
            Self::Bass => Some(Content::built_in_body(1)),
            Self::User => Some(&content.learnt_body).filter(|registers| !registers.0.is_empty()),
        }
    }
}

/// The interpolator needs a loop of this many samples.
const SHORTEST_PERIOD: f32 = 3.0;
/// At full damping, a partial at 4 kHz loses this much more each second than the fundamental.
const FULL_DAMPING_DB: f32 = 1500.0;
/// The low-pass's strength when it lifts the most. That is enough for a loop of eight samples.
const MAX_LIFT: f32 = 0.04;
/// A bow also damps the string, which is why a bowed note speaks quickly.
const BOWED_DECAY_MS: f32 = 300.0;

/// The loop's settings for a pitch.
#[derive(Clone, Copy)]
struct Loop {
    delay: f32,
    /// The low-pass's pole.
    pole: f32,
    gain: f32,
    /// What is left of the fundamental after one trip.
    survival: f32,
}

impl Loop {
    /// Every part of the loop delays and weakens the fundamental, and all of that is allowed for.
    ///
    /// In a short loop the interpolator alone may take too much, and the low-pass then turns into a
    /// slight lift. It does so only at a `steady` pitch, as otherwise the two might not cancel.
    fn new(([period, decay_samples, damping, rate], steady): ([f32; 4], bool)) -> Self {
        let (omega, loss) = (TAU / period, 3.0 * LN_10 * period / decay_samples);
        // The low-pass has the power gain 1 / (1 + strength * |1 - z⁻¹|²).
        let turn = Complex32::cis(-omega);
        let wanted_db = FULL_DAMPING_DB * damping * damping * (period / rate);
        let wanted = 0.1 * LN_10 * wanted_db * (rate / (TAU * 4000.0)).powi(2);
        let low_pass_beside = |magnitude: f32| {
            let room = ((1.8 * loss).min(2.0) + 2.0 * magnitude.ln()).exp_m1();
            let least = if steady { -MAX_LIFT } else { 0.0 };
            let strength = wanted.min(room / (1.0 - turn).norm_sqr()).max(least);
            let pole = 2.0 * strength / (2.0 * strength + 1.0 + (4.0 * strength + 1.0).sqrt());
            (pole, (1.0 - pole) / (1.0 - pole * turn))
        };

        let (mut pole, mut low_pass) = low_pass_beside(1.0);
        let (mut delay, mut magnitude) = (period + low_pass.arg() / omega, 1.0);
        // The interpolator is as good as exact for all but the shortest loops.
        for _ in 0..if period < 64.0 { 5 } else { 0 } {
            let (taps, fraction) = ([turn.inv(), 1.0.into(), turn, turn * turn], delay.fract());
            let response = Complex32::new(
                lagrange(taps.map(|tap| tap.re), fraction),
                lagrange(taps.map(|tap| tap.im), fraction),
            );
            magnitude = response.norm_sqr().sqrt();
            (pole, low_pass) = low_pass_beside(magnitude);
            delay += period + (low_pass * response).arg() / omega - delay.trunc();
        }
        let survival = (-loss).exp();
        Self {
            delay: delay.max(2.0),
            pole,
            gain: (survival / (low_pass.norm() * magnitude)).min(0.999_99),
            survival,
        }
    }
}

#[derive(Clone)]
pub struct Wire {
    seed: u64,
    waveguide: Waveguide,
    /// Periods gone by: up to 1 for a pluck, and wrapping for a bow.
    phase: f32,
    /// In samples, in the last block.
    period: f32,
    tuning: Memo<([f32; 4], bool), Loop>,
    delay: Ramp,
    bow: Ramp,
    peak: f32,
    body_mix: Ramp,
    body: Resonator,
}

impl Generator for Wire {
    const DESCRIPTOR: Descriptor = Descriptor {
        id: "string",
        label: "String",
        material: Material::None,
        display: Display::String,
        bends_time: false,
        uses_line: true,
        controls,
        details: |_, _| Vec::new(),
    };

    type Switches = (Excitation, Body);

    fn configure(&Setup { patch, index, .. }: &Setup) -> (Self::Switches, Traits) {
        let switches =
            (patch.choice(Strings::Excite.of(index)), patch.choice(Strings::Body.of(index)));
        (switches, Traits { has_offset: true, ..Traits::default() })
    }

    fn new(source: &Source) -> Self {
        let (tuning, delay, bow, body_mix, body) = Default::default();
        Self {
            seed: source.seed(),
            waveguide: Waveguide::default(),
            phase: 0.0,
            period: 0.0,
            tuning,
            delay,
            bow,
            peak: 0.0,
            body_mix,
            body,
        }
    }

    fn playheads(&self, show: &mut dyn FnMut(Playhead)) {
        show(Playhead { position: 0.0, level: self.peak.min(1.0), pan: 0.0, zone: 0 });
    }

    fn render(&mut self, source: &Source, Memory { line, .. }: Memory, output: &mut Output) {
        let (block, machine) = (source.block, source.block.context.machine);
        let (line, _) = line.split_at_mut(line.len() - STAGGER);
        if self.waveguide.written == 0 {
            line.fill(0.0);
        }
        let mut period = (machine.rate / source.hz).max(SHORTEST_PERIOD);
        while period > (line.len() - 4) as f32 {
            period *= 0.5;
        }
        let (excitation, _) = *source.switches;
        let bowing = excitation == Excitation::Bow && !block.released;
        let decay_ms = if bowing {
            source[Strings::Decay].min(BOWED_DECAY_MS)
        } else {
            source[Strings::Decay]
        };
        let steady = std::mem::replace(&mut self.period, period) == period || block.first;
        let settings =
            [period, machine.samples(decay_ms), source.fraction(Strings::Damping), machine.rate];
        let tuned = self.tuning.get((settings, steady), Loop::new);

        let mut samples = [0.0; BLOCK];
        match excitation {
            Excitation::Pluck if self.phase < 1.0 => {
                self.pluck(source, period, &mut samples[block.start..])
            }
            Excitation::Bow if !self.bow.aim(f32::from(bowing), block.first).is_zero() => {
                self.bow(source, period, tuned.survival, &mut samples)
            }
            _ => {}
        }
        let delay = self.delay.aim(tuned.delay, block.first);
        let softness = approach(
            TAU * (source.hz + 150.0 * (7.0 * source.fraction(Strings::Brightness)).exp2()),
            machine.rate,
        );
        let trip = Trip { delay, gain: tuned.gain, pole: tuned.pole, softness };
        self.waveguide.run(block.isa(), trip, line, &mut samples, block.start);
        self.peak = samples
            .iter()
            .step_by(8)
            .fold(flush(0.98 * self.peak), |peak, sample| peak.max(sample.abs()));
        self.radiate(source, &samples, output);
    }
}

impl Wire {
    /// One period of the force on the bridge, a pulse as wide as the pick is far along, with
    /// noise that has the same notches. Neither has an offset.
    fn pluck(&mut self, source: &Source, period: f32, out: &mut [f32]) {
        const GRAINS: f32 = 256.0;
        let pick = source.fraction(Strings::Pick);
        let step = period.recip();
        let noise = 0.3 * source.fraction(Strings::Brightness);
        let grains = GRAINS.min(period).floor();
        let noise_at = |phase: f32| random::unit(self.seed, (phase.fract() * grains) as u64);
        for out in out {
            let covered = |until: f32| ((until - self.phase) / step).clamp(0.0, 1.0);
            let pulse = (covered(pick) - pick * covered(1.0)) / (1.0 - pick);
            *out = (1.0 - 0.5 * noise) * pulse
                + noise * covered(1.0) * (noise_at(self.phase) - noise_at(self.phase + pick));
            self.phase += step;
        }
    }

    /// A saw and noise, each as strong as it takes to hold the string near full scale.
    fn bow(&mut self, source: &Source, period: f32, survival: f32, out: &mut [f32; BLOCK]) {
        let (pick, step, noise) =
            (source.fraction(Strings::Pick), period.recip(), source.fraction(Strings::BowNoise));
        let saw_gain = (1.0 - noise) * (1.0 - survival) * 1.2;
        let noise_gain = noise
            * (1.0 - survival * survival).sqrt()
            * (source.block.context.machine.rate / 48_000.0).sqrt()
            * 2.0;
        let start = source.block.start;
        let phase = self.phase.fract() - start as f32 * step;
        let noise_index = (self.seed as u32)
            .wrapping_add(self.waveguide.written as u32)
            .wrapping_sub(start as u32);
        Bow { phase, step, place: pick, saw_gain, noise_gain, noise_index }.draw(
            source.block.isa(),
            self.bow,
            out,
        );
        out[..start].fill(0.0);
        self.phase = (phase + BLOCK as f32 * step).fract();
    }

    fn radiate(&mut self, source: &Source, string: &[f32; BLOCK], output: &mut Output) {
        let (block, isa) = (source.block, source.block.isa());
        let Some(bodies) = source.switches.1.registers(block.context.content) else {
            return output.add(isa, [string, string]);
        };
        if block.first {
            self.body
                .tune(bodies.nearest(hz_to_pitch(source.hz.into())), block.context.machine.rate);
        }
        let mut through_body = [0.0; BLOCK];
        self.body.process(isa, string, &mut through_body);
        let mix = self.body_mix.aim(source.fraction(Strings::BodyMix), block.first);
        for (wave, share) in [(string, mix.map(|mix| 1.0 - mix)), (&through_body, mix)] {
            Output {
                rows: output.rows,
                len: BLOCK,
                gains: output.gains.map(|gain| gain.times(share)),
            }
            .add(isa, [wave, wave]);
        }
    }
}
