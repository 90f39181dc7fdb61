//! The delay.

use super::*;
use crate::support::clap::playing;

#[test]
fn the_delay_echoes_on_the_beat_and_bounces() {
    let dry = burst(&sound(""), 1.0).left;
    let folder = Folder::new();
    // At 100 beats a minute an eighth lasts 0.3 s.
    let options = "--tail 1 --set a_on=off --set noise_level=100 --set amp_release=0 --set delay_on=on --set delay_sync=1/8 --set delay_feedback=0 --set delay_mix=100";
    let take = folder.render(
        midi_file(0, 600, &[b"\0\xff\x51\x03\x09\x27\xc0\0\x90\x3c\x7f\x0a\x80\x3c\0"]),
        options,
    );
    assert_below(
        difference_db(&delayed(&dry, 14_400, 1.0), &take.left[..48_000]),
        -100.0,
        "synced",
    );

    let bouncing = play(
        &sine(
            "delay_on=on delay_sync=off delay_time=200 delay_feedback=50 delay_tone=20000 delay_pingpong=on delay_mix=100",
        ),
        &[(0.0, on(69)), (0.05, off(69))],
        1.0,
    );
    let echoes = |take: &Take| {
        [0.2, 0.4, 0.6].map(|time| (peak(take.part(time, time + 0.1)) / FULL * 100.0).round())
    };
    assert_eq!(
        [echoes(&bouncing), echoes(&bouncing.swapped())],
        [[100.0, 0.0, 25.0], [0.0, 50.0, 0.0]]
    );
}

#[test]
fn the_low_cut_is_a_first_order_high_pass_that_each_echo_passes_again() {
    let settings = "delay_on=on delay_sync=off delay_time=300 delay_feedback=50 delay_tone=20000 delay_mix=100 delay_lowcut=440";
    for key in [45, 69, 81] {
        let take = play(&sine(settings), &[(0.0, on(key)), (0.2, off(key))], 0.9);
        let loss = db(key_hz(key) / key_hz(key).hypot(440.0));
        assert_near(take.spectrum(0.35, 0.48).level(key_hz(key)), loss, 0.05, key);
        assert_near(take.spectrum(0.65, 0.78).level(key_hz(key)), 2.0 * loss + db(0.5), 0.1, key);
    }
}

#[test]
fn a_fading_delay_follows_a_tempo_ramp_in_tune() {
    let ramped = |change: &str| {
        let mut host = crate::clap::host(&format!(
            "delay_on=on delay_sync=1/4 delay_feedback=0 delay_mix=100 delay_change={change}"
        ));
        let script = [(0.0, on(69)), (5.0, off(69))];
        host.play_song(&script, 6.0, 256, |seconds| playing(100.0 + 12.0 * seconds.min(4.0), 0.0))
    };
    let median_cents = |take: &Take| {
        let mut errors: Vec<f64> = (20..80)
            .map(|at| 0.05 * f64::from(at))
            .map(|at| cents(take.hz(at, at + 0.05), 440.0).abs())
            .collect();
        errors.sort_by(f64::total_cmp);
        errors[errors.len() / 2]
    };
    let fading = ramped("fade");
    assert!(median_cents(&ramped("glide")) > 30.0);
    assert_below(median_cents(&fading), 0.01, "cents");
    assert_below(
        roughness(fading.part(1.0, 5.0)),
        1.1 * FULL * (TAU * 440.0 / RATE).powi(2),
        "clicks",
    );
    // It has arrived at a beat of 148 a minute.
    let end = 5.0 + 60.0 / 148.0;
    assert!(
        peak(fading.part(end - 0.004, end)) > 0.99 * FULL
            && peak(fading.part(end + 0.02, end + 0.024)) < 0.5 * FULL
    );
}
