//! Envelopes and LFOs, each with where it stands now.

use egui::{Color32, Rect};

use crate::dsp::lfo::Shape;
use crate::dsp::math::lerp;
use crate::editor::layout::point;
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::{Env, Filter, Lfo, Modulator, Slot};

/// The part of the width that the longest attack, decay or release takes.
const STAGE_WIDTH: f32 = 0.3;

fn is_running(view: &View, modulator: Modulator) -> bool {
    let routed = (0..Slot::COPIES)
        .any(|slot| view.patch().route(slot).is_some_and(|route| route.0 == modulator));
    let built_in = modulator == Modulator::AmpEnvelope
        || (modulator == Modulator::Envelope2 && view.patch().is_on(Filter::On));
    view.live.snapshot.live.is_some() && (routed || built_in)
}

pub fn envelope(view: &mut View, rect: Rect, index: usize) {
    let inner = view.well(rect).shrink(2.0);
    // Each stage is as wide as its knob is turned, so short ones can still be seen and held.
    let [attack, decay, release] = [Env::Attack, Env::Decay, Env::Release]
        .map(|stage| STAGE_WIDTH * view.patch().position(stage.of(index)));
    let sustain = view.patch().fraction(Env::Sustain.of(index));
    let ends = [0.0, attack, attack + decay, 1.0 - STAGE_WIDTH, 1.0 - STAGE_WIDTH + release];
    let at = |progress: f32| {
        let stage = (progress as usize).min(3);
        let (fraction, fall) = (progress - stage as f32, (1.0 + stage as f32 - progress).powi(3));
        point(
            inner,
            lerp(ends[stage], ends[stage + 1], fraction),
            [fraction, lerp(sustain, 1.0, fall), sustain, sustain * fall][stage],
        )
    };
    ends[1..4].iter().for_each(|&x| view.upright(inner, x, theme::GRID));
    view.level(inner, 0.0, theme::GRID);
    let mut points: Vec<_> = (0..=96u8).map(|step| at(f32::from(step) / 24.0)).collect();
    points.dedup();
    view.graph(inner, 0.0, points);

    let across = |stage: Env| Some((stage.of(index), STAGE_WIDTH * inner.width()));
    view.handle(at(1.0), "Attack handle", [across(Env::Attack), None]);
    view.handle(
        at(2.0),
        "Decay handle",
        [across(Env::Decay), Some((Env::Sustain.of(index), inner.height()))],
    );
    view.handle(at(4.0), "Release handle", [across(Env::Release), None]);
    if is_running(view, [Modulator::AmpEnvelope, Modulator::Envelope2, Modulator::Envelope3][index])
    {
        let progress = view.live.snapshot.envelopes[index];
        view.dot(at(if progress == 2.0 { 2.5 } else { progress }), 3.5, Color32::WHITE);
    }
}

/// Draws `count` cycles of a shape between two heights, and a dot after `cycles`.
pub fn wave(view: &View, inner: Rect, shape: Shape, [low, high]: [f32; 2], cycles: Option<f64>) {
    let count = if shape == Shape::SampleAndHold { 8.0 } else { 2.0 };
    let height = |cycles: f64| lerp(low, high, 0.5 + 0.5 * shape.at(cycles, 0));
    let base = if low == 0.0 && high == 1.0 { 0.5 } else { 0.0 };
    view.level(inner, base, theme::GRID);
    view.plot(inner, base, |x| height(f64::from(x.min(0.9999)) * count));
    if let Some(cycles) = cycles.map(|cycles| cycles.rem_euclid(count)) {
        view.dot(point(inner, (cycles / count) as f32, height(cycles)), 3.5, Color32::WHITE);
    }
}

pub fn lfo(view: &View, rect: Rect, index: usize) {
    let cycles = is_running(view, [Modulator::Lfo1, Modulator::Lfo2, Modulator::Lfo3][index])
        .then_some(view.live.snapshot.lfos[index]);
    wave(
        view,
        view.well(rect).shrink(2.0),
        view.patch().choice(Lfo::Shape.of(index)),
        [0.0, 1.0],
        cycles,
    );
}
