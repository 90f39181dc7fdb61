//! Measurements of sound.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

pub const STEADY: usize = 65_536;
/// The peak of one full-velocity sine.
pub const FULL: f64 = 0.12;

pub fn db(amplitude: f64) -> f64 {
    20.0 * amplitude.max(1e-15).log10()
}

pub fn key_hz(key: impl Into<f64>) -> f64 {
    440.0 * ((key.into() - 69.0) / 12.0).exp2()
}

pub fn cents(hz: f64, reference: f64) -> f64 {
    1200.0 * (hz / reference).log2()
}

pub fn peak(samples: &[f32]) -> f64 {
    assert!(samples.iter().all(|sample| sample.is_finite()));
    samples.iter().fold(0.0, |peak: f64, &sample| peak.max(sample.abs().into()))
}

pub fn rms(samples: &[f32]) -> f64 {
    (samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / samples.len() as f64)
        .sqrt()
}

/// The largest difference in dB, relative to the peak of `a`, which must not be silent.
pub fn difference_db(a: &[f32], b: &[f32]) -> f64 {
    assert!(a.len() == b.len() && peak(a) > 1e-4);
    db(peak(&a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>()) / peak(a))
}

/// The largest second difference. A low sine has next to none, and a step has its own height.
pub fn roughness(samples: &[f32]) -> f64 {
    peak(&samples.windows(3).map(|three| three[0] - 2.0 * three[1] + three[2]).collect::<Vec<_>>())
}

/// The frequency of a sine, from its first and last rising zero crossing.
pub fn sine_hz(samples: &[f32], rate: f64) -> f64 {
    let rising = samples.windows(2).enumerate().filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0);
    let crossings: Vec<f64> = rising
        .map(|(index, pair)| index as f64 + f64::from(pair[0] / (pair[0] - pair[1])))
        .collect();
    (crossings.len() - 1) as f64 * rate / (crossings[crossings.len() - 1] - crossings[0])
}

/// The Bessel function of the first kind, by its integral.
pub fn bessel(order: i32, x: f64) -> f64 {
    (0..512)
        .map(|step| TAU * f64::from(step) / 512.0)
        .map(|angle| (f64::from(order) * angle - x * angle.sin()).cos())
        .sum::<f64>()
        / 512.0
}

/// The amplitude of harmonic `k` of equal steps at these levels.
pub fn staircase_harmonic(levels: &[f64], k: usize) -> f64 {
    let edge = |step: usize| Complex64::cis(-TAU * (k * step) as f64 / levels.len() as f64);
    2.0 * levels
        .iter()
        .enumerate()
        .map(|(step, level)| level * (edge(step) - edge(step + 1)))
        .sum::<Complex64>()
        .norm()
        / (TAU * k as f64)
}

/// Samples under a Kaiser window with beta 20.
pub struct Spectrum {
    windowed: Vec<f64>,
    /// The amplitude of a sine in the middle of each bin.
    pub bins: Vec<f64>,
    /// What a sine of amplitude 1 adds to the squares of the bins.
    spread: f64,
    pub bin_hz: f64,
}

impl Spectrum {
    pub fn of(samples: &[f32], rate: f64) -> Self {
        let len = samples.len();
        let bessel_i0 =
            |x: f64| (1..40).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2));
        let window: Vec<f64> = (0..len)
            .map(|n| bessel_i0(20.0 * (1.0 - (2.0 * n as f64 / len as f64 - 1.0).powi(2)).sqrt()))
            .collect();
        let sum: f64 = window.iter().sum();
        let windowed: Vec<f64> = samples
            .iter()
            .zip(&window)
            .map(|(&sample, weight)| f64::from(sample) * weight * 2.0 / sum)
            .collect();
        let plan = RealFftPlanner::new().plan_fft_forward(len);
        let mut bins = plan.make_output_vec();
        plan.process(&mut windowed.clone(), &mut bins).unwrap();
        let spread = len as f64 * window.iter().map(|weight| (weight / sum).powi(2)).sum::<f64>();
        Self {
            windowed,
            bins: bins.iter().map(|bin| bin.norm()).collect(),
            spread,
            bin_hz: rate / len as f64,
        }
    }

    /// The amplitude of the sine at exactly this frequency.
    pub fn amplitude(&self, hz: f64) -> f64 {
        let turn = Complex64::cis(TAU * hz / (self.bin_hz * self.windowed.len() as f64));
        self.windowed.iter().fold(Complex64::default(), |sum, sample| sum * turn + sample).norm()
    }

    /// The level of the tone within 10 bins of `hz`, in dB relative to one full-velocity sine.
    pub fn level(&self, hz: f64) -> f64 {
        self.band(hz - 10.0 * self.bin_hz, hz + 10.0 * self.bin_hz)
    }

    /// The level of everything in a band, on the same scale.
    pub fn band(&self, from_hz: f64, to_hz: f64) -> f64 {
        db((self.between(from_hz, to_hz).map(|(_, bin)| bin * bin).sum::<f64>() / self.spread)
            .sqrt()
            / FULL)
    }

    fn between(&self, from_hz: f64, to_hz: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
        let bins = (from_hz / self.bin_hz).ceil() as usize
            ..((to_hz / self.bin_hz) as usize + 1).min(self.bins.len());
        bins.map(|bin| (bin as f64 * self.bin_hz, self.bins[bin]))
    }

    /// The centre of gravity of the power in a band.
    pub fn centroid(&self, from_hz: f64, to_hz: f64) -> f64 {
        let bins = self.between(from_hz, to_hz);
        bins.clone().map(|(hz, bin)| hz * bin * bin).sum::<f64>()
            / bins.map(|(_, bin)| bin * bin).sum::<f64>()
    }

    /// The frequency of the strongest tone in a band.
    pub fn strongest(&self, from_hz: f64, to_hz: f64) -> f64 {
        let (hz, _) = self.between(from_hz, to_hz).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        self.centroid(hz - 8.0 * self.bin_hz, hz + 8.0 * self.bin_hz)
    }

    /// The largest bin from 20 Hz to 20 kHz that is not within 10 of a harmonic, in dB relative
    /// to the strongest harmonic.
    pub fn spur(&self, fundamental: f64) -> f64 {
        let is_harmonic =
            |hz: f64| (hz - (hz / fundamental).round() * fundamental).abs() <= 10.0 * self.bin_hz;
        let largest = |harmonic: bool| {
            self.between(20.0, 20_000.0)
                .filter(|bin| is_harmonic(bin.0) == harmonic)
                .fold(0.0, |top: f64, bin| top.max(bin.1))
        };
        assert!(largest(true) > 1e-5, "silence has no spur");
        db(largest(false) / largest(true))
    }

    /// The same where only the strongest tone belongs.
    pub fn spur_beside_one_tone(&self) -> f64 {
        let hz = self.strongest(20.0, 20_000.0);
        let others =
            self.between(20.0, 20_000.0).filter(|bin| (bin.0 - hz).abs() > 10.0 * self.bin_hz);
        db(others.fold(0.0, |top: f64, bin| top.max(bin.1)) / self.amplitude(hz))
    }

    /// The mean of the samples.
    pub fn offset(&self) -> f64 {
        self.bins[0] / 2.0
    }
}
