//! The bars of the slider, Walsh-coefficient and harmonic editors.

use egui::{Align2, Pos2, Rect, Response, Sense, vec2};

use crate::dsp::math::lerp;
use crate::editor::history::Run;
use crate::editor::layout::{Cut, point};
use crate::editor::theme;
use crate::editor::view::View;
use crate::generator::table::OscSwitches;
use crate::sound::Drawing;
use crate::wavetable::drawn::Drawn;

/// Left and right choose a bar, and up and down change it. Returns that bar while the drawing has the focus.
fn type_keys(
    view: &mut View,
    response: &Response,
    values: &mut [f32],
    lowest: f32,
) -> Option<usize> {
    let ([right, up], known) =
        (view.arrows(response), view.ui.data(|data| data.get_temp(response.id)));
    let cursor =
        known.unwrap_or(0usize).saturating_add_signed(right as isize).min(values.len() - 1);
    view.ui.data_mut(|data| data.insert_temp(response.id, cursor));
    let (value, text) =
        (&mut values[cursor], |value: f32| format!("Bar {}: {:.0} %", cursor + 1, 100.0 * value));
    let given =
        view.expose(response, 100.0 * *value, [100.0 * f64::from(lowest), 100.0], || text(*value));
    if let Some(percent) =
        given.map(|it| it as f32).or((up != 0).then_some(100.0 * *value + 5.0 * up as f32))
    {
        *value = (percent.round() / 100.0).clamp(lowest, 1.0) + 0.0;
        view.session.history.open.run = Some(Run::Nudging);
    }
    if [right, up] != [0, 0] {
        view.session.announcement = text(*value);
    }
    response.has_focus().then_some(cursor)
}

pub fn show(view: &mut View, rect: Rect, source: usize, drawn: Drawn) {
    let mut inner = view.well(rect);
    let mut bar = inner.cut_top(16.0);
    let before = view.session.assets.sources[source].drawing(drawn);
    let mut values = before.clone();
    let (title, count, lowest) = match drawn {
        Drawn::WalshSeries => ("Walsh coefficients", drawn.count(), -1.0),
        Drawn::Sliders => ("Sliders", OscSwitches::new(source, view.patch()).wiring.sliders, -1.0),
        Drawn::Harmonics => (
            "Harmonics",
            drawn.count(),
            if before.iter().any(|&value| value < 0.0) { -1.0 } else { 0.0 },
        ),
    };
    if view.button(bar.cut_right(44.0), "Reset", "Brings back the initial drawing.") {
        values = drawn.initial();
    }
    if view.button(bar.cut_right(44.0), "Clear", "Sets every bar to zero.") {
        values.fill(0.0);
    }

    let response = view.sense(
        inner,
        title,
        "Draw with the mouse, or use the arrow keys. The right button sets bars to zero.",
        Sense::drag(),
    );
    let cursor = type_keys(view, &response, &mut values[..count], lowest);
    let locate = |pointer: Pos2| {
        (
            ((pointer.x - inner.left()) / inner.width() * count as f32)
                .clamp(0.0, count as f32 - 1.0) as usize,
            lerp(lowest, 1.0, (inner.bottom() - pointer.y) / inner.height()),
        )
    };
    if let Some(pointer) =
        response.interact_pointer_pos().filter(|_| response.is_pointer_button_down_on())
    {
        // A quick stroke sets every bar that it has passed.
        let from = locate(
            pointer - if response.drag_started() { vec2(0.0, 0.0) } else { response.drag_delta() },
        );
        let to = locate(pointer);
        let erases = view.ui.input(|input| input.pointer.secondary_down());
        for (index, value) in
            values.iter_mut().enumerate().take(from.0.max(to.0) + 1).skip(from.0.min(to.0))
        {
            let level = if from.0 == to.0 {
                to.1
            } else {
                lerp(from.1, to.1, (index as f32 - from.0 as f32) / (to.0 as f32 - from.0 as f32))
            };
            *value =
                if erases { 0.0 } else { (level.clamp(lowest, 1.0) * 100.0).round() / 100.0 + 0.0 };
        }
    }

    let hovered = response.hover_pos().map(|pointer| locate(pointer).0).or(cursor);
    view.note(
        bar,
        Align2::LEFT_CENTER,
        &hovered
            .map_or(title.into(), |index| format!("{}: {:.0} %", index + 1, 100.0 * values[index])),
    );
    let height = |value: f32| (value - lowest) / (1.0 - lowest);
    view.level(inner, height(0.0), theme::RAISED);
    for (index, &value) in values.iter().enumerate().take(count) {
        let corner = |offset: f32, value: f32| {
            point(inner, (index as f32 + offset) / count as f32, height(value))
        };
        view.ui.painter().rect_filled(
            Rect::from_two_pos(corner(0.12, lowest), corner(0.88, 1.0)),
            0.0,
            theme::GRID.gamma_multiply(0.45),
        );
        view.ui.painter().rect_filled(
            Rect::from_two_pos(corner(0.12, 0.0), corner(0.88, value)),
            0.0,
            if hovered == Some(index) { theme::TEXT } else { view.colour },
        );
    }
    if values != before {
        view.session.edit_assets(|assets| {
            assets.sources[source].drawings[drawn as usize] = Drawing::new(drawn, values).ok()
        });
    }
}
