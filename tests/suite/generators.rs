//! The waves against their mathematics, and the three DACs.

use std::f64::consts::{PI, TAU};

use crate::support::*;

/// Checks the spur, and each harmonic up to 18 kHz against its `ideal` amplitude.
fn check(
    settings: &str,
    rate: f64,
    key: u8,
    [spur, tolerance]: [f64; 2],
    ideal: impl Fn(usize) -> f64,
) {
    let (spectrum, hz) = (steady(&sound(settings), rate, key), key_hz(key));
    assert_below(spectrum.spur(hz), spur, (settings, rate, key));
    for k in 1..=(18_000.0 / hz) as usize {
        let (level, ideal) = (spectrum.level(k as f64 * hz), db(ideal(k)));
        if ideal > -85.0 {
            assert_near(level, ideal, tolerance, (settings, rate, key, k));
        } else {
            assert_below(level, -80.0, (settings, rate, key, k));
        }
    }
}

fn check_steps(settings: &str, rate: f64, key: u8, levels: &[f64]) {
    check(settings, rate, key, [-110.0, 0.5], |k| staircase_harmonic(levels, k));
}

fn walsh_saw(n: u32) -> Vec<f64> {
    (0..1 << n).map(|step| 2.0 * f64::from(step) / f64::from((1 << n) - 1) - 1.0).collect()
}

fn walsh(n: u32) -> Vec<f64> {
    (0..1u32 << n).map(|step| 2.0 * f64::from(step.count_ones()) / f64::from(n) - 1.0).collect()
}

fn walsh_d(n: u32, delay: u32) -> Vec<f64> {
    let square = |step: u32| if step % (16 * n) < 8 * n { -1.0 } else { 1.0 };
    (0..16 * n)
        .map(|step| (0..n).map(|k| square(step + 16 * n - k * delay)).sum::<f64>() / f64::from(n))
        .collect()
}

#[test]
fn the_clean_saw_is_pure_and_full_on_every_key() {
    for rate in [44_100.0, 48_000.0] {
        (24..=108).for_each(|key| check("", rate, key, [-120.0, 0.5], |k| 2.0 / (PI * k as f64)));
    }
}

#[test]
fn the_walsh_waves_are_pure_and_full_on_every_key() {
    for (rate, key) in
        [44_100.0, 48_000.0].into_iter().flat_map(|rate| (24..=108).map(move |key| (rate, key)))
    {
        check_steps("a_position=0", rate, key, &walsh_saw(4));
        check_steps("a_position=20", rate, key, &walsh(4));
        check_steps("a_position=40", rate, key, &walsh_d(4, 8));
    }
}

#[test]
fn dividers_and_delay_rewire_the_walsh_waves() {
    for n in 1..=6 {
        check_steps(&format!("a_position=0 a_dividers={n}"), RATE, 45, &walsh_saw(n));
        check_steps(&format!("a_position=20 a_dividers={n}"), RATE, 45, &walsh(n));
        for delay in [1, 3, 7] {
            check_steps(
                &format!("a_position=40 a_dividers={n} a_delay={delay}"),
                RATE,
                45,
                &walsh_d(n, delay),
            );
        }
    }
}

#[test]
fn basic_runs_from_sine_through_triangle_and_saw_to_square() {
    let odd = |k: usize| (k % 2) as f64;
    let limits = [-110.0, 0.5];
    check("a_table=basic a_position=0", RATE, 50, limits, |k| f64::from(k == 1));
    check("a_table=basic a_position=33.33333", RATE, 50, limits, |k| {
        odd(k) * 8.0 / (PI * k as f64).powi(2)
    });
    check("a_table=basic a_position=66.66667", RATE, 50, limits, |k| 2.0 / (PI * k as f64));
    check("a_table=basic", RATE, 50, limits, |k| odd(k) * 4.0 / (PI * k as f64));
}

#[test]
fn drawn_tables_play_their_drawings() {
    // Walsh function 5, and eight sliders whose mean is zero.
    check_steps(
        "a_table=walsh-series a_walsh=0,0,0,0,1",
        RATE,
        48,
        &[1.0, -1.0, -1.0, 1.0, -1.0, 1.0, 1.0, -1.0],
    );
    check_steps(
        "a_table=sliders a_levels=8 a_sliders=1,0.5,0,-1,0.25,-0.5,0,-0.25",
        RATE,
        48,
        &[1.0, 0.5, 0.0, -1.0, 0.25, -0.5, 0.0, -0.25],
    );
    let last = format!("a_table=harmonics a_harmonics={}0.3", "0,".repeat(63));
    check(&last, RATE, 48, [-110.0, 0.1], |k| f64::from(k == 64));
    let spectrum = steady(&sound("a_table=harmonics a_harmonics=1,0,-0.1"), RATE, 69);
    assert_near(spectrum.level(1320.0) - spectrum.level(440.0), -20.0, 0.01, "the third partial");
}

#[test]
fn at_least_sixteen_rom_tables_are_centred_normalised_pure_and_sweep() {
    let params: serde_json::Value =
        serde_json::from_str(&Folder::new().run("params --json")).unwrap();
    let tables = params.as_array().unwrap().iter().find(|param| param["id"] == "a_table").unwrap()
        ["choices"]
        .as_array()
        .unwrap();
    let roms = &tables[5..tables.len() - 1];
    assert!(roms.len() >= 16);
    for table in roms.iter().map(|table| table.as_str().unwrap()) {
        let takes = [0, 50, 100].map(|position| {
            hold(&sound(&format!("a_table={table} a_position={position}")), 48, 1.5)
        });
        for take in &takes {
            assert_near(db(peak(&take.left) / FULL), 0.0, 3.0, table);
            assert_below(take.steady().offset(), 1e-6, table);
            assert_below(take.steady().spur(key_hz(48)), -110.0, table);
        }
        assert!(difference_db(&takes[0].left, &takes[2].left) > -12.0, "{table} hardly changes");
    }
}

#[test]
fn one_note_peaks_near_minus_18_dbfs() {
    for position in [0, 20, 40, 60, 80, 100] {
        assert_near(
            db(peak(&hold(&sound(&format!("a_position={position}")), 60, 0.5).left)),
            -18.0,
            1.2,
            position,
        );
    }
}

#[test]
fn the_variable_dac_has_harmonic_images_and_does_not_alias() {
    let held_sine: Vec<f64> =
        (0..64).map(|step| (TAU * (f64::from(step) + 0.5) / 64.0).sin()).collect();
    let held_saw: Vec<f64> = (0..64).map(|step| (f64::from(step) + 0.5) / 32.0 - 1.0).collect();
    for (rate, key) in [44_100.0, 48_000.0]
        .into_iter()
        .flat_map(|rate| (24..=108).step_by(3).map(move |key| (rate, key)))
    {
        check("a_dac=variable a_position=60", rate, key, [-80.0, 0.5], |k| {
            staircase_harmonic(&held_sine, k)
        });
        check("a_dac=variable", rate, key, [-80.0, 0.5], |k| staircase_harmonic(&held_saw, k));
    }
}

#[test]
fn the_fixed_dac_aliases_less_with_interpolation_and_with_each_step_of_oversampling() {
    let spur = |interp: &str, factor: u8| {
        steady(&sine(&format!("a_dac=fixed a_interp={interp} oversampling={factor}x")), RATE, 93)
            .spur(key_hz(93))
    };
    // The first image of 64 held words is 1/63, and of 64 joined words its square.
    assert_near(spur("truncate", 2), db(1.0 / 63.0), 0.7, "truncate");
    assert_near(spur("round", 2), db(1.0 / 63.0), 0.7, "round");
    assert_near(spur("linear", 2), 2.0 * db(1.0 / 63.0), 1.0, "linear");
    let aliasing = |factor: u8| {
        let spectrum = steady(
            &sound(&format!("a_dac=fixed a_interp=truncate oversampling={factor}x")),
            RATE,
            81,
        );
        let hz = key_hz(81);
        (0..20)
            .map(|k| {
                10f64.powf(
                    spectrum.band(f64::from(k) * hz + 20.0, f64::from(k + 1) * hz - 20.0) / 10.0,
                )
            })
            .sum::<f64>()
    };
    let powers = [1, 2, 4, 8, 16].map(aliasing);
    assert!(powers.windows(2).all(|pair| pair[1] < 0.7 * pair[0]), "{powers:?}");
}

#[test]
fn word_length_sets_the_number_of_levels_with_every_dac() {
    // One bit makes a square of a sine.
    for dac in ["clean", "fixed", "variable"] {
        let spectrum = steady(&sine(&format!("a_dac={dac} a_bits=1")), RATE, 45);
        assert_near(spectrum.level(330.0), db(4.0 / (3.0 * PI)), 0.2, dac);
    }
    let quantised = |step: i32| {
        (((TAU * (f64::from(step) + 0.5) / 64.0).sin() + 1.0) * 3.5).round() / 3.5 - 1.0
    };
    let levels: Vec<f64> = (0..64).map(quantised).collect();
    check("a_dac=variable a_position=60 a_bits=3", RATE, 45, [-80.0, 0.5], |k| {
        staircase_harmonic(&levels, k)
    });
}

#[test]
fn a_slow_glide_crosses_mip_levels_without_a_step() {
    // Each harmonic that comes or goes lies above 18 kHz; a step would splash between those below.
    let take = play(&sound("voice_mode=legato glide=5000"), &[(0.0, on(84)), (0.1, on(93))], 5.1);
    for start in (4800..take.left.len() - 1024).step_by(256) {
        let spectrum = Spectrum::of(&take.left[start..start + 1024], RATE);
        let hz = key_hz(84.0 + 9.0 * ((start + 512) as f64 / RATE - 0.1) / 5.0);
        for k in 1..(17_000.0 / hz) as i32 {
            assert_below(
                db(spectrum.amplitude((f64::from(k) + 0.5) * hz) / spectrum.amplitude(hz)),
                -100.0,
                (start, k),
            );
        }
    }
}
