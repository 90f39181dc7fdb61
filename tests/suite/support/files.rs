//! Writes the files that tests load, and runs the command line on them.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use sequency::Sound;

use super::{Script, Step, Take};

/// A temporary folder, which is also the command's working folder and home.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// `sequency` with these words. A `+` stands for a space inside a word.
    pub fn command(&self, words: &str) -> Command {
        let mut command = super::launch(env!("CARGO_BIN_EXE_sequency").as_ref());
        command
            .args(words.split_whitespace().map(|word| word.replace('+', " ")))
            .current_dir(self.0.path())
            .env("SEQUENCY_HOME", self.0.path());
        command
    }

    /// What a command that must succeed prints.
    #[track_caller]
    pub fn run(&self, words: &str) -> String {
        let Output { status, stdout, stderr } = self.command(words).output().unwrap();
        assert!(status.success(), "{words}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    /// Checks that a command fails with one line that holds all of `parts`.
    #[track_caller]
    pub fn refuses(&self, words: &str, parts: &[&str]) {
        let output = self.command(words).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            matches!(output.status.code(), Some(1 | 2)) && message.lines().count() == 1,
            "{words}: {message}"
        );
        assert!(
            parts.iter().all(|part| message.contains(part)),
            "{words}: {message} lacks one of {parts:?}"
        );
    }

    #[track_caller]
    pub fn render(&self, song: impl AsRef<[u8]>, options: &str) -> Take {
        self.write("song.mid", song);
        self.run(&format!("render song.mid -o out.wav {options}"));
        read_wav(&self.path("out.wav"))
    }
}

/// `sound` with a file of these bytes in a slot. The file is gone afterwards.
pub fn loaded(mut sound: Sound, slot: &str, bytes: impl AsRef<[u8]>) -> Sound {
    let folder = Folder::new();
    sound.load(slot, folder.write("file", bytes)).unwrap();
    sound
}

pub fn read_wav(path: &Path) -> Take {
    let mut reader = hound::WavReader::open(path).unwrap();
    let spec = reader.spec();
    let samples: Vec<f32> = match spec.sample_format {
        hound::SampleFormat::Float => reader.samples().map(Result::unwrap).collect(),
        hound::SampleFormat::Int => reader
            .samples::<i32>()
            .map(|sample| sample.unwrap() as f32 / (1 << (spec.bits_per_sample - 1)) as f32)
            .collect(),
    };
    let channel =
        |index: usize| samples.iter().copied().skip(index).step_by(spec.channels.into()).collect();
    Take {
        left: channel(0),
        right: channel(usize::from(spec.channels) - 1),
        rate: spec.sample_rate.into(),
    }
}

pub fn tone(hz: f64, rate: f64, seconds: f64) -> Vec<f32> {
    (0..(seconds * rate) as usize).map(|n| (TAU * hz * n as f64 / rate).sin() as f32).collect()
}

pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes()[..], body, &[0][..body.len() % 2]].concat()
}

pub fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// A `smpl` chunk with one loop, whose end is included.
pub fn smpl(root: u32, [start, end]: [u32; 2]) -> Vec<u8> {
    chunk(b"smpl", &words(&[0, 0, 0, root, 0, 0, 0, 1, 0, 0, 0, start, end, 0, 0]))
}

/// A WAV file, with every liberty that writers take.
#[derive(Clone)]
pub struct Wav {
    /// Interleaved.
    pub samples: Vec<f32>,
    pub rate: u32,
    pub channels: u16,
    pub bits: u16,
    pub float: bool,
    pub extensible: bool,
    pub before: Vec<u8>,
    pub after: Vec<u8>,
}

impl Wav {
    pub fn new(samples: impl Into<Vec<f32>>, rate: u32) -> Self {
        Self {
            samples: samples.into(),
            rate,
            channels: 1,
            bits: 32,
            float: true,
            extensible: false,
            before: Vec::new(),
            after: Vec::new(),
        }
    }

    pub fn stereo(left: &[f32], right: &[f32], rate: u32) -> Self {
        Self {
            channels: 2,
            ..Self::new(
                left.iter()
                    .zip(right)
                    .flat_map(|(&left, &right)| [left, right])
                    .collect::<Vec<_>>(),
                rate,
            )
        }
    }

    pub fn tagged(self, before: Vec<u8>) -> Self {
        Self { before, ..self }
    }

    /// With Serum's tag for frames of this size.
    pub fn table(samples: impl Into<Vec<f32>>, size: usize) -> Self {
        Self::new(samples, 44_100)
            .tagged(chunk(b"clm ", format!("<!>{size} 01000000 wavetable").as_bytes()))
    }

    pub fn bytes(&self) -> Vec<u8> {
        let (width, tag) = (self.bits / 8, if self.float { 3u16 } else { 1 });
        let sample = |&sample: &f32| match (self.float, width) {
            (true, 4) => sample.to_le_bytes().to_vec(),
            (true, _) => f64::from(sample).to_le_bytes().to_vec(),
            (false, 1) => vec![(sample * 128.0 + 128.5) as u8],
            (false, _) => (((f64::from(sample) * f64::from(1u32 << (self.bits - 1))).round()
                * f64::from(1u32 << (32 - self.bits))) as i32)
                .to_le_bytes()[4 - usize::from(width)..]
                .to_vec(),
        };
        let pair = |low: u16, high: u16| u32::from(low) | u32::from(high) << 16;
        let align = width * self.channels;
        let mut format = vec![
            pair(if self.extensible { 0xfffe } else { tag }, self.channels),
            self.rate,
            self.rate * u32::from(align),
            pair(align, self.bits),
        ];
        if self.extensible {
            format.extend([
                pair(22, self.bits),
                0,
                tag.into(),
                0x0010_0000,
                0xaa00_0080,
                0x719b_3800,
            ]);
        }
        let data: Vec<u8> = self.samples.iter().flat_map(sample).collect();
        chunk(
            b"RIFF",
            &[
                b"WAVE",
                &self.before[..],
                &chunk(b"fmt ", &words(&format)),
                &chunk(b"data", &data),
                &self.after,
            ]
            .concat(),
        )
    }
}

/// A MIDI file of these tracks, whose bytes are given without their end.
pub fn midi_file(format: u16, division: u16, tracks: &[&[u8]]) -> Vec<u8> {
    let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u32).to_be_bytes(), body].concat();
    let header = chunk(
        b"MThd",
        [format, tracks.len() as u16, division].map(u16::to_be_bytes).as_flattened(),
    );
    [header]
        .into_iter()
        .chain(tracks.iter().map(|track| chunk(b"MTrk", &[track, &b"\0\xff\x2f\0"[..]].concat())))
        .flatten()
        .collect()
}

/// The MIDI messages of a script as a file at 120 beats a minute, with a tick for each sample at 48 kHz.
pub fn song(script: &Script) -> Vec<u8> {
    let (mut track, mut last) = (Vec::new(), 0);
    for (time, step) in script {
        let bytes = match step {
            Step::Midi(message) => {
                message[..if matches!(message[0] >> 4, 0xc | 0xd) { 2 } else { 3 }].to_vec()
            }
            Step::SysEx(message) => {
                let len = message.len() - 1;
                [&[0xf0, (len >> 7) as u8 | 128, len as u8 & 127], &message[1..]].concat()
            }
            Step::Set(..) => continue,
        };
        let ticks = (time * 48_000.0).round() as u32;
        let delta = ticks - std::mem::replace(&mut last, ticks);
        track.extend([21, 14, 7].map(|shift| (delta >> shift) as u8 | 128));
        track.push(delta as u8 & 127);
        track.extend(bytes);
    }
    midi_file(0, 24_000, &[&track])
}
