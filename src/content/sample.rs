//! Recorded audio, and what is worked out about it in advance.

use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::num_complex::Complex32;

use crate::dsp::convert::convert;
use crate::dsp::math::{hz_to_pitch, pitch_to_hz, smoothstep};
use crate::dsp::pitch;
use crate::dsp::simd::Isa;
use crate::dsp::sinc::Kernel;
use crate::dsp::spline::Path;

/// Each thinned copy of a sample has this many times fewer points than the one before.
const THINNING: f32 = 3.0;
/// Longer samples get no thinned copies, which take half as much memory again.
const MAX_THINNED_LEN: usize = 1 << 23;

/// One or two channels of equal length, with every sample finite.
#[derive(Clone, Debug, PartialEq)]
pub struct Audio {
    pub channels: Vec<Vec<f32>>,
    pub rate: f32,
}

impl Audio {
    pub fn len(&self) -> usize {
        self.channels[0].len()
    }

    pub fn is_stereo(&self) -> bool {
        self.channels.len() > 1
    }

    pub fn seconds(&self) -> f32 {
        self.len() as f32 / self.rate
    }

    /// The mean of the channels at each sample.
    pub fn mono(&self) -> impl Iterator<Item = f32> {
        self.channels[0]
            .iter()
            .zip(&self.channels[self.channels.len() - 1])
            .map(|(left, right)| 0.5 * (left + right))
    }

    /// Its pitch on the MIDI scale, if it starts with one.
    pub fn pitch(&self) -> Option<f32> {
        let start: Vec<f32> = self.mono().take((2.0 * self.rate) as usize).collect();
        pitch::period(&start, self.rate.into())
            .map(|period| hz_to_pitch(f64::from(self.rate) / period))
    }

    fn thinned(&self) -> Option<Self> {
        let thin = |channel: &Vec<f32>| convert(channel, THINNING as usize, 1);
        (1024..=MAX_THINNED_LEN).contains(&self.len()).then(|| Self {
            channels: self.channels.iter().map(thin).collect(),
            rate: self.rate / THINNING,
        })
    }

    /// Fills as many of `out` as there are channels.
    pub fn read(&self, isa: Isa, kernel: &Kernel, path: Path, [left, right]: [&mut [f32]; 2]) {
        match &self.channels[..] {
            [first, second] => kernel.read(isa, [first, second], path, [left, right]),
            channels => kernel.read(isa, [&channels[0]], path, [left]),
        }
    }
}

/// The slices of a sample, sorted by some measure.
pub struct Ranking(Vec<u16>);

impl Ranking {
    fn by(measures: &[f32]) -> Self {
        let mut slices: Vec<u16> = (0..measures.len() as u16).collect();
        slices.sort_by(|&a, &b| measures[usize::from(a)].total_cmp(&measures[usize::from(b)]));
        Self(slices)
    }

    /// The start of the slice of this `rank` among those in a region. All run from 0 to 1, and
    /// the region wraps round the sample's end.
    pub fn place(&self, rank: f64, start: f64, width: f64) -> f64 {
        let count = self.0.len();
        let first = (start * count as f64) as usize % count;
        let inside = ((width * count as f64) as usize).clamp(1, count);
        let mut slices =
            self.0.iter().map(|&slice| usize::from(slice)).filter(
                |&slice| if slice < first { slice + count } else { slice } < first + inside,
            );
        slices.nth((rank * inside as f64) as usize).unwrap_or(first) as f64 / count as f64
    }
}

pub struct Sample {
    pub audio: Audio,
    /// Copies at ever lower rates. Reading one fast takes a shorter filter than reading `audio`.
    thinned: Vec<Audio>,
    pub by_loudness: Ranking,
    pub by_brightness: Ranking,
    /// The lowest and highest value of each slice, for displays.
    pub outline: Vec<[f32; 2]>,
}

impl Sample {
    pub fn new(audio: Audio) -> Self {
        const MAX_SLICES: usize = 512;
        let len = audio.len();
        let slices = |count: usize| {
            (0..count).map(move |slice| len * slice / count..len * (slice + 1) / count)
        };
        // Brightness is the energy of the difference relative to the energy.
        let measure = |slice: std::ops::Range<usize>| {
            let pairs = audio.channels.iter().flat_map(|channel| channel[slice.clone()].windows(2));
            let (energy, change) = pairs.fold((0.0, 0.0), |sums, pair| {
                (sums.0 + pair[0] * pair[0], sums.1 + (pair[1] - pair[0]).powi(2))
            });
            (energy, change / (energy + 1e-12))
        };
        let (loudness, brightness): (Vec<f32>, Vec<f32>) =
            slices((len / 1024).clamp(1, MAX_SLICES)).map(measure).unzip();
        let extremes = |slice: std::ops::Range<usize>| {
            let samples = audio.channels.iter().flat_map(|channel| &channel[slice.clone()]);
            samples.fold([0.0f32; 2], |[low, high], &sample| [low.min(sample), high.max(sample)])
        };
        Self {
            by_loudness: Ranking::by(&loudness),
            by_brightness: Ranking::by(&brightness),
            outline: slices(len.min(MAX_SLICES)).map(extremes).collect(),
            thinned: std::iter::successors(audio.thinned(), Audio::thinned).collect(),
            audio,
        }
    }

    /// The thinnest copy that holds all that is heard at `speed`, and its points for each recorded one.
    #[inline(always)]
    pub fn for_speed(&self, speed: f32) -> (&Audio, f64) {
        let mut chosen = (&self.audio, 1.0);
        for copy in &self.thinned {
            if f64::from(speed.abs()) * chosen.1 < THINNING.into() {
                break;
            }
            chosen = (copy, chosen.1 / f64::from(THINNING));
        }
        chosen
    }
}

/// Middle C, struck like glass and then sung from "ah" to "ee" to "oo".
pub(super) fn built_in() -> Arc<Sample> {
    const RATE: f32 = 32_000.0;
    const STEP: usize = 64;
    let mut samples = vec![0.0f32; 3 * RATE as usize];
    for harmonic in 1..=24u8 {
        let k = f32::from(harmonic);
        let hz = k * pitch_to_hz(60.0);
        let level = |step: usize| {
            let time = (step * STEP) as f32 / RATE;
            let (ee, oo) = (smoothstep(time - 0.7), smoothstep(time - 1.7));
            let formant = |centre: f32, width: f32| (1.0 + ((hz - centre) / width).powi(2)).recip();
            let voice = 0.5 / (k * k)
                + formant(760.0 - 440.0 * ee, 160.0)
                + 0.5 * formant(1150.0 + 1150.0 * ee - 1500.0 * oo, 190.0)
                + 0.15 * (1.0 - oo) * formant(2900.0, 300.0);
            let strike =
                if harmonic % 3 == 1 { (-time * (3.0 + 0.4 * k)).exp() / k.sqrt() } else { 0.0 };
            (0.6 * strike + voice * smoothstep(0.3 + 2.0 * time))
                * smoothstep(time / 0.004)
                * smoothstep((3.0 - time) / 0.4)
        };
        let (turn, mut phasor) = (Complex32::cis(TAU * hz / RATE), Complex32::cis(k * k));
        for (step, chunk) in samples.chunks_mut(STEP).enumerate() {
            let (from, to) = (level(step), level(step + 1));
            phasor /= phasor.norm_sqr().sqrt();
            for (index, sample) in chunk.iter_mut().enumerate() {
                *sample += phasor.im * (from + (to - from) * (index as f32 / STEP as f32));
                phasor *= turn;
            }
        }
    }
    let peak = samples.iter().fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
    let audio = Audio {
        channels: vec![samples.into_iter().map(|sample| sample / peak).collect()],
        rate: RATE,
    };
    Arc::new(Sample::new(audio))
}
