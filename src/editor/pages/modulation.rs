//! Envelopes 2 and 3, the LFOs, colour, MIDI settings and the slots.

use egui::{Align2, Rect};

use super::colour;
use crate::editor::camera::Camera;
use crate::editor::controls::STRIP_HEIGHT;
use crate::editor::displays::modulators;
use crate::editor::icons::Icon;
use crate::editor::layout::{self, Cut};
use crate::editor::theme;
use crate::editor::view::View;
use crate::parameter::card::when;
use crate::patch::{Division, Env, Lfo, Master, Slot};

pub fn show(view: &mut View, rect: Rect, camera: &mut Camera) {
    let [left, middle, mut right] = rect.columns([1.0, 1.0, 1.4]);
    let [first, second, third] = left.rows([1.0; 3]);
    for (index, place, title) in [(1, first, "Envelope 2"), (2, second, "Envelope 3")] {
        view.panel(place, title, theme::MODULATION, None, |view, _, mut body| {
            view.row(body.cut_bottom(STRIP_HEIGHT), Env::ALL.iter().map(|stage| stage.of(index)));
            modulators::envelope(view, body, index);
        });
    }
    view.panel(third, "Colour", theme::MODULATION, None, |view, bar, body| {
        colour::show(view, bar, body, camera)
    });
    for (index, (place, title)) in
        middle.rows([1.0; 3]).into_iter().zip(["LFO 1", "LFO 2", "LFO 3"]).enumerate()
    {
        view.panel(place, title, theme::MODULATION, None, |view, mut bar, mut body| {
            view.switch(bar.cut_right(66.0), Lfo::Shared.of(index));
            let free = view.patch().choice::<Division>(Lfo::Sync.of(index)) == Division::Free;
            view.row(
                body.cut_bottom(STRIP_HEIGHT),
                when([(true, Lfo::Shape), (true, Lfo::Sync), (free, Lfo::Rate), (true, Lfo::Fade)])
                    .into_iter()
                    .map(|parameter| parameter.of(index)),
            );
            modulators::lfo(view, body, index);
        });
    }
    view.panel(
        right.cut_bottom(STRIP_HEIGHT + 40.0),
        "MIDI",
        theme::OUTPUT,
        None,
        |view, _, body| midi(view, body),
    );
    view.panel(right, "Slots", theme::MODULATION, None, |view, bar, body| {
        view.note(
            bar,
            Align2::RIGHT_CENTER,
            "Or drag a modulator from the strip below onto a knob that lights up",
        );
        layout::rows(body, 3.0, &[1.0; Slot::COPIES])
            .into_iter()
            .enumerate()
            .for_each(|(index, row)| slot(view, row, index));
    });
}

fn slot(view: &mut View, mut row: Rect, index: usize) {
    let in_use = view.patch().route(index).is_some();
    view.text(
        row.cut_left(16.0),
        Align2::RIGHT_CENTER,
        &(index + 1).to_string(),
        theme::bold(10.5),
        if in_use { view.colour } else { theme::DIM },
    );
    if view.icon_button(
        row.cut_right(22.0),
        Icon::Cross,
        &format!("Clear slot {}", index + 1),
        Slot::ALL.iter().any(|part| view.patch()[part.of(index)] != 0.0),
    ) {
        view.clear_slot(index);
    }
    let [source, target, amount] = row.columns([1.0, 1.75, 1.3]).map(|cell| {
        Rect::from_center_size(cell.center(), egui::vec2(cell.width(), cell.height().min(28.0)))
    });
    view.selector(source, Slot::Source.of(index));
    view.selector(target, Slot::Target.of(index));
    view.slider(amount, Slot::Amount.of(index), "");
}

fn midi(view: &mut View, mut body: Rect) {
    view.row(body.cut_left(170.0), [Master::BendRange, Master::Mpe, Master::MidiMap]);
    let (inner, store) = (view.well(body).expand(4.0), view.session.store.clone());
    let learnt: Vec<_> = store.controllers.assignments().collect();
    if learnt.is_empty() {
        return view.paragraph(
            inner.shrink(4.0),
            "To use a hardware knob, right-click any control, choose MIDI learn and turn the knob.",
            11.5,
        );
    }
    view.list(inner, "controllers", (learnt.len(), 22.0), |view, mut row, index| {
        let (number, id) = learnt[index];
        if view.icon_button(
            row.cut_right(22.0).shrink(1.0),
            Icon::Cross,
            &format!("Forget CC {number}"),
            true,
        ) {
            store.forget_controller(id);
        }
        view.text(
            row.shrink(4.0),
            Align2::LEFT_CENTER,
            &format!("CC {number}: {}", id.spec().name),
            theme::font(11.5),
            theme::TEXT,
        );
    });
}
