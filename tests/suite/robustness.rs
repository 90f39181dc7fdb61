//! No truncation or mutation of a valid file panics or hangs.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use sequency::Sound;

use crate::support::clap::preset_text;
use crate::support::*;

/// Runs `check` on seeded damage to `valid`. Most of it falls on the header.
fn damage(valid: &[u8], cases: u32, check: impl Fn(&Folder)) {
    let place = prop_oneof![0..valid.len().min(120), 0..valid.len()];
    let edits = prop::collection::vec(
        (place, prop_oneof![any::<u8>(), Just(0), Just(255), Just(b'9')]),
        0..5,
    );
    let len = prop_oneof![3 => Just(valid.len()), 1 => 0..valid.len()];
    let folder = Folder::new();
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&(edits, len), |(edits, len)| {
        let mut bytes = valid.to_vec();
        edits.into_iter().for_each(|(place, byte)| bytes[place] = byte);
        folder.write("file", &bytes[..len]);
        check(&folder);
        Ok(())
    });
    outcome.unwrap();
}

/// What loads must also play without the engine's last guard, and what does not must say so on one line.
fn check(outcome: anyhow::Result<Sound>) {
    match outcome {
        Ok(sound) => drop(hold(&sound, 60, 0.05)),
        Err(error) => assert!(
            format!("{error:#}").lines().count() == 1 && error.to_string().contains("file"),
            "{error:#}"
        ),
    }
}

fn damage_slot(settings: &str, slot: &str, valid: &[u8]) {
    damage(valid, 250, |folder| {
        let mut sound = sound(settings);
        check(sound.load(slot, folder.path("file")).map(|()| sound));
    });
}

#[test]
fn damaged_tables() {
    let samples = tone(1.0, 64.0, 4.0);
    damage_slot("", "a", &Wav::table(samples.clone(), 64).bytes());
    damage_slot(
        "",
        "a",
        &Wav {
            bits: 16,
            float: false,
            extensible: true,
            ..Wav::new(samples.clone(), 44_100).tagged(smpl(60, [0, 63]))
        }
        .bytes(),
    );
    damage_slot(
        "",
        "a",
        &[
            b"vawt\x40\0\0\0\x04\0\0\0".to_vec(),
            samples.iter().flat_map(|sample| sample.to_le_bytes()).collect(),
        ]
        .concat(),
    );
    damage_slot("", "a", &Wav::new(tone(300.0, 8000.0, 0.4), 8000).bytes());
}

#[test]
fn damaged_recordings() {
    let folder = Folder::new();
    let wav = Wav::new(tone(300.0, 8000.0, 0.2), 8000).tagged(smpl(60, [100, 900])).bytes();
    for (settings, slot) in [
        ("a_engine=sample", "a"),
        ("a_engine=grain", "a"),
        ("a_engine=string", "body"),
        ("", "reverb"),
    ] {
        damage_slot(settings, slot, &wav);
    }
    folder.write("a.wav", wav);
    for name in ["a.aiff", "a.flac", "a.ogg", "a.mp3"] {
        assert!(
            std::process::Command::new("sox")
                .args(["-V0", "a.wav", name])
                .current_dir(folder.path(""))
                .status()
                .expect("sox is installed")
                .success()
        );
        damage_slot("a_engine=sample", "a", &folder.read(name));
    }
}

#[test]
fn damaged_tunings_and_pictures() {
    damage_slot("", "scl", b"! a\nscale\n 3\n 150.5\n 3/2 fifth\n 2\n");
    damage_slot("", "kbm", b"3\n0\n127\n60\n60\n440.0\n12\n0\nx\n7\n");
    for format in [image::ImageFormat::Png, image::ImageFormat::Jpeg, image::ImageFormat::Gif] {
        let mut bytes = std::io::Cursor::new(Vec::new());
        image::RgbImage::from_fn(8, 8, |x, y| image::Rgb([30 * x as u8, 30 * y as u8, 9]))
            .write_to(&mut bytes, format)
            .unwrap();
        damage_slot("mod1_source=hue mod1_target=gain", "colour", bytes.get_ref());
    }
}

#[test]
fn damaged_presets() {
    let short = Wav::new(tone(900.0, 8000.0, 0.1), 8000).bytes();
    let files = [
        ("a", Wav::table(tone(1.0, 8.0, 2.0), 8).bytes()),
        ("scl", b"\n1\n2".into()),
        ("body", short),
    ];
    let sound = files
        .into_iter()
        .fold(sound("b_on=on b_engine=string gain=-3.5 a_walsh=1"), |sound, (slot, bytes)| {
            loaded(sound, slot, bytes)
        });
    damage(preset_text(&sound).as_bytes(), 1000, |folder| {
        check(Sound::preset(folder.path("file")))
    });
}

#[test]
fn damaged_songs() {
    let track = b"\0\xff\x51\x03\x01\xa1\x20\0\x90\x45\x7f\x10\x45\0\0\xf0\x02\x01\xf7\x05\xe0\0\x50\x01\xc0\x03";
    damage(&midi_file(1, 0x7f60, &[track, track]), 120, |folder| {
        let output = folder
            .command("render file -o out.wav --rate 1000 --format s16 --tail 0")
            .output()
            .unwrap();
        assert!(
            output.status.success()
                || (output.status.code() == Some(1) && output.stderr.starts_with(b"error: file: "))
        );
    });
}

#[test]
fn damaged_tags_codecs_and_anamark_files() {
    let tagged = Wav::new(tone(440.0, 8000.0, 0.05), 8000)
        .tagged([smpl(60, [10, 300]), chunk(b"inst", &[60; 7])].concat());
    damage_slot("a_engine=sample", "a", &tagged.bytes());
    let format = chunk(b"fmt ", &words(&[0x11 | 1 << 16, 8000, 4000, 36 | 4 << 16, 2 | 65 << 16]));
    damage_slot(
        "a_engine=sample",
        "a",
        &chunk(b"RIFF", &[b"WAVE", &format[..], &chunk(b"data", &[1; 100])].concat()),
    );
    damage_slot(
        "",
        "tun",
        b"[Tuning]\nnote 0=0\nnote 60=6050\n[Exact Tuning]\nBaseFreq=8.2\nnote 1=99.5\n",
    );
}
