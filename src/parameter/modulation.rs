//! Parameters of the LFOs, the macros, the input's envelope and the modulation slots.

use super::choices::{Division, LfoMode, LfoPlay, Polarity};
use super::declare::group;
use super::modulator::CHOICES;
use super::spec::Unit::*;
use super::spec::{Spec, list};
use crate::dsp::lfo::Shape;

fn modulator(id: &str, label: &'static str, help: &'static str) -> Spec {
    let mut spec = list(id, label, [].into_iter(), help);
    spec.offer(&CHOICES);
    spec
}

group!(Lfo, 8 times |n| (format!("lfo{}_", n + 1), format!("LFO {}", n + 1)), {
    Shape = choice("shape", "Shape", Shape::Sine, "The LFO's shape. Sample-and-hold takes a random level each cycle."),
    Rate = log("rate", "Rate", [0.01, 100.0, *[5.0, 1.0, 0.2].get(n).unwrap_or(&1.0)], Hz, "The LFO's speed.").clock(),
    Sync = choice("sync", "Sync", Division::Free, "Ties the LFO to the tempo."),
    Shared = switch("shared", "Shared", false, "One looping LFO for all notes, instead of one that starts with each."),
    Fade = cubic("fade", "Fade in", [0.0, 10_000.0, 0.0], Ms, "The time the LFO takes to swell after its delay, for delayed vibrato.").named("Fade In"),
    Mode = choice("mode", "Mode", LfoMode::Shape, "A fixed shape, a drawing from 0 to 1, glides between random levels, or chaos that never repeats.").growing(),
    Play = choice("play", "Play", LfoPlay::Loop, "Loops, runs once as an envelope, or loops until the key is let go and then ends its cycle.").growing(),
    Phase = linear("phase", "Phase", [0.0, 360.0, 0.0], Degrees, "Where in its cycle the LFO starts."),
    Delay = cubic("delay", "Delay", [0.0, 10_000.0, 0.0], Ms, "The time for which the LFO rests at zero after a note starts."),
    Smooth = cubic("smooth", "Smooth", [0.0, 2000.0, 0.0], Ms, "The time constant that rounds the LFO's steps and corners.").named("Smoothing"),
    KeyTracking = bipolar("keytrack", "Key", "At 100 % the speed doubles with each octave above middle C.").named("Key Tracking"),
    Grid = integer("grid", "Grid", [1, 32, 8], "The columns that drawn points snap to.").growing(),
});

group!(Macro, 8 times |n| (format!("macro{}", n + 1), format!("Macro {}", n + 1)), {
    Value = percent("", "Macro", 0.0, "One knob that turns whatever it is routed to.").named(""),
});

group!(Follower, once ("input_", "Input"), {
    Gain = linear("gain", "Gain", [-12.0, 48.0, 0.0], Db, "Raises the side-chain for the Input modulator, which is full at 0 dBFS."),
    Attack = cubic("attack", "Attack", [0.0, 1000.0, 2.0], Ms, "The time constant with which the Input modulator rises."),
    Release = cubic("release", "Release", [0.0, 5000.0, 100.0], Ms, "The time constant with which the Input modulator falls."),
});

group!(Slot, 64 times |n| (format!("mod{}_", n + 1), format!("Mod {}", n + 1)), {
    Source = modulator("source", "Source", "What moves the target."),
    Target = list("target", "Target", [].into_iter(), "The parameter that is moved."),
    Amount = bipolar("amount", "Amount", "How far the target moves, as a part of its knob's travel."),
    Via = modulator("via", "Via", "A second modulator, which multiplies the route."),
    Polarity = choice("polarity", "Polarity", Polarity::Natural, "Makes the source run from 0 to 1, or from -1 to 1.").growing(),
    Curve = bipolar("curve", "Curve", "Above zero the source acts early in its travel, and below zero late."),
    Bypass = switch("bypass", "Bypass", false, "Silences the route and keeps its settings."),
});
