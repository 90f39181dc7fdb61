//! New sounds by chance, within bounds that keep them playable.

use super::{Info, Sound};
use crate::dsp::random::Random;
use crate::patch::*;
use crate::wavetable::bank::{Origin, TABLES};

struct Dice {
    random: Random,
    patch: Patch,
}

impl Dice {
    fn chance(&mut self, of: f32) -> bool {
        self.random.unit() < of
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[(self.random.unit() * options.len() as f32) as usize]
    }

    /// Anywhere between two values, evenly along the knob.
    fn between(&mut self, id: impl Into<Id>, low: f64, high: f64) {
        let id = id.into();
        let [low, high] = [low, high].map(|value| id.spec().position(value));
        self.patch.set_position(id, low + (high - low) * self.random.unit());
    }

    fn one_of(&mut self, id: impl Into<Id>, choices: &[&str]) {
        let choice = self.pick(choices);
        self.patch.select(id, choice);
    }

    fn maybe(&mut self, switch: impl Into<Id>, chance: f32) -> bool {
        let on = self.chance(chance);
        self.patch.set(switch, on.into());
        on
    }

    fn source(&mut self, source: usize, wide: bool) {
        let built_in =
            TABLES.iter().filter(|table| !matches!(table.origin, Origin::User | Origin::Drawn(_)));
        self.one_of(Osc::Table.of(source), &built_in.map(|table| table.id).collect::<Vec<_>>());
        self.between(Osc::Position.of(source), 10.0, 100.0);
        if self.chance(0.35) {
            self.patch.select(Osc::Mode.of(source), "swept");
            self.between(Osc::ScanRate.of(source), 0.08, 2.0);
            self.between(Osc::ScanDepth.of(source), 20.0, 80.0);
        }
        if wide {
            self.between(Osc::Unison.of(source), 3.0, 7.0);
            self.between(Osc::Detune.of(source), 6.0, 22.0);
        } else if self.chance(0.3) {
            self.one_of(Src::Shaper.of(source), &["sync", "fold", "drive", "pwm"]);
            self.between(Src::Shape.of(source), 15.0, 55.0);
        }
    }
}

impl Sound {
    /// A pluck, a lead or a pad, chosen by `seed`.
    pub(crate) fn random(seed: u64) -> Self {
        let mut dice = Dice { random: Random::new(seed), patch: Patch::default() };
        // The ranges of attack, decay, sustain and release.
        let (category, envelope) = dice.pick(&[
            ("Pluck", [(0.5, 3.0), (400.0, 1800.0), (0.0, 10.0), (150.0, 700.0)]),
            ("Lead", [(2.0, 30.0), (300.0, 900.0), (65.0, 100.0), (60.0, 250.0)]),
            ("Pad", [(150.0, 900.0), (800.0, 3000.0), (70.0, 100.0), (600.0, 2500.0)]),
        ]);
        for (stage, (low, high)) in Env::ADSR.iter().zip(envelope) {
            dice.between(stage.of(0), low, high);
            dice.between(stage.of(1), low, high.min(70.0).max(0.6 * high).max(low));
        }
        dice.source(0, category == "Pad");
        if dice.maybe(Src::On.of(1), 0.6) {
            dice.source(1, false);
            dice.one_of(Src::Semi.of(1), &["-12", "0", "0", "7", "12", "19"]);
            dice.between(Src::Fine.of(1), -7.0, 7.0);
            dice.between(Src::Level.of(1), 25.0, 65.0);
        }
        if dice.maybe(Filter::On, 0.8) {
            dice.one_of(Filter::Type, &["lp12", "lp24", "ladder"]);
            dice.between(Filter::Cutoff, 600.0, 3500.0);
            dice.between(Filter::Resonance, 0.0, 45.0);
            dice.between(Filter::Envelope, 0.0, 36.0);
            dice.between(Filter::KeyTracking, 30.0, 100.0);
            dice.patch.connect(Modulator::Wheel, Filter::Cutoff.into(), 25.0);
        }
        let sweep = dice.pick(&[-45.0, -25.0, 25.0]);
        dice.patch.connect(Modulator::Envelope(1), Osc::Position.of(0), sweep);
        dice.patch.connect(Modulator::Macro(0), Osc::Position.of(0), -70.0);
        dice.maybe(Flanger::On, 0.3);
        dice.patch.select(Flanger::Mode, "chorus");
        dice.maybe(Delay::On, 0.35);
        dice.between(Delay::Mix, 8.0, 20.0);
        dice.maybe(Reverb::On, 0.7);
        dice.between(Reverb::Mix, 8.0, 22.0);
        let mut sound = Self { patch: dice.patch, ..Self::default() };
        let macros = std::array::from_fn(|index| if index == 0 { "Wave" } else { "" }.into());
        sound.assets.info = Info {
            name: format!("Random {}", seed % 10_000),
            category: category.into(),
            macros,
            ..Info::default()
        };
        sound
    }

    /// Whether it belongs to a further modulator that no slot uses.
    fn is_spare(&self, id: Id) -> bool {
        let further =
            |(copy, kind): (usize, fn(u8) -> Modulator)| (copy > 2).then(|| kind(copy as u8));
        let envelope = Env::find(id).and_then(|(copy, _)| further((copy, Modulator::Envelope)));
        let lfo = Lfo::find(id).and_then(|(copy, _)| further((copy, Modulator::Lfo)));
        let owner = envelope.or(lfo).or(Follower::find(id).map(|_| Modulator::Input));
        owner.is_some_and(|modulator| !self.patch.uses(modulator))
    }

    /// Nudges the continuous parameters that shape the tone. Pitch and level stay, and so does
    /// whatever is off.
    pub(crate) fn mutate(&mut self, seed: u64) {
        const REACH: f32 = 0.08;
        let mut random = Random::new(seed);
        let kept = |source: usize| {
            let tuning = [Src::Semi, Src::Fine, Src::Frequency, Src::Pan].map(|it| it.of(source));
            let marks = [Sampler::Start, Sampler::End, Sampler::LoopStart, Sampler::LoopEnd];
            tuning.into_iter().chain(marks.map(|it| it.of(source)))
        };
        let is_kept = |id: Id| {
            ["Master", "Limiter"].contains(&id.spec().group.as_str())
                || (0..Src::COPIES).flat_map(kept).any(|kept| kept == id)
        };
        for id in HOST_ORDER.iter().copied().filter(|&id| id.spec().is_continuous() && !is_kept(id))
        {
            let (position, nudge) = (self.patch.position(id), REACH * random.bipolar());
            // An amount that moves pitch is very sensitive, so amounts change in proportion.
            let scale = if id.spec().min < 0.0 {
                (2.0 * position - 1.0).abs().min(0.5) * 2.0
            } else {
                f32::from(self.patch[id] != 0.0)
            };
            if !self.is_spare(id) {
                self.patch.set_position(id, position + nudge * scale);
            }
        }
    }
}
