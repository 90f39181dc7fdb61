//! What the engine is doing now: its snapshot, its recent output, a spectrum and a meter.

use std::collections::VecDeque;
use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use crate::dsp::math::{gain_to_db, lerp};
use crate::engine::Snapshot;
use crate::instance::Monitor;
use crate::performance::Event;

const HISTORY: usize = 1 << 14;
const FFT_SIZE: usize = 4096;
pub const BANDS: usize = 240;
pub const FLOOR_DB: f32 = -100.0;
const FALL_DB_PER_SECOND: f32 = 90.0;

/// The frequency at `x` on an axis that runs from 20 Hz at 0 to 20 kHz at 1.
pub fn axis_hz(x: f32) -> f32 {
    20.0 * 1000f32.powf(x)
}

pub fn axis_x(hz: f32) -> f32 {
    (hz / 20.0).log10() / 3.0
}

pub struct Live {
    monitor: Monitor,
    pub snapshot: Snapshot,
    /// The latest output in mono, oldest first.
    pub history: VecDeque<f32>,
    /// In dBFS, along the frequency axis.
    pub spectrum: [f32; BANDS],
    pub peaks_db: [f32; 2],
    pub clipped: bool,
    /// The FFT and its window, made when first needed.
    analyser: Option<(Arc<dyn RealToComplex<f32>>, Vec<f32>)>,
}

impl Live {
    pub fn new(monitor: Monitor) -> Self {
        Self {
            monitor,
            snapshot: Snapshot::default(),
            history: VecDeque::new(),
            spectrum: [FLOOR_DB; BANDS],
            peaks_db: [FLOOR_DB; 2],
            clipped: false,
            analyser: None,
        }
    }

    pub fn watch(&mut self, watching: bool) {
        self.monitor.watch(watching);
        self.monitor.audio().for_each(drop);
    }

    pub fn send(&mut self, event: Event) {
        self.monitor.send(event);
    }

    pub fn waits_for_engine(&mut self) -> bool {
        self.monitor.waits_for_engine()
    }

    /// The engine's sample rate, or a likely one until it has run.
    pub fn rate(&self) -> f32 {
        if self.snapshot.rate > 0.0 { self.snapshot.rate } else { 48_000.0 }
    }

    pub fn update(&mut self, context: &egui::Context) {
        self.snapshot.clone_from(self.monitor.snapshot());
        let (mut peaks, mut arrived) = ([0.0f32; 2], false);
        for [left, right] in self.monitor.audio() {
            (peaks, arrived) = ([peaks[0].max(left.abs()), peaks[1].max(right.abs())], true);
            self.history.push_back(0.5 * (left + right));
        }
        let kept = if self.snapshot.idle { 0 } else { HISTORY };
        self.history.drain(..self.history.len().saturating_sub(kept));
        self.clipped |= peaks[0].max(peaks[1]) > 1.0;

        let fall = FALL_DB_PER_SECOND * context.input(|input| input.unstable_dt).min(0.25);
        self.peaks_db = [0, 1].map(|side| {
            (self.peaks_db[side] - 0.5 * fall).max(gain_to_db(peaks[side])).max(FLOOR_DB)
        });
        self.spectrum.iter_mut().for_each(|band| *band = (*band - fall).max(FLOOR_DB));
        if arrived && self.history.len() >= FFT_SIZE {
            self.analyse();
        }
        if self.spectrum.iter().chain(&self.peaks_db).any(|&level| level > FLOOR_DB) {
            context.request_repaint_after(std::time::Duration::from_millis(30));
        }
    }

    fn analyse(&mut self) {
        let rate = self.rate();
        let (plan, window) = self.analyser.get_or_insert_with(|| {
            // Blackman's window, scaled so that a sine reads its own amplitude.
            let weight = |angle: f32| {
                (0.42 - 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos()) * 2.0
                    / (0.42 * FFT_SIZE as f32)
            };
            (
                RealFftPlanner::new().plan_fft_forward(FFT_SIZE),
                (0..FFT_SIZE).map(|n| weight(TAU * n as f32 / FFT_SIZE as f32)).collect(),
            )
        });
        let mut samples: Vec<f32> = self
            .history
            .range(self.history.len() - FFT_SIZE..)
            .zip(window.iter())
            .map(|(sample, weight)| sample * weight)
            .collect();
        let mut bins = plan.make_output_vec();
        if plan.process(&mut samples, &mut bins).is_err() {
            return;
        }
        let level = |bin: usize| bins.get(bin).map_or(0.0, |bin| bin.norm_sqr().sqrt());
        for (index, band) in self.spectrum.iter_mut().enumerate() {
            let [from, to] = [-0.5, 0.5].map(|side| {
                axis_hz((index as f32 + side) / (BANDS - 1) as f32) * FFT_SIZE as f32 / rate
            });
            let between = lerp(level(from as usize), level(from as usize + 1), from.fract());
            *band = band.max(gain_to_db(
                (from.ceil() as usize..=to as usize).map(level).fold(between, f32::max),
            ));
        }
    }
}
