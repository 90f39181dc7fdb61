//! The string and its body.

use std::f64::consts::{PI, TAU};

use crate::support::*;

fn string(settings: &str) -> sequency::Sound {
    sound(&format!("a_engine=string {settings}"))
}

fn fundamental(take: &Take, from: f64, to: f64, hz: f64) -> f64 {
    take.spectrum(from, to).strongest(0.8 * hz, 1.2 * hz)
}

#[test]
fn the_string_is_in_tune_at_every_rate_and_damping() {
    for rate in [8000.0, 22_050.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0] {
        for settings in [
            "a_damping=0",
            "a_damping=50 a_decay=1000",
            "a_damping=100",
            "a_damping=100 a_excite=bow",
        ] {
            for key in (28..=96).step_by(if rate == RATE { 1 } else { 4 }) {
                let take = play_at(&string(settings), rate, &[(0.0, on(key))], 0.7);
                // A high pluck is soon over, while a bow's noise takes time to average out.
                let seconds =
                    if settings.contains("bow") { 0.7 } else { 0.7_f64.min(150.0 / key_hz(key)) };
                assert_near(
                    cents(fundamental(&take, 0.0, seconds, key_hz(key)), key_hz(key)),
                    0.0,
                    2.0,
                    (rate, settings, key),
                );
            }
        }
    }
}

#[test]
fn the_string_follows_bend_and_vibrato() {
    let bent = play(&string("bend_range=7"), &[(0.0, on(57)), (0.2, bend(1.0))], 1.0);
    assert_near(cents(fundamental(&bent, 0.3, 1.0, key_hz(64)), key_hz(64)), 0.0, 1.0, "bend");
    let vibrato = hold(
        &string(
            "a_excite=bow a_bow_noise=0 lfo1_shape=square lfo1_rate=0.5 mod1_source=lfo1 mod1_target=fine mod1_amount=20",
        ),
        69,
        2.0,
    );
    assert_near(cents(fundamental(&vibrato, 0.4, 1.0, 440.0), 440.0), 40.0, 1.0, "up");
    assert_near(cents(fundamental(&vibrato, 1.4, 2.0, 440.0), 440.0), -40.0, 1.0, "down");
}

#[test]
fn the_top_octave_decays_as_it_is_told_and_no_string_ever_swells() {
    for (rate, key) in [44_100.0, 48_000.0, 96_000.0]
        .into_iter()
        .flat_map(|rate| (96..=108).map(move |key| (rate, key)))
    {
        let take = play_at(&string("a_decay=4000"), rate, &[(0.0, on(key))], 1.3);
        let level = |from: f64| take.spectrum(from, from + 0.2).level(key_hz(key));
        assert_near(level(0.1) - level(1.1), 15.0, 1.0, (rate, key));
    }
    let trill = "mod1_source=lfo1 mod1_target=a_semi mod1_amount=1 lfo1_shape=square lfo1_rate=100";
    for (settings, key) in
        ["", trill].into_iter().flat_map(|settings| (100..=127).map(move |key| (settings, key)))
    {
        let take = hold(
            &string(&format!("a_decay=30000 a_damping=0 a_brightness=100 {settings}")),
            key,
            6.0,
        );
        assert!(rms(take.part(5.0, 6.0)) < rms(take.part(0.0, 1.0)), "{key} {settings}");
    }
}

#[test]
fn decay_damping_brightness_and_pick_position_do_what_they_say() {
    let fall = |settings: &str, key: u8, harmonic: f64| {
        let (take, hz) = (hold(&string(settings), key, 1.0), harmonic * key_hz(key));
        take.spectrum(0.1, 0.4).band(0.98 * hz - 20.0, 1.02 * hz + 20.0)
            - take.spectrum(0.6, 0.9).band(0.98 * hz - 20.0, 1.02 * hz + 20.0)
    };
    for key in [40, 64, 88] {
        assert_near(fall("a_decay=2000 a_damping=60", key, 1.0), 15.0, 0.5, key);
    }
    assert!(fall("a_damping=40", 57, 9.0) > fall("a_damping=0", 57, 9.0) + 15.0);
    let spectrum = |settings: &str| hold(&string(settings), 57, 0.4).spectrum(0.0, 0.4);
    assert!(
        spectrum("a_brightness=100").band(3000.0, 9000.0)
            > spectrum("a_brightness=0").band(3000.0, 9000.0) + 15.0
    );
    // A string plucked in the middle has no even harmonics.
    assert!(spectrum("a_pick=50").level(440.0) < spectrum("a_pick=14").level(440.0) - 25.0);
}

#[test]
fn a_bow_sustains_until_the_key_is_let_go() {
    for noise in [0, 50, 100] {
        let take = play(
            &string(&format!("a_excite=bow a_bow_noise={noise} a_decay=500 amp_release=10000")),
            &[(0.0, on(62)), (3.0, off(62))],
            3.6,
        );
        assert_near(db(rms(take.part(2.0, 3.0)) / rms(take.part(0.5, 1.5))), 0.0, 2.5, noise);
        assert_near(db(rms(take.part(0.5, 3.0)) / FULL), -8.0, 5.0, noise);
        assert_below(db(rms(take.part(3.5, 3.6)) / rms(take.part(2.0, 3.0))), -45.0, noise);
    }
}

/// A saw at `hz` through a resonance at `centre` that is 150 Hz wide.
fn recording(hz: f64, centre: f64, rate: u32) -> Vec<u8> {
    let (radius, mut state, mut dice) =
        ((-PI * 150.0 / f64::from(rate)).exp(), [0.0; 2], Dice::new(1));
    let sample = |n: u32| {
        let input = (f64::from(n) * hz / f64::from(rate)).fract() - 0.5 + 0.1 * (dice.unit() - 0.5);
        state = [
            input + 2.0 * radius * (TAU * centre / f64::from(rate)).cos() * state[0]
                - radius * radius * state[1],
            state[0],
        ];
        (0.002 * state[0]) as f32
    };
    Wav::new((0..rate).map(sample).collect::<Vec<_>>(), rate).bytes()
}

/// The frequency at which the body lifts a low string's harmonics most.
fn resonance(body: &sequency::Sound, rate: f64, key: u8) -> f64 {
    let spectrum = |mix: u8| {
        play_at(&with(body.clone(), &format!("a_body_mix={mix}")), rate, &[(0.0, on(key))], 0.5)
            .spectrum(0.05, 0.5)
    };
    let (dry, wet) = (spectrum(0), spectrum(100));
    let harmonics = (1..)
        .map(|k| f64::from(k) * key_hz(key))
        .take_while(|&hz| hz < 6000.0)
        .filter(|&hz| dry.level(hz) > -55.0);
    harmonics
        .max_by(|&a, &b| (wet.level(a) - dry.level(a)).total_cmp(&(wet.level(b) - dry.level(b))))
        .unwrap()
}

#[test]
fn linear_prediction_recovers_a_known_resonance_at_any_rate() {
    for (centre, file_rate, rate) in
        [(700.0, 44_100, RATE), (1500.0, 96_000, 44_100.0), (3200.0, 22_050, 96_000.0)]
    {
        let body = loaded(string("a_damping=0"), "body", recording(61.0, centre, file_rate));
        assert_near(resonance(&body, rate, 33), centre, key_hz(33), (file_rate, rate));
    }
}

#[test]
fn the_nearest_of_four_registers_is_used() {
    let registers = [(36, 600.0), (43, 1200.0), (50, 1800.0), (57, 2400.0), (56, 3000.0)];
    let body = registers.iter().fold(string("a_damping=0"), |body, &(key, centre)| {
        loaded(body, "body", recording(key_hz(key), centre, 44_100))
    });
    for (key, centre) in [(30, 600.0), (44, 1200.0), (51, 1800.0), (58, 3000.0)] {
        assert_near(resonance(&body, RATE, key), centre, key_hz(key), key);
    }
}

#[test]
fn every_body_is_stable_and_about_as_loud_as_none() {
    let awkward = [
        tone(440.0, RATE, 1.0),
        vec![0.9; 48_000],
        Dice::new(1).noise(2000),
        [vec![1.0], vec![0.0; 9000]].concat(),
        tone(23_999.0, RATE, 1.0),
    ];
    for samples in awkward {
        let take = hold(
            &loaded(string("a_decay=200"), "body", Wav::new(samples, 48_000).bytes()),
            69,
            2.0,
        );
        assert!(peak(&take.left) < 2.0 && peak(take.part(1.8, 2.0)) < 1e-6);
    }
    for (body, key) in [("violin", 62), ("violin", 76), ("bass", 33), ("bass", 45)] {
        let level = |body: &str| {
            db(rms(&hold(&string(&format!("a_excite=bow a_body={body}")), key, 1.0).left))
        };
        assert_near(level(body), level("off"), 7.0, (body, key));
    }
}
