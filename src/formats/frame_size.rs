//! Finds a wavetable's frame size, from its tags or else from its samples.

use anyhow::{Result, bail};

use super::bytes::word;
use super::riff::Wav;
use super::wavetable::{FRAME_SIZES, MAX_FRAMES};
use crate::dsp::pitch;

const USUAL_SIZE: usize = 2048;
/// WaveEdit's banks have this many samples.
const BANK_LEN: usize = 64 * 256;

pub fn tagged_size(wav: &Wav) -> Option<(usize, &'static str)> {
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

pub enum Guess {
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

pub fn guess(samples: &[f32], rate: f64) -> Result<Guess> {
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
