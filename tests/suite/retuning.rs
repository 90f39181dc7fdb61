//! AnaMark files, MIDI Tuning Standard messages and MTS-ESP.

use crate::support::clap::{Host, built};
use crate::support::*;

fn pitch(take: &Take, from: f64) -> f64 {
    69.0 + cents(take.hz(from, from + 0.15), 440.0) / 100.0
}

#[test]
fn an_anamark_file_tunes_each_key_from_its_base() {
    let rounded = "; a comment\r\n[Tuning]\r\nnote 57=5750\r\nNote 69 = 6800 ; flat\r\n";
    let exact = format!("{rounded}[Exact Tuning]\nnote 69=6912.5\nnote 127=12700");
    let repeating = "[Scale Begin]\nFormat = \"AnaMark-TUN\"\n[exact tuning]\nBaseFreq = 10\nnote 1 = 130\nnote 2 = 200\n[Scale End]";
    let cases = [
        (rounded, 57, key_hz(57.5)),
        (rounded, 60, key_hz(60)),
        (&exact, 69, key_hz(69.125)),
        (&exact, 57, key_hz(57.5)),
        (repeating, 60, 320.0),
        (repeating, 61, 320.0 * (130.0f64 / 1200.0).exp2()),
    ];
    for (text, key, hz) in cases {
        for slot in ["tun", "scl"] {
            let mut host = Host::new(&built(), RATE);
            host.load_sound(&loaded(sine(""), slot, text));
            assert_near(
                cents(host.play(&[(0.0, on(key))], 0.3, 512).hz(0.1, 0.3), hz),
                0.0,
                0.01,
                key,
            );
        }
    }
    let folder = Folder::new();
    for (text, cause) in
        [("[Tuning]\nnote 3=high", "line 2"), ("[Tuning]\n", "no notes"), ("12\n", "[Tuning]")]
    {
        folder.write("bad.tun", text);
        folder.refuses("preset save p --load tun=bad.tun", &["bad.tun", cause]);
    }
}

fn sysex(parts: &[&[u8]]) -> Step {
    Step::SysEx([&[0xf0], &parts.concat()[..], &[0xf7]].concat())
}

/// Each message with the pitches that it gives keys 69 and 70.
pub fn messages() -> Vec<(Step, [f64; 2])> {
    let dump: Vec<u8> =
        (0..128).flat_map(|key| if key == 70 { [127; 3] } else { [key / 2 + 30, 32, 0] }).collect();
    let (name, all) = (b"sixteen letters!", [3, 127, 127]);
    let coarse: Vec<u8> = (0..12).map(|step| 64 - 3 * step).collect();
    let fine: Vec<u8> = (0..12).flat_map(|step| [64 + 4 * step, 0]).collect();
    vec![
        (
            sysex(&[&[0x7f, 0x7f, 8, 2, 0, 2], &[69, 72, 64, 0], &[70, 60, 0, 64]]),
            [72.5, 60.0 + 64.0 / 16_384.0],
        ),
        (sysex(&[&[0x7e, 0, 8, 7, 1, 2, 1], &[69, 57, 96, 0]]), [57.75, 70.0]),
        (sysex(&[&[0x7e, 0, 8, 1, 0], name, &dump, &[0]]), [64.25, 70.0]),
        (sysex(&[&[0x7e, 0, 8, 4, 0, 0], name, &dump, &[0]]), [64.25, 70.0]),
        (sysex(&[&[0x7e, 0, 8, 5, 0, 0], name, &coarse, &[0]]), [68.73, 69.7]),
        (sysex(&[&[0x7e, 0, 8, 6, 0, 0], name, &fine, &[0]]), [69.5625, 70.625]),
        (sysex(&[&[0x7f, 0x7f, 8, 8], &all, &coarse]), [68.73, 69.7]),
        (sysex(&[&[0x7e, 0x7f, 8, 9], &all, &fine]), [69.5625, 70.625]),
        (sysex(&[&[0x7f, 0x7f, 4, 3, 0, 96]]), [69.5, 70.5]),
        (sysex(&[&[0x7f, 0x7f, 4, 4, 0, 62]]), [67.0, 68.0]),
        // For other channels, cut short, and another maker's.
        (sysex(&[&[0x7f, 0x7f, 8, 8, 3, 127, 126], &coarse]), [69.0, 70.0]),
        (sysex(&[&[0x7e, 0, 8, 1, 0], name, &dump[..300]]), [69.0, 70.0]),
        (sysex(&[&[0x41, 0x7f, 8, 2, 0, 1], &[69, 72, 64, 0]]), [69.0, 70.0]),
    ]
}

#[test]
fn each_tuning_message_retunes_in_a_song_and_in_both_formats() {
    let folder = Folder::new();
    for (index, (message, expected)) in messages().into_iter().enumerate() {
        let script =
            [(0.0, message), (0.01, on(69)), (0.3, off(69)), (0.4, on(70)), (0.7, off(70))];
        let mut clap = Host::new(&built(), RATE);
        clap.load_sound(&sine(""));
        let takes = [
            folder.render(song(&script), "--set a_position=60"),
            clap.play(&script, 0.7, 512),
            crate::vst3::Host::with(&sine("")).play(&script, 0.7, 512),
        ];
        for take in takes {
            assert_near(pitch(&take, 0.1), expected[0], 2e-4, index);
            assert_near(pitch(&take, 0.5), expected[1], 2e-4, index);
        }
    }
}

#[test]
fn only_a_real_time_message_retunes_a_held_note() {
    for (manner, expected) in [(0x7f, 70.0), (0x7e, 69.0)] {
        let script = [(0.0, on(69)), (0.1, sysex(&[&[manner, 0, 8, 7, 0, 0, 1], &[69, 70, 0, 0]]))];
        let take = play(&sine(""), &script, 0.4);
        assert_near(pitch(&take, 0.2), expected, 2e-4, manner);
        assert_below(roughness(take.part(0.05, 0.4)), 0.005 * FULL, manner);
    }
}

#[test]
fn a_message_may_come_in_parts_in_a_song() {
    let track =
        b"\0\xf0\x05\x7f\x7f\x08\x02\0\0\xf7\x06\x01\x45\x48\0\0\xf7\0\x90\x45\x7f\x60\x80\x45\0";
    let take = Folder::new().render(midi_file(0, 96, &[track]), "--set a_position=60");
    assert_near(pitch(&take, 0.1), 72.0, 2e-4, "pitch");
}

/// Runs again in a process of its own, where our stand-in for a master's library is installed.
#[test]
fn an_mts_esp_master_retunes_held_notes_and_filters_keys() {
    let Some(path) = std::env::var_os("SEQUENCY_MTS_LIBRARY") else {
        let folder = Folder::new();
        let library = stand_in_library(&folder);
        return run_again(&[("SEQUENCY_MTS_LIBRARY", library.to_str().unwrap())]);
    };
    // SAFETY: it is the stand-in, and these are its functions' types.
    let library = unsafe { libloading::Library::new(path) }.unwrap();
    // SAFETY: as above.
    let (steer, clients) = unsafe {
        let steer = *library.get::<extern "C" fn(bool, f64)>(b"steer").unwrap();
        (steer, *library.get::<extern "C" fn() -> i32>(b"clients").unwrap())
    };
    let mut host = crate::vst3::Host::with(&sine("amp_release=0"));
    assert_eq!(clients(), 1);
    assert_near(host.play(&[(0.0, on(60))], 0.3, 512).hz(0.1, 0.3), key_hz(60), 0.001, "no master");
    // The stand-in's keys are the harmonics of this frequency, and it filters key 61.
    for (is_running, hz, expected) in [
        (true, 5.0, 300.0),
        (true, 6.0, 360.0),
        (true, f64::NAN, key_hz(60)),
        (false, 6.0, key_hz(60)),
        (true, 7.0, 420.0),
    ] {
        steer(is_running, hz);
        assert_near(host.play(&[], 0.3, 512).hz(0.1, 0.3), expected, 0.001, hz);
    }
    assert_eq!(peak(host.play(&[(0.0, off(60)), (0.0, on(61))], 0.2, 512).part(0.05, 0.2)), 0.0);
    let own = host.play(&[(0.0, on(40).channel(3)), (0.3, off(40).channel(3))], 0.4, 512);
    assert_near(own.hz(0.1, 0.3), 2.0 * 280.0, 0.001, "a channel with its own tuning");
    let take = host.play(&[(0.0, set("MTS-ESP", "off")), (0.0, on(61))], 0.3, 512);
    assert_near(take.hz(0.1, 0.3), key_hz(61), 0.001, "switched off");
    drop(host);
    assert_eq!(clients(), 0);
}

fn stand_in_library(folder: &Folder) -> std::path::PathBuf {
    let source = folder.write("master.rs", include_str!("../stand_ins/mts_esp.rs"));
    let library = folder.path("master.library");
    let mut rustc = std::process::Command::new("rustc");
    rustc
        .args(["--edition=2024", "--crate-type=cdylib", "-Dwarnings", "-o"])
        .args([&library, &source]);
    assert!(rustc.status().unwrap().success());
    library
}
