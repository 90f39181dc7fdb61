//! `sequency render`: a MIDI file through the engine into a WAV file.

use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use clap::{Args, ValueEnum, value_parser};
use hound::{SampleFormat, WavSpec, WavWriter};

use super::patch::PatchArgs;
use super::progress::Bar;
use crate::dsp::BLOCK;
use crate::dsp::convert::convert;
use crate::dsp::math::gain_to_db;
use crate::formats::audio::{self, Encoded};
use crate::formats::file;
use crate::formats::midi::{self, Message, Song};
use crate::formats::progress::Progress;
use crate::performance::Transport;
use crate::sound::library::Library;
use crate::{Sound, Synth};

/// How much is rendered of a reverb that never ends.
const FROZEN_SECONDS: f64 = 10.0;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    F32,
    S24,
    S16,
}

#[derive(Args)]
pub struct RenderArgs {
    /// The MIDI file to play
    #[arg(value_name = "SONG.mid")]
    song: PathBuf,
    /// The WAV file to write
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
    /// The sample rate in Hz
    #[arg(long, default_value_t = 48_000, value_parser = value_parser!(u32).range(1000..=768_000))]
    rate: u32,
    /// Samples processed at a time; the result does not depend on it
    #[arg(long, default_value_t = 256, value_parser = value_parser!(u32).range(1..=1 << 20))]
    block: u32,
    /// Stop this long after the song, instead of when the sound has died away
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    tail: Option<f64>,
    /// 32-bit float, or 24- or 16-bit integers
    #[arg(long, default_value = "f32")]
    format: Format,
    /// An audio file for the side-chain input
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    #[command(flatten)]
    patch: PatchArgs,
}

impl Format {
    fn bits(self) -> u16 {
        [32, 24, 16][self as usize]
    }

    /// A WAV file counts its bytes in 32 bits.
    fn max_frames(self) -> u64 {
        (u64::from(u32::MAX) - 100) / u64::from(self.bits() / 4)
    }
}

struct Tape<'a> {
    synth: Synth,
    writer: WavWriter<BufWriter<&'a mut File>>,
    format: Format,
    input: &'a [f32],
    buffers: [Vec<f32>; 2],
    written: u64,
    peak: f32,
    bar: Bar,
    song_frames: u64,
}

fn cause(error: hound::Error) -> anyhow::Error {
    match error {
        hound::Error::IoError(error) => file::cause(error),
        error => anyhow!(error),
    }
}

impl Tape<'_> {
    fn record_until(&mut self, frame: u64) -> Result<()> {
        ensure!(
            frame <= self.format.max_frames(),
            "the sound outlasts the 4 GB that a WAV file holds; set --tail"
        );
        let full_scale = (1u32 << (self.format.bits() - 1)) as f32;
        while self.written < frame {
            let len = self.buffers[0].len().min((frame - self.written) as usize);
            let [left, right] = self.buffers.each_mut().map(|buffer| &mut buffer[..len]);
            self.synth.engine.process(
                [left, right],
                self.input.get(self.written as usize..).unwrap_or_default(),
            );
            for sample in left.iter().zip(right.iter()).flat_map(|(&left, &right)| [left, right]) {
                self.peak = self.peak.max(sample.abs());
                let written = match self.format {
                    Format::F32 => self.writer.write_sample(sample),
                    _ => self.writer.write_sample(
                        (sample * full_scale).round().clamp(-full_scale, full_scale - 1.0) as i32,
                    ),
                };
                written.map_err(cause)?;
            }
            self.written += len as u64;
            if self.written % (1 << 16) < len as u64 {
                self.bar.show(self.written as f64 / self.song_frames as f64);
            }
        }
        Ok(())
    }

    fn play(&mut self, song: &Song, rate: f64, tail: Option<f64>) -> Result<()> {
        let (mut tempo, mut beats, mut since) = (Transport::default().tempo, 0.0, 0.0);
        for &(seconds, ref message) in &song.0 {
            self.record_until((seconds * rate).round() as u64)?;
            match *message {
                Message::Channel(bytes) => self.synth.midi(bytes),
                Message::SysEx(ref bytes) => self.synth.sysex(bytes),
                Message::Tempo(new) => {
                    (tempo, beats, since) =
                        (new, beats + (seconds - since) * tempo / 60.0, seconds);
                    self.synth.engine.set_transport(Transport {
                        tempo,
                        position: Some((beats, seconds)),
                        cycle: None,
                    });
                }
                Message::EndOfTrack => {}
            }
        }
        // Both pedals up and all notes off, for notes that the song never releases.
        for channel in 0..16 {
            [64, 66, 123]
                .into_iter()
                .for_each(|controller| self.synth.midi([0xb0 | channel, controller, 0]));
        }
        if let Some(seconds) = tail {
            return self.record_until(self.written + (seconds * rate).round() as u64);
        }
        let mut frozen_for = 0.0;
        while !self.synth.is_idle() && frozen_for < FROZEN_SECONDS * rate {
            self.record_until((self.written + 1).next_multiple_of(BLOCK as u64))?;
            frozen_for += if self.synth.engine.is_frozen() { BLOCK as f64 } else { 0.0 };
        }
        Ok(())
    }
}

pub fn render(args: &RenderArgs) -> Result<()> {
    let (rate, format) = (f64::from(args.rate), args.format);
    ensure!(args.tail.is_none_or(|seconds| seconds >= 0.0), "--tail must be zero or more seconds");
    let song = file::read(&args.song, midi::MAX_BYTES, |bytes| Song::parse(&bytes))?;
    let own_files = [Some(args.song.as_path()), args.input.as_deref()];
    file::spare_inputs(&args.output, own_files.into_iter().flatten().chain(args.patch.files()))?;
    let seconds = song.seconds() + args.tail.unwrap_or(0.0);
    let most = format.max_frames() as f64 / rate;
    ensure!(
        seconds <= most,
        "{}: the render would last {:.1} hours, and at this rate a WAV file holds {:.1}",
        file::shown(&args.song),
        seconds / 3600.0,
        most / 3600.0
    );
    let sound = args.patch.sound()?;
    if let Some(complaint) = sound.assets.complaint() {
        // A sound that was once whole must be so again. An instrument may never have been.
        let is_partial = sound.assets.missing_samples().iter().all(|file| file.digest.is_none())
            && sound.assets.sample_files().any(|file| file.decoded.is_some());
        ensure!(is_partial, "{complaint}; give the new place with --relink");
        eprintln!("warning: {complaint}; give the new place with --relink");
    }
    let input = args.input.as_ref().map(|path| {
        file::read(path, audio::MAX_BYTES, |bytes| {
            audio::decode(&Encoded(Arc::new(bytes)), &Progress::default())
        })
    });
    let input = input.transpose()?.map_or_else(Vec::new, |input| {
        let samples: Vec<f32> = input.audio.mono().collect();
        convert(&samples, input.audio.rate.round() as usize, rate as usize)
    });
    let job = Job { rate: args.rate, block: args.block as usize, format, tail: args.tail, input };
    job.record(&song, &sound, &args.output)
}

/// Writes our demo piece, as sound or as its MIDI file.
pub fn demo(output: &Path) -> Result<()> {
    const DEMO: &[u8] = include_bytes!("../../assets/demo.mid");
    if file::extension(output) == "mid" {
        return file::write(output, DEMO);
    }
    let preset = Library::factory()
        .find(|entry| entry.name == "Echo Pluck")
        .context("the demo's preset is missing")?;
    let job = Job { rate: 48_000, block: 256, format: Format::S24, tail: None, input: Vec::new() };
    job.record(&Song::parse(DEMO)?, &preset.open(&Progress::default())?, output)
}

struct Job {
    rate: u32,
    block: usize,
    format: Format,
    tail: Option<f64>,
    /// The side-chain.
    input: Vec<f32>,
}

impl Job {
    fn record(&self, song: &Song, sound: &Sound, output: &Path) -> Result<()> {
        let misleading = ["aac", "aif", "aiff", "flac", "m4a", "mid", "mp3", "ogg", "opus"];
        ensure!(
            output != Path::new("-") && !misleading.contains(&file::extension(output).as_str()),
            "{}: only WAV files can be written; give a name that ends in .wav",
            file::shown(output)
        );
        let synth = Synth::new(sound, self.rate as f32)?;
        let rate = f64::from(self.rate);
        let format = self.format;
        file::write_with(output, |file| {
            let sample_format =
                if format == Format::F32 { SampleFormat::Float } else { SampleFormat::Int };
            let spec = WavSpec {
                channels: 2,
                sample_rate: self.rate,
                bits_per_sample: format.bits(),
                sample_format,
            };
            let mut tape = Tape {
                synth,
                writer: WavWriter::new(BufWriter::with_capacity(1 << 16, file), spec)
                    .map_err(cause)?,
                format,
                input: &self.input,
                buffers: std::array::from_fn(|_| vec![0.0; self.block]),
                written: 0,
                peak: 0.0,
                bar: Bar::new("Rendering".into()),
                song_frames: ((song.seconds() + self.tail.unwrap_or(0.0)) * rate) as u64 + 1,
            };
            tape.play(song, rate, self.tail)?;
            drop(tape.bar);
            if tape.peak > 1.0 {
                let fate = if format == Format::F32 { "will clip when played" } else { "clips" };
                let excess = gain_to_db(tape.peak);
                eprintln!(
                    "warning: the output {fate}, by {excess:.1} dB; lower `gain` or set `limiter_on`"
                );
            }
            tape.writer.finalize().map_err(cause)
        })
    }
}
