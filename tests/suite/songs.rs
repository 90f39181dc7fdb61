//! MIDI files through `sequency render`.

use crate::support::*;

const SINES: &str = "--set a_position=60 --set amp_release=0";
const SCALE: [u8; 8] = [60, 62, 64, 65, 67, 69, 71, 72];

/// The sample at which each stretch of sound begins, to the nearest 10.
fn onsets(take: &Take) -> Vec<usize> {
    let starts = (0..take.left.len()).filter(|&n| {
        take.left[n] != 0.0
            && take.left[n.saturating_sub(20)..n].iter().all(|&sample| sample == 0.0)
    });
    starts.map(|n| (n + 5) / 10 * 10).collect()
}

/// Two short notes, 96 ticks apart, with running status across a meta and a SysEx event.
const TWO_NOTES: &[u8] =
    b"\0\x90\x45\x7f\x10\x45\0\0\xff\x01\x01x\x50\x51\x7f\0\xf0\x02\x01\xf7\x10\x51\0";

#[test]
fn every_kind_of_file_keeps_its_time() {
    let plain = midi_file(0, 96, &[TWO_NOTES]);
    // The tempo doubles after 48 ticks, on another track.
    let tempo = b"\x30\xff\x51\x03\x03\xd0\x90";
    let cases = [
        ("type 0", plain.clone(), vec![0, 24_000]),
        ("type 1", midi_file(1, 96, &[TWO_NOTES, tempo]), vec![0, 18_000]),
        (
            "type 2",
            midi_file(2, 96, &[&[TWO_NOTES, b"\x50\xb0\x01\0"].concat(), TWO_NOTES]),
            vec![0, 24_000, 48_000, 72_000],
        ),
        (
            "SMPTE",
            midi_file(1, u16::from_be_bytes([-25i8 as u8, 40]), &[TWO_NOTES, tempo]),
            vec![0, 4610],
        ),
        (
            "unknown chunk",
            [&plain[..14], b"XFIH\0\0\0\x03abc", &plain[14..]].concat(),
            vec![0, 24_000],
        ),
        ("RIFF", chunk(b"RIFF", &[b"RMID", &chunk(b"data", &plain)[..]].concat()), vec![0, 24_000]),
        ("stray byte", [&plain[..], b"*"].concat(), vec![0, 24_000]),
        ("missing byte", plain[..plain.len() - 1].to_vec(), vec![0, 24_000]),
    ];
    for (kind, bytes, expected) in cases {
        assert_eq!(onsets(&Folder::new().render(bytes, SINES)), expected, "{kind}");
    }
}

#[test]
fn a_render_ends_when_the_sound_has_died_away_even_if_a_note_is_never_released() {
    let folder = Folder::new();
    let unreleased = song(&[(0.0, cc(64, 127)), (0.0, on(69)), (1.0, cc(1, 0))]);
    let take = folder.render(&unreleased, "--set amp_release=500");
    assert_near(take.left.len() as f64 / RATE, 1.5, 0.01, "length");
    assert!(peak(take.part(0.9, 1.0)) > 0.1 && take.left.last() == Some(&0.0));
    assert_eq!(folder.render(&unreleased, "--set amp_release=500 --block 1000"), take);
    assert_eq!(folder.render(&unreleased, "--tail 2.5 --rate 44100").left.len(), 154_350);
}

#[test]
fn a_bad_song_gets_one_line_and_leaves_the_output_intact() {
    let (folder, good) = (Folder::new(), midi_file(1, 96, &[TWO_NOTES, TWO_NOTES]));
    folder.write("out.wav", "keep");
    let endless = midi_file(0, 1, &[b"\xff\xff\xff\x7f\x90\x40\x40"]);
    let cases: [(&[u8], &str); 7] = [
        (b"", "empty"),
        (b"hello", "not a MIDI file"),
        (&good[..10], "cut short"),
        (&good[..30], "track 1"),
        (&good[..good.len() - 30], "track 2 is cut short"),
        (&midi_file(0, 0, &[TWO_NOTES]), "division"),
        (&endless, "hours"),
    ];
    for (bytes, cause) in cases {
        folder.write("bad.mid", bytes);
        folder.refuses("render bad.mid -o out.wav", &["bad.mid", cause]);
    }
    assert_eq!(folder.read("out.wav"), b"keep");
}

#[test]
fn a_track_count_or_length_that_is_too_large_loses_no_note() {
    let (folder, good) =
        (Folder::new(), midi_file(1, 96, &[TWO_NOTES, b"\x60\x90\x30\x7f\x60\x80\x30\0"]));
    let expected = folder.render(&good, "");
    for (place, excess) in
        [(11, 1), (11, 200), (21, 1), (21, 3), (21, 9), (19, 1), (good.len() - 13, 40)]
    {
        let mut damaged = good.clone();
        damaged[place] += excess;
        assert!(folder.render(&damaged, "") == expected, "{place} {excess}");
    }
    let second = good.windows(4).rposition(|id| id == b"MTrk").unwrap();
    for (between, excess) in [(&b"XFIH\0\0\0\x01a"[..], 2), (b"\0", 0), (b"", -4)] {
        let mut damaged = [&good[..second], between, &good[second..]].concat();
        damaged[21] = damaged[21].wrapping_add_signed(excess);
        assert!(folder.render(&damaged, "") == expected, "{between:?}");
    }
}

fn public(name: &str) -> Take {
    Folder::new().render(std::fs::read(outside(&format!("midi/test-{name}.mid"))).unwrap(), SINES)
}

/// The keys that sound in each of `count` half seconds from `start`.
fn beats(take: &Take, start: f64, count: u8) -> Vec<Vec<u8>> {
    (0..count)
        .map(|beat| start + 0.5 * f64::from(beat))
        .map(|time| take.keys(time + 0.02, time + 0.48, 48..96))
        .collect()
}

#[test]
#[ignore = "reads outside files"]
fn the_public_midi_files_sound_as_their_texts_say() {
    let scale =
        |shifts: &[u8]| SCALE.map(|key| shifts.iter().map(|shift| key + shift).collect::<Vec<_>>());
    for name in [
        "c-major-scale",
        "non-midi-track",
        "running-status-metaevent",
        "smpte-offset",
        "vlq-3-byte",
    ] {
        assert_eq!(beats(&public(name), 0.0, 8), scale(&[0]), "{name}");
    }
    for name in ["2-tracks-type-0", "2-tracks-type-1"] {
        assert_eq!(beats(&public(name), 0.5, 8), scale(&[0, 1]), "{name}");
    }
    let one_after_another = public("2-tracks-type-2");
    assert_eq!(
        [beats(&one_after_another, 0.5, 8), beats(&one_after_another, 5.0, 8)],
        [scale(&[0]), scale(&[1])]
    );
    let chords = beats(&public("multichannel-chords-0"), 0.0, 8);
    assert!(chords.iter().zip(SCALE).all(|(chord, root)| chord.len() == 3 && chord[0] == root));
    for name in
        ["empty", "silence-all-notes-off", "control-7e-mono-mode-on", "sysex-7e-09-01-gm1-enable"]
    {
        assert_eq!(peak(&public(name).left), 0.0, "{name}");
    }
    assert_eq!(
        [public("silence-all-notes-off").left.len(), public("track-length").left.len()],
        [240_000, 72_000]
    );
    let velocities = public("note-on-velocity");
    for (beat, velocity) in (0..).zip([1.0, 16.0, 32.0, 48.0, 64.0, 80.0, 96.0, 112.0, 127.0]) {
        assert_near(
            db(peak(velocities.part(0.5 * f64::from(beat) + 0.1, 0.5 * f64::from(beat) + 0.4))
                / FULL),
            2.0 * db(velocity / 127.0),
            0.01,
            velocity,
        );
    }
    let sounding: Vec<usize> =
        beats(&public("control-40-damper"), 0.0, 14).iter().map(Vec::len).collect();
    assert!(
        sounding[..4] == [1; 4] && sounding.windows(4).any(|beats| beats == [1, 2, 3, 4]),
        "{sounding:?}"
    );
    // "Ma-ry had a" opens on E D C D.
    let mut tune: Vec<u8> = (0..30)
        .map(|step| 0.1 * f64::from(step))
        .filter_map({
            let take = public("karaoke-kar");
            move |time| {
                (peak(take.part(time, time + 0.02)) > 0.01).then(|| {
                    (69.0 + cents(take.hz(time, time + 0.02), 440.0) / 100.0).round() as u8 % 12
                })
            }
        })
        .collect();
    tune.dedup();
    assert_eq!(tune[..4], [4, 2, 0, 2]);
    let bends = public("rpn-00-00-pitch-bend-range");
    for (start, range) in onsets(&bends)
        .into_iter()
        .map(|start| start as f64 / RATE)
        .zip([2.0, 0.5, 12.0, 24.0, 36.0])
    {
        let windows = (0..1000)
            .map(|step| start + 0.005 * f64::from(step))
            .take_while(|&time| peak(bends.part(time + 0.02, time + 0.03)) > 0.0);
        let highest = windows
            .filter(|&time| {
                bends
                    .part(time, time + 0.01)
                    .windows(2)
                    .filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0)
                    .count()
                    > 1
            })
            .map(|time| bends.hz(time, time + 0.01))
            .fold(0.0, f64::max);
        assert_near(cents(highest, key_hz(60)) / 100.0, range, 0.15 + 0.02 * range, "bend range");
    }
    Folder::new().refuses(
        &format!("render {} -o out.wav", outside("midi/test-not-a-midi-file.mid").display()),
        &["not a MIDI file"],
    );
}
