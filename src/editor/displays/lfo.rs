//! An LFO's wave, with where it stands now.

use egui::{Color32, Rect};

use super::modulators::{self, is_running};
use super::points;
use crate::dsp::lfo::smooth_random;
use crate::dsp::lorenz::Lorenz;
use crate::editor::layout::point;
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::{Lfo, LfoMode, Modulator};

/// The cycles that are shown of a wave that never repeats.
const CYCLES: f32 = 12.0;
const CHAOS_STEPS: u16 = 600;

/// With `paints_steps`, a drag across a drawing paints a step in each column of the grid.
pub fn show(view: &mut View, rect: Rect, copy: usize, paints_steps: bool) {
    let (inner, modulator) = (view.well(rect).shrink(2.0), Modulator::Lfo(copy as u8));
    let cycles = is_running(view, modulator).then_some(view.live.snapshot.lfos[copy]);
    let phase = view.heard()[Lfo::Phase.of(copy)] / 360.0;
    let mode = view.patch().choice(Lfo::Mode.of(copy));
    let wave: Vec<f32> = match mode {
        LfoMode::Shape => {
            view.upright(inner, 0.5 * phase, theme::RAISED);
            return modulators::wave(
                view,
                inner,
                view.patch().choice(Lfo::Shape.of(copy)),
                [0.0, 1.0],
                cycles,
            );
        }
        LfoMode::Drawn => {
            points::show(view, inner, copy, paints_steps, cycles);
            return view.upright(inner, phase, view.colour.gamma_multiply(0.4));
        }
        LfoMode::Random => {
            let cycles = |step: u16| f64::from(CYCLES * f32::from(step) / f32::from(CHAOS_STEPS));
            (0..=CHAOS_STEPS).map(|step| smooth_random(cycles(step), 0)).collect()
        }
        LfoMode::Chaos => {
            let mut chaos = Lorenz::new(0);
            (0..=CHAOS_STEPS).map(|_| chaos.advance(CYCLES / f32::from(CHAOS_STEPS))).collect()
        }
    };
    view.level(inner, 0.5, theme::GRID);
    let at = |(step, value): (u16, f32)| {
        point(inner, f32::from(step) / f32::from(CHAOS_STEPS), 0.5 + 0.5 * value)
    };
    view.graph(inner, 0.5, (0..).zip(wave).map(at).collect());
    // Each note takes a path of its own, so the dot shows only the height.
    if cycles.is_some() {
        view.dot(
            at((CHAOS_STEPS, view.live.snapshot.modulators.of(modulator))),
            3.5,
            Color32::WHITE,
        );
    }
}
