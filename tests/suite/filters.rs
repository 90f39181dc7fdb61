//! The voice filters with a character of their own, and the ways between two filters.

use std::f64::consts::{PI, SQRT_2, TAU};

use realfft::num_complex::Complex64;

use crate::support::*;

const MODELS: [&str; 7] =
    ["comb", "comb-negative", "vowel", "diode", "sallen-key", "phaser", "morph"];
const QUIET_SAW: &str = "a_fixed=on a_freq=100 a_level=1";

/// Checks the gain at each harmonic of a quiet saw where `formula` is above -50 dB.
fn check_response(settings: &str, formula: impl Fn(f64) -> Complex64) {
    let saw = |settings: &str| hold(&sound(&format!("{QUIET_SAW} {settings}")), 60, 2.0).steady();
    let (dry, wet) = (saw(""), saw(settings));
    for hz in (1..=160).map(|k| 100.0 * f64::from(k)).filter(|&hz| db(formula(hz).norm()) > -50.0) {
        assert_near(wet.level(hz) - dry.level(hz), db(formula(hz).norm()), 0.2, (settings, hz));
    }
}

/// The bilinear transform's s, relative to a corner.
fn s(hz: f64, corner: f64) -> Complex64 {
    Complex64::new(0.0, (PI * hz / RATE).tan() / (PI * corner / RATE).tan())
}

fn damping(resonance: f64) -> f64 {
    0.025 + 0.975 * (1.0 - resonance).powi(2)
}

#[test]
fn each_model_has_its_formulas_response_in_either_place() {
    for (place, cutoff, r) in
        [("filter", 1200.0, 0.0), ("filter2", 2000.0, 0.5), ("filter", 6000.0, 0.85)]
    {
        let check = |model: &str, formula: &dyn Fn(f64) -> Complex64| {
            let model = model.replace("morph=", &format!("{place}_morph="));
            check_response(
                &format!(
                    "{place}_on=on {place}_cutoff={cutoff} {place}_res={} {place}_model={model}",
                    100.0 * r
                ),
                formula,
            )
        };
        // The ladder's four equations, solved from the far end.
        check("diode", &|hz| {
            let p = 1.0 + s(hz, cutoff) / SQRT_2;
            let (third, k) = (2.0 * p, 17.5 * r);
            let second = 2.0 * p * third - 1.0;
            (1.0 + 0.5 * k) / (p * (2.0 * p * second - third) - second + k)
        });
        check("sallen-key", &|hz| 1.0 / ((1.0 + s(hz, cutoff)).powi(2) - 2.06 * r * s(hz, cutoff)));
        check("phaser", &|hz| {
            let all_pass = Complex64::cis(-8.0 * s(hz, cutoff).im.atan());
            0.5 * (1.0 + (1.0 - 0.9 * r).sqrt() / (1.0 / all_pass - 0.9 * r))
        });
        let k = SQRT_2 * damping(r);
        for (morph, [low, band, high]) in [
            (0, [1.0, 0.0, 0.0]),
            (20, [0.6, 0.4, 0.0]),
            (75, [0.0, 0.5, 0.5]),
            (100, [0.0, 0.0, 1.0]),
        ] {
            check(&format!("morph morph={morph}"), &|hz| {
                let s = s(hz, cutoff);
                (low + band * (SQRT_2 * k).sqrt() * s + high * s * s) / (s * s + k * s + 1.0)
            });
        }
        // Peterson and Barney's a and i, and half-way from o to u.
        for (morph, formants) in [
            (0.0, [730.0, 1090.0, 2440.0]),
            (50.0, [270.0, 2290.0, 3010.0]),
            (87.5, [435.0, 855.0, 2325.0]),
        ] {
            let k = 0.04 + 0.2 * damping(r);
            check(&format!("vowel morph={morph}"), &|hz| {
                let band = |formant: f64| s(hz, formant * cutoff / 2000.0);
                let bands =
                    formants.map(band).map(|s| s * (0.24 * k).sqrt() / (s * s + k * s + 1.0));
                2.0 * bands[0] - 1.4 * bands[1] + 0.7 * bands[2]
            });
        }
        let loss = 0.005 + 0.995 * (1.0 - r).powi(2);
        for (model, sign, periods) in [("comb", 1.0, 1.0), ("comb-negative", -1.0, 0.5)] {
            check(model, &|hz| {
                let echo = sign * Complex64::cis(-TAU * hz * periods / cutoff);
                0.5 * loss.sqrt() * (1.0 + echo) / (1.0 - (1.0 - loss) * echo)
            });
        }
    }
}

/// The pitch at which a filter rings or sings after a click, against the key's.
fn cents_off(model: &str, resonance: u8, key: u8, rate: f64) -> f64 {
    let click = "a_on=off mod1_source=env3 mod1_target=noise_level mod1_amount=100 env3_attack=0 env3_decay=8";
    let filter = format!(
        "filter_on=on filter_cutoff={} filter_keytrack=100 filter_res={resonance} filter_{model}",
        key_hz(60)
    );
    let (hz, take) = (key_hz(key), |seconds| {
        play_at(&sound(&format!("{click} {filter}")), rate, &[(0.0, on(key))], seconds)
    });
    // From so soft a click, a song takes some hundred cycles to reach its level.
    let start = 0.012 + if model.contains("comb") { 0.0 } else { 600.0 / hz };
    let seconds = start + 120.0 / hz;
    cents(take(seconds).spectrum(start, seconds).strongest(0.8 * hz, 1.2 * hz), hz)
}

#[test]
fn combs_ring_and_the_rest_sing_in_tune_over_the_keyboard() {
    for model in
        ["model=comb", "model=comb-negative", "model=diode", "model=sallen-key", "type=ladder"]
    {
        for (key, rate) in
            (21..=108).step_by(7).chain([108]).zip([44_100.0, RATE, 96_000.0].into_iter().cycle())
        {
            assert_near(cents_off(model, 100, key, rate), 0.0, 3.0, (model, key, rate));
        }
    }
}

#[test]
fn at_full_resonance_the_ladders_and_the_sallen_key_sing_on_by_themselves() {
    for model in ["model=diode", "model=sallen-key", "type=ladder"] {
        let sound =
            sound(&format!("filter_on=on filter_{model} filter_cutoff=1000 filter_res=100"));
        let take = play(&sound, &[(0.0, on(40)), (0.1, set("a_level", 0))], 3.0);
        assert!((0.2..1.0).contains(&(peak(take.part(2.5, 3.0)) / FULL)), "{model}");
        assert_near(cents(take.hz(2.5, 3.0), 1000.0), 0.0, 3.0, model);
    }
}

#[test]
fn two_filters_multiply_add_or_take_a_source_each() {
    let both = "filter_on=on filter_cutoff=900 filter2_on=on filter2_type=hp12 filter2_cutoff=3000";
    let low = |hz: f64| 1.0 / (s(hz, 900.0).powi(2) + SQRT_2 * s(hz, 900.0) + 1.0);
    let high = |hz: f64| 1.0 / (s(hz, 3000.0).powi(-2) + SQRT_2 / s(hz, 3000.0) + 1.0);
    check_response(both, |hz| low(hz) * high(hz));
    check_response(&format!("{both} filter_routing=parallel"), |hz| low(hz) + high(hz));
    check_response(&format!("{both} filter_routing=parallel filter_on=off"), high);
    let sines =
        "b_on=on b_position=60 a_fixed=on b_fixed=on a_freq=1500 b_freq=2000 filter_routing=split";
    for (more, gain_of_b) in [
        ("", high(2000.0).norm()),
        ("filter2_on=off", 1.0),
        ("ring=0.001", high(2000.0).norm()),
        ("b_pan=-1", high(2000.0).norm()),
    ] {
        let spectrum = steady(&sine(&format!("{sines} {both} {more}")), RATE, 60);
        assert_near(spectrum.level(1500.0), db(low(1500.0).norm()), 0.1, more);
        assert_near(spectrum.level(2000.0), db(gain_of_b), 0.2, more);
    }
}

#[test]
fn b_moves_the_cutoff_at_audio_rate() {
    // Far above its cutoff a band-pass is an integrator whose gain is in proportion to the cutoff.
    // Moving that by 2^(d sin) gives the input sidebands of I1(d ln 2) / I0(d ln 2).
    let modified_bessel = |order: f64, x: f64| {
        (0..256)
            .map(|n| TAU * f64::from(n) / 256.0)
            .map(|t| (x * t.cos()).exp() * (order * t).cos())
            .sum::<f64>()
    };
    for place in ["filter", "filter2"] {
        let filter = format!("{place}_on=on {place}_type=bp12 {place}_cutoff=40 {place}_fm=25");
        let spectrum = steady(
            &sine(&format!(
                "a_fixed=on a_freq=5000 b_on=on b_position=60 b_level=0 b_fixed=on b_freq=1100 {filter}"
            )),
            RATE,
            60,
        );
        let share = modified_bessel(1.0, 2f64.ln()) / modified_bessel(0.0, 2f64.ln());
        for hz in [3900.0, 6100.0] {
            assert_near(
                spectrum.level(hz) - spectrum.level(5000.0),
                db(share * 5000.0 / hz),
                0.2,
                (place, hz),
            );
        }
    }
}

#[test]
fn every_model_stays_bounded_under_the_wildest_modulation_at_any_rate() {
    let targets = [
        "filter_cutoff",
        "filter_res",
        "filter_morph",
        "filter_drive",
        "filter_fm",
        "filter2_cutoff",
    ];
    let slots: String = (1..)
        .zip(targets)
        .map(|(n, id)| {
            format!(" mod{n}_source=lfo{} mod{n}_target={id} mod{n}_amount=100", 1 + n % 3)
        })
        .collect();
    let lfos = "lfo1_shape=square lfo1_rate=100 lfo2_shape=sample-hold lfo2_rate=73 lfo3_rate=90";
    let types = ["type=lp24", "type=bp12", "type=hp24", "type=ladder"].map(String::from);
    for model in MODELS.map(|model| format!("model={model}")).into_iter().chain(types) {
        for (rate, more) in [
            (8000.0, "oversampling=1x"),
            (8000.0, "b_on=off"),
            (44_100.0, ""),
            (384_000.0, "oversampling=1x a_pan=9"),
        ] {
            let filters = format!(
                "filter_on=on filter_{model} filter_res=100 filter2_on=on filter2_{model} filter2_res=100 filter_routing=parallel"
            );
            let take = play_at(
                &sound(&format!("b_on=on b_semi=19 {filters} {lfos} {slots} {more}")),
                rate,
                &[(0.0, on(45))],
                2.0,
            );
            assert_below(peak(&take.left), 16.0, (&model, rate, more));
        }
    }
}

#[test]
fn a_comb_starts_each_note_empty_and_rings_on_through_a_change_of_topology() {
    let comb =
        sound("filter_on=on filter_model=comb filter_cutoff=220 filter_res=90 amp_release=0");
    let again = play(&comb, &[(0.0, on(50)), (0.1, off(50)), (0.2, on(57))], 0.3);
    assert_below(
        difference_db(&hold(&comb, 57, 0.1).left, again.part(0.2, 0.3)),
        -100.0,
        "a reused voice",
    );
    let changed = play(&comb, &[(0.0, on(57)), (0.2, set("a_seed", 1))], 0.3);
    assert_below(difference_db(&hold(&comb, 57, 0.3).left, &changed.left), -80.0, "a switch");
}
