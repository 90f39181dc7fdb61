//! Where each unison copy stands: its pitch, its level, its side and its place in the table.

use super::parameters::{Osc, Source, Stack};
use crate::dsp::math::bend;
use crate::dsp::ramp::Ramp;

/// Equal-tempered fifth, major third and minor third.
const FIFTH: f32 = 1.498_307_1;
const MAJOR: f32 = 1.259_921;
const MINOR: f32 = 1.189_207_1;

impl Stack {
    /// The ratio to the note of the copy that is `rank` from the middle.
    #[inline(always)]
    pub fn ratio(self, rank: usize) -> f32 {
        let ratios: &[f32] = match self {
            Self::Off => return 1.0,
            Self::Harmonics => return (rank + 1) as f32,
            Self::Odd => return (2 * rank + 1) as f32,
            Self::Octave => &[1.0, 2.0],
            Self::TwoOctaves => &[1.0, 2.0, 4.0],
            Self::OctaveDown => &[1.0, 0.5],
            Self::Fifth => &[1.0, FIFTH, 2.0],
            Self::Major => &[1.0, MAJOR, FIFTH, 2.0],
            Self::Minor => &[1.0, MINOR, FIFTH, 2.0],
        };
        ratios[rank % ratios.len()]
    }
}

#[derive(Clone, Copy, Default)]
pub struct Unison {
    /// The outermost copies' distance from the note, as a natural logarithm.
    detune: Ramp,
    curve: f32,
    spread: Ramp,
    /// The power of an outer copy beside a middle one.
    outer: Ramp,
    positions: Ramp,
}

/// One copy, across a block.
pub struct Member {
    /// 0 for the middle, and counting outward.
    pub rank: usize,
    pub ratio: Ramp,
    pub gains: [Ramp; 2],
    /// What is added to the table position.
    pub shift: Ramp,
}

/// exp(`x`) for a semitone or less.
#[inline(always)]
fn detuned(x: f32) -> f32 {
    1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0)))
}

impl Unison {
    pub fn aim(&mut self, source: &Source) {
        let (first, stereo) = (source.block.first, source.topology.traits.stereo);
        self.detune.aim(source[Osc::Detune] * (std::f32::consts::LN_2 / 1200.0), first);
        self.curve = source.fraction(Osc::DetuneCurve);
        self.spread.aim(if stereo { source.fraction(Osc::Spread) } else { 0.0 }, first);
        self.outer.aim(source.fraction(Osc::Blend).powi(2), first);
        self.positions.aim(0.5 * source.fraction(Osc::PositionSpread), first);
    }

    /// The ratio of the sharpest copy's detuning.
    pub fn sharpest(&self) -> f32 {
        detuned(self.detune.to)
    }

    /// Each side gets flat and sharp copies, and the power of all is that of one.
    #[inline(always)]
    pub fn member(&self, copy: usize, copies: usize, stack: Stack) -> Member {
        let place = (2 * copy) as f32 / (copies - 1) as f32 - 1.0;
        let side = if copy.min(copies - 1 - copy).is_multiple_of(2) { place } else { -place };
        let rank = (2 * copy).abs_diff(copies - 1) - usize::from(2 * copy + 1 < copies);
        let distance =
            if self.curve == 0.0 { place } else { bend(place.abs(), self.curve).copysign(place) };
        let middle = 2 - copies % 2;
        let share = self.outer.map(|outer| {
            (if rank < middle { 1.0 } else { outer })
                / (middle as f32 + (copies - middle) as f32 * outer)
        });
        let gain = |sign: f32| {
            self.spread.map(|spread| 1.0 + sign * side * spread).times(share).map(f32::sqrt)
        };
        Member {
            rank,
            ratio: self.detune.map(|detune| detuned(detune * distance) * stack.ratio(rank)),
            gains: [gain(-1.0), gain(1.0)],
            shift: self.positions.map(|reach| reach * place),
        }
    }
}
