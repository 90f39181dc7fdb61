//! The flanger, the chorus and the phaser.

use realfft::num_complex::Complex64;

use super::*;

#[test]
fn a_still_flanger_is_a_comb_at_any_delay() {
    let dry = burst(&sound(""), 0.2).left;
    for (ms, samples) in [(0.125, 6), (8.0, 384), (30.0, 1440)] {
        let wet = burst(&sound(&format!("flanger_on=on flanger_rate=0 flanger_delay={ms} flanger_feedback=-50 flanger_mix=25")), 0.2).left;
        let mut line = dry.clone();
        (samples..line.len()).for_each(|n| line[n] -= 0.5 * line[n - samples]);
        let expected: Vec<f32> = dry
            .iter()
            .zip(delayed(&line, samples, 0.25))
            .map(|(dry, wet)| 0.75 * dry + wet)
            .collect();
        assert_below(difference_db(&expected, &wet), -65.0, ms);
    }
}

#[test]
fn a_fully_wet_flanger_is_a_vibrato_and_the_chorus_is_wide() {
    // The delay swings by ±2 ms at 4 Hz, which modulates the phase of 880 Hz.
    let spectrum = steady(
        &sine("flanger_on=on flanger_mix=100 flanger_delay=8 flanger_depth=50 flanger_rate=4"),
        RATE,
        81,
    );
    for order in [0, 3, 9] {
        assert_near(
            spectrum.amplitude(880.0 + 4.0 * f64::from(order)) / FULL,
            bessel(order, std::f64::consts::TAU * 880.0 * 0.002).abs(),
            0.005,
            order,
        );
    }
    let chorus = hold(&sound("flanger_on=on flanger_mode=chorus"), 60, 1.0);
    assert!(difference_db(&chorus.left, &chorus.right) > -10.0);
}

#[test]
fn the_ensemble_is_three_copies_a_third_of_a_vibrato_apart() {
    // With no sweep to speak of, each copy's delay swings by ±0.25 ms at 6 Hz. In the sum of three,
    // only every third pair of sidebands is left.
    let settings = "flanger_on=on flanger_mode=chorus flanger_ensemble=on flanger_mix=100 flanger_rate=0 flanger_delay=0.1 flanger_depth=100";
    let sound = sine(&format!("{settings} a_fixed=on a_freq=1500"));
    let spectrum = play(&sound, &[(0.0, on(60))], 6.0).spectrum(0.5, 6.0);
    for order in 0..=4 {
        let turned = |copy: u8| {
            let lead = TAU * f64::from(copy) / 3.0;
            Complex64::cis(f64::from(order) * lead - TAU * 1500.0 * 0.000_05 * lead.cos())
        };
        let expected = (1..=3).map(turned).sum::<Complex64>().norm()
            * bessel(order, TAU * 1500.0 * 0.000_25).abs();
        let heard = spectrum.amplitude(1500.0 + 6.0 * f64::from(order)) / FULL;
        assert_near(heard, expected / 3f64.sqrt(), 0.01, order);
    }
}

#[test]
fn a_still_phaser_has_the_response_of_its_all_passes() {
    for (stages, feedback) in [(2, 0.0), (5, -70.0), (12, 80.0)] {
        let gain = response(&format!(
            "phaser_on=on phaser_depth=0 phaser_freq=900 phaser_stages={stages} phaser_feedback={feedback} phaser_mix=40"
        ));
        for hz in [60.0, 333.0, 900.0, 1700.0, 5000.0, 15_000.0] {
            let lag = 2.0 * ((PI * hz / RATE).tan() / (PI * 900.0 / RATE).tan()).atan();
            let chain = Complex64::cis(-lag * f64::from(stages));
            let looped = chain / (1.0 - 0.01 * feedback * chain * Complex64::cis(-TAU * hz / RATE));
            assert_near(gain(hz), db((0.6 + 0.4 * looped).norm()), 0.02, (stages, hz));
        }
    }
}

#[test]
fn the_phasers_notch_sweeps_with_the_tempo_and_each_side_has_its_own() {
    // Two stages cancel at their corner, which passes an octave above its middle at a twelfth of
    // the cycle of 2 s and at five twelfths, and on the right a quarter cycle sooner.
    let settings = "phaser_on=on phaser_stages=2 phaser_feedback=0 phaser_freq=880 phaser_depth=66.667 phaser_sync=1/1";
    let left = hold(&sine(settings), 93, 3.0);
    for (take, lead) in [(left.clone(), 0.0), (left.swapped(), 0.5)] {
        for time in [2.0 + 1.0 / 6.0, 2.0 + 5.0 / 6.0] {
            let level =
                |ms: &i32| rms(take.part(0.001 * f64::from(ms - 2), 0.001 * f64::from(ms + 2)));
            let near = (-100..100).map(|ms| (1000.0 * (time - lead)) as i32 + ms);
            let lowest = near.min_by(|a, b| level(a).total_cmp(&level(b))).unwrap();
            assert_near(0.001 * f64::from(lowest), time - lead, 0.008, lead);
        }
    }
}
