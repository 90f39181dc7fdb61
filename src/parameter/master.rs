//! Parameters of the whole instrument, and of the voice after its sources.

use super::choices::{FilterModel, FilterRouting, Oversampling, Tuning, VoiceMode, Waveform};
use super::declare::group;
use super::spec::Unit::*;
use super::values::{Id, Patch};
use crate::dsp::filter::Model;

group!(Master, once ("", "Master"), {
    Gain = linear("gain", "Gain", [-60.0, 10.0, 0.0], Db, "The output level."),
    Pan = linear("pan", "Pan", [-100.0, 100.0, 0.0], None, "Left-right balance. The near side keeps its level and the far side falls."),
    Transpose = linear("transpose", "Transpose", [-48.0, 48.0, 0.0], Semitones, "Shifts every note."),
    Fine = linear("fine", "Fine", [-100.0, 100.0, 0.0], Cents, "Fine tuning of every note. Modulate it for vibrato.").named("Fine Tune"),
    A4 = linear("a4", "A4", [400.0, 480.0, 440.0], Hz, "Concert pitch.").named("Concert Pitch"),
    Tuning = choice("tuning", "Tuning", Tuning::Equal, "Equal temperament, a master clock divided by whole numbers, or a loaded Scala or AnaMark tuning."),
    Clock = log("clock", "Clock", [50_000.0, 8_000_000.0, 2_000_000.0], Hz, "The top-octave generator's master clock. The slower it is, the more out of tune the notes are.").named("Master Clock"),
    Oversampling = choice("oversampling", "Oversampling", Oversampling::X2, "The rate of the bus filters, and the least rate of voices that make new harmonics. 1x is cheap and aliases."),
    Polyphony = integer("polyphony", "Voices", [1, 128, 128], "How many notes sound at once. Released notes make way first.").named("Polyphony"),
    VoiceMode = choice("voice_mode", "Mode", VoiceMode::Poly, "Mono plays one note at a time. Legato also carries on without a new attack while keys overlap.").named("Voice Mode"),
    Glide = cubic("glide", "Glide", [0.0, 5000.0, 0.0], Ms, "The time to slide from the last note. In legato mode only overlapping notes slide."),
    BendRange = integer("bend_range", "Bend", [0, 48, 2], "The reach of the pitch wheel in semitones, unless the controller sets its own.").named("Bend Range").counting(Semitones),
    Velocity = percent("velocity", "Velocity", 100.0, "How much softer a gently played note is.").named("Velocity Sensitivity"),
    Mpe = switch("mpe", "MPE", false, "Channel 1 controls all notes, and each other channel bends and presses its own."),
    MidiMap = switch("midi_map", "Ready map", false, "CC 1 sets A's position, CC 14 to 17 the amp envelope, and CC 18 to 20 the flanger's mix, delay and rate.").named("Ready MIDI Map"),
    MtsEsp = switch("mts_esp", "MTS-ESP", true, "Follows an MTS-ESP tuning master whenever one is running."),
    ProgramChange = switch("program_change", "Programs", false, "MIDI program changes load presets. Bank select picks the category, or with 100 your own.").named("Program Change"),
});

impl Master {
    /// These describe the player's set-up, and so outlast a preset.
    pub const SET_UP: [Self; 4] = [Self::Mpe, Self::MidiMap, Self::MtsEsp, Self::ProgramChange];
}

group!(Mixer, once ("", "Mixer"), {
    Ring = percent("ring", "Ring", 0.0, "Ring modulation: turns A into A times B. B must be on, at any level.").named("Ring Modulation"),
    Am = percent("am", "AM", 0.0, "Amplitude modulation: B shakes A's level, and A's own pitch stays. B must be on, at any level.").named("Amplitude Modulation"),
    Noise = percent("noise_level", "Noise", 0.0, "The level of the noise source.").named("Noise Level"),
    NoiseTone = percent("noise_tone", "Tone", 100.0, "From a dark rumble to white noise.").named("Noise Tone"),
    X = bipolar("xy_x", "X", "The vector pad's mix, from only A to only B.").named("Vector X"),
    Y = bipolar("xy_y", "Y", "The vector pad's shift of both table positions.").named("Vector Y"),
    Routing = choice("filter_routing", "Routing", FilterRouting::Series, "One filter after the other, both side by side, or A through the first and B through the second.").named("Filter Routing").growing(),
});

group!(Sub, once ("sub_", "Sub"), {
    Level = percent("level", "Sub", 0.0, "The level of the sub oscillator.").named("Level"),
    Octave = integer("octave", "Octave", [-3, 0, -1], "How many octaves below the note it plays."),
    Wave = choice("wave", "Wave", Waveform::Sine, "The sub oscillator's wave."),
    Direct = switch("direct", "Direct", false, "Takes the sub oscillator past the filters."),
});

group!(Filter, 2 times |n| [("filter_", "Filter"), ("filter2_", "Filter 2")][n], {
    On = switch("on", "On", false, "Gives each voice its own filter."),
    Type = choice("type", "Type", Model::LowPass12, "What the filter lets through, and how steeply it cuts, in dB per octave."),
    Cutoff = log("cutoff", "Cutoff", [Filter::CUTOFFS_HZ[0].into(), Filter::CUTOFFS_HZ[1].into(), 2000.0], Hz, "The frequency at which the filter starts to cut."),
    Resonance = percent("res", "Reso", 0.0, "Emphasises the cutoff frequency.").named("Resonance"),
    Drive = percent("drive", "Drive", 0.0, "Pushes the ladder, the diode ladder or the Sallen-Key filter into saturation."),
    KeyTracking = percent("keytrack", "Key", 0.0, "At 100 % the cutoff follows the pitch, pivoting on middle C.").named("Key Tracking"),
    Envelope = linear("env", "Env 2", [-96.0, 96.0, 0.0], Semitones, "How far envelope 2 moves the cutoff.").named("Envelope Amount"),
    Model = choice("model", "Model", FilterModel::Classic, "The classic filter of the chosen type, or one with a character of its own.").growing(),
    Morph = percent("morph", "Morph", 0.0, "From low-pass through band-pass to high-pass, or through the vowels a, e, i, o and u."),
    Fm = percent("fm", "FM by B", 0.0, "How far source B moves the cutoff, up to four octaves each way. B must be on, at any level.").named("FM"),
});

group!(
    /// Copy 0 is the amplifier's.
    Env, 6 times |n| envelope_names(n), {
    Attack = cubic("attack", "Attack", [0.0, 10_000.0, 1.0], Ms, "The time to rise to full level."),
    Decay = cubic("decay", "Decay", [0.0, 10_000.0, 600.0], Ms, "The time to fall to the sustain level."),
    Sustain = percent("sustain", "Sustain", if n == 0 { 100.0 } else { 0.0 }, "The level while the key is held."),
    Release = cubic("release", "Release", [0.0, 10_000.0, if n == 0 { 50.0 } else { 600.0 }], Ms, "The time to fall to nothing after the key is let go."),
    Delay = cubic("delay", "Delay", [0.0, 10_000.0, 0.0], Ms, "The wait before the attack."),
    Hold = cubic("hold", "Hold", [0.0, 10_000.0, 0.0], Ms, "The time at full level before the decay."),
    AttackCurve = bipolar("attack_curve", "A curve", "Bows the attack upward or downward.").named("Attack Curve"),
    DecayCurve = bipolar("decay_curve", "D curve", "Bows the decay upward or downward.").named("Decay Curve"),
    ReleaseCurve = bipolar("release_curve", "R curve", "Bows the release upward or downward.").named("Release Curve"),
});

impl Filter {
    pub const CUTOFFS_HZ: [f32; 2] = [20.0, 20_000.0];
}

/// The first filter's.
impl From<Filter> for Id {
    #[inline(always)]
    fn from(parameter: Filter) -> Self {
        parameter.of(0)
    }
}

impl Patch {
    /// What a filter is, whether or not it is on.
    pub fn filter_model(&self, copy: usize) -> Model {
        match self.choice(Filter::Model.of(copy)) {
            FilterModel::Classic => self.choice(Filter::Type.of(copy)),
            FilterModel::Comb => Model::Comb,
            FilterModel::NegativeComb => Model::NegativeComb,
            FilterModel::Vowel => Model::Vowel,
            FilterModel::Diode => Model::Diode,
            FilterModel::SallenKey => Model::SallenKey,
            FilterModel::Phaser => Model::Phaser,
            FilterModel::Morph => Model::Morph,
        }
    }

    pub fn has_filter(&self) -> bool {
        (0..Filter::COPIES).any(|copy| self.is_on(Filter::On.of(copy)))
    }
}

fn envelope_names(copy: usize) -> (String, String) {
    match copy {
        0 => ("amp_".into(), "Amp".into()),
        _ => (format!("env{}_", copy + 1), format!("Env {}", copy + 1)),
    }
}

impl Env {
    pub const ADSR: [Self; 4] = [Self::Attack, Self::Decay, Self::Sustain, Self::Release];
    /// The stages that take time, in their order.
    pub const TIMES: [Self; 5] =
        [Self::Delay, Self::Attack, Self::Hold, Self::Decay, Self::Release];
    pub const CURVES: [Self; 3] = [Self::AttackCurve, Self::DecayCurve, Self::ReleaseCurve];
}
