//! The arpeggiator's pattern: a lane of bars for each thing that a step holds.

use egui::{Align2, Color32, Pos2, Rect, Response, Sense, vec2};

use crate::content::{Field, Pattern, Step};
use crate::dsp::math::lerp;
use crate::editor::layout::{self, Cut, point};
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::Arp;

/// A lane's name, its help, its share of the height, and the unit of its values.
fn describe(field: Field) -> (&'static str, &'static str, f32, &'static str) {
    match field {
        Field::Velocity => {
            ("Velocity", "As a part of the key's. At zero the step is a rest.", 1.2, " %")
        }
        Field::Pitch => ("Pitch", "Moves the note by this many keys.", 2.2, ""),
        Field::Length => ("Length", "As a part of the gate.", 1.0, " %"),
        Field::Tie => (
            "Tie",
            "Goes on with the last note, or in legato slides to this step's pitch.",
            0.4,
            "",
        ),
        Field::Ratchet => ("Ratchet", "Strikes the note up to four times.", 0.7, "x"),
        Field::Chance => ("Chance", "How often the step sounds.", 1.0, " %"),
        Field::Lane => {
            ("Lane", "The Arp modulator, which can be dragged onto any knob.", 1.2, " %")
        }
    }
}

pub fn show(view: &mut View, rect: Rect) {
    let mut pattern = view.session.assets.pattern;
    let heights = Field::ALL.map(|field| describe(field).2);
    for (mut row, field) in layout::rows(rect, 3.0, &heights).into_iter().zip(Field::ALL) {
        let ((name, help, ..), label) = (describe(field), row.cut_left(62.0));
        let colour = if field == Field::Lane { theme::MODULATION } else { view.colour };
        view.text(
            label.shrink2(vec2(4.0, 0.0)),
            Align2::LEFT_CENTER,
            name,
            theme::font(11.5),
            theme::DIM,
        );
        view.fill(row, theme::WELL);
        let help =
            format!("{help}\nDraw with the mouse, or use the arrow keys. The right button resets.");
        let response = view.sense(row, &format!("{name} steps"), &help, Sense::click_and_drag());
        if response.clicked() || response.drag_started() {
            response.request_focus();
        }
        let inner = row.shrink(3.0);
        paint(view, &response, inner, field, &mut pattern);
        let cursor = type_keys(view, &response, field, &mut pattern);
        let hovered = response.hover_pos().map(|pointer| column(inner, pointer, &pattern));
        view.within(view.scope, colour, |view| {
            bars(view, inner, field, &pattern, hovered.or(cursor))
        });
    }
    if pattern != view.session.assets.pattern {
        view.session.edit_assets(|assets| assets.pattern = pattern);
        view.session.switch_on(Arp::Mode.into());
    }
}

fn column(inner: Rect, pointer: Pos2, pattern: &Pattern) -> usize {
    let len = pattern.steps().len();
    (((pointer.x - inner.left()) / inner.width() * len as f32) as usize).min(len - 1)
}

/// The values at the bottom and at the top of a lane.
fn ends(field: Field) -> [f32; 2] {
    [(*field.range().start()).min(0), *field.range().end()].map(f32::from)
}

fn clamped(field: Field, value: i16) -> i16 {
    value.clamp(*field.range().start(), *field.range().end())
}

fn paint(view: &View, response: &Response, inner: Rect, field: Field, pattern: &mut Pattern) {
    let is_pressed =
        response.is_pointer_button_down_on() || response.clicked() || response.secondary_clicked();
    let Some(pointer) = response.interact_pointer_pos().filter(|_| is_pressed) else { return };
    let resets =
        response.secondary_clicked() || view.ui.input(|input| input.pointer.secondary_down());
    let is_new = view.ui.input(|input| input.pointer.any_pressed());
    // A stroke through the ties sets them all to the opposite of the first.
    let known = view.ui.data(|data| data.get_temp(response.id)).filter(|_| !is_new);
    let (last, tie): (Pos2, i16) = known
        .unwrap_or((pointer, 1 - pattern.steps()[column(inner, pointer, pattern)][Field::Tie]));
    view.ui.data_mut(|data| data.insert_temp(response.id, (pointer, tie)));
    let ([from, to], [bottom, top]) =
        ([last, pointer].map(|it| column(inner, it, pattern)), ends(field));
    // A quick stroke sets every step that it has passed.
    for index in (from.min(to)..=from.max(to)).filter(|&index| index != from || from == to) {
        let along =
            if from == to { 1.0 } else { (index as f32 - from as f32) / (to as f32 - from as f32) };
        let value =
            lerp(bottom, top, (inner.bottom() - lerp(last.y, pointer.y, along)) / inner.height());
        pattern.steps_mut()[index][field] = match field {
            _ if resets => Step::default()[field],
            Field::Tie => tie,
            Field::Ratchet => clamped(field, value.ceil() as i16),
            Field::Pitch => clamped(field, value.round() as i16),
            _ => clamped(field, 5 * (value / 5.0).round().clamp(0.0, 100.0) as i16),
        };
    }
}

/// Left and right choose a step, and up and down change it. Returns that step while the lane has the focus.
fn type_keys(
    view: &mut View,
    response: &Response,
    field: Field,
    pattern: &mut Pattern,
) -> Option<usize> {
    let ([right, up], key) = (view.arrows(response), view.id("cursor"));
    let cursor: usize = view.ui.data(|data| data.get_temp(key)).unwrap_or(0);
    let cursor = pattern.place(cursor as i64 + i64::from(right));
    view.ui.data_mut(|data| data.insert_temp(key, cursor));
    let (value, stride) =
        (&mut pattern.steps_mut()[cursor][field], if ends(field)[1] < 100.0 { 1 } else { 5 });
    let text = |value: i16| format!("Step {}: {value}{}", cursor + 1, describe(field).3);
    let given = view.expose(response, (*value).into(), ends(field).map(f64::from), || text(*value));
    *value = clamped(field, given.map_or(*value + stride * up as i16, |it| it.round() as i16));
    if [right, up] != [0, 0] {
        view.session.announcement = text(*value);
    }
    response.has_focus().then_some(cursor)
}

fn bars(view: &View, inner: Rect, field: Field, pattern: &Pattern, pointed: Option<usize>) {
    let ([bottom, top], len) = (ends(field), pattern.steps().len() as f32);
    let height = |value: i16| (f32::from(value) - bottom) / (top - bottom);
    let playing = view.live.snapshot.arpeggiator.map(|position| position.0);
    for (index, step) in pattern.steps().iter().enumerate() {
        let corner = |side: f32, y: f32| {
            point(inner, (index as f32 + side) / len, y) + vec2(1.0 - 2.0 * side, 0.0)
        };
        let cell = Rect::from_two_pos(corner(0.0, 0.0), corner(1.0, 1.0));
        let ground = match playing == Some(index) {
            true => theme::RAISED,
            false => theme::GRID.gamma_multiply(if index / 4 % 2 == 0 { 0.75 } else { 0.35 }),
        };
        view.ui.painter().rect_filled(cell, 2.0, ground);
        let strength = if step.is_rest() { 0.3 } else { 1.0 };
        let colour = if playing == Some(index) {
            Color32::WHITE
        } else {
            view.colour.gamma_multiply(strength)
        };
        let bar = Rect::from_two_pos(corner(0.0, height(0)), corner(1.0, height(step[field])));
        view.ui.painter().rect_filled(bar, 0.0, view.colour.gamma_multiply(0.28 * strength));
        if step[field] != 0 || field == Field::Pitch {
            view.line(
                vec![corner(0.0, height(step[field])), corner(1.0, height(step[field]))],
                2.0,
                colour,
            );
        }
        let is_told = pointed == Some(index)
            || (matches!(field, Field::Pitch | Field::Ratchet)
                && step[field] != Step::default()[field]);
        if is_told {
            let text = match field {
                Field::Tie => ["Off", "Tie"][step[field] as usize].into(),
                Field::Pitch => format!("{:+}", step[field]),
                _ => format!("{}{}", step[field], describe(field).3),
            };
            let align = if field == Field::Pitch && step[field] < 0 {
                Align2::CENTER_TOP
            } else {
                Align2::CENTER_BOTTOM
            };
            view.text(cell.expand2(vec2(8.0, 0.0)), align, &text, theme::font(10.5), theme::TEXT);
        }
    }
}
