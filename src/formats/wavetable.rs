//! Wavetable files.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::audio::{self, Encoded, Progress};
use super::bytes::Bytes;
use super::cycles;
use super::frame_size::{Guess, guess, tagged_size};
use super::riff::{self, Wav};

pub const MAX_BYTES: u64 = 80 * super::file::MB;
pub const MAX_FRAMES: usize = 512;
pub const FRAME_SIZES: std::ops::RangeInclusive<usize> = 2..=8192;

const WT_INT16: usize = 4;
const WT_FULL_RANGE: usize = 8;

/// Frames of equal length.
#[derive(Clone, Debug, PartialEq)]
pub struct Frames {
    /// Those after the last whole frame are not played, but kept for another frame size.
    samples: Arc<[f32]>,
    size: usize,
}

impl Frames {
    pub fn new(samples: Arc<[f32]>, size: usize) -> Result<Self> {
        ensure!(
            FRAME_SIZES.contains(&size),
            "a frame size of {size} is outside {} to {}",
            FRAME_SIZES.start(),
            FRAME_SIZES.end()
        );
        ensure!(
            samples.len() >= size,
            "it has {} samples, less than one frame of {size}",
            samples.len()
        );
        let count = samples.len() / size;
        ensure!(
            count <= MAX_FRAMES,
            "it has {count} frames of {size} samples, and the limit is {MAX_FRAMES} frames"
        );
        ensure!(
            samples[..count * size].iter().any(|&sample| (sample - samples[0]).abs() > 1e-7),
            "it is silent"
        );
        Ok(Self { samples, size })
    }

    pub fn samples(&self) -> &Arc<[f32]> {
        &self.samples
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn count(&self) -> usize {
        self.samples.len() / self.size
    }

    pub fn whole(&self) -> &[f32] {
        &self.samples[..self.count() * self.size]
    }

    /// A Serum-style WAV file.
    pub fn to_wav(&self) -> Vec<u8> {
        riff::float_wav(
            self.whole(),
            (b"clm ", format!("<!>{:<4} 00000000 wavetable (Sequency)", self.size).as_bytes()),
        )
    }

    /// Whether a Surge file can hold frames of this size.
    pub fn fits_wt(&self) -> bool {
        self.size.is_power_of_two() && self.size <= 4096
    }

    /// A Surge file.
    pub fn to_wt(&self) -> Vec<u8> {
        let header = [
            &b"vawt"[..],
            &(self.size as u32).to_le_bytes(),
            &(self.count() as u16).to_le_bytes(),
            &[0, 0],
        ]
        .concat();
        header
            .into_iter()
            .chain(self.whole().iter().flat_map(|sample| sample.to_le_bytes()))
            .collect()
    }
}

pub struct Import {
    pub frames: Frames,
    /// How the frame size was found.
    pub found_by: String,
    /// The file's samples, which differ from the frames' if it was cut into cycles.
    pub original: Arc<[f32]>,
}

/// Reads a wavetable. A `frame_size` overrides what the file says.
pub fn import(bytes: Vec<u8>, frame_size: Option<usize>) -> Result<Import> {
    let bytes = Encoded(Arc::new(bytes));
    let (mut channels, rate, tagged) = if let Some(body) = bytes.0.strip_prefix(b"vawt") {
        let (samples, size) = read_wt(body)?;
        (vec![samples], 0.0, Some((size, "the .wt header")))
    } else if let Some(wav) = Wav::parse(&bytes.0)? {
        (wav.channels()?, wav.rate, tagged_size(&wav))
    } else {
        let audio = audio::decode_other(&bytes, &Progress::default())?;
        (audio.channels, audio.rate, None)
    };
    audio::sanitise(&mut channels)?;
    let samples = mono(&channels);
    let found = |size: usize, by: &str| {
        Ok(Import {
            frames: Frames::new(samples.clone(), size)?,
            found_by: by.into(),
            original: samples.clone(),
        })
    };
    if let Some((size, by)) = frame_size.map(|size| (size, "your choice")).or(tagged) {
        return found(size, by);
    }
    // A table's sample rate means nothing, and may be anything.
    let rate = if audio::RATES.contains(&rate) { f64::from(rate) } else { 44_100.0 };
    match guess(&samples, rate)? {
        Guess::Size(size, by) => found(size, by),
        Guess::Recording(period) => {
            let frames = Frames::new(cycles::cut(&samples, period).into(), cycles::FRAME_SIZE)?;
            Ok(Import {
                frames,
                found_by: format!("cutting a recording at {:.1} Hz into cycles", rate / period),
                original: samples,
            })
        }
    }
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
