//! Runs a saturating filter two or four times as fast as its rows, sixteen rows at once.

use super::lanes::Lanes;
use super::model::Model;
use super::wide::{ROWS, Wide, load, splat};
use crate::dsp::halfband::COEFFICIENTS;
use crate::dsp::simd::*;

/// Each of the two stages, going up and going down, has two branches of this many values.
const BRANCH: usize = 4;
const VALUES: usize = 8 * BRANCH;

/// What one row's resamplers remember.
#[derive(Clone, Copy, Default)]
pub struct BoostMemory(pub(super) [f32; VALUES]);

/// The same for a batch.
pub type BoostLanes = [[f32; ROWS]; VALUES];

/// A half-band's two branches.
type Branches<S> = [[Wide<S>; BRANCH]; 2];

pub struct Boost<S: Simd> {
    up: [Branches<S>; 2],
    down: [Branches<S>; 2],
    coefficients: [[[f32; 2]; BRANCH - 1]; 2],
}

#[inline(always)]
fn pass<S: Simd>(
    branches: &mut Branches<S>,
    coefficients: &[[f32; 2]],
    mut pair: [Wide<S>; 2],
) -> [Wide<S>; 2] {
    for (branch, (last, x)) in branches.iter_mut().zip(&mut pair).enumerate() {
        for (section, gains) in coefficients.iter().enumerate() {
            (last[section], *x) =
                (*x, (*x - last[section + 1]).mul_add(gains[branch], last[section]));
        }
        last[coefficients.len()] = *x;
    }
    pair
}

impl<S: Simd> Boost<S> {
    #[inline(always)]
    pub fn load(simd: S, memory: &BoostLanes) -> Self {
        let coefficients = [1, 2].map(|stage| {
            [0, 1, 2].map(|it| [COEFFICIENTS[stage][it][0], COEFFICIENTS[stage][it][2]])
        });
        let silent = [[[splat(simd, 0.0); BRANCH]; 2]; 2];
        let mut boost = Self { up: silent, down: silent, coefficients };
        for (value, memory) in boost.values().zip(memory) {
            *value = load(simd, memory);
        }
        boost
    }

    #[inline(always)]
    pub fn store(mut self, memory: &mut BoostLanes) {
        for (value, memory) in self.values().zip(memory) {
            value.store_array(memory);
        }
    }

    #[inline(always)]
    fn values(&mut self) -> impl Iterator<Item = &mut Wide<S>> {
        self.up
            .as_flattened_mut()
            .as_flattened_mut()
            .iter_mut()
            .chain(self.down.as_flattened_mut().as_flattened_mut())
    }

    /// One sample of the rows. A `model` that does not saturate is only delayed like one that does.
    #[inline(always)]
    pub fn step(
        &mut self,
        lanes: &mut Lanes<S>,
        model: Option<Model>,
        boost: usize,
        x: Wide<S>,
    ) -> Wide<S> {
        let (first, second) = (&self.coefficients[0][..], &self.coefficients[1][..2]);
        let halves = pass(&mut self.up[0], first, [x; 2]);
        let mut fine = [halves[0], halves[1], x, x];
        for (pair, half) in fine.as_chunks_mut().0.iter_mut().zip(halves).filter(|_| boost == 4) {
            *pair = pass(&mut self.up[1], second, [half; 2]);
        }
        for x in fine.iter_mut().take(boost) {
            *x = match model {
                Some(Model::Ladder) => lanes.ladder(*x),
                Some(Model::Diode) => lanes.diode(*x),
                Some(Model::SallenKey) => lanes.sallen_key(*x),
                _ => *x,
            };
        }
        for half in (0..2).filter(|_| boost == 4) {
            let [a, b] = pass(&mut self.down[1], second, [fine[2 * half + 1], fine[2 * half]]);
            fine[half] = (a + b) * 0.5;
        }
        let [a, b] = pass(&mut self.down[0], first, [fine[1], fine[0]]);
        (a + b) * 0.5
    }
}
