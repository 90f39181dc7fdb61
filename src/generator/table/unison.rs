//! Where each unison copy stands: its pitch, its level, its side and its place in the table.

use super::parameters::{MAX_UNISON, Osc, Source, Stack};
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

#[derive(Clone, Copy, Default, PartialEq)]
struct Settings {
    /// The outermost copies' distance from the note, as a natural logarithm.
    detune: f32,
    curve: f32,
    spread: f32,
    /// The power of an outer copy beside a middle one.
    outer: f32,
    positions: f32,
}

#[derive(Clone, Default)]
pub struct Unison {
    /// Of the last block and of this one.
    settings: [Settings; 2],
    pub members: [Member; MAX_UNISON],
}

/// One copy, across a block.
#[derive(Clone, Copy, Default)]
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
        let settings = Settings {
            detune: source[Osc::Detune] * (std::f32::consts::LN_2 / 1200.0),
            curve: source.fraction(Osc::DetuneCurve),
            spread: if stereo { source.fraction(Osc::Spread) } else { 0.0 },
            outer: source.fraction(Osc::Blend).powi(2),
            positions: 0.5 * source.fraction(Osc::PositionSpread),
        };
        if !first && self.settings == [settings; 2] {
            return;
        }
        self.settings = [if first { settings } else { self.settings[1] }, settings];
        let copies = source.switches.unison;
        for (copy, member) in
            self.members.iter_mut().enumerate().take(copies).filter(|_| copies > 1)
        {
            member.aim(copy, copies, source.switches.stack, &settings, first);
        }
    }

    /// The ratio of the sharpest copy's detuning.
    pub fn sharpest(&self) -> f32 {
        detuned(self.settings[1].detune)
    }
}

impl Member {
    /// Each side gets flat and sharp copies, and the power of all is that of one.
    #[inline(always)]
    fn aim(&mut self, copy: usize, copies: usize, stack: Stack, settings: &Settings, first: bool) {
        let &Settings { detune, curve, spread, outer, positions } = settings;
        let place = (2 * copy) as f32 / (copies - 1) as f32 - 1.0;
        let side = if copy.min(copies - 1 - copy).is_multiple_of(2) { place } else { -place };
        self.rank = (2 * copy).abs_diff(copies - 1) - usize::from(2 * copy + 1 < copies);
        let distance = if curve == 0.0 { place } else { bend(place.abs(), curve).copysign(place) };
        let middle = 2 - copies % 2;
        let share = (if self.rank < middle { 1.0 } else { outer })
            / (middle as f32 + (copies - middle) as f32 * outer);
        self.ratio.aim(detuned(detune * distance) * stack.ratio(self.rank), first);
        for (gain, sign) in self.gains.iter_mut().zip([-1.0, 1.0]) {
            gain.aim(((1.0 + sign * side * spread) * share).sqrt(), first);
        }
        self.shift.aim(positions * place, first);
    }
}
