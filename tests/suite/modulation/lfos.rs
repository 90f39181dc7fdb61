//! The LFOs: their shapes, drawings and ways of playing.

use sequency::Sound;

use super::*;

#[test]
fn lfos_have_their_shapes_and_can_be_synced_shared_and_faded_in() {
    let cases = [
        ("lfo1", "lfo1_rate=1", 0.125, 0.5f64.sqrt()),
        ("lfo2", "lfo2_shape=triangle", 0.625, -0.5),
        ("lfo3", "lfo3_shape=saw lfo3_sync=1/4", 0.375, 0.5),
        ("lfo1", "lfo1_shape=square lfo1_rate=0.5 lfo1_fade=1000", 0.5, 0.5),
        ("lfo8", "lfo8_shape=saw lfo8_phase=90", 0.5, 0.5),
        ("lfo4", "lfo4_shape=saw lfo4_delay=250", 0.2, 0.0),
        ("lfo4", "lfo4_shape=saw lfo4_delay=250", 0.5, -0.5),
        ("lfo5", "lfo5_shape=square lfo5_delay=200 lfo5_fade=400", 0.4, 0.5),
        ("lfo6", "lfo6_shape=square lfo6_smooth=100", 0.6, 2.0 * (-1.0f64).exp() - 1.0),
        ("lfo7", "lfo7_shape=saw lfo7_shared=on lfo7_phase=180 lfo7_delay=100", 0.5, -0.5),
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

const RAMP: &str =
    "lfo1_mode=drawn lfo1_points=0:0,1:1 lfo1_rate=2 amp_release=10000 amp_release_curve=100";

#[test]
fn a_drawing_has_its_lines_curves_and_steps() {
    let drawing = "lfo3_mode=drawn lfo3_rate=1 lfo3_points=0.1:0.2,0.3:1:0.5,0.5:0,0.5:0.6,0.7:0.6:-0.5,0.9:1";
    let falling = 1.0 - bent(0.25, -0.5);
    let values = [
        (0.05, 0.2),
        (0.2, 0.6),
        (0.35, falling),
        (0.51, 0.6),
        (0.8, 0.6 + 0.4 * 0.275),
        (0.95, 1.0),
        (1.2, 0.6),
    ];
    check_values("lfo3", drawing, &[(0.0, on(60))], &values);
    check_values("lfo2", "lfo2_mode=drawn", &[(0.0, on(60))], &[(0.25, 0.5), (0.6, 0.8)]);
    check_values(
        "lfo2",
        "lfo2_mode=drawn lfo2_points=ramp-down",
        &[(0.0, on(60))],
        &[(0.25, 0.75)],
    );
}

#[test]
fn a_drawing_is_saved_and_a_bad_one_is_refused_by_name() {
    let (folder, drawn) =
        (Folder::new(), routed("lfo8", "lfo8_mode=drawn lfo8_points=0:0.123:-0.7,0.07:1"));
    drawn.save(folder.path("drawn.sequency")).unwrap();
    assert_eq!(
        hold(&Sound::preset(folder.path("drawn.sequency")).unwrap(), 60, 0.1),
        hold(&drawn, 60, 0.1)
    );
    let many = vec!["0:0"; 129].join(",");
    let cases = [
        ("0:0,1:2", "`1:2`: x and y"),
        ("0:nan", "x and y"),
        ("0.5:0,0.2:1", "left of"),
        ("0:0:3", "a curve"),
        ("0:0,", "not x:y"),
        ("", "ramp-up"),
        (&many, "128"),
    ];
    for (text, words) in cases {
        let error = format!("{:#}", Sound::default().set("lfo1_points", text).unwrap_err());
        assert!(error.contains("lfo1_points") && error.contains(words), "{error}");
    }
}

#[test]
fn an_lfo_loops_runs_once_or_ends_its_cycle_after_the_release() {
    let script = [(0.0, on(60)), (0.68, off(60))];
    let cases =
        [("loop", [0.4, 0.4, 0.04]), ("once", [0.4, 1.0, 1.0]), ("until-release", [0.4, 0.4, 1.0])];
    for (play, [first, second, third]) in cases {
        check_values(
            "lfo1",
            &format!("{RAMP} lfo1_play={play}"),
            &script,
            &[(0.2, first), (0.7, second), (1.02, third)],
        );
    }
    // Running once starts with the note, even if the LFO was shared.
    check_values(
        "lfo1",
        &format!("{RAMP} lfo1_play=once lfo1_shared=on"),
        &[(0.3, on(60))],
        &[(0.4, 0.2)],
    );
    let looped_again = [(0.0, on(60)), (0.6, set("lfo1_play", "loop"))];
    check_values(
        "lfo1",
        &format!("{RAMP} lfo1_play=once"),
        &looped_again,
        &[(0.55, 1.0), (0.7, 0.4)],
    );
}

#[test]
fn the_rate_tracks_the_key_and_follows_its_knob_under_a_note() {
    for (key, tracking, speed) in [(72, 100, 2.0), (36, 50, 0.5), (72, -100, 0.5)] {
        check_values(
            "lfo1",
            &format!("{RAMP} lfo1_keytrack={tracking}"),
            &[(0.0, on(key))],
            &[(0.2, 0.4 * speed)],
        );
    }
    check_values("lfo1", RAMP, &[(0.0, on(60)), (0.1, set("lfo1_sync", "1/1"))], &[(0.5, 0.4)]);
    check_values("off", RAMP, &[(0.0, on(60)), (0.1, set("mod1_source", "lfo1"))], &[(0.3, 0.6)]);
}

fn path(settings: &str, seconds: f64) -> Vec<f64> {
    let take = hold(&routed("lfo1", settings), 60, seconds + 0.01);
    (1..=(seconds * 200.0) as u32).map(|step| value(&take, 0.005 * f64::from(step))).collect()
}

#[test]
fn smooth_random_passes_through_the_levels_of_sample_and_hold() {
    let (smooth, held) = (path("lfo1_mode=random", 3.0), path("lfo1_shape=sample-hold", 3.0));
    for cycle in (39..540).step_by(40) {
        let (from, to) = (held[cycle + 20], held[cycle + 60]);
        // A quarter of the way along half a cosine.
        let quarter = from + (to - from) * (0.5 - 0.5 * 0.5f64.sqrt());
        assert_near(smooth[cycle], from, 0.01, cycle);
        assert_near(smooth[cycle + 10], quarter, 0.01, cycle);
    }
}

#[test]
fn chaos_circles_both_wings_at_its_rate_and_never_repeats() {
    let path = path("lfo1_mode=chaos lfo1_rate=10", 20.0);
    // The Lorenz system's x has a standard deviation of 7.9, and its turns take 0.75 on average.
    let deviation = (path.iter().map(|x| x * x).sum::<f64>() / path.len() as f64).sqrt();
    assert_near(deviation, 7.9 / 19.6, 0.02, "its spread");
    let turns =
        path.windows(3).filter(|x| x[1].abs() > x[0].abs().max(x[2].abs()).max(0.4)).count();
    assert_near(turns as f64, 200.0, 10.0, "its turns");
    assert!(path.windows(2).filter(|x| x[0] * x[1] < 0.0).count() > 40);
    for lag in 20..2000 {
        let likeness = path.iter().zip(&path[lag..]).map(|(a, b)| a * b).sum::<f64>()
            / (path.len() - lag) as f64;
        assert_below(likeness / deviation.powi(2), 0.5, lag);
    }
    let fastest = routed("lfo1", "lfo1_mode=chaos lfo1_rate=100 lfo1_keytrack=100");
    assert_below(
        peak(&play_at(&fastest, 8000.0, &[(0.0, on(127))], 5.0).left),
        FULL * 1.01,
        "at its fastest",
    );
}
