//! The factory presets.

use std::collections::BTreeMap;
use std::f32::consts::PI;

use realfft::RealFftPlanner;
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
fn there_are_200_or_more_each_described_and_as_loud_as_its_category() {
    let (presets, mut categories) = (presets(), BTreeMap::<_, Vec<_>>::new());
    assert!(presets.len() >= 200);
    for (name, sound, document) in &presets {
        assert!((20..130).contains(&document["description"].as_str().unwrap().len()), "{name}");
        assert!(document["tags"][0].is_string(), "{name}");
        categories
            .entry(document["category"].as_str().unwrap())
            .or_default()
            .push((name, loudness(&hold(sound, 60, 2.5))));
    }
    assert_eq!(
        categories.keys().copied().collect::<Vec<_>>(),
        ["Bass", "Drum", "FX", "Keys", "Lead", "Lesson", "Pad", "Pluck", "Sequence", "Texture"]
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

/// The square roots of the amplitudes in a spectrogram of both channels. They grow much as loudness
/// does, and take no notice of phase.
fn impression(take: &Take, from: f64) -> Vec<f32> {
    const LEN: usize = 4096;
    let plan = RealFftPlanner::new().plan_fft_forward(LEN);
    let hann: Vec<f32> = (0..LEN).map(|n| (PI * n as f32 / LEN as f32).sin().powi(2)).collect();
    let mut levels = Vec::new();
    let channels = [&take.left, &take.right].map(|it| &it[(from * RATE) as usize..]);
    for frame in channels.into_iter().flat_map(|it| it.windows(LEN).step_by(LEN / 2)) {
        let mut windowed: Vec<f32> =
            frame.iter().zip(&hann).map(|(x, weight)| x * weight).collect();
        let mut bins = plan.make_output_vec();
        plan.process(&mut windowed, &mut bins).unwrap();
        levels.extend(bins[..LEN / 3].iter().map(|bin| bin.norm_sqr().sqrt().sqrt()));
    }
    levels
}

/// The rise in level, in dB, that would change an impression as much.
fn change_db(before: &[f32], after: &[f32]) -> f64 {
    let difference: Vec<f32> = before.iter().zip(after).map(|(a, b)| a - b).collect();
    2.0 * db(1.0 + rms(&difference) / rms(before))
}

#[test]
fn each_macro_the_wheel_pressure_and_velocity_change_it_as_clearly_as_two_decibels() {
    let mut faint = Vec::new();
    for (name, sound, document) in presets() {
        let hear = |step: Step, velocity: u8| {
            let note = Step::Midi([0x90, 57, velocity]);
            impression(&play(&sound, &[(0.0, step), (0.05, note), (0.75, off(57))], 1.1), 0.0)
        };
        // For what takes its time: lengths, releases and echoes.
        let hear_end = |step: Step| {
            let note = Step::Midi([0x90, 57, 110]);
            impression(&play(&sound, &[(0.0, step), (0.05, note), (2.2, off(57))], 3.7), 1.8)
        };
        let (plain, press) = (hear(cc(1, 0), 110), Step::Midi([0xd0, 127, 0]));
        let pressed = hear(press.clone(), 110);
        // Some released presets, such as the organs, feel velocity only through pressure.
        let mut changes = vec![
            ("the wheel".into(), change_db(&plain, &hear(cc(1, 127), 110))),
            ("pressure".into(), change_db(&plain, &pressed)),
            ("velocity".into(), change_db(&pressed, &hear(press, 20))),
        ];
        for number in 1..=4 {
            let label = document["macros"][number - 1].as_str().filter(|it| !it.is_empty());
            let turn = || set(&format!("macro{number}"), 100);
            let mut change = change_db(&plain, &hear(turn(), 110));
            if change < 2.0 {
                change = change.max(change_db(&hear_end(cc(1, 0)), &hear_end(turn())));
            }
            changes.push((label.expect(&name).to_owned(), change));
        }
        faint.extend(
            changes
                .iter()
                .filter(|it| it.1 < 2.0)
                .map(|(what, db)| format!("{name}: {what}, {db:.1} dB")),
        );
    }
    assert!(faint.is_empty(), "{faint:#?}");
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
