//! Plays a song into a WAV file.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use clap::ValueEnum;
use hound::{SampleFormat, WavSpec, WavWriter};

use super::progress::Bar;
use crate::dsp::BLOCK;
use crate::dsp::math::gain_to_db;
use crate::formats::file;
use crate::formats::midi::{Message, Song};
use crate::performance::Transport;
use crate::{Sound, Synth};

/// How much is rendered of a reverb that never ends.
const FROZEN_SECONDS: f64 = 10.0;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    F32,
    S24,
    S16,
}

impl Format {
    fn bits(self) -> u16 {
        [32, 24, 16][self as usize]
    }

    /// A WAV file counts its bytes in 32 bits.
    pub fn max_frames(self) -> u64 {
        (u64::from(u32::MAX) - 100) / u64::from(self.bits() / 4)
    }
}

struct Part {
    /// `None` for all of them.
    channel: Option<u8>,
    synth: Synth,
}

struct Tape<'a> {
    parts: Vec<Part>,
    writer: WavWriter<BufWriter<&'a mut File>>,
    format: Format,
    input: &'a [f32],
    /// Both channels of the mix, and of one part.
    buffers: [Vec<f32>; 4],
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
            let [left, right, own @ ..] =
                &mut self.buffers.each_mut().map(|buffer| &mut buffer[..len]);
            let input = self.input.get(self.written as usize..).unwrap_or_default();
            self.parts[0].synth.engine.process([left, right], input);
            for part in &mut self.parts[1..] {
                part.synth.engine.process(own.each_mut().map(|buffer| &mut **buffer), input);
                let mix = left.iter_mut().chain(right.iter_mut());
                mix.zip(own.iter().flat_map(|it| it.iter())).for_each(|(sum, own)| *sum += own);
            }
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

    fn synths(&mut self) -> impl Iterator<Item = &mut Synth> {
        self.parts.iter_mut().map(|part| &mut part.synth)
    }

    fn midi(&mut self, message: [u8; 3]) {
        let hears = |part: &&mut Part| part.channel.is_none_or(|own| own == message[0] & 15);
        self.parts.iter_mut().filter(hears).for_each(|part| part.synth.midi(message));
    }

    fn play(&mut self, song: &Song, rate: f64, tail: Option<f64>) -> Result<()> {
        let (mut tempo, mut beats, mut since) = (Transport::default().tempo, 0.0, 0.0);
        for &(seconds, ref message) in &song.0 {
            self.record_until((seconds * rate).round() as u64)?;
            match *message {
                Message::Channel(bytes) => self.midi(bytes),
                Message::SysEx(ref bytes) => self.synths().for_each(|synth| synth.sysex(bytes)),
                Message::Tempo(new) => {
                    (tempo, beats, since) =
                        (new, beats + (seconds - since) * tempo / 60.0, seconds);
                    let song = Transport { tempo, position: Some((beats, seconds)), cycle: None };
                    self.synths().for_each(|synth| synth.engine.set_transport(song));
                }
                Message::EndOfTrack => {}
            }
        }
        // Both pedals up and all notes off, for notes that the song never releases.
        for channel in 0..16 {
            [64, 66, 123]
                .into_iter()
                .for_each(|controller| self.midi([0xb0 | channel, controller, 0]));
        }
        if let Some(seconds) = tail {
            return self.record_until(self.written + (seconds * rate).round() as u64);
        }
        let mut frozen_for = 0.0;
        while !self.synths().all(|synth| synth.is_idle()) && frozen_for < FROZEN_SECONDS * rate {
            self.record_until((self.written + 1).next_multiple_of(BLOCK as u64))?;
            frozen_for +=
                if self.synths().any(|it| it.engine.is_frozen()) { BLOCK as f64 } else { 0.0 };
        }
        Ok(())
    }
}

pub struct Job {
    pub rate: u32,
    pub block: usize,
    pub format: Format,
    pub tail: Option<f64>,
    /// The side-chain.
    pub input: Vec<f32>,
    /// Whether each channel has an instrument of its own.
    pub has_parts: bool,
}

impl Job {
    pub fn record(&self, song: &Song, sound: &Sound, output: &Path) -> Result<()> {
        let misleading = ["aac", "aif", "aiff", "flac", "m4a", "mid", "mp3", "ogg", "opus"];
        ensure!(
            output != Path::new("-") && !misleading.contains(&file::extension(output).as_str()),
            "{}: only WAV files can be written; give a name that ends in .wav",
            file::shown(output)
        );
        let has_notes = |channel: &u8| {
            song.0.iter().any(
                |it| matches!(it.1, Message::Channel([status, ..]) if status == 0x90 | channel),
            )
        };
        let mut channels: Vec<_> =
            (0..16).filter(|it| self.has_parts && has_notes(it)).map(Some).collect();
        channels.resize(channels.len().max(1), None);
        let part = |channel| Ok(Part { channel, synth: Synth::new(sound, self.rate as f32)? });
        let parts = channels.into_iter().map(part).collect::<Result<_>>()?;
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
                parts,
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
