//! A picture's colour as three modulators.

use crate::dsp::math::smoothstep;

/// The mean colour of each frame of a picture, and the time in seconds at which that frame ends.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Picture(pub Vec<([u8; 3], f64)>);

impl Picture {
    pub fn still(colour: [u8; 3]) -> Self {
        Self(vec![(colour, 1.0)])
    }

    /// An animation repeats for ever. No picture is black.
    pub fn colour_at(&self, seconds: f64) -> [u8; 3] {
        let Some(&(last, duration)) = self.0.last() else { return [0; 3] };
        let time = seconds.rem_euclid(duration.max(1e-3));
        self.0.get(self.0.partition_point(|frame| frame.1 <= time)).map_or(last, |frame| frame.0)
    }
}

/// Hue in degrees, and saturation and lightness from 0 to 1.
pub fn hsl(colour: [u8; 3]) -> [f32; 3] {
    let [red, green, blue] = colour.map(|channel| f32::from(channel) / 255.0);
    let (high, low) = (red.max(green).max(blue), red.min(green).min(blue));
    let (chroma, lightness) = (high - low, (high + low) / 2.0);
    if chroma == 0.0 {
        return [0.0, 0.0, lightness];
    }
    let sixths = if high == red {
        (green - blue) / chroma
    } else if high == green {
        2.0 + (blue - red) / chroma
    } else {
        4.0 + (red - green) / chroma
    };
    [
        60.0 * sixths.rem_euclid(6.0),
        (chroma / (1.0 - (2.0 * lightness - 1.0).abs())).min(1.0),
        lightness,
    ]
}

/// The hue, saturation and lightness modulators. Hue goes through |cos| so that red does not
/// jump, and fades out near grey, black and white, where a hue means little.
pub fn colour_modulators(colour: [u8; 3]) -> [f32; 3] {
    const FULL_CHROMA: f32 = 0.2;
    let [hue, saturation, lightness] = hsl(colour);
    let chroma = saturation * (1.0 - (2.0 * lightness - 1.0).abs());
    [hue.to_radians().cos().abs() * smoothstep(chroma / FULL_CHROMA), saturation, lightness]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn named_colours_have_their_css_hsl() {
        let colours = [
            ([255, 0, 0], [0.0, 1.0, 0.5]),
            ([0, 128, 0], [120.0, 1.0, 0.251]),
            ([0, 0, 255], [240.0, 1.0, 0.5]),
            ([255, 165, 0], [38.82, 1.0, 0.5]),
            ([102, 51, 153], [270.0, 0.5, 0.4]),
            ([128, 128, 128], [0.0, 0.0, 0.502]),
        ];
        for (colour, expected) in colours {
            assert!(
                hsl(colour)
                    .iter()
                    .zip(expected)
                    .all(|(value, expected)| (value - expected).abs() < 0.005),
                "{colour:?}"
            );
        }
    }

    #[test]
    fn hue_is_continuous_through_red_and_fades_near_grey_black_and_white() {
        let hue = |colour| colour_modulators(colour)[0];
        assert!(hue([255, 2, 0]) > 0.999 && hue([255, 0, 2]) > 0.999);
        assert!((hue([0, 255, 0]) - 0.5).abs() < 1e-5);
        for pale in [[130, 128, 128], [2, 0, 0], [255, 253, 253]] {
            assert!(hue(pale) < 0.01, "{pale:?}");
        }
    }
}
