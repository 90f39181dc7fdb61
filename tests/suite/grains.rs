//! The granular source.

use sequency::Sound;

use crate::support::*;

fn cloud(samples: Vec<f32>, settings: &str) -> Sound {
    with(
        loaded(sound("a_engine=grain amp_attack=0"), "a", Wav::new(samples, 48_000).bytes()),
        settings,
    )
}

/// Four seconds, each a tone of its own pitch and level.
fn steps(settings: &str) -> Sound {
    let tones = [(2000.0, 0.4), (500.0, 0.8), (4000.0, 0.1), (1000.0, 0.2)];
    cloud(
        tones
            .into_iter()
            .flat_map(|(hz, level)| {
                tone(hz, RATE, 1.0).into_iter().map(move |sample| sample * level)
            })
            .collect(),
        &format!("a_grain_size=20 a_grain_overlap=0 {settings}"),
    )
}

fn pitches<const N: usize>(take: &Take, times: [f64; N]) -> [i32; N] {
    times.map(|time| {
        (take.spectrum(time - 0.05, time + 0.05).centroid(100.0, 9000.0) / 250.0).round() as i32
            * 250
    })
}

/// Steady noise in square grains with long gaps.
fn bursts(settings: &str) -> Sound {
    cloud(
        Dice::new(1).noise(96_000),
        &format!(
            "a_grain_attack=0 a_grain_decay=0 a_grain_overlap=-300 a_grain_position=20 a_grain_speed=0 {settings}"
        ),
    )
}

/// The length in samples of each stretch of sound and each gap. The DC blocker's tail counts as a gap.
fn stretches(take: &Take) -> Vec<usize> {
    let rough: Vec<bool> = take.left.windows(3).map(|three| roughness(three) > 2e-5).collect();
    let loud: Vec<bool> = rough.windows(3).map(|three| three.contains(&true)).collect();
    loud.chunk_by(|a, b| a == b).map(<[bool]>::len).collect()
}

#[test]
fn a_grain_lasts_as_long_on_every_key() {
    for (key, ms) in
        [48, 60, 79].into_iter().flat_map(|key| [(key, 0.5), (key, 10.0), (key, 500.0)])
    {
        let stretches = stretches(&hold(&bursts(&format!("a_grain_size={ms}")), key, 0.01 * ms));
        assert_near(stretches[2] as f64, 48.0 * ms, 5.0 + 0.2 * ms, (key, ms));
        assert_near(
            (stretches[1] + stretches[2]) as f64,
            4.0 * 48.0 * ms,
            3.0 + 0.1 * ms,
            (key, ms),
        );
    }
    // The shortest grains, frozen, make a tone at their own rate.
    assert_near(
        steady(&bursts("a_grain_size=0.1"), RATE, 60).strongest(2000.0, 3000.0),
        2500.0,
        0.1,
        "0.1 ms",
    );
}

#[test]
fn transposed_grains_keep_their_pitch_and_spurs_stay_60_db_down() {
    // The upper tone must be gone before it would fold back into hearing.
    let (low, high) = (tone(370.0, RATE, 24.0), tone(370.0 * 29.0, RATE, 24.0));
    let both = low.iter().zip(high).map(|(low, high)| 0.5 * (low + high)).collect();
    let sound = cloud(both, "a_grain_size=500 a_grain_overlap=0 a_grain_attack=0 a_grain_decay=0");
    for key in (36..=120).step_by(3).chain([79, 80, 98, 99]) {
        let spectrum = hold(&sound, key, 0.5).spectrum(0.2, 0.48);
        let hz = 370.0 * key_hz(key) / key_hz(60);
        assert_near(cents(spectrum.strongest(0.5 * hz, 1.5 * hz), hz), 0.0, 0.1, key);
        assert!(spectrum.spur(hz) < -60.0, "{key}: {}", spectrum.spur(hz));
    }
}

#[test]
fn a_tone_stays_in_tune_and_as_loud_on_every_key() {
    for hz in [65.0, 261.0, 1700.0] {
        let sound = cloud(tone(hz, RATE, 3.0), "");
        for settings in [
            "",
            "a_grain_speed=0",
            "a_grain_overlap=90",
            "a_grain_reverse=100 a_grain_position=30",
            "a_grain_reverse=100 a_grain_speed=0",
            "a_grain_speed=3 a_grain_size=150",
        ] {
            for key in (48..=84).step_by(5) {
                let spectrum = hold(&with(sound.clone(), settings), key, 0.9).spectrum(0.2, 0.9);
                let (played, what) = (hz * key_hz(key) / key_hz(60), (hz, settings, key));
                assert_near(cents(spectrum.strongest(20.0, 20_000.0), played), 0.0, 3.0, what);
                assert_near(spectrum.level(played), 0.0, 1.5, what);
            }
        }
    }
}

#[test]
fn controls_act_on_held_notes() {
    let take = play(
        &steps("a_grain_speed=0"),
        &[
            (0.0, on(60)),
            (0.2, set("a_grain_position", 30)),
            (0.5, bend(1.0)),
            (0.5, set("a_semi", 10)),
        ],
        0.8,
    );
    assert_eq!(pitches(&take, [0.1, 0.4, 0.7]), [2000, 500, 1000]);
}

#[test]
fn the_scan_runs_through_its_region_at_its_speed_in_each_order() {
    let times = [0.125, 0.375, 0.625, 0.875];
    let cases = [
        ("", [2000, 500, 4000, 1000]),
        ("a_grain_position=25 a_grain_region=50", [500, 4000, 500, 4000]),
        ("a_grain_order=loudness", [4000, 1000, 2000, 500]),
        ("a_grain_order=brightness", [500, 1000, 2000, 4000]),
        ("a_grain_order=loudness a_grain_position=25 a_grain_region=50", [4000, 500, 4000, 500]),
    ];
    for (settings, expected) in cases {
        assert_eq!(
            pitches(&hold(&steps(&format!("a_grain_speed=4 {settings}")), 60, 1.0), times),
            expected,
            "{settings}"
        );
    }
    for settings in ["a_grain_order=random", "a_grain_speed=0 a_grain_scatter=100"] {
        let spectrum = hold(&steps(settings), 60, 3.0).spectrum(0.0, 3.0);
        assert!(
            [500.0, 1000.0, 2000.0, 4000.0]
                .iter()
                .all(|hz| spectrum.band(hz - 100.0, hz + 100.0) > -32.0),
            "{settings}"
        );
    }
}

#[test]
fn attack_and_decay_shape_the_window_and_grains_can_be_reversed() {
    let halves = |sound: &Sound| {
        let take = hold(sound, 60, 0.1);
        db(rms(take.part(0.0, 0.05)) / rms(take.part(0.05, 0.1)))
    };
    assert!(
        halves(&bursts("a_grain_size=100 a_grain_attack=100")) < -9.0
            && halves(&bursts("a_grain_size=100 a_grain_decay=100")) > 9.0
    );
    let swell: Vec<f32> = tone(1000.0, RATE, 0.1)
        .iter()
        .zip(0..)
        .map(|(sample, n)| sample * n as f32 / 4800.0)
        .collect();
    let direction = |chance: u8| {
        halves(&cloud(
            swell.clone(),
            &format!(
                "a_grain_size=100 a_grain_overlap=0 a_grain_attack=0 a_grain_decay=0 a_grain_reverse={chance}"
            ),
        ))
    };
    assert_near(direction(0), -db(7f64.sqrt()), 0.2, "forward");
    assert_near(direction(100), db(7f64.sqrt()), 0.2, "reversed");
}

#[test]
fn size_pitch_and_pan_spread_at_random() {
    let sizes: Vec<usize> =
        stretches(&hold(&bursts("a_grain_size=10 a_grain_size_spread=100"), 60, 3.0))
            .into_iter()
            .step_by(2)
            .take(70)
            .collect();
    assert!(
        sizes.iter().all(|size| (235..=970).contains(size))
            && sizes.iter().any(|&size| size < 300)
            && sizes.iter().any(|&size| size > 800)
    );
    let spread = hold(&steps("a_grain_speed=0 a_grain_size=50 a_grain_pitch_spread=700"), 60, 5.0)
        .spectrum(0.0, 5.0);
    assert!(
        spread.band(1350.0, 1600.0).min(spread.band(2500.0, 3000.0))
            > spread.band(3300.0, 9000.0).max(spread.band(100.0, 1100.0)) + 30.0
    );
    let panned = hold(&steps("a_grain_pan_spread=100"), 60, 1.0);
    let balances: Vec<f64> = panned
        .left
        .chunks(960)
        .zip(panned.right.chunks(960))
        .map(|(left, right)| db(rms(left) / rms(right)))
        .collect();
    assert!(
        balances.iter().any(|&balance| balance > 6.0)
            && balances.iter().any(|&balance| balance < -6.0)
    );
}

#[test]
fn loudness_stays_level_as_the_overlap_changes() {
    let materials = [
        (Dice::new(1).noise(192_000), "a_grain_scatter=50"),
        (Dice::new(1).noise(192_000), ""),
        (tone(440.0, RATE, 4.0), ""),
        (tone(440.0, RATE, 4.0), "a_grain_order=random"),
    ];
    for (samples, settings) in materials {
        let expected = db(rms(&samples) * FULL);
        for overlap in [-500, -100, 0, 30, 50, 75, 90] {
            let take = hold(
                &cloud(
                    samples.clone(),
                    &format!("a_grain_size=50 a_grain_overlap={overlap} {settings}"),
                ),
                60,
                3.0,
            );
            assert_near(db(rms(take.part(0.6, 3.0))), expected, 1.5, (settings, overlap));
        }
    }
}

#[test]
fn a_full_pool_thins_out_and_every_voice_still_sounds_as_loud() {
    let sound = cloud(
        tone(2000.0, RATE, 4.0),
        "a_grain_size=100 a_grain_overlap=90 a_grain_order=random a_position=0",
    );
    let script: Vec<_> =
        (0..128u8).map(|voice| (0.0, on(48 + voice % 16).channel(voice / 16))).collect();
    let (many, one) = (play(&sound, &script, 2.0), hold(&sound, 55, 2.0));
    // Eight voices share each key and its random choices, so they add in phase.
    assert_near(
        db(rms(many.part(0.5, 2.0)) / rms(one.part(0.5, 2.0))),
        db(8.0 * 4.0),
        2.0,
        "level",
    );
}
