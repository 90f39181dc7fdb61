//! Everything after the sum of the voices, in signal order.

use egui::{Align2, Rect};

use crate::editor::controls::{STRIP_HEIGHT, width_of};
use crate::editor::displays::{effects, frequency, scope};
use crate::editor::layout::{self, Cut, GAP};
use crate::editor::theme;
use crate::editor::view::View;
use crate::effect::{Display, EFFECTS, Panel};
use crate::sound::Destination;

pub fn show(view: &mut View, rect: Rect) {
    let panels: Vec<Panel> =
        EFFECTS.iter().filter_map(|effect| (effect.panel)(view.patch())).collect();
    let (top, bottom) = panels.split_at((panels.len() - 1) / 2);
    for (row, panels) in rect.rows([1.05, 1.0]).into_iter().zip([top, bottom]) {
        let widths: Vec<f32> = panels.iter().map(width).collect();
        for (place, panel) in layout::columns(row, GAP, &widths).into_iter().zip(panels) {
            effect(view, place, panel);
        }
    }
}

/// In steps, so that a knob that comes or goes does not move the panels.
fn width(panel: &Panel) -> f32 {
    match width_of(&panel.cards) {
        ..100.0 => 0.42,
        ..360.0 => 1.0,
        _ => 2.75,
    }
}

fn effect(view: &mut View, rect: Rect, panel: &Panel) {
    let colour = match panel.display {
        Display::Tremolo => theme::AMP,
        Display::Filters => theme::FILTER,
        Display::Ceiling => theme::OUTPUT,
        _ => theme::EFFECTS,
    };
    view.panel(rect, panel.title, colour, panel.power, |view, mut bar, mut body| {
        if panel.display == Display::Room {
            view.file_buttons(&mut bar, Destination::Reverb);
        }
        if let Some(mode) = panel.mode {
            let labels = mode.spec().alternatives().iter().map(|option| option.label.len() + 3);
            match labels.sum::<usize>() {
                letters @ ..30 => view.segments(bar.cut_right(7.0 * letters as f32), mode),
                _ => view.selector(bar.cut_right(84.0), mode),
            }
            if bar.width() > 300.0 {
                view.note(bar, Align2::RIGHT_CENTER, mode.spec().label);
            }
        }
        let caption = if panel.cards[0].0.is_empty() { 0.0 } else { 12.0 };
        view.strip(body.cut_bottom(STRIP_HEIGHT + caption), &panel.cards);
        match panel.display {
            Display::Tremolo => effects::tremolo(view, body),
            Display::Filters => frequency::bus_filters(view, body),
            Display::Comb => effects::flanger(view, body),
            Display::Echoes => effects::delay(view, body),
            Display::Room => effects::reverb(view, body),
            Display::Ceiling => effects::limiter(view, body),
            Display::Output => scope::show(view, body),
        }
    });
}
