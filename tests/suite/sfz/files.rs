//! Reading SFZ files, finding their samples and keeping them.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;
use crate::allocator::peak_memory;

fn chord(folder: &Folder, options: &str) -> Vec<u8> {
    folder.render(song(&[(0.0, on(60)), (0.3, off(60))]), options).keys(0.05, 0.3, [57, 60, 64, 67])
}

fn warnings(folder: &Folder, words: &str) -> Vec<String> {
    let output = folder.command(words).output().unwrap();
    assert!(output.status.success());
    String::from_utf8(output.stderr).unwrap().lines().map(String::from).collect()
}

/// Moves a sample, making the folders on its way.
fn place(folder: &Folder, from: &str, to: &str) {
    std::fs::create_dir_all(folder.path(to).parent().unwrap()).unwrap();
    std::fs::rename(folder.path(from), folder.path(to)).unwrap();
}

#[test]
fn real_instruments_syntax_and_paths_are_read() {
    let folder = samples();
    place(&folder, "57.wav", "Samples/Soft é/A 3.WAV");
    place(&folder, "60.wav", "Samples/c#4 x.wav");
    place(&folder, "64.wav", "Samples/64.wav");
    folder.write("map", "<region>sample=$NAME.$EXT lovel=1 // sample=67.wav");
    place(&folder, "map", "Programs/Maps/one.txt");
    let text = "\u{feff}/* <region> sample=..\\67.wav\r\n */ <control> default_path=..\\samples\\\r\n#define $EXT wav\r\n#define $E 4
        #define $NAME SOFT É\\a 3 // why not\r\n#include \"maps\\One.txt\"\r\n#define $NAME c#$E x #include \"Maps/one.txt\" <region>
        KEY=c$E sample=6$E.$EXT<region>sample=../67.wav key=-1";
    for bytes in
        [text.as_bytes().to_vec(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        folder.write("Programs/Test.SFZ", bytes);
        for source in [
            "--load a=Programs/Test.SFZ",
            "--set a_on=off --set b_engine=string --load b=Programs/Test.SFZ --set b_engine=sample",
        ] {
            assert_eq!(chord(&folder, source), [57, 60, 64]);
        }
    }
}

#[test]
fn ignored_opcodes_are_listed_once_and_briefly() {
    let folder = samples();
    let region = "<region> sample=60.wav region_label=x lfo01_freq=2 lfo2_pitch_oncc4=1 bend_up=300 volume=loud sustain_cc=3\n";
    folder.write("a.sfz", format!("<effect> type=hall {}", region.repeat(50)));
    assert_eq!(
        warnings(&folder, "preset save p.sequency --load a=a.sfz"),
        ["warning: a.sfz: it is played without <effect>, bend_up, lfo*, sustain_cc, volume"]
    );
    assert!(warnings(&folder, "preset save q.sequency --preset p.sequency").is_empty());
}

#[test]
fn a_shared_sample_is_decoded_and_stored_once() {
    let (folder, mut sound) = (samples(), sound(""));
    let path =
        folder.write("a.sfz", "<region> sample=60.wav <region> sample=./60.WAV ".repeat(100));
    let size = folder.read("60.wav").len();
    assert!(peak_memory(|| sound.load("a", &path).unwrap()) < 20 * size as isize);
    sound.load("b", &path).unwrap();
    assert!((size..2 * size).contains(&preset_text(&sound).len()));
}

#[test]
fn missing_samples_are_named_kept_and_relinked_together() {
    let folder = samples();
    folder.write(
        "a.sfz",
        "<region> sample=57.wav <region> sample=old/soft/x.wav <region> sample=old/hard/x.wav",
    );
    place(&folder, "60.wav", "new/soft/x.wav");
    place(&folder, "64.wav", "new/hard/X.wav");
    let said = warnings(&folder, "preset save p.sequency --load a=a.sfz").concat();
    assert!(["soft", "hard", "are missing"].iter().all(|part| said.contains(part)), "{said}");
    assert_eq!(chord(&folder, "--preset p.sequency"), [57]);
    for options in ["--preset p.sequency --relink new", "--load a=a.sfz --relink new/soft/x.wav"] {
        assert_eq!(chord(&folder, options), [57, 60, 64]);
    }
    std::fs::create_dir(folder.path("empty")).unwrap();
    folder.refuses(
        "preset save q --preset p.sequency --relink empty",
        &["empty", "none of the missing"],
    );
    let rooted = "<control> default_path=new/ <control> <region> sample=old/looped.wav pitch_keycenter=sample";
    folder.write("rooted.sfz", rooted);
    folder.run("preset save r.json --load a=rooted.sfz --relink looped.wav");
    let saved: serde_json::Value = serde_json::from_slice(&folder.read("r.json")).unwrap();
    assert_eq!(saved["a"]["zones"][0]["root"], 62);
    folder.write("none.sfz", "<region> sample=gone.wav");
    folder.refuses(
        "render song.mid -o out.wav --load a=none.sfz",
        &["gone.wav", "missing", "--relink"],
    );
}

#[test]
fn samples_beyond_the_room_of_a_project_are_kept_by_path() {
    let folder = samples();
    for key in [57, 60, 64, 67] {
        let name = format!("{key}.wav");
        folder.write(&name, [folder.read(&name), chunk(b"JUNK", &vec![0; 25 << 20])].concat());
    }
    folder.write(
        "a.sfz",
        [57, 60, 64, 67, 57].map(|key| format!("<region> sample={key}.wav ")).concat(),
    );
    folder.run("preset save p.sequency --load a=a.sfz");
    for key in [57, 60, 64, 67] {
        place(&folder, &format!("{key}.wav"), &format!("moved/{key}.wav"));
    }
    folder.write("song.mid", song(&[]));
    folder.refuses(
        "render song.mid -o out.wav --preset p.sequency",
        &["the sample ", "67.wav is missing"],
    );
    assert_eq!(chord(&folder, "--preset p.sequency --relink moved"), [57, 60, 64, 67]);
}

#[test]
fn what_is_beyond_a_limit_is_refused_with_its_cause() {
    let folder = samples();
    folder.write("wide.txt", "#include \"empty.txt\"\n".repeat(200));
    folder.write("empty.txt", "");
    let cases = [
        ("#include \"bad.sfz\"".into(), "include itself"),
        ("#include \"wide.txt\"\n".repeat(200), "more than 20000 files"),
        (format!("#define $A ha\n{}", "#define $A $A$A$A$A\n".repeat(40)), "more than 64 MB"),
        ("<region> sample=60.wav ".repeat(16_385), "more than 16384 regions"),
        ((0..600).map(|number| format!("locc{number}=1 ")).collect(), "more than 512 opcodes"),
        (format!("<region> sample={}", "x".repeat(2000)), "longer than"),
        ("<group> volume=1".into(), "no region"),
        ("#include \"gone.txt\"".into(), "gone.txt"),
    ];
    for (text, cause) in cases {
        folder.write("bad.sfz", text);
        folder.refuses("preset save p --load a=bad.sfz", &["bad.sfz", cause]);
    }
    folder.refuses("preset save p --zone a=bad.sfz", &["bad.sfz", "SFZ instrument"]);
}

/// Text made of SFZ's own words, with values at and beyond every edge.
fn gibberish() -> impl Strategy<Value = String> {
    let pick = |words: &'static str| prop::sample::select(words.split(' ').collect::<Vec<_>>());
    let names = pick(
        "key lokey hikey lovel hivel pitch_keycenter pitch_keytrack tune transpose volume amplitude pan width offset end delay \
         loop_mode loop_type loop_start loop_end loop_crossfade direction trigger rt_decay group off_by off_time polyphony \
         note_polyphony seq_length seq_position lorand hirand sw_last sw_down sw_up sw_previous sw_default ampeg_attack \
         ampeg_hold ampeg_decay ampeg_sustain ampeg_release ampeg_delay amp_veltrack amp_velcurve_60 cutoff resonance cutoff2 \
         fil_type fil_keytrack xfin_lovel xfout_hicc1 locc1 tune_oncc1 tune_curvecc1 amplitude_oncc136 offset_random \
         cutoff_cc133 set_cc1 curve_index v64 note_offset octave_offset $A",
    );
    let values = pick(
        "0 1 -1 2 60 127 128 -100 0.5 24000 47999 1e11 -1e11 1e-30 nan c#4 b-9 é $A loop_continuous loop_sustain one_shot backward alternate reverse release hpf_2p",
    );
    let marks = pick(
        "<region> <region> <group> <master> <global> <control> <curve> < > = \n // /* */ #define #include $A \" sample=ramp.wav sample=*saw sample=looped.wav",
    );
    let word = prop_oneof![
        12 => (names, values).prop_map(|(name, value)| format!("{name}={value} ")),
        2 => marks.prop_map(|mark| format!("{mark} ")),
        1 => ".{0,4}",
    ];
    prop::collection::vec(word, 0..40)
        .prop_map(|words| format!("sample=ramp.wav <region> {}", words.concat()))
}

#[test]
fn no_text_panics_and_whatever_loads_plays_within_bounds_and_saves_whole() {
    let cases = std::env::var("SEQUENCY_FUZZ_CASES").map_or(600, |cases| cases.parse().unwrap());
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let (folder, played) = (samples(), std::cell::Cell::new(0));
    let script = [
        (0.0, on(60)),
        (0.0, strike(127, 1)),
        (0.01, cc(1, 127)),
        (0.02, on(0)),
        (0.03, cc(123, 0)),
    ];
    let outcome =
        TestRunner::new(config).run(&(gibberish(), any::<bool>()), |(text, as_grains)| {
            let mut sound = sound("");
            match sound.load("a", folder.write("file.sfz", text)) {
                Ok(()) => {
                    let sound = with(sound, if as_grains { "a_engine=grain" } else { "" });
                    let take = play(&sound, &script, 0.05);
                    played.set(played.get() + u32::from(peak(&take.left) > 0.0));
                    assert_below(peak(&take.left), 1e7, "the output");
                    let saved =
                        Sound::preset(folder.write("saved.sequency", preset_text(&sound))).unwrap();
                    assert!(play(&saved, &script, 0.05) == take);
                }
                Err(error) => assert_eq!(format!("{error:#}").lines().count(), 1),
            }
            Ok(())
        });
    outcome.unwrap();
    assert!(played.get() > cases / 4);
}
