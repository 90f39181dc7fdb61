//! A recorded impulse response.

use std::sync::{Arc, Mutex, PoisonError};

use super::sample::Audio;
use crate::dsp::convert::convert;

/// As it was loaded.
pub struct RecordedImpulse {
    pub audio: Audio,
    /// The sum of the squares of one channel, averaged over the channels.
    pub energy: f32,
    /// At the rate that was last asked for.
    converted: Mutex<Option<Arc<Audio>>>,
}

impl RecordedImpulse {
    pub fn new(audio: Audio) -> Self {
        let squares = audio.channels.iter().flatten().map(|&sample| f64::from(sample).powi(2));
        let energy = (squares.sum::<f64>() / audio.channels.len() as f64) as f32;
        Self { audio, energy, converted: Mutex::default() }
    }

    /// Its taps at an engine's `rate`, with the response that it would have at unit energy.
    pub fn at_rate(&self, rate: f32) -> Arc<Audio> {
        let mut converted = self.converted.lock().unwrap_or_else(PoisonError::into_inner);
        converted.take_if(|audio| audio.rate != rate);
        let gain = self.audio.rate / rate / self.energy.max(1e-12).sqrt();
        let taps = |channel: &Vec<f32>| {
            let [from, to] = [self.audio.rate, rate].map(|rate| rate.round() as usize);
            convert(channel, from, to).into_iter().map(|tap| gain * tap).collect()
        };
        let make =
            || Arc::new(Audio { channels: self.audio.channels.iter().map(taps).collect(), rate });
        converted.get_or_insert_with(make).clone()
    }
}
