//! One zone being played: its pitch, gain, pan, filters and envelope.

use std::f32::consts::{FRAC_PI_4, SQRT_2};

use super::envelope::Envelope;
use super::filter::Filter;
use super::head::{Entry, Head};
use super::parameters::Source;
use crate::content::{Amount, Amounts, Region, Trigger, Zone};
use crate::dsp::BLOCK;
use crate::dsp::math::{db_to_gain, lerp};
use crate::dsp::ramp::Ramp;
use crate::generator::output::{Output, Scratch};
use crate::parameter::Master;

/// The time in which one zone takes over from another.
const CROSSFADE_MS: f32 = 8.0;

/// How far a playback has come, in seconds: through its recording, and through its envelope.
#[derive(Clone, Copy)]
pub struct Progress {
    recorded: f64,
    age: f64,
}

/// What a region's controllers come to. It is worked out again only when one has moved.
#[derive(Clone, Copy)]
struct Shaping {
    revision: (u32, u8),
    gains: [f32; 2],
    velocity_gain: f32,
    /// How much of each channel goes to the other, and how much stays.
    width: (f32, f32),
    cents: f32,
    release_seconds: f32,
}

#[derive(Clone)]
pub struct Playback {
    pub zone: u16,
    head: Head,
    predecessor: Option<Progress>,
    /// For how long its note had sounded when it began.
    held_seconds: f32,
    /// Since it began.
    age: f64,
    /// Its share in a crossfade between zones.
    presence: f32,
    is_leaving: bool,
    is_over: bool,
    gains: [Ramp; 2],
    shaping: Option<Shaping>,
    /// The region's gains, as they follow its controllers smoothly.
    smoothed: [f32; 2],
    envelope: Option<Envelope>,
    filters: [Filter; 2],
}

impl Playback {
    pub fn new(zone: u16, held_seconds: f32, predecessor: Option<Progress>) -> Self {
        Self {
            zone,
            head: Head::default(),
            predecessor,
            held_seconds,
            age: 0.0,
            presence: f32::from(predecessor.is_none()),
            is_leaving: false,
            is_over: false,
            gains: Default::default(),
            shaping: None,
            smoothed: [1.0; 2],
            envelope: None,
            filters: Default::default(),
        }
    }

    /// From 0 to 1 across the sample, unless it has ended.
    pub fn position(&self) -> Option<f32> {
        (!self.is_over).then_some(self.head.shown)
    }

    pub fn progress(&self) -> Option<Progress> {
        (!self.is_over).then_some(Progress { recorded: self.head.seconds, age: self.age })
    }

    pub fn leave(&mut self) {
        self.is_leaving = true;
    }

    pub fn is_leaving(&self) -> bool {
        self.is_leaving
    }

    pub fn has_left(&self) -> bool {
        self.is_leaving && (self.is_over || self.presence == 0.0)
    }

    fn shape(&mut self, source: &Source, region: &Region, revision: (u32, u8)) -> Amounts {
        let readings = source.readings();
        let amounts = region.amounts(&readings, self.zone);
        let held = if region.trigger.is_at_end() { self.held_seconds } else { 0.0 };
        let gain =
            region.gain(&amounts, &readings) * db_to_gain(-region.decay_db_per_second * held);
        let (right, left) =
            (FRAC_PI_4 * (1.0 + 0.01 * amounts[Amount::Pan].clamp(-100.0, 100.0))).sin_cos();
        let sides =
            if amounts[Amount::Pan] == 0.0 { [1.0; 2] } else { [SQRT_2 * left, SQRT_2 * right] };
        let settings = [(Amount::Cutoff, Amount::Resonance), (Amount::Cutoff2, Amount::Resonance2)];
        for ((filter, kind), (cutoff, resonance)) in
            self.filters.iter_mut().zip(&region.filters).zip(settings)
        {
            let rate = source.block.context.machine.rate;
            kind.iter()
                .for_each(|kind| filter.tune(kind, amounts[cutoff], amounts[resonance], rate));
        }
        self.shaping = Some(Shaping {
            revision,
            gains: sides.map(|side| gain * side),
            velocity_gain: region.velocity_gain(&amounts, readings.velocity),
            width: (FRAC_PI_4 * (100.0 - amounts[Amount::Width].clamp(-100.0, 100.0)) / 100.0)
                .sin_cos(),
            cents: amounts[Amount::Tune],
            release_seconds: amounts[Amount::Release],
        });
        amounts
    }

    /// Follows the controllers and the note's end. Returns where the region would start.
    fn follow(&mut self, source: &Source, region: &Region, is_endless: bool) -> Entry {
        let (block, mut entry) = (source.block, Entry::default());
        let revision = (block.context.channels.revision(), block.note.key);
        if block.first || self.shaping.is_none_or(|shaping| shaping.revision != revision) {
            let amounts = self.shape(source, region, revision);
            entry.offset = amounts[Amount::Offset].max(0.0) as i64;
            entry.delay_seconds = amounts[Amount::Delay].clamp(0.0, 100.0);
            if self.envelope.is_none() || block.first {
                // Without its own envelope, a region can still be choked.
                let own = if source.topology.traits.has_own_dynamics {
                    amounts
                } else {
                    Amounts::default()
                };
                self.envelope =
                    self.envelope.filter(Envelope::is_released).or(Some(Envelope::new(&own)));
            }
        }
        if let (Some(envelope), Some(shaping)) = (&mut self.envelope, &self.shaping) {
            let is_choked = source.hits().find(self.zone).is_some_and(|hit| hit.is_choked);
            // A one-shot that has no end of its own ends with its decay.
            let has_ended = match region.plays_to_its_end() {
                true => is_endless && envelope.has_decayed(self.age),
                false => block.released,
            };
            if is_choked {
                envelope
                    .release(self.age, region.choking.seconds.unwrap_or(shaping.release_seconds));
            } else if has_ended
                && source.topology.traits.has_own_dynamics
                && !envelope.is_released()
            {
                envelope.release(self.age, shaping.release_seconds);
            }
        }
        entry
    }

    /// The gain of each side at the end of this block, but for the envelope.
    fn gains(&mut self, source: &Source, zone: &Zone, is_new: bool) -> [f32; 2] {
        let (block, has_own_dynamics) = (source.block, source.topology.traits.has_own_dynamics);
        let step = BLOCK as f32 / block.context.machine.samples(CROSSFADE_MS);
        self.presence =
            (self.presence + if self.is_leaving { -step } else { step }).clamp(0.0, 1.0);
        let dynamics = match &self.shaping {
            Some(shaping) => {
                let step = if is_new { 1.0 } else { block.context.expression_step };
                self.smoothed =
                    [0, 1].map(|side| lerp(self.smoothed[side], shaping.gains[side], step));
                lerp(1.0, shaping.velocity_gain, block.patch.fraction(Master::Velocity))
            }
            None => block.dynamics,
        };
        let gain = zone.gain * self.presence * if has_own_dynamics { dynamics } else { 1.0 };
        self.smoothed.map(|side| side * gain)
    }

    /// Applies the envelope where it bends, and otherwise returns it as a line.
    fn envelop(&mut self, source: &Source, waves: &mut [[f32; BLOCK]; 2]) -> Ramp {
        let (block, from) = (source.block, self.age);
        self.age += f64::from(block.seconds());
        let Some(envelope) = &self.envelope else { return Ramp::UNITY };
        self.is_over |= envelope.is_over(self.age);
        if block.start == 0 && !envelope.bends(from, self.age) {
            return Ramp { from: envelope.level(from), to: envelope.level(self.age) };
        }
        for index in block.start..BLOCK {
            let time =
                from + (index + 1 - block.start) as f64 / f64::from(block.context.machine.rate);
            let level = envelope.level(time);
            waves.iter_mut().for_each(|wave| wave[index] *= level);
        }
        Ramp::UNITY
    }

    pub fn render(&mut self, source: &Source, scratch: &mut Scratch, output: &mut Output) {
        let Some(zone) = source.zones().zone(self.zone).filter(|_| !self.is_over) else {
            self.is_over = true;
            return;
        };
        let (region, is_new) = (zone.region.as_deref(), self.head.is_new());
        let mut entry =
            region.map(|region| self.follow(source, region, zone.is_endless)).unwrap_or_default();
        if region.is_none() {
            (self.shaping, self.envelope, self.smoothed) = (None, None, [1.0; 2]);
        }
        let has_own_start = region.is_some_and(|region| region.trigger != Trigger::Attack);
        let progress = self.predecessor.take().filter(|_| !has_own_start);
        if let Some(progress) = progress {
            (entry.recorded_seconds, self.age) = (progress.recorded, progress.age);
        }
        let cents = self.shaping.map_or(0.0, |shaping| shaping.cents);
        let mut waves = self.head.read(source, zone, source.speed_in(zone, cents), entry, scratch);
        self.is_over |= self.head.is_spent;

        let is_stereo = zone.sample.audio.is_stereo();
        if let (Some(region), Some(shaping)) = (region, &self.shaping) {
            let filters = self.filters.iter_mut().zip(&region.filters).filter(|it| it.1.is_some());
            filters.for_each(|(filter, _)| filter.process(&mut waves));
            let (across, straight) = shaping.width;
            if is_stereo && across != 0.0 {
                let [left, right] = &mut waves;
                for (left, right) in left.iter_mut().zip(right) {
                    (*left, *right) =
                        (straight * *left + across * *right, straight * *right + across * *left);
                }
            }
        }
        let envelope = self.envelop(source, &mut waves);
        let jumps = is_new && self.presence == 1.0;
        let targets = self.gains(source, zone, is_new);
        let gains = [0, 1].map(|side| {
            output.gains[side].times(self.gains[side].aim(targets[side], jumps).times(envelope))
        });
        Output { rows: output.rows, len: output.len, gains }
            .add(source.block.isa(), [&waves[0], &waves[usize::from(is_stereo)]]);
    }
}
