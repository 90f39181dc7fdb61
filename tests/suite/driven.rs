//! Sounds that are driven hard stay clean, and are not made so by being dull.

use std::f64::consts::{PI, TAU};

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use crate::support::*;

const KEYS: [u8; 6] = [31, 48, 66, 81, 90, 95];
/// Points in the cycle of a reference.
const FINE: usize = 1 << 18;

#[test]
fn spurs_stay_80_db_down_at_each_setting_but_the_lowest() {
    for (name, settings, _) in DRIVEN {
        for key in KEYS {
            assert_below(steady(&sound(settings), RATE, key).spur(key_hz(key)), -80.0, (name, key));
        }
        for (oversampling, rate) in
            [("2x", 44_100.0), ("2x", 96_000.0), ("4x", RATE), ("8x", RATE), ("16x", RATE)]
        {
            let spectrum =
                steady(&sound(&format!("{settings} oversampling={oversampling}")), rate, 90);
            assert_below(spectrum.spur(key_hz(90)), -80.0, (name, oversampling, rate));
        }
    }
}

#[test]
fn so_they_do_at_the_most_drive_that_each_rate_is_used_for() {
    let filters = ["filter_type=ladder", "filter_model=diode", "filter_model=sallen-key"];
    for (filter, drive) in filters.into_iter().flat_map(|it| [39, 69, 100].map(|drive| (it, drive)))
    {
        let settings =
            format!("filter_on=on {filter} filter_drive={drive} filter_cutoff=12000 filter_res=50");
        assert_below(steady(&sound(&settings), RATE, 90).spur(key_hz(90)), -80.0, settings);
    }
    // Two copies that are not detuned repeat, though the shaper cannot count on that.
    for (shaper, limit) in [
        ("drive a_shape=19", -80.0),
        ("drive a_shape=59", -80.0),
        ("drive a_shape=100", -80.0),
        ("fold a_shape=9", -75.0),
        ("fold a_shape=60", -75.0),
    ] {
        let settings = format!("a_unison=2 a_detune=0 a_shaper={shaper}");
        assert_below(steady(&sound(&settings), RATE, 78).spur(key_hz(78)), limit, settings);
    }
}

#[test]
fn a_note_that_moves_its_own_depth_position_or_pitch_stays_as_clean() {
    for (name, settings, depth) in DRIVEN {
        for (target, amount) in [(depth, 10), ("a_position", 20), ("fine", 1)] {
            let moving = format!(
                "{settings} lfo1_rate=0.3 mod1_source=lfo1 mod1_target={target} mod1_amount={amount}"
            );
            // Movement widens each harmonic, so only what lies between them counts.
            let (spectrum, hz) = (steady(&sound(&moving), RATE, 83), key_hz(83));
            let largest = |from: f64, to: f64| {
                spectrum.bins[(from / spectrum.bin_hz) as usize..(to / spectrum.bin_hz) as usize]
                    .iter()
                    .copied()
                    .fold(0.0, f64::max)
            };
            let between =
                (0..20).map(f64::from).map(|k| largest(k * hz + 150.0, (k + 1.0) * hz - 150.0));
            assert_below(
                db(between.fold(0.0, f64::max) / largest(20.0, 20_000.0)),
                -80.0,
                (name, target),
            );
        }
    }
}

#[test]
fn a_shaped_note_glides_and_bends_without_a_click() {
    let script = [(0.0, on(33)), (0.2, on(57)), (0.6, bend(-1.0))];
    let glide = "voice_mode=legato glide=300 bend_range=12";
    // Chebyshev's first order leaves a sine as it is, at whatever rate.
    let [plain, shaped] = ["", "a_shaper=chebyshev"]
        .map(|shaper| play(&sine(&format!("{glide} {shaper}")), &script, 1.0));
    assert_below(
        roughness(shaped.part(0.01, 1.0)),
        1.05 * roughness(plain.part(0.01, 1.0)),
        "roughness",
    );
    let from = (0.45 * RATE) as usize;
    assert_below(
        difference_db(&plain.left[from..][..4000], &shaped.left[from..][..4000]),
        -32.0,
        "in time",
    );
}

/// The amplitudes of a cycle's harmonics from the first on.
fn harmonics(mut cycle: Vec<f64>) -> Vec<f64> {
    let plan = RealFftPlanner::new().plan_fft_forward(FINE);
    let mut bins = plan.make_output_vec();
    plan.process(&mut cycle, &mut bins).unwrap();
    bins[1..].iter().map(|bin| 2.0 * bin.norm() / FINE as f64).collect()
}

/// A rising saw with as many harmonics as the instrument plays on this key.
fn saw(key: u8) -> Vec<f64> {
    let plain = steady(&sound(""), 96_000.0, key);
    let is_there = |&k: &usize| plain.level(k as f64 * key_hz(key)) > db(1.0 / (PI * k as f64));
    let plan = RealFftPlanner::new().plan_fft_inverse(FINE);
    let (mut bins, mut cycle) = (plan.make_input_vec(), plan.make_output_vec());
    (1..).take_while(is_there).for_each(|k| bins[k] = Complex64::new(0.0, 1.0 / (PI * k as f64)));
    plan.process(&mut bins, &mut cycle).unwrap();
    cycle
}

/// The last of some cycles through four poles with a saturated input, as a differential equation.
fn ladder(saw: &[f64], hz: f64) -> Vec<f64> {
    let (step, feedback, mut poles) = (TAU * 12_000.0 / (hz * FINE as f64), 2.05, [0.0; 4]);
    let mut next = |x: &f64| {
        let entering = 32.0 * (1.0 + 0.5 * feedback) * x - feedback * poles[3];
        let mut signal = entering / (entering / 8.0).hypot(1.0);
        for pole in &mut poles {
            *pole += step * (signal - *pole);
            signal = *pole;
        }
        signal * (1.0 / 32f64).hypot(1.0 / 8.0)
    };
    (0..4).map(|_| saw.iter().map(&mut next).collect()).reduce(|_, last| last).unwrap()
}

#[test]
fn harmonics_up_to_16_khz_are_those_of_a_very_high_rate() {
    for key in KEYS {
        let (saw, hz) = (saw(key), key_hz(key));
        let each = |shape: &dyn Fn(f64, f64) -> f64| {
            (0..FINE).map(|n| shape(n as f64 / FINE as f64, saw[n])).collect::<Vec<_>>()
        };
        let soft = |x: f64| x / x.hypot(1.0);
        let references = [
            each(&|_, x| 1.0 - ((6.95 * x + 1.0).rem_euclid(4.0) - 2.0).abs()),
            each(&|_, x| soft(7.85 * x) / soft(7.85)),
            each(&|_, x| (5.0 * x.clamp(-1.0, 1.0).acos()).cos()),
            each(&|phase, x| {
                saw[((phase + x / TAU).rem_euclid(1.0) * FINE as f64) as usize % FINE]
            }),
            each(&|phase, x| (TAU * phase + 2.0 * x).sin()),
            ladder(&saw, hz),
        ];
        for ((name, settings, _), reference) in DRIVEN.into_iter().zip(references) {
            let (expected, spectrum) = (harmonics(reference), steady(&sound(settings), RATE, key));
            for k in 1..=(16_000.0 / hz) as usize {
                // A decibel, or for those more than 50 dB below the strongest, that of one that far down.
                let strongest = expected.iter().take(64).copied().fold(0.0, f64::max);
                let heard = 10f64.powf(spectrum.level(k as f64 * hz) / 20.0);
                let allowed = (10f64.powf(0.05) - 1.0) * expected[k - 1].max(0.00316 * strongest);
                assert_near(heard, expected[k - 1], allowed, (name, key, k));
            }
        }
    }
}

#[test]
fn default_grains_of_a_sine_keep_their_spurs_70_db_down() {
    for (rate, key) in [(48_000, 72), (44_100, 72), (48_000, 67), (48_000, 53)] {
        let spectrum = steady(&grains_of_a_sine(rate), RATE, key);
        assert_below(spectrum.spur_beside_one_tone(), -70.0, (rate, key));
    }
}
