//! Wavetable files, and how their frame size is found.

use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::audio::{self, Encoded, Progress};
use super::bytes::{Bytes, word};
use super::cycles;
use super::riff::{self, Wav};
use crate::dsp::pitch;

pub const MAX_BYTES: u64 = 80 * super::file::MB;
pub const MAX_FRAMES: usize = 512;
pub const FRAME_SIZES: std::ops::RangeInclusive<usize> = 2..=8192;
const USUAL_SIZE: usize = 2048;
/// WaveEdit's banks have this many samples.
const BANK_LEN: usize = 64 * 256;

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

fn tagged_size(wav: &Wav) -> Option<(usize, &'static str)> {
    let serum = wav.chunk(b"clm ").and_then(|text| {
        let digits = text
            .strip_prefix(b"<!>")?
            .trim_ascii_start()
            .split(|byte| !byte.is_ascii_digit())
            .next()?;
        str::from_utf8(digits).ok()?.parse().ok()
    });
    let surge = wav.chunk(b"srge").or(wav.chunk(b"srgo")).and_then(|chunk| word(chunk, 1));
    // Ordinary samples carry cues and loops too, so these count only if they tile the file.
    let tiles = |&(start, size): &(usize, usize)| {
        FRAME_SIZES.contains(&size)
            && start % size == 0
            && wav.len().is_multiple_of(size)
            && wav.len() / size <= MAX_FRAMES
    };
    let cues = wav.cues();
    let spacing = cues
        .get(1)
        .map(|second| (cues[0], second - cues[0]))
        .filter(|first| cues.windows(2).all(|pair| pair[1] - pair[0] == first.1));
    let looped = wav.first_loop().map(|([start, end], _)| (start, end - start));
    let tags = [
        (serum, "the clm chunk"),
        (surge, "the Surge chunk"),
        (wav.chunk(b"uhWT").map(|_| USUAL_SIZE), "the uhWT chunk"),
        (spacing.filter(tiles).map(|cue| cue.1), "evenly spaced cue points"),
        (looped.filter(tiles).map(|repeat| repeat.1), "the smpl chunk's loop"),
    ];
    tags.into_iter().find_map(|(size, by)| Some((size?, by)))
}

enum Guess {
    Size(usize, &'static str),
    /// With its period in samples.
    Recording(f64),
}

/// How unlike its neighbours a frame of `size` is: 0 for the same, 1 for unrelated. Slivers of a
/// longer cycle are alike too, but are not centred, which counts against them.
fn unlikeness(samples: &[f32], size: usize) -> f32 {
    let sum = |terms: &mut dyn Iterator<Item = f32>| terms.map(f64::from).sum::<f64>();
    let centre = (sum(&mut samples.iter().copied()) / samples.len() as f64) as f32;
    let energy = sum(&mut samples.iter().map(|sample| (sample - centre).powi(2))).max(1e-30);
    let change = sum(&mut samples.iter().zip(&samples[size..]).map(|(a, b)| (a - b).powi(2)))
        * samples.len() as f64
        / (samples.len() - size) as f64;
    let offset = sum(&mut samples.chunks(size).map(|frame| {
        frame.iter().map(|sample| sample - centre).sum::<f32>().powi(2) / size as f32
    }));
    ((0.5 * change + 2.0 * offset) / energy) as f32
}

fn guess(samples: &[f32], rate: f64) -> Result<Guess> {
    const ALIKE: &str = "the split that makes neighbouring frames most alike";
    const SINGLE: &str = "taking the file as one cycle";
    let len = samples.len();
    if len <= USUAL_SIZE {
        return Ok(Guess::Size(len, SINGLE));
    }
    if len == BANK_LEN {
        // With frames that have little in common, the wrong split may win by a hair.
        return Ok(Guess::Size(
            if unlikeness(samples, USUAL_SIZE) < 0.75 * unlikeness(samples, 256) {
                USUAL_SIZE
            } else {
                256
            },
            ALIKE,
        ));
    }
    let splits = [64, 128, 256, 512, 600, 1024, 2048, 4096, 8192]
        .into_iter()
        .filter(|&size| len.is_multiple_of(size) && (2..=MAX_FRAMES).contains(&(len / size)));
    // A multiple of the true size is nearly as good, so a larger one has to be clearly better.
    let best = splits
        .map(|size| (size, unlikeness(samples, size)))
        .reduce(|best, next| if next.1 < 0.75 * best.1 - 1e-6 { next } else { best });
    let period = pitch::period(samples, rate).filter(|&period| len as f64 >= 4.0 * period);
    let holds_whole_cycles = |size: usize| {
        period.is_none_or(|period| {
            (size as f64 / period - (size as f64 / period).round()).abs() < 0.03
        })
    };
    Ok(match (best, period) {
        (Some((size, score)), _)
            if score < 0.3
                && holds_whole_cycles(size)
                && (size >= USUAL_SIZE
                    || period.is_none_or(|period| size as f64 / period < 1.1)) =>
        {
            Guess::Size(size, ALIKE)
        }
        _ if len > *FRAME_SIZES.end()
            && len.is_multiple_of(USUAL_SIZE)
            && holds_whole_cycles(USUAL_SIZE) =>
        {
            Guess::Size(USUAL_SIZE, "the file's length, a multiple of the usual 2048")
        }
        (_, Some(period)) if len > *FRAME_SIZES.end() || !len.is_power_of_two() => {
            Guess::Recording(period)
        }
        _ if len <= *FRAME_SIZES.end() => Guess::Size(len, SINGLE),
        _ => {
            bail!("it has no frame size and no steady pitch to find one from; give the frame size")
        }
    })
}
