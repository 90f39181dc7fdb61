//! How a region sounds.

use std::f64::consts::{FRAC_PI_8, PI, SQRT_2};

use super::*;
use crate::support::clap::{Host, built};

fn gain(opcodes: &str, script: &Script) -> f64 {
    let take = play(&instrument(&format!("<region> sample=60.wav {opcodes}")), script, 0.4);
    peak(take.part(0.2, 0.4)) / FULL
}

#[test]
fn pitch_follows_root_tune_transpose_and_tracking() {
    for (opcodes, key, expected) in [
        ("sample=60.wav", 72, 72.0),
        ("sample=57.wav pitch_keycenter=a3 tune=-30 transpose=2", 60, 61.7),
        ("sample=60.wav pitch_keytrack=50", 72, 66.0),
        ("sample=60.wav pitch_keytrack=0 pitch_veltrack=100", 30, 61.0),
        (
            "sample=60.wav tune=5 pitch=10 group_tune=10 tune_oncc9=100 <control> set_hdcc9=0.5",
            60,
            60.7,
        ),
        ("sample=*sine key=40", 40, 40.0),
        (
            "sample=60.wav <control> octave_offset=1 note_offset=-1 <region> sample=60.wav key=50 volume=90",
            61,
            60.0,
        ),
    ] {
        let take = hold(&instrument(&format!("<region> {opcodes}")), key, 0.4);
        assert_near(cents(take.hz(0.1, 0.4), key_hz(expected)), 0.0, 0.05, opcodes);
    }
    let bent = play(
        &instrument("<region> sample=60.wav pitch_keytrack=0"),
        &[(0.0, bend(1.0)), (0.0, on(30))],
        0.4,
    );
    assert_near(cents(bent.hz(0.1, 0.4), key_hz(62)), 0.0, 0.05, "the wheel still bends");
}

#[test]
fn level_follows_volume_velocity_curves_and_crossfades() {
    let half = 64.0f64 / 127.0;
    for (opcodes, velocity, expected) in [
        ("volume=-6 group_volume=-14 amplitude=50", 127, 0.05),
        ("", 64, half * half),
        ("amp_veltrack=40", 64, 0.6 + 0.4 * half * half),
        ("amp_veltrack=-100", 64, 1.0 - half * half),
        ("amp_velcurve_32=0.5 amp_velcurve_96=0.9", 64, 0.7),
        ("amp_keytrack=-1 amp_keycenter=40", 127, 0.1),
        ("amp_veltrack=0 xfin_lovel=32 xfin_hivel=96", 48, 0.5),
        ("xfout_lokey=50 xfout_hikey=90 xf_keycurve=gain", 127, 0.75),
        ("amplitude_oncc3=50 amplitude_curvecc3=8 <curve> curve_index=8 v000=0.4", 127, 0.2),
    ] {
        assert_near(gain(opcodes, &[(0.0, strike(60, velocity))]), expected, 1e-3, opcodes);
    }
    assert_near(
        gain("gain_cc1=-20", &[(0.0, on(60)), (0.1, cc(1, 127))]),
        0.1,
        1e-3,
        "a moved controller",
    );
    assert_near(
        gain("amplitude_oncc11=100", &[(0.0, cc(11, 64)), (0.0, on(60))]),
        half * half,
        1e-3,
        "expression counts once",
    );
}

#[test]
fn pan_keeps_the_power() {
    let take = hold(&instrument("<region> sample=60.wav pan=50"), 60, 0.2);
    for (side, expected) in [(&take.left, FRAC_PI_8.sin()), (&take.right, FRAC_PI_8.cos())] {
        assert_near(peak(side) / FULL, SQRT_2 * expected, 1e-3, "pan");
    }
}

#[test]
fn filters_have_the_responses_of_their_formulas() {
    let warp = |hz: f64| (PI * hz / RATE).tan();
    let ratio = warp(key_hz(60)) / warp(100.0);
    let two_poles = (1.0 - ratio * ratio).hypot(ratio);
    for (opcodes, expected) in [
        ("cutoff=100", 1.0 / two_poles),
        (
            "cutoff=25 fil_keytrack=100 fil_keycenter=48 fil_veltrack=1200 fil_type=hpf_2p",
            ratio * ratio / two_poles,
        ),
        ("cutoff=100 fil_type=lpf_1p cutoff2=100 fil2_type=hpf_1p", ratio / (1.0 + ratio * ratio)),
        ("cutoff=261.6256 resonance=6", 10f64.powf(0.3)),
    ] {
        assert_near(gain(opcodes, &[(0.0, on(60))]), expected, 1e-3, opcodes);
    }
}

#[test]
fn offsets_and_loop_modes_go_where_they_should() {
    let ends = "loop_start=9600 loop_end=23999";
    // The key goes up at 0.7 s, and the release is too long to show.
    for (opcodes, expected) in [
        ("sample=ramp.wav offset=9600 end=33599", [30, 0, 0, 0]),
        ("sample=ramp.wav delay=0.2", [0, 40, 65, 95]),
        ("sample=ramp.wav direction=reverse", [90, 40, 15, 0]),
        ("sample=ramp.wav direction=reverse offset=9600", [70, 20, 0, 0]),
        (&format!("sample=ramp.wav {ends}"), [10, 30, 25, 25]),
        (&format!("sample=ramp.wav {ends} loop_mode=loop_sustain"), [10, 30, 55, 85]),
        (&format!("sample=ramp.wav {ends} loop_type=backward"), [10, 40, 45, 45]),
        ("sample=looped.wav", [10, 30, 25, 25]),
        ("sample=looped.wav pitch_keycenter=sample transpose=2", [10, 30, 25, 25]),
        ("sample=looped.wav loop_mode=no_loop", [10, 60, 85, 0]),
        ("sample=looped.wav loop_mode=one_shot ampeg_release=0", [10, 60, 85, 0]),
    ] {
        let sound = instrument(&format!("<region> ampeg_release=10000 {opcodes}"));
        let take = play(&sound, &[(0.0, on(60)), (0.7, off(60))], 1.2);
        let place = |time: f64| (100.0 * f64::from(take.part(time, 1.2)[0]) / FULL).round() as i32;
        assert_eq!([0.1, 0.6, 0.85, 1.15].map(place), expected, "{opcodes}");
    }
}

#[test]
fn the_envelope_has_its_stages_outlasts_the_amplifiers_and_is_in_the_tail() {
    let folder = Folder::new();
    folder.write("flat.wav", Wav::new(vec![1.0; 1000], 48_000).bytes());
    let stages = "ampeg_delay=0.1 ampeg_start=20 ampeg_attack=0.1 ampeg_vel2attack=0.1 ampeg_hold=0.1 ampeg_decay=0.9 ampeg_sustain=25 ampeg_release=1.8";
    let mut sound = sound("");
    sound
        .load(
            "a",
            folder.write(
                "e.sfz",
                format!("<region> sample=flat.wav loop_mode=loop_continuous {stages}"),
            ),
        )
        .unwrap();
    let script = [(0.0, on(60)), (0.8, off(60))];
    let take = play(&sound, &script, 3.0);
    let e = std::f64::consts::E;
    for (time, expected) in [
        (0.09, 0.2),
        (0.2, 0.6),
        (0.35, 1.0),
        (0.5, 1.0 / e),
        (0.7, 0.25),
        (1.0, 0.25 / e),
        (2.9, 0.0),
    ] {
        assert_near(f64::from(take.part(time, 3.0)[0]) / FULL, expected, 0.002, time);
    }
    assert_eq!(play_in_blocks(&sound, RATE, &script, 3.0, || 37), take);
    let mut host = crate::vst3::Host::with(&sound);
    host.run(&[], 64);
    assert_near(host.audio.tail(), 1.85, 0.05, "tail");
    // Switched off, it leaves all to the amplifier.
    let take = play(&with(sound, "a_sfz_env=off"), &script, 1.0);
    assert_eq!(
        [0.09, 0.7, 0.9].map(|time| (f64::from(take.part(time, 1.0)[0]) / FULL * 100.0).round()),
        [100.0, 100.0, 0.0]
    );
}

#[test]
fn the_other_source_keeps_the_amplifiers_velocity_and_release() {
    let (folder, mut both) = (samples(), sine("amp_release=200"));
    both.load("b", folder.write("b.sfz", "<region> sample=*silence ampeg_release=5")).unwrap();
    let script = [(0.0, strike(69, 80)), (0.2, off(69))];
    let [alone, beside] = [&sine("amp_release=200"), &both].map(|sound| play(sound, &script, 0.6));
    assert_below(difference_db(&alone.left, &beside.left), -60.0, "the table");
}

#[test]
fn an_instrument_meets_the_grains_the_filter_and_the_modulation() {
    let sound = instrument(
        "<region> sample=57.wav pitch_keycenter=57 hikey=59 <region> sample=67.wav pitch_keycenter=67 lokey=60 volume=-12 tune=100",
    );
    let grains = hold(&with(sound.clone(), "a_engine=grain"), 72, 0.6).spectrum(0.2, 0.6);
    assert_near(cents(grains.strongest(100.0, 2000.0), key_hz(73)), 0.0, 2.0, "grains");
    assert_near(grains.band(100.0, 2000.0), -12.0, 1.0, "grains");
    let routed = "mod1_source=velocity mod1_target=a_semi mod1_amount=12.5 filter_on=on filter_type=hp24 filter_cutoff=2000";
    let take = hold(&with(sound, routed), 57, 0.4);
    assert_near(take.hz(0.1, 0.4), 440.0, 0.05, "modulation");
    assert_below(db(peak(take.part(0.1, 0.4)) / FULL), -48.0, "the filter");
}

#[test]
fn an_instrument_takes_the_place_of_another_under_a_held_note() {
    let mut host = Host::new(&built(), RATE);
    host.load_sound(&instrument("<region> key=1 sample=67.wav <region> sample=57.wav"));
    let before = host.play(&[(0.0, on(60))], 0.2013, 100);
    host.load_sound(&instrument("<region> sample=64.wav"));
    let after = host.play(&[], 0.3, 100);
    assert_near(after.hz(0.1, 0.3), key_hz(64), 0.01, "the new one");
    assert_below(roughness(&[&before.left[500..], &after.left].concat()), 0.005 * FULL, "the swap");
}

#[test]
fn a_generated_wave_lasts_as_long_as_its_envelope_in_any_loop_mode() {
    for mode in ["one_shot", "no_loop", "loop_sustain"] {
        let sound = instrument(&format!(
            "<region> sample=*sine loop_mode={mode} ampeg_hold=0.3 ampeg_release=0.1"
        ));
        let take = play(&sound, &[(0.0, on(69)), (0.3, off(69))], 0.6);
        assert_near(peak(take.part(0.2, 0.3)), FULL, 1e-3, mode);
        assert!(
            peak(take.part(0.31, 0.32)) > 0.1 * FULL && peak(take.part(0.45, 0.6)) == 0.0,
            "{mode}"
        );
    }
}

#[test]
fn grains_keep_to_their_regions_slice_of_the_file() {
    let (folder, mut sound) = (Folder::new(), sound(""));
    folder.write(
        "slices.wav",
        Wav::new([57, 64, 69].map(|key| tone(key_hz(key), RATE, 0.3)).concat(), 48_000).bytes(),
    );
    sound
        .load("a", folder.write("a.sfz", "<region> sample=slices.wav offset=14400 end=28799"))
        .unwrap();
    for order in ["forward", "random", "loudness"] {
        let take =
            hold(&with(sound.clone(), &format!("a_engine=grain a_grain_order={order}")), 60, 1.0);
        let spectrum = take.spectrum(0.0, 1.0);
        assert!(
            spectrum.band(300.0, 360.0) > -3.0
                && spectrum.band(200.0, 240.0).max(spectrum.band(420.0, 460.0)) < -40.0,
            "{order}"
        );
    }
}
