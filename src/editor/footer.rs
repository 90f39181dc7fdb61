//! The foot of every page: modulators to drag onto knobs, the macros and the keyboard.

use std::collections::BTreeSet;

use egui::{Align2, CursorIcon, LayerId, Order, Popup, Rect, Sense, vec2};

use super::controls::modulator_menu;
use super::keyboard::Keyboard;
use super::layout::{self, Cut};
use super::theme;
use super::view::View;
use crate::patch::{Macro, Modulator};

/// The width of a letter on a chip, and what a chip has beside its letters.
const LETTER: f32 = 6.5;
const PADDING: f32 = 8.0;

pub fn show(view: &mut View, mut rect: Rect, keyboard: &mut Keyboard) {
    view.within("footer", theme::MODULATION, |view| {
        let shown = view.shown_modulators();
        chips(view, rect.cut_top(22.0), &shown);
        let copies: Vec<usize> = (0..Macro::COPIES)
            .filter(|&copy| shown.contains(&Modulator::Macro(copy as u8)))
            .collect();
        let columns = vec![1.0; copies.len().div_ceil(2)];
        let macros = rect.cut_left(110.0 * (columns.len() + 1) as f32);
        view.fill(macros, theme::PANEL);
        let cells = layout::rows(macros.shrink(4.0), 4.0, &[1.0; 2])
            .into_iter()
            .flat_map(|row| layout::columns(row, 4.0, &columns));
        for (copy, place) in copies.into_iter().zip(cells) {
            let id = Macro::Value.of(copy);
            let name = view.session.assets.info.macros[copy].clone();
            view.slider(place, id, if name.is_empty() { &id.spec().name } else { &name });
        }
    });
    keyboard.show(view, rect);
}

/// For a strip that has no room for whole labels.
fn abbreviation(modulator: Modulator) -> String {
    let label = modulator.label();
    match (modulator, label.split_once(' ')) {
        (Modulator::Envelope(0) | Modulator::ReleaseVelocity, _) | (_, None) => label[..3].into(),
        (_, Some((name, number))) => format!("{}{number}", &name[..1]),
    }
}

fn chips(view: &mut View, mut strip: Rect, shown: &BTreeSet<Modulator>) {
    let add = view.sense(
        strip.cut_right(92.0),
        "Add modulator",
        "Adds an envelope, an LFO, a macro or another modulator to this strip.",
        Sense::click(),
    );
    view.face(&add, "Add modulator", false);
    let menu = Popup::menu(&add)
        .show(|ui| modulator_menu(ui, None, |it| it != Modulator::Off && !shown.contains(&it)));
    view.session.added.extend(menu.and_then(|menu| menu.inner));

    let width = |label: &String| PADDING + LETTER * label.len() as f32;
    let mut labels: Vec<String> = shown.iter().map(|it| it.label()).collect();
    if labels.iter().map(|label| width(label) + 3.0).sum::<f32>() > strip.width() {
        labels = shown.iter().copied().map(abbreviation).collect();
    }
    let places = layout::columns(strip, 3.0, &labels.iter().map(width).collect::<Vec<_>>());
    for ((place, label), &modulator) in places.into_iter().zip(&labels).zip(shown) {
        chip(view, place, modulator, label);
    }
}

fn chip(view: &mut View, rect: Rect, modulator: Modulator, label: &str) {
    let name = modulator.label();
    let help = format!(
        "{name}: {}\nDrag it onto a knob; then Alt-drag or right-click that knob to set the depth.",
        modulator.help()
    );
    let response = view
        .sense(rect, &format!("Modulator {name}"), &help, Sense::CLICK | Sense::DRAG)
        .on_hover_cursor(CursorIcon::Grab);
    response.dnd_set_drag_payload(modulator);
    let menu = Popup::context_menu(&response)
        .show(|ui| ui.button(format!("Remove {name} and its routes")).clicked());
    if menu.is_some_and(|menu| menu.inner) {
        view.remove_modulator(modulator);
    }
    let in_use = view.patch().uses(modulator);
    view.fill(rect, if response.hovered() { theme::RAISED } else { theme::PANEL });
    let colour = if in_use { theme::MODULATION } else { theme::DIM };
    view.text(rect, Align2::CENTER_CENTER, label, theme::font(11.0), colour);
    if in_use {
        let (value, track) =
            (view.live.snapshot.modulators.of(modulator), rect.shrink2(vec2(5.0, 2.0)));
        let [from, to] = if view.patch().is_bipolar(modulator) {
            [0.5, 0.5 + 0.5 * value]
        } else {
            [0.0, value]
        };
        view.line(
            vec![layout::point(track, from, 0.0), layout::point(track, to.clamp(0.0, 1.0), 0.0)],
            2.0,
            theme::MODULATION,
        );
    }
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        let painter = view.ui.layer_painter(LayerId::new(Order::Tooltip, response.id));
        let ghost = Rect::from_center_size(pointer - vec2(0.0, 20.0), rect.size());
        painter.rect_filled(ghost, theme::CORNER, theme::MODULATION);
        painter.text(ghost.center(), Align2::CENTER_CENTER, label, theme::bold(11.0), theme::WELL);
    }
}
