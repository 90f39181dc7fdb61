//! Pitch: equal temperament, the top-octave generator and Scala files.

use sequency::Sound;

use crate::support::*;

fn pitch(sound: &Sound, rate: f64, key: u8) -> f64 {
    play_at(sound, rate, &[(0.0, on(key))], 1.0).hz(0.05, 1.0)
}

/// Checks every key that lies in hearing. `None` is a silent key.
fn check_keys(sound: &Sound, expected: impl Fn(i32) -> Option<f64>) {
    for key in 0..128 {
        match expected(key.into()) {
            Some(hz) if (5.0..15_000.0).contains(&hz) => {
                assert_near(cents(pitch(sound, RATE, key), hz), 0.0, 0.1, key)
            }
            Some(_) => {}
            None => assert_eq!(peak(&hold(sound, key, 0.1).left), 0.0, "key {key}"),
        }
    }
}

#[test]
fn every_key_is_in_tune_at_every_rate() {
    for (rate, key) in [44_100.0, 48_000.0, 96_000.0, 192_000.0]
        .into_iter()
        .flat_map(|rate| (0..128).map(move |key| (rate, key)))
    {
        assert_near(cents(pitch(&sine(""), rate, key), key_hz(key)), 0.0, 0.1, (rate, key));
    }
    assert_near(
        cents(pitch(&sine("a_dac=fixed oversampling=16x"), 192_000.0, 0), key_hz(0)),
        0.0,
        0.1,
        "at 16x",
    );
}

#[test]
fn the_tuning_controls_add_up() {
    let sound = sine("a4=432 transpose=-7 fine=25 a_octave=1 a_semi=3 a_fine=-10");
    assert_near(cents(pitch(&sound, RATE, 69), 432.0), 815.0, 0.01, "cents");
}

#[test]
fn the_top_octave_generator_divides_its_clock_by_whole_numbers() {
    assert_near(
        pitch(&sine("tuning=top-octave clock=500000"), RATE, 86),
        1173.71,
        0.005,
        "500 kHz",
    );
    assert_near(pitch(&sine("tuning=top-octave clock=50000"), RATE, 86), 1162.79, 0.005, "50 kHz");
    check_keys(&sine("tuning=top-octave clock=50000"), |key| {
        Some(50_000.0 / (50_000.0 / key_hz(84 + key % 12)).round() * 2f64.powi(key / 12 - 7))
    });
}

const SCALE: &str =
    "! five.scl\n! r\u{e9}sum\u{e9}\n\n 5\n!\n 9/8 a tone\n 386.314\n 3 / 2\n 950. cents\n 2";
const RATIOS: [f64; 5] = [1.0, 1.125, 1.25, 1.5, 1.731_073_122];

fn degree(steps: i32) -> f64 {
    RATIOS[steps.rem_euclid(5) as usize] * 2f64.powi(steps.div_euclid(5))
}

#[test]
fn a_scale_starts_on_middle_c() {
    check_keys(&loaded(sine(""), "scl", SCALE), |key| Some(key_hz(60) * degree(key - 60)));
}

#[test]
fn a_scale_reads_the_same_however_it_was_saved() {
    let utf16: Vec<u8> =
        format!("\u{feff}{SCALE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let variants = [
        SCALE.replace('\n', "\r\n").into_bytes(),
        format!("\u{feff}{SCALE}\n").into_bytes(),
        SCALE.chars().map(|c| c as u8).collect(),
        SCALE.replace('\n', "\r").into_bytes(),
        utf16,
    ];
    for bytes in variants {
        assert_eq!(
            hold(&loaded(sine(""), "scl", bytes), 64, 0.1),
            hold(&loaded(sine(""), "scl", SCALE), 64, 0.1)
        );
    }
}

#[test]
fn a_mapping_places_repeats_and_silences_keys() {
    let scale = loaded(sine(""), "scl", SCALE);
    check_keys(&loaded(scale.clone(), "kbm", "0\n0\n127\n60\n62\n300.0\n0"), |key| {
        Some(300.0 * degree(key - 60) / 1.25)
    });
    check_keys(
        &loaded(scale, "kbm", "! c\r\n4\r\n20\r\n100\r\n60\r\n60\r\n200\r\n5\r\n0\r\nx\r\n3\r\n"),
        |key| match (key - 60).rem_euclid(4) {
            _ if !(20..=100).contains(&key) => Some(key_hz(key)),
            step @ (0 | 2) => {
                Some(200.0 * (1.0 + 0.25 * f64::from(step)) * 2f64.powi((key - 60).div_euclid(4)))
            }
            _ => None,
        },
    );
}

#[test]
fn a_bad_tuning_is_refused_with_its_line() {
    let folder = Folder::new();
    for (slot, text, cause) in [
        ("scl", "d\n3\n100.0\n-3/2\n2/1", "line 4"),
        ("scl", "d\n3\n100.0\n", "ends before note 2"),
        ("scl", "d\nmany", "line 2"),
        ("kbm", "1\n0\n127\n60\n60\n440\n1\nx", "silent"),
    ] {
        folder.write("bad", text);
        folder.refuses(&format!("preset save p.sequency --load {slot}=bad"), &["bad", cause]);
    }
}

#[test]
#[ignore = "reads outside files"]
fn the_public_tunings_follow_the_scala_rules() {
    let load = |files: &[&str]| {
        files.iter().fold(sine(""), |sound, name| {
            loaded(
                sound,
                &name[name.len() - 3..],
                std::fs::read(outside("tuning").join(name)).unwrap(),
            )
        })
    };
    let from_middle_c = |octaves: f64| Some(key_hz(60) * octaves.exp2());
    for name in [
        "12-intune.scl",
        "12-intune-nodesc.scl",
        "12-intune-dosle.scl",
        "mapping-a440-constant.kbm",
    ] {
        check_keys(&load(&[name]), |key| Some(key_hz(key)));
    }
    check_keys(&load(&["31edo.scl"]), |key| from_middle_c(f64::from(key - 60) / 31.0));
    check_keys(&load(&["ED3-17.scl"]), |key| {
        from_middle_c(f64::from(key - 60) * 3f64.log2() / 17.0)
    });
    check_keys(&load(&["12-intune.scl", "empty-note69.kbm"]), |key| {
        Some(key_hz(key) * 452.0 / 440.0)
    });
    let pattern = |steps: i32, degrees: [i32; 12], size: i32| {
        Some(degrees[steps.rem_euclid(12) as usize])
            .filter(|&degree| degree >= 0)
            .map(|degree| f64::from(degree + size * steps.div_euclid(12)))
    };
    let shuffled = [0, 2, 1, 3, 5, 4, 6, 7, 8, 10, 9, 11];
    check_keys(&load(&["12-shuffled.scl"]), |key| {
        from_middle_c(pattern(key - 60, shuffled, 12)? / 12.0)
    });
    let meantone = [0, 3, 5, 8, 10, 13, 16, 18, 21, 23, 26, 29];
    check_keys(&load(&["31edo.scl", "31edo_meantone.kbm"]), |key| {
        Some(440.0 * (pattern(key - 69, meantone, 31)? / 31.0).exp2())
    });
    let white = [0, -1, 1, -1, 2, 3, -1, 4, -1, 5, -1, 6];
    check_keys(&load(&["mapping-whitekeys-c261.kbm"]), |key| {
        from_middle_c(pattern(key - 60, white, 12)? / 12.0)
    });
    let seven = [0, 1, -1, 2, -1, 3, 4, -1, 5, -1, 6, -1];
    check_keys(&load(&["mapping-a442-7-to-12.kbm"]), |key| {
        Some(442.0 * ((pattern(key - 59, seven, 7)? - 6.0) / 12.0).exp2())
    });
    for (name, count) in [("marvel12.scl", 12), ("carlos-alpha.scl", 9)] {
        let text = std::fs::read_to_string(outside("tuning").join(name)).unwrap();
        let octaves = |line: &str| {
            line.split_once('/').map_or_else(
                || line.parse::<f64>().unwrap() / 1200.0,
                |(above, below)| {
                    (above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap()).log2()
                },
            )
        };
        let lines =
            text.lines().map(str::trim).filter(|line| !line.starts_with('!')).skip(2).take(count);
        for (key, line) in (61..).zip(lines) {
            assert_near(
                cents(pitch(&load(&[name]), RATE, key), key_hz(60)),
                1200.0 * octaves(line),
                0.1,
                (name, key),
            );
        }
    }
}
