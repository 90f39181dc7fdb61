//! One modulator's shape and controls: on the Modulation page, or beside the knobs that it moves.

use egui::{Align2, Popup, Rect, Sense};

use crate::editor::controls::STRIP_HEIGHT;
use crate::editor::displays::{envelope, lfo};
use crate::editor::icons::Icon;
use crate::editor::layout::Cut;
use crate::editor::theme;
use crate::editor::view::View;
use crate::formats::points::{self, SHAPES};
use crate::parameter::card::when;
use crate::patch::{Division, Env, Follower, Lfo, LfoMode, LfoPlay, Macro, Modulator, Slot};
use crate::sound::Section;

/// The panel of the selected modulator.
pub fn show(view: &mut View, rect: Rect, modulator: Modulator, paints_steps: &mut bool) {
    view.ground(rect);
    view.ui.painter().rect_stroke(
        rect,
        theme::CORNER,
        (1.0, theme::MODULATION),
        egui::StrokeKind::Inside,
    );
    view.within("selected", theme::MODULATION, |view| {
        let mut body = rect.shrink(6.0);
        let mut bar = body.cut_top(22.0);
        if view.icon_button(bar.cut_right(22.0), Icon::Cross, "Close the modulator", true) {
            view.session.selected = None;
        }
        let title = view.name_of(modulator).to_uppercase();
        bar.min.x = 12.0
            + view
                .text(bar.shrink(4.0), Align2::LEFT_CENTER, &title, theme::bold(11.5), view.colour)
                .right();
        match modulator {
            Modulator::Lfo(copy) => {
                view.section_menu(&mut bar, Section::Lfo(copy.into()));
                lfo(view, bar, body, copy.into(), paints_steps);
            }
            Modulator::Envelope(copy) => {
                view.section_menu(&mut bar, Section::Envelope(copy.into()));
                envelope(view, body, copy.into());
            }
            _ => other(view, body, modulator),
        }
    });
}

/// What little it has to set, and its routes.
fn other(view: &mut View, mut body: Rect, modulator: Modulator) {
    let mut side = body.cut_left(170.0);
    match modulator {
        Modulator::Macro(copy) => {
            view.row(side.cut_bottom(STRIP_HEIGHT), [Macro::Value.of(copy.into())]);
            macro_name(view, side.cut_bottom(26.0), copy.into());
        }
        Modulator::Input => view.row(side.cut_bottom(STRIP_HEIGHT), Follower::ALL.iter().copied()),
        _ => {}
    }
    view.paragraph(side.shrink(4.0), modulator.help(), 11.5);
    let own = |slot| view.patch().route(slot).filter(|it| it.0 == modulator).map(|it| (slot, it.1));
    let (routes, inner): (Vec<_>, _) =
        ((0..Slot::COPIES).filter_map(own).collect(), body.shrink(4.0));
    view.fill(body, theme::CARD);
    if routes.is_empty() {
        view.paragraph(
            inner.shrink(4.0),
            "It moves nothing yet. Drag it from the strip below onto a knob.",
            11.5,
        );
    }
    view.list(inner, "routes", (routes.len(), 26.0), |view, row, index| {
        let (slot, target) = routes[index];
        view.route_row(row.with_max_y(row.bottom() - 4.0), slot, &target.spec().name);
    });
}

/// The name changes once its field is left, so that this is one edit.
fn macro_name(view: &mut View, rect: Rect, copy: usize) {
    let (key, name) =
        (view.id(("typed name", copy)), view.session.assets.info.macros[copy].clone());
    let mut typed = view.ui.data_mut(|data| data.remove_temp(key)).unwrap_or_else(|| name.clone());
    if view.text_field(rect, "Macro name", &mut typed).has_focus() {
        view.ui.data_mut(|data| data.insert_temp(key, typed));
    } else if typed != name {
        view.session.edit_assets(|assets| assets.info.macros[copy] = typed);
    }
}

pub fn envelope(view: &mut View, mut body: Rect, copy: usize) {
    let stages = [Env::Delay, Env::Attack, Env::Hold, Env::Decay, Env::Sustain, Env::Release];
    let cards =
        [&stages[..], &Env::CURVES].map(|it| ("", it.iter().map(|it| it.of(copy)).collect()));
    view.strip(body.cut_bottom(STRIP_HEIGHT), &cards);
    envelope::show(view, body, copy, true);
}

pub fn lfo(view: &mut View, mut bar: Rect, mut body: Rect, copy: usize, paints_steps: &mut bool) {
    let patch = view.patch();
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
    view.segments(bar.cut_right(204.0), Lfo::Mode.of(copy));
    if mode == LfoMode::Drawn {
        starting_shapes(view, bar.cut_right(58.0), copy);
        let help = "Paints a step in each column of the grid, instead of moving points.";
        *paints_steps ^= view.tab(bar.cut_right(42.0), "Steps", help, *paints_steps);
    }
    lfo::show(view, body, copy, *paints_steps);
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
