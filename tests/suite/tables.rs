//! Users' wavetable files.

use std::f64::consts::TAU;

use crate::allocator::peak_memory;
use crate::support::*;

/// Frames that fade from the first harmonic to the third.
fn frames(count: usize, size: usize) -> Vec<f32> {
    let sample = |n: usize| {
        let mix = (n / size) as f64 / (count - 1).max(1) as f64;
        let angle = TAU * n as f64 / size as f64;
        (0.5 * ((1.0 - mix) * angle.sin() + mix * (3.0 * angle).sin())) as f32
    };
    (0..count * size).map(sample).collect()
}

fn wt(size: u32, count: u16, flags: u16, data: &[u8]) -> Vec<u8> {
    [b"vawt", &size.to_le_bytes()[..], &count.to_le_bytes(), &flags.to_le_bytes(), data].concat()
}

/// The number of frames and their size, as `table info` finds them.
fn info(bytes: &[u8], options: &str) -> (usize, usize) {
    let folder = Folder::new();
    folder.write("TABLE.WAV", bytes);
    let text = folder.run(&format!("table info TABLE.WAV {options}"));
    let field = |name: &str| {
        text.lines().find_map(|line| line.strip_prefix(name)).unwrap().parse().unwrap()
    };
    assert!(text.contains("found by: "));
    (field("frames: "), field("frame size: "))
}

/// Checks that a file holds `frames(count, size)` to within `noise` dB.
fn check(kind: &str, bytes: &[u8], count: usize, size: usize, noise: f64) {
    assert_eq!(info(bytes, ""), (count, size), "{kind}");
    for (position, hz) in [(0, 220.0), (100, if count > 1 { 660.0 } else { 220.0 })] {
        let spectrum =
            hold(&with(loaded(sound(""), "a", bytes), &format!("a_position={position}")), 57, 0.5)
                .spectrum(0.05, 0.5);
        assert_near(spectrum.level(hz), 0.0, 0.1, kind);
        assert_below(
            spectrum.band(20.0, hz - 30.0).max(spectrum.band(hz + 30.0, 20_000.0)),
            noise,
            kind,
        );
    }
}

#[test]
fn each_kind_of_table_is_read() {
    let wav = |count, size| Wav::new(frames(count, size), 44_100);
    let floats: Vec<u8> = frames(4, 512).iter().flat_map(|sample| sample.to_le_bytes()).collect();
    let shorts = |scale: f32| {
        frames(4, 512)
            .iter()
            .flat_map(|sample| ((sample * scale) as i16).to_le_bytes())
            .collect::<Vec<_>>()
    };
    let cues = chunk(
        b"cue ",
        &words(
            &[&[3][..], &[0, 0, 0, 0, 0, 0], &[1, 0, 0, 0, 0, 300], &[2, 0, 0, 0, 0, 600]].concat(),
        ),
    );
    let cases = [
        ("Serum", Wav::table(frames(5, 2048), 2048).bytes(), 5, 2048),
        (
            "Vital",
            Wav { rate: 88_200, bits: 16, float: false, ..Wav::table(frames(3, 2048), 2048) }
                .bytes(),
            3,
            2048,
        ),
        ("the largest", Wav::table(frames(512, 8192), 8192).bytes(), 512, 8192),
        ("Surge", wav(6, 128).tagged(chunk(b"srge", &words(&[1, 128]))).bytes(), 6, 128),
        (
            "Surge one-shot",
            wav(2, 1024).tagged(chunk(b"srgo", &words(&[1, 1024]))).bytes(),
            2,
            1024,
        ),
        ("float .wt", wt(512, 4, 0, &floats), 4, 512),
        ("16-bit .wt", wt(512, 4, 4 | 1 | 2, &shorts(16_384.0)), 4, 512),
        (
            "full-range .wt with text",
            wt(512, 4, 4 | 8 | 16, &[&shorts(32_767.0)[..], b"<wtmeta/>\0"].concat()),
            4,
            512,
        ),
        ("u-he", wav(2, 2048).tagged(chunk(b"uhWT", &[0; 16])).bytes(), 2, 2048),
        ("cues", wav(3, 300).tagged(cues).bytes(), 3, 300),
        ("a loop", wav(4, 400).tagged(smpl(60, [0, 399])).bytes(), 4, 400),
        ("WaveEdit", Wav { bits: 16, float: false, ..wav(64, 256) }.bytes(), 64, 256),
        ("as long as WaveEdit's", wav(8, 2048).bytes(), 8, 2048),
        ("untagged", wav(40, 2048).bytes(), 40, 2048),
        ("untagged and small", wav(100, 512).bytes(), 100, 512),
        ("untagged and large", wav(16, 4096).bytes(), 16, 4096),
    ];
    for (kind, bytes, count, size) in cases {
        check(kind, &bytes, count, size, -70.0);
    }
    for size in [256, 600, 337, 2048, 4096, 5000] {
        check("a single cycle", &wav(1, size).bytes(), 1, size, -100.0);
    }
}

#[test]
fn each_header_quirk_reads_like_a_clean_file() {
    let clean = Wav::table(frames(4, 256), 256);
    let patched = |at: usize, bytes: &[u8]| {
        let mut file = clean.bytes();
        file[at..at + bytes.len()].copy_from_slice(bytes);
        file
    };
    let format = 12 + clean.before.len() + 8;
    let junk = [
        chunk(b"JUNK", &[0; 27]),
        chunk(b"LIST", b"INFOx"),
        chunk(b"bext", &[7; 603]),
        clean.before.clone(),
    ]
    .concat();
    let mut cases = vec![
        ("byte rate 0", patched(format + 8, &[0; 4])),
        ("wrong block-align", patched(format + 12, &[1, 0])),
        ("no sample rate", patched(format + 4, &[0; 4])),
        ("RIFF size too large", patched(4, &(clean.bytes().len() as u32 + 4).to_le_bytes())),
        ("odd chunks first", clean.clone().tagged(junk).bytes()),
        (
            "tag after data",
            Wav { before: Vec::new(), after: clean.before.clone(), ..clean.clone() }.bytes(),
        ),
        (
            "stereo",
            Wav::stereo(&clean.samples, &clean.samples, 48_000)
                .tagged(clean.before.clone())
                .bytes(),
        ),
    ];
    for (bits, float, extensible) in [
        (16, false, false),
        (24, false, false),
        (32, false, false),
        (64, true, false),
        (24, false, true),
        (32, true, true),
    ] {
        cases.push(("a sample format", Wav { bits, float, extensible, ..clean.clone() }.bytes()));
    }
    cases.into_iter().for_each(|(kind, bytes)| check(kind, &bytes, 4, 256, -80.0));
    check("8 bits", &Wav { bits: 8, float: false, ..clean }.bytes(), 4, 256, -35.0);
}

#[test]
fn the_frame_size_can_be_chosen() {
    assert_eq!(info(&Wav::table(frames(4, 256), 256).bytes(), "--frame-size 512"), (2, 512));
    let folder = Folder::new();
    folder.write("t.wav", Wav::table(frames(2, 256)[..256].repeat(4), 256).bytes());
    folder.run("preset save p.sequency --load a=t.wav");
    for options in ["--load a=t.wav", "--preset p.sequency"] {
        assert_near(
            folder
                .render(
                    song(&[(0.0, on(57)), (0.3, off(57))]),
                    &format!("{options} --frame-size 512"),
                )
                .hz(0.05, 0.3),
            440.0,
            0.01,
            options,
        );
    }
}

#[test]
fn a_recording_is_cut_into_cycles_that_line_up() {
    // The pitch wavers, the second harmonic grows, and there is a loop that is no frame size.
    let recording = (0..66_150).map(|n| {
        let time = f64::from(n) / 44_100.0;
        let angle = TAU * 196.3 * time + 0.4 * (TAU * 5.0 * time).sin();
        (0.4 * (angle.sin() + time / 1.5 * (2.0 * angle + 1.0).sin())) as f32
    });
    let bytes =
        Wav::new(recording.collect::<Vec<_>>(), 44_100).tagged(smpl(55, [30_000, 34_492])).bytes();
    assert_eq!(info(&bytes, ""), (256, 2048));
    for position in [10.1, 50.0, 90.3] {
        let spectrum = steady(
            &with(loaded(sound(""), "a", &bytes), &format!("a_position={position}")),
            RATE,
            57,
        );
        // Frames out of phase would cancel where they are crossfaded.
        assert_near(spectrum.level(220.0), -5.3, 0.6, position);
        assert_near(
            spectrum.level(440.0) - spectrum.level(220.0),
            db(position / 100.0),
            0.6,
            position,
        );
        assert_below(spectrum.band(600.0, 20_000.0), -40.0, position);
    }
}

#[test]
fn a_cycle_is_analysed_into_the_harmonics_drawing() {
    let folder = Folder::new();
    folder.write("t.wav", Wav::table(frames(5, 256), 256).bytes());
    folder.run("preset save p.json --load a=t.wav --set a_position=25 --analyse a");
    let preset: serde_json::Value = serde_json::from_slice(&folder.read("p.json")).unwrap();
    assert_eq!(preset["params"]["a_table"], "harmonics");
    assert_eq!(preset["a"]["drawn"]["harmonics"].as_array().unwrap()[..4], [1.0, 0.0, 0.3333, 0.0]);
}

#[test]
fn export_then_import_returns_the_same_table() {
    let (folder, note) = (Folder::new(), song(&[(0.0, on(40)), (0.2, off(40))]));
    folder.write("odd.wav", Wav::table(frames(3, 600), 600).bytes());
    for (source, name) in [
        "--set a_table=classic",
        "--set a_table=vowels",
        "--set a_table=sliders",
        "--load a=odd.wav",
    ]
    .into_iter()
    .flat_map(|source| [(source, "t.wav"), (source, "t.WT")])
    {
        folder.run(&format!("table export -o {name} {source}"));
        folder.run(&format!("table export -o again-{name} --load a={name}"));
        assert_eq!(folder.read(name), folder.read(&format!("again-{name}")));
        for position in ["--set a_position=0", "--set a_position=45"] {
            let before = folder.render(&note, &format!("{source} {position}"));
            let after = folder.render(&note, &format!("--load a={name} {position}"));
            assert_below(difference_db(&before.left, &after.left), -60.0, (source, name));
        }
    }
    assert!(folder.read("t.wav").windows(16).any(|tag| tag == b"<!>600  00000000"));
}

#[test]
fn imported_tables_are_as_pure_as_built_in_ones() {
    let naive_saw: Vec<f32> = (0..2048).map(|n| n as f32 / 1024.0 - 1.0).collect();
    for samples in [naive_saw, Dice::new(5).noise(2048), Dice::new(6).noise(64)] {
        let sound = loaded(sound(""), "a", Wav::new(samples, 44_100).bytes());
        for (rate, key) in [44_100.0, 48_000.0]
            .into_iter()
            .flat_map(|rate| (24..=108).step_by(5).map(move |key| (rate, key)))
        {
            assert_below(steady(&sound, rate, key).spur(key_hz(key)), -110.0, (rate, key));
        }
    }
}

#[test]
fn a_large_table_fits_its_memory_and_is_shared() {
    let folder = Folder::new();
    let path = folder.write("noise.wav", Wav::table(Dice::new(9).noise(256 * 2048), 2048).bytes());
    let (mut first, mut second) = (sound(""), sound(""));
    assert!((30 << 20..64 << 20).contains(&peak_memory(|| first.load("a", &path).unwrap())));
    assert!(peak_memory(|| second.load("b", &path).unwrap()) < 10 << 20);
}

#[test]
fn a_table_swaps_in_under_held_notes_without_a_click() {
    let mut host = clap::Host::new(&clap::built(), RATE);
    host.load_sound(&sine(""));
    let before = host.play(&[(0.0, on(45))], 0.1013, 100);
    host.load_sound(&loaded(sound(""), "a", Wav::table(frames(2, 256), 256).bytes()));
    let after = host.play(&[], 0.5, 100);
    assert_near(after.hz(0.1, 0.5), 330.0, 0.01, "the new table");
    assert_below(roughness(&[&before.left[500..], &after.left].concat()), 0.005 * FULL, "the swap");
}

#[test]
fn a_bad_table_is_refused_at_once_and_the_old_one_stays() {
    let good = Wav::table(frames(4, 256), 256).bytes();
    let with_sample =
        |sample: f32| Wav::table([frames(1, 256), vec![sample; 256]].concat(), 256).bytes();
    let data_size = good.len() - 4096 - 4;
    let cases = [
        (Vec::new(), "empty"),
        (b"plain text".to_vec(), "not a WAV"),
        (good[..good.len() - 500].to_vec(), "cut short"),
        (
            [&good[..data_size], &0xf000_0000u32.to_le_bytes(), &good[data_size + 4..]].concat(),
            "claims 4026531840 bytes",
        ),
        (wt(1 << 30, 512, 0, &[0; 64]), "limits"),
        (wt(4096, 512, 0, &[0; 64]), "cut short"),
        (with_sample(f32::NAN), "NaN"),
        (with_sample(f32::INFINITY), "infinity"),
        (Wav::table(vec![0.0; 512], 256).bytes(), "silent"),
        (Wav::table(frames(513, 16), 16).bytes(), "limit is 512"),
        (Wav::table(frames(1, 16_384), 16_384).bytes(), "8192"),
        (Wav::new(Dice::new(1).noise(30_001), 44_100).bytes(), "no steady pitch"),
    ];
    let (folder, mut kept) = (Folder::new(), loaded(sound(""), "a", &good));
    for (bytes, cause) in cases {
        let path = folder.write("bad.wav", bytes);
        folder.refuses("table info bad.wav", &["bad.wav", cause]);
        assert!(peak_memory(|| assert!(kept.load("a", &path).is_err())) < 1 << 20, "{cause}");
    }
    assert_eq!(hold(&kept, 60, 0.1), hold(&loaded(sound(""), "a", good), 60, 0.1));
    std::fs::File::create(folder.path("huge.wav")).unwrap().set_len(3 << 30).unwrap();
    folder.refuses("table info huge.wav", &["3072 MB", "limit"]);
}

#[test]
#[ignore = "reads outside files"]
fn the_public_banks_are_split_as_their_authors_meant() {
    for (name, count) in [("ROM A.wav", 64), ("Sines.wav", 64), ("single-sine-256.wav", 1)] {
        let bytes = std::fs::read(outside("wavetables").join(name)).unwrap();
        assert_eq!(info(&bytes, ""), (count, 256), "{name}");
        assert_below(
            steady(&with(loaded(sound(""), "a", bytes), "a_position=30"), RATE, 40)
                .spur(key_hz(40)),
            -110.0,
            name,
        );
    }
}
