//! Notes and registered parameters as sequencers, drum pads and MPE controllers send them.

use crate::support::clap::{Host, built};
use crate::support::*;

/// A registered parameter with both bytes of its data, and the null after it.
fn rpn(channel: u8, number: u8, [high, low]: [u8; 2]) -> Vec<(f64, Step)> {
    let steps = [cc(101, 0), cc(100, number), cc(6, high), cc(38, low), cc(101, 127), cc(100, 127)];
    steps.map(|step| (0.0, step.channel(channel))).into()
}

/// How far key 57 on a channel is from its pitch, in semitones.
fn shift(settings: &str, before: &[Vec<(f64, Step)>], channel: u8) -> f64 {
    let script = [before.concat(), vec![(0.01, on(57).channel(channel))]].concat();
    cents(play(&sine(settings), &script, 0.4).hz(0.2, 0.4), 220.0) / 100.0
}

fn bent(channel: u8) -> Vec<(f64, Step)> {
    vec![(0.0, bend(0.5).channel(channel))]
}

#[test]
fn a_note_that_overlaps_the_last_on_its_key_lasts_until_its_own_end() {
    for mode in ["poly", "mono", "legato"] {
        for overlap in [0.0, 0.002, 0.02] {
            let script = [(0.0, on(69)), (0.2, on(69)), (0.2 + overlap, off(69)), (0.6, off(69))];
            let take = play(&sine(&format!("voice_mode={mode} amp_release=5")), &script, 0.8);
            assert_near(peak(take.part(0.4, 0.6)), FULL, 1e-3, (mode, overlap));
            assert_eq!(peak(take.part(0.65, 0.8)), 0.0, "{mode}");
        }
    }
}

#[test]
fn two_note_ons_and_one_note_off_leave_nothing_stuck() {
    for (again, up) in [(0.0, 0.01), (0.003, 0.01), (0.015, 0.025), (0.003, 0.3), (0.2, 0.3)] {
        let take =
            play(&sine("amp_release=5"), &[(0.0, on(69)), (again, on(69)), (up, off(69))], 0.5);
        assert!(peak(&take.left) > 0.1 && peak(take.part(0.35, 0.5)) == 0.0, "{again} {up}");
    }
}

#[test]
fn legato_under_the_pedal_does_not_start_again() {
    let sound = sine("voice_mode=legato amp_decay=50 amp_sustain=25 amp_release=5");
    let script = [
        (0.0, cc(64, 127)),
        (0.0, on(69)),
        (0.2, off(69)),
        (0.3, on(72)),
        (0.5, cc(64, 0)),
        (0.7, off(72)),
    ];
    let take = play(&sound, &script, 0.9);
    assert_near(peak(take.part(0.25, 0.45)), 0.25 * FULL, 1e-3, "no new attack");
    assert_near(take.hz(0.55, 0.7), key_hz(72), 0.01, "the key outlasts the pedal");
    assert_eq!(peak(take.part(0.75, 0.9)), 0.0);
}

#[test]
fn a_note_of_no_length_sounds_and_ends() {
    for settings in ["", "amp_attack=20", "voice_mode=mono", "voice_mode=legato"] {
        let sound = sine(&format!("amp_release=300 {settings}"));
        let script = [(0.0101, on(81)), (0.0101, off(81))];
        let take = play(&sound, &script, 0.5);
        assert_near(peak(&take.left), FULL, 0.01 * FULL, settings);
        assert_eq!(peak(take.part(0.4, 0.5)), 0.0);
        assert_eq!(play_in_blocks(&sound, RATE, &script, 0.5, || 7), take);
    }
}

#[test]
fn after_all_sound_off_a_note_sounds_as_on_a_fresh_instrument() {
    for effects in [
        "lp_on=on lp_freq=600 hp_on=on hp_freq=20 peak_on=on peak_q=10",
        "delay_on=on delay_mix=100 delay_sync=off delay_time=20",
        "reverb_on=on reverb_mix=100",
    ] {
        let sound = sine(effects);
        for next in [0.3, 0.302, 0.31] {
            let ended = [(0.0, on(45)), (0.3, cc(120, 0))];
            let [both, old, new] =
                [&[&ended[..], &[(next, on(93))]].concat(), &ended[..], &[(next, on(93))]]
                    .map(|script| play(&sound, script, 0.6));
            let sum: Vec<_> = old.left.iter().zip(&new.left).map(|(old, new)| old + new).collect();
            assert_below(difference_db(&sum, &both.left), -100.0, (effects, next));
            assert_below(roughness(old.part(0.29, 0.4)), 0.003 * peak(&old.left), effects);
            assert_eq!(peak(old.part(0.306, 0.6)), 0.0);
        }
    }
}

#[test]
fn registered_parameters_tune_one_channel_and_outlast_a_reset() {
    let tuned = [rpn(2, 1, [96, 64]), rpn(2, 2, [61, 0]), vec![(0.0, cc(121, 0).channel(2))]];
    assert_near(shift("", &tuned, 2), -3.0 + (32.0 * 128.0 + 64.0) / 8192.0, 1e-4, "its own");
    assert_near(shift("", &tuned, 3), 0.0, 1e-4, "another");
    assert_near(shift("mpe=on", &[rpn(0, 2, [66, 0])], 5), 2.0, 1e-4, "a zone's manager");
}

#[test]
fn a_zone_message_switches_mpe_on_and_resets_the_zones_bend_ranges() {
    let (lower, range) = (rpn(0, 6, [3, 0]), rpn(1, 0, [12, 0]));
    assert_near(shift("", &[range.clone(), lower.clone(), bent(1)], 1), 24.0, 0.01, "reset");
    let again = [lower.clone(), range.clone(), lower.clone(), bent(1)];
    assert_near(shift("", &again, 1), 24.0, 0.01, "reset within the zone");
    assert_near(shift("", &[lower.clone(), range, bent(2)], 2), 6.0, 0.01, "set at once");
    assert_near(shift("", &[lower.clone(), bent(0), bent(3)], 3), 25.0, 0.01, "both count");
    assert_near(shift("", &[lower.clone(), bent(0), bent(4)], 4), 1.0, 0.01, "outside the zone");
    assert_near(shift("mpe=on", &[rpn(0, 6, [0, 0]), bent(1)], 1), 1.0, 0.01, "taken away");
    let mut host = Host::new(&built(), RATE);
    host.play(&lower, 0.01, 64);
    assert_eq!(host.shown("MPE"), "On");
}

#[test]
fn two_mpe_zones_keep_apart_and_the_older_gives_way() {
    let zones = [rpn(0, 6, [7, 0]), rpn(15, 6, [4, 0]), rpn(14, 0, [12, 0]), bent(15)].concat();
    assert_near(shift("", &[zones.clone(), bent(11)], 11), 7.0, 0.01, "upper");
    assert_near(shift("", &[zones.clone(), bent(7)], 7), 24.0, 0.01, "lower");
    assert_near(shift("", &[zones, rpn(15, 6, [9, 0]), bent(0)], 6), 0.0, 0.01, "taken over");
}
