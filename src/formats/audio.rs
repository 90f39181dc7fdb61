//! Recordings: WAV, AIFF, FLAC, MP3 and Ogg Vorbis, recognised by their content.

use std::io::Cursor;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use anyhow::{Context, Result, anyhow, bail, ensure};
use symphonia::core::errors::Error;
use symphonia::core::formats::TrackType;
use symphonia::core::io::MediaSourceStream;

use super::file::{self, MB};
use super::riff::Wav;
use crate::engine::content::Audio;

pub const MAX_BYTES: u64 = 2048 * MB;
pub const MAX_SECONDS: f32 = 40.0 * 60.0;
pub const RATES: std::ops::RangeInclusive<f32> = 1000.0..=768_000.0;
/// Bounds the memory: 40 minutes at 192 kHz.
const MAX_FRAMES: usize = 40 * 60 * 192_000;

/// How much of a long job is done, for another thread to show, and that thread's way to stop it.
#[derive(Default)]
pub struct Progress {
    part: AtomicU32,
    cancelled: AtomicBool,
}

impl Progress {
    /// Fails once the job is cancelled.
    pub fn set(&self, part: f32) -> Result<()> {
        self.part.store(part.to_bits(), Relaxed);
        ensure!(!self.cancelled.load(Relaxed), "it was cancelled");
        Ok(())
    }

    pub fn get(&self) -> f32 {
        f32::from_bits(self.part.load(Relaxed))
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }
}

/// A file's bytes, shared between the decoder and whoever embeds them.
#[derive(Clone)]
pub struct Encoded(pub Arc<Vec<u8>>);

impl AsRef<[u8]> for Encoded {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

pub struct Recording {
    pub audio: Audio,
    pub root: Option<u8>,
    /// The file's loop, with its end excluded, and whether it alternates.
    pub repeat: Option<([usize; 2], bool)>,
}

pub fn decode(bytes: &Encoded, progress: &Progress) -> Result<Recording> {
    match Wav::parse(&bytes.0)? {
        Some(wav) => {
            check_length(wav.len(), wav.rate)?;
            Ok(Recording {
                audio: checked(wav.channels()?, wav.rate)?,
                root: wav.root(),
                repeat: wav.first_loop(),
            })
        }
        None => Ok(Recording { audio: decode_other(bytes, progress)?, root: None, repeat: None }),
    }
}

fn check_length(frames: usize, rate: f32) -> Result<()> {
    ensure!(RATES.contains(&rate), "it claims a sample rate of {rate} Hz");
    let seconds = frames as f32 / rate;
    ensure!(
        seconds <= MAX_SECONDS + 1.0,
        "it lasts {:.0} minutes, and the limit is {}",
        (seconds / 60.0).ceil(),
        MAX_SECONDS / 60.0
    );
    ensure!(frames <= MAX_FRAMES, "it has {frames} samples, and the limit is {MAX_FRAMES}");
    Ok(())
}

/// Refuses samples that are not numbers, and brings a file stored far beyond full scale down to it.
pub fn sanitise(channels: &mut [Vec<f32>]) -> Result<()> {
    ensure!(channels.first().is_some_and(|channel| !channel.is_empty()), "it holds no samples");
    ensure!(
        channels.iter().flatten().fold(true, |finite, sample| finite & sample.is_finite()),
        "it holds samples that are not numbers (NaN or infinity)"
    );
    let peak = channels
        .iter()
        .flatten()
        .fold(0.0, |peak: f32, sample| if sample.abs() > peak { sample.abs() } else { peak });
    if peak > 8.0 {
        channels.iter_mut().flatten().for_each(|sample| *sample /= peak);
    }
    Ok(())
}

/// Audio that the engine can take.
pub fn checked(mut channels: Vec<Vec<f32>>, rate: f32) -> Result<Audio> {
    sanitise(&mut channels)?;
    ensure!(
        channels.len() <= 2 && channels.iter().all(|channel| channel.len() == channels[0].len()),
        "its channels do not match"
    );
    check_length(channels[0].len(), rate)?;
    Ok(Audio { channels, rate })
}

pub(super) fn decode_other(bytes: &Encoded, progress: &Progress) -> Result<Audio> {
    let (name, lossless) = match &bytes.0[..] {
        [b'F', b'O', b'R', b'M', ..] => ("AIFF", true),
        [b'f', b'L', b'a', b'C', ..] => ("FLAC", true),
        [b'O', b'g', b'g', b'S', ..] => ("Ogg Vorbis", false),
        [b'I', b'D', b'3', ..] | [0xff, 0xe0..=0xff, ..] => ("MP3", false),
        [0x30, 0x26, 0xb2, 0x75, ..] => bail!(
            "it is a WMA (Windows Media) file, which cannot be read; convert it to WAV or FLAC"
        ),
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => {
            bail!("it is an MP4 or M4A file, which cannot be read; convert it to WAV or FLAC")
        }
        _ => bail!("it is not a WAV, AIFF, FLAC, MP3 or Ogg Vorbis file"),
    };
    let damaged = |error: Error| match error {
        Error::IoError(_) => anyhow!("the {name} file is cut short"),
        error => anyhow!("it cannot be read as {name} ({error})"),
    };
    file::contain(|| {
        let stream =
            MediaSourceStream::new(Box::new(Cursor::new(bytes.clone())), Default::default());
        let mut reader = symphonia::default::get_probe()
            .probe(&Default::default(), stream, Default::default(), Default::default())
            .map_err(damaged)?;
        let track = reader.default_track(TrackType::Audio).context("it holds no audio")?;
        let codec = track
            .codec_params
            .as_ref()
            .and_then(|codec| codec.audio())
            .with_context(|| format!("it cannot be read as {name}"))?;
        let id = track.id;
        let rate = codec.sample_rate.unwrap_or(0) as f32;
        let declared = track.num_frames.unwrap_or(0) as usize;
        check_length(declared, rate)?;
        let mut decoder = symphonia::default::get_codecs()
            .make_audio_decoder(codec, &Default::default())
            .map_err(damaged)?;
        let (mut channels, mut interleaved) = (Vec::<Vec<f32>>::new(), Vec::<f32>::new());
        while let Some(packet) = reader
            .next_packet()
            .or_else(|error| if lossless { Err(damaged(error)) } else { Ok(None) })?
        {
            let block = match (packet.track_id == id).then(|| decoder.decode(&packet)) {
                Some(Ok(block)) => block,
                Some(Err(error)) if lossless => return Err(damaged(error)),
                // Lossy streams often start with a frame that cannot stand alone.
                _ => continue,
            };
            let count = block.spec().channels().count().max(1);
            interleaved.resize(block.samples_interleaved(), 0.0);
            block.copy_to_slice_interleaved(&mut interleaved);
            channels.resize(channels.len().max(count.min(2)), Vec::new());
            for (index, channel) in channels.iter_mut().enumerate() {
                channel.try_reserve(interleaved.len()).context("there is not enough memory")?;
                channel.extend(interleaved.iter().skip(index % count).step_by(count));
            }
            check_length(channels[0].len(), rate)?;
            progress.set(channels[0].len() as f32 / declared.max(1) as f32)?;
        }
        ensure!(
            !lossless || channels.first().map_or(0, Vec::len) + 8 >= declared,
            "the {name} file is cut short"
        );
        channels.iter_mut().for_each(Vec::shrink_to_fit);
        checked(channels, rate)
    })
}
