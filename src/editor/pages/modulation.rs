//! The LFOs, the envelopes, the routes, colour and MIDI settings.

use egui::{Align2, Rect, Sense};

use super::{colour, modulator, slots};
use crate::editor::camera::Camera;
use crate::editor::controls::STRIP_HEIGHT;
use crate::editor::icons::Icon;
use crate::editor::layout::Cut;
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::{Env, Lfo, Master, Modulator};
use crate::sound::{Destination, DropTarget, Section};

/// What the page remembers.
pub struct Chosen {
    pub lfo: usize,
    pub envelope: usize,
    pub paints_steps: bool,
}

impl Default for Chosen {
    fn default() -> Self {
        Self { lfo: 0, envelope: 1, paints_steps: false }
    }
}

pub fn show(view: &mut View, rect: Rect, chosen: &mut Chosen, camera: &mut Camera) {
    let [top, mut bottom] = rect.rows([1.0, 1.08]);
    let [left, right] = top.columns([1.25, 1.0]);
    view.panel(left, "LFO", theme::MODULATION, None, |view, mut bar, body| {
        view.section_menu(&mut bar, Section::Lfo(chosen.lfo));
        tabs(view, &mut bar, ("LFO", Modulator::Lfo, Lfo::COPIES), &mut chosen.lfo);
        modulator::lfo(view, bar, body, chosen.lfo, &mut chosen.paints_steps)
    });
    view.panel(right, "Envelope", theme::MODULATION, None, |view, mut bar, body| {
        view.section_menu(&mut bar, Section::Envelope(chosen.envelope));
        tabs(view, &mut bar, ("envelope", Modulator::Envelope, Env::COPIES), &mut chosen.envelope);
        modulator::envelope(view, body, chosen.envelope);
    });
    let mut side = bottom.cut_right(372.0);
    view.panel(
        side.cut_bottom(STRIP_HEIGHT + 40.0),
        "MIDI",
        theme::OUTPUT,
        None,
        |view, _, body| midi(view, body),
    );
    view.take_drops(side, DropTarget::Slot(Destination::Colour));
    view.panel(side, "Colour", theme::MODULATION, None, |view, bar, body| {
        colour::show(view, bar, body, camera)
    });
    view.panel(bottom, "Routes", theme::MODULATION, None, slots::show);
}

/// A tab for each copy of a kind of modulator that is shown, and a button that adds the next.
fn tabs(
    view: &mut View,
    bar: &mut Rect,
    (name, kind, count): (&str, fn(u8) -> Modulator, usize),
    chosen: &mut usize,
) {
    let shown = view.shown_modulators();
    let (copies, spare): (Vec<u8>, Vec<u8>) =
        (0..count as u8).partition(|&copy| shown.contains(&kind(copy)));
    if !shown.contains(&kind(*chosen as u8)) {
        *chosen = 0;
    }
    for copy in copies {
        let (modulator, is_chosen) = (kind(copy), usize::from(copy) == *chosen);
        let label =
            if modulator == Modulator::Envelope(0) { "Amp".into() } else { (copy + 1).to_string() };
        let place = bar.cut_left(14.0 + 9.0 * label.len() as f32);
        bar.min.x -= 3.0;
        let response = view.sense(
            place,
            &format!("Show {}", modulator.label()),
            modulator.help(),
            Sense::click(),
        );
        view.face(&response, &label, is_chosen);
        if response.clicked() {
            *chosen = copy.into();
        }
    }
    if let Some(&next) = spare.first()
        && view.icon_button(bar.cut_left(23.0), Icon::Plus, &format!("Add an {name}"), true)
    {
        view.session.added.insert(kind(next));
        *chosen = next.into();
    }
}

fn midi(view: &mut View, mut body: Rect) {
    view.row(
        body.cut_left(226.0),
        [Master::BendRange, Master::Mpe, Master::MidiMap, Master::ProgramChange],
    );
    let (inner, store) = (view.well(body).expand(4.0), view.session.store.clone());
    let learnt: Vec<_> = store.controllers.assignments().collect();
    if learnt.is_empty() {
        return view.paragraph(
            inner.shrink(4.0),
            "Right-click a control to bind a hardware knob.",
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
