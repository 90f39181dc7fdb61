//! The voice filter and the bus against their formulas.

use std::f64::consts::{PI, SQRT_2, TAU};

use biquad::{Coefficients, ToHertz, Type};
use realfft::num_complex::Complex64;

use crate::support::*;

/// Checks the gain at each harmonic of a 100 Hz saw where `formula` is above -60 dB.
fn check_response(base: &str, filter: &str, formula: impl Fn(f64) -> f64) {
    let saw = |settings: &str| {
        hold(&sound(&format!("a_fixed=on a_freq=100 {base} {settings}")), 60, 2.5).steady()
    };
    let (dry, wet) = (saw(""), saw(filter));
    for hz in (1..=180).map(|k| 100.0 * f64::from(k)).filter(|&hz| db(formula(hz)) > -60.0) {
        assert_near(wet.level(hz) - dry.level(hz), db(formula(hz)), 0.2, (filter, hz));
    }
}

/// The bilinear transform's frequency, relative to the corner.
fn warped(hz: f64, corner: f64, factor: f64) -> f64 {
    (PI * hz / (RATE * factor)).tan() / (PI * corner / (RATE * factor)).tan()
}

/// The gain of the `biquad` crate's filter at twice our rate.
fn biquad_gain(shape: Type<f64>, corner: f64, q: f64, hz: f64) -> f64 {
    let Coefficients { a1, a2, b0, b1, b2 } =
        Coefficients::from_params(shape, (2.0 * RATE).hz(), corner.hz(), q).unwrap();
    let z = Complex64::cis(-TAU * hz / (2.0 * RATE));
    ((b0 + b1 * z + b2 * z * z) / (1.0 + a1 * z + a2 * z * z)).norm()
}

#[test]
fn the_low_and_high_pass_are_butterworth_at_every_slope_and_rate() {
    for (slope, factor) in [(12, 1.0), (12, 2.0), (24, 2.0), (36, 4.0), (48, 8.0), (48, 16.0)] {
        for (kind, corner, sign) in
            [("hp", 1000.0, -1), ("hp", 5000.0, -1), ("lp", 3000.0, 1), ("lp", 8000.0, 1)]
        {
            let filter = format!(
                "{kind}_on=on {kind}_freq={corner} {kind}_slope={slope} oversampling={factor}x"
            );
            check_response("", &filter, |hz| {
                (1.0 + warped(hz, corner, factor).powi(sign * slope / 3)).sqrt().recip()
            });
        }
    }
}

#[test]
fn a_high_pass_at_20_hz_is_exact_at_16x() {
    for hz in [10.0, 20.0, 40.0] {
        let take = hold(
            &sine(&format!(
                "a_fixed=on a_freq={hz} hp_on=on hp_freq=20 hp_slope=48 oversampling=16x"
            )),
            60,
            3.5,
        );
        assert_near(
            take.steady().level(hz),
            -10.0 * (1.0 + (20.0f64 / hz).powi(16)).log10(),
            0.05,
            hz,
        );
    }
}

#[test]
fn the_bus_filters_are_the_cookbook_biquads() {
    for (centre, q, gain) in [
        (2000.0, 24.0, 24.0),
        (4000.0, 24.0, 24.0),
        (8000.0, 24.0, 24.0),
        (500.0, 0.1, -24.0),
        (3000.0, 2.0, -9.0),
    ] {
        let filter = format!("peak_on=on peak_freq={centre} peak_q={q} peak_gain={gain}");
        check_response("", &filter, |hz| biquad_gain(Type::PeakingEQ(gain), centre, q, hz));
    }
    for (kind, shape) in [("lp", Type::LowPass), ("hp", Type::HighPass)] {
        let filter = format!("{kind}_on=on {kind}_freq=2500");
        check_response("", &filter, |hz| biquad_gain(shape, 2500.0, SQRT_2.recip(), hz));
    }
}

#[test]
fn the_voice_filter_has_its_textbook_responses() {
    type Response = fn(f64) -> f64;
    let types: [(&str, Response); 8] = [
        ("lp12", |w| (1.0 + w.powi(4)).powf(-0.5)),
        ("hp12", |w| (1.0 + w.powi(-4)).powf(-0.5)),
        ("bp12", |w| SQRT_2 * w * (1.0 + w.powi(4)).powf(-0.5)),
        ("lp24", |w| (1.0 + w.powi(8)).powf(-0.5)),
        ("hp24", |w| (1.0 + w.powi(-8)).powf(-0.5)),
        ("bp24", |w| 2.0 * w * w / (1.0 + w.powi(4))),
        ("notch", |w| (1.0 - w * w).abs() * (1.0 + w.powi(4)).powf(-0.5)),
        ("ladder", |w| (1.0 + w * w).powi(-2)),
    ];
    for (kind, formula) in types {
        for cutoff in [650.0, 12_050.0] {
            check_response(
                "a_level=20",
                &format!("filter_on=on filter_type={kind} filter_cutoff={cutoff}"),
                |hz| formula(warped(hz, cutoff, 1.0)),
            );
        }
    }
}

#[test]
fn resonance_key_tracking_and_the_envelope_move_the_voice_filter() {
    let at_cutoff = |settings: &str, key: u8| {
        steady(&sine(&format!("filter_on=on {settings}")), RATE, key).level(key_hz(key))
    };
    let rising = [0, 50, 100]
        .map(|resonance| at_cutoff(&format!("filter_cutoff=440 filter_res={resonance}"), 69));
    assert!(rising[1] > rising[0] + 6.0 && rising[2] > 24.0, "{rising:?}");
    assert_near(
        at_cutoff("filter_cutoff=261.6256 filter_keytrack=100", 96),
        -3.01,
        0.02,
        "key tracking",
    );
    assert_near(
        at_cutoff("filter_cutoff=110 filter_env=48 env2_sustain=50 env2_decay=50", 69),
        -3.01,
        0.02,
        "envelope",
    );
}

#[test]
fn drive_saturates_the_ladder_and_keeps_its_level() {
    let spectrum = |drive: u8| {
        steady(
            &sine(&format!(
                "filter_on=on filter_type=ladder filter_cutoff=20000 filter_drive={drive}"
            )),
            RATE,
            57,
        )
    };
    assert!(spectrum(0).level(660.0) < -50.0 && spectrum(100).level(660.0) > -20.0);
    assert_near(spectrum(100).level(220.0), 0.0, 2.0, "level");
}

#[test]
fn tremolo_swings_from_one_down_to_one_less_depth_in_each_shape() {
    let shapes = [
        ("sine", [0.85355, 1.0, 0.14645, 0.0]),
        ("triangle", [0.75, 1.0, 0.25, 0.0]),
        ("saw", [0.125, 0.25, 0.625, 0.75]),
        ("square", [1.0, 1.0, 0.0, 0.0]),
    ];
    for (shape, waves) in shapes {
        for speed in ["tremolo_rate=1", "tremolo_sync=1/2"] {
            let take =
                hold(&sine(&format!("tremolo_depth=60 tremolo_shape={shape} {speed}")), 105, 1.0);
            for (time, wave) in [0.125, 0.25, 0.625, 0.75].into_iter().zip(waves) {
                assert_near(
                    peak(take.part(time - 0.001, time + 0.001)) / FULL,
                    0.4 + 0.6 * wave,
                    0.01,
                    (shape, speed, time),
                );
            }
        }
        assert_below(
            roughness(
                hold(
                    &sine(&format!("tremolo_depth=100 tremolo_shape={shape} tremolo_rate=7")),
                    40,
                    1.0,
                )
                .part(0.01, 1.0),
            ),
            0.002 * FULL,
            shape,
        );
    }
}

#[test]
fn pan_is_a_balance_and_gain_is_in_decibels() {
    for (settings, left, right) in [
        ("pan=-50", 1.0, 0.5),
        ("pan=100", 0.0, 1.0),
        ("a_pan=25", 0.75, 1.0),
        ("gain=-20", 0.1, 0.1),
        ("gain=10 a_level=50", 1.5811, 1.5811),
    ] {
        let take = hold(&sine(settings), 69, 0.1);
        assert_near(peak(&take.left) / FULL, left, 0.001, settings);
        assert_near(peak(&take.right) / FULL, right, 0.001, settings);
    }
}
