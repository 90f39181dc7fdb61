//! Which key comes when.

use super::*;

fn order(settings: &str) -> Vec<u8> {
    line(&play(&arp(settings), &chord(0.0, &[64, 60, 67]), 1.6), 0..12)
}

#[test]
fn each_order_goes_through_the_keys_and_octaves() {
    for (settings, expected) in [
        ("", [60, 64, 67, 60, 64, 67, 60, 64, 67, 60, 64, 67]),
        ("arp_octaves=4", [60, 64, 67, 72, 76, 79, 84, 88, 91, 96, 100, 103]),
        ("arp_mode=down arp_octaves=2", [79, 76, 72, 67, 64, 60, 79, 76, 72, 67, 64, 60]),
        ("arp_mode=both arp_octaves=2", [60, 64, 67, 72, 76, 79, 76, 72, 67, 64, 60, 64]),
        ("arp_mode=as-played arp_octaves=2", [64, 60, 67, 76, 72, 79, 64, 60, 67, 76, 72, 79]),
        // The bits that are set in 0 to 11, in their Gray codes, and in each of those masked by 101.
        ("arp_mode=counter arp_octaves=2", [60, 64, 64, 67, 64, 67, 67, 72, 64, 67, 67, 72]),
        (
            "arp_mode=counter arp_octaves=2 arp_gray=on",
            [60, 64, 67, 64, 67, 72, 67, 64, 67, 72, 76, 72],
        ),
        ("arp_mode=counter arp_mask=5", [60, 64, 60, 64, 64, 67, 64, 67, 60, 64, 60, 64]),
    ] {
        assert_eq!(order(settings), expected, "{settings}");
    }
}

#[test]
fn the_random_order_is_fair_and_follows_its_seed() {
    let keys = line(&play(&arp("arp_mode=random"), &chord(0.0, &[64, 60, 67]), 30.1), 0..240);
    for key in [60, 64, 67] {
        // Three standard deviations.
        assert_near(keys.iter().filter(|&&it| it == key).count() as f64, 80.0, 22.0, key);
    }
    assert!(
        order("arp_mode=random") == keys[..12] && order("arp_mode=random arp_seed=1") != keys[..12]
    );
}

#[test]
fn a_chord_sounds_whole_in_one_octave_after_the_other() {
    let take =
        play(&arp("arp_mode=chord arp_octaves=2 arp_gate=95"), &chord(0.0, &[76, 72, 79]), 0.4);
    let heard =
        [0.0, STEP, 2.0 * STEP].map(|time| take.keys(time, time + 0.115, [72, 76, 79, 84, 88, 91]));
    assert_eq!(heard, [[72, 76, 79], [84, 88, 91], [72, 76, 79]]);
}

#[test]
fn an_octave_is_an_octave_in_any_tuning_and_keys_beyond_the_last_are_rests() {
    let steps: String =
        (1..=19).map(|step| format!("{:.6}\n", 1200.0 * f64::from(step) / 19.0)).collect();
    let take = hold(
        &loaded(
            arp("arp_octaves=3 arp_pattern=100,100,100,100:1"),
            "scl",
            format!("\n19\n{steps}"),
        ),
        60,
        0.5,
    );
    for (step, octaves) in [(0.0, 0.0), (1.0, 1.0), (2.0, 2.0), (3.0, 1.0 / 19.0)] {
        assert_near(
            cents(take.hz(STEP * step, STEP * step + 0.06), key_hz(60)),
            1200.0 * octaves,
            0.5,
            step,
        );
    }
    assert_eq!(line(&hold(&arp("arp_octaves=3 transpose=-36"), 110, 0.5), 0..4), [74, 86, 0, 74]);
}
