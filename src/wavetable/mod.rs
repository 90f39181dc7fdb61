//! Wavetables: cycles described by their harmonics, stored at every bandwidth that playing needs.

pub mod bank;
mod cache;
mod classic;
pub mod drawn;
mod rom;
mod shape;
mod steps;
mod transform;
mod warp;
mod warper;
mod wave;

pub use classic::classic_trace;
pub use shape::{Shape, synthesise};
pub use steps::Steps;
pub use transform::PLANS;
pub use warp::Warp;
pub use warper::{Recipe, Warper, warped};
pub use wave::{Wave, mip_for};

use wave::Builder;

/// Interpolation images stay this far below the strongest harmonic.
const BUILT_IN_PURITY_DB: f32 = 126.0;
const IMPORTED_PURITY_DB: f32 = 115.0;
/// The memory that 256 imported frames may take. Only frames close to white noise need more, and
/// they give up some purity instead.
const IMPORT_BUDGET_BYTES: usize = 51 << 20;

/// The switches inside the generator circuits. Tables hold their waves for every setting.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wiring {
    pub dividers: usize,
    pub delay: usize,
    /// 8, 16 or 32.
    pub sliders: usize,
}

/// A row of frames.
pub struct Table {
    waves: Vec<Wave>,
    frames: usize,
    /// Finds a frame among the waves.
    select: fn(usize, Wiring) -> usize,
}

impl Table {
    fn new(shapes: impl IntoIterator<Item = Shape>) -> Self {
        Self::with_purity(shapes, BUILT_IN_PURITY_DB)
    }

    fn with_purity(shapes: impl IntoIterator<Item = Shape>, purity_db: f32) -> Self {
        let mut builder = Builder::default();
        let waves: Vec<Wave> =
            shapes.into_iter().map(|shape| builder.build(&shape, purity_db)).collect();
        Self { frames: waves.len(), waves, select: |frame, _| frame }
    }

    /// Frames of `frame_size` samples. Each is centred, and all are scaled together to a peak of 1.
    pub fn from_samples(samples: &[f32], frame_size: usize) -> Self {
        /// A band-limited edge overshoots; such a table is at full scale already.
        const FULL_SCALE: std::ops::RangeInclusive<f32> = 1.0..=1.3;
        let frames = samples.chunks_exact(frame_size);
        let peak = frames.clone().map(shape::centred_peak).fold(1e-9, f32::max);
        let gain = if FULL_SCALE.contains(&peak) { 1.0 } else { peak.recip() };
        let shapes: Vec<Shape> = frames.map(|frame| Shape::samples(frame).scaled(gain)).collect();
        let budget = IMPORT_BUDGET_BYTES * shapes.len().div_ceil(256);
        let fits = |purity_db: &f32| {
            shapes.iter().map(|shape| wave::bytes(shape, *purity_db)).sum::<usize>() <= budget
        };
        let purity_db = [0.0, 4.0, 7.0, 10.0, 13.0]
            .map(|less| IMPORTED_PURITY_DB - less)
            .into_iter()
            .find(fits);
        Self::with_purity(shapes, purity_db.unwrap_or(IMPORTED_PURITY_DB - 16.0))
    }

    pub fn frames(&self) -> usize {
        self.frames
    }

    #[inline(always)]
    pub fn wave(&self, frame: usize, wiring: Wiring) -> &Wave {
        &self.waves[(self.select)(frame.min(self.frames - 1), wiring)]
    }

    /// The frame at or before `position` (0 to 1), and how much of the next is mixed in.
    #[inline(always)]
    pub fn locate(&self, position: f32) -> (usize, f32) {
        /// Percentages are inexact in binary, and a trace of a second frame would double the work.
        const SNAP: f32 = 2e-5;
        let exact = position.clamp(0.0, 1.0) * (self.frames - 1) as i32 as f32;
        let frame = (exact + SNAP) as i32;
        let mix = exact - frame as f32;
        (frame as usize, if mix < SNAP { 0.0 } else { mix })
    }

    pub fn nearest_frame(&self, position: f32) -> usize {
        let (frame, mix) = self.locate(position);
        frame + usize::from(mix >= 0.5)
    }

    pub fn position_of(&self, frame: usize) -> f32 {
        frame as f32 / (self.frames - 1).max(1) as f32
    }
}
