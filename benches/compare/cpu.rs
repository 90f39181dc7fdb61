//! What playing costs.

use crate::fluidsynth::FluidSynth;
use crate::plugin::{Plugin, note_events};
use crate::race;
use crate::report::Report;
use crate::support::*;
use crate::vital::Vital;

/// With the five routes that factory presets typically have, at rest.
pub const FILTERED_SAW: &str = "filter_on=on filter_res=20 amp_decay=300 amp_sustain=70 \
    mod60_source=wheel mod60_target=filter_cutoff mod60_amount=25 \
    mod61_source=macro1 mod61_target=a_position mod61_amount=-70 \
    mod62_source=macro2 mod62_target=filter_res mod62_amount=50 \
    mod63_source=macro3 mod63_target=amp_release mod63_amount=40 \
    mod64_source=velocity mod64_target=filter_cutoff mod64_amount=10";
/// The filter's envelope, and five routes that all move their targets.
const LIVE_ROUTES: &str = "filter_env=24 env2_decay=10000 env2_sustain=30 env3_decay=10000 macro2=30 \
    mod63_source=lfo1 mod63_target=fine mod63_amount=5 mod61_source=env3 mod61_target=filter_res mod61_amount=20";
pub const EFFECTS: &str = "tremolo_depth=30 lp_on=on hp_on=on peak_on=on peak_gain=3 flanger_on=on delay_on=on reverb_on=on limiter_on=on";
/// No two voices pass the same amounts at the same time.
const MOVING_WARP: &str = "a_warp=formant lfo1_rate=0.7 mod1_source=lfo1 mod1_target=a_warp_amount mod1_amount=30 \
    mod2_source=random mod2_target=lfo1_phase mod2_amount=100 mod3_source=random mod3_target=lfo1_rate mod3_amount=5";
const HEAVY: &str = "b_on=on b_position=60 a_pm_other=2 a_shaper=fold a_shape=50 filter_on=on filter_type=ladder filter_res=40 filter_drive=30";

/// A saw whose harmonics swell and fade across 256 frames, with all 1023 of them in each.
pub fn large_table() -> Vec<u8> {
    let sample = |n: usize| {
        let (phase, bend) = ((n % 2048) as f32 / 2048.0, (n / 2048) as f32 / 255.0);
        phase.powf(1.0 + 3.0 * bend) - 0.5 + 0.2 * (phase * (20.0 + 200.0 * bend)).sin()
    };
    Wav::table((0..256 * 2048).map(sample).collect::<Vec<_>>(), 2048).bytes()
}

pub fn voices(report: &mut Report) {
    let slots = [
        ("random", "a_position", 50),
        ("lfo1", "fine", 5),
        ("lfo2", "filter_cutoff", 10),
        ("velocity", "a_scan_rate", 10),
    ];
    let slots: String = (1..)
        .zip(slots)
        .map(|(n, (source, target, amount))| {
            format!(" mod{n}_source={source} mod{n}_target={target} mod{n}_amount={amount}")
        })
        .collect();
    let sweeping = with(
        loaded(sound(FILTERED_SAW), "a", large_table()),
        &format!("a_mode=swept a_scan_rate=0.3 a_scan_depth=50 a_position=50 {slots}"),
    );
    let mut saws = Plugin::holding(&sound(FILTERED_SAW), 128);
    let mut sweeps = Plugin::holding(&sweeping, 128);
    let mut fluid = FluidSynth::new();
    let mut unrouted = Plugin::holding(&sound(FILTERED_SAW.split("mod60").next().unwrap()), 128);
    let mut moving = Plugin::holding(&with(sound(FILTERED_SAW), LIVE_ROUTES), 128);
    let [ours, bare, live, swept, peer] = race([
        &mut || saws.cost(3.0),
        &mut || unrouted.cost(3.0),
        &mut || {
            moving.restrike();
            moving.cost(3.0)
        },
        &mut || sweeps.cost(3.0),
        &mut || fluid.cost(3.0),
    ]);
    [saws, unrouted, moving, sweeps].into_iter().for_each(Plugin::check_voices);
    report.ratio(
        "128 saw voices with an envelope, a 12 dB filter and five routes at rest",
        ours,
        ("FluidSynth", peer),
        0.5,
    );
    report.ratio("The same", ours, ("without the routes", bare), 1.05);
    report.ratio(
        "128 voices with a filter envelope and five live routes",
        live,
        ("FluidSynth", peer),
        0.4,
    );
    report.ratio(
        "128 voices sweeping a 256-frame user table, four more routes",
        swept,
        ("the first row", ours),
        3.0,
    );
}

/// The separate tones near the fundamentals of a note at 440 Hz and of its fourth.
fn copies(take: &Take) -> usize {
    let spectrum = take.spectrum(0.5, 20.0);
    let bins =
        &spectrum.bins[(400.0 / spectrum.bin_hz) as usize..(640.0 / spectrum.bin_hz) as usize];
    let floor = 0.1 * bins.iter().copied().fold(0.0, f64::max);
    bins.windows(3).filter(|three| three[1] > floor.max(three[0]).max(three[2])).count()
}

pub fn beside_vital(report: &mut Report) {
    let mut vital = Vital::new();
    let unison = "a_unison=16 a_detune=40 b_on=on b_unison=16 b_detune=40 b_semi=5 filter_on=on";
    let warp = format!("a_unison=16 a_detune=40 {MOVING_WARP}");
    for (work, patch, settings, expected) in [
        ("One note, two sources of 16 unison each, filter", "unison", unison, 32),
        ("One plain note", "plain", "", 1),
        ("One note of 16 unison, a formant warp under an LFO", "warp", &warp, 16),
    ] {
        let mut plugin = Plugin::holding(&sound(settings), 0);
        let take = plugin.host.play(&[(0.0, on(69))], 20.0, 512);
        let mono = Take {
            left: take.left.iter().zip(&take.right).map(|(left, right)| left + right).collect(),
            ..take
        };
        // A moving warp gives each copy sidebands.
        assert!(
            patch == "warp"
                || [copies(&mono), copies(&vital.hold(patch, RATE, 69, 20.0).1)] == [expected; 2]
        );
        let [ours, peer] =
            race([&mut || plugin.cost(10.0), &mut || vital.hold(patch, RATE, 69, 10.0).0]);
        report.ratio(work, ours, ("Vital", peer), 0.25);
    }
    // Vital plays one note here, so what its note adds is its cost beyond a plain note's.
    let [mut few, mut many] = [4, 12].map(|notes| Plugin::holding(&sound(unison), notes));
    let mut vital_too = Vital::new();
    let [few, many, peer, plain] = race([
        &mut || few.cost(3.0),
        &mut || many.cost(3.0),
        &mut || vital.hold("unison", RATE, 69, 10.0).0,
        &mut || vital_too.hold("plain", RATE, 69, 10.0).0,
    ]);
    report.ratio(
        "Each further note of 2 x 16 unison",
        (many - few) / 8.0,
        ("Vital", peer - plain),
        0.2,
    );
}

pub fn warps(report: &mut Report) {
    let filters = "filter_on=on filter_model=diode filter_res=40 filter2_on=on filter2_model=comb filter2_keytrack=100";
    let mut fluid = FluidSynth::new();
    for warp in ["formant", "smear", "sequency-shift"] {
        let mut plugin =
            Plugin::holding(&sound(&format!("{MOVING_WARP} {filters} a_warp={warp}")), 32);
        let [ours, peer] = race([&mut || plugin.cost(2.0), &mut || fluid.cost(2.0)]);
        plugin.check_voices();
        report.ratio(
            &format!("32 voices, each with its own moving `{warp}` warp and both filters"),
            ours,
            ("FluidSynth", peer),
            2.0,
        );
    }
}

/// Every effect at its dearest, behind one plain voice.
pub fn rack(report: &mut Report) {
    let added = "distortion_on=on phaser_on=on phaser_stages=12 flanger_mode=chorus flanger_ensemble=on \
        compressor_on=on compressor_mode=multiband delay_lowcut=100 delay_change=fade";
    let mut fluid = FluidSynth::new();
    for reverb in ["algorithmic", "convolution"] {
        let mut plugin =
            Plugin::holding(&sound(&format!("{EFFECTS} {added} reverb_type={reverb}")), 1);
        let [ours, peer] = race([&mut || plugin.cost(3.0), &mut || fluid.cost(3.0)]);
        plugin.check_voices();
        report.ratio(
            &format!("Every effect, with the {reverb} reverb"),
            ours,
            ("FluidSynth", peer),
            0.5,
        );
    }
}

pub fn heavy_patches(report: &mut Report) {
    let mut dice = Dice::new(1);
    let recording = Wav::stereo(&dice.noise(441_000), &dice.noise(441_000), 44_100).bytes();
    // The notes then run from 31 semitones below the root to 31 above it.
    let grains = loaded(
        sound(
            "a_engine=grain a_grain_overlap=87.5 a_grain_scatter=20 a_grain_pan_spread=50 a_root=68",
        ),
        "a",
        recording,
    );
    let rows = [
        (
            "32 voices with phase modulation, fold, ladder filter and all effects",
            sound(&format!("{HEAVY} {EFFECTS}")),
            32,
        ),
        ("32 voices of 8 overlapping stereo grains", grains, 32),
        ("128 plucked strings", sound("a_engine=string a_decay=30000 a_damping=10"), 128),
        ("128 bowed strings with a body", sound("a_engine=string a_excite=bow a_body=violin"), 128),
    ];
    let mut fluid = FluidSynth::new();
    for (work, sound, voices) in rows {
        let mut plugin = Plugin::holding(&sound, voices);
        let [ours, peer] = race([&mut || plugin.cost(1.0), &mut || fluid.cost(1.0)]);
        plugin.check_voices();
        report.ratio(work, ours, ("FluidSynth", peer), 1.7);
    }
    let mut plugin = Plugin::holding(&sound(&format!("{HEAVY} {EFFECTS}")), 8);
    plugin.block(&note_events(8, 0x80), 64);
    plugin.cost(20.0);
    let [silence, peer] = race([&mut || plugin.cost(20.0), &mut || fluid.cost(1.0)]);
    report.ratio("Silence, once tails have ended", silence, ("FluidSynth", peer), 0.008);
}
