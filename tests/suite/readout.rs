//! The four ways to read a table.

use crate::support::*;

/// A table whose frame n (from 0) is harmonic n + 1 alone, so the ear of a test can tell the frame.
fn ladder(frames: usize, settings: &str) -> sequency::Sound {
    let samples: Vec<f32> = (1..=frames).flat_map(|k| tone(k as f64, 256.0, 1.0)).collect();
    with(loaded(sound(""), "a", Wav::table(samples, 256).bytes()), settings)
}

/// The frame that sounds around a time, in a note at 440 Hz.
fn frame_at(take: &Take, seconds: f64) -> usize {
    (take.spectrum(seconds - 0.015, seconds + 0.015).strongest(300.0, 5000.0) / 440.0).round()
        as usize
        - 1
}

#[test]
fn single_crossfades_between_frames() {
    let spectrum = steady(&ladder(5, "a_position=31.25"), RATE, 69);
    assert_near(spectrum.level(880.0), db(0.75), 0.01, "frame 1");
    assert_near(spectrum.level(1320.0), db(0.25), 0.01, "frame 2");
}

#[test]
fn multi_plays_one_step_a_cycle() {
    let take = hold(
        &ladder(
            5,
            "a_mode=multi a_cycles=3 a_step1=0 a_step2=100 a_step3=25 a_fixed=on a_freq=50 oversampling=1x",
        ),
        60,
        0.2,
    );
    for (cycle, harmonic) in [1.0, 5.0, 2.0].into_iter().cycle().enumerate().take(9).skip(1) {
        let ideal: Vec<f32> =
            tone(harmonic, 960.0, 1.0).iter().map(|sample| sample * FULL as f32).collect();
        assert_below(
            difference_db(&ideal[8..952], &take.left[960 * cycle..][8..952]),
            -70.0,
            cycle,
        );
    }
}

#[test]
fn multi_falls_by_its_length_unless_it_keeps_pitch_and_stays_clean() {
    for (rate, cycles, key) in [44_100.0, 48_000.0].into_iter().flat_map(|rate| {
        [2, 3, 8]
            .into_iter()
            .flat_map(move |cycles| (48..=108).step_by(12).map(move |key| (rate, cycles, key)))
    }) {
        let (settings, hz) = (format!("a_mode=multi a_cycles={cycles}"), key_hz(key));
        let spectrum = steady(&sound(&settings), rate, key);
        assert!(
            spectrum.level(hz / f64::from(cycles)) > -50.0,
            "{cycles} cycles on key {key} have no fundamental"
        );
        assert_below(spectrum.spur(hz / f64::from(cycles)), -80.0, (rate, cycles, key));
        assert_below(
            steady(&sound(&(settings.clone() + " a_keep_pitch=on")), rate, key).spur(hz),
            -80.0,
            ("kept", rate, cycles, key),
        );
        assert_below(
            steady(&sound(&(settings + " a_dac=variable")), rate, key).spur(hz / f64::from(cycles)),
            -80.0,
            ("variable", rate, cycles, key),
        );
    }
}

#[test]
fn the_scan_follows_its_shape_depth_and_tempo() {
    let frames = |settings: &str, times: [f64; 4]| {
        let take = hold(&ladder(5, &format!("a_mode=swept {settings}")), 69, 2.1);
        times.map(|time| frame_at(&take, time))
    };
    assert_eq!(frames("a_scan_shape=sine", [0.25, 0.5, 0.75, 1.0 + 1.0 / 12.0]), [4, 2, 0, 3]);
    assert_eq!(frames("a_scan_shape=triangle", [0.125, 0.25, 0.625, 0.75]), [3, 4, 1, 0]);
    assert_eq!(frames("a_scan_shape=saw", [0.05, 0.25, 0.75, 0.95]), [0, 1, 3, 4]);
    assert_eq!(frames("a_scan_shape=square", [0.05, 0.45, 0.55, 1.05]), [4, 4, 0, 4]);
    assert_eq!(
        frames("a_scan_shape=square a_scan_depth=50 a_position=50", [0.05, 0.45, 0.55, 1.05]),
        [3, 3, 1, 3]
    );
    // A bar lasts 2 s at the default tempo.
    assert_eq!(frames("a_scan_shape=saw a_scan_sync=1/1", [0.5, 1.0, 1.5, 2.05]), [1, 2, 3, 0]);
}

#[test]
fn a_stepped_scan_plays_whole_frames() {
    let take = hold(&ladder(5, "a_mode=swept a_scan_shape=saw a_scan_stepped=on"), 69, 1.0);
    for frame in 0..5 {
        let (start, hz) = (0.2 * f64::from(frame), 440.0 * f64::from(frame + 1));
        assert_below(take.spectrum(start + 0.02, start + 0.19).spur(hz), -100.0, frame);
        assert_eq!(frame_at(&take, start + 0.1), frame as usize);
    }
}

#[test]
fn a_shared_scan_does_not_restart_with_the_note() {
    let late = |shared: &str| {
        frame_at(
            &play(
                &ladder(5, &format!("a_mode=swept a_scan_shape=saw a_scan_shared={shared}")),
                &[(0.5, on(69))],
                1.0,
            ),
            0.75,
        )
    };
    assert_eq!([late("off"), late("on")], [1, 3]);
}

#[test]
fn random_jumps_are_seeded_and_reach_every_frame() {
    let take = |seed: u8| {
        hold(&ladder(5, &format!("a_mode=random a_scan_rate=20 a_seed={seed}")), 69, 3.0)
    };
    let mut frames: Vec<usize> =
        (0..60).map(|tick| frame_at(&take(1), 0.05 * (f64::from(tick) + 0.55))).collect();
    frames.sort_unstable();
    frames.dedup();
    assert_eq!(frames, [0, 1, 2, 3, 4]);
    assert_eq!(take(1), take(1));
    assert_ne!(take(1), take(2));
}

#[test]
fn a_random_frame_each_cycle_is_always_a_whole_frame() {
    let take = hold(
        &ladder(4, "a_mode=random a_jump=cycle a_fixed=on a_freq=50 oversampling=1x"),
        60,
        1.0,
    );
    let frame_of = |cycle: &[f32]| {
        (1..=4).find(|&k| {
            difference_db(
                &tone(k.into(), 960.0, 1.0)
                    .iter()
                    .map(|sample| sample * FULL as f32)
                    .collect::<Vec<_>>()[8..952],
                &cycle[8..952],
            ) < -70.0
        })
    };
    let frames: std::collections::BTreeSet<_> =
        take.left.chunks(960).skip(1).map(frame_of).collect();
    assert_eq!(frames, [1, 2, 3, 4].map(Some).into());
}

#[test]
fn the_lfo_level_addresses_the_steps_mid_cycle_at_the_same_phase() {
    let settings = "a_mode=random a_jump=level a_cycles=2 a_step1=0 a_step2=100 a_scan_shape=square a_scan_rate=2";
    let take = hold(&ladder(2, settings), 40, 0.5);
    let first = hold(&ladder(2, "a_position=0"), 40, 0.5);
    assert_below(
        difference_db(take.part(0.26, 0.49), first.part(0.26, 0.49)),
        -100.0,
        "after the switch",
    );
    assert_below(
        difference_db(take.part(0.0, 0.24), hold(&ladder(2, ""), 40, 0.5).part(0.0, 0.24)),
        -100.0,
        "before it",
    );
}

#[test]
fn no_jump_clicks() {
    for mode in [
        "a_mode=random",
        "a_mode=random a_jump=level a_cycles=8",
        "a_mode=swept a_scan_shape=saw",
        "a_mode=swept a_scan_shape=square",
        "a_mode=swept a_scan_stepped=on",
    ] {
        let take = hold(&ladder(3, &format!("{mode} a_scan_rate=17")), 45, 2.0);
        assert_below(roughness(take.part(0.01, 2.0)), 0.015 * FULL, mode);
    }
}
