//! Envelopes, LFOs and the other modulators, through the slots.

mod envelopes;
mod images;
mod lfos;
mod modulators;
mod routes;
mod targets;

use crate::support::*;

/// A sine whose level is one half plus half of `source`.
fn routed(source: &str, settings: &str) -> sequency::Sound {
    sine(&format!(
        "velocity=0 a_fixed=on a_freq=4000 a_level=50 mod1_source={source} mod1_target=a_level mod1_amount=50 {settings}"
    ))
}

/// The modulator's value at a time.
fn value(take: &Take, time: f64) -> f64 {
    2.0 * rms(take.part(time - 0.001, time + 0.001)) * 2f64.sqrt() / FULL - 1.0
}

/// The settings of slots from the first on, each a source, a target, an amount and further words
/// such as `via=wheel`.
fn slots<'a>(routes: impl IntoIterator<Item = &'a str>) -> String {
    (1..).zip(routes).map(|(slot, route)| slot_settings(slot, route)).collect()
}

fn slot_settings(slot: usize, route: &str) -> String {
    let names = ["source=", "target=", "amount="].into_iter().chain(std::iter::repeat(""));
    names
        .zip(route.split_whitespace())
        .map(|(name, word)| format!(" mod{slot}_{name}{word}"))
        .collect()
}

/// Checks a modulator's value at some times after a note starts.
#[track_caller]
fn check_values(source: &str, settings: &str, script: &Script, values: &[(f64, f64)]) {
    let end = values.iter().fold(0.0, |end: f64, value| end.max(value.0)) + 0.01;
    let take = play(&routed(source, settings), script, end);
    for &(time, expected) in values {
        assert_near(value(&take, time), expected, 0.012, (source, settings, time));
    }
}

/// The manual's curve: the line from 0 to 1 with its middle moved by 0.45 of `curve`.
fn bent(x: f64, curve: f64) -> f64 {
    let middle = 0.5 + 0.45 * curve;
    x / ((1.0 / middle - 2.0) * (1.0 - x) + 1.0)
}
