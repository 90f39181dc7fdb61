//! MIDI bank select and program change.

use std::path::Path;

use sequency::Sound;

use super::vst3;
use crate::support::clap::{self, built, document_of};
use crate::support::*;

const ON: &str = "program_change=on";

/// The same script through the library, the CLAP and the VST3, which counts allocations.
fn everywhere(sound: &Sound, script: &Script) -> [Take; 3] {
    let mut host = clap::Host::new(&built(), RATE);
    host.load_sound(sound);
    [
        play(sound, script, 0.4),
        host.play(script, 0.4, 500),
        vst3::Host::with(sound).play(script, 0.4, 500),
    ]
}

fn save(home: &Path, name: &str, sound: &Sound) {
    std::fs::create_dir_all(home.join("Presets")).unwrap();
    sound.save(home.join(format!("Presets/{name}.sequency"))).unwrap();
}

#[test]
fn they_do_nothing_until_switched_on() {
    let script = [(0.0, cc(0, 1)), (0.0, program(2)), (0.0, on(60))];
    assert_eq!(everywhere(&sine(""), &script).to_vec(), vec![hold(&sine(""), 60, 0.4); 3]);
}

#[test]
fn a_note_at_the_same_sample_plays_the_new_preset_whole() {
    // These have a drawn LFO, a drawn wave and a pattern.
    for (controller, bank, number, name) in
        [(0, 0, 16, "Wobble Board"), (32, 9, 3, "Lesson: Walsh Sums"), (0, 5, 9, "Acid Line")]
    {
        let script = [(0.0, cc(controller, bank)), (0.0, program(number)), (0.0, on(48))];
        let expected = hold(&Sound::preset(name).unwrap(), 48, 0.4);
        for take in everywhere(&sound(ON), &script) {
            assert_below(difference_db(&expected.left, &take.left), -100.0, name);
        }
    }
}

#[test]
fn each_channel_has_its_bank_and_a_number_without_a_preset_changes_nothing() {
    let script = [
        (0.0, cc(0, 77).channel(1)),
        (0.0, program(0).channel(1)),
        (0.0, program(127)),
        (0.0, on(60)),
    ];
    assert_eq!(everywhere(&sine(ON), &script).to_vec(), vec![hold(&sine(""), 60, 0.4); 3]);
}

#[test]
fn the_project_keeps_the_program_and_the_players_set_up() {
    let mut host = clap::Host::new(&built(), RATE);
    host.play(&[(0.0, set("Program Change", "on")), (0.0, set("MPE", "on"))], 0.01, 512);
    host.instance.call_on_main_thread_callback();
    host.play(&[(0.0, on(50)), (0.002, program(3)), (0.003, program(16))], 0.01, 512);
    assert!(host.audio().output_events.len() > 20, "the host hears of the new values");
    host.instance.call_on_main_thread_callback();
    assert!(host.instance.access_handler(|project| project.is_dirty.get()));
    let expected = clap::preset_text(&with(
        Sound::preset("Wobble Board").unwrap(),
        "mpe=on program_change=on",
    ));
    let (saved, expected) =
        (document_of(&host.save()), serde_json::from_str::<serde_json::Value>(&expected).unwrap());
    assert_eq!(
        (saved["name"].as_str(), &saved["params"]),
        (Some("Wobble Board"), &expected["params"])
    );
}

#[test]
fn a_vst3_host_that_sends_all_values_again_brings_no_program_back() {
    let mut host = vst3::Host::with(&sound(ON));
    host.play(&[(0.0, program(2)), (0.005, set("Transpose", 5))], 0.01, 512);
    let values =
        host.parameters.iter().map(|info| vst3::Input::Value(info.id, host.value(info.id)));
    host.run(&values.collect::<Vec<_>>(), 64);
    assert_eq!(host.shown("Transpose"), "5 st");
}

#[test]
fn bank_100_holds_the_users_presets_by_the_numbers_that_start_their_names() {
    in_a_home(|home| {
        let own =
            loaded(sound("a_engine=sample"), "a", Wav::new(tone(300.0, RATE, 1.0), 48_000).bytes());
        save(home, "012 Моя", &own);
        save(home, "128 Too high", &sine(""));
        let script = [(0.0, cc(32, 100)), (0.0, program(12)), (0.0, on(60))];
        assert_eq!(everywhere(&sound(ON), &script).to_vec(), vec![hold(&own, 60, 0.4); 3]);
        std::fs::write(home.join("Presets/3 Broken.sequency"), "{").unwrap();
        let error = sequency::Synth::new(&sound(ON), 48_000.0).err().unwrap();
        assert!(format!("{error:#}").contains("3 Broken.sequency"));
    });
}

/// Songs rely on these. The list may only grow.
#[test]
fn each_factory_preset_keeps_its_number() {
    let listed = Folder::new().run("presets --programs");
    let released = std::fs::read_to_string(fixture("programs-0.2.txt")).unwrap();
    assert_eq!(released.lines().count(), 208);
    released.lines().for_each(|line| assert!(listed.lines().any(|it| it == line), "{line}"));
}

#[test]
fn parts_give_each_channel_a_sound_of_its_own() {
    let part = |channel: u8, number: u8, key: u8| {
        [(0.0, program(number)), (0.0, on(key)), (0.3, off(key))]
            .map(|(time, step)| (time, step.channel(channel)))
    };
    let (folder, parts) = (Folder::new(), [part(0, 1, 40), part(9, 2, 52)]);
    let mut both = parts.concat();
    both.sort_by(|a, b| f64::total_cmp(&a.0, &b.0));
    let mix = folder.render(song(&both), &format!("--tail 0 --parts --set {ON}"));
    let [first, second] =
        parts.map(|part| folder.render(song(&part), &format!("--tail 0 --set {ON}")).left);
    assert_eq!(mix.left, Vec::from_iter(first.iter().zip(second).map(|(a, b)| a + b)));
}
