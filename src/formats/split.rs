//! Judges a split of untagged samples into frames.
//!
//! Frames may be quite unlike each other, so the strongest signs are at their edges: a true frame
//! joins its own start smoothly, and often meets the next with a kink or a change of level.

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;

/// The frames that are looked at.
const PROBES: usize = 64;
/// The samples at each end of a frame that show how rough it is anyway.
const EDGE: usize = 18;

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0u32), |(sum, count), value| (sum + value, count + 1));
    sum / f64::from(count.max(1))
}

/// The mean square of the second difference.
fn roughness(samples: &[f32]) -> f64 {
    mean(samples.windows(3).map(|three| f64::from(three[0] - 2.0 * three[1] + three[2]).powi(2)))
}

/// The mean square of the first difference.
fn activity(samples: &[f32]) -> f64 {
    mean(samples.windows(2).map(|pair| f64::from(pair[1] - pair[0]).powi(2)))
}

struct Frame<'a> {
    samples: &'a [f32],
    centre: f64,
    power: f64,
}

impl<'a> Frame<'a> {
    fn new(samples: &'a [f32]) -> Self {
        let centre = mean(samples.iter().map(|&sample| sample.into()));
        let frame = Self { samples, centre, power: 0.0 };
        Self { power: mean(frame.centred().map(|sample| sample * sample)), ..frame }
    }

    fn centred(&self) -> impl Iterator<Item = f64> {
        self.samples.iter().map(|&sample| f64::from(sample) - self.centre)
    }

    /// How much rougher than its ends it is where it goes on into `next`, as a natural logarithm.
    fn kink(&self, next: &Self) -> f64 {
        let (own, len) = (self.samples, self.samples.len());
        let usual =
            roughness(&own[..EDGE]) + roughness(&own[len - EDGE..]) + 1e-7 * self.power + 1e-9;
        let seam = [own[len - 2], own[len - 1], next.samples[0], next.samples[1]];
        (1.0 + 2.0 * roughness(&seam) / usual).ln()
    }

    /// The part of its power that lies in the first harmonic.
    fn fundamental(&self) -> f64 {
        let turn = Complex64::cis(TAU / self.samples.len() as f64);
        let sum = self.centred().fold(Complex64::default(), |sum, sample| sum * turn + sample);
        2.0 * (sum / self.samples.len() as f64).norm_sqr() / self.power.max(1e-30)
    }

    /// Whether its second half repeats its first.
    fn holds_two_cycles(&self) -> bool {
        let pairs = self.centred().zip(self.centred().skip(self.samples.len() / 2));
        mean(pairs.map(|(first, second)| (first - second).powi(2))) < 0.04 * self.power
    }
}

/// How much speaks against frames of `size`, which is at least 64. The weights were fitted to
/// public and generated tables, and a difference of 1 is odds of about 3 to 1.
pub fn doubt(samples: &[f32], size: usize) -> f64 {
    let frames: Vec<Frame> = samples.chunks_exact(size).map(Frame::new).collect();
    let centre = mean(frames.iter().map(|frame| frame.centre));
    let silence = 1e-6 * mean(frames.iter().map(|frame| frame.power)) + 1e-20;
    let least_activity = 1e-3 * mean(frames.iter().map(|frame| activity(frame.samples))) + 1e-20;
    let sounding: Vec<usize> =
        (0..frames.len()).filter(|&index| frames[index].power > 100.0 * silence).collect();
    let count = sounding.len().min(PROBES);
    let probes =
        (0..count).map(|probe| sounding[probe * (sounding.len() - 1) / (count - 1).max(1)]);
    let over_probes = |measure: &dyn Fn(&Frame, &Frame) -> f64| {
        mean(
            probes
                .clone()
                .map(|index| measure(&frames[index], &frames[(index + 1) % frames.len()])),
        )
    };
    // Slivers of a longer cycle are not centred.
    let offset = |frame: &Frame| {
        let offset = (frame.centre - centre).powi(2);
        offset / (offset + frame.power + silence)
    };
    let swing = mean(samples.iter().map(|&sample| f64::from(sample).powi(2)));
    let is_plateau =
        |frame: &Frame| frame.power < 1e-6 * swing && frame.centre.powi(2) > 0.5 * swing;
    let step = |before: &[f32], after: &[f32]| {
        ((activity(before) + least_activity) / (activity(after) + least_activity)).ln().abs().tanh()
    };
    let steps_inside = over_probes(&|frame, next| {
        let (first, second) = frame.samples.split_at(size / 2);
        step(first, second) - step(second, &next.samples[..size / 2])
    });
    let unlikeness = over_probes(&|frame, next| {
        let change = mean(frame.centred().zip(next.centred()).map(|(a, b)| (a - b).powi(2)));
        if frames.len() > 1 { change / (frame.power + next.power + silence) } else { 1.0 }
    });
    let signs = [
        (8.0, over_probes(&|frame, _| (frame.kink(frame) / 3.0).tanh())),
        (-4.5, over_probes(&|frame, next| (frame.kink(next) / 3.0).tanh())),
        (1.0, over_probes(&|frame, next| (frame.kink(frame) - frame.kink(next)).tanh())),
        (6.0, steps_inside),
        (0.5, (unlikeness + 0.01).ln()),
        (2.5, over_probes(&|frame, _| frame.holds_two_cycles().into())),
        (-0.4, over_probes(&|frame, _| (frame.fundamental() + 0.01).ln())),
        (2.5, mean(frames.iter().map(|frame| (offset(frame) > 0.5).into()))),
        (10.0, mean(frames.iter().map(|frame| is_plateau(frame).into()))),
        (0.2, (mean(frames.iter().map(offset)) + 0.01).ln()),
    ];
    signs.into_iter().map(|(weight, sign)| weight * sign).sum()
}

/// The share of frames of `size` that go on into the next with a clear kink, as no recording does.
pub fn kinked_share(samples: &[f32], size: usize) -> f64 {
    let frames: Vec<Frame> = samples.chunks_exact(size).take(PROBES).map(Frame::new).collect();
    mean(frames.windows(2).map(|pair| (pair[0].kink(&pair[1]) > 4.0).into()))
}
