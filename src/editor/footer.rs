//! The foot of every page: modulators to drag onto knobs, the macros, the wheels and the keyboard.

use std::collections::BTreeSet;

use egui::{Align2, CursorIcon, LayerId, Order, Popup, Rect, Sense, vec2};

use super::controls::modulator_menu;
use super::keyboard::Keyboard;
use super::layout::{self, Cut};
use super::theme;
use super::view::View;
use super::wheels::Wheels;
use crate::patch::{Macro, Modulator};

/// The width of a letter on a chip, and what a chip has beside its letters.
const LETTER: f32 = 6.5;
const PADDING: f32 = 8.0;

pub fn show(view: &mut View, mut rect: Rect, keyboard: &mut Keyboard, wheels: &mut Wheels) {
    view.session.places.panels.push(rect);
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
    wheels.show(view, rect.cut_left(48.0));
    keyboard.show(view, rect);
}

/// For a strip that has no room for whole labels.
fn abbreviation(label: &str) -> String {
    match label.split_once(' ').filter(|(_, number)| number.parse::<u8>().is_ok()) {
        Some((name, number)) => name.chars().take(1).chain(number.chars()).collect(),
        None => label.chars().take(3).collect(),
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
    if let Some(modulator) = menu.and_then(|menu| menu.inner) {
        view.session.added.insert(modulator);
    }

    let width = |label: &String| PADDING + LETTER * label.len().min(16) as f32;
    let mut labels: Vec<String> = shown.iter().map(|&it| view.name_of(it)).collect();
    if labels.iter().map(|label| width(label) + 3.0).sum::<f32>() > strip.width() {
        labels = labels.iter().map(|label| abbreviation(label)).collect();
    }
    let places = layout::columns(strip, 3.0, &labels.iter().map(width).collect::<Vec<_>>());
    for ((place, label), &modulator) in places.into_iter().zip(&labels).zip(shown) {
        chip(view, place, modulator, label);
    }
}

fn chip(view: &mut View, rect: Rect, modulator: Modulator, label: &str) {
    let name = view.name_of(modulator);
    let help = format!(
        "{name}: {}\nClick to open it. Drag it onto a knob, and then drag the dial on that knob to set the depth.",
        modulator.help()
    );
    let response = view
        .sense(rect, &format!("Modulator {name}"), &help, Sense::click_and_drag())
        .on_hover_cursor(CursorIcon::Grab);
    response.dnd_set_drag_payload(modulator);
    if response.clicked() {
        view.session.selected =
            Some(modulator).filter(|_| view.session.selected != Some(modulator));
    }
    let menu = view
        .context_menu(&response)
        .show(|ui| ui.button(format!("Remove {name} and its routes")).clicked());
    if menu.is_some_and(|menu| menu.inner) {
        view.remove_modulator(modulator);
    }
    let in_use = view.patch().uses(modulator);
    let (ground, colour) = match view.session.selected == Some(modulator) {
        true => (theme::MODULATION, theme::WELL),
        false => (
            if response.hovered() { theme::RAISED } else { theme::PANEL },
            if in_use { theme::MODULATION } else { theme::DIM },
        ),
    };
    view.fill(rect, ground);
    view.show_focus(&response);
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
            colour,
        );
    }
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        let painter = view.ui.layer_painter(LayerId::new(Order::Tooltip, response.id));
        let ghost = Rect::from_center_size(pointer + vec2(0.0, 44.0), rect.size());
        painter.rect_filled(ghost, theme::CORNER, theme::MODULATION);
        painter.text(ghost.center(), Align2::CENTER_CENTER, label, theme::bold(11.0), theme::WELL);
    }
}
