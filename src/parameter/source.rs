//! Parameters that sources A and B have, whichever generator they play.

use super::choices::Shaper;
use super::declare::group;
use super::spec::Unit::*;
use super::spec::{Spec, cubic};

/// The prefix and the name of each source.
pub const SOURCES: [(&str, &str); 2] = [("a_", "A"), ("b_", "B")];

fn index(id: &str, label: &'static str, help: &'static str) -> Spec {
    cubic(id, label, [0.0, 16.0, 0.0], Radians, help)
}

group!(Src, 2 times |n| SOURCES[n], {
    On = switch("on", "On", n == 0, "Switches the source on. A source that is off takes no CPU."),
    Engine = list("engine", "Engine", [].into_iter(), "What makes the sound: a wavetable, a sample, grains of a sample, or a string."),
    Level = percent("level", "Level", 100.0, "The source's level in the mix. It modulates the other source at any level."),
    Pan = linear("pan", "Pan", [-100.0, 100.0, 0.0], None, "The source's left-right balance."),
    Octave = integer("octave", "Octave", [-4, 4, 0], "Shifts the source by octaves."),
    Semi = linear("semi", "Semi", [-48.0, 48.0, 0.0], Semitones, "Shifts the source by semitones.").named("Semitones"),
    Fine = linear("fine", "Fine", [-100.0, 100.0, 0.0], Cents, "Shifts the source by hundredths of a semitone."),
    Drift = cubic("drift", "Drift", [0.0, 100.0, 0.0], Cents, "How far the pitch of each note wanders, slowly and by chance."),
    Fixed = switch("fixed", "Fixed", false, "Plays one frequency, whatever the key.").named("Fixed Pitch"),
    Frequency = log("freq", "Freq", [0.1, 20_000.0, 440.0], Hz, "The fixed frequency.").named("Frequency"),

    Seed = integer("seed", "Seed", [0, 999, 0], "Picks the sequence of random choices. The same seed and key always sound the same."),
    PmSelf = index("pm_self", "PM self", "Phase modulation by the source's own plain wave.").named("PM Self"),
    PmOther = index("pm_other", if n == 0 { "PM by B" } else { "PM by A" }, "Phase modulation by the other source, which must be on.").named("PM Other"),
    PmInput = index("pm_input", "PM input", "Phase modulation by the side-chain input.").named("PM Input"),
    Shaper = choice("shaper", "Shaper", Shaper::Off, "Bends the wave into new harmonics. Sync and PWM act on tables only."),
    Shape = percent("shape", "Shape", 0.0, "The shaper's strength: sync ratio 0.5 to 12, fold gain 1 to 8, Chebyshev order 1 to 11, drive, or pulse width."),

    Root = integer("root", "Root", [0, 127, 60], "The key that plays the sample at its own pitch. It takes a name, such as F#3, or a number.").counting(Unit::Key),
});
