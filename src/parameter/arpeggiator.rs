//! Parameters of the arpeggiator. Its pattern is content.

use super::choice::choice;
use super::choices::Division;
use super::declare::group;
use super::spec::{Spec, alternatives};
use super::{Choice, Patch};

choice!(ArpMode {
    Up = "up" "Up", Down = "down" "Down", Both = "both" "Both", AsPlayed = "as-played" "As played",
    Random = "random" "Random", Chord = "chord" "Chord", Counter = "counter" "Counter",
});

/// The note values that a step can have.
const RATES: &[(Division, &str, &str)] = Division::OPTIONS.split_at(Division::Bar as usize).1;

fn rate() -> Spec {
    let mut spec = super::spec::choice("rate", "Rate", Division::Free, "The length of a step.");
    spec.offer(&alternatives(RATES.iter().map(|rate| (rate.1, rate.2))));
    Spec { default: (Division::Sixteenth as usize - Division::Bar as usize) as f64, ..spec }
}

group!(Arp, once ("arp_", "Arp"), {
    On = switch("on", "On", false, "Plays the held keys in turn, in time with the song."),
    Mode = choice("mode", "Mode", ArpMode::Up, "The order of the keys. The counter counts the steps in binary, and goes up a key for each bit that is set.").growing(),
    Rate = rate(),
    Octaves = integer("octaves", "Octaves", [1, 4, 1], "Repeats the keys over this many octaves."),
    Gate = linear("gate", "Gate", [1.0, 200.0, 50.0], Unit::Percent, "The length of a note, as a part of its step. Over 100 % the notes overlap."),
    Swing = percent("swing", "Swing", 0.0, "Delays every second step, by up to half a step. Triplets lie at 67 %."),
    Latch = switch("latch", "Latch", false, "Goes on after the keys are let go, until the next chord or until the song stops."),
    Mask = integer("mask", "Mask", [1, 255, 15], "The counter's bits that count, as a number."),
    Gray = switch("gray", "Gray code", false, "Changes one bit of the counter at a time, so that the line moves by steps.").named("Gray Code"),
    Seed = integer("seed", "Seed", [0, 999, 0], "Picks the random order and the steps' chances."),
});

impl Patch {
    /// The length of the arpeggiator's step, in quarter notes.
    pub fn step_beats(&self) -> f64 {
        RATES[self.count(Arp::Rate).min(RATES.len() - 1)].0.beats().unwrap_or(1.0)
    }
}
