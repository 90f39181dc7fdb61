//! Finding the frame size of tables without a tag, on a generated corpus.

use std::f64::consts::TAU;

use crate::support::*;

/// A saw, a pulse, a modulated sine, or random harmonics.
fn cycle(dice: &mut Dice, size: usize) -> Vec<f32> {
    let (kind, [a, b, c]) = (dice.below(6), [(); 3].map(|()| dice.unit()));
    let count = if kind > 2 { 3 + dice.below(60.min(size / 2 - 4)) } else { 0 };
    let harmonics: Vec<_> = (1..=count)
        .map(|k| {
            (
                k as f64,
                dice.unit().powi(2) / (k as f64).powf(1.5 * a),
                if kind == 3 { 0.0 } else { TAU * dice.unit() },
            )
        })
        .collect();
    let wave = |time: f64| match kind {
        0 => 2.0 * (time + 0.5 * a.round()).fract() - 1.0,
        1 => (0.1 + 0.8 * a - time).signum(),
        2 => {
            (TAU * time * (3.0 * a).ceil() + 6.0 * b * (TAU * time * (7.0 * c).ceil()).sin()).sin()
        }
        _ => harmonics.iter().map(|(k, level, phase)| level * (TAU * k * time + phase).sin()).sum(),
    };
    let samples: Vec<f32> = (0..size).map(|n| wave(n as f64 / size as f64) as f32).collect();
    let scale = 0.7 / peak(&samples) as f32;
    samples.into_iter().map(|sample| scale * sample).collect()
}

/// In turn: a morph, unlike frames, noise in and between frames, and silence between frames.
fn table(dice: &mut Dice, style: usize, count: usize, size: usize) -> Vec<f32> {
    let (first, last) = (cycle(dice, size), cycle(dice, size));
    let frame = |index: usize| {
        let mix = index as f32 / (count - 1).max(1) as f32;
        let morph = first.iter().zip(&last).map(|(from, to)| from + (to - from) * mix);
        match style % 4 {
            0 => morph.collect(),
            2 if index > 0 && dice.below(4) == 0 => {
                dice.noise(size).iter().map(|hiss| 0.7 * hiss).collect()
            }
            2 => {
                let level = 0.25 * dice.unit() as f32;
                morph.zip(dice.noise(size)).map(|(wave, hiss)| wave + level * hiss).collect()
            }
            3 if index > 0 && dice.below(5) < 2 => vec![0.0; size],
            _ => cycle(dice, size),
        }
    };
    (0..count).flat_map(frame).collect()
}

/// A decaying tone with vibrato, cut to whole blocks as a DAW leaves it.
fn recording(dice: &mut Dice, _: usize) -> (Vec<f32>, &'static str) {
    let (wave, hz) = (cycle(dice, 4096), key_hz(36.0 + 40.0 * dice.unit()));
    let block = [1, 64, 512, 1024, 2048][dice.below(5)];
    let sample = |n: usize| {
        let time = n as f64 / 44_100.0;
        let place = (4096.0 * (hz * time + 0.05 * (TAU * 5.0 * time).sin())) as usize + 4096;
        (0..96).map(|step| wave[(place + step) % 4096]).sum::<f32>() / 96.0 * (-time).exp() as f32
    };
    ((0..(20_000 + dice.below(60_000)) / block * block).map(sample).collect(), "a recording")
}

fn info(folder: &Folder, samples: Vec<f32>) -> String {
    folder.write("table.wav", Wav { bits: 16, float: false, ..Wav::new(samples, 44_100) }.bytes());
    String::from_utf8(folder.command("table info table.wav").output().unwrap().stdout).unwrap()
}

#[test]
fn each_kind_is_told_in_nineteen_cases_of_twenty() {
    type Maker = fn(&mut Dice, usize) -> (Vec<f32>, &'static str);
    let kinds: [(&str, Maker); 6] = [
        ("32 frames of 256", |dice, turn| (table(dice, turn, 32, 256), "size: 256\n")),
        ("64 frames of 256", |dice, turn| (table(dice, turn, 64, 256), "size: 256\n")),
        ("2 to 8 frames of 2048", |dice, turn| {
            (table(dice, turn, 2 + turn / 4 % 7, 2048), "size: 2048\nfound by: the")
        }),
        ("9 to 256 frames of 2048", |dice, turn| {
            let count = if turn < 8 { 256 } else { 9 + dice.below(60) };
            (table(dice, turn, count, 2048), "size: 2048\nfound by: the")
        }),
        ("single cycles", |dice, turn| {
            (cycle(dice, [256, 600, 1024, 2048, 1349, 4096][turn % 6]), "frames: 1\n")
        }),
        ("recordings", recording),
    ];
    let (folder, mut dice) = (Folder::new(), Dice::new(13));
    let shares = kinds.map(|(kind, make)| {
        let is_right = |&turn: &usize| {
            let (samples, answer) = make(&mut dice, turn);
            info(&folder, samples).contains(answer)
        };
        (kind, (0..200).filter(is_right).count() as f64 / 2.0)
    });
    println!("{shares:?}");
    assert!(shares.iter().all(|share| share.1 >= 95.0), "{shares:?}");
}

#[test]
fn a_close_split_is_offered_and_a_clear_one_is_not() {
    let (folder, mut dice) = (Folder::new(), Dice::new(2));
    let eight = table(&mut dice, 1, 8, 256);
    assert!(info(&folder, eight).ends_with("nearly as likely: --frame-size 256\n"));
    let output = folder.command("preset save p --load a=table.wav").output().unwrap();
    assert!(String::from_utf8(output.stderr).unwrap().contains("256 is nearly as likely"));
    assert!(!info(&folder, table(&mut dice, 1, 40, 2048)).contains("nearly"));
}

#[test]
fn sweeps_of_hard_sync_and_pulse_width_are_tables_though_they_have_a_pitch() {
    let folder = Folder::new();
    let waves: [fn(f32, f32) -> f32; 2] = [
        |time, sweep| 2.0 * (time * (1.0 + 7.0 * sweep)).fract() - 1.0,
        |time, sweep| (0.5 - 0.45 * sweep - time).signum(),
    ];
    for (wave, count) in
        waves.into_iter().flat_map(|wave| [5, 6, 7, 9, 12, 20, 33].map(|count| (wave, count)))
    {
        let sample = |n: usize| {
            0.9 * wave((n % 2048) as f32 / 2048.0, (n / 2048) as f32 / (count - 1) as f32)
        };
        let said = info(&folder, (0..2048 * count).map(sample).collect());
        assert!(
            said.starts_with(&format!("frames: {count}\nframe size: 2048\nfound by: the")),
            "{said}"
        );
    }
}
