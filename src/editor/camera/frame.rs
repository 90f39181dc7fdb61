//! What a camera sends.

use anyhow::Result;

use crate::formats::picture;

pub enum Frame {
    /// Y, U, Y, V for each two pixels, in the range of BT.601.
    Yuyv(Vec<u8>),
    Jpeg(Vec<u8>),
}

/// Returns the next frame, or nothing if none has come yet. It does not wait for long.
pub type Stream = Box<dyn FnMut() -> Result<Option<Frame>>>;

impl Frame {
    pub fn colour(&self) -> Option<[u8; 3]> {
        let pixel = |y: u8, u: u8, v: u8| {
            let y = 1.164 * (f32::from(y) - 16.0);
            let u = f32::from(u) - 128.0;
            let v = f32::from(v) - 128.0;
            [y + 1.596 * v, y - 0.392 * u - 0.813 * v, y + 2.017 * u, 255.0]
                .map(|channel| channel.round() as u8)
        };
        match self {
            Self::Yuyv(bytes) => {
                Some(picture::mean_colour(
                    bytes.as_chunks().0.iter().flat_map(|&[first, u, second, v]| {
                        [pixel(first, u, v), pixel(second, u, v)]
                    }),
                ))
            }
            // Cameras do send the odd broken frame.
            Self::Jpeg(bytes) => picture::decode(bytes).ok().map(|picture| picture.colour_at(0.0)),
        }
    }
}
