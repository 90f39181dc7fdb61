//! The rows of a menu.

use egui::{Atom, Button, Ui, vec2};

use crate::editor::theme;

/// A longer list is shown in columns.
const MAX_ROWS: usize = 13;

/// Labels, each with whether it is lit. Returns the one that was clicked.
pub fn menu_grid(ui: &mut Ui, rows: Vec<(String, bool)>, least_width: f32) -> Option<usize> {
    let height = rows.len().div_ceil(rows.len().div_ceil(MAX_ROWS).max(1)).max(1);
    let columns = ui.horizontal_top(|ui| {
        let column =
            |(index, rows)| menu_column(ui, rows, least_width).map(|row| index * height + row);
        rows.chunks(height).enumerate().filter_map(column).last()
    });
    columns.inner
}

fn menu_column(ui: &mut Ui, rows: &[(String, bool)], least_width: f32) -> Option<usize> {
    let width_of = |label: &str| {
        let text = ui.painter().layout_no_wrap(label.into(), theme::font(12.5), theme::TEXT);
        text.size().x + 2.0 * ui.spacing().button_padding.x
    };
    let width = rows.iter().map(|row| width_of(&row.0)).fold(least_width, f32::max);
    let column = ui.vertical(|ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let show = |(label, lit): &(String, bool)| {
            let row =
                Button::selectable(*lit, (label.as_str(), Atom::grow())).min_size(vec2(width, 0.0));
            ui.add(row).clicked()
        };
        rows.iter().map(show).collect::<Vec<_>>()
    });
    column.inner.into_iter().position(|clicked| clicked)
}
