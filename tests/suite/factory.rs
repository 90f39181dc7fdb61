//! The factory presets.

use std::collections::BTreeMap;

use sequency::Sound;
use serde_json::Value;

use crate::support::*;

fn presets() -> Vec<(String, Sound, Value)> {
    let open = |name: &str| {
        let sound = Sound::preset(name).unwrap();
        let document = serde_json::from_str(&clap::preset_text(&sound)).unwrap();
        (name.into(), sound, document)
    };
    Folder::new().run("presets").lines().map(open).collect()
}

/// The level of the loudest 400 ms, in dBFS.
fn loudness(take: &Take) -> f64 {
    let windows = (0..take.left.len() - 19_200).step_by(1200).map(|start| start..start + 19_200);
    db(windows
        .map(|window| rms(&take.left[window.clone()]).hypot(rms(&take.right[window])))
        .fold(0.0, f64::max)
        / 2f64.sqrt())
}

#[test]
fn there_are_64_or_more_each_described_and_as_loud_as_its_category() {
    let (presets, mut categories) = (presets(), BTreeMap::<_, Vec<_>>::new());
    assert!(presets.len() >= 64);
    for (name, sound, document) in &presets {
        assert!((20..130).contains(&document["description"].as_str().unwrap().len()), "{name}");
        categories
            .entry(document["category"].as_str().unwrap())
            .or_default()
            .push((name, loudness(&hold(sound, 60, 2.5))));
    }
    assert_eq!(
        categories.keys().copied().collect::<Vec<_>>(),
        ["Bass", "Keys", "Lead", "Lesson", "Pad", "Pluck", "Sequence", "Texture"]
    );
    for members in categories.values() {
        let mean = members.iter().map(|member| member.1).sum::<f64>() / members.len() as f64;
        members.iter().for_each(|(name, loudness)| assert_near(*loudness, mean, 4.0, name));
    }
}

#[test]
fn each_sounds_across_the_keys_has_room_for_a_chord_no_offset_and_an_end() {
    for (name, sound, _) in presets() {
        for key in (36..=84).step_by(6) {
            assert!(loudness(&hold(&sound, key, 1.2)) > -42.0, "{name} on key {key}");
        }
        for chord in [[48, 55, 64, 72], [60, 64, 67, 71], [36, 43, 48, 52]] {
            let script: Vec<_> =
                chord.into_iter().map(|key| (0.0, on(key))).chain([(3.0, cc(123, 0))]).collect();
            let take = play(&sound, &script, if chord[0] == 48 { 14.0 } else { 3.0 });
            assert_below(db(peak(&take.left).max(peak(&take.right))), -1.0, (&name, chord));
            assert_below(db(take.spectrum(0.0, 3.0).offset()), -66.0, (&name, "offset"));
            assert_below(
                peak(take.part(take.left.len().min(13 * 48_000) as f64 / RATE, 14.0)),
                1e-5,
                (&name, "the end"),
            );
        }
    }
}

#[test]
fn the_wheel_and_every_named_macro_change_the_sound() {
    for (name, sound, document) in presets() {
        let take =
            |step: Step| play(&sound, &[(0.0, step), (0.0, on(57)), (0.6, off(57))], 1.0).left;
        let plain = take(cc(1, 0));
        assert!(difference_db(&plain, &take(cc(1, 127))) > -30.0, "{name}: the wheel");
        for number in 1..=4 {
            assert!(!document["macros"][number - 1].as_str().unwrap().is_empty(), "{name}");
            assert!(
                difference_db(&plain, &take(set(&format!("macro{number}"), 100))) > -36.0,
                "{name}: macro {number}"
            );
        }
    }
}

#[test]
fn no_two_are_alike() {
    // Levels in half-octave bands, for each quarter of a second.
    let print = |sound: &Sound| {
        let take = play(sound, &[(0.0, on(57)), (1.0, off(57))], 1.5);
        let spectra =
            (0..6).map(|slice| take.spectrum(0.25 * f64::from(slice), 0.25 * f64::from(slice + 1)));
        let edge = |band: i32| 65.0 * 2f64.sqrt().powi(band);
        spectra
            .flat_map(|spectrum| {
                (0..16).map(move |band| spectrum.band(edge(band), edge(band + 1)).max(-60.0))
            })
            .collect::<Vec<_>>()
    };
    let prints: Vec<_> =
        presets().into_iter().map(|(name, sound, _)| (name, print(&sound))).collect();
    for (index, (name, print)) in prints.iter().enumerate() {
        for (other, other_print) in &prints[..index] {
            let distance =
                (print.iter().zip(other_print).map(|(a, b)| (a - b).powi(2)).sum::<f64>()
                    / print.len() as f64)
                    .sqrt();
            assert!(distance > 1.0, "{name} and {other} differ by {distance} dB");
        }
    }
}
