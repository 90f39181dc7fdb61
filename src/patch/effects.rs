//! Parameters of everything after the sum of the voices.

use super::spec::{Unit::*, *};
use super::{Division, Env, FlangerMode, Room, Slope, Waveform};

group!(Tremolo after Env::END, once ("tremolo_", "Tremolo"), {
    Shape = choice("shape", "Shape", Waveform::Sine, "The shape of the tremolo."),
    Rate = log("rate", "Rate", [0.05, 50.0, 5.0], Hz, "The speed of the tremolo."),
    Sync = choice("sync", "Sync", Division::Free, "Ties the tremolo to the tempo."),
    Depth = percent("depth", "Depth", 0.0, "How far the level dips. At zero the tremolo is off."),
});

group!(
    /// Copy 0 is the bus's low-pass and copy 1 its high-pass.
    Cut after Tremolo::END, 2 times |n| [("lp_", "Low-pass"), ("hp_", "High-pass")][n], {
    On = switch("on", "On", false, "Switches this Butterworth filter into the bus."),
    Frequency = log("freq", "Freq", [20.0, 20_000.0, [8000.0, 80.0][n]], Hz, "The frequency at which the level is 3 dB down.").named("Frequency"),
    Slope = choice("slope", "Slope", Slope::Db12, "How steeply the filter cuts, in dB per octave."),
});

group!(Peak after Cut::END, once ("peak_", "Peak"), {
    On = switch("on", "On", false, "Switches the peak filter into the bus."),
    Frequency = log("freq", "Freq", [20.0, 20_000.0, 1000.0], Hz, "The middle of the band that is lifted or cut.").named("Frequency"),
    Q = log("q", "Q", [0.1, 24.0, 1.0], None, "The narrowness of the band."),
    Gain = linear("gain", "Gain", [-24.0, 24.0, 0.0], Db, "How much the band is lifted or cut."),
});

group!(Flanger after Peak::END, once ("flanger_", "Flanger"), {
    On = switch("on", "On", false, "Mixes in a copy whose short delay keeps changing."),
    Mode = choice("mode", "Mode", FlangerMode::Flanger, "A flanger sweeps one copy. A chorus has three on each side, further behind."),
    Mix = percent("mix", "Mix", 50.0, "From dry to only the delayed copy, which is a vibrato."),
    Delay = log("delay", "Delay", [0.1, 30.0, 4.0], Ms, "The longest delay of the sweep."),
    Depth = percent("depth", "Depth", 70.0, "How much of the delay is swept."),
    Rate = cubic("rate", "Rate", [0.0, 10.0, 0.3], Hz, "The speed of the sweep."),
    Feedback = linear("feedback", "Feedback", [-95.0, 95.0, 0.0], Percent, "Feeds the copy back for sharper resonances."),
});

group!(Delay after Flanger::END, once ("delay_", "Delay"), {
    On = switch("on", "On", false, "Adds echoes."),
    Sync = choice("sync", "Sync", Division::EighthDotted, "Ties the echoes to the tempo. A length over 4 s is halved until it fits."),
    Time = log("time", "Time", [1.0, 4000.0, 375.0], Ms, "The time between echoes, while Sync is off."),
    Feedback = linear("feedback", "Feedback", [0.0, 95.0, 35.0], Percent, "How much of each echo comes back again."),
    Tone = log("tone", "Tone", [200.0, 20_000.0, 6000.0], Hz, "Each repeat loses what lies above this frequency."),
    PingPong = switch("pingpong", "Ping-pong", false, "Throws the echoes from left to right.").named("Ping-Pong"),
    Mix = percent("mix", "Mix", 25.0, "From dry to only echoes."),
});

group!(Reverb after Delay::END, once ("reverb_", "Reverb"), {
    On = switch("on", "On", false, "Puts the sound in a room, by convolution."),
    Room = choice("room", "Room", Room::Hall, "A generated room, or a loaded impulse response.").growing(),
    Length = log("length", "Length", [100.0, 10_000.0, 2200.0], Ms, "The time in which a generated room falls by 60 dB. A loaded response is faded out by then."),
    Damping = percent("damping", "Damping", 40.0, "How much sooner the treble dies."),
    PreDelay = cubic("predelay", "Pre-delay", [0.0, 250.0, 10.0], Ms, "The gap before the room answers.").named("Pre-Delay"),
    Mix = percent("mix", "Mix", 25.0, "From dry to only the room."),
});

group!(Limiter after Reverb::END, once ("limiter_", "Limiter"), {
    On = switch("on", "On", false, "Keeps the output below the ceiling."),
    Ceiling = linear("ceiling", "Ceiling", [-24.0, 0.0, -0.3], Db, "The level that no sample exceeds."),
});
