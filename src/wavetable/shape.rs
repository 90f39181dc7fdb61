//! Ways to describe one cycle, and their harmonics.

use std::cell::RefCell;
use std::f64::consts::{PI, TAU};

use realfft::RealFftPlanner;
use realfft::num_complex::{Complex32, Complex64};

use crate::circuit::ROM_WORDS;

/// Enough to reach 18 kHz from 18 Hz.
pub const MAX_HARMONICS: usize = 1023;
/// Points in the picture of a cycle.
pub const OUTLINE: usize = 256;

thread_local! {
    static PLANNER: RefCell<Option<RealFftPlanner<f32>>> = const { RefCell::new(None) };
}

fn with_planner<T>(work: impl FnOnce(&mut RealFftPlanner<f32>) -> T) -> T {
    PLANNER.with_borrow_mut(|planner| work(planner.get_or_insert_with(RealFftPlanner::new)))
}

/// One cycle, centred on zero.
pub struct Shape {
    /// The wave is the real part of the sum of `harmonics[k - 1] * exp(2π i k x)`.
    pub harmonics: Vec<Complex32>,
    /// The wave at the middle of each ROM word.
    pub(super) rom: [f32; ROM_WORDS],
    pub(super) outline: [f32; OUTLINE],
}

/// `points` samples of one cycle, from those of `harmonics` that fit.
pub fn synthesise(harmonics: impl Iterator<Item = Complex32>, points: usize) -> Vec<f32> {
    let plan = with_planner(|planner| planner.plan_fft_inverse(points));
    let (mut spectrum, mut samples) = (plan.make_input_vec(), plan.make_output_vec());
    for (bin, harmonic) in spectrum[1..points / 2].iter_mut().zip(harmonics) {
        *bin = harmonic * 0.5;
    }
    plan.process(&mut spectrum, &mut samples)
        .expect("the buffers fit the plan and both ends are zero");
    samples
}

fn mean(samples: &[f32]) -> f32 {
    (samples.iter().map(|&x| f64::from(x)).sum::<f64>() / samples.len() as f64) as f32
}

pub(super) fn centred_peak(samples: &[f32]) -> f32 {
    let centre = mean(samples);
    samples.iter().fold(0.0, |peak, x| peak.max((x - centre).abs()))
}

impl Shape {
    /// Straight lines through `points`, which run from x = 0 to x = 1. Two at one x make a jump.
    /// The harmonics are exact, and the peak is 1.
    pub fn lines(points: &[(f64, f64)]) -> Self {
        let pieces: Vec<_> = points
            .windows(2)
            .filter(|ends| ends[1].0 > ends[0].0)
            .map(|ends| (ends[0], ends[1]))
            .collect();
        let slope = |(start, end): ((f64, f64), (f64, f64))| (end.1 - start.1) / (end.0 - start.0);
        let mut sums = vec![Complex64::default(); MAX_HARMONICS];
        let inverse_speeds: Vec<f64> =
            (1..=MAX_HARMONICS).map(|k| 1.0 / (TAU * k as f64)).collect();
        for (&before, &piece) in pieces.iter().cycle().skip(pieces.len() - 1).zip(&pieces) {
            let (jump, bend) = (piece.0.1 - before.1.1, slope(piece) - slope(before));
            if jump != 0.0 || bend != 0.0 {
                let turn = Complex64::cis(-TAU * piece.0.0);
                let mut phasor = Complex64::new(2.0, 0.0);
                for (sum, inverse) in sums.iter_mut().zip(&inverse_speeds) {
                    phasor *= turn;
                    *sum += phasor * Complex64::new(-bend * inverse * inverse, -jump * inverse);
                }
            }
        }
        let centre: f64 =
            pieces.iter().map(|(start, end)| (end.0 - start.0) * (start.1 + end.1) / 2.0).sum();
        let peak = points.iter().fold(1e-9, |peak: f64, point| peak.max((point.1 - centre).abs()));
        let level = |index: usize, count: usize| {
            let x = (index as f64 + 0.5) / count as f64;
            let piece = pieces[pieces.partition_point(|piece| piece.1.0 <= x)];
            (piece.0.1 + slope(piece) * (x - piece.0.0) - centre) as f32
        };
        let shape = Self {
            harmonics: sums
                .iter()
                .map(|sum| Complex32::new(sum.re as f32, sum.im as f32))
                .collect(),
            rom: std::array::from_fn(|word| level(word, ROM_WORDS)),
            outline: std::array::from_fn(|point| level(point, OUTLINE)),
        };
        shape.scaled(peak.recip() as f32)
    }

    /// Levels held for equal times.
    pub fn steps(levels: &[f32]) -> Self {
        let x = |step: usize| step as f64 / levels.len() as f64;
        let corners = levels
            .iter()
            .enumerate()
            .flat_map(|(step, &y)| [(x(step), y.into()), (x(step + 1), y.into())]);
        Self::lines(&corners.collect::<Vec<_>>())
    }

    /// Sines with these amplitudes, the fundamental first, scaled to a peak of 1.
    pub fn partials(amplitudes: impl IntoIterator<Item = f32>) -> Self {
        Self::spectrum(
            amplitudes.into_iter().map(|amplitude| Complex32::new(0.0, -amplitude)).collect(),
        )
        .normalised()
    }

    /// A smooth function of x in 0..1, scaled to a peak of 1.
    pub fn function(function: impl Fn(f32) -> f32) -> Self {
        const POINTS: usize = 1024;
        let samples: Vec<f32> = (0..POINTS).map(|n| function(n as f32 / POINTS as f32)).collect();
        Self::samples(&samples).scaled(centred_peak(&samples).max(1e-9).recip())
    }

    /// One cycle of samples, at their own level.
    pub fn samples(samples: &[f32]) -> Self {
        let len = samples.len();
        let plan = with_planner(|planner| planner.plan_fft_forward(len));
        let mut spectrum = plan.make_output_vec();
        plan.process(&mut samples.to_vec(), &mut spectrum).expect("the buffers fit the plan");
        let scale = |k: usize| if 2 * k == len { 1.0 } else { 2.0 } / len as f32;
        Self::spectrum(
            spectrum
                .iter()
                .enumerate()
                .skip(1)
                .take(MAX_HARMONICS)
                .map(|(k, bin)| bin * scale(k))
                .collect(),
        )
    }

    pub fn spectrum(mut harmonics: Vec<Complex32>) -> Self {
        // Harmonics 130 dB down are rounding noise, and would only take memory.
        let floor =
            harmonics.iter().fold(0.0, |top: f32, harmonic| top.max(harmonic.norm_sqr())) * 1e-13;
        harmonics.truncate(
            harmonics
                .iter()
                .rposition(|harmonic| harmonic.norm_sqr() > floor)
                .map_or(0, |last| last + 1),
        );
        let half_word = |(index, harmonic): (usize, &Complex32)| {
            harmonic * Complex32::cis((PI * (index + 1) as f64 / ROM_WORDS as f64) as f32)
        };
        let rom = synthesise(harmonics.iter().enumerate().map(half_word), ROM_WORDS);
        let fine = synthesise(harmonics.iter().copied(), 4 * OUTLINE);
        Self {
            rom: std::array::from_fn(|word| rom[word]),
            outline: std::array::from_fn(|point| fine[4 * point]),
            harmonics,
        }
    }

    pub fn normalised(self) -> Self {
        let peak = centred_peak(&synthesise(self.harmonics.iter().copied(), 2048));
        self.scaled(peak.max(1e-9).recip())
    }

    pub fn scaled(mut self, gain: f32) -> Self {
        self.harmonics.iter_mut().for_each(|harmonic| *harmonic *= gain);
        self.rom.iter_mut().chain(&mut self.outline).for_each(|level| *level *= gain);
        self
    }

    /// The ROM's levels, centred and within ±1.
    pub(super) fn rom_levels(&self) -> [f32; ROM_WORDS] {
        let (centre, peak) = (mean(&self.rom), centred_peak(&self.rom).max(1.0));
        self.rom.map(|level| (level - centre) / peak)
    }
}
