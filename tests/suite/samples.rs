//! The sample player, and the audio formats.

use sequency::Sound;

use crate::support::clap::{Host, built, document_of};
use crate::support::*;

fn sampler(wav: &Wav, settings: &str) -> Sound {
    with(loaded(sound("a_engine=sample amp_attack=0"), "a", wav.bytes()), settings)
}

/// One second that rises from 0 to 1, so that the output shows where the player is.
fn ramp(settings: &str) -> Sound {
    sampler(
        &Wav::new((0..48_000).map(|n| n as f32 / 48_000.0).collect::<Vec<_>>(), 48_000),
        settings,
    )
}

fn places<const N: usize>(take: &Take, times: [f64; N]) -> [i32; N] {
    times.map(|time| (100.0 * f64::from(take.part(time, time + 0.001)[0]) / FULL).round() as i32)
}

#[test]
fn every_engine_sounds_when_first_selected() {
    for engine in ["sample", "grain", "string"] {
        let take = hold(&sound(&format!("a_engine={engine}")), 60, 0.5);
        assert_near(db(peak(&take.left)), -18.0, 6.0, engine);
        assert_near(take.spectrum(0.05, 0.5).strongest(200.0, 330.0), key_hz(60), 1.0, engine);
    }
}

#[test]
fn at_its_root_a_sample_comes_out_as_it_went_in() {
    let (left, right) = (Dice::new(1).noise(4000), Dice::new(2).noise(4000));
    let take =
        play(&sampler(&Wav::stereo(&left, &right, 48_000), ""), &[(37.0 / RATE, on(60))], 0.1);
    for (recorded, played) in [(left, &take.left), (right, &take.right)] {
        assert_below(
            difference_db(
                &recorded.iter().map(|sample| sample * FULL as f32).collect::<Vec<_>>(),
                &played[37..4037],
            ),
            -120.0,
            "samples",
        );
    }
}

#[test]
fn two_octaves_either_way_keep_pitch_and_purity() {
    for (file_rate, rate) in [(44_100, 48_000.0), (48_000, 44_100.0), (96_000, 48_000.0)] {
        let seconds = 9.0;
        let mut saw = vec![0.0; (seconds * f64::from(file_rate)) as usize];
        for k in 1..=16 {
            saw.iter_mut()
                .zip(tone(1234.5 * f64::from(k), file_rate.into(), seconds))
                .for_each(|(sum, sample)| *sum += 0.5 * sample / k as f32);
        }
        let sound = sampler(&Wav::new(saw, file_rate), "");
        for key in (36..=84).step_by(3).chain([59, 61, 83]) {
            let (spectrum, hz) = (steady(&sound, rate, key), 1234.5 * key_hz(key) / key_hz(60));
            assert_near(cents(spectrum.strongest(20.0, 20_000.0), hz), 0.0, 0.1, (file_rate, key));
            assert_near(spectrum.level(2.0 * hz), db(0.25), 0.05, (file_rate, key));
            assert_below(spectrum.spur(hz), -80.0, (file_rate, key));
        }
    }
}

#[test]
fn start_end_reverse_and_loops_go_where_they_should() {
    let cases = [
        ("a_start=20 a_end=70", [30, 50, 0, 0]),
        ("a_start=20 a_end=70 a_reverse=on", [60, 40, 0, 0]),
        ("a_loop=forward a_loop_start=20 a_loop_end=50", [10, 30, 30, 25]),
        ("a_loop=pingpong a_loop_start=20 a_loop_end=50", [10, 30, 40, 25]),
        ("a_loop=forward a_loop_start=60 a_loop_end=80 a_reverse=on", [90, 70, 80, 75]),
        ("a_root=72", [5, 15, 30, 43]),
    ];
    for (settings, expected) in cases {
        let times = [0.1, 0.3, 0.6001, 0.8501];
        assert_eq!(places(&hold(&ramp(settings), 60, 1.0), times), expected, "{settings}");
    }
}

#[test]
fn a_release_can_play_on_past_the_loop() {
    let take = |play_on: &str| {
        play(
            &ramp(&format!(
                "a_loop=forward a_loop_start=20 a_loop_end=50 a_loop_release={play_on} amp_release=10000"
            )),
            &[(0.0, on(60)), (0.6, off(60))],
            1.5,
        )
    };
    // The release has fallen to (1 - t / 10)³.
    assert_eq!(places(&take("on"), [0.55, 1.1, 1.4]), [25, 69, 0]);
    assert_eq!(places(&take("off"), [0.55, 1.15]), [25, 21]);
}

#[test]
fn marks_that_move_past_the_playhead_do_not_click() {
    let wav = Wav::new(tone(110.3, RATE, 3.0), 48_000);
    let swaying =
        "a_loop_end=30 mod1_source=lfo1 mod1_target=a_loop_end mod1_amount=25 lfo1_rate=1";
    let overtaking =
        "a_loop_start=15 mod1_source=lfo1 mod1_target=a_loop_start mod1_amount=10 lfo1_rate=3";
    let takes = [
        hold(&sampler(&wav, &format!("a_loop=forward {swaying}")), 60, 2.5),
        hold(&sampler(&wav, &format!("a_loop=pingpong {swaying}")), 60, 2.5),
        hold(
            &sampler(&wav, &format!("a_loop=forward a_start=15 a_loop_end=30 {overtaking}")),
            60,
            2.5,
        ),
        play(&sampler(&wav, ""), &[(0.0, on(60)), (1.0, set("a_end", 1))], 2.5),
    ];
    for (case, take) in takes.iter().enumerate() {
        // A smoothstep between opposite peaks bends by 2 * 6 / 64² at most, and a step by its height.
        assert_below(roughness(take.part(0.01, 2.5)), 0.01 * FULL, case);
    }
}

#[test]
fn the_crossfade_hides_a_bad_seam() {
    let wav = Wav::new(tone(110.3, RATE, 0.5), 48_000);
    for (looping, ends) in ["forward", "pingpong"]
        .into_iter()
        .flat_map(|looping| {
            [
                (looping, "a_loop_start=21 a_loop_end=60"),
                (looping, "a_loop_start=0.9 a_loop_end=77"),
            ]
        })
        .chain([("forward", "")])
    {
        for key in [60, 67] {
            let rough = |fade: u8| {
                roughness(
                    hold(
                        &sampler(&wav, &format!("a_loop={looping} {ends} a_loop_fade={fade}")),
                        key,
                        2.0,
                    )
                    .part(0.01, 2.0),
                )
            };
            assert!(rough(0) > 0.01 * FULL, "{looping} {ends} needs no fade");
            assert_below(rough(20), 0.003 * FULL, (looping, ends, key));
        }
    }
}

#[test]
fn root_and_loop_come_from_the_file_and_the_loop_is_seamless() {
    // The loop is ten cycles of 441 Hz, at the very end.
    let sound =
        sampler(&Wav::new(tone(441.0, 44_100.0, 0.1), 44_100).tagged(smpl(69, [3410, 4409])), "");
    for key in [69, 50, 90] {
        let (spectrum, hz) = (steady(&sound, RATE, key), key_hz(key) * 441.0 / 440.0);
        assert_near(spectrum.level(hz), 0.0, 0.01, key);
        assert_below(spectrum.spur(hz), -80.0, key);
    }
}

#[test]
fn the_next_file_is_rid_of_the_root_and_loop_of_the_last() {
    let plain = Wav::new(tone(441.0, 44_100.0, 0.1), 44_100).bytes();
    let tagged = Wav::new(tone(441.0, 44_100.0, 0.1), 44_100).tagged(smpl(69, [3410, 4409]));
    let take = hold(&loaded(sampler(&tagged, ""), "a", plain), 60, 0.3);
    assert_near(take.hz(0.01, 0.09), 441.0, 0.01, "pitch");
    assert_eq!(peak(take.part(0.15, 0.3)), 0.0);
}

#[test]
fn zones_split_keys_and_velocities() {
    let folder = Folder::new();
    for hz in [220, 500, 880] {
        folder.write(&format!("{hz}.wav"), Wav::new(tone(hz.into(), RATE, 1.0), 48_000).bytes());
    }
    let render = |zones: &str, key: u8, velocity: u8| {
        folder.render(song(&[(0.0, Step::Midi([0x90, key, velocity])), (0.2, off(key))]), zones)
    };
    let explicit = "--zone a:0-59:1-127:48=220.wav --zone a:60-100:1-63:60=500.wav --zone a:60-100:64-127:72=880.wav";
    for (key, velocity, hz) in [(48, 100, 220.0), (72, 63, 1000.0), (60, 64, 440.0)] {
        assert_near(render(explicit, key, velocity).hz(0.02, 0.2), hz, 0.01, (key, velocity));
    }
    assert_eq!(peak(&render(explicit, 101, 100).left), 0.0);
    let joined = render("--set a_engine=sample --load a=220.wav --zone a=880.wav", 60, 100);
    assert_near(cents(joined.hz(0.02, 0.2), key_hz(60)), 0.0, 0.1, "a sample that was there first");
    // Left to themselves, zones find their roots by pitch. 500 Hz is 21 cents above its key.
    for (key, sharp) in [(64, 0.0), (65, cents(500.0, key_hz(71))), (77, 0.0)] {
        assert_near(
            cents(
                render("--zone a=880.wav --zone a=220.wav --zone a=500.wav", key, 100)
                    .hz(0.02, 0.2),
                key_hz(key),
            ),
            sharp,
            0.1,
            key,
        );
    }
}

#[test]
fn the_same_recording_plays_alike_in_every_format() {
    let (folder, note) = (Folder::new(), song(&[(0.0, on(60)), (1.5, off(60))]));
    folder.write(
        "tone.wav",
        Wav {
            bits: 16,
            float: false,
            ..Wav::new(
                tone(440.0, 44_100.0, 1.0).iter().map(|sample| sample / 2.0).collect::<Vec<_>>(),
                44_100,
            )
        }
        .bytes(),
    );
    for (name, options, slack) in [
        ("a.wav", "-r 96000", 0.001),
        ("a.aiff", "", 0.001),
        ("b.aiff", "-r 96000 -c 2 -b 24", 0.001),
        ("a.flac", "", 0.001),
        ("b.flac", "-r 96000 -c 2 -b 24", 0.001),
        ("a.ogg", "", 0.02),
        ("a.mp3", "-c 2", 0.06),
    ] {
        let mut sox = std::process::Command::new("sox");
        assert!(
            sox.arg("tone.wav")
                .args(options.split_whitespace())
                .arg(name)
                .current_dir(folder.path(""))
                .status()
                .expect("sox is installed")
                .success()
        );
        // The name says nothing about the format.
        folder.write("recording.bin", folder.read(name));
        let take = folder.render(&note, "--set a_engine=sample --load a=recording.bin");
        assert_near(cents(take.hz(0.1, 0.9), 440.0), 0.0, 0.1, name);
        assert_near(db(rms(take.part(0.1, 0.9)) * 8f64.sqrt() / FULL), 0.0, 0.6, name);
        assert_near(
            take.left.iter().rposition(|sample| sample.abs() > 0.005).unwrap() as f64 / RATE,
            1.0,
            slack,
            name,
        );
    }
    for name in ["a.aiff", "a.flac"] {
        folder.write("cut", &folder.read(name)[..folder.read(name).len() / 2]);
        folder.refuses("preset save p --set a_engine=sample --load a=cut", &["cut: ", "cut short"]);
    }
}

#[test]
fn what_cannot_be_played_is_named() {
    let folder = Folder::new();
    folder.write(
        "song.wav",
        [&[0x30, 0x26, 0xb2, 0x75, 0x8e, 0x66, 0xcf, 0x11][..], &[0; 64]].concat(),
    );
    folder.refuses("preset save p --set a_engine=grain --load a=song.wav", &["song.wav", "WMA"]);
    folder.write(
        "long.wav",
        Wav { bits: 8, float: false, ..Wav::new(vec![0.5; 41 * 60_000], 1000) }.bytes(),
    );
    folder.refuses(
        "preset save p --set a_engine=sample --load a=long.wav",
        &["41 minutes", "limit is 40"],
    );
}

#[test]
fn a_large_sample_is_kept_by_path_named_when_missing_and_relinked() {
    let (folder, note) = (Folder::new(), song(&[(0.0, on(60)), (0.2, off(60))]));
    let large = |hz: f64| {
        Wav::new(tone(hz, RATE, 0.5), 48_000).tagged(chunk(b"JUNK", &vec![0; 33 << 20])).bytes()
    };
    folder.write("large.wav", large(440.0));
    folder.run("preset save p.sequency --set a_engine=sample --load a=large.wav");
    assert!(folder.read("p.sequency").len() < 1000);
    let heard = folder.render(&note, "--preset p.sequency");
    std::fs::rename(folder.path("large.wav"), folder.path("moved.wav")).unwrap();
    folder.refuses(
        "render song.mid -o out.wav --preset p.sequency",
        &["large.wav", "missing", "--relink"],
    );

    // A project that is opened and saved without the file still knows of it.
    let mut host = Host::new(&built(), RATE);
    host.load_sound(&Sound::preset(folder.path("p.sequency")).unwrap());
    assert_eq!(peak(&host.play(&[(0.0, on(60))], 0.1, 512).left), 0.0);
    folder.write("saved.sequency", document_of(&host.save()).to_string());
    folder.write("large.wav", large(441.0));
    folder.refuses(
        "render song.mid -o out.wav --preset saved.sequency --relink large.wav",
        &["large.wav", "content"],
    );
    assert_eq!(folder.render(&note, "--preset saved.sequency --relink moved.wav"), heard);
}
