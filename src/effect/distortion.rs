//! Distortion. It runs at about 384 kHz, and each sample there is the curve's mean between two
//! inputs, by its antiderivative (Parker, Zavalishin and Le Bivic 2016).

use std::f32::consts::TAU;

use super::interface::{Context, Display, Effect, Panel, TAIL_DECAY};
use crate::dsp::contour::Contour;
use crate::dsp::halfband::Resampler;
use crate::dsp::math::{Memo, approach, flush, lerp, smoothstep};
use crate::dsp::ramp::Ramp;
use crate::dsp::simd::*;
use crate::dsp::{BLOCK, Frame, Machine};
use crate::parameter::choice::choice;
use crate::parameter::declare::group;
use crate::parameter::{Id, Patch};

choice!(Mode {
    Soft = "soft" "Soft", Hard = "hard" "Hard", Asymmetric = "asymmetric" "Asymmetric", Fold = "fold" "Fold",
    Bits = "bits" "Bits", Rate = "rate" "Rate",
});

group!(Distortion, once ("distortion_", "Distortion"), {
    On = switch("on", "On", false, "Distorts the sum of the voices."),
    Mode = choice("mode", "Mode", Mode::Soft, "Saturates, clips, saturates one side sooner, folds, shortens the words, or lowers the sample rate.").growing(),
    Drive = percent("drive", "Drive", 30.0, "Up to 30 dB of gain, down to 4 bits, or down to 375 Hz."),
    Tone = log("tone", "Tone", [200.0, 20_000.0, 20_000.0], Unit::Hz, "The distorted sound loses what lies above this frequency."),
    Compensate = percent("compensate", "Level", 100.0, "At 100 % one note stays as loud whatever the drive.").named("Level Compensation"),
    Mix = percent("mix", "Mix", 100.0, "From dry to only the distorted sound."),
});

/// The level at which the curves bend without drive, and the peak of one note.
pub const CEILING: f32 = 0.25;
const NOTE: f32 = 0.12;
/// How far off its middle the asymmetric curve is worked, and the slope there.
const BIAS: f64 = 0.75;
const BIASED_SLOPE: f64 = 0.512;
const MAX_FACTOR: usize = 8;
const OFFSET_HZ: f32 = 5.0;
const MODE_FADE_MS: f32 = 20.0;

/// The rate at which the `rate` mode takes samples.
pub fn hold_hz(drive: f32) -> f32 {
    24_000.0 * (-6.0 * drive).exp2()
}

#[inline(always)]
fn soft(x: f64) -> f64 {
    x / (1.0 + x * x).sqrt()
}

#[inline(always)]
fn soft_mean<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> f32x8<S> {
    (a + b) / (a.mul_add(a, 1.0).sqrt() + b.mul_add(b, 1.0).sqrt())
}

/// The distance from the nearest multiple of `period`.
#[inline(always)]
fn wrap<S: Simd>(x: f32x8<S>, period: f32) -> f32x8<S> {
    (x * period.recip()).round_ties_even().mul_add(-period, x)
}

impl Mode {
    /// What the input is multiplied by before the curve, and what the result is then multiplied by.
    fn gains(self, drive: f32) -> [f32; 2] {
        match self {
            Self::Bits => [(11.0 - 8.0 * drive).exp2(), (8.0 * drive - 11.0).exp2()],
            Self::Rate => [1.0; 2],
            _ => [(5.0 * drive).exp2() / CEILING, CEILING],
        }
    }

    fn curve(self, x: f64) -> f64 {
        match self {
            Self::Soft => soft(x),
            Self::Hard => x.clamp(-1.0, 1.0),
            Self::Asymmetric => (soft(x + BIAS) - soft(BIAS)) * BIASED_SLOPE.recip(),
            Self::Fold => 1.0 - ((x + 1.0).rem_euclid(4.0) - 2.0).abs(),
            Self::Bits => x.round(),
            Self::Rate => x,
        }
    }

    /// The curve's mean from `a` to `b`, in forms that lose little to rounding.
    #[inline(always)]
    fn mean<S: Simd>(self, a: f32x8<S>, b: f32x8<S>) -> f32x8<S> {
        let (middle, span) = ((a + b) * 0.5, b - a);
        let (area, at_middle) = match self {
            Self::Soft => return soft_mean(a, b),
            Self::Asymmetric => {
                let biased = soft_mean(a + BIAS as f32, b + BIAS as f32);
                return (biased - soft(BIAS) as f32) * BIASED_SLOPE.recip() as f32;
            }
            Self::Hard => {
                let (from, to) = (a.max(-1.0).min(1.0), b.max(-1.0).min(1.0));
                (
                    (to - from) * (to + from) * 0.5 + (to * (b - to) - from * (a - from)),
                    middle.max(-1.0).min(1.0),
                )
            }
            Self::Fold => {
                let (from, to) = (wrap(a - 1.0, 4.0), wrap(b - 1.0, 4.0));
                (
                    (to - from) - (to * to.abs() - from * from.abs()) * 0.5,
                    -wrap(middle - 1.0, 4.0).abs() + 1.0,
                )
            }
            Self::Bits | Self::Rate => {
                let (from, to) = (wrap(a, 1.0), wrap(b, 1.0));
                (middle * span - (to - from) * (to + from) * 0.5, middle.round_ties_even())
            }
        };
        span.abs().simd_gt(1.0 / 256.0).select(area / span, at_middle)
    }

    /// The output for a steady input, before compensation.
    pub fn transfer(self, drive: f32) -> impl Fn(f32) -> f32 {
        let [before, after] = self.gains(drive);
        move |x| after * self.curve((before * x).into()) as f32
    }

    /// How much louder it makes a sine at the level of one note.
    fn loudness(self, drive: f32) -> f32 {
        const POINTS: usize = 32;
        if matches!(self, Self::Bits | Self::Rate) {
            return 1.0;
        }
        let transfer = self.transfer(drive);
        let wave: [f32; POINTS] = std::array::from_fn(|point| {
            let quarters = (2 * point + 1) as f32 / POINTS as f32 - 1.0;
            transfer(NOTE * crate::dsp::lfo::quarter_sine(quarters))
        });
        let mean = wave.iter().sum::<f32>() / POINTS as f32;
        (2.0 * wave.iter().map(|y| (y - mean).powi(2)).sum::<f32>() / POINTS as f32).sqrt() / NOTE
    }
}

/// One mode at the high rate.
#[derive(Clone, Copy)]
struct Stage {
    mode: Mode,
    gains: [Contour; 2],
    known: Memo<[f32; 2], [f32; 2]>,
    /// The last input, and the held one.
    last: [Frame; 2],
    /// How much of a hold has gone by, and how much goes by in a sample.
    held: (f64, f64),
}

impl Stage {
    fn new(mode: Mode) -> Self {
        let (gains, known, last, held) = Default::default();
        Self { mode, gains, known, last, held }
    }

    fn set_controls(&mut self, patch: &Patch, rate: f32, first: bool) {
        let (mode, drive) = (self.mode, patch.fraction(Distortion::Drive));
        let settings = [drive, patch.fraction(Distortion::Compensate)];
        let gains = self.known.get(settings, |[drive, compensation]| {
            let [before, after] = mode.gains(drive);
            [before, after * mode.loudness(drive).powf(-compensation)]
        });
        (0..2).for_each(|index| _ = self.gains[index].aim(gains[index], first));
        self.held.1 = (hold_hz(drive) / rate).min(1.0).into();
    }

    fn process(&mut self, isa: Isa, start: usize, factor: usize, frames: &mut [Frame]) {
        if self.mode == Mode::Rate {
            return self.hold(frames);
        }
        // The frame before, then these, as far as fills a vector.
        let (samples, mut rows) =
            (frames.as_flattened_mut(), [[0.0; 2 * BLOCK * MAX_FACTOR + 2 * LANES]; 2]);
        let ([line, out], len, per_frame) =
            (&mut rows, samples.len(), 1.0 / (BLOCK * factor) as f32);
        line[..2].copy_from_slice(&self.last[0]);
        line[2..2 + len].copy_from_slice(samples);
        let (mode, [before, after]) = (self.mode, self.gains.map(Contour::polynomial));
        kernel!(isa, |simd| {
            let frame_numbers = load(simd, &[1.0, 1.0, 2.0, 2.0, 3.0, 3.0, 4.0, 4.0]);
            let time = |at: usize| (frame_numbers + (start * factor + at / 2) as f32) * per_frame;
            for at in (0..len).step_by(LANES) {
                let samples = &mut line[2 + at..][..LANES];
                (f32x8::from_slice(simd, samples) * polynomial(time(at), before))
                    .store_slice(samples);
            }
            for at in (0..len).step_by(LANES) {
                let (a, b) = (
                    f32x8::from_slice(simd, &line[at..][..LANES]),
                    f32x8::from_slice(simd, &line[at + 2..][..LANES]),
                );
                (mode.mean(a, b) * polynomial(time(at), after))
                    .store_slice(&mut out[at..][..LANES]);
            }
        });
        self.last[0] = [line[len], line[len + 1]];
        samples.copy_from_slice(&out[..len]);
    }

    /// A hold may end between two samples, which then share the step.
    fn hold(&mut self, frames: &mut [Frame]) {
        for frame in frames {
            self.held.0 += self.held.1;
            let since = (self.held.0 >= 1.0).then(|| (self.held.0 - 1.0) / self.held.1);
            self.held.0 -= f64::from(since.is_some());
            let [last, held] = self.last;
            let caught =
                since.map(|since| [0, 1].map(|side| lerp(frame[side], last[side], since as f32)));
            self.last = [*frame, caught.unwrap_or(held)];
            *frame = [0, 1]
                .map(|side| lerp(held[side], self.last[1][side], since.unwrap_or(0.0) as f32));
        }
    }
}

pub struct Processor {
    isa: Isa,
    factor: usize,
    /// The present mode and the one before, and how far the present one has faded in.
    stages: [Stage; 2],
    fade: Ramp,
    /// The dry sound goes up and down too, so that it stays in phase with the wet.
    up: Resampler,
    down: [Resampler; 2],
    last_dry: Frame,
    tone: Ramp,
    offset_step: f32,
    filtered: Frame,
    offset: Frame,
    mix: Contour,
}

impl Effect for Processor {
    fn unit() -> Option<&'static str> {
        Some("distortion")
    }

    fn panel(_: &Patch) -> Option<Panel> {
        Some(Panel {
            title: "Distortion",
            power: Some(Distortion::On.into()),
            mode: Some(Distortion::Mode.into()),
            cards: vec![("", Distortion::ALL[2..].iter().copied().map(Id::from).collect())],
            display: Display::Transfer,
        })
    }

    fn new(machine: Machine) -> Self {
        let (up, down, last_dry, tone, filtered, offset, mix) = Default::default();
        Self {
            isa: machine.isa,
            factor: ((350_000.0 / machine.rate).ceil() as usize)
                .next_power_of_two()
                .min(MAX_FACTOR),
            stages: [Stage::new(Mode::Soft); 2],
            fade: Ramp::UNITY,
            up,
            down,
            last_dry,
            tone,
            offset_step: approach(TAU * OFFSET_HZ, machine.rate),
            filtered,
            offset,
            mix,
        }
    }

    fn is_wanted(patch: &Patch) -> bool {
        patch.is_on(Distortion::On)
    }

    fn set_controls(&mut self, &Context { patch, machine, .. }: &Context, first: bool) {
        let mode = patch.choice(Distortion::Mode);
        if first {
            *self = Self::new(machine);
        }
        let is_new = first || (mode != self.stages[0].mode && self.fade.to == 1.0);
        if is_new {
            (self.stages, self.fade) = ([Stage::new(mode), self.stages[0]], Ramp::flat(0.0));
        }
        self.fade.slew(1.0, BLOCK as f32 / machine.samples(MODE_FADE_MS), first);
        let rate = machine.rate * self.factor as f32;
        self.stages[0].set_controls(patch, rate, is_new);
        if self.fade != Ramp::UNITY {
            self.stages[1].set_controls(patch, rate, false);
        }
        self.tone.aim(approach(TAU * patch[Distortion::Tone], machine.rate), first);
        self.mix.aim(patch.fraction(Distortion::Mix), first);
        self.down.iter_mut().chain([&mut self.up]).for_each(Resampler::flush);
    }

    fn process(&mut self, start: usize, frames: &mut [Frame]) {
        let (factor, mut rows) = (self.factor, [[Frame::default(); BLOCK * MAX_FACTOR]; 3]);
        let [dry, wet, old] = rows.each_mut().map(|row| &mut row[..frames.len() * factor]);
        self.up.interpolate(frames, dry);
        wet.copy_from_slice(dry);
        self.stages[0].process(self.isa, start, factor, wet);
        if self.fade != Ramp::UNITY {
            old.copy_from_slice(dry);
            self.stages[1].process(self.isa, start, factor, old);
            for (index, (new, old)) in (start * factor + 1..).zip(wet.iter_mut().zip(old)) {
                let fade = smoothstep(self.fade.at(index as f32 / (BLOCK * factor) as f32));
                *new = [0, 1].map(|side| lerp(old[side], new[side], fade));
            }
        }
        // A mean between two samples is half a sample late.
        for frame in dry.iter_mut() {
            let last = std::mem::replace(&mut self.last_dry, *frame);
            *frame = [0, 1].map(|side| 0.5 * (frame[side] + last[side]));
        }
        self.down[0].decimate(dry, factor);
        self.down[1].decimate(wet, factor);
        for (at, frame) in frames.iter_mut().enumerate() {
            let (tone, mix) = (self.tone.sample(start + at), self.mix.sample(start + at));
            for side in 0..2 {
                let (filtered, offset) = (&mut self.filtered[side], &mut self.offset[side]);
                *filtered = flush(lerp(*filtered, wet[at][side], tone));
                *offset = flush(lerp(*offset, *filtered, self.offset_step));
                frame[side] = lerp(dry[at][side], *filtered - *offset, mix);
            }
        }
    }

    fn tail(context: &Context) -> f32 {
        TAIL_DECAY * context.machine.rate / (TAU * OFFSET_HZ)
    }
}
