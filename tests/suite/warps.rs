//! Each warp against its definition.

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;

use crate::support::*;

const WARPS: [&str; 16] = [
    "bend",
    "asymmetry",
    "mirror",
    "formant",
    "stretch",
    "smear",
    "low-pass",
    "high-pass",
    "odd-even",
    "disperse",
    "random",
    "sequency-low-pass",
    "sequency-shift",
    "swapped-lines",
    "stuck-lines",
    "gray-lines",
];
const CELLS: usize = 4096;
const HARMONICS: usize = 24;

/// The initial wave, which jumps at the ends of its cycle.
fn saw(phase: f64) -> f64 {
    2.0 * phase - 1.0
}

fn cells(wave: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..CELLS).map(|n| wave((n as f64 + 0.5) / CELLS as f64)).collect()
}

fn harmonics(cells: &[f64]) -> Vec<Complex64> {
    let term = |k: usize, n: usize| {
        cells[n] * Complex64::cis(-TAU * k as f64 * (n as f64 + 0.5) / cells.len() as f64)
    };
    (1..=HARMONICS)
        .map(|k| (0..cells.len()).map(|n| term(k, n)).sum::<Complex64>() * 2.0 / cells.len() as f64)
        .collect()
}

/// The harmonics, with their phases, of a note of 100 Hz.
fn played(settings: &str) -> Vec<Complex64> {
    let take = hold(&sound(&format!("a_fixed=on a_freq=100 {settings}")), 60, 0.5);
    let cycle = take.part(0.49, 0.5);
    let term =
        |k: usize, n: usize| f64::from(cycle[n]) * Complex64::cis(-TAU * (k * n) as f64 / 480.0);
    (1..=HARMONICS)
        .map(|k| (0..480).map(|n| term(k, n)).sum::<Complex64>() / (240.0 * FULL))
        .collect()
}

#[track_caller]
fn check(warp: &str, amount: f64, expected: &[Complex64]) {
    let played = played(&format!("a_warp={warp} a_warp_amount={}", 100.0 * amount));
    // The table's edge is not infinitely steep, and these two linger on it.
    let tolerance = if ["asymmetry", "stuck-lines"].contains(&warp) { 0.02 } else { 0.005 };
    for (k, (played, expected)) in (1..).zip(played.iter().zip(expected)) {
        assert_below((played - expected).norm(), tolerance, (warp, amount, k, played, expected));
    }
}

fn bowed(x: f64, amount: f64) -> f64 {
    x / ((1.0 / (0.5 + 0.405 * amount) - 2.0) * (1.0 - x) + 1.0)
}

#[test]
fn the_warps_of_time_read_the_wave_along_their_curves() {
    for a in [0.0, 0.3, 1.0] {
        let check =
            |warp: &str, wave: &dyn Fn(f64) -> f64| check(warp, a, &harmonics(&cells(wave)));
        check("bend", &|x| bowed(saw(x).abs(), a).copysign(saw(x)));
        check("asymmetry", &|x| saw(bowed(x, a)));
        check("mirror", &|x| saw((x / (1.0 - 0.5 * a)).min((1.0 - x) / (0.5 * a))));
        check("formant", &|x| {
            Some(saw(x) * 8f64.powf(a)).filter(|level| level.abs() < 1.0).unwrap_or(0.0)
        });
    }
}

#[test]
fn the_spectral_warps_weigh_move_and_turn_the_harmonics() {
    let plain = harmonics(&cells(saw));
    let weighed = |gain: &dyn Fn(f64) -> Complex64| {
        (1..).zip(&plain).map(|(k, it)| it * gain(k.into())).collect::<Vec<_>>()
    };
    for a in [0.25, 0.5, 0.9] {
        check(
            "low-pass",
            a,
            &weighed(&|k| {
                (3.0 - 2.0 * k * (a.powi(3) * 1023.0 + 1.0) / 1024.0).clamp(0.0, 1.0).into()
            }),
        );
        check("high-pass", a, &weighed(&|k| (k / 32f64.powf(a)).min(1.0).powi(2).into()));
        let [odd, even] = [(2.0 - 2.0 * a).min(1.0), (1.0 - 2.0 * a).abs()];
        check("odd-even", a, &weighed(&|k| if k % 2.0 == 1.0 { odd } else { even }.into()));
        check("disperse", a, &weighed(&|k| Complex64::cis(-2.0 * TAU * a * (k.sqrt() - 1.0))));
        let share = |to: usize, from: usize| {
            (1.0 - (from as f64 * (1.0 + 3.0 * a) - to as f64).abs()).max(0.0)
        };
        check(
            "stretch",
            a,
            &(0..HARMONICS)
                .map(|to| (0..HARMONICS).map(|from| plain[from] * share(to, from)).sum())
                .collect::<Vec<_>>(),
        );
    }
}

#[test]
fn smear_gives_a_sine_a_falling_trail_of_equal_power_and_random_rescales_each_harmonic() {
    let trail = played(&format!("{SINE} a_warp=smear a_warp_amount=64"));
    let decay: f64 = 0.95 * 0.8;
    (0..).zip(trail).for_each(|(k, it)| {
        assert_near(it.norm(), decay.powi(k) * (1.0 - decay * decay).sqrt(), 0.002, k)
    });
    let plain = harmonics(&cells(saw));
    let gains = |amount: u8| {
        played(&format!("a_warp=random a_warp_amount={amount}"))
            .iter()
            .zip(&plain)
            .map(|(a, b)| a / b)
            .collect::<Vec<_>>()
    };
    let (half, full) = (gains(50), gains(100));
    assert!(
        half.iter()
            .chain(&full)
            .all(|gain| gain.im.abs() < 0.01 && (-0.01..2.01).contains(&gain.re))
    );
    assert!(half.iter().any(|gain| gain.re > 1.3) && half.iter().any(|gain| gain.re < 0.1));
    assert!(half.iter().zip(&full).any(|(a, b)| (a - b).norm() > 1.0));
}

/// By its definition: the product of the squares that its Gray code picks.
fn walsh(sequency: usize, x: f64) -> f64 {
    let square = |bit: i32| if (x * 2f64.powi(bit)).fract() < 0.5 { 1.0 } else { -1.0 };
    (0..12).filter(|bit| (sequency ^ sequency >> 1) >> bit & 1 == 1).map(square).product()
}

#[test]
fn the_sequency_warps_weigh_and_shift_the_walsh_functions() {
    // A saw is the squares of sequency 1, 3, 7 and so on, each half as strong as the last.
    let sum = |term: &dyn Fn(usize, f64) -> f64| {
        harmonics(&cells(|x| (1..=9).map(|n| -term((1 << n) - 1, x) / f64::from(1 << n)).sum()))
    };
    for a in [0.4, 0.6, 1.0] {
        let gain =
            |sequency: usize| (2.0 - sequency as f64 * (a * a * a + 1.0 / 4096.0)).clamp(0.0, 1.0);
        check("sequency-low-pass", a, &sum(&|sequency, x| gain(sequency) * walsh(sequency, x)));
    }
    check("sequency-shift", 0.25, &sum(&|sequency, x| walsh(sequency + 4, x)));
    check(
        "sequency-shift",
        0.1,
        &sum(&|sequency, x| 0.4 * walsh(sequency + 1, x) + 0.6 * walsh(sequency + 2, x)),
    );
}

#[test]
fn address_faults_read_the_words_in_another_order_in_every_dac_and_in_the_trace() {
    type Fault = fn(&mut [bool; 6], usize);
    let faults: [(&str, Fault); 3] = [
        ("swapped-lines", |lines, stage| lines.swap(stage - 1, stage)),
        ("stuck-lines", |lines, stage| lines[..stage].fill(false)),
        ("gray-lines", |lines, stage| (0..stage).for_each(|line| lines[line] ^= lines[line + 1])),
    ];
    for (warp, fault) in faults {
        let word = |address: usize, stage: usize| {
            let mut lines = std::array::from_fn(|line| address >> line & 1 == 1);
            fault(&mut lines, stage);
            lines.iter().rfold(0.0, |word, &high| 2.0 * word + f64::from(high))
        };
        let wave =
            |x: f64, stage| saw((word((64.0 * x) as usize, stage) + (64.0 * x).fract()) / 64.0);
        check(warp, 1.0, &harmonics(&cells(|x| wave(x, 5))));
        check(warp, 0.65, &harmonics(&cells(|x| 0.75 * wave(x, 3) + 0.25 * wave(x, 4))));
        let words: Vec<f64> = (0..64).map(|address| saw((word(address, 4) + 0.5) / 64.0)).collect();
        let mean = words.iter().sum::<f64>() / 64.0;
        for dac in ["variable", "fixed a_interp=truncate oversampling=16x"] {
            let played = played(&format!("a_warp={warp} a_warp_amount=80 a_dac={dac}"));
            let centred: Vec<f64> = words.iter().map(|word| word - mean).collect();
            (1..).zip(played).for_each(|(k, it)| {
                assert_near(it.norm(), staircase_harmonic(&centred, k), 0.005, (warp, dac, k))
            });
        }
        let folder = Folder::new();
        folder.run(&format!("trace -o t.csv --set a_warp={warp} --set a_warp_amount=80"));
        let csv = String::from_utf8(folder.read("t.csv")).unwrap();
        let outputs = csv
            .lines()
            .skip(1)
            .step_by(2)
            .map(|line| line.rsplit(',').next().unwrap().parse::<f64>().unwrap());
        assert!(csv.contains("faulty_5") && outputs.clone().count() == 64);
        outputs.zip(&words).for_each(|(output, word)| assert_near(output, *word, 0.02, warp));
    }
}

#[test]
fn every_warp_keeps_its_spurs_100_db_down() {
    for (index, warp) in WARPS.into_iter().enumerate() {
        for (step, key) in (24..=108).step_by(12).enumerate() {
            let (table, amount) =
                (["classic", "glass", "sync"][(index + step) % 3], [35, 100, 70, 8][step % 4]);
            // The even harmonics alone would be silent in some frames.
            let amount = if warp == "odd-even" { amount.min(90) } else { amount };
            let sound = sound(&format!(
                "a_table={table} a_position=97 a_warp={warp} a_warp_amount={amount}"
            ));
            let rate = [44_100.0, RATE][step % 2];
            assert_below(
                steady(&sound, rate, key).spur(key_hz(key)),
                -100.0,
                (warp, table, amount, key),
            );
        }
    }
}

#[test]
fn a_fast_sweep_makes_no_steps() {
    for warp in WARPS {
        let base = format!("{SINE} a_warp={warp} filter_on=off lp_on=off");
        let rough = |settings: String| {
            roughness(hold(&sound(&format!("{base} {settings}")), 45, 0.3).part(0.05, 0.3))
        };
        let held =
            (0..=20).map(|step| rough(format!("a_warp_amount={}", 5 * step))).fold(0.0, f64::max);
        let swept = rough("mod1_source=lfo1 mod1_target=a_warp_amount mod1_amount=50 lfo1_rate=17 lfo1_shape=square".into());
        // A crossfade of 128 samples between any two waves turns a corner of no more than this.
        assert_below(swept, 1.2 * held + 2.0 * FULL / 128.0, warp);
    }
}

#[test]
fn each_voice_has_its_own_amount() {
    let sound = sound(
        "velocity=0 a_warp=odd-even a_warp_amount=0 mod1_source=velocity mod1_target=a_warp_amount mod1_amount=50",
    );
    let spectrum = play(&sound, &[(0.0, on(45)), (0.0, Step::Midi([0x90, 50, 1]))], 1.5).steady();
    assert_below(spectrum.level(220.0), -100.0, "the loud note's second harmonic");
    assert_near(
        spectrum.level(2.0 * key_hz(50)) - spectrum.level(key_hz(50)),
        -6.1,
        0.1,
        "the soft note's",
    );
}

#[test]
fn a_warp_combines_with_each_readout_mode_and_each_shaper() {
    // The low-pass leaves only the fundamental, which is then a sine of its own level.
    let warped = "a_table=basic a_warp=low-pass a_warp_amount=100";
    for mode in ["single", "multi", "swept", "random", "random a_jump=cycle", "random a_jump=level"]
    {
        let steps = "a_step1=100 a_step2=100 a_scan_depth=0";
        let spectrum = steady(&sound(&format!("{warped} {steps} a_mode={mode}")), RATE, 57);
        assert_near(spectrum.level(220.0), db(8.0 / TAU), 0.05, mode);
        assert_below(spectrum.band(300.0, 20_000.0), -70.0, mode);
    }
    for shaper in ["sync", "pwm"] {
        let level = |settings: &str| {
            let spectrum =
                steady(&sound(&format!("{settings} a_shaper={shaper} a_shape=40")), RATE, 57);
            [1.0, 2.0, 3.0, 5.0].map(|k| spectrum.level(220.0 * k))
        };
        let (of_warp, of_sine) = (level(warped), level("a_table=basic a_position=0"));
        (0..4).for_each(|k| assert_near(of_warp[k] - of_sine[k], db(8.0 / TAU), 0.05, (shaper, k)));
    }
    let driven = steady(&sound(&format!("{warped} a_shaper=drive a_shape=50")), RATE, 57);
    let soft = |x: f64| x / (1.0 + x * x).sqrt();
    let expected = harmonics(&cells(|x| soft(4.01 * 8.0 / TAU * (TAU * x).sin()) / soft(4.01)));
    assert_near(driven.level(660.0), db(expected[2].norm()), 0.1, "drive");
}
