//! The oscilloscope.

use std::f32::consts::TAU;

use egui::{Align2, Rect};
use realfft::num_complex::Complex32;

use crate::dsp::math::lerp;
use crate::editor::layout::point;
use crate::editor::theme;
use crate::editor::view::View;
use crate::generator::table::OscSwitches;
use crate::generator::table::Readout;
use crate::patch::{GeneratorKind, Src};

/// Where in `samples` the latest `span` starts that begins with the fundamental rising through
/// zero. Unlike a level trigger, that holds still for any wave.
pub fn trigger(samples: &[f32], period: f32, span: f32) -> Option<f32> {
    let len = (2.0 * period).round() as usize;
    let start = samples.len().checked_sub(len.max((span + period) as usize + 2))?;
    let weighted = |(n, sample): (usize, &f32)| {
        Complex32::cis(-TAU * n as f32 / period)
            * sample
            * (1.0 - (TAU * n as f32 / len as f32).cos())
    };
    let phase =
        samples[start..start + len].iter().enumerate().map(weighted).sum::<Complex32>().arg();
    Some(start as f32 + period * (-phase / TAU - 0.25).rem_euclid(1.0))
}

pub fn show(view: &mut View, rect: Rect) {
    let inner = view.well(rect);
    view.level(inner, 0.5, theme::GRID);
    [0.25, 0.5, 0.75].into_iter().for_each(|x| view.upright(inner, x, theme::GRID));
    let (source, rate) = (usize::from(!view.patch().is_on(Src::On.of(0))), view.live.rate());
    let switches = OscSwitches::new(source, view.patch());
    let is_sequence = view.patch().generator(source) == GeneratorKind::Table
        && switches.readout == Readout::Multi
        && !switches.keep_pitch;
    let period = (rate / view.live.snapshot.hz.max(1.0)
        * if is_sequence { switches.cycles as f32 } else { 1.0 })
    .clamp(2.0, 5000.0);
    let span = period * (48.0 / period).ceil().max(2.0);
    let samples = &*view.live.history.make_contiguous();
    let Some(start) = trigger(samples, period, span) else { return };
    let count = 2 * inner.width() as usize;
    let value = |step: usize| {
        let place = start + span * step as f32 / count as f32;
        lerp(
            samples[place as usize],
            *samples.get(place as usize + 1).unwrap_or(&0.0),
            place.fract(),
        )
    };
    let values: Vec<f32> = (0..=count).map(value).collect();
    // Quiet sounds are magnified, but only so far, so that a decay is still seen to fall.
    let scale = values.iter().fold(0.1, |peak: f32, value| peak.max(value.abs()));
    view.graph(
        inner,
        0.5,
        values
            .iter()
            .enumerate()
            .map(|(step, value)| {
                point(inner, step as f32 / count as f32, 0.5 + 0.46 * value / scale)
            })
            .collect(),
    );
    view.note(inner.expand(4.0), Align2::RIGHT_BOTTOM, &format!("{:.1} ms", 1000.0 * span / rate));
}
