//! The stages and curves of the six envelopes.

use super::*;

#[test]
fn the_further_envelopes_follow_their_stages() {
    for envelope in ["env2", "env3", "env4", "env5", "env6"] {
        let settings = format!(
            "amp_release=0 {envelope}_attack=100 {envelope}_decay=200 {envelope}_sustain=20"
        );
        let take = hold(&routed(envelope, &settings), 60, 0.5);
        for (time, expected) in [(0.05, 0.5), (0.2, 0.3), (0.4, 0.2)] {
            assert_near(value(&take, time), expected, 0.01, (envelope, time));
        }
    }
}

/// The level of an envelope whose stages each take 0.2 s, with a sustain of a quarter from 0.8 s to 1 s.
fn level(time: f64, [attack, decay, release]: [f64; 3]) -> f64 {
    let (stage, progress) = ((time / 0.2) as u8, (time / 0.2).fract());
    match stage {
        0 => 0.0,
        1 => bent(progress, attack),
        2 => 1.0,
        3 => 0.25 + 0.75 * bent(1.0 - progress, decay).powi(3),
        4 => 0.25,
        _ => 0.25 * bent(1.0 - progress, release).powi(3),
    }
}

#[test]
fn delay_hold_and_curves_shape_the_amplifier_and_the_modulators_alike() {
    for curves in [[0.0; 3], [0.6, -0.4, 0.8], [-0.7, 0.5, -0.3]] {
        let settings = |name: &str| {
            let times = ["delay", "attack", "hold", "decay", "release"]
                .map(|it| format!("{name}_{it}=200 "));
            let [a, d, r] = curves.map(|curve| 100.0 * curve);
            format!(
                "{} {name}_sustain=25 {name}_attack_curve={a} {name}_decay_curve={d} {name}_release_curve={r}",
                times.concat()
            )
        };
        let times = [0.1, 0.19, 0.25, 0.3, 0.35, 0.41, 0.59, 0.65, 0.7, 0.75, 0.9, 1.05, 1.1, 1.15];
        let (script, values) =
            ([(0.0, on(60)), (1.0, off(60))], times.map(|time| (time, level(time, curves))));
        let take =
            play(&sine(&format!("a_fixed=on a_freq=4000 {}", settings("amp"))), &script, 1.2);
        values.iter().for_each(|&(time, level)| {
            assert_near(0.5 + 0.5 * value(&take, time), level, 0.003, (curves, time))
        });
        // An amplifier that has hardly begun to fall shows the other's release.
        let open = "amp_release=10000 amp_release_curve=100";
        check_values("env6", &format!("{open} {}", settings("env6")), &script, &values);
    }
}

#[test]
fn the_amplifiers_delay_is_exact_to_the_sample_and_a_note_that_ends_within_it_is_silent() {
    let delayed = sound("a_table=basic amp_attack=0 amp_delay=10");
    let take = play(&delayed, &[(0.0101, on(69))], 0.05);
    assert_eq!(take.left.iter().position(|sample| sample.abs() > 1e-4), Some(485 + 480));
    let script = [(0.0, on(69)), (0.1, off(69))];
    assert_eq!(peak(&play(&with(delayed, "amp_delay=200"), &script, 0.4).left), 0.0);
}

#[test]
fn an_envelope_that_is_routed_under_a_note_stands_where_it_would_have() {
    let script = [(0.0, on(60)), (0.3, set("mod1_source", "env4"))];
    check_values("off", "env4_attack=1000", &script, &[(0.2, 0.0), (0.5, 0.5)]);
    check_values("amp", "amp_attack=0", &[(0.0, on(60))], &[(0.1, 1.0)]);
}
