//! The algorithmic reverb.

use super::*;

const ON: &str = "reverb_on=on reverb_type=algorithmic reverb_mix=100 reverb_predelay=0";

/// The time to fall by 60 dB, from the fall between 5 and 35 dB of the energy still to come (Schroeder 1965).
fn decay_seconds(samples: &[f32], rate: f64) -> f64 {
    let mut left: f64 = samples.iter().map(|&sample| f64::from(sample).powi(2)).sum();
    let whole = left;
    let curve: Vec<f64> = samples
        .iter()
        .map(|&sample| {
            left -= f64::from(sample).powi(2);
            left / whole
        })
        .collect();
    let [from, to] =
        [-0.5, -3.5].map(|bels| curve.partition_point(|&left| left > 10f64.powf(bels)));
    2.0 * (to - from) as f64 / rate
}

#[test]
fn its_decay_is_the_knobs_at_any_size_modulation_and_rate() {
    for (seconds, size, modulation, rate) in [
        (0.4, 0, 0, RATE),
        (0.8, 50, 30, 8000.0),
        (2.5, 100, 100, 44_100.0),
        (2.5, 20, 0, 96_000.0),
        (12.0, 60, 100, RATE),
    ] {
        let settings = format!(
            "{ON} a_on=off noise_level=100 amp_release=0 reverb_damping=0 reverb_decay={} reverb_size={size} reverb_modulation={modulation}",
            1000.0 * seconds
        );
        let take =
            play_at(&sound(&settings), rate, &[(0.0, on(60)), (0.01, off(60))], 0.3 + seconds);
        let dry = play_at(
            &with(sound(&settings), "reverb_on=off"),
            rate,
            &[(0.0, on(60)), (0.01, off(60))],
            0.3 + seconds,
        );
        assert_near(decay_seconds(&take.left, rate) / seconds, 1.0, 0.07, &settings);
        assert_near(db(rms(&take.left) / rms(&dry.left)), 0.0, 1.5, &settings);
        assert!(difference_db(&take.left, &take.right) > -3.0);
    }
}

#[test]
fn damping_shortens_the_treble_and_leaves_the_bass() {
    // Half the damping makes 8 kHz fall 2.75 times as fast.
    let take = burst(&sound(&format!("{ON} reverb_decay=4000 reverb_damping=50")), 2.0);
    let fall = |from: f64, to: f64| {
        take.spectrum(0.2, 0.8).band(from, to) - take.spectrum(1.2, 1.8).band(from, to)
    };
    assert_near(fall(100.0, 600.0), 15.0, 1.5, "bass");
    assert_near(fall(7700.0, 8300.0), 15.0 * 2.75, 3.0, "treble");
}

#[test]
fn no_mode_rings_out_of_the_tail() {
    for settings in ["", "reverb_modulation=0", "reverb_size=0"] {
        let take =
            burst(&sound(&format!("{ON} reverb_decay=3000 reverb_damping=0 {settings}")), 3.0);
        // Each third of an octave falls alike.
        let (early, late) = (take.spectrum(0.2, 1.2), take.spectrum(1.7, 2.7));
        for hz in (0..18).map(|third| 250.0 * (f64::from(third) / 3.0).exp2()) {
            assert_near(
                early.band(hz, 1.26 * hz) - late.band(hz, 1.26 * hz),
                30.0,
                4.5,
                (settings, hz),
            );
        }
        // The largest of 15,000 bins of noise lies about 10 dB above their mean. That of a burst's
        // echo, a product of two such spectra, lies about 15 dB above.
        let bins = &late.bins[200..15_000];
        let mean = (bins.iter().map(|bin| bin * bin).sum::<f64>() / bins.len() as f64).sqrt();
        assert_below(db(bins.iter().copied().fold(0.0, f64::max) / mean), 17.0, settings);
    }
}

#[test]
fn a_freeze_holds_its_level_takes_nothing_new_and_lets_go() {
    let script = [
        (0.0, on(57)),
        (0.3, off(57)),
        (0.5, set("reverb_freeze", 100)),
        (5.0, on(98)),
        (6.0, off(98)),
        (30.0, set("reverb_freeze", 0)),
    ];
    let take = play(&sound(&format!("{ON} reverb_decay=1000")), &script, 32.0);
    assert_near(db(rms(take.part(26.0, 30.0)) / rms(take.part(1.0, 5.0))), 0.0, 1.0, "held");
    assert_below(take.spectrum(5.0, 7.0).level(key_hz(98)), -70.0, "new");
    assert_below(db(rms(take.part(31.5, 32.0)) / rms(take.part(29.0, 30.0))), -80.0, "let go");

    let frozen = format!("{ON} mod1_source=wheel mod1_target=reverb_freeze mod1_amount=100");
    let options: String = frozen.split(' ').map(|setting| format!(" --set {setting}")).collect();
    let take =
        Folder::new().render(song(&[(0.0, on(57)), (0.3, cc(1, 127)), (0.5, off(57))]), &options);
    assert_near(take.left.len() as f64 / RATE, 10.6, 0.1, "a render ends");
}

#[test]
fn size_and_decay_can_be_swept_without_clicks_or_growth() {
    let sweeps = "lfo1_shared=on lfo1_rate=3 mod1_source=lfo1 mod1_target=reverb_size mod1_amount=50 mod2_source=lfo1 mod2_target=reverb_decay mod2_amount=30";
    let take = hold(&sine(&format!("{ON} {sweeps}")), 45, 5.0);
    assert_below(take.spectrum(1.0, 5.0).band(2000.0, 20_000.0), -70.0, "clicks");
    let script = [(0.0, on(45)), (0.3, off(45)), (0.3, set("reverb_freeze", 100))];
    let take = play(&sine(&format!("{ON} {sweeps}")), &script, 20.0);
    assert_below(rms(take.part(18.0, 20.0)), 1.5 * rms(take.part(0.5, 2.5)), "growth");
}
