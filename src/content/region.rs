//! An SFZ region: when it plays, and how controllers, key and velocity shape it.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use crate::dsp::math::{db_to_gain, lerp};
use crate::dsp::random;

/// SFZ numbers these after the MIDI controllers. All run from 0 to 1 but the bipolar one.
pub const VELOCITY: u16 = 131;
pub const KEY: u16 = 133;
pub const RANDOM: u16 = 135;
const BIPOLAR_RANDOM: u16 = 136;
const ALTERNATE: u16 = 137;
/// The built-in curve from -1 to 1.
pub const BIPOLAR_CURVE: u8 = 1;

/// What controllers can move, each in its opcode's unit. A cutoff moves in cents.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    Volume,
    Amplitude,
    Pan,
    Width,
    Tune,
    Offset,
    Delay,
    VelocityTracking,
    EnvelopeDelay,
    EnvelopeStart,
    Attack,
    Hold,
    Decay,
    Sustain,
    Release,
    Cutoff,
    Resonance,
    Cutoff2,
    Resonance2,
}

#[derive(Clone, Copy, Debug)]
pub struct Amounts([f32; Amount::Resonance2 as usize + 1]);

impl Default for Amounts {
    fn default() -> Self {
        use Amount::*;
        let mut amounts = Self([0.0; _]);
        [Amplitude, Width, VelocityTracking, Sustain]
            .into_iter()
            .for_each(|full| amounts[full] = 100.0);
        amounts
    }
}

impl Index<Amount> for Amounts {
    type Output = f32;

    fn index(&self, amount: Amount) -> &f32 {
        &self.0[amount as usize]
    }
}

impl IndexMut<Amount> for Amounts {
    fn index_mut(&mut self, amount: Amount) -> &mut f32 {
        &mut self.0[amount as usize]
    }
}

/// It adds to its amount, but multiplies the amplitude.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    pub amount: Amount,
    pub controller: u16,
    pub depth: f32,
    pub curve: u8,
}

#[derive(Clone, Copy, Debug)]
pub struct Crossfade {
    pub controller: u16,
    /// From 0 to 127.
    pub range: [f32; 2],
    pub is_out: bool,
    pub keeps_power: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Trigger {
    #[default]
    Attack,
    /// A note played while no other key is down.
    First,
    Legato,
    /// The end of a note, which a pedal puts off.
    Release,
    KeyUp,
}

impl Trigger {
    pub fn is_at_end(self) -> bool {
        matches!(self, Self::Release | Self::KeyUp)
    }
}

/// All must hold for a region to play.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    /// A controller lies in this range, from 0 to 127.
    Controller(u16, [f32; 2]),
    /// The note's random number lies from the first up to the second.
    Chance([f32; 2]),
    /// Its turn in a round robin, counted from 0.
    Turn {
        place: u32,
        length: u32,
    },
    Channel([u8; 2]),
    /// The key switch last pressed is one of these.
    Switch([u8; 2]),
    KeyDown(u8),
    KeyUp(u8),
    PreviousKey(u8),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Response {
    LowPass,
    HighPass,
    BandPass,
    Notch,
}

#[derive(Clone, Copy, Debug)]
pub struct RegionFilter {
    pub response: Response,
    pub is_one_pole: bool,
    pub hz: f32,
}

/// Which regions stop which.
#[derive(Clone, Copy, Debug, Default)]
pub struct Choking {
    pub group: i64,
    pub off_by: Option<i64>,
    /// How long it takes to stop. `None` is its own release.
    pub seconds: Option<f32>,
    /// How many notes of its group may sound at once, and how many of those on one key.
    pub polyphony: Option<u16>,
    pub key_polyphony: Option<u16>,
}

/// A value for each of 128 steps.
pub type Curve = [f32; 128];

#[derive(Clone, Debug, Default)]
pub struct Region {
    pub trigger: Trigger,
    pub conditions: Vec<Condition>,
    pub amounts: Amounts,
    pub routes: Vec<Route>,
    pub crossfades: Vec<Crossfade>,
    /// Without one, the gain is the square of the velocity.
    pub velocity_curve: Option<Box<Curve>>,
    /// Semitones from one key to the next.
    pub key_tracking: f32,
    /// The sample after the last that plays.
    pub end: Option<usize>,
    pub is_reversed: bool,
    /// Whether it plays to its end whatever the key does.
    pub is_one_shot: bool,
    /// Whether it leaves its loop when the note ends.
    pub plays_on: bool,
    pub loop_fade_seconds: f32,
    /// How much a release sample loses for each second that its note was held.
    pub decay_db_per_second: f32,
    pub filters: [Option<RegionFilter>; 2],
    pub choking: Choking,
}

/// What all regions of an instrument share.
#[derive(Clone, Debug, Default)]
pub struct Controls {
    /// Where controllers stand until they are moved, from 0 to 1.
    pub defaults: BTreeMap<u16, f32>,
    pub curves: BTreeMap<u8, Curve>,
    pub default_switch: Option<u8>,
}

fn look_up(curve: &Curve, value: f32) -> f32 {
    let place = 127.0 * value.clamp(0.0, 1.0);
    lerp(curve[place as usize], curve[(place as usize + 1).min(127)], place.fract())
}

impl Controls {
    fn bend(&self, curve: u8, value: f32) -> f32 {
        match (self.curves.get(&curve), curve) {
            (Some(curve), _) => look_up(curve, value),
            (_, BIPOLAR_CURVE) => 2.0 * value - 1.0,
            (_, 2) => 1.0 - value,
            (_, 3) => 1.0 - 2.0 * value,
            (_, 4) => value * value,
            (_, 5) => value.abs().sqrt(),
            (_, 6) => (1.0 - value).sqrt(),
            _ => value,
        }
    }
}

/// All that one note's regions can read.
#[derive(Clone, Copy)]
pub struct Readings<'a> {
    pub controls: &'a Controls,
    /// The controllers that have been moved.
    pub moved: &'a [Option<f32>; 128],
    pub key: u8,
    pub velocity: f32,
    /// Counts the notes.
    pub number: u64,
}

/// Where a controller stands unless the file says otherwise.
fn usual(controller: u16) -> f32 {
    match controller {
        7 => 100.0 / 127.0,
        10 => 0.5,
        11 => 1.0,
        _ => 0.0,
    }
}

impl Readings<'_> {
    /// `draw` tells one use of a random controller from another.
    pub fn get(&self, controller: u16, draw: u64) -> f32 {
        let chance = || random::unit(random::hash(RANDOM.into(), self.number), draw);
        match controller {
            ..128 => {
                self.moved[usize::from(controller)].unwrap_or_else(|| self.at_rest(controller))
            }
            VELOCITY => self.velocity,
            KEY => f32::from(self.key) / 127.0,
            RANDOM => chance(),
            BIPOLAR_RANDOM => 2.0 * chance() - 1.0,
            ALTERNATE => (self.number % 2) as f32,
            _ => self.at_rest(controller),
        }
    }

    fn at_rest(&self, controller: u16) -> f32 {
        self.controls.defaults.get(&controller).copied().unwrap_or(usual(controller))
    }

    /// The voice itself follows volume, pan and expression, so routes from those to level and pan stand still.
    fn for_route(&self, route: &Route, draw: u64) -> f32 {
        let is_level = matches!(route.amount, Amount::Volume | Amount::Amplitude);
        match route.controller {
            7 if is_level => Some(self.at_rest(7)).filter(|&level| level > 0.0).unwrap_or(usual(7)),
            10 if route.amount == Amount::Pan => self.at_rest(10),
            11 if is_level => usual(11),
            other => self.get(other, draw),
        }
    }
}

impl Crossfade {
    fn gain(&self, value: f32) -> f32 {
        let [low, high] = self.range;
        let gain = match self.is_out {
            false if value >= high - 1e-3 => 1.0,
            true if value <= low + 1e-3 => 1.0,
            false => (value - low) / (high - low).max(1e-3),
            true => (high - value) / (high - low).max(1e-3),
        };
        if self.keeps_power { gain.max(0.0).sqrt() } else { gain.max(0.0) }
    }
}

impl Region {
    /// `zone` is its place in the instrument, so that layers draw different random numbers.
    pub fn amounts(&self, readings: &Readings, zone: u16) -> Amounts {
        let mut amounts = self.amounts;
        for (draw, route) in (u64::from(zone) << 16..).zip(&self.routes) {
            let value = readings.controls.bend(route.curve, readings.for_route(route, draw + 1));
            match route.amount {
                Amount::Amplitude => amounts[route.amount] *= 0.01 * route.depth * value,
                _ => amounts[route.amount] += route.depth * value,
            }
        }
        amounts
    }

    /// Its gain but for the velocity curve and the envelope.
    pub fn gain(&self, amounts: &Amounts, readings: &Readings) -> f32 {
        let fade = |fade: &Crossfade| fade.gain(127.0 * readings.get(fade.controller, 0));
        let gain = db_to_gain(amounts[Amount::Volume].min(144.0))
            * (0.01 * amounts[Amount::Amplitude])
            * self.crossfades.iter().map(fade).product::<f32>();
        if gain.is_nan() { 0.0 } else { gain.clamp(-256.0, 256.0) }
    }

    pub fn velocity_gain(&self, amounts: &Amounts, velocity: f32) -> f32 {
        let curve = self.velocity_curve.as_ref();
        let lack = 1.0 - curve.map_or(velocity * velocity, |curve| look_up(curve, velocity));
        let tracking = (0.01 * amounts[Amount::VelocityTracking]).clamp(-1.0, 1.0);
        if tracking < 0.0 { -tracking * lack } else { 1.0 - tracking * lack }
    }

    /// The most that an amount can come to.
    pub fn most(&self, amount: Amount) -> f32 {
        let routes = self.routes.iter().filter(|route| route.amount == amount);
        self.amounts[amount] + routes.map(|route| route.depth.abs()).sum::<f32>()
    }

    /// The first sample that it plays of `len`, and the one after the last. A reversed region
    /// counts both from the end of its file.
    pub fn span(&self, offset: usize, len: usize) -> [usize; 2] {
        let end = self.end.map_or(len, |end| end.min(len));
        if self.is_reversed { [len - end, len - offset.min(end)] } else { [offset.min(end), end] }
    }

    pub fn is_panned(&self) -> bool {
        self.amounts[Amount::Pan] != 0.0
            || self.routes.iter().any(|route| route.amount == Amount::Pan)
    }

    /// Whether it ignores the end of its note, and so must not loop.
    pub fn plays_to_its_end(&self) -> bool {
        self.is_one_shot || self.trigger.is_at_end()
    }
}
