//! Finds a wavetable's frame size, from its tags or else from its samples.

use anyhow::{Result, bail};

use super::bytes::word;
use super::frames::{FRAME_SIZES, MAX_FRAMES};
use super::split;
use super::wav::Wav;
use crate::dsp::pitch;

const USUAL_SIZE: usize = 2048;
/// WaveEdit's banks have this many samples.
const BANK_LEN: usize = 64 * 256;

pub fn tagged_size(wav: &Wav, len: usize) -> Option<(usize, &'static str)> {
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
            && len.is_multiple_of(size)
            && len / size <= MAX_FRAMES
    };
    let cues = wav.cues();
    let spacing = cues
        .get(1)
        .map(|second| (cues[0], second - cues[0]))
        .filter(|first| cues.windows(2).all(|pair| pair[1] - pair[0] == first.1));
    let looped = wav
        .tags()
        .fitted(len)
        .repeat
        .map(|repeat| (repeat.ends[0], repeat.ends[1] - repeat.ends[0]));
    let tags = [
        (serum, "the clm chunk"),
        (surge, "the Surge chunk"),
        (wav.chunk(b"uhWT").map(|_| USUAL_SIZE), "the uhWT chunk"),
        (spacing.filter(tiles).map(|cue| cue.1), "evenly spaced cue points"),
        (looped.filter(tiles).map(|repeat| repeat.1), "the smpl chunk's loop"),
    ];
    tags.into_iter().find_map(|(size, by)| Some((size?, by)))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Guess {
    Size(usize),
    /// With its period in samples.
    Recording(f64),
}

/// How rare such a split is, on the scale of [`split::doubt`].
fn rarity(len: usize, size: usize) -> f64 {
    match (size, len / size) {
        // Osiris's banks and WaveEdit's.
        (256, 32 | 64) => -7.0,
        (256, _) => -2.0,
        (USUAL_SIZE, _) if len.is_multiple_of(size) => -2.8,
        (4097.., _) => 1.5,
        _ => 0.0,
    }
}

/// The likeliest reading of untagged samples, and a frame size that comes close to it.
pub fn guess(samples: &[f32], rate: f64) -> Result<(Guess, Option<usize>)> {
    /// A split that raises more doubt than this is less likely than a recording.
    const RECORDING: f64 = 2.4;
    const CLOSE: f64 = 2.5;
    let len = samples.len();
    // Resamplers leave a few samples over.
    let tiles = |size: usize| len % size <= if size == USUAL_SIZE { 8 } else { 0 };
    let splits = [64, 128, 256, 512, 600, 1024, 2048, 4096, 8192]
        .into_iter()
        .filter(|&size| tiles(size) && (2..=MAX_FRAMES).contains(&(len / size)));
    let judge = |size: usize| (split::doubt(samples, size) + rarity(len, size), Guess::Size(size));
    let mut readings: Vec<_> = splits.map(judge).collect();
    if len <= USUAL_SIZE {
        let best = readings.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        let better = best.filter(|best| best.0 + CLOSE < judge(len).0);
        return Ok((Guess::Size(len), better.and_then(|better| better.1.size())));
    }
    let could_be_recording = len > BANK_LEN || !len.is_power_of_two();
    let period = could_be_recording.then(|| pitch::period(samples, rate)).flatten();
    match period.filter(|&period| len as f64 >= 4.0 * period) {
        Some(period) => {
            // A true frame holds whole cycles.
            for (doubt, reading) in &mut readings {
                let cycles = reading.size().map_or(0.0, |size| size as f64 / period);
                *doubt += if (cycles - cycles.round().max(1.0)).abs() > 0.03 { 2.0 } else { 0.0 };
            }
            let kinked =
                if tiles(USUAL_SIZE) { split::kinked_share(samples, USUAL_SIZE) } else { 0.0 };
            readings.push((RECORDING + 20.0 * (kinked - 0.3).max(0.0), Guess::Recording(period)));
        }
        None if FRAME_SIZES.contains(&len) => readings.push(judge(len)),
        None if len.is_multiple_of(USUAL_SIZE) => {}
        None => readings.retain(|reading| reading.0 < RECORDING),
    }
    readings.sort_by(|a, b| a.0.total_cmp(&b.0));
    let Some(&(doubt, best)) = readings.first() else {
        bail!("it has no frame size and no steady pitch to find one from; give the frame size")
    };
    let close = readings[1..].iter().filter(|other| other.0 < doubt + CLOSE);
    Ok((best, close.into_iter().find_map(|other| other.1.size())))
}

impl Guess {
    fn size(self) -> Option<usize> {
        if let Self::Size(size) = self { Some(size) } else { None }
    }
}
