//! The top-octave generator: twelve counters divide one master clock by whole numbers, and
//! flip-flops reach the other octaves.

use super::trace::Block;

/// The keys that have a counter of their own.
pub const KEYS: std::ops::Range<u8> = 84..96;

pub const BLOCK: Block = Block {
    name: "Top octave",
    explanation: "Twelve counters divide one master clock by whole numbers to make C6 to B6, and other octaves lie a factor of two apart. A slow clock leaves each note a little out of tune.",
};

pub fn equal_tempered_hz(key: u8, a4_hz: f64) -> f64 {
    a4_hz * ((f64::from(key) - 69.0) / 12.0).exp2()
}

/// The whole number that brings the clock closest to the top octave's note of the same name as `key`.
pub fn divisor(key: u8, clock_hz: f64, a4_hz: f64) -> u32 {
    (clock_hz / equal_tempered_hz(KEYS.start + key % 12, a4_hz)).round() as u32
}

pub fn pitch_hz(key: u8, clock_hz: f64, a4_hz: f64) -> f64 {
    let octaves = i32::from(key / 12) - i32::from(KEYS.start / 12);
    clock_hz / f64::from(divisor(key, clock_hz, a4_hz)) * 2f64.powi(octaves)
}

/// How far `key` lies from equal temperament.
pub fn error_cents(key: u8, clock_hz: f64, a4_hz: f64) -> f64 {
    1200.0 * (pitch_hz(key, clock_hz, a4_hz) / equal_tempered_hz(key, a4_hz)).log2()
}
