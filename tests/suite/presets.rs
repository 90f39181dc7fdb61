//! Preset files.

use sequency::Sound;

use crate::support::clap::{Host, built, preset_text};
use crate::support::*;

fn open(bytes: impl AsRef<[u8]>) -> Sound {
    let folder = Folder::new();
    Sound::preset(folder.write("プリセット é.SEQUENCY", bytes)).unwrap()
}

#[test]
fn every_parameter_survives_a_preset_exactly() {
    let params: Vec<serde_json::Value> =
        serde_json::from_str(&Folder::new().run("params --json")).unwrap();
    let (mut sound, mut dice) = (sound("a_walsh=0.25,-1 b_sliders=0.1,0.7"), Dice::new(4));
    for param in &params {
        let value = match param["choices"].as_array() {
            Some(choices) => choices[dice.below(choices.len())].as_str().unwrap().into(),
            None => {
                let [min, max] = ["min", "max"].map(|end| param[end].as_f64().unwrap());
                let value = min + (max - min) * dice.unit();
                if param["type"] == "integer" { value.round() } else { value }.to_string()
            }
        };
        sound.set(param["id"].as_str().unwrap(), &value).unwrap();
    }
    let sound = with(sound, "a_on=on amp_attack=1 oversampling=2x");
    let text = preset_text(&sound);
    assert_eq!(preset_text(&open(&text)), text);
    assert_eq!(hold(&open(&text), 60, 0.3), hold(&sound, 60, 0.3));
}

#[test]
fn a_released_preset_with_every_knob_at_its_lowest_opens() {
    let params: Vec<serde_json::Value> =
        serde_json::from_str(&Folder::new().run("params --json")).unwrap();
    let read = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    let released = std::fs::read_to_string(fixture("format-1-lowest.sequency")).unwrap();
    let (before, after) = (read(&released), read(&preset_text(&open(&released))));
    assert_eq!(before["params"]["lfo1_rate"], 0);
    for param in &params {
        let id = param["id"].as_str().unwrap();
        if before["params"][id].is_number() {
            assert_eq!(after["params"][id].as_f64(), param["min"].as_f64(), "{id}");
        }
    }
}

#[test]
fn a_preset_reads_the_same_after_notepad() {
    let text = "{ \"format_version\": 1,\n \"description\": \"Grüße ♪\",\n \"params\": { \"a_table\": \"horn\", \"filter_on\": true, \"filter_cutoff\": \"1.2 kHz\", \"lp_slope\": 24 } }\n";
    let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").encode_utf16().flat_map(order).collect::<Vec<_>>()
    };
    let variants = [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
    ];
    assert_eq!(
        hold(&open(text), 60, 0.1),
        hold(&sound("a_table=horn filter_on=on filter_cutoff=1200"), 60, 0.1)
    );
    variants
        .into_iter()
        .for_each(|bytes| assert_eq!(preset_text(&open(bytes)), preset_text(&open(text))));
}

#[test]
fn a_preset_resets_what_it_does_not_mention() {
    let mut host = Host::new(&built(), RATE);
    host.load_sound(&loaded(sound("gain=-9 a_unison=4 a_sliders=1"), "scl", "\n1\n3/1"));
    host.load_sound(&open(
        r#"{ "format_version": 1, "params": { "a_table": "sliders", "tuning": "scala" } }"#,
    ));
    assert_eq!(host.play(&[(0.0, on(64))], 0.1, 512), hold(&sound("a_table=sliders"), 64, 0.1));
}

#[test]
fn a_bad_preset_is_refused_with_its_cause() {
    let folder = Folder::new();
    let cases = [
        (r#"{ "format_version": 3, "future": [] }"#, "newer version"),
        (r#"{ "params": {} }"#, "not a Sequency preset"),
        ("RIFF", "not a Sequency preset"),
        ("{ \"format_version\": 1,\n \"params\": { \"gain\" 3 } }", "line 2"),
        (r#"{ "format_version": 1, "params": { "gian": 3 } }"#, "did you mean `gain`"),
        (r#"{ "format_version": 1, "params": { "gain": 1e30 } }"#, "-60 to 10"),
        (
            r#"{ "format_version": 1, "a": { "table": { "name": "", "found_by": "", "frame_size": 2, "samples": "AADAfwAAgD8=" } } }"#,
            "NaN",
        ),
    ];
    for (text, cause) in cases {
        folder.write("bad.sequency", text);
        folder.refuses("trace -o t.csv --preset bad.sequency", &["bad.sequency", cause]);
    }
}

#[test]
fn user_presets_are_listed_found_by_name_and_never_replaced_unasked() {
    let (folder, note) = (Folder::new(), song(&[(0.0, on(69)), (0.2, off(69))]));
    std::fs::create_dir(folder.path("Presets")).unwrap();
    folder.run("preset save Presets/Mój+bas.sequency --set transpose=-12");
    folder.refuses("preset save Presets/Mój+bas.sequency", &["already exists", "--force"]);
    assert_eq!(folder.run("presets").lines().last(), Some("Mój bas"));
    assert_eq!(
        folder.render(&note, "--preset mój+BAS"),
        folder.render(&note, "--set transpose=-12")
    );
    folder.refuses("trace -o t.csv --preset Moj+bas", &["did you mean `Mój bas`"]);
    folder.run("preset save Presets/Mój+bas.sequency --force");
    assert_eq!(folder.render(&note, "--preset Mój+bas"), folder.render(&note, ""));
}

#[test]
fn random_and_mutated_sounds_are_playable_and_repeatable() {
    let (folder, note) = (Folder::new(), song(&[(0.0, on(57)), (1.0, off(57))]));
    for seed in 0..24 {
        let [random, mutated] = ["", "--mutate 1"]
            .map(|more| folder.render(&note, &format!("--tail 0 --randomise {seed} {more}")));
        assert!((-36.0..-6.0).contains(&db(peak(&random.left))), "{seed}");
        assert_near(db(rms(&mutated.left) / rms(&random.left)), 0.0, 9.0, seed);
        assert_ne!(mutated, random);
        assert_eq!(folder.render(&note, &format!("--tail 0 --randomise {seed}")), random);
    }
}

/// The files in `fixtures` were written by the release that defined their format. Never regenerate them.
#[test]
fn each_format_still_opens_and_sounds_as_it_did() {
    for format in ["format-1", "format-2"] {
        let file = |kind: &str| fixture(&format!("{format}.{kind}"));
        let expected = read_wav(&file("wav"));
        let script = [(0.0, on(48)), (0.1, on(65)), (0.3, cc(123, 0))];
        let mut host = Host::new(&built(), RATE);
        assert!(host.load(&std::fs::read(file("clap-state")).unwrap()));
        for take in [
            play(&Sound::preset(file("sequency")).unwrap(), &script, 0.5),
            host.play(&script, 0.5, 512),
        ] {
            assert_below(
                difference_db(&expected.left, &take.left)
                    .max(difference_db(&expected.right, &take.right)),
                -60.0,
                format,
            );
        }
        assert_eq!(clap::document_of(&host.save())["controllers"]["21"], "filter_cutoff");
    }
}

#[test]
fn format_1_keeps_its_frame_size_roots_and_loops_where_a_new_import_would_choose_otherwise() {
    let released = Sound::preset(fixture("format-1-imports.sequency")).unwrap();
    let script = [(0.0, on(48)), (0.0, on(64)), (0.0, on(79)), (0.4, cc(123, 0))];
    let expected = read_wav(&fixture("format-1-imports.wav"));
    for sound in [open(preset_text(&released)), released] {
        let take = play_at(&sound, expected.rate, &script, 0.4);
        assert_below(difference_db(&expected.left, &take.left), -80.0, "format 1");
    }
}
