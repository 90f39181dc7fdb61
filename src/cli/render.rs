//! `sequency render` and `sequency demo`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, ensure};
use clap::{Args, value_parser};

use super::patch::PatchArgs;
use super::tape::{Format, Job};
use crate::Sound;
use crate::dsp::convert::convert;
use crate::formats::audio::{self, Encoded};
use crate::formats::file;
use crate::formats::midi::{self, Song};
use crate::formats::progress::Progress;
use crate::patch::Master;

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
    /// Give each MIDI channel an instrument of its own, and mix them
    #[arg(long)]
    parts: bool,
    #[command(flatten)]
    patch: PatchArgs,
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
    let job = Job {
        rate: args.rate,
        block: args.block as usize,
        format,
        tail: args.tail,
        input,
        has_parts: args.parts,
    };
    job.record(&song, &sound, &args.output)
}

/// Writes our demo piece, as sound or as its MIDI file.
pub fn demo(output: &Path) -> Result<()> {
    const DEMO: &[u8] = include_bytes!("../../assets/demo.mid");
    if file::extension(output) == "mid" {
        return file::write(output, DEMO);
    }
    let mut sound = Sound::default();
    sound.patch.set(Master::ProgramChange, 1.0);
    let job = Job {
        rate: 48_000,
        block: 256,
        format: Format::S24,
        tail: None,
        input: Vec::new(),
        has_parts: true,
    };
    job.record(&Song::parse(DEMO)?, &sound, output)
}
