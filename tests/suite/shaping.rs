//! Two sources, how they modulate each other, and the shapers.

use std::f64::consts::TAU;

use crate::support::*;

/// A carrier at 3 kHz and a silent modulator at 230 Hz.
const PAIR: &str = "a_fixed=on a_freq=3000 b_on=on b_position=60 b_fixed=on b_freq=230 b_level=0";

fn check_bessel(spectrum: &Spectrum, index: f64) {
    for order in (-9..=9).filter(|&order| bessel(order, index).abs() > 1e-3) {
        assert_near(
            spectrum.level(3000.0 + 230.0 * f64::from(order)),
            db(bessel(order, index).abs()),
            0.2,
            (index, order),
        );
    }
}

/// Checks the first harmonics of a note at 220 Hz against those of `wave`, a function of the phase from 0 to 1.
fn check_wave(settings: &str, tolerance: f64, wave: impl Fn(f64) -> f64) {
    let spectrum = steady(&sine(settings), RATE, 57);
    let levels = (0..16_384).map(|n| wave((f64::from(n) + 0.5) / 16_384.0)).collect::<Vec<_>>();
    for k in (1..=20).filter(|&k| staircase_harmonic(&levels, k) > 0.01) {
        assert_near(
            spectrum.level(220.0 * k as f64),
            db(staircase_harmonic(&levels, k)),
            tolerance,
            (settings, k),
        );
    }
    assert_below(spectrum.offset(), 1e-5, settings);
}

/// The sine of `classic`.
fn wave(phase: f64) -> f64 {
    -(TAU * phase).sin()
}

#[test]
fn two_fixed_sines_make_a_telephone_tone_on_any_key() {
    for key in [30, 90] {
        let spectrum = steady(
            &sine(
                "a_fixed=on a_freq=697 b_on=on b_position=60 b_fixed=on b_freq=1.209kHz b_level=50",
            ),
            RATE,
            key,
        );
        assert_near(spectrum.level(697.0), 0.0, 0.01, "A");
        assert_near(spectrum.level(1209.0), db(0.5), 0.01, "B");
    }
}

#[test]
fn source_b_mirrors_source_a() {
    let settings =
        "a_table=vowels a_mode=swept a_shaper=drive a_shape=40 a_semi=5 a_pan=30 a_pm_self=1";
    assert_eq!(
        hold(&sound(settings), 60, 0.3),
        hold(&sound(&format!("a_on=off b_on=on {}", settings.replace("a_", "b_"))), 60, 0.3)
    );
}

#[test]
fn phase_modulation_has_the_bessel_amplitudes() {
    for index in [0.5, 1.0, 2.4, 4.0, 7.0] {
        check_bessel(&steady(&sine(&format!("{PAIR} a_pm_other={index}")), RATE, 60), index);
    }
    let reversed = format!(
        "{} b_position=60 a_position=60 b_on=on b_pm_other=3",
        PAIR.replace("a_", "x_").replace("b_", "a_").replace("x_", "b_")
    );
    check_bessel(&steady(&sound(&reversed), RATE, 60), 3.0);
}

#[test]
fn a_source_modulates_itself_and_both_modulate_each_other() {
    check_wave("a_pm_self=2", 0.1, |phase| wave(phase + 2.0 * wave(phase) / TAU));
    let both = "b_on=on b_position=60 b_level=0 b_octave=1 a_pm_other=1.5 b_pm_other=1";
    check_wave(both, 0.1, |phase| wave(phase + 1.5 * wave(2.0 * phase + wave(phase) / TAU) / TAU));
}

#[test]
fn the_side_chain_modulates_the_phase() {
    let folder = Folder::new();
    folder.write("in.wav", Wav::new(tone(230.0, 44_100.0, 3.0), 44_100).bytes());
    let take = folder.render(song(&[(0.0, on(60)), (2.0, off(60))]), "--tail 0 --input in.wav --set a_position=60 --set a_fixed=on --set a_freq=3000 --set a_pm_input=2");
    check_bessel(&take.steady(), 2.0);
}

#[test]
fn ring_and_amplitude_modulation_make_their_sidebands() {
    for (settings, carrier, sidebands) in
        [("ring=100", 0.0, 0.5), ("am=100", 0.5, 0.25), ("ring=40", 0.6, 0.2)]
    {
        let spectrum = steady(&sine(&format!("{PAIR} {settings}")), RATE, 60);
        for (hz, expected) in [(3000.0, carrier), (2770.0, sidebands), (3230.0, sidebands)] {
            assert_near(spectrum.amplitude(hz) / FULL, expected, 0.002, (settings, hz));
        }
    }
}

#[test]
fn noise_is_white_or_dark_and_as_loud_at_any_rate() {
    let noise = |settings: &str, rate: f64| {
        steady(&sound(&format!("a_on=off noise_level=100 {settings}")), rate, 60)
    };
    let white = noise("", RATE);
    assert_near(white.band(1000.0, 5000.0), white.band(12_000.0, 16_000.0), 0.7, "white");
    assert_near(
        noise("", 192_000.0).band(100.0, 10_000.0),
        white.band(100.0, 10_000.0),
        0.7,
        "at 192 kHz",
    );
    let dark = noise("noise_tone=0", RATE);
    assert!(dark.band(1000.0, 5000.0) > dark.band(12_000.0, 16_000.0) + 12.0);
}

#[test]
fn the_vector_pad_mixes_the_sources_and_shifts_their_positions() {
    let spectrum = steady(&sine("b_on=on b_position=60 b_semi=12 xy_x=75"), RATE, 69);
    assert_near(spectrum.level(440.0) - spectrum.level(880.0), db(0.25), 0.01, "X");
    assert_below(
        difference_db(&hold(&sound("xy_y=-40"), 60, 0.1).left, &hold(&sine(""), 60, 0.1).left),
        -100.0,
        "Y",
    );
}

#[test]
fn chebyshev_order_k_turns_a_sine_into_its_kth_harmonic() {
    for (order, key) in (1..=11).flat_map(|order| [(order, 45), (order, 84)]) {
        let spectrum =
            steady(&sine(&format!("a_shaper=chebyshev a_shape={}", 10 * (order - 1))), RATE, key);
        let hz = key_hz(key) * f64::from(order);
        assert_near(spectrum.level(hz), 0.0, 0.05, (order, key));
        assert_below(
            spectrum.band(20.0, hz - 10.0).max(spectrum.band(hz + 10.0, 20_000.0)),
            -80.0,
            (order, key),
        );
    }
    check_wave("a_shaper=chebyshev a_shape=25", 0.1, |phase| (3.5 * wave(phase).acos()).cos());
}

#[test]
fn each_shaper_makes_its_wave_with_no_offset() {
    let reflect = |x: f64| 1.0 - ((x + 1.0).rem_euclid(4.0) - 2.0).abs();
    check_wave("a_shaper=fold a_shape=50", 0.2, |phase| reflect(4.5 * wave(phase)));
    let soft = |x: f64| x / (1.0 + x * x).sqrt();
    check_wave("a_shaper=drive a_shape=50", 0.1, |phase| soft(4.01 * wave(phase)) / soft(4.01));
    // The slave runs below the master, then above it.
    for shape in [10.0, 50.0] {
        check_wave(&format!("a_shaper=sync a_shape={shape}"), 0.2, |phase| {
            wave(phase * 0.5 * 24f64.powf(shape / 100.0))
        });
    }
    check_wave("a_table=basic a_position=100 a_shaper=pwm a_shape=50", 0.3, |phase| {
        if phase < 0.265 { 1.0 } else { -1.0 }
    });
}

#[test]
fn shapers_and_phase_modulation_keep_their_spurs_down() {
    let cases = [
        "a_shaper=sync a_shape=50",
        "a_shaper=fold a_shape=50",
        "a_shaper=drive a_shape=50",
        "a_shaper=pwm a_shape=50",
        "a_pm_self=4",
        "b_on=on b_position=60 b_level=0 a_pm_other=4",
    ];
    for (settings, rate) in
        cases.into_iter().flat_map(|settings| [(settings, 44_100.0), (settings, 48_000.0)])
    {
        for (oversampling, limit) in [("2x", -70.0), ("8x", -90.0)] {
            let spectrum =
                steady(&sine(&format!("{settings} oversampling={oversampling}")), rate, 84);
            assert_below(spectrum.spur(key_hz(84)), limit, (settings, rate, oversampling));
        }
    }
}

#[test]
fn a_synced_or_narrowed_saw_keeps_its_spurs_down_too() {
    for (shaper, key) in
        ["sync", "pwm"].into_iter().flat_map(|it| [43, 67, 91].map(|key| (it, key)))
    {
        for (oversampling, limit) in [("2x", -70.0), ("8x", -90.0)] {
            let settings = format!("a_shaper={shaper} a_shape=50 oversampling={oversampling}");
            assert_below(
                steady(&sound(&settings), RATE, key).spur(key_hz(key)),
                limit,
                (settings, key),
            );
        }
    }
}

#[test]
fn the_variable_dac_stays_clean_under_sync_and_phase_modulation() {
    for settings in ["a_shaper=sync a_shape=40", "a_shaper=pwm a_shape=40", "a_pm_self=2"] {
        assert_below(
            steady(&sine(&format!("a_dac=variable {settings}")), RATE, 50).spur(key_hz(50)),
            -65.0,
            settings,
        );
    }
}
