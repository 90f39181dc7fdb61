//! Stereo up- and downsampling by powers of two, with polyphase all-pass half-band stages
//! (Valenzuela and Constantinides 1983). They are causal, so they add no latency to report.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::math::flush;
use super::simd::*;
use super::{Frame, MAX_FACTOR};

const STAGES: usize = MAX_FACTOR.ilog2() as usize;
const MAX_SECTIONS: usize = 5;
/// All-pass sections per branch, and the width of the transition as a part of the higher rate.
/// The first stage passes 20 kHz at 44.1 kHz. Each rejects 120 dB or more.
const DESIGNS: [(usize, f64); STAGES] = [(5, 0.046), (3, 0.22), (2, 0.36), (2, 0.42)];

/// Both branches of both channels.
type Quad = [f32; 4];

pub(super) static COEFFICIENTS: LazyLock<[[Quad; MAX_SECTIONS]; STAGES]> =
    LazyLock::new(|| DESIGNS.map(design));

static ISA: LazyLock<Isa> = LazyLock::new(chosen_isa);

/// The all-pass coefficients of an elliptic half-band filter.
fn design((sections, transition): (usize, f64)) -> [Quad; MAX_SECTIONS] {
    let selectivity = ((1.0 - 2.0 * transition) * PI / 4.0).tan().powi(2);
    let root = (1.0 - selectivity * selectivity).powf(0.25);
    let e = 0.5 * (1.0 - root) / (1.0 + root);
    let nome = e + 2.0 * e.powi(5) + 15.0 * e.powi(9) + 150.0 * e.powi(13);
    let coefficient = |index: usize| {
        let angle = (index + 1) as f64 * PI / (4 * sections + 1) as f64;
        let sign = |m: i32| (-1f64).powi(m);
        let odd: f64 = (0..8)
            .map(|m| sign(m) * nome.powi(m * (m + 1)) * (f64::from(2 * m + 1) * angle).sin())
            .sum();
        let even: f64 =
            (1..8).map(|m| sign(m) * nome.powi(m * m) * (f64::from(2 * m) * angle).cos()).sum();
        let square = (2.0 * nome.powf(0.25) * odd / (1.0 + 2.0 * even)).powi(2);
        let x =
            ((1.0 - square * selectivity) * (1.0 - square / selectivity)).sqrt() / (1.0 + square);
        ((1.0 - x) / (1.0 + x)) as f32
    };
    std::array::from_fn(|section| {
        let (first, second) = (coefficient(2 * section), coefficient(2 * section + 1));
        [first, first, second, second]
    })
}

/// Computes the coefficients, so that the audio thread need not.
pub fn prepare() {
    LazyLock::force(&COEFFICIENTS);
    LazyLock::force(&ISA);
}

/// The memory of one direction of conversion.
#[derive(Clone, Copy, Default)]
pub struct Resampler {
    /// For each stage, the last input of each section, then the last output.
    history: [[Quad; MAX_SECTIONS + 1]; STAGES],
}

impl Resampler {
    /// Lowers the rate of `frames` by `factor`. The result is at their start.
    pub fn decimate(&mut self, frames: &mut [Frame], factor: usize) {
        let mut len = frames.len();
        for stage in (0..factor.ilog2() as usize).rev() {
            len /= 2;
            self.run::<false>(stage, len, frames);
        }
    }

    /// Raises the rate of `input` to fill `out`, which is a power of two times as long.
    pub fn interpolate(&mut self, input: &[Frame], out: &mut [Frame]) {
        let (mut len, end) = (input.len(), out.len());
        out[end - len..].copy_from_slice(input);
        for stage in 0..(end / len.max(1)).max(1).ilog2() as usize {
            self.run::<true>(stage, len, &mut out[end - 2 * len..]);
            len *= 2;
        }
    }

    /// Clears values that would become denormal. Call it between blocks.
    pub fn flush(&mut self) {
        self.history.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|x| *x = flush(*x));
    }

    /// Told their number, the sections stay in registers.
    fn run<const UP: bool>(&mut self, stage: usize, len: usize, frames: &mut [Frame]) {
        let (history, coefficients) = (&mut self.history[stage], &COEFFICIENTS[stage]);
        match DESIGNS[stage].0 {
            2 => convert::<UP, 2>(history, coefficients, len, frames),
            3 => convert::<UP, 3>(history, coefficients, len, frames),
            _ => convert::<UP, MAX_SECTIONS>(history, coefficients, len, frames),
        }
    }
}

/// One stage, for `len` frames at its lower rate. Going up they stand in the second half of
/// `frames`, and going down they end in the first. Either way it writes over what it has read.
fn convert<const UP: bool, const SECTIONS: usize>(
    history: &mut [Quad; MAX_SECTIONS + 1],
    coefficients: &[Quad; MAX_SECTIONS],
    len: usize,
    frames: &mut [Frame],
) {
    let frames = &mut frames[..2 * len];
    kernel!(*ISA, |simd| {
        let mut last = [f32x4::splat(simd, 0.0); MAX_SECTIONS + 1];
        (0..=SECTIONS).for_each(|at| last[at] = f32x4::load_array(simd, history[at]));
        for index in 0..len {
            let [first, second] = if UP { [len + index; 2] } else { [2 * index + 1, 2 * index] };
            let mut x = f32x4::load_array(
                simd,
                [frames[first][0], frames[first][1], frames[second][0], frames[second][1]],
            );
            for section in 0..SECTIONS {
                let gain = f32x4::load_array_ref(simd, &coefficients[section]);
                (last[section], x) = (x, (x - last[section + 1]).mul_add(gain, last[section]));
            }
            last[SECTIONS] = x;
            let out = x.to_array();
            if UP {
                (frames[2 * index], frames[2 * index + 1]) = ([out[0], out[1]], [out[2], out[3]]);
            } else {
                frames[index] = [0.5 * (out[0] + out[2]), 0.5 * (out[1] + out[3])];
            }
        }
        (0..=SECTIONS).for_each(|at| history[at] = last[at].to_array());
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gain_db(factor: usize, hz: f64) -> f64 {
        let tone = |n: usize| {
            let angle = 2.0 * PI * hz * n as f64 / (44_100 * factor) as f64;
            [angle.cos() as f32, angle.sin() as f32]
        };
        let mut frames: Vec<Frame> = (0..4096 * factor).map(tone).collect();
        Resampler::default().decimate(&mut frames, factor);
        20.0 * f64::from(frames[4095][0].hypot(frames[4095][1])).log10()
    }

    #[test]
    fn keeps_the_audio_band_and_rejects_what_would_fold_into_it() {
        for factor in [2, 4, 8, 16] {
            assert!(gain_db(factor, 20_000.0).abs() < 0.001);
            for image in 1..=factor / 2 {
                let hz = 44_100.0 * image as f64 - 20_000.0;
                assert!(
                    gain_db(factor, hz) < -115.0,
                    "{factor}x, {hz} Hz: {}",
                    gain_db(factor, hz)
                );
            }
        }
    }
}
