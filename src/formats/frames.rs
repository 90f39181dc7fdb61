//! A wavetable's samples, split into frames.

use std::sync::Arc;

use anyhow::{Result, ensure};

use super::wav;

pub const MAX_FRAMES: usize = 512;
pub const FRAME_SIZES: std::ops::RangeInclusive<usize> = 2..=8192;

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
        wav::float_wav(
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
