//! The command line's fixed names, and its messages.

use serde_json::Value;

use crate::support::*;

fn note() -> Vec<u8> {
    song(&[(0.0, on(69)), (0.2, off(69))])
}

/// A released id keeps its range or choices for ever. Growing lists may gain entries.
#[test]
fn released_parameters_are_unchanged() {
    let today: Vec<Value> = serde_json::from_str(&Folder::new().run("params --json")).unwrap();
    for line in include_str!("../fixtures/parameters-0.1.txt").lines() {
        let [id, default, values] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let param = today.iter().find(|param| param["id"] == id).unwrap();
        assert_eq!(param["default"].to_string(), default, "{id}");
        match param["choices"].as_array().map(|choices| {
            choices.iter().map(|choice| choice.as_str().unwrap()).collect::<Vec<_>>()
        }) {
            Some(choices) if param["automatable"] == true => assert_eq!(choices.join(","), values),
            Some(choices) => {
                assert!(values.split(',').all(|value| choices.contains(&value)), "{id}")
            }
            None => assert_eq!(
                format!("{} {} {}", param["min"], param["middle"], param["max"]),
                values,
                "{id}"
            ),
        }
    }
}

#[test]
fn the_parameter_reference_is_up_to_date() {
    assert!(
        Folder::new().run("params --markdown")
            == include_str!("../../docs/parameters.md").replace('\r', ""),
        "run `cargo xtask docs`"
    );
    let table = Folder::new().run("params");
    let ids = table.lines().skip(1).filter_map(|line| line.split_whitespace().next());
    assert!(ids.eq(include_str!("../../assets/host-order.txt").lines()), "run `cargo xtask docs`");
}

#[test]
fn the_demo_plays_without_clipping() {
    let folder = Folder::new();
    folder.run("demo");
    folder.run("demo -o demo.mid");
    let take = read_wav(&folder.path("sequency-demo.wav"));
    assert!(take.left.len() > 30 * 48_000 && (-12.0..-1.0).contains(&db(peak(&take.left))));
    assert_eq!(
        folder.render(folder.read("demo.mid"), "--parts --set program_change=on --format s24"),
        take
    );
}

#[test]
fn params_lists_id_name_range_default_and_unit() {
    let listing = Folder::new().run("params");
    let line = |id: &str| {
        listing
            .lines()
            .find(|line| line.starts_with(id))
            .unwrap()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(line("gain "), "gain Gain 0 dB -60 to 10 dB");
    assert_eq!(line("a_dac "), "a_dac A DAC clean clean, fixed, variable");
}

#[test]
fn set_takes_ids_numbers_and_what_the_editor_shows() {
    let folder = Folder::new();
    let plain = folder.render(note(), "--set filter_on=on --set filter_cutoff=1200 --set amp_attack=1500 --set lp_slope=24 --set filter_type=hp12 --set gain=-3");
    assert_eq!(folder.render(note(), "--set filter_on=On --set filter_cutoff=1.2+kHz --set amp_attack=1,5s --set lp_slope=24+dB --set filter_type=High+12 --set gain=-3dB"), plain);
    assert_ne!(folder.render(note(), ""), plain);
}

#[test]
fn integer_formats_hold_the_same_sound() {
    let folder = Folder::new();
    let float = folder.render(note(), "");
    for (format, bits) in [("s24", 24), ("s16", 16)] {
        let error =
            difference_db(&float.left, &folder.render(note(), &format!("--format {format}")).left)
                + db(peak(&float.left));
        assert_near(error, db(0.5f64.powi(bits)), 0.1, format);
    }
}

#[test]
fn no_command_writes_over_what_it_reads() {
    let (folder, recording) = (Folder::new(), Wav::new(tone(375.0, RATE, 0.5), 48_000).bytes());
    folder.write("song.mid", note());
    folder.write("mine.wav", &recording);
    for command in [
        "render song.mid --set a_engine=sample --load a=mine.wav",
        "render song.mid --zone a:::55=mine.wav",
        "render song.mid --input mine.wav",
        "table export --load a=mine.wav",
    ] {
        folder.refuses(&format!("{command} -o ./mine.wav"), &["mine.wav", "input"]);
        folder.run(&format!("{command} -o other.wav"));
    }
    assert_eq!(folder.read("mine.wav"), recording);
}

#[test]
fn what_would_surprise_is_refused_or_gets_a_warning() {
    let folder = Folder::new();
    folder.write("song.mid", note());
    folder.refuses("render song.mid -o out.mp3", &["out.mp3", "WAV"]);
    folder.refuses("table export -o out.wav --set a_engine=sample", &["a_engine"]);
    folder.refuses("render song.mid -o out.wav --load scl=song.mid", &["song.mid", "Scala"]);
    let warning = |options: &str| {
        let output =
            folder.command(&format!("render song.mid -o out.wav {options}")).output().unwrap();
        assert!(output.status.success());
        String::from_utf8(output.stderr).unwrap()
    };
    assert_eq!(warning(""), "");
    assert!(warning("--set tuning=scala").contains("no file is loaded into `scl`"));
    assert!(
        warning("--set gain=10 --set peak_on=on --set peak_freq=440 --set peak_gain=24")
            .contains("clip")
    );
}

#[test]
fn each_mistake_gets_one_line_with_its_cause() {
    let folder = Folder::new();
    folder.write("song.mid", note());
    folder.write("out.wav", "keep");
    let cases: [(&str, &[&str]); 17] = [
        ("--set filter_cutof=100", &["filter_cutof", "did you mean `filter_cutoff`"]),
        ("--set a_table=clasic", &["did you mean `classic`"]),
        ("--set gain=11", &["`11`", "-60 to 10 dB"]),
        ("--set gain=NaN", &["`NaN`"]),
        ("--set gain=3+Hz", &["`3 Hz`"]),
        ("--set polyphony=2.5", &["whole"]),
        ("--set filter_cutoff=1,500", &["`1,500`"]),
        ("--set gain", &["ID=VALUE"]),
        ("--set a_sliders=1,2", &["a_sliders", "-1 to 1"]),
        ("--load c=song.mid", &["`c`", "slot"]),
        (
            "--load a=nothing.wav",
            &["nothing.wav", if cfg!(windows) { "file" } else { "no such file" }],
        ),
        ("--load a=.", &["folder"]),
        ("--preset Nonesuch", &["Nonesuch"]),
        ("--rate 5", &["--rate"]),
        ("--block 0", &["--block"]),
        ("--tail -1", &["--tail"]),
        ("--formt s16", &["--format"]),
    ];
    for (options, parts) in cases {
        folder.refuses(&format!("render song.mid -o out.wav {options}"), parts);
    }
    folder.refuses("render song.mid -o no/out.wav", &["no/out.wav", "folder"]);
    folder.refuses("render song.mid -o song.mid", &["itself an input"]);
    folder.refuses("trace -o out.wav", &[".svg or .csv"]);
    folder.refuses("table", &["subcommand"]);
    assert_eq!(folder.read("out.wav"), b"keep");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn trace_shows_every_signal_of_the_circuit() {
    let folder = Folder::new();
    folder.run("trace -o walsh.csv --set a_position=0 --set a_dividers=2");
    let csv = String::from_utf8(folder.read("walsh.csv")).unwrap();
    let column = |index: usize| {
        csv.lines()
            .skip(1)
            .map(|line| line.split(',').nth(index).unwrap().parse().unwrap())
            .collect::<Vec<f64>>()
    };
    assert_eq!(csv.lines().next(), Some("time_s,phase,clock,divider_1,divider_2,sum_of_1,output"));
    assert_eq!(
        [2, 3, 4].map(column),
        [[0, 1, 0, 1, 0, 1, 0, 1], [0, 0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 0, 1, 1, 1, 1]]
            .map(|line| line.map(f64::from))
    );
    column(6)
        .into_iter()
        .zip([-3, -3, -1, -1, 1, 1, 3, 3])
        .for_each(|(level, thirds)| assert_near(level, f64::from(thirds) / 3.0, 1e-6, "output"));
    assert_near(column(0)[4], 0.5 / 440.0, 1e-9, "time");

    for (settings, signals) in [
        ("a_position=40", ["flip-flop 24", "sum of 3"]),
        ("a_bits=4", ["address 5", "ROM word"]),
        ("a_table=walsh-series", ["walsh 3", "sum of 16"]),
        ("a_table=sliders", ["address 4", "slider"]),
    ] {
        folder.run(&format!("trace -o trace.SVG --set {settings}"));
        let svg = String::from_utf8(folder.read("trace.SVG")).unwrap();
        assert!(
            svg.starts_with("<svg")
                && signals.iter().all(|name| svg.contains(&format!(">{name}<"))),
            "{settings}"
        );
    }
}

#[test]
fn every_instruction_set_agrees_with_the_baseline() {
    let patches = [
        "a_unison=5 a_mode=swept a_table=vowels filter_on=on filter_type=lp24 filter_env=30 lp_on=on",
        "a_mode=multi a_shaper=fold a_shape=30 a_pm_other=1 a_table=organ b_on=on b_position=60 b_dac=variable filter_on=on filter_type=ladder filter_drive=20 reverb_on=on",
        "a_engine=grain a_shaper=drive b_on=on b_engine=string b_body=violin",
        "a_engine=sample a_level=30 b_on=on b_position=60 b_shaper=chebyshev b_shape=20",
    ];
    let folder = Folder::new();
    folder.write(
        "song.mid",
        song(&[(0.0, on(43)), (0.1, on(62)), (0.2, bend(0.7)), (0.3, on(79)), (0.6, cc(123, 0))]),
    );
    for settings in patches {
        let render = |level: &str| {
            let command = format!(
                "render song.mid -o out.wav --tail 0.2 --set {}",
                settings.replace(' ', " --set ")
            );
            assert!(
                folder.command(&command).env("SEQUENCY_SIMD", level).status().unwrap().success()
            );
            read_wav(&folder.path("out.wav")).left
        };
        let baseline = render("baseline");
        ["sse4.2", "avx2", "avx512", "native"].into_iter().for_each(|level| {
            assert_below(difference_db(&baseline, &render(level)), -100.0, (level, settings))
        });
    }
}

#[test]
fn presets_are_found_by_their_tags_and_author() {
    let folder = Folder::new();
    assert_eq!(
        folder.run("presets SUPERSAW rhythmic"),
        "Pumping Chords\nGated Stack\nFuture Flutter\n"
    );
    folder.run("preset save a.sequency --set author=Yuki --set tags=Dark,,wide,dark");
    let saved = std::fs::read(folder.path("a.sequency")).unwrap();
    let saved: serde_json::Value = serde_json::from_slice(&saved).unwrap();
    assert_eq!(
        serde_json::json!([saved["author"], saved["tags"]]),
        serde_json::json!(["Yuki", ["dark", "wide"]])
    );
}
