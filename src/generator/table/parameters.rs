//! The table oscillator's parameters, switches and controls.

use crate::content::SourceContent;
use crate::parameter::card::{Card, card};
use crate::parameter::choice::{Choice, choice};
use crate::parameter::choices::{Division, Waveform};
use crate::parameter::declare::group;
use crate::parameter::spec::Unit::*;
use crate::parameter::spec::{Spec, percent};
use crate::parameter::{Patch, SOURCES, Src};
use crate::wavetable::bank::{Origin, TABLES};
use crate::wavetable::drawn::Drawn;
use crate::wavetable::{Warp, Wiring};

pub const MAX_UNISON: usize = 16;
/// The count of cycles starts again here. Every length of sequence divides it.
pub const CYCLE_WRAP: i64 = 840 * 64;

pub type Source<'a> = crate::generator::block::Source<'a, OscSwitches>;

choice!(SliderCount { Eight = "8" "8", Sixteen = "16" "16", ThirtyTwo = "32" "32" });
choice!(Readout { Single = "single" "Single", Multi = "multi" "Multi", Swept = "swept" "Swept", Random = "random" "Random" });
choice!(Jump { Tick = "tick" "Each tick", Cycle = "cycle" "Each cycle", Level = "level" "LFO level" });
choice!(Dac { Clean = "clean" "Clean", Fixed = "fixed" "Fixed", Variable = "variable" "Variable" });
choice!(Interpolation { Linear = "linear" "Linear", Round = "round" "Round", Truncate = "truncate" "Truncate" });

choice!(Stack {
    Off = "off" "Off", Octave = "octave" "Octave", TwoOctaves = "two-octaves" "2 octaves", OctaveDown = "octave-down" "Octave down",
    Fifth = "fifth" "Fifth", Major = "major" "Major", Minor = "minor" "Minor", Harmonics = "harmonics" "Harmonics", Odd = "odd-harmonics" "Odd harm.",
});

impl Choice for Warp {
    const OPTIONS: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Off, "off", "Off"),
        (Self::Bend, "bend", "Bend"),
        (Self::Asymmetry, "asymmetry", "Asymmetry"),
        (Self::Mirror, "mirror", "Mirror"),
        (Self::Formant, "formant", "Formant"),
        (Self::Stretch, "stretch", "Stretch"),
        (Self::Smear, "smear", "Smear"),
        (Self::LowPass, "low-pass", "Low-pass"),
        (Self::HighPass, "high-pass", "High-pass"),
        (Self::OddEven, "odd-even", "Odd, even"),
        (Self::Disperse, "disperse", "Disperse"),
        (Self::Random, "random", "Random"),
        (Self::SequencyLowPass, "sequency-low-pass", "Seq. low"),
        (Self::SequencyShift, "sequency-shift", "Seq. shift"),
        (Self::SwappedLines, "swapped-lines", "Swapped"),
        (Self::StuckLines, "stuck-lines", "Stuck lines"),
        (Self::GrayLines, "gray-lines", "Gray code"),
    ];
}

fn step(id: &str, label: &'static str, default: f64) -> Spec {
    percent(id, label, default, "The table position that this step pointer reads.")
}

group!(Osc, 2 times |n| SOURCES[n], {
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
    ScanRate = log("scan_rate", "Rate", [0.01, 100.0, 1.0], Hz, "The speed of the scan LFO.").named("Scan Rate").clock(),
    ScanSync = choice("scan_sync", "Sync", Division::Free, "Ties the scan LFO to the tempo.").named("Scan Sync"),
    ScanDepth = percent("scan_depth", "Depth", 100.0, "How much of the table is scanned. The position places that stretch.").named("Scan Depth"),
    ScanShared = switch("scan_shared", "Shared", false, "One scan LFO for all notes, instead of one that starts with each.").named("Scan Shared"),
    ScanStepped = switch("scan_stepped", "Stepped", false, "Moves frame by frame instead of crossfading.").named("Scan Stepped"),
    Jump = choice("jump", "Jump", Jump::Tick, "Jump to a random frame at each tick of the scan LFO or at each cycle, or let the LFO's level pick a step pointer."),
    Dac = choice("dac", "DAC", Dac::Clean, "Clean is band-limited. Fixed reads 64 words at the sample rate and aliases. Variable holds 64 steps a cycle and is bright but in tune."),
    Interpolation = choice("interp", "Interp", Interpolation::Linear, "How the fixed-rate DAC reads between two words.").named("Interpolation"),
    Bits = integer("bits", "Bits", [1, 16, 16], "The length of a ROM word. Short words add grit."),
    Unison = integer("unison", "Unison", [1, 16, 1], "The number of detuned copies."),
    Detune = linear("detune", "Detune", [0.0, 100.0, 15.0], Cents, "How far the outermost copies lie from the note."),
    Spread = percent("spread", "Spread", 80.0, "How wide the copies stand from left to right."),
    Blend = percent("blend", "Blend", 100.0, "The level of the outer copies beside the middle ones.").named("Unison Blend"),
    DetuneCurve = bipolar("detune_curve", "Curve", "Above zero the copies crowd toward the outermost, and below zero toward the note.").named("Detune Curve"),
    PositionSpread = percent("position_spread", "± Position", 0.0, "How much of the table lies between the outermost copies.").named("Position Spread"),
    Stack = choice("stack", "Stack", Stack::Off, "Puts the copies on octaves, fifths, a chord or harmonics of the note.").growing(),
    Phase = linear("phase", "Phase", [0.0, 360.0, 0.0], Degrees, "Where in its cycle a note starts."),
    RandomPhase = percent("random_phase", "Random", 0.0, "How much of a cycle is added to that by chance, for each note and copy.").named("Random Phase"),
    FreeRun = switch("free_run", "Free run", false, "Starts each note where an oscillator that never stops would stand.").named("Free Run"),
    Warp = choice("warp", "Warp", Warp::Off, "Reshapes each frame: its time, its harmonics, its Walsh functions or the ROM's address lines.").growing(),
    WarpAmount = percent("warp_amount", "Amount", 50.0, "How far the warp goes. At zero it changes nothing.").named("Warp Amount"),
});

impl Osc {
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

/// The switches of a table oscillator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OscSwitches {
    pub table: usize,
    pub wiring: Wiring,
    pub readout: Readout,
    pub jump: Jump,
    pub cycles: usize,
    pub keep_pitch: bool,
    pub dac: Dac,
    pub interpolation: Interpolation,
    pub bits: u32,
    pub unison: usize,
    pub stack: Stack,
    pub warp: Warp,
    pub seed: usize,
}

impl OscSwitches {
    pub fn new(source: usize, patch: &Patch) -> Self {
        let count = |parameter: Osc| patch.count(parameter.of(source));
        Self {
            table: count(Osc::Table),
            wiring: Wiring {
                dividers: count(Osc::Dividers),
                delay: count(Osc::Delay),
                sliders: 8 << count(Osc::Levels),
            },
            readout: patch.choice(Osc::Mode.of(source)),
            jump: patch.choice(Osc::Jump.of(source)),
            cycles: count(Osc::Cycles),
            keep_pitch: patch.is_on(Osc::KeepPitch.of(source)),
            dac: patch.choice(Osc::Dac.of(source)),
            interpolation: patch.choice(Osc::Interpolation.of(source)),
            bits: count(Osc::Bits) as u32,
            unison: count(Osc::Unison),
            stack: patch.choice(Osc::Stack.of(source)),
            warp: patch.choice(Osc::Warp.of(source)),
            seed: patch.count(Src::Seed.of(source)),
        }
    }

    /// Whether each cycle reads a frame of its own.
    pub fn switches_each_cycle(&self) -> bool {
        self.readout == Readout::Multi
            || (self.readout == Readout::Random && self.jump == Jump::Cycle)
    }

    /// Whether its cycles may lie above hearing while the note does not, which 2x has no room for.
    pub fn is_crowded(&self) -> bool {
        self.dac != Dac::Fixed && self.readout == Readout::Multi && self.keep_pitch
    }

    /// Whether the table holds what is played, so that nothing has to be made of it.
    #[inline(always)]
    pub fn is_stored(&self) -> bool {
        self.warp == Warp::Off && self.dac == Dac::Clean && self.bits == 16
    }

    /// Whether oversampling makes it cleaner.
    pub fn aliases(&self) -> bool {
        self.dac == Dac::Fixed || self.switches_each_cycle()
    }
}

/// The controls of the circuit that makes the wave.
pub fn wave_card(patch: &Patch, source: usize, with_position: bool) -> Card {
    let origin = TABLES[patch.count(Osc::Table.of(source))].origin;
    let classic = matches!(origin, Origin::Classic);
    let wave = [
        (with_position, Osc::Position),
        (classic, Osc::Dividers),
        (classic, Osc::Delay),
        (matches!(origin, Origin::Drawn(Drawn::Sliders)), Osc::Levels),
    ];
    card("Wave", wave.map(|(shown, parameter)| (shown, parameter.of(source))))
}

pub fn warp_card(patch: &Patch, source: usize) -> Card {
    let warp = Osc::Warp.of(source);
    card("Warp", [(true, warp), (patch.is_on(warp), Osc::WarpAmount.of(source))])
}

pub fn details(_: &Patch, source: usize) -> Vec<Card> {
    use Osc::*;
    let ids = |parameters: &[Osc]| parameters.iter().map(|it| it.of(source)).collect();
    vec![
        ("Start", ids(&[FreeRun, Phase, RandomPhase])),
        ("Unison", ids(&[Unison, Detune, DetuneCurve, Blend, Spread, PositionSpread, Stack])),
    ]
}

pub fn controls(patch: &Patch, source: usize, _: &SourceContent) -> Vec<Card> {
    let (switches, id) = (OscSwitches::new(source, patch), |parameter: Osc| parameter.of(source));
    let [multi, swept, random] =
        [Readout::Multi, Readout::Swept, Readout::Random].map(|mode| switches.readout == mode);
    let addressed = random && switches.jump == Jump::Level;
    let scans = swept || (random && switches.jump != Jump::Cycle);
    let free = patch.choice::<Division>(id(Osc::ScanSync)) == Division::Free;
    let readout = [
        (true, id(Osc::Mode)),
        (multi, id(Osc::KeepPitch)),
        (random, id(Osc::Jump)),
        (swept, id(Osc::ScanStepped)),
        (multi || addressed, id(Osc::Cycles)),
        (swept || addressed, id(Osc::ScanShape)),
        (scans, id(Osc::ScanSync)),
        (scans && free, id(Osc::ScanRate)),
        (swept || (random && !addressed), id(Osc::ScanDepth)),
        (scans, id(Osc::ScanShared)),
        (random && !addressed, Src::Seed.of(source)),
    ];
    let fixed = switches.dac == Dac::Fixed;
    let dac = [(true, id(Osc::Dac)), (fixed, id(Osc::Interpolation)), (true, id(Osc::Bits))];
    vec![
        wave_card(patch, source, !multi && !addressed),
        warp_card(patch, source),
        card("Readout", readout),
        card("Converter", dac),
    ]
}
