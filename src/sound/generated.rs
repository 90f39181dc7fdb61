//! The samples that an SFZ file can name instead of a file, such as `*sine`.

use std::f32::consts::{PI, TAU};

use crate::content::{Audio, Direction, SampleLoop};
use crate::dsp::math::pitch_to_hz;
use crate::dsp::random::Random;
use crate::formats::audio::Recording;
use crate::formats::sampler_tags::Tags;

const CYCLE: usize = 256;

/// Waves are in tune at middle C.
pub fn recording(name: &str) -> Option<Recording> {
    let wave = |level: fn(f32, bool) -> f32| {
        let sample = |index: usize| {
            let harmonic = |k: usize| {
                level(k as f32, k % 2 == 1)
                    * (TAU * (k * index % CYCLE) as f32 / CYCLE as f32).sin()
            };
            (1..CYCLE / 2).map(harmonic).sum()
        };
        ((0..CYCLE).map(sample).collect(), CYCLE as f32 * pitch_to_hz(60.0))
    };
    let mut random = Random::new(0);
    let (samples, rate): (Vec<f32>, _) = match name.to_lowercase().as_str() {
        "*sine" => wave(|k, _| f32::from(k == 1.0)),
        "*saw" => wave(|k, _| 2.0 / (PI * k)),
        "*square" => wave(|k, is_odd| f32::from(is_odd) * 4.0 / (PI * k)),
        "*tri" | "*triangle" => wave(|k, _| 8.0 * (0.5 * PI * k).sin().round() / (PI * k).powi(2)),
        "*noise" => ((0..1 << 17).map(|_| random.bipolar()).collect(), 48_000.0),
        "*silence" => (vec![0.0; CYCLE], 48_000.0),
        _ => return None,
    };
    let repeat = Some(SampleLoop { ends: [0, samples.len()], direction: Direction::Forward });
    let tags = Tags { root: Some(60), repeat, ..Tags::default() };
    Some(Recording { audio: Audio { channels: vec![samples], rate }, tags, is_wav: false })
}
