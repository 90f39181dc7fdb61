//! An envelope, with a handle for each of its times and curves.

use egui::{Color32, Pos2, Rect, vec2};

use super::modulators::is_running;
use crate::dsp::envelope::fall;
use crate::dsp::math::{bend, lerp};
use crate::editor::layout::point;
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::{Env, Modulator, Patch};

/// The fraction of the width that the longest stage takes, and that all before the sustain may.
const STAGE_WIDTH: f32 = 0.3;
const BEFORE_SUSTAIN: f32 = 0.64;
/// Handles stand this many points apart at least.
const CLEARANCE: f32 = 16.0;

struct Outline {
    inner: Rect,
    /// Where each of the six stages starts, and where the last ends.
    ends: [f32; 7],
    sustain: f32,
    curves: [f32; 3],
}

impl Outline {
    /// Each stage is as wide as its knob is turned, so short ones can still be seen and held.
    fn new(patch: &Patch, copy: usize, inner: Rect) -> Self {
        let [delay, attack, hold, decay, release] =
            Env::TIMES.map(|stage| STAGE_WIDTH * patch.position(stage.of(copy)));
        let scale = (BEFORE_SUSTAIN / (delay + attack + hold + decay)).min(1.0);
        let [a, b, c, d] =
            [delay, delay + attack, delay + attack + hold, delay + attack + hold + decay]
                .map(|end| end * scale);
        Self {
            inner,
            ends: [0.0, a, b, c, d, 1.0 - STAGE_WIDTH, 1.0 - STAGE_WIDTH + release],
            sustain: patch.fraction(Env::Sustain.of(copy)),
            curves: Env::CURVES.map(|curve| patch.fraction(curve.of(copy))),
        }
    }

    /// The point after `progress` stages.
    fn at(&self, progress: f32) -> Pos2 {
        let stage = (progress as usize).min(5);
        let time = progress - stage as f32;
        let level = match stage {
            0 => 0.0,
            1 => bend(time, self.curves[0]),
            2 => 1.0,
            3 => lerp(self.sustain, 1.0, fall(1.0 - time, self.curves[1])),
            4 => self.sustain,
            _ => self.sustain * fall(1.0 - time, self.curves[2]),
        };
        point(self.inner, lerp(self.ends[stage], self.ends[stage + 1], time), level)
    }
}

/// Unless it is `whole`, the handles beyond attack, decay and release show only under the pointer.
pub fn show(view: &mut View, rect: Rect, copy: usize, whole: bool) {
    let inner = view.well(rect).shrink(2.0);
    let outline = Outline::new(view.patch(), copy, inner);
    outline.ends[1..6]
        .iter()
        .filter(|&&x| x > 0.0)
        .for_each(|&x| view.upright(inner, x, theme::GRID));
    view.level(inner, 0.0, theme::GRID);
    let mut points: Vec<_> = (0..=192u8).map(|step| outline.at(f32::from(step) / 32.0)).collect();
    points.dedup();
    view.graph(inner, 0.0, points);

    let across = |stage: Env| Some((stage.of(copy), STAGE_WIDTH * inner.width()));
    let pressed_here =
        view.ui.input(|input| input.pointer.press_origin()).is_some_and(|it| rect.contains(it));
    if whole || pressed_here || view.ui.rect_contains_pointer(rect) {
        let names = ["Attack curve handle", "Decay curve handle", "Release curve handle"];
        for ((curve, name), stage) in Env::CURVES.into_iter().zip(names).zip([1.0, 3.0, 5.0]) {
            let size = (outline.at(stage + 0.999) - outline.at(stage)).abs();
            if size.x > 6.0 && size.y > 2.0 * CLEARANCE {
                let middle = outline.at(stage + if stage == 1.0 { 0.5 } else { 0.3 });
                view.small_handle(middle, name, [None, Some((curve.of(copy), 0.9 * size.y))]);
            }
        }
        view.small_handle(outline.at(1.0), "Delay handle", [across(Env::Delay), None]);
        let hold = outline.at(3.0).max(outline.at(2.0) + vec2(CLEARANCE, 0.0));
        view.small_handle(hold, "Hold handle", [across(Env::Hold), None]);
    }
    view.handle(outline.at(2.0), "Attack handle", [across(Env::Attack), None]);
    let up = Some((Env::Sustain.of(copy), inner.height()));
    view.handle(outline.at(4.0), "Decay handle", [across(Env::Decay), up]);
    view.handle(outline.at(6.0), "Release handle", [across(Env::Release), None]);
    if is_running(view, Modulator::Envelope(copy as u8)) {
        let progress = view.live.snapshot.envelopes[copy];
        view.dot(outline.at(if progress == 4.0 { 4.5 } else { progress }), 3.5, Color32::WHITE);
    }
}
