//! Cuts a pitched recording into cycles that line up with each other.

use realfft::num_complex::Complex32;

use crate::dsp::pitch;
use crate::dsp::simd::{Isa, LANES};
use crate::dsp::sinc::Kernel;
use crate::dsp::spline::Path;
use crate::wavetable::{Shape, synthesise};

pub const FRAME_SIZE: usize = 2048;
const MAX_FRAMES: usize = 256;

/// One cycle from `start`, tilted so that its ends meet.
fn cycle(samples: &[f32], start: f64, period: f64) -> Vec<f32> {
    let (mut cycle, speed) = (vec![0.0; FRAME_SIZE + LANES], period / FRAME_SIZE as f64);
    Kernel::for_speed(speed).read(
        Isa::baseline(),
        [samples],
        Path { start, speed, curve: 0.0 },
        [&mut cycle],
    );
    let tilt = (cycle[FRAME_SIZE] - cycle[0]) / FRAME_SIZE as f32;
    (0..FRAME_SIZE).map(|n| cycle[n] - tilt * n as f32).collect()
}

/// The part of a cycle by which `harmonics` must be advanced to be most like `model`.
fn lag(harmonics: &[Complex32], model: &[Complex32]) -> f64 {
    let likeness = synthesise(
        harmonics.iter().zip(model).map(|(own, model)| own * model.conj()),
        4 * FRAME_SIZE,
    );
    (0..likeness.len()).max_by(|&a, &b| likeness[a].total_cmp(&likeness[b])).unwrap_or(0) as f64
        / likeness.len() as f64
}

/// Frames from evenly spaced places in the part of `samples` that sounds.
pub fn cut(samples: &[f32], typical_period: f64) -> Vec<f32> {
    let threshold = 0.02 * samples.iter().fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
    let sounds = |sample: &f32| sample.abs() > threshold;
    let first = samples.iter().position(sounds).unwrap_or(0);
    let last = samples.iter().rposition(sounds).unwrap_or(0);
    // Each cut may slip by a cycle, and the interpolator reaches a little beyond it.
    let (first, room) =
        (first as f64 + 16.0, ((last - first) as f64 - 2.2 * typical_period - 32.0).max(0.0));
    let count = ((room / typical_period) as usize + 1).min(MAX_FRAMES);
    // The first frame lines up with a sine, and each later one with the one before.
    let mut model = vec![Complex32::new(0.0, -1.0)];
    let frame = |index: usize| {
        let start = first + room * index as f64 / (count - 1).max(1) as f64;
        let period =
            pitch::refine(samples.get(start as usize..).unwrap_or_default(), typical_period);
        let slip = lag(&Shape::samples(&cycle(samples, start, period)).harmonics, &model);
        let frame = cycle(samples, start + slip * period, period);
        model = Shape::samples(&frame).harmonics;
        frame
    };
    (0..count).flat_map(frame).collect()
}
