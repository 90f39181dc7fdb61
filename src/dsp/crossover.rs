//! Three bands from Linkwitz-Riley crossovers of the fourth order. They sum to an all-pass.

use std::f64::consts::SQRT_2;

use super::Frame;
use super::svf::{Coefficients, Section};

/// The low-pass and the all-pass at the lower and at the upper frequency.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Design([[Coefficients; 2]; 2]);

impl Design {
    pub fn new(cycles_per_sample: [f32; 2]) -> Self {
        Self(cycles_per_sample.map(|cycles| {
            [Coefficients::low_pass, Coefficients::all_pass].map(|kind| kind(cycles.into(), SQRT_2))
        }))
    }

    #[inline(always)]
    pub fn toward(&self, other: &Self, amount: f32) -> Self {
        Self(
            [0, 1]
                .map(|at| [0, 1].map(|it| self.0[at][it].toward(&other.0[at][it], amount.into()))),
        )
    }
}

#[derive(Clone, Copy, Default)]
pub struct Crossover {
    splits: [[Section; 3]; 2],
    /// Gives the low band the phase that the others get from the upper split.
    aligner: Section,
}

impl Crossover {
    /// The low, the middle and the high band.
    #[inline(always)]
    pub fn split(&mut self, design: &Design, frame: Frame) -> [Frame; 3] {
        let (mut rest, mut lows) = ([frame[0].into(), frame[1].into()], [[0.0; 2]; 2]);
        for (([low_pass, all_pass], [first, second, whole]), low) in
            design.0.iter().zip(&mut self.splits).zip(&mut lows)
        {
            *low = second.process(low_pass, first.process(low_pass, rest));
            let all = whole.process(all_pass, rest);
            rest = [all[0] - low[0], all[1] - low[1]];
        }
        let narrow = |band: [f64; 2]| [band[0] as f32, band[1] as f32];
        [narrow(self.aligner.process(&design.0[1][1], lows[0])), narrow(lows[1]), narrow(rest)]
    }

    /// Clears values that would become denormal. Call it between blocks.
    pub fn flush(&mut self) {
        self.splits.as_flattened_mut().iter_mut().for_each(Section::flush);
        self.aligner.flush();
    }
}
