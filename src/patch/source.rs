//! Parameters of sources A and B.

use super::spec::{Unit::*, *};
use super::*;
use crate::wavetable::bank::TABLES;

fn step(id: &str, label: &'static str, default: f64) -> Spec {
    percent(id, label, default, "The table position that this step pointer reads.")
}

fn index(id: &str, label: &'static str, help: &'static str) -> Spec {
    cubic(id, label, [0.0, 16.0, 0.0], Radians, help)
}

group!(Src after Master::END, 2 times |n| [("a_", "A"), ("b_", "B")][n], {
    On = switch("on", "On", n == 0, "Switches the source on. A source that is off takes no CPU."),
    Engine = choice("engine", "Engine", Generator::Table, "What makes the sound: a wavetable, a sample, grains of a sample, or a string.").growing(),
    Level = percent("level", "Level", 100.0, "The source's level in the mix. It modulates the other source at any level."),
    Pan = linear("pan", "Pan", [-100.0, 100.0, 0.0], None, "The source's left-right balance."),
    Octave = integer("octave", "Octave", [-4, 4, 0], "Shifts the source by octaves."),
    Semi = linear("semi", "Semi", [-48.0, 48.0, 0.0], Semitones, "Shifts the source by semitones.").named("Semitones"),
    Fine = linear("fine", "Fine", [-100.0, 100.0, 0.0], Cents, "Shifts the source by hundredths of a semitone."),
    Fixed = switch("fixed", "Fixed", false, "Plays one frequency, whatever the key.").named("Fixed Pitch"),
    Frequency = log("freq", "Freq", [0.1, 20_000.0, 440.0], Hz, "The fixed frequency.").named("Frequency"),

    Table = list("table", "Table", TABLES.iter().map(|table| (table.id, table.name)), "The wavetable: a row of single cycles, called frames."),
    Position = percent("position", "Position", 100.0, "The place in the table. Between two frames it crossfades."),
    Dividers = integer("dividers", "Dividers", [1, 6, 4], "The number of squares summed in the Walsh waves. More give finer steps."),
    Delay = integer("delay", "Delay", [1, 8, 8], "The lag between the squares of Walsh-D. At 8 they make a stepped triangle."),
    Levels = choice("levels", "Sliders", SliderCount::ThirtyTwo, "How many sliders the multiplexer scans."),
    Mode = choice("mode", "Mode", Readout::Single, "How the table is read: at one place, a new step each cycle, swept by the scan LFO, or in jumps."),
    Cycles = integer("cycles", "Steps", [2, 8, 2], "The number of step pointers in use.").named("Cycles"),
    Step1 = step("step1", "Step 1", 100.0),
    Step2 = step("step2", "Step 2", 60.0),
    Step3 = step("step3", "Step 3", 0.0),
    Step4 = step("step4", "Step 4", 80.0),
    Step5 = step("step5", "Step 5", 20.0),
    Step6 = step("step6", "Step 6", 100.0),
    Step7 = step("step7", "Step 7", 40.0),
    Step8 = step("step8", "Step 8", 60.0),
    KeepPitch = switch("keep_pitch", "Keep pitch", false, "Fits the whole sequence into one period, so that the pitch does not fall.").named("Keep Pitch"),
    ScanShape = choice("scan_shape", "Shape", Waveform::Sine, "The shape of the scan LFO.").named("Scan Shape"),
    ScanRate = log("scan_rate", "Rate", [0.01, 100.0, 1.0], Hz, "The speed of the scan LFO.").named("Scan Rate"),
    ScanSync = choice("scan_sync", "Sync", Division::Free, "Ties the scan LFO to the tempo.").named("Scan Sync"),
    ScanDepth = percent("scan_depth", "Depth", 100.0, "How much of the table is scanned. The position places that stretch.").named("Scan Depth"),
    ScanShared = switch("scan_shared", "Shared", false, "One scan LFO for all notes, instead of one that starts with each.").named("Scan Shared"),
    ScanStepped = switch("scan_stepped", "Stepped", false, "Moves frame by frame instead of crossfading.").named("Scan Stepped"),
    Jump = choice("jump", "Jump", Jump::Tick, "Jump to a random frame at each tick of the scan LFO or at each cycle, or let the LFO's level pick a step pointer."),
    Seed = integer("seed", "Seed", [0, 999, 0], "Picks the sequence of random choices. The same seed and key always sound the same."),
    Dac = choice("dac", "DAC", Dac::Clean, "Clean is band-limited. Fixed reads 64 words at the sample rate and aliases. Variable holds 64 steps a cycle and is bright but in tune."),
    Interpolation = choice("interp", "Interp", Interpolation::Linear, "How the fixed-rate DAC reads between two words.").named("Interpolation"),
    Bits = integer("bits", "Bits", [1, 16, 16], "The length of a ROM word. Short words add grit."),
    Unison = integer("unison", "Unison", [1, 16, 1], "The number of detuned copies."),
    Detune = linear("detune", "Detune", [0.0, 100.0, 15.0], Cents, "How far the outermost copies lie from the note."),
    Spread = percent("spread", "Spread", 80.0, "How wide the copies stand from left to right."),
    PmSelf = index("pm_self", "PM self", "Phase modulation by the source's own plain wave.").named("PM Self"),
    PmOther = index("pm_other", if n == 0 { "PM by B" } else { "PM by A" }, "Phase modulation by the other source, which must be on.").named("PM Other"),
    PmInput = index("pm_input", "PM input", "Phase modulation by the side-chain input.").named("PM Input"),
    Shaper = choice("shaper", "Shaper", Shaper::Off, "Bends the wave into new harmonics. Sync and PWM act on tables only."),
    Shape = percent("shape", "Shape", 0.0, "The shaper's strength: sync ratio 0.5 to 12, fold gain 1 to 8, Chebyshev order 1 to 11, drive, or pulse width."),

    Root = integer("root", "Root", [0, 127, 60], "The key that plays the sample at its own pitch."),
    Start = percent("start", "Start", 0.0, "Where the sample starts.").named("Sample Start"),
    End = percent("end", "End", 100.0, "Where the sample ends.").named("Sample End"),
    Reverse = switch("reverse", "Reverse", false, "Plays from the end to the start."),
    Loop = choice("loop", "Loop", Looping::Off, "Repeats a stretch of the sample, forward or back and forth."),
    LoopStart = percent("loop_start", "From", 0.0, "Where the loop starts.").named("Loop Start"),
    LoopEnd = percent("loop_end", "To", 100.0, "Where the loop ends.").named("Loop End"),
    LoopFade = cubic("loop_fade", "Fade", [0.0, 2000.0, 10.0], Ms, "The crossfade that hides the loop's seam.").named("Loop Crossfade"),
    LoopRelease = switch("loop_release", "Play on", false, "Leaves the loop when the key is let go, and plays on to the end.").named("Loop Release"),
    LoopBackward = switch("loop_backward", "Backward", false, "Turns round at the end of a forward loop, and repeats it backward.").named("Loop Backward").since(2),
    OwnDynamics = switch("sfz_env", "SFZ env", true, "An SFZ instrument follows its own envelopes and velocity curves. Off leaves both to the amplifier.").named("SFZ Envelope").since(2),

    GrainSize = log("grain_size", "Size", [0.1, 500.0, 80.0], Ms, "The length of a grain, the same on every key.").named("Grain Size"),
    GrainOverlap = linear("grain_overlap", "Overlap", [-500.0, 90.0, 50.0], Percent, "How much of a grain lies under the next. Below zero there are gaps.").named("Grain Overlap"),
    GrainAttack = percent("grain_attack", "Attack", 50.0, "The part of a grain that fades in.").named("Grain Attack"),
    GrainDecay = percent("grain_decay", "Decay", 50.0, "The part of a grain that fades out.").named("Grain Decay"),
    GrainPosition = percent("grain_position", "Position", 0.0, "Where in the sample the region of grains starts.").named("Grain Position"),
    GrainRegion = percent("grain_region", "Region", 100.0, "How much of the sample grains are taken from.").named("Grain Region"),
    GrainSpeed = cubic("grain_speed", "Speed", [0.0, 10.0, 1.0], Times, "How fast the region is scanned. Zero freezes it.").named("Grain Speed"),
    GrainOrder = choice("grain_order", "Order", GrainOrder::Forward, "The order of the scan: in time, at random, from quiet to loud, or from dark to bright.").named("Grain Order"),
    GrainScatter = cubic("grain_scatter", "Scatter", [0.0, 100.0, 0.0], Percent, "Random spread of each grain's place in the sample.").named("Grain Position Spread"),
    GrainSizeSpread = percent("grain_size_spread", "± Size", 0.0, "Random spread of each grain's length, up to half and double.").named("Grain Size Spread"),
    GrainPitchSpread = cubic("grain_pitch_spread", "± Pitch", [0.0, 2400.0, 0.0], Cents, "Random spread of each grain's pitch.").named("Grain Pitch Spread"),
    GrainPanSpread = percent("grain_pan_spread", "± Pan", 0.0, "Random spread of the grains from left to right.").named("Grain Pan Spread"),
    GrainReverse = percent("grain_reverse", "Reverse", 0.0, "The chance that a grain plays backward.").named("Grain Reverse Chance"),

    Excite = choice("excite", "Excite", Excitation::Pluck, "Pluck the string once, or bow it while the key is held."),
    Damping = percent("damping", "Damping", 30.0, "How much sooner the string's high harmonics die.").named("String Damping"),
    Decay = log("decay", "Decay", [50.0, 30_000.0, 4000.0], Ms, "The time in which the string's fundamental falls by 60 dB.").named("String Decay"),
    Brightness = percent("brightness", "Bright", 70.0, "How hard the pick or the bow is.").named("String Brightness"),
    Pick = linear("pick", "Pick", [2.0, 50.0, 14.0], Percent, "Where the string is set going, from the bridge to the middle.").named("Pick Position"),
    BowNoise = percent("bow_noise", "Noise", 25.0, "The bow's mix, from a pure saw to pure noise.").named("Bow Noise"),
    Body = choice("body", "Body", Body::Off, "The resonances of an instrument's body: built in, or learnt from a recording.").growing(),
    BodyMix = percent("body_mix", "Body", 100.0, "How much of the string passes through the body.").named("Body Mix"),
});

impl Src {
    pub const STEPS: [Self; 8] = [
        Self::Step1,
        Self::Step2,
        Self::Step3,
        Self::Step4,
        Self::Step5,
        Self::Step6,
        Self::Step7,
        Self::Step8,
    ];
}
