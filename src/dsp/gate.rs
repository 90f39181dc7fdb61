//! A gate whose edges are linear-phase band-limited steps. Gates that share an edge sum to one.

use std::sync::LazyLock;

use super::math::{floor, kaiser, sinc};
use super::simd::*;

/// An edge reaches this many samples to each side. It is flat to 0.2 cycles per sample and gone
/// by 0.48, so at 2x it keeps the audio band and the gated wave does not alias into it.
pub const REACH: usize = 12;
const CUTOFF: f64 = 0.34;
/// Positions between two samples at which the edge is tabulated.
const PHASES: usize = 128;
/// An edge, with a vector of zeros before it and of ones after it.
const ROW: usize = 2 * (REACH + LANES);

pub static EDGE: LazyLock<[[f32; ROW]; PHASES + 1]> = LazyLock::new(|| {
    let len = 2 * REACH * PHASES;
    let impulse = (0..len)
        .map(|n| 2.0 * (n as f64 + 0.5) / len as f64 - 1.0)
        .map(|x| sinc(2.0 * CUTOFF * x * REACH as f64) * kaiser(x, 10.5));
    let mut step = vec![0.0];
    impulse.enumerate().for_each(|(n, area)| step.push(step[n] + area));
    let at = |tap: usize, phase: usize| {
        step[((tap + 1) * PHASES).saturating_sub(LANES * PHASES + phase).min(len)] / step[len]
    };
    std::array::from_fn(|phase| std::array::from_fn(|tap| at(tap, phase) as f32))
});

/// One edge, placed in time.
struct Edge {
    rows: [&'static [f32; ROW]; 2],
    blend: f32,
    /// The place in the rows of sample 0.
    origin: i64,
}

impl Edge {
    #[inline(always)]
    fn new(time: f64) -> Self {
        let whole = floor(time);
        let position = (time - whole as f64) as f32 * PHASES as f32;
        let phase = (position as usize).min(PHASES - 1);
        Self {
            rows: [&EDGE[phase], &EDGE[phase + 1]],
            blend: position - phase as f32,
            origin: (REACH + LANES - 1) as i64 - whole,
        }
    }

    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, sample: usize) -> f32x8<S> {
        let start = (self.origin + sample as i64).clamp(0, (ROW - LANES) as i64) as usize;
        let early = f32x8::from_slice(simd, &self.rows[0][start..][..LANES]);
        let late = f32x8::from_slice(simd, &self.rows[1][start..][..LANES]);
        (late - early).mul_add(self.blend, early)
    }
}

/// Adds to `out` the part of `input` between two times, in samples.
pub fn add(isa: Isa, input: &[f32], [opens, closes]: [f64; 2], out: &mut [f32]) {
    let (opens, closes) = (Edge::new(opens), Edge::new(closes));
    kernel!(isa, |simd| {
        for (index, (input, out)) in vectors(input).iter().zip(vectors_mut(out)).enumerate() {
            let open = opens.at(simd, index * LANES) - closes.at(simd, index * LANES);
            load(simd, input).mul_add(open, load(simd, out)).store_array(out);
        }
    });
}
