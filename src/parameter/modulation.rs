//! Parameters of the LFOs, the macros and the modulation slots.

use super::choices::{Division, Modulator};
use super::declare::group;
use super::spec::Unit::*;
use crate::dsp::lfo::Shape;

group!(Lfo, 3 times |n| (format!("lfo{}_", n + 1), format!("LFO {}", n + 1)), {
    Shape = choice("shape", "Shape", Shape::Sine, "The LFO's shape. Sample-and-hold takes a random level each cycle."),
    Rate = log("rate", "Rate", [0.01, 100.0, [5.0, 1.0, 0.2][n]], Hz, "The LFO's speed.").clock(),
    Sync = choice("sync", "Sync", Division::Free, "Ties the LFO to the tempo."),
    Shared = switch("shared", "Shared", false, "One LFO for all notes, instead of one that starts with each."),
    Fade = cubic("fade", "Fade in", [0.0, 10_000.0, 0.0], Ms, "The time the LFO takes to swell after a note starts, for delayed vibrato.").named("Fade In"),
});

group!(Macro, 4 times |n| (format!("macro{}", n + 1), format!("Macro {}", n + 1)), {
    Value = percent("", "Macro", 0.0, "One knob that turns whatever it is routed to.").named(""),
});

group!(Slot, 16 times |n| (format!("mod{}_", n + 1), format!("Mod {}", n + 1)), {
    Source = choice("source", "Source", Modulator::Off, "What moves the target.").growing(),
    Target = list("target", "Target", [].into_iter(), "The parameter that is moved."),
    Amount = bipolar("amount", "Amount", "How far the target moves, as a part of its knob's travel."),
});
