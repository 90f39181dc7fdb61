//! The compressor and the limiter.

use super::*;

const ON: &str = "compressor_on=on compressor_knee=0";

/// The gain in dB at a time, of a sine of 1760 Hz.
fn gain_at(take: &Take, time: f64) -> f64 {
    db(peak(take.part(time - 0.0003, time + 0.0003)) / FULL)
}

#[test]
fn a_steady_tone_lies_on_the_compressors_curve_and_is_not_distorted() {
    let over = db(FULL) + 30.0;
    for (settings, expected) in [
        ("compressor_threshold=-10", 0.0),
        ("compressor_threshold=-30 compressor_ratio=4", -0.75 * over),
        ("compressor_threshold=-30 compressor_ratio=20 compressor_makeup=6", 6.0 - 0.95 * over),
        (
            "compressor_threshold=-30 compressor_ratio=2 compressor_knee=24",
            -0.5 * (over + 12.0).powi(2) / 48.0,
        ),
        (
            "compressor_threshold=-30 compressor_ratio=2 compressor_mix=50",
            db(0.5 + 0.5 * 10f64.powf(-over / 40.0)),
        ),
    ] {
        let spectrum = steady(&sine(&format!("{ON} {settings}")), RATE, 36);
        assert_near(spectrum.level(key_hz(36)), expected, 0.01, settings);
        assert_below(spectrum.band(100.0, 20_000.0), -90.0, settings);
    }
}

#[test]
fn the_side_chain_ducks_the_sound_with_the_attack_and_the_release() {
    // The key is 20 dB above the threshold from 0.2 to 0.6 s.
    let key: Vec<f32> = (0..48_000).map(|n| f32::from((9600..28_800).contains(&n))).collect();
    let settings = "compressor_sidechain=on compressor_threshold=-20 compressor_ratio=2 compressor_attack=40 compressor_release=200";
    let folder = Folder::new();
    folder.write("key.wav", Wav::new(key, 48_000).bytes());
    sine(&format!("{ON} {settings}")).save(folder.path("sound.sequency")).unwrap();
    let take = folder
        .render(song(&[(0.0, on(93)), (1.0, off(93))]), "--preset sound.sequency --input key.wav");
    // It is heard 64 samples late, and a peak is held for 10 to 20 ms.
    let left = (-1f64).exp();
    for (time, expected, tolerance) in [
        (0.19, 0.0, 0.1),
        (0.2413, -10.0 * (1.0 - left), 0.1),
        (0.59, -10.0, 0.1),
        (0.816, -10.0 * left, 0.2),
    ] {
        assert_near(gain_at(&take, time), expected, tolerance, time);
    }
}

#[test]
fn the_three_bands_sum_flat() {
    for crossovers in [
        "",
        "compressor_low=1000 compressor_high=1000",
        "compressor_low=40 compressor_high=12000 compressor_mix=50",
    ] {
        let gain =
            response(&format!("{ON} compressor_mode=multiband compressor_ratio=1 {crossovers}"));
        (0..=30)
            .map(|step| 20.0 * 10f64.powf(f64::from(step) / 10.0))
            .for_each(|hz| assert_near(gain(hz), 0.0, 0.01, (crossovers, hz)));
    }
}

#[test]
fn each_band_is_brought_toward_the_threshold_from_its_own_side() {
    let settings = "compressor_mode=multiband compressor_low=300 compressor_high=1500 compressor_threshold=-30 compressor_ratio=2 compressor_upward=100";
    let tones = "a_fixed=on a_freq=55 b_on=on b_position=60 b_fixed=on b_freq=10000 b_level=10";
    let spectrum = steady(&sine(&format!("{ON} {settings} {tones}")), RATE, 60);
    for (hz, level) in [(55.0, 0.0), (10_000.0, -20.0)] {
        assert_near(spectrum.level(hz), level - 0.5 * (db(FULL) + level + 30.0), 0.1, hz);
    }
}

#[test]
fn the_limiter_holds_its_ceiling_and_leaves_quiet_and_steady_sound_undistorted() {
    let chord: Vec<_> = (40..70).map(|key| (0.01 * f64::from(key - 40), on(key))).collect();
    assert_near(
        db(peak(&play(&sound("gain=10 limiter_on=on limiter_ceiling=-3"), &chord, 1.0).left)),
        -3.0,
        0.001,
        "ceiling",
    );
    assert_eq!(hold(&sine("limiter_on=on"), 60, 0.2), hold(&sine(""), 60, 0.2));
    assert_below(
        steady(&sine("gain=10 limiter_on=on limiter_ceiling=-20"), RATE, 33).band(100.0, 20_000.0),
        -70.0,
        "distortion",
    );
}
