//! Wavetable files.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::audio::{self, Encoded};
use super::bytes::Bytes;
use super::cycles;
use super::frame_size::{Guess, guess, tagged_size};
use super::frames::{FRAME_SIZES, Frames, MAX_FRAMES};
use super::progress::Progress;
use super::wav::Wav;

pub const MAX_BYTES: u64 = 80 * super::file::MB;

const WT_INT16: usize = 4;
const WT_FULL_RANGE: usize = 8;

pub struct Import {
    pub frames: Frames,
    /// How the frame size was found.
    pub found_by: String,
    /// The file's samples, which differ from the frames' if it was cut into cycles.
    pub original: Arc<[f32]>,
    /// A frame size that is nearly as likely.
    pub runner_up: Option<usize>,
}

/// Reads a wavetable. A `frame_size` overrides what the file says.
pub fn import(bytes: Vec<u8>, frame_size: Option<usize>) -> Result<Import> {
    let bytes = Encoded(Arc::new(bytes));
    let (mut channels, rate, tagged) = if let Some(body) = bytes.0.strip_prefix(b"vawt") {
        let (samples, size) = read_wt(body)?;
        (vec![samples], 0.0, Some((size, "the .wt header")))
    } else if let Some(wav) = Wav::parse(&bytes.0)? {
        let audio = audio::of_wav(&wav, |_| Ok(()), &Progress::default())?;
        let tagged = tagged_size(&wav, audio.channels.first().map_or(0, Vec::len));
        (audio.channels, audio.rate, tagged)
    } else {
        let (audio, _) = audio::of_other(&bytes, &Progress::default())?;
        (audio.channels, audio.rate, None)
    };
    audio::sanitise(&mut channels)?;
    let samples = mono(&channels);
    let found = |size: usize, by: &str| -> Result<Import> {
        Ok(Import {
            frames: Frames::new(samples.clone(), size)?,
            found_by: by.into(),
            original: samples.clone(),
            runner_up: None,
        })
    };
    if let Some((size, by)) = frame_size.map(|size| (size, "your choice")).or(tagged) {
        return found(size, by);
    }
    // A table's sample rate means nothing, and may be anything.
    let rate = if audio::RATES.contains(&rate) { f64::from(rate) } else { 44_100.0 };
    let (guess, runner_up) = guess(&samples, rate)?;
    match guess {
        Guess::Size(size) => {
            let by = match size == samples.len() {
                true => "taking the file as one cycle",
                false => "the file's length, and how its frames join",
            };
            Ok(Import { runner_up, ..found(size, by)? })
        }
        Guess::Recording(period) => {
            let frames = Frames::new(cycles::cut(&samples, period).into(), cycles::FRAME_SIZE)?;
            Ok(Import {
                frames,
                found_by: format!("cutting a recording at {:.1} Hz into cycles", rate / period),
                original: samples,
                runner_up,
            })
        }
    }
}

/// Whether a file that could also be a sample is whole frames, or one short cycle.
pub fn is_table(bytes: Vec<u8>) -> bool {
    import(bytes, None).is_ok_and(|Import { frames, original, .. }| {
        Arc::ptr_eq(frames.samples(), &original) && (frames.count() > 1 || frames.size() <= 2048)
    })
}

/// The mean of the channels, or the first if they cancel.
fn mono(channels: &[Vec<f32>]) -> Arc<[f32]> {
    let energy = |samples: &[f32]| samples.iter().map(|sample| sample * sample).sum::<f32>();
    let mean: Arc<[f32]> = channels[0]
        .iter()
        .zip(&channels[channels.len() - 1])
        .map(|(left, right)| 0.5 * (left + right))
        .collect();
    if energy(&mean) < 0.01 * energy(&channels[0]) { channels[0].as_slice().into() } else { mean }
}

fn read_wt(body: &[u8]) -> Result<(Vec<f32>, usize)> {
    let mut bytes = Bytes(body);
    let ((size, count), flags) = bytes
        .u32_le()
        .zip(bytes.u16_le())
        .zip(bytes.u16_le())
        .context("the .wt header is cut short")?;
    ensure!(
        FRAME_SIZES.contains(&size) && (1..=MAX_FRAMES).contains(&count),
        "the .wt header claims {count} frames of {size} samples; the limits are {MAX_FRAMES} and {}",
        FRAME_SIZES.end()
    );
    let width = if flags & WT_INT16 == 0 { 4 } else { 2 };
    let data = bytes.take(size * count * width).with_context(|| {
        format!("the .wt file is cut short of its {count} frames of {size} samples")
    })?;
    let full_scale = if flags & WT_FULL_RANGE == 0 { 16_384.0 } else { 32_768.0 };
    let samples = match width {
        2 => data
            .as_chunks()
            .0
            .iter()
            .map(|&sample| f32::from(i16::from_le_bytes(sample)) / full_scale)
            .collect(),
        _ => data.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect(),
    };
    Ok((samples, size))
}
