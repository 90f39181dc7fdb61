//! A feed-forward compressor of one band or three. Both sides get the same gain.

use super::interface::{Context, Display, Effect, Panel, Reading, TAIL_DECAY};
use crate::dsp::contour::Contour;
use crate::dsp::crossover::{Crossover, Design};
use crate::dsp::math::{db_to_gain, flush, gain_to_db, lerp, smoothstep};
use crate::dsp::ramp::Ramp;
use crate::dsp::{BLOCK, Frame, Machine};
use crate::parameter::card::when;
use crate::parameter::choice::choice;
use crate::parameter::declare::group;
use crate::parameter::{Id, Patch};

choice!(Bands { One = "single" "1 band", Three = "multiband" "3 bands" });

group!(Compressor, once ("compressor_", "Compressor"), {
    On = switch("on", "On", false, "Evens out the level."),
    Mode = choice("mode", "Mode", Bands::One, "The whole sound at once, or three bands, each also raised from below.").growing(),
    Sidechain = switch("sidechain", "Side-chain", false, "Listens to the side-chain input instead of the sound itself."),
    Threshold = linear("threshold", "Thresh", [-60.0, 0.0, -24.0], Unit::Db, "The peak level above which the sound is turned down.").named("Threshold"),
    Ratio = log("ratio", "Ratio", [1.0, 20.0, 4.0], Unit::None, "How many dB above the threshold go in for each that comes out."),
    Knee = linear("knee", "Knee", [0.0, 24.0, 6.0], Unit::Db, "The width of the bend at the threshold."),
    Attack = log("attack", "Attack", [0.1, 200.0, 10.0], Unit::Ms, "The time constant with which the gain falls."),
    Release = log("release", "Release", [5.0, 2000.0, 120.0], Unit::Ms, "The time constant with which the gain rises."),
    MakeUp = linear("makeup", "Make-up", [-12.0, 36.0, 0.0], Unit::Db, "Raises the compressed sound.").named("Make-Up"),
    Mix = percent("mix", "Mix", 100.0, "From dry to only the compressed sound."),
    Upward = percent("upward", "Upward", 50.0, "How much of the ratio also raises a band that is below the threshold, by up to 24 dB."),
    Low = log("low", "Low", [40.0, 1000.0, 150.0], Unit::Hz, "The crossover between the low and the middle band.").named("Low Crossover"),
    High = log("high", "High", [1000.0, 12_000.0, 2500.0], Unit::Hz, "The crossover between the middle and the high band.").named("High Crossover"),
});

/// A peak counts for one to two of these, so that a steady tone from 50 Hz up is not distorted.
const HOLD_MS: f32 = 10.0;
const MAX_LIFT_DB: f32 = 24.0;
/// Nothing under this level is raised, so that tails end.
const SILENCE_DB: f32 = -100.0;
const MODE_FADE_MS: f32 = 20.0;

/// The gain that a steady level gets (Giannoulis, Massberg and Reiss 2012).
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Curve {
    threshold: f32,
    slope: f32,
    knee: f32,
    upward: f32,
}

impl Curve {
    pub fn new(patch: &Patch, bands: Bands) -> Self {
        Self {
            threshold: patch[Compressor::Threshold],
            slope: 1.0 - patch[Compressor::Ratio].recip(),
            knee: patch[Compressor::Knee].max(1e-3),
            upward: if bands == Bands::Three { patch.fraction(Compressor::Upward) } else { 0.0 },
        }
    }

    pub fn gain_db(&self, level_db: f32) -> f32 {
        let beyond = |db: f32| {
            let within = (db + 0.5 * self.knee).clamp(0.0, self.knee);
            self.slope * (0.5 * within * within / self.knee + (db - 0.5 * self.knee).max(0.0))
        };
        let most = (0.5 * (level_db - SILENCE_DB)).clamp(0.0, MAX_LIFT_DB);
        (self.upward * beyond(self.threshold - level_db)).min(most)
            - beyond(level_db - self.threshold)
    }
}

#[derive(Clone, Copy, Default)]
struct Band {
    curve: Curve,
    /// Of the present hold and of the one before.
    peaks: [f32; 2],
    hold_left: u32,
    /// The peak that `goal_db` was worked out for.
    known: Option<f32>,
    goal_db: f32,
    gain_db: f32,
}

impl Band {
    fn set_curve(&mut self, curve: Curve) {
        self.gain_db = flush(self.gain_db);
        if std::mem::replace(&mut self.curve, curve) != curve {
            self.known = None;
        }
    }

    /// Adds `sound` to `out`, compressed as its `key` demands and faded by its `share`.
    fn add(
        &mut self,
        controls: &Controls,
        start: usize,
        [key, sound]: [&[Frame]; 2],
        share: Ramp,
        out: &mut [Frame],
    ) {
        for (index, ((key, sound), out)) in (start..).zip(key.iter().zip(sound).zip(out)) {
            if self.hold_left == 0 {
                (self.hold_left, self.peaks) = (controls.hold, [0.0, self.peaks[0]]);
            }
            self.hold_left -= 1;
            self.peaks[0] = self.peaks[0].max(key[0].abs().max(key[1].abs()));
            let peak = self.peaks[0].max(self.peaks[1]);
            if self.known.replace(peak) != Some(peak) {
                self.goal_db = self.curve.gain_db(gain_to_db(peak));
            }
            let step = controls.speeds[usize::from(self.goal_db >= self.gain_db)];
            self.gain_db = lerp(self.gain_db, self.goal_db, step);
            if !share.is_zero() {
                let gain = db_to_gain(self.gain_db + controls.make_up_db.sample(index));
                let gain =
                    lerp(1.0, gain, controls.mix.sample(index)) * smoothstep(share.sample(index));
                *out = [out[0] + sound[0] * gain, out[1] + sound[1] * gain];
            }
        }
    }
}

/// What all bands share.
#[derive(Clone, Copy, Default)]
struct Controls {
    /// The steps of the attack and of the release.
    speeds: [f32; 2],
    /// In samples.
    hold: u32,
    make_up_db: Contour,
    mix: Contour,
}

#[derive(Default)]
pub struct Processor {
    whole: Band,
    bands: [Band; 3],
    /// For the sound, and for the side-chain.
    crossovers: [Crossover; 2],
    /// At both ends of the block.
    designs: [Design; 2],
    /// From 0 for one band to 1 for three.
    split: Ramp,
    key: Option<[f32; BLOCK]>,
    controls: Controls,
}

impl Processor {
    fn split(&mut self, crossover: usize, start: usize, frames: &[Frame]) -> [[Frame; BLOCK]; 3] {
        let ([from, to], mut parts) = (&self.designs, [[Frame::default(); BLOCK]; 3]);
        let (is_moving, mut design, mut state) = (from != to, *to, self.crossovers[crossover]);
        for (at, &frame) in frames.iter().enumerate().take(BLOCK) {
            if is_moving {
                design = from.toward(to, (start + at + 1) as f32 / BLOCK as f32);
            }
            [parts[0][at], parts[1][at], parts[2][at]] = state.split(&design, frame);
        }
        self.crossovers[crossover] = state;
        parts
    }
}

impl Effect for Processor {
    fn unit() -> Option<&'static str> {
        Some("compressor")
    }

    fn panel(patch: &Patch) -> Option<Panel> {
        use Compressor::*;
        let is_split = patch.choice::<Bands>(Mode) == Bands::Three;
        let always = [Threshold, Ratio, Knee, Attack, Release, MakeUp, Mix, Sidechain];
        Some(Panel {
            title: "Compressor",
            power: Some(On.into()),
            mode: Some(Mode.into()),
            cards: vec![
                ("", always.map(Id::from).into()),
                ("", when([Upward, Low, High].map(|it| (is_split, it.into())))),
            ],
            display: Display::Dynamics,
        })
    }

    fn new(_: Machine) -> Self {
        Self::default()
    }

    fn is_wanted(patch: &Patch) -> bool {
        patch.is_on(Compressor::On)
    }

    fn hears_input(patch: &Patch) -> bool {
        patch.is_on(Compressor::Sidechain)
    }

    fn set_controls(&mut self, &Context { patch, machine, input, .. }: &Context, first: bool) {
        if first {
            *self = Self::default();
        }
        let is_split = patch.choice::<Bands>(Compressor::Mode) == Bands::Three;
        self.split.slew(is_split.into(), BLOCK as f32 / machine.samples(MODE_FADE_MS), first);
        if self.split.is_zero() {
            (self.bands, self.crossovers) = Default::default();
        }
        let design =
            Design::new([Compressor::Low, Compressor::High].map(|it| patch[it] / machine.rate));
        self.designs = [if first { design } else { self.designs[1] }, design];
        self.crossovers.iter_mut().for_each(Crossover::flush);
        self.whole.set_curve(Curve::new(patch, Bands::One));
        self.bands.iter_mut().for_each(|band| band.set_curve(Curve::new(patch, Bands::Three)));
        self.key = Self::hears_input(patch).then_some(*input);
        self.controls.hold = machine.samples(HOLD_MS) as u32;
        self.controls.speeds = [Compressor::Attack, Compressor::Release]
            .map(|it| -(-machine.samples(patch[it]).recip()).exp_m1());
        self.controls.make_up_db.aim(patch[Compressor::MakeUp], first);
        self.controls.mix.aim(patch.fraction(Compressor::Mix), first);
    }

    fn process(&mut self, start: usize, frames: &mut [Frame]) {
        let (keys, mut out) =
            (self.key.map(|key| key.map(|sample| [sample; 2])), [Frame::default(); BLOCK]);
        let (len, keys) =
            (frames.len(), keys.as_ref().map(|keys| &keys[start..start + frames.len()]));
        let (controls, split) = (self.controls, self.split);
        self.whole.add(
            &controls,
            start,
            [keys.unwrap_or(frames), frames],
            split.map(|it| 1.0 - it),
            &mut out,
        );
        if !split.is_zero() {
            let parts = self.split(0, start, frames);
            let keys = keys.map(|keys| self.split(1, start, keys));
            for (index, band) in self.bands.iter_mut().enumerate() {
                let key = &keys.as_ref().unwrap_or(&parts)[index][..len];
                band.add(&controls, start, [key, &parts[index][..len]], split, &mut out);
            }
        }
        frames.copy_from_slice(&out[..len]);
    }

    fn tail(&Context { patch, machine, .. }: &Context) -> f32 {
        match patch.choice(Compressor::Mode) {
            Bands::One => 0.0,
            Bands::Three => 0.5 * TAIL_DECAY * machine.rate / patch[Compressor::Low],
        }
    }

    /// Each band's gain in dB, before make-up.
    fn reading(&self) -> Reading {
        self.bands.map(|band| lerp(self.whole.gain_db, band.gain_db, self.split.to))
    }
}
