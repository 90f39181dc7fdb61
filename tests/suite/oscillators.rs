//! Start phases, drift, unison's blend and stacks, and the sub oscillator.

use std::f64::consts::{PI, TAU};

use crate::support::*;

/// The phase in cycles of a sine of 440 Hz at `time`.
fn phase(take: &Take, time: f64) -> f64 {
    let window = take.part(time, time + 0.025);
    let sum = |wave: fn(f64) -> f64| {
        (0..)
            .zip(window)
            .map(|(n, &it)| f64::from(it) * wave(TAU * 440.0 * f64::from(n) / RATE))
            .sum::<f64>()
    };
    (sum(f64::cos).atan2(sum(f64::sin)) / TAU).rem_euclid(1.0)
}

fn strokes(settings: &str) -> Vec<f64> {
    let starts = (0..24).map(|n| 0.0625 * f64::from(n) + 0.001);
    let script: Vec<_> =
        starts.clone().flat_map(|time| [(time, on(69)), (time + 0.055, off(69))]).collect();
    let take =
        play(&sine(&format!("a_table=basic a_position=0 amp_release=0 {settings}")), &script, 1.6);
    // Eleven whole cycles after each start.
    starts.map(|time| phase(&take, time + 0.025)).collect()
}

#[test]
fn a_note_starts_at_its_phase_at_random_or_where_a_free_oscillator_stands() {
    strokes("a_phase=135").into_iter().for_each(|phase| assert_near(phase, 0.375, 0.001, "set"));
    let random = strokes("a_phase=90 a_random_phase=50");
    assert!(random.iter().all(|phase| (0.249..0.751).contains(phase)));
    assert!(random.iter().any(|&phase| phase < 0.33) && random.iter().any(|&phase| phase > 0.67));
    for (n, phase) in (0..).zip(strokes("a_free_run=on")) {
        assert_near(phase, (440.0 * (0.0625 * f64::from(n) + 0.001)).fract(), 0.001, n);
    }
}

#[test]
fn drift_wanders_slowly_within_its_reach_and_differs_between_notes() {
    let script = [(0.0, on(69)), (20.0, off(69)), (20.1, on(69))];
    let take = play(&sine("a_drift=20"), &script, 23.0);
    let at = |time: f64| cents(take.hz(time, time + 0.05), 440.0);
    let path: Vec<f64> = (1..390).map(|step| at(0.05 * f64::from(step))).collect();
    assert!(
        path.iter().all(|it| it.abs() <= 20.0)
            && path.iter().any(|&it| it > 8.0)
            && path.iter().any(|&it| it < -8.0)
    );
    // Half a cosine over 40 cents in 1 / 0.7 s is no steeper than this.
    path.windows(2).for_each(|pair| {
        assert_below((pair[1] - pair[0]).abs(), 20.0 * PI * 0.7 * 0.05, "its speed")
    });
    assert!(
        (1..40)
            .map(|step| 0.05 * f64::from(step))
            .any(|time| (at(20.1 + time) - at(time)).abs() > 2.0)
    );
}

fn long(settings: &str) -> Spectrum {
    hold(&sine(&format!("a_spread=0 {settings}")), 81, 4.0).spectrum(0.1, 4.0)
}

#[test]
fn blend_and_the_detune_curve_set_each_copys_level_and_pitch() {
    let spectrum = long("a_unison=5 a_detune=100 a_blend=50 a_detune_curve=-40");
    // One whole copy and four halves have twice the power of one.
    for (cents, gain) in [(0.0, 1.0), (32.0, 0.5), (-32.0, 0.5), (100.0, 0.5), (-100.0, 0.5)] {
        assert_near(
            spectrum.level(key_hz(81.0 + cents / 100.0)),
            db(gain / 2f64.sqrt()),
            0.01,
            cents,
        );
    }
}

#[test]
fn a_stack_puts_copies_on_its_intervals_and_each_stays_clean() {
    let semitones =
        |steps: &[f64]| steps.iter().map(|step| (step / 12.0).exp2()).collect::<Vec<_>>();
    let stacks = [
        ("octave", vec![1.0, 2.0]),
        ("two-octaves", vec![1.0, 2.0, 4.0]),
        ("octave-down", vec![1.0, 0.5]),
        ("fifth", semitones(&[0.0, 7.0, 12.0])),
        ("major", semitones(&[0.0, 4.0, 7.0, 12.0])),
        ("minor", semitones(&[0.0, 3.0, 7.0])),
        ("harmonics", (1..=16).map(f64::from).collect()),
        ("odd-harmonics", vec![1.0, 3.0, 5.0, 7.0, 9.0]),
    ];
    for (stack, ratios) in stacks {
        let spectrum = long(&format!("a_unison={} a_detune=0 a_stack={stack}", ratios.len()));
        for ratio in &ratios {
            assert_near(
                spectrum.level(880.0 * ratio),
                -0.5 * db(ratios.len() as f64),
                0.01,
                (stack, ratio),
            );
        }
    }
    let saws = steady(&sound("a_unison=16 a_detune=0 a_stack=odd-harmonics"), RATE, 86);
    assert_below(saws.spur(key_hz(86)), -100.0, "saws");
}

#[test]
fn position_spread_gives_the_outer_copies_other_frames() {
    // Between a sine and a saw lies the triangle.
    let spectrum =
        long("a_table=basic a_position=33.3333 a_unison=3 a_detune=100 a_position_spread=66.6667");
    let third = |key: f64| spectrum.level(3.0 * key_hz(key)) - spectrum.level(key_hz(key));
    assert_below(third(80.0), -90.0, "the sine");
    assert_near(third(81.0), db(1.0 / 9.0), 0.02, "the triangle");
    assert_near(third(82.0), db(1.0 / 3.0), 0.02, "the saw");
}

#[test]
fn the_sub_plays_its_wave_octaves_down() {
    type Series = fn(f64) -> f64;
    let waves: [(&str, Series); 4] = [
        ("sine", |k| f64::from(k == 1.0)),
        ("triangle", |k| k % 2.0 * 8.0 / (PI * k).powi(2)),
        ("saw", |k| 2.0 / (PI * k)),
        ("square", |k| k % 2.0 * 4.0 / (PI * k)),
    ];
    for ((wave, series), octave) in waves.into_iter().zip([-1, -3, 0, -2]) {
        let spectrum = steady(
            &sound(&format!("a_on=off sub_level=50 sub_wave={wave} sub_octave={octave} fine=30")),
            RATE,
            93,
        );
        let hz = key_hz(93.3 + 12.0 * f64::from(octave));
        (1..=7).map(f64::from).for_each(|k| {
            assert_near(spectrum.amplitude(k * hz) / FULL, 0.5 * series(k), 1e-3, (wave, k))
        });
        assert_below(spectrum.spur(hz), -110.0, wave);
    }
}

#[test]
fn the_sub_passes_the_filters_or_goes_round_them_and_its_square_can_be_traced() {
    for routing in ["series", "parallel", "split"] {
        let filters = format!(
            "sub_level=100 a_pan=20 filter_on=on filter_type=hp24 filter_cutoff=10000 filter2_on=on filter2_type=hp24 filter2_cutoff=10000 filter_routing={routing}"
        );
        assert_below(steady(&sound(&filters), RATE, 57).level(110.0), -100.0, routing);
        assert_near(
            steady(&sound(&format!("{filters} sub_direct=on")), RATE, 57).level(110.0),
            0.0,
            0.01,
            routing,
        );
    }
    let folder = Folder::new();
    folder.run("trace -o sub.csv --source sub --set sub_octave=-2");
    let csv = String::from_utf8(folder.read("sub.csv")).unwrap();
    let outputs: Vec<f64> =
        csv.lines().skip(1).map(|line| line.rsplit(',').next().unwrap().parse().unwrap()).collect();
    assert!(
        csv.contains("down_2") && outputs == [1.0, 1.0, 1.0, 1.0, -1.0, -1.0, -1.0, -1.0],
        "{csv}"
    );
}
