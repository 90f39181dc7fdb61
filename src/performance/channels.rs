//! The controllers of the sixteen MIDI channels, with and without MPE.

use std::ops::{Index, IndexMut};

use super::event::Expression;

/// A member channel's bend range in semitones, until the controller sets another.
const MPE_BEND_RANGE: f32 = 48.0;
const RPN_BEND_RANGE: [u8; 2] = [0, 0];
const RPN_FINE_TUNING: [u8; 2] = [0, 1];
const RPN_COARSE_TUNING: [u8; 2] = [0, 2];
const RPN_MPE_ZONE: [u8; 2] = [0, 6];
const RPN_NONE: [u8; 2] = [127, 127];

/// A value for each kind of [`Expression`], padded to a whole vector.
#[derive(Clone, Copy, Debug)]
pub struct Expressions([f32; 8]);

impl PartialEq for Expressions {
    /// With no early way out, so that it is one vector comparison.
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(true, |same, (own, other)| same & (own == other))
    }
}

impl Default for Expressions {
    fn default() -> Self {
        Self([0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0])
    }
}

impl Index<Expression> for Expressions {
    type Output = f32;

    fn index(&self, kind: Expression) -> &f32 {
        &self.0[kind as usize]
    }
}

impl IndexMut<Expression> for Expressions {
    fn index_mut(&mut self, kind: Expression) -> &mut f32 {
        &mut self.0[kind as usize]
    }
}

impl Expressions {
    /// Both at once: gains multiply and the rest add.
    #[inline(always)]
    pub fn with(&self, other: &Self) -> Self {
        // Without a branch, so that it is one vector operation.
        let (gains, mut both) = (Self::default().0, self.0);
        for ((own, other), is_gain) in both.iter_mut().zip(other.0).zip(gains) {
            *own = *own * (other * is_gain + (1.0 - is_gain)) + other * (1.0 - is_gain);
        }
        Self(both)
    }

    /// Moves `step` of the way to `target`, and arrives in the end.
    #[inline(always)]
    pub fn approach(&mut self, target: &Self, step: f32) {
        for (value, target) in self.0.iter_mut().zip(target.0) {
            *value = if (target - *value).abs() < 1e-4 {
                target
            } else {
                *value + (target - *value) * step
            };
        }
    }
}

#[derive(Clone, Copy)]
struct Channel {
    expressions: Expressions,
    /// From -1 to 1.
    bend: f32,
    /// Semitones and cents, if the controller has set them.
    bend_range: Option<[u8; 2]>,
    /// The two bytes of its fine tuning, and the one of its coarse.
    fine: [u8; 2],
    coarse: u8,
    sustain: bool,
    rpn: [u8; 2],
}

impl Default for Channel {
    fn default() -> Self {
        Self {
            expressions: Expressions::default(),
            bend: 0.0,
            bend_range: None,
            fine: [64, 0],
            coarse: 64,
            sustain: false,
            rpn: RPN_NONE,
        }
    }
}

#[derive(Clone)]
pub struct Channels {
    channels: [Channel; 16],
    /// Each controller that has been moved, and a count of such moves.
    controllers: [[Option<f32>; 128]; 16],
    revision: u32,
    /// How many member channels the lower and the upper MPE zone have.
    zones: [u8; 2],
    /// The channel that manages each one's zone, or else that channel itself.
    managers: [u8; 16],
    bend_range: f32,
    /// The fine and the coarse tuning of all channels, in semitones.
    tuning: [f32; 2],
    /// The channel heard from last.
    latest: u8,
}

impl Default for Channels {
    fn default() -> Self {
        Self {
            channels: Default::default(),
            controllers: [[None; 128]; 16],
            revision: 0,
            zones: [0; 2],
            managers: std::array::from_fn(|channel| channel as u8),
            bend_range: 0.0,
            tuning: [0.0; 2],
            latest: 0,
        }
    }
}

impl Channels {
    pub fn is_mpe(&self) -> bool {
        self.zones != [0; 2]
    }

    /// Takes the patch's settings. Returns whether MPE was switched, which centres every bend.
    pub fn configure(&mut self, mpe: bool, bend_range: f32) -> bool {
        let switched = self.is_mpe() != mpe;
        if switched {
            self.set_zones([if mpe { 15 } else { 0 }, 0], |_| true);
        }
        self.bend_range = bend_range;
        self.update_bends();
        switched
    }

    /// Channels that change their zone, or that `resets` picks, lose their bend and its range.
    fn set_zones(&mut self, [lower, upper]: [u8; 2], resets: impl Fn(u8) -> bool) {
        self.zones = [lower, upper];
        for (number, (channel, old)) in (0..).zip(self.channels.iter_mut().zip(&mut self.managers))
        {
            let manager = match number {
                _ if number <= lower && lower > 0 => 0,
                _ if number >= 15 - upper => 15,
                _ => number,
            };
            if std::mem::replace(old, manager) != manager || resets(manager) {
                (channel.bend, channel.bend_range) = (0.0, None);
            }
        }
    }

    /// Returns every controller to rest.
    pub fn clear(&mut self) {
        let Self { zones, managers, bend_range, revision, .. } = *self;
        *self = Self { zones, managers, bend_range, revision, ..Self::default() };
    }

    /// Does on every channel what controller 121 does.
    pub fn reset(&mut self) {
        (0..16).rev().for_each(|channel| _ = self.control(channel, 121, 0.0));
    }

    fn get(&self, channel: u8) -> &Channel {
        &self.channels[usize::from(channel & 15)]
    }

    fn touch(&mut self, channel: u8) -> &mut Channel {
        self.latest = channel;
        &mut self.channels[usize::from(channel & 15)]
    }

    #[inline(always)]
    fn manager(&self, channel: u8) -> u8 {
        self.managers[usize::from(channel & 15)]
    }

    pub fn is_member(&self, channel: u8) -> bool {
        self.manager(channel) != channel
    }

    /// Whether a message on channel `sender` concerns a note on `channel`.
    pub fn reaches(&self, sender: u8, channel: u8) -> bool {
        sender == channel || sender == self.manager(channel)
    }

    /// What a note on `channel` shares with others.
    #[inline(always)]
    pub fn shared(&self, channel: u8) -> &Expressions {
        &self.get(self.manager(channel)).expressions
    }

    /// What a note on `channel` has to itself.
    pub fn own(&self, channel: u8) -> Expressions {
        if self.is_member(channel) { self.get(channel).expressions } else { Expressions::default() }
    }

    /// The controllers that a note on `channel` follows, from 0 to 1.
    pub fn controllers(&self, channel: u8) -> &[Option<f32>; 128] {
        &self.controllers[usize::from(self.manager(channel) & 15)]
    }

    /// It changes whenever a controller does.
    pub fn revision(&self) -> u32 {
        self.revision
    }

    /// One controller of a note on `channel`. Under MPE its own channel's comes first.
    pub fn controller(&self, channel: u8, number: u8) -> f32 {
        let own = self.controllers[usize::from(channel & 15)][usize::from(number & 127)];
        own.or(self.controllers(channel)[usize::from(number & 127)]).unwrap_or(0.0)
    }

    /// The channel whose controllers count when no note sounds.
    pub fn latest(&self) -> u8 {
        self.manager(self.latest)
    }

    /// Where the pitch wheel and the modulation wheel of the latest channel stand.
    pub fn wheels(&self) -> [f32; 2] {
        let channel = self.get(self.latest());
        [channel.bend, channel.expressions[Expression::Wheel]]
    }

    pub fn sustains(&self, channel: u8) -> bool {
        self.get(channel).sustain || self.get(self.manager(channel)).sustain
    }

    pub fn bend(&mut self, channel: u8, value: f32) {
        self.touch(channel).bend = value;
        self.update_bends();
    }

    pub fn press(&mut self, channel: u8, value: f32) {
        self.touch(channel).expressions[Expression::Pressure] = value;
    }

    /// Sets the fine (0) or the coarse (1) tuning of all channels.
    pub fn tune_all(&mut self, which: usize, semitones: f32) {
        self.tuning[which] = semitones;
        self.update_bends();
    }

    /// Returns whether it set up an MPE zone, or took one away.
    pub fn control(&mut self, channel: u8, number: u8, value: f32) -> bool {
        let byte = (value * 127.0).round() as u8;
        let controllers = &mut self.controllers[usize::from(channel & 15)];
        match number {
            121 => *controllers = [None; 128],
            _ => controllers[usize::from(number & 127)] = Some(value),
        }
        self.revision = self.revision.wrapping_add(1);
        // Sequencers lift the pedals of all channels as they stop, which says nothing of who plays.
        self.latest = if matches!(number, 64 | 66) { self.latest } else { channel };
        let state = &mut self.channels[usize::from(channel & 15)];
        match number {
            1 => state.expressions[Expression::Wheel] = value,
            // General MIDI's curve: 40 log10(value) dB.
            7 => state.expressions[Expression::Volume] = value * value,
            11 => state.expressions[Expression::Swell] = value * value,
            10 => state.expressions[Expression::Pan] = ((f32::from(byte) - 64.0) / 63.0).max(-1.0),
            74 => state.expressions[Expression::Timbre] = value,
            64 => state.sustain = byte >= 64,
            101 => state.rpn[0] = byte,
            100 => state.rpn[1] = byte,
            98 | 99 => state.rpn = RPN_NONE,
            6 | 38 => {
                let moved_zones = self.enter_data(channel, number == 6, byte);
                self.update_bends();
                return moved_zones;
            }
            // Volume, pan and registered parameters outlast a reset, as the MIDI Association recommends.
            121 => {
                let old = std::mem::take(state);
                (state.bend_range, state.fine, state.coarse) =
                    (old.bend_range, old.fine, old.coarse);
                [Expression::Volume, Expression::Pan]
                    .into_iter()
                    .for_each(|kind| state.expressions[kind] = old.expressions[kind]);
                self.update_bends();
            }
            _ => {}
        }
        false
    }

    /// Takes the high or the low byte of the registered parameter that is selected.
    fn enter_data(&mut self, channel: u8, is_high: bool, byte: u8) -> bool {
        let state = self.touch(channel);
        let pair = |high: u8| if is_high { [byte, 0] } else { [high, byte] };
        match state.rpn {
            RPN_BEND_RANGE => {
                let range = pair(state.bend_range.map_or(2, |range| range[0]));
                // All members of a zone share one range.
                for other in 0..16 {
                    let are_peers = self.is_member(channel)
                        && self.is_member(other)
                        && self.manager(channel) == self.manager(other);
                    if other == channel || are_peers {
                        self.channels[usize::from(other)].bend_range = Some(range);
                    }
                }
            }
            RPN_FINE_TUNING => state.fine = pair(state.fine[0]),
            RPN_COARSE_TUNING if is_high => state.coarse = byte,
            RPN_MPE_ZONE if is_high && matches!(channel, 0 | 15) => {
                // The other zone gives way.
                let (count, own) = (byte.min(15), usize::from(channel == 15));
                let mut zones = self.zones.map(|other| {
                    if count == 0 { other } else { other.min(14u8.saturating_sub(count)) }
                });
                zones[own] = count;
                self.set_zones(zones, |manager| manager == channel);
                return true;
            }
            _ => {}
        }
        false
    }

    fn update_bends(&mut self) {
        for number in 0..16 {
            let (usual, common) = match self.is_member(number) {
                true => (MPE_BEND_RANGE, 0.0),
                false => (self.bend_range, self.tuning[0] + self.tuning[1]),
            };
            let channel = &mut self.channels[usize::from(number)];
            let range = channel.bend_range.map_or(usual, |[semitones, cents]| {
                f32::from(semitones) + f32::from(cents) / 100.0
            });
            let [high, low] = channel.fine.map(f32::from);
            let own = f32::from(channel.coarse) - 64.0 + (128.0 * high + low - 8192.0) / 8192.0;
            channel.expressions[Expression::Bend] = channel.bend * range + (own + common);
        }
    }
}
