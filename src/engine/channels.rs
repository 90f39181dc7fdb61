//! The controllers of the sixteen MIDI channels, with and without MPE.

use std::ops::{Index, IndexMut};

use super::Expression;

/// A member channel's bend range in semitones, until the controller sets another.
const MPE_BEND_RANGE: f32 = 48.0;
const RPN_BEND_RANGE: [u8; 2] = [0, 0];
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
        Self(std::array::from_fn(|kind| {
            if kind < Expression::Volume as usize {
                self.0[kind] + other.0[kind]
            } else {
                self.0[kind] * other.0[kind]
            }
        }))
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
    sustain: bool,
    rpn: [u8; 2],
}

impl Default for Channel {
    fn default() -> Self {
        Self {
            expressions: Expressions::default(),
            bend: 0.0,
            bend_range: None,
            sustain: false,
            rpn: RPN_NONE,
        }
    }
}

#[derive(Clone, Default)]
pub struct Channels {
    channels: [Channel; 16],
    mpe: bool,
    /// The channel that controls the whole MPE zone.
    master: u8,
    bend_range: f32,
    /// The channel heard from last.
    latest: u8,
}

impl Channels {
    /// Takes the patch's settings. Returns whether MPE was switched, which centres every bend.
    pub fn configure(&mut self, mpe: bool, bend_range: f32) -> bool {
        let switched = std::mem::replace(&mut self.mpe, mpe) != mpe;
        if switched {
            self.channels
                .iter_mut()
                .for_each(|channel| (channel.bend, channel.bend_range) = (0.0, None));
        }
        self.bend_range = bend_range;
        self.update_bends();
        switched
    }

    /// Returns every controller to rest.
    pub fn clear(&mut self) {
        *self = Self { mpe: self.mpe, bend_range: self.bend_range, ..Self::default() };
    }

    /// Does on every channel what controller 121 does.
    pub fn reset(&mut self) {
        (0..16).rev().for_each(|channel| self.control(channel, 121, 0.0));
    }

    fn get(&self, channel: u8) -> &Channel {
        &self.channels[usize::from(channel & 15)]
    }

    fn touch(&mut self, channel: u8) -> &mut Channel {
        self.latest = channel;
        &mut self.channels[usize::from(channel & 15)]
    }

    pub fn is_member(&self, channel: u8) -> bool {
        self.mpe && channel != self.master
    }

    /// Whether a message on channel `sender` concerns a note on `channel`.
    pub fn reaches(&self, sender: u8, channel: u8) -> bool {
        sender == channel || (self.mpe && sender == self.master)
    }

    /// What a note on `channel` shares with others.
    #[inline(always)]
    pub fn shared(&self, channel: u8) -> &Expressions {
        &self.get(if self.mpe { self.master } else { channel }).expressions
    }

    /// What a note on `channel` has to itself.
    pub fn own(&self, channel: u8) -> Expressions {
        if self.is_member(channel) { self.get(channel).expressions } else { Expressions::default() }
    }

    /// The controllers that count when no note sounds.
    pub fn latest(&self) -> &Expressions {
        self.shared(self.latest)
    }

    pub fn sustains(&self, channel: u8) -> bool {
        self.get(channel).sustain || (self.mpe && self.get(self.master).sustain)
    }

    pub fn bend(&mut self, channel: u8, value: f32) {
        self.touch(channel).bend = value;
        self.update_bends();
    }

    pub fn press(&mut self, channel: u8, value: f32) {
        self.touch(channel).expressions[Expression::Pressure] = value;
    }

    pub fn control(&mut self, channel: u8, number: u8, value: f32) {
        let byte = (value * 127.0).round() as u8;
        let state = self.touch(channel);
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
            6 | 38 if state.rpn == RPN_BEND_RANGE => {
                let range = if number == 6 {
                    [byte, 0]
                } else {
                    [state.bend_range.map_or(2, |range| range[0]), byte]
                };
                // All members of a zone share one range.
                for other in 0..16 {
                    if other == channel || (self.is_member(channel) && self.is_member(other)) {
                        self.channels[usize::from(other)].bend_range = Some(range);
                    }
                }
                self.update_bends();
            }
            6 if state.rpn == RPN_MPE_ZONE && byte > 0 && matches!(channel, 0 | 15) => {
                self.master = channel
            }
            // Volume, pan and the bend range outlast a reset, as the MIDI Association recommends.
            121 => {
                let old = std::mem::take(state);
                state.bend_range = old.bend_range;
                [Expression::Volume, Expression::Pan]
                    .into_iter()
                    .for_each(|kind| state.expressions[kind] = old.expressions[kind]);
            }
            _ => {}
        }
    }

    fn update_bends(&mut self) {
        for number in 0..16 {
            let usual = if self.is_member(number) { MPE_BEND_RANGE } else { self.bend_range };
            let channel = &mut self.channels[usize::from(number)];
            let range = channel.bend_range.map_or(usual, |[semitones, cents]| {
                f32::from(semitones) + f32::from(cents) / 100.0
            });
            channel.expressions[Expression::Bend] = channel.bend * range;
        }
    }
}
