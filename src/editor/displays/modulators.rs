//! What the displays of envelopes, LFOs and the tremolo share.

use egui::{Color32, Rect};

use crate::dsp::lfo::Shape;
use crate::dsp::math::lerp;
use crate::editor::layout::point;
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::{Modulator, Slot};

/// Whether a note sounds and the engine runs this modulator for it.
pub fn is_running(view: &View, modulator: Modulator) -> bool {
    let patch = view.patch();
    let is_routed = patch.live_routes().any(|(slot, source, _)| {
        source == modulator || patch.modulator(Slot::Via.of(slot)) == modulator
    });
    let is_built_in = modulator == Modulator::Envelope(0)
        || (modulator == Modulator::Envelope(1) && patch.has_filter());
    view.live.snapshot.live.is_some() && (is_routed || is_built_in)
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
