//! The phaser: a swept chain of first-order all-passes, mixed with the dry sound.

use std::f32::consts::{PI, TAU};

use realfft::num_complex::Complex32;

use super::interface::{Context, Display, Effect, Panel, Reading, TAIL_DECAY};
use crate::dsp::contour::Contour;
use crate::dsp::lfo::Shape;
use crate::dsp::math::{approach, flush, lerp};
use crate::dsp::ramp::Ramp;
use crate::dsp::{BLOCK, Frame, Machine};
use crate::parameter::card::when;
use crate::parameter::choices::Division;
use crate::parameter::declare::group;
use crate::parameter::{Id, Patch};

group!(Phaser, once ("phaser_", "Phaser"), {
    On = switch("on", "On", false, "Sweeps notches through the sound."),
    Stages = integer("stages", "Stages", [2, MAX_STAGES as i32, 4], "Every two all-passes make a notch."),
    Frequency = log("freq", "Freq", [50.0, 10_000.0, 800.0], Unit::Hz, "The middle of the sweep.").named("Frequency"),
    Depth = percent("depth", "Depth", 50.0, "The width of the sweep, up to three octaves each way."),
    Rate = log("rate", "Rate", [0.01, 20.0, 0.4], Unit::Hz, "The speed of the sweep.").clock(),
    Sync = choice("sync", "Sync", Division::Free, "Ties the sweep to the tempo."),
    Feedback = linear("feedback", "Feedback", [-95.0, 95.0, 30.0], Unit::Percent, "Raises peaks between the notches."),
    Spread = linear("spread", "Spread", [0.0, 180.0, 90.0], Unit::Degrees, "How far the right side's sweep is ahead of the left's."),
    Mix = percent("mix", "Mix", 50.0, "From dry to only the all-passes. The notches are deepest at 50 %."),
});

const MAX_STAGES: usize = 12;
const OCTAVES: f32 = 3.0;
/// Rounds a jump of the sweep, as when the song's position jumps.
const GLIDE_MS: f32 = 4.0;
const MS_PER_STAGE: f32 = 15.0;

/// The frequency that each all-pass turns by 90°, with the sweep from -1 to 1.
pub fn corner_hz(patch: &Patch, sweep: f32) -> f32 {
    patch[Phaser::Frequency] * (OCTAVES * patch.fraction(Phaser::Depth) * sweep).exp2()
}

fn coefficient(corner_hz: f32, rate: f32) -> f32 {
    let slope = (PI * (corner_hz / rate).min(0.45)).tan();
    (slope - 1.0) / (slope + 1.0)
}

/// The gain as a function of frequency in Hz, at one place of the sweep.
pub fn response(patch: &Patch, sweep: f32, rate: f32) -> impl Fn(f32) -> f32 + use<> {
    let (a, stages) = (coefficient(corner_hz(patch, sweep), rate), patch.count(Phaser::Stages));
    let [feedback, mix] = [Phaser::Feedback, Phaser::Mix].map(|it| patch.fraction(it));
    move |hz| {
        let delay = Complex32::cis(-TAU * hz / rate);
        let chain = ((a + delay) / (1.0 + a * delay)).powu(stages as u32);
        (1.0 - mix + mix * chain / (1.0 - feedback * delay * chain)).norm()
    }
}

#[derive(Default)]
pub struct Processor {
    sweeps: [f32; 2],
    coefficients: [Contour; 2],
    /// The stage that is listened to. It passes those between when their number changes.
    tap: Ramp,
    feedback: Contour,
    mix: Contour,
    states: [Frame; MAX_STAGES],
    last: Frame,
}

impl Effect for Processor {
    fn unit() -> Option<&'static str> {
        Some("phaser")
    }

    fn panel(patch: &Patch) -> Option<Panel> {
        use Phaser::*;
        let free = patch.choice::<Division>(Sync) == Division::Free;
        let knobs = [Stages, Frequency, Depth, Rate, Feedback, Spread, Mix];
        Some(Panel {
            title: "Phaser",
            power: Some(On.into()),
            mode: Some(Sync.into()),
            cards: vec![("", when(knobs.map(|it| (free || it != Rate, Id::from(it)))))],
            display: Display::Notches,
        })
    }

    fn new(_: Machine) -> Self {
        Self::default()
    }

    fn is_wanted(patch: &Patch) -> bool {
        patch.is_on(Phaser::On)
    }

    fn set_controls(&mut self, &Context { patch, clocks, machine, .. }: &Context, first: bool) {
        if first {
            *self = Self::default();
        }
        let glide = if first { 1.0 } else { approach(BLOCK as f32, machine.samples(GLIDE_MS)) };
        for (side, lead) in [0.0, patch[Phaser::Spread] / 360.0].into_iter().enumerate() {
            let sweep = Shape::Sine.at(clocks.cycles(Phaser::Rate.into()) + f64::from(lead), 0);
            self.sweeps[side] = lerp(self.sweeps[side], sweep, glide);
            let corner = corner_hz(patch, self.sweeps[side]);
            self.coefficients[side].aim(coefficient(corner, machine.rate), first);
        }
        self.tap.slew(patch[Phaser::Stages], BLOCK as f32 / machine.samples(MS_PER_STAGE), first);
        self.feedback.aim(patch.fraction(Phaser::Feedback), first);
        self.mix.aim(patch.fraction(Phaser::Mix), first);
        let (used, unused) =
            self.states.split_at_mut(self.tap.from.max(self.tap.to).ceil() as usize);
        used.iter_mut().chain([&mut self.last]).for_each(|state| *state = state.map(flush));
        unused.fill([0.0; 2]);
    }

    fn process(&mut self, start: usize, frames: &mut [Frame]) {
        for (index, frame) in (start..).zip(frames) {
            // As a lattice, each stage keeps the power however fast it is swept.
            let a = self.coefficients.map(|it| it.sample(index).clamp(-0.999_999, 0.999_999));
            let b = a.map(|a| ((1.0 - a) * (1.0 + a)).sqrt());
            let (feedback, tap) = (self.feedback.sample(index), self.tap.sample(index));
            let mut signal = [0, 1].map(|side| frame[side] + feedback * self.last[side]);
            let (mut before, stages) = (signal, 1 + (tap - 1e-4) as usize);
            for state in self.states.iter_mut().take(stages) {
                before = signal;
                signal = [0, 1].map(|side| a[side] * before[side] + b[side] * state[side]);
                *state = [0, 1].map(|side| b[side] * before[side] - a[side] * state[side]);
            }
            self.last = [0, 1].map(|side| lerp(signal[side], before[side], stages as f32 - tap));
            *frame = [0, 1].map(|side| lerp(frame[side], self.last[side], self.mix.sample(index)));
        }
    }

    fn tail(&Context { patch, machine, .. }: &Context) -> f32 {
        let lag = machine.rate / (TAU * corner_hz(patch, -1.0).min(0.05 * machine.rate));
        let rounds = 1.0 - TAIL_DECAY / patch.fraction(Phaser::Feedback).abs().ln();
        lag * (TAIL_DECAY + 2.0 * patch[Phaser::Stages] * rounds)
    }

    /// Each side's place in the sweep.
    fn reading(&self) -> Reading {
        [self.sweeps[0], self.sweeps[1], 0.0]
    }
}
