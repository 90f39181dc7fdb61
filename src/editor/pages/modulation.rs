//! The LFOs, the envelopes, the routes, colour and MIDI settings.

use egui::{Align2, Popup, Rect, Sense};

use super::{colour, slots};
use crate::editor::camera::Camera;
use crate::editor::controls::STRIP_HEIGHT;
use crate::editor::displays::{envelope, lfo};
use crate::editor::icons::Icon;
use crate::editor::layout::Cut;
use crate::editor::theme;
use crate::editor::view::View;
use crate::formats::points::{self, SHAPES};
use crate::parameter::card::when;
use crate::patch::{Division, Env, Lfo, LfoMode, LfoPlay, Master, Modulator};

/// What the page remembers.
pub struct Chosen {
    pub lfo: usize,
    pub envelope: usize,
    paints_steps: bool,
}

impl Default for Chosen {
    fn default() -> Self {
        Self { lfo: 0, envelope: 1, paints_steps: false }
    }
}

pub fn show(view: &mut View, rect: Rect, chosen: &mut Chosen, camera: &mut Camera) {
    let [top, mut bottom] = rect.rows([1.0, 1.08]);
    let [left, right] = top.columns([1.25, 1.0]);
    view.panel(left, "LFO", theme::MODULATION, None, |view, bar, body| {
        lfo(view, bar, body, chosen)
    });
    view.panel(right, "Envelope", theme::MODULATION, None, |view, mut bar, mut body| {
        tabs(view, &mut bar, ("envelope", Modulator::Envelope, Env::COPIES), &mut chosen.envelope);
        let stages = [Env::Delay, Env::Attack, Env::Hold, Env::Decay, Env::Sustain, Env::Release];
        let cards = [&stages[..], &Env::CURVES]
            .map(|it| ("", it.iter().map(|it| it.of(chosen.envelope)).collect()));
        view.strip(body.cut_bottom(STRIP_HEIGHT), &cards);
        envelope::show(view, body, chosen.envelope, true);
    });
    let mut side = bottom.cut_right(372.0);
    view.panel(
        side.cut_bottom(STRIP_HEIGHT + 40.0),
        "MIDI",
        theme::OUTPUT,
        None,
        |view, _, body| midi(view, body),
    );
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

fn lfo(view: &mut View, mut bar: Rect, mut body: Rect, chosen: &mut Chosen) {
    tabs(view, &mut bar, ("LFO", Modulator::Lfo, Lfo::COPIES), &mut chosen.lfo);
    let (copy, patch) = (chosen.lfo, view.patch());
    let mode: LfoMode = patch.choice(Lfo::Mode.of(copy));
    let loops = patch.choice::<LfoPlay>(Lfo::Play.of(copy)) == LfoPlay::Loop;
    let is_shared = loops && patch.is_on(Lfo::Shared.of(copy));
    let is_free = patch.choice::<Division>(Lfo::Sync.of(copy)) == Division::Free;
    let controls = when([
        (true, Lfo::Play),
        (loops, Lfo::Shared),
        (true, Lfo::Sync),
        (mode == LfoMode::Shape, Lfo::Shape),
        (is_free, Lfo::Rate),
        (!is_shared, Lfo::KeyTracking),
        (mode != LfoMode::Chaos, Lfo::Phase),
        (true, Lfo::Delay),
        (true, Lfo::Fade),
        (true, Lfo::Smooth),
        (mode == LfoMode::Drawn, Lfo::Grid),
    ]);
    view.row(body.cut_bottom(STRIP_HEIGHT), controls.into_iter().map(|it| it.of(copy)));
    view.segments(bar.cut_right(216.0), Lfo::Mode.of(copy));
    if mode == LfoMode::Drawn {
        starting_shapes(view, bar.cut_right(62.0), copy);
        let help = "Paints a step in each column of the grid, instead of moving points.";
        chosen.paints_steps ^= view.tab(bar.cut_right(48.0), "Steps", help, chosen.paints_steps);
    }
    lfo::show(view, body, copy, chosen.paints_steps);
}

fn starting_shapes(view: &mut View, rect: Rect, copy: usize) {
    let response = view.sense(
        rect,
        "Shapes…",
        "Replaces the drawing with a shape to start from.",
        Sense::click(),
    );
    view.face(&response, "Shapes…", false);
    let label = |id: &str| id[..1].to_uppercase() + &id[1..].replace('-', " ");
    let menu = Popup::menu(&response).show(|ui| {
        SHAPES
            .into_iter()
            .fold(None, |chosen, (id, _)| ui.button(label(id)).clicked().then_some(id).or(chosen))
    });
    if let Some(Ok(points)) = menu.and_then(|menu| menu.inner).map(points::parse) {
        view.session.edit_assets(|assets| assets.lfos[copy] = Some(points.into()));
    }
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
