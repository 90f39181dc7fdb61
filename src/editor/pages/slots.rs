//! The list of routes, a row for each slot that is in use.

use egui::{Align2, Rect, vec2};

use crate::editor::icons::Icon;
use crate::editor::layout::Cut;
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::{Follower, Modulator, Slot};

const ROW_HEIGHT: f32 = 27.0;
const COLUMNS: [(Slot, f32); 7] = [
    (Slot::Source, 1.1),
    (Slot::Target, 1.75),
    (Slot::Amount, 1.35),
    (Slot::Via, 1.1),
    (Slot::Polarity, 0.85),
    (Slot::Curve, 0.8),
    (Slot::Bypass, 0.72),
];

/// The places of a row's number, its controls and its cross.
fn cells(mut row: Rect) -> (Rect, [Rect; 7], Rect) {
    let (number, cross) = (row.cut_left(16.0), row.cut_right(22.0));
    (number, row.columns(COLUMNS.map(|column| column.1)), cross)
}

pub fn show(view: &mut View, mut bar: Rect, mut body: Rect) {
    let (slots, mut reveal) = (view.shown_slots(), None);
    if view.button(bar.cut_right(74.0), "Add route", "Adds an empty row to the list.") {
        match (0..Slot::COPIES).find(|slot| !slots.contains(slot)) {
            Some(slot) => reveal = view.session.added_slots.insert(slot).then_some(slot),
            None => view.say_slots_are_full(),
        }
    }
    if view.shown_modulators().contains(&Modulator::Input) {
        for &parameter in Follower::ALL.iter().rev() {
            view.slider(bar.cut_right(150.0), parameter.into(), &parameter.of(0).spec().name);
        }
    }
    let slots = view.shown_slots();
    if slots.is_empty() {
        let hint = "Drag a modulator from the strip below onto a knob that lights up, or add a route here.";
        view.text(view.well(body), Align2::CENTER_CENTER, hint, theme::font(12.0), theme::DIM);
        return;
    }
    for (place, (parameter, _)) in cells(body.cut_top(10.0)).1.into_iter().zip(COLUMNS).take(6) {
        view.note(
            place.translate(vec2(6.0, 0.0)),
            Align2::LEFT_CENTER,
            parameter.of(0).spec().label,
        );
    }
    view.list_showing(reveal, body, "slots", (slots.len(), ROW_HEIGHT), |view, row, index| {
        slot(view, row.with_max_y(row.bottom() - 3.0), slots[index])
    });
}

fn slot(view: &mut View, row: Rect, slot: usize) {
    let is_live = view.patch().route(slot).is_some() && !view.patch().is_on(Slot::Bypass.of(slot));
    let (number, places, cross) = cells(row);
    let colour = if is_live { view.colour } else { theme::DIM };
    view.text(number, Align2::RIGHT_CENTER, &(slot + 1).to_string(), theme::bold(10.5), colour);
    view.within(view.scope, colour, |view| {
        for (place, (parameter, _)) in places.into_iter().zip(COLUMNS) {
            match parameter {
                Slot::Amount | Slot::Curve => view.slider(place, parameter.of(slot), ""),
                Slot::Bypass => view.switch(place, parameter.of(slot)),
                _ => view.selector(place, parameter.of(slot)),
            }
        }
    });
    if view.icon_button(cross, Icon::Cross, &format!("Clear slot {}", slot + 1), true) {
        view.clear_slot(slot);
    }
}
