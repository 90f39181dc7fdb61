//! PNG, JPEG and GIF pictures, reduced to the mean colour of each frame.

use std::io::Cursor;

use anyhow::{Result, anyhow, bail, ensure};
use image::codecs::gif::GifDecoder;
use image::{AnimationDecoder, ImageDecoder, ImageFormat, ImageReader, Limits, RgbaImage};

use super::file::{self, MB};
use crate::content::Picture;

pub const MAX_BYTES: u64 = 64 * MB;
pub const MAX_FRAMES: usize = 10_000;
const MAX_SIDE: u32 = 12_000;
/// In all frames together.
const MAX_PIXELS: u64 = 1 << 30;

/// The mean of red, green and blue, where each pixel counts as much as it is opaque.
pub fn mean_colour(pixels: impl Iterator<Item = [u8; 4]>) -> [u8; 3] {
    let (mut sums, mut weight) = ([0u64; 3], 0u64);
    for [red, green, blue, alpha] in pixels {
        sums.iter_mut()
            .zip([red, green, blue])
            .for_each(|(sum, channel)| *sum += u64::from(channel) * u64::from(alpha));
        weight += u64::from(alpha);
    }
    sums.map(|sum| ((sum + weight / 2) / weight.max(1)) as u8)
}

fn colour_of(image: &RgbaImage) -> [u8; 3] {
    mean_colour(image.pixels().map(|pixel| pixel.0))
}

pub fn decode(bytes: &[u8]) -> Result<Picture> {
    let mut limits = Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIDE), Some(MAX_SIDE));
    let damaged = |error: image::ImageError| match error {
        image::ImageError::Limits(_) => {
            anyhow!("the picture is too large; the limit is {MAX_SIDE} pixels a side")
        }
        error => anyhow!("the picture is damaged ({})", error.to_string().replace('\n', " ")),
    };
    file::contain(|| match image::guess_format(bytes) {
        Ok(ImageFormat::Gif) => {
            let mut decoder = GifDecoder::new(Cursor::new(bytes)).map_err(damaged)?;
            decoder.set_limits(limits).map_err(damaged)?;
            let (width, height) = decoder.dimensions();
            let most = MAX_FRAMES
                .min((MAX_PIXELS / (u64::from(width) * u64::from(height)).max(1)) as usize);
            let (mut frames, mut end) = (Vec::new(), 0.0);
            for frame in decoder.into_frames() {
                ensure!(
                    frames.len() < most,
                    "the animation is too long; at its size the limit is {most} frames"
                );
                let frame = frame.map_err(damaged)?;
                let seconds = std::time::Duration::from(frame.delay()).as_secs_f64();
                // Browsers show frames that ask for next to no time for a tenth of a second.
                end += if seconds < 0.015 { 0.1 } else { seconds };
                frames.push((colour_of(frame.buffer()), end));
            }
            ensure!(!frames.is_empty(), "the GIF has no frames");
            Ok(Picture(frames))
        }
        Ok(format @ (ImageFormat::Png | ImageFormat::Jpeg)) => {
            let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
            reader.limits(limits);
            Ok(Picture::still(colour_of(&reader.decode().map_err(damaged)?.into_rgba8())))
        }
        _ => bail!("it is not a PNG, JPEG or GIF picture"),
    })
}
