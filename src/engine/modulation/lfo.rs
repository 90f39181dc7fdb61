//! One LFO as it runs, for a note or for all.

use crate::dsp::drawing::{self, Point};
use crate::dsp::lfo::{Shape, smooth_random};
use crate::dsp::lorenz::Lorenz;
use crate::dsp::math::{approach, floor, smoothstep};
use crate::dsp::{BLOCK, Machine};
use crate::parameter::VoicePatch;
use crate::patch::{Lfo, LfoMode, LfoPlay};
use crate::performance::Clocks;

#[derive(Clone, Copy)]
pub struct Runner {
    mode: LfoMode,
    shape: Shape,
    play: LfoPlay,
    pub is_shared: bool,
    /// Cycles gone by, and each second.
    cycles: f64,
    hz: f64,
    /// The cycle at whose end it stops.
    last_cycle: Option<i64>,
    phase: f32,
    rate: f32,
    /// In samples, both.
    delay: f32,
    fade: f32,
    /// How much of the way its value follows in a block.
    smoothing: f32,
    /// Before it is faded in.
    pub value: f32,
    chaos: Lorenz,
    seed: u64,
}

impl Default for Runner {
    fn default() -> Self {
        Self {
            mode: LfoMode::Shape,
            shape: Shape::Sine,
            play: LfoPlay::Loop,
            is_shared: false,
            cycles: 0.0,
            hz: 0.0,
            last_cycle: None,
            phase: 0.0,
            rate: 1.0,
            delay: 0.0,
            fade: 0.0,
            smoothing: 1.0,
            value: 0.0,
            chaos: Lorenz::default(),
            seed: 0,
        }
    }
}

impl Runner {
    pub fn new(seed: u64) -> Self {
        Self { chaos: Lorenz::new(seed), seed, ..Self::default() }
    }

    /// Takes the settings of LFO `copy`, for a note `octaves` above middle C.
    pub fn set(
        &mut self,
        copy: usize,
        patch: &VoicePatch,
        octaves: f32,
        clocks: &Clocks,
        machine: Machine,
    ) {
        let (id, switches) = (|parameter: Lfo| parameter.of(copy), patch.shared);
        self.mode = switches.choice(id(Lfo::Mode));
        self.shape = switches.choice(id(Lfo::Shape));
        self.play = switches.choice(id(Lfo::Play));
        self.is_shared = switches.is_on(id(Lfo::Shared)) && self.play == LfoPlay::Loop;
        let tracking = match patch.fraction(id(Lfo::KeyTracking)) {
            0.0 => 1.0,
            tracking => (tracking * octaves).exp2(),
        };
        let hz = clocks.hz(switches, id(Lfo::Rate), patch[id(Lfo::Rate)]);
        (self.hz, self.rate) = (hz * f64::from(tracking), machine.rate);
        self.phase = patch[id(Lfo::Phase)] * (1.0 / 360.0);
        [self.delay, self.fade] =
            [Lfo::Delay, Lfo::Fade].map(|time| machine.samples(patch[id(time)]));
        self.smoothing = match patch[id(Lfo::Smooth)] {
            0.0 => 1.0,
            ms => approach(BLOCK as f32, machine.samples(ms)),
        };
        if self.play == LfoPlay::Loop {
            self.last_cycle = None;
        }
    }

    /// Cycles from the start of its shape.
    #[inline(always)]
    pub fn position(&self) -> f64 {
        let position = self.cycles + f64::from(self.phase);
        self.last_cycle.map_or(position, |last| position.min((last + 1) as f64 - 1e-7))
    }

    /// Moves on by `samples`, at whose end its note is `age` samples old.
    #[inline(always)]
    pub fn advance(&mut self, samples: f32, age: f32, is_released: bool, points: &[Point]) {
        let ends =
            self.play == LfoPlay::Once || (self.play == LfoPlay::UntilRelease && is_released);
        if ends && self.last_cycle.is_none() {
            self.last_cycle = Some(floor(self.position()));
        }
        let running = (age - self.delay).clamp(0.0, samples);
        self.move_to(
            self.cycles + self.hz * f64::from(running / self.rate),
            samples == 0.0,
            points,
        );
    }

    /// Takes its value after `cycles`, `at_once` or smoothly.
    #[inline(always)]
    pub fn move_to(&mut self, cycles: f64, at_once: bool, points: &[Point]) {
        let before = self.position();
        self.cycles = cycles;
        let position = self.position();
        let value = match self.mode {
            LfoMode::Shape => self.shape.at(position, self.seed),
            LfoMode::Drawn => drawing::height(points, (position - floor(position) as f64) as f32),
            LfoMode::Random => smooth_random(position, self.seed),
            LfoMode::Chaos => self.chaos.advance((position - before) as f32),
        };
        let has_arrived = at_once || self.smoothing == 1.0 || (value - self.value).abs() < 1e-6;
        self.value =
            if has_arrived { value } else { self.value + (value - self.value) * self.smoothing };
    }

    #[inline(always)]
    pub fn copy_motion(&mut self, shared: &Self) {
        (self.cycles, self.value) = (shared.cycles, shared.value);
    }

    /// From 0 to 1, for a note that is `age` samples old.
    #[inline(always)]
    pub fn swell(&self, age: f32) -> f32 {
        match age - self.delay {
            ..0.0 => 0.0,
            age if age >= self.fade => 1.0,
            age => smoothstep(age / self.fade),
        }
    }
}
