//! Where every MIDI controller stands, for hosts that ask.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::performance::Event;

/// Each value runs from 0 to 1.
pub struct Received([[AtomicU32; Self::PER_CHANNEL]; 16]);

impl Default for Received {
    fn default() -> Self {
        let channel =
            |_| std::array::from_fn(|number| Self::at_rest(number as u8).to_bits().into());
        Self(std::array::from_fn(channel))
    }
}

impl Received {
    /// Channel pressure, the pitch wheel and the program are numbered after the 128 controllers.
    pub const PRESSURE: u8 = 128;
    pub const BEND: u8 = 129;
    pub const PROGRAM: u8 = 130;
    const PER_CHANNEL: usize = 131;

    /// The value that a controller acts as having until it is heard from.
    pub fn at_rest(number: u8) -> f32 {
        match number {
            7 | 11 | 98..=101 => 1.0,
            10 => 64.0 / 127.0,
            Self::BEND => 8192.0 / 16_383.0,
            _ => 0.0,
        }
    }

    fn cell(&self, channel: u8, number: u8) -> &AtomicU32 {
        &self.0[usize::from(channel & 15)][usize::from(number.min(Self::PROGRAM))]
    }

    pub fn get(&self, channel: u8, number: u8) -> f32 {
        f32::from_bits(self.cell(channel, number).load(Relaxed))
    }

    fn set(&self, channel: u8, number: u8, value: f32) {
        if !value.is_nan() {
            self.cell(channel, number).store(value.clamp(0.0, 1.0).to_bits(), Relaxed);
        }
    }

    fn rest(&self, channel: u8, but: &[u8]) {
        for number in (0..=Self::BEND).filter(|number| !but.contains(number)) {
            self.set(channel, number, Self::at_rest(number));
        }
    }

    pub(super) fn follow(&self, event: Event) {
        match event {
            Event::Controller { channel, number: 121, .. } => self.rest(channel, &[0, 7, 10, 32]),
            Event::Controller { channel, number, value } => self.set(channel, number, value),
            Event::Pressure { channel, value } => self.set(channel, Self::PRESSURE, value),
            Event::Program { channel, number } => {
                self.set(channel, Self::PROGRAM, f32::from(number) / 127.0)
            }
            Event::Bend { channel, value } => {
                let wheel = 8192.0 + value * if value > 0.0 { 8191.0 } else { 8192.0 };
                self.set(channel, Self::BEND, wheel / 16_383.0);
            }
            Event::Panic => (0..16).for_each(|channel| self.rest(channel, &[0, 32])),
            _ => {}
        }
    }
}
