//! Audio files as real writers leave them, and the roots and loops that they carry.

use crate::support::*;

const FILE_RATE: u32 = 22_050;
/// Twenty cycles of 110.25 Hz, with the end included.
const LOOP: [u32; 2] = [2000, 5999];

fn wav(hz: f64) -> Wav {
    let samples: Vec<_> =
        tone(hz, FILE_RATE.into(), 0.5).iter().map(|sample| sample / 2.0).collect();
    Wav { bits: 16, float: false, ..Wav::new(samples, FILE_RATE) }
}

/// The tone as SoX writes it with these options.
fn converted(wav: &Wav, options: &str, name: &str) -> Vec<u8> {
    let folder = Folder::new();
    folder.write("in.wav", wav.bytes());
    let mut sox = std::process::Command::new("sox");
    sox.args(["-D", "in.wav"]).args(options.split(' ').filter(|word| !word.is_empty())).arg(name);
    assert!(sox.current_dir(folder.path("")).status().expect("sox is installed").success());
    folder.read(name)
}

fn patched(mut file: Vec<u8>, at: usize, bytes: &[u8]) -> Vec<u8> {
    file[at..at + bytes.len()].copy_from_slice(bytes);
    file
}

fn piped_aiff(wav: &Wav) -> Vec<u8> {
    let mut file = converted(wav, "", "a.aiff");
    for (id, offset) in [(b"FORM", 4), (b"COMM", 10), (b"SSND", 4)] {
        let start = file.windows(4).position(|bytes| bytes == id).unwrap();
        file = patched(file, start + offset, &[0x7f, 0, 0, 8]);
    }
    file
}

fn riff(chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE".to_vec(), chunks.concat()].concat())
}

fn format(codec: u32, align: u32, bits: u32) -> Vec<u8> {
    chunk(b"fmt ", &words(&[codec | 1 << 16, FILE_RATE, FILE_RATE * align, align | bits << 16]))
}

fn big_chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_be_bytes()[..], body].concat()
}

/// One key, held for two seconds, with the file as the only sample and as a zone.
fn both_ways(file: &[u8], key: u8) -> [Take; 2] {
    let folder = Folder::new();
    folder.write("file", file);
    ["--set a_engine=sample --load a=file", "--zone a=file"].map(|options| {
        folder.run(&format!("preset save p.sequency --force {options}"));
        folder.render(song(&[(0.0, on(key)), (2.0, off(key))]), "--preset p.sequency")
    })
}

fn level(take: &Take, from: f64, to: f64) -> f64 {
    db(rms(take.part(from, to)) * 8f64.sqrt() / FULL)
}

#[test]
fn each_quirk_of_a_writer_plays() {
    let (tone, plain) = (wav(110.0), wav(110.0).bytes());
    let in_words = |shift: u32, mask: u32| {
        let word = |sample: &f32| (((sample * 8_388_608.0) as i32 as u32) << shift) & mask;
        riff(&[
            format(1, 4, 24),
            chunk(b"data", &words(&tone.samples.iter().map(word).collect::<Vec<_>>())),
        ])
    };
    let sizes = words(&[0, 0, plain.len() as u32 - 44, 0, 0, 0, 0]);
    let rf64 = [
        b"RF64\xff\xff\xff\xffWAVE",
        &chunk(b"ds64", &sizes)[..],
        &patched(plain.clone(), 40, &[255; 4])[12..],
        &chunk(b"LIST", &[99; 4000]),
    ];
    let [flac, aiff, ogg] = ["a.flac", "a.aiff", "a.ogg"].map(|name| converted(&tone, "", name));
    let cases = [
        ("RF64", rf64.concat()),
        ("a pipe", patched(plain.clone(), 40, &[255; 4])),
        ("SoX into a pipe", patched(plain.clone(), 40, &0x7fff_f000u32.to_le_bytes())),
        ("a size of 0", patched(plain.clone(), 40, &[0; 4])),
        ("24 bits, high", in_words(8, !0)),
        ("24 bits, low", in_words(0, !0)),
        ("24 bits, low and unsigned", in_words(0, 0xff_ffff)),
        (
            "24 bits with a wrong alignment",
            patched(Wav { bits: 24, ..tone.clone() }.bytes(), 32, &[4]),
        ),
        ("µ-law", converted(&tone, "-e mu-law", "a.wav")),
        ("A-law", converted(&tone, "-e a-law", "a.wav")),
        ("IMA ADPCM", converted(&tone, "-e ima-adpcm", "a.wav")),
        ("Microsoft ADPCM", converted(&tone, "-e ms-adpcm -c 2", "a.wav")),
        ("Ogg in WAV", riff(&[format(0x674f, 1, 16), chunk(b"data", &ogg)])),
        ("ID3v1 after FLAC", [&flac[..], b"TAG", &[b' '; 125]].concat()),
        ("ID3v2 before FLAC", [b"ID3\x04\0\0\0\0\0\x10", &[0; 16][..], &flac].concat()),
        ("no smallest block", patched(flac, 8, &[0; 2])),
        ("AIFF into a pipe", piped_aiff(&tone)),
        ("a long FORM", patched(aiff.clone(), 4, &(aiff.len() as u32).to_be_bytes())),
    ];
    for (quirk, file) in cases {
        let take = hold(&loaded(sound("a_engine=sample"), "a", file), 60, 1.0);
        assert_near(
            cents(take.spectrum(0.05, 0.45).strongest(50.0, 5000.0), 110.0),
            0.0,
            0.5,
            quirk,
        );
        assert_near(level(&take, 0.1, 0.4), 0.0, 0.2, quirk);
        assert_below(take.spectrum(0.05, 0.45).band(200.0, 20_000.0), -36.0, quirk);
        assert!(level(&take, 0.48, 0.5) > -2.0 && peak(take.part(0.53, 1.0)) == 0.0, "{quirk}");
    }
}

#[test]
fn every_code_of_both_laws_is_what_sox_makes_of_it() {
    for codec in [6, 7] {
        let folder = Folder::new();
        let file = riff(&[format(codec, 1, 8), chunk(b"data", &Vec::from_iter(0..=255))]);
        folder.write("law.wav", &file);
        let mut sox = std::process::Command::new("sox");
        sox.args("-D law.wav -e signed -b 16 pcm.wav".split(' ')).current_dir(folder.path(""));
        assert!(sox.status().unwrap().success());
        let [own, expected] = [file, folder.read("pcm.wav")]
            .map(|file| hold(&loaded(sound("a_engine=sample"), "a", file), 60, 0.02));
        assert_below(difference_db(&expected.left, &own.left), -120.0, codec);
    }
}

fn aiff_tags(root: u8, cents: i8, mode: u8) -> [Vec<u8>; 2] {
    let marker = |id: u8, place: u32| [&[0, id][..], &place.to_be_bytes(), b"\x02ab\0"].concat();
    let markers = [vec![0, 2], marker(9, LOOP[1] + 1), marker(4, LOOP[0])].concat();
    let instrument =
        [root, cents as u8, 0, 127, 1, 127, 0, 0, 0, mode, 0, 4, 0, 9, 0, 0, 0, 0, 0, 0];
    [big_chunk(b"MARK", &markers), big_chunk(b"INST", &instrument)]
}

/// A FLAC file with these chunks kept in application blocks.
fn flac_with(tone: &Wav, owner: &[u8; 4], chunks: &[Vec<u8>]) -> Vec<u8> {
    let flac = converted(tone, "", "a.flac");
    let block = |chunk: &Vec<u8>| {
        [&(2 << 24 | (chunk.len() as u32 + 4)).to_be_bytes()[..], owner, chunk].concat()
    };
    [&flac[..42], &chunks.iter().flat_map(block).collect::<Vec<_>>(), &flac[42..]].concat()
}

#[test]
fn root_tuning_and_loop_come_from_every_place_for_a_sample_and_for_a_zone() {
    // 110.25 Hz is 3.93 cents above key 45. Each file calls it 20 cents flat of key 47.
    let (tone, expected) = (wav(110.25), 110.25 * (20.0f64 / 1200.0).exp2());
    let sampler = patched(smpl(46, LOOP), 24, &((0.8 * 4_294_967_296.0) as u32).to_le_bytes());
    let instrument = chunk(b"inst", &[47, 20, 0, 0, 127, 1, 127]);
    let aiff = [converted(&tone, "", "a.aiff"), aiff_tags(47, 20, 1).concat()].concat();
    let cases = [
        ("smpl", tone.clone().tagged(sampler.clone()).bytes()),
        ("inst", Wav { after: [instrument, smpl(47, LOOP)].concat(), ..tone.clone() }.bytes()),
        ("AIFF", patched(aiff.clone(), 4, &(aiff.len() as u32 - 8).to_be_bytes())),
        ("a WAV's chunk in FLAC", flac_with(&tone, b"riff", &[sampler])),
        ("an AIFF's chunks in FLAC", flac_with(&tone, b"aiff", &aiff_tags(47, 20, 1))),
    ];
    for (place, file) in cases {
        for take in both_ways(&file, 47) {
            assert_near(cents(take.hz(0.6, 1.9), expected), 0.0, 0.05, place);
            assert_near(level(&take, 0.9, 1.9), 0.0, 0.05, place);
        }
    }
}

#[test]
fn loops_come_from_vorbis_comments_in_each_spelling() {
    let spellings = [
        "LOOPSTART=2000 LOOPLENGTH=4000",
        "LOOPSTART=2000 LOOPEND=6000",
        "loop_start=2000 loop_end=6000",
    ];
    for (comments, name) in
        spellings.into_iter().flat_map(|comments| [(comments, "a.flac"), (comments, "a.ogg")])
    {
        let options: String =
            comments.split(' ').map(|comment| format!("--add-comment {comment} ")).collect();
        let [alone, zone] = both_ways(&converted(&wav(110.25), &options, name), 45);
        // A lone sample has its root at middle C, and a zone at the key nearest to its pitch.
        for (take, hz) in [(alone, 110.25 * key_hz(45) / key_hz(60)), (zone, 110.25)] {
            assert_near(
                cents(take.spectrum(0.9, 2.0).strongest(20.0, 200.0), hz),
                0.0,
                0.1,
                comments,
            );
            assert_near(level(&take, 1.3, 2.0), 0.0, 0.3, (comments, name));
        }
    }
}

#[test]
fn an_inst_chunk_gives_a_zone_its_gain_and_its_keys() {
    let file = wav(110.0).tagged(chunk(b"inst", &[45, 0, -6i8 as u8, 40, 50, 1, 127])).bytes();
    both_ways(&file, 45)
        .iter()
        .for_each(|take| assert_near(level(take, 0.1, 0.4), -6.0, 0.05, "gain"));
    assert_eq!(both_ways(&file, 51).map(|take| peak(&take.left) > 0.0), [true, false]);
}

#[test]
fn loops_run_in_the_direction_that_their_file_says() {
    let ramp: Vec<_> = (0..48_000).map(|n| n as f32 / 48_000.0).collect();
    for (kind, expected) in [(0, [45, 25, 45, 25]), (1, [45, 45, 25, 45]), (2, [45, 45, 25, 45])] {
        let tag = patched(smpl(60, [9600, 23_999]), 48, &[kind]);
        for take in both_ways(&Wav::new(ramp.clone(), 48_000).tagged(tag).bytes(), 60) {
            let place =
                |time: f64| (100.0 * f64::from(take.part(time, 2.0)[0]) / FULL).round() as i32;
            assert_eq!([0.45, 0.55, 0.75, 1.15].map(place), expected, "{kind}");
            assert_eq!(place(0.85), [25, 25, 45][usize::from(kind)], "{kind}");
        }
    }
}

#[test]
fn a_zone_that_joins_a_looped_sample_does_not_get_its_loop() {
    let folder = Folder::new();
    folder.write("looped.wav", wav(110.25).tagged(smpl(45, LOOP)).bytes());
    folder.write("plain.wav", wav(880.0).bytes());
    let sounds_on = |key| {
        let options = "--set a_engine=sample --load a=looped.wav --zone a=plain.wav";
        peak(folder.render(song(&[(0.0, on(key)), (1.0, off(key))]), options).part(0.8, 1.0)) > 0.0
    };
    assert_eq!([45, 81].map(sounds_on), [true, false]);
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let folder = Folder::new();
    let cases: [(&[u8], &str); 8] = [
        (b"\0\0\0\x20ftypM4A ", "M4A"),
        (b"OggS\0\x02\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\x01\x13OpusHead", "Opus"),
        (b"RIFF\0\0\0\0sfbkLIST", "SoundFont"),
        (br#"{"author":"","full_normalize":true,"groups":[]}"#, "Vital"),
        (b"\xff\xf1\x50\x80", "AAC"),
        (b"caff\0\x01", "CAF"),
        (b"wvpk", "WavPack"),
        (&riff(&[format(0x31, 65, 0), chunk(b"data", &[0; 65])]), "GSM"),
    ];
    for (file, name) in cases {
        folder.write("file.wav", file);
        for engine in ["sample", "table"] {
            folder.refuses(
                &format!("preset save p --set a_engine={engine} --load a=file.wav"),
                &["file.wav", name],
            );
        }
    }
}

#[test]
#[ignore = "reads outside files"]
fn the_shared_inputs_give_their_right_answers() {
    let mut count = 0;
    for path in std::fs::read_dir(outside("inputs")).unwrap().map(|entry| entry.unwrap().path()) {
        let (name, file) =
            (path.file_name().unwrap().to_str().unwrap(), std::fs::read(&path).unwrap());
        let pitch = |take: &Take| cents(take.spectrum(0.05, 0.45).strongest(50.0, 5000.0), 110.0);
        match name.split(['-', '.']).next().unwrap() {
            "plays" => assert_near(pitch(&both_ways(&file, 60)[0]), 0.0, 1.0, name),
            "root" => both_ways(&file, 45)
                .iter()
                .for_each(|take| assert_near(pitch(take), 0.0, 1.0, name)),
            "song" => {
                let take = Folder::new().render(&file, "--set a_position=60");
                assert_eq!(
                    [0.0, 0.55].map(|time| take.keys(time, time + 0.4, [45, 52])),
                    [[45], [52]]
                );
            }
            "table" => {
                let (frames, size) = name[6..name.len() - 4].split_once('x').unwrap();
                let said = Folder::new().run(&format!("table info {}", path.display()));
                assert!(
                    said.starts_with(&format!("frames: {frames}\nframe size: {size}\n")),
                    "{name}"
                );
            }
            "backward" => {
                for take in both_ways(&file, 60) {
                    let falls =
                        take.part(1.0, 2.0).windows(2).filter(|pair| pair[1] < pair[0]).count();
                    assert!(falls > 40_000, "{falls}");
                }
            }
            _ => {}
        }
        if name.contains("loop.") && name.starts_with("root") || name.starts_with("loop-tags") {
            for take in both_ways(&file, 60) {
                assert_near(level(&take, 1.5, 2.0), level(&take, 0.02, 0.12), 0.5, name);
            }
        }
        count += 1;
    }
    assert!(count > 20);
}
