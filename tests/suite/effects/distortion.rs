//! The distortion.

use super::*;

const ON: &str = "distortion_on=on";

/// The amplitude of harmonic `k` of what a curve makes of a sine.
fn harmonic(curve: impl Fn(f64) -> f64, k: u8) -> f64 {
    let angles = (0..16_384).map(|n| TAU * f64::from(n) / 16_384.0);
    angles.map(|angle| curve(angle.cos()) * (f64::from(k) * angle).cos()).sum::<f64>().abs()
        / 8192.0
}

#[test]
fn each_mode_makes_the_harmonics_of_its_curve() {
    let soft = |x: f64| x / x.hypot(1.0);
    // At 80 % the gain is 16, and a word's step is 2 to the power of -4.6.
    let (gain, step) = (16.0 * FULL / 0.25, (-4.6f64).exp2());
    let curves: [(&str, &dyn Fn(f64) -> f64); 5] = [
        ("soft", &|x| 0.25 * soft(gain * x)),
        ("hard", &|x| 0.25 * (gain * x).clamp(-1.0, 1.0)),
        ("asymmetric", &|x| 0.25 * soft(gain * x + 0.75) * 1.25f64.powi(3)),
        ("fold", &|x| 0.25 * (0.5 * PI * gain * x).sin().asin() * 2.0 / PI),
        ("bits", &|x| (FULL * x / step).round() * step),
    ];
    for (mode, curve) in curves {
        let settings =
            format!("{ON} distortion_mode={mode} distortion_drive=80 distortion_compensate=0");
        let spectrum = steady(&sine(&settings), RATE, 57);
        for k in 1..=7 {
            assert_near(
                spectrum.amplitude(220.0 * f64::from(k)),
                harmonic(curve, k),
                5e-4,
                (mode, k),
            );
        }
        assert_below(spectrum.offset(), 1e-5, mode);
    }
}

#[test]
fn a_lowered_rate_has_the_images_of_a_hold() {
    // Half the drive holds at 3 kHz.
    let spectrum =
        steady(&sine(&format!("{ON} distortion_mode=rate distortion_drive=50")), RATE, 69);
    for hz in [440.0, 2560.0, 3440.0, 5560.0] {
        assert_near(
            spectrum.level(hz),
            db((PI * 440.0 / 3000.0).sin() / (PI * hz / 3000.0)),
            0.3,
            hz,
        );
    }
}

#[test]
fn a_distorted_saw_keeps_its_spurs_80_db_down() {
    for mode in ["soft", "hard", "asymmetric", "fold"] {
        for (rate, key) in
            [(RATE, 36), (RATE, 61), (RATE, 77), (RATE, 84), (44_100.0, 84), (96_000.0, 84)]
        {
            let spectrum = steady(&sound(&format!("{ON} distortion_mode={mode}")), rate, key);
            assert_below(spectrum.spur(key_hz(key)), -80.0, (mode, rate, key));
        }
    }
}

#[test]
fn compensation_keeps_a_notes_level_and_tone_and_mix_do_what_they_say() {
    for (mode, drive) in [("soft", 100), ("hard", 50), ("asymmetric", 70), ("fold", 60)] {
        let spectrum = steady(
            &sine(&format!("{ON} distortion_mode={mode} distortion_drive={drive}")),
            RATE,
            57,
        );
        assert_near(spectrum.band(20.0, 20_000.0), 0.0, 0.3, mode);
    }
    // Without drive, one note stays under the clipping.
    let linear = format!("{ON} distortion_mode=hard distortion_drive=0");
    assert_near(response(&format!("{linear} distortion_tone=1000"))(1000.0), -3.01, 0.05, "tone");
    let half = response(&format!("{linear} distortion_mix=50"));
    [100.0, 3000.0, 15_000.0].into_iter().for_each(|hz| assert_near(half(hz), -0.3, 0.4, hz));
}
