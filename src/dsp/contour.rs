//! Control values that follow a curve across a block.
//!
//! Straight lines meet in corners, which are heard as images of the control rate. While a value
//! moves smoothly, the curve through its last five has none to speak of. At a step or a corner of
//! its own it stays a line, and so never rings.

use super::BLOCK;
use super::ramp::Ramp;

/// A sine's third difference is at most this much of its first, up to 100 Hz at 48 kHz.
const SMOOTH: f32 = 0.75;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Contour {
    pub line: Ramp,
    /// At time t it lies t (t - 1) (a + b t) off the line.
    pub bow: Option<[f32; 2]>,
    /// Its first and its third difference in the block before.
    last_rise: f32,
    last_third: f32,
}

impl From<Ramp> for Contour {
    #[inline(always)]
    fn from(line: Ramp) -> Self {
        Self { line, ..Self::default() }
    }
}

impl Contour {
    /// Continues to `value` in the next block, or starts there if this is the `first` block.
    #[inline(always)]
    pub fn aim(&mut self, value: f32, first: bool) -> Self {
        if first {
            *self = Ramp::flat(value).into();
            return *self;
        }
        let rises = [value - self.line.to, self.line.to - self.line.from, self.last_rise];
        let turns = [rises[0] - rises[1], rises[1] - rises[2]];
        let third = turns[0] - turns[1];
        let is_smooth =
            third.abs() < SMOOTH * rises[1].abs().max(turns[0].abs().min(turns[1].abs()));
        let fourth = if self.bow.is_some() { third - self.last_third } else { 0.0 };
        // The cubic with the slopes that the quartic has at both ends (Newton's backward formula).
        let bow = [
            0.5 * turns[0] + (2.0 * third + fourth) * (1.0 / 12.0),
            (third + fourth) * (1.0 / 6.0),
        ];
        *self = Self {
            line: Ramp { from: self.line.to, to: value },
            bow: is_smooth.then_some(bow),
            last_rise: rises[1],
            last_third: third,
        };
        *self
    }

    /// Its cubic in the time through the block, constant first.
    #[inline(always)]
    pub fn polynomial(self) -> [f32; 4] {
        let [a, b] = self.bow.unwrap_or_default();
        [self.line.from, self.line.to - self.line.from - a, a - b, b]
    }

    /// The value `time` (0 to 1) of the way through the block.
    #[inline(always)]
    pub fn at(self, time: f32) -> f32 {
        let off = self.bow.map_or(0.0, |[a, b]| time * (time - 1.0) * (a + b * time));
        self.line.at(time) + off
    }

    /// Its stretch between two times, which may lie a little outside the block.
    pub fn between(self, [from, to]: [f32; 2]) -> Self {
        let span = to - from;
        let bow = self.bow.map(|[a, b]| {
            [(a + b * (2.0 * from + to - 1.0)) * span * span, b * span * span * span]
        });
        Self { line: Ramp { from: self.at(from), to: self.at(to) }, bow, ..self }
    }

    /// The value at a sample of the block.
    #[inline(always)]
    pub fn sample(self, index: usize) -> f32 {
        self.at((index + 1) as i32 as f32 * (1.0 / BLOCK as f32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(values: &[f32]) -> Contour {
        let mut contour = Contour::default();
        (0..values.len()).for_each(|index| _ = contour.aim(values[index], index == 0));
        contour
    }

    #[test]
    fn it_follows_a_cubic_exactly_and_crosses_steps_and_corners_in_a_line() {
        let cubic = |t: f32| 0.05 * t * t * t + 0.3 * t * t + t;
        let contour = after(&[-4.0, -3.0, -2.0, -1.0, 0.0, 1.0].map(cubic));
        for time in [0.25, 0.5, 0.75] {
            let horner = contour.polynomial().iter().rfold(0.0, |sum, term| sum * time + term);
            assert!(
                (contour.at(time) - cubic(time)).abs().max((horner - cubic(time)).abs()) < 1e-6
            );
        }
        let part = contour.between([-0.2, 0.6]);
        assert!((part.at(0.25) - cubic(0.0)).abs().max((part.at(0.75) - cubic(0.4)).abs()) < 1e-6);
        let broken = [[0, 0, 0, 1], [0, 0, 1, 1], [0, 1, 1, 1], [0, 1, 2, 1], [0, 1, 2, 2]];
        assert_eq!(broken.map(|values| after(&values.map(|it| it as f32)).bow), [None; 5]);
    }
}
