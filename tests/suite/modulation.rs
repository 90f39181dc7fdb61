//! Envelopes, LFOs and the other modulators, through the slots.

use crate::support::*;

/// A sine whose level is one half plus half of `source`.
fn routed(source: &str, settings: &str) -> sequency::Sound {
    sine(&format!(
        "velocity=0 a_fixed=on a_freq=4000 a_level=50 mod1_source={source} mod1_target=a_level mod1_amount=50 {settings}"
    ))
}

/// The modulator's value at a time.
fn value(take: &Take, time: f64) -> f64 {
    2.0 * rms(take.part(time - 0.001, time + 0.001)) * 2f64.sqrt() / FULL - 1.0
}

#[test]
fn controllers_keys_and_macros_reach_their_targets() {
    let cases = [
        ("velocity", "", Step::Midi([0x90, 60, 32]), 32.0 / 127.0),
        ("key", "", on(30), -0.5),
        ("macro1", "macro1=40", on(60), 0.4),
        ("macro4", "macro4=90", on(60), 0.9),
    ];
    for (source, settings, step, expected) in cases {
        assert_near(
            value(&play(&routed(source, settings), &[(0.0, step)], 0.2), 0.15),
            expected,
            0.002,
            source,
        );
    }
    for (source, step) in [
        ("wheel", cc(1, 100)),
        ("timbre", cc(74, 100)),
        ("pressure", Step::Midi([0xd0, 100, 0])),
        ("pressure", Step::Midi([0xa0, 60, 100])),
    ] {
        let take = play(&routed(source, ""), &[(0.0, on(60)), (0.1, step)], 0.3);
        assert_near(value(&take, 0.05), 0.0, 0.002, source);
        assert_near(value(&take, 0.25), 100.0 / 127.0, 0.002, source);
    }
}

#[test]
fn the_further_envelopes_follow_their_stages() {
    for envelope in ["env2", "env3"] {
        let settings = format!(
            "amp_release=0 {envelope}_attack=100 {envelope}_decay=200 {envelope}_sustain=20"
        );
        let take = hold(&routed(envelope, &settings), 60, 0.5);
        for (time, expected) in [(0.05, 0.5), (0.2, 0.3), (0.4, 0.2)] {
            assert_near(value(&take, time), expected, 0.01, (envelope, time));
        }
    }
}

#[test]
fn lfos_have_their_shapes_and_can_be_synced_shared_and_faded_in() {
    let cases = [
        ("lfo1", "lfo1_rate=1", 0.125, 0.5f64.sqrt()),
        ("lfo2", "lfo2_shape=triangle", 0.625, -0.5),
        ("lfo3", "lfo3_shape=saw lfo3_sync=1/4", 0.375, 0.5),
        ("lfo1", "lfo1_shape=square lfo1_rate=0.5 lfo1_fade=1000", 0.5, 0.5),
        // The note starts a quarter of a second into the shared cycle.
        ("lfo2", "lfo2_shape=saw lfo2_shared=on", 0.5, 0.5),
    ];
    for (source, settings, time, expected) in cases {
        assert_near(
            value(&play(&routed(source, settings), &[(0.25, on(60))], 1.0), 0.25 + time),
            expected,
            0.01,
            settings,
        );
    }
}

#[test]
fn sample_and_hold_and_the_random_modulator_hold_values_from_all_over_their_range() {
    let stepping = hold(&routed("lfo1", "lfo1_shape=sample-hold lfo1_rate=10"), 60, 4.0);
    let notes: Vec<_> = (0..40)
        .flat_map(|n| [(0.1 * f64::from(n), on(60)), (0.1 * f64::from(n) + 0.09, off(60))])
        .collect();
    for take in [stepping, play(&routed("random", "amp_release=0"), &notes, 4.0)] {
        let values: Vec<f64> = (0..40).map(|n| value(&take, 0.1 * f64::from(n) + 0.02)).collect();
        (0..40).for_each(|n| assert_near(value(&take, 0.1 * n as f64 + 0.08), values[n], 0.002, n));
        assert!(
            values.iter().any(|&value| value > 0.6) && values.iter().any(|&value| value < -0.6)
        );
    }
}

#[test]
fn all_sixteen_slots_add_up_and_one_can_scale_another() {
    let slots: String = (1..=16)
        .map(|n| format!(" mod{n}_source=macro1 mod{n}_target=fine mod{n}_amount=2.5"))
        .collect();
    assert_near(
        cents(hold(&sine(&format!("macro1=100 {slots}")), 69, 0.3).hz(0.1, 0.3), 440.0),
        80.0,
        0.01,
        "sixteen slots",
    );
    let scaled = routed(
        "macro1",
        "macro1=100 mod1_amount=0 macro2=50 mod9_source=macro2 mod9_target=mod1_amount mod9_amount=30",
    );
    assert_near(value(&hold(&scaled, 60, 0.2), 0.1), 0.6, 0.002, "an amount as target");
}

#[test]
fn modulating_any_continuous_parameter_sounds_like_turning_it() {
    let params: Vec<serde_json::Value> =
        serde_json::from_str(&Folder::new().run("params --json")).unwrap();
    let base = "b_on=on b_engine=grain a_unison=2 a_mode=swept a_shaper=fold filter_on=on filter_type=ladder lp_on=on hp_on=on peak_on=on peak_gain=3 tremolo_depth=20 \
                flanger_on=on delay_on=on delay_sync=off delay_time=20 reverb_on=on limiter_on=on mod2_source=lfo1 mod2_target=a_pan mod2_amount=30 macro4=100";
    // Left out are what this test itself modulates, and the one rate that takes a block to follow.
    let targets = params
        .iter()
        .filter(|param| param["type"] == "number")
        .map(|param| (param["id"].as_str().unwrap(), param));
    for (id, param) in
        targets.filter(|(id, _)| !["mod1_amount", "a_pan", "macro4", "tremolo_rate"].contains(id))
    {
        let turned = hold(&sound(&format!("{base} {id}={}", param["max"])), 60, 0.1);
        let modulated = hold(
            &sound(&format!("{base} mod1_source=macro4 mod1_target={id} mod1_amount=100")),
            60,
            0.1,
        );
        assert_below(
            peak(&turned.left.iter().zip(&modulated.left).map(|(a, b)| a - b).collect::<Vec<_>>()),
            1e-5,
            id,
        );
    }
}

#[test]
fn a_slot_moves_the_tremolos_rate() {
    let spectrum = steady(
        &sine(
            "tremolo_depth=100 macro1=100 mod1_source=macro1 mod1_target=tremolo_rate mod1_amount=100",
        ),
        RATE,
        69,
    );
    assert_near(spectrum.level(490.0), db(0.25), 0.2, "the sideband at 50 Hz");
}

#[test]
fn each_voice_has_its_own_modulation() {
    let script = [(0.0, Step::Midi([0x90, 69, 127])), (0.0, Step::Midi([0x90, 81, 1]))];
    let take = play(
        &sine("velocity=0 mod1_source=velocity mod1_target=fine mod1_amount=50"),
        &script,
        1.0,
    );
    assert_eq!(take.keys(0.1, 1.0, 69..=82), [70, 81]);
}

#[test]
fn extreme_modulation_stays_bounded() {
    let targets = [
        "filter_cutoff",
        "filter_res",
        "lp_freq",
        "hp_freq",
        "peak_freq",
        "flanger_feedback",
        "flanger_delay",
        "delay_feedback",
        "delay_time",
        "b_damping",
        "b_decay",
        "b_semi",
    ];
    let slots: String = (1..)
        .zip(targets)
        .map(|(n, id)| {
            format!(" mod{n}_source=lfo{} mod{n}_target={id} mod{n}_amount=100", 1 + n % 2)
        })
        .collect();
    for kind in ["lp12", "bp24", "hp24", "notch", "ladder"] {
        let settings = format!(
            "filter_on=on filter_type={kind} filter_res=100 b_on=on b_engine=string b_excite=bow lp_on=on lp_slope=48 hp_on=on hp_slope=48 peak_on=on peak_q=24 peak_gain=24 \
             flanger_on=on delay_on=on delay_sync=off lfo1_shape=square lfo1_rate=100 lfo2_shape=sample-hold lfo2_rate=73 {slots}"
        );
        assert_below(peak(&hold(&sound(&settings), 48, 10.0).left), 16.0, kind);
    }
}

#[test]
fn a_picture_drives_the_colour_modulators() {
    use image::{Delay, Frame, ImageFormat, Rgb, RgbImage, Rgba, RgbaImage};
    // Red and blue halves average to purple: hue 300 degrees, full saturation, a quarter lightness.
    let halves =
        RgbImage::from_fn(32, 32, |x, _| Rgb(if x < 16 { [255, 0, 0] } else { [0, 0, 255] }));
    for format in [ImageFormat::Png, ImageFormat::Jpeg] {
        let mut bytes = std::io::Cursor::new(Vec::new());
        halves.write_to(&mut bytes, format).unwrap();
        for (source, expected) in [("hue", 0.5), ("saturation", 1.0), ("lightness", 0.25)] {
            assert_near(
                value(&hold(&loaded(routed(source, ""), "colour", bytes.get_ref()), 60, 0.1), 0.05),
                expected,
                0.03,
                (format, source),
            );
        }
    }
    let mut gif = Vec::new();
    let frames = [(255, 200), (51, 100)].map(|(grey, ms)| {
        Frame::from_parts(
            RgbaImage::from_pixel(4, 4, Rgba([grey, grey, grey, 255])),
            0,
            0,
            Delay::from_numer_denom_ms(ms, 1),
        )
    });
    image::codecs::gif::GifEncoder::new(&mut gif).encode_frames(frames).unwrap();
    let take = hold(&loaded(routed("lightness", ""), "colour", gif), 60, 0.6);
    for (time, expected) in [(0.18, 1.0), (0.28, 0.2), (0.38, 1.0), (0.58, 0.2)] {
        assert_near(value(&take, time), expected, 0.01, time);
    }
}
