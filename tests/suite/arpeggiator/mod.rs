//! The arpeggiator, heard as sines that start and stop at once.

mod keys;
mod orders;
mod pattern;
mod time;

use crate::support::*;

/// At 120 beats a minute a step lasts 0.125 s, and its note half of that.
const ARP: &str = "arp_on=on amp_attack=0 amp_release=0";
const STEP: f64 = 0.125;

fn arp(settings: &str) -> sequency::Sound {
    sine(&format!("{ARP} {settings}"))
}

fn chord(time: f64, keys: &[u8]) -> Vec<(f64, Step)> {
    keys.iter().map(|&key| (time, on(key))).collect()
}

/// The key that sounds early in each of these steps, or 0.
fn line(take: &Take, steps: std::ops::Range<u8>) -> Vec<u8> {
    let key = |time: f64| match peak(take.part(time + 0.032, time + 0.06)) {
        ..1e-4 => 0,
        _ => (69.0 + cents(take.hz(time + 0.032, time + 0.06), 440.0) / 100.0).round() as u8,
    };
    steps.map(|step| key(STEP * f64::from(step))).collect()
}

/// The samples at which a sine starts after a silence. Its first is zero.
fn onsets(samples: &[f32]) -> Vec<usize> {
    let is_onset = |&at: &usize| {
        samples[at + 1].abs() > 1e-6
            && samples[at.saturating_sub(8)..=at].iter().all(|it| it.abs() <= 1e-6)
    };
    (0..samples.len() - 1).filter(is_onset).collect()
}
