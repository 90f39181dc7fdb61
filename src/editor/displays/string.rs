//! The string, and its body's response.

use egui::{Align2, Rect};

use super::frequency;
use crate::dsp::math::hz_to_pitch;
use crate::editor::layout::{Cut, point};
use crate::editor::theme;
use crate::editor::view::View;
use crate::generator::string::Body;
use crate::parameter::key_name;
use crate::patch::Strings;

/// The string at moments through half a cycle, swinging as widely as it sounds.
pub fn wire(view: &mut View, rect: Rect, source: usize) {
    let mut inner = view.well(rect);
    view.note(inner.cut_top(12.0), Align2::LEFT_TOP, "String, with the bridge on the left");
    let (inner, pick) = (inner.shrink(8.0), view.heard().fraction(Strings::Pick.of(source)));
    let level =
        view.live.snapshot.playheads[source].iter().map(|playhead| playhead.level).reduce(f32::max);
    // A plucked string is the mean of its first shape running to the left and to the right.
    let plucked = |x: f32| {
        let (side, x) = if x.rem_euclid(2.0) < 1.0 {
            (1.0, x.rem_euclid(2.0))
        } else {
            (-1.0, (-x).rem_euclid(2.0))
        };
        side * (x / pick).min((1.0 - x) / (1.0 - pick))
    };
    let displacement = |x: f32, moment: f32| 0.5 * (plucked(x - moment) + plucked(x + moment));
    let swing = 0.45 * level.map_or(0.7, f32::sqrt);
    for moment in (0..=if level.is_some() { 8u8 } else { 0 }).rev() {
        let points: Vec<_> = (0..=200u8)
            .map(|step| f32::from(step) / 200.0)
            .map(|x| point(inner, x, 0.5 + swing * displacement(x, f32::from(moment) / 8.0)))
            .collect();
        if moment == 0 {
            view.graph(inner, 0.5, points)
        } else {
            view.line(view.thinned(&points), 1.0, view.colour.gamma_multiply(0.3))
        }
    }
    for x in [0.0, 1.0] {
        view.line(vec![point(inner, x, 0.38), point(inner, x, 0.62)], 4.0, theme::DIM);
    }
    let id = Strings::Pick.of(source);
    view.handle(
        point(inner, view.patch().fraction(id), 0.5 + swing),
        "Pick handle",
        [Some((id, 0.01 * (id.spec().max - id.spec().min) as f32 * inner.width())), None],
    );
}

pub fn body(view: &View, rect: Rect, source: usize) {
    let inner = frequency::spectrum(view, rect);
    let body: crate::generator::string::Body = view.patch().choice(Strings::Body.of(source));
    let resonances = body
        .registers(&view.session.content)
        .map(|registers| registers.nearest(hz_to_pitch(view.live.snapshot.hz.max(8.0).into())));
    frequency::response(view, inner, |hz| resonances.map_or(1.0, |resonances| resonances.gain(hz)));
    if body == Body::User {
        let registers: Vec<String> = view
            .session
            .assets
            .body
            .iter()
            .map(|register| key_name(register.pitch.round().clamp(0.0, 127.0) as u8))
            .collect();
        view.note(
            inner,
            Align2::LEFT_BOTTOM,
            &if registers.is_empty() {
                "Nothing learnt yet".into()
            } else {
                format!("Learnt at {}", registers.join(", "))
            },
        );
    }
}
