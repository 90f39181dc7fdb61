//! The panel of source A or B.

mod cards;

use egui::{Align2, Popup, Rect, Sense};

use crate::editor::displays::{cycle, drawing, sample, scope, string, table, zones};
use crate::editor::file_chooser::Purpose;
use crate::editor::icons::Icon;
use crate::editor::layout::{self, Cut, GAP};
use crate::editor::theme;
use crate::editor::view::View;
use crate::formats::frames::Frames;
use crate::generator::Display;
use crate::generator::table::Readout;
use crate::parameter::card::{Card, when};
use crate::patch::Id;
use crate::patch::Osc::{Mode, Table};
use crate::patch::Src::{Drift, Engine, On};
use crate::sound::{Destination, DropTarget, Section};
use crate::wavetable::bank::{Origin, TABLES};

pub const ROW_HEIGHT: f32 = 88.0;

/// Tabs for A and B, each with its switch, cut off the left of `bar`. Returns whether one was pressed.
pub fn tabs(view: &mut View, bar: &mut Rect, source: &mut usize, is_lit: bool) -> bool {
    let mut pressed = false;
    for (index, name) in ["Source A", "Source B"].into_iter().enumerate() {
        view.within(name, theme::SOURCES[index], |view| {
            view.take_drops(bar.with_max_x(bar.left() + 92.0), DropTarget::Source(index));
            view.power(bar.cut_left(22.0), On.of(index));
            bar.min.x -= 4.0;
            if view.tab(bar.cut_left(68.0), name, "Shows this source.", is_lit && index == *source)
            {
                (*source, pressed) = (index, true);
            }
        });
    }
    pressed
}

/// The panel's colour: the source's own, greyed while it is off.
pub fn colour(view: &View, source: usize) -> egui::Color32 {
    theme::SOURCES[source]
        .lerp_to_gamma(theme::RAISED, if view.patch().is_on(On.of(source)) { 0.0 } else { 0.72 })
}

pub fn show(view: &mut View, rect: Rect, source: &mut usize, zone: &mut usize, more: &mut bool) {
    view.ground(rect);
    view.take_drops(rect, DropTarget::Source(*source));
    let mut body = rect.shrink(GAP);
    let mut bar = body.cut_top(22.0);
    tabs(view, &mut bar, source, true);
    let source = *source;
    view.within("Source", colour(view, source), |view| {
        bar.min.x += 3.0;
        view.section_menu(&mut bar, Section::Source(source));
        view.segments(bar.cut_left(216.0), Engine.of(source));
        let generator = view.patch().generator(source).descriptor();
        let own = (generator.controls)(view.patch(), source, &view.session.content.sources[source]);
        let mut details = vec![("Analogue", vec![Drift.of(source)])];
        details.extend((generator.details)(view.patch(), source));
        let (common, mut row) = (cards::common(view.patch(), source), body.cut_bottom(ROW_HEIGHT));
        more_button(view, row.cut_right(20.0), more, &details, &common);
        view.strip(row, if *more { &details } else { &common });
        view.strip(body.cut_bottom(ROW_HEIGHT), &own);
        offer_drops(view, body, source, generator.display);
        match generator.display {
            Display::Table => table_views(view, bar, body, source),
            Display::Zones | Display::Grains => sample_views(view, bar, body, source, zone),
            Display::String => string_views(view, bar, body, source),
            Display::Output => scope::show(view, body),
        }
    });
}

/// While a file is dragged, the displays give way to a place for each thing that it can become.
fn offer_drops(view: &mut View, rect: Rect, source: usize, display: Display) {
    let has_zones =
        display == Display::Zones && !view.session.assets.sources[source].zones.is_empty();
    let offers = when([
        (true, ("Wavetable", DropTarget::Engine(source, "table"))),
        (true, ("Sample", DropTarget::Engine(source, "sample"))),
        (has_zones, ("Add as zones", DropTarget::Slot(Destination::Zone { source, area: None }))),
        (true, ("Grains", DropTarget::Engine(source, "grain"))),
        (display == Display::String, ("Body", DropTarget::Slot(Destination::Body))),
    ]);
    let places = layout::columns(rect, GAP, &vec![1.0; offers.len()]).into_iter().zip(offers);
    view.session
        .places
        .drops
        .extend(places.map(|(place, (caption, target))| (place, target, Some(caption))));
}

/// Turns the lower row to the `details` and back. It is lit while one of them is set and out of sight.
fn more_button(view: &mut View, rect: Rect, more: &mut bool, details: &[Card], common: &[Card]) {
    let (name, icon) = if *more {
        ("Back to pitch and mix", Icon::Left)
    } else {
        ("Drift, phase and more unison", Icon::Right)
    };
    let was_open = *more;
    *more ^= view.icon_button(rect, icon, name, true);
    let is_set = |id: &&Id| view.patch().position(**id) != id.spec().position(id.spec().default);
    let is_in_sight = |id: &Id| common.iter().any(|card| card.1.contains(id));
    if !was_open
        && details.iter().flat_map(|card| &card.1).filter(is_set).any(|id| !is_in_sight(id))
    {
        view.dot(rect.center_top() + egui::vec2(0.0, 10.0), 3.0, view.colour);
    }
}

/// The table's selector between buttons for its neighbours, cut off the left of `bar`.
pub fn table_selector(view: &mut View, bar: &mut Rect, source: usize) {
    let id = Table.of(source);
    let places = layout::columns(bar.cut_left(166.0), 2.0, &[20.0, 122.0, 20.0]);
    view.selector(places[1], id);
    for (place, icon, name, step) in [
        (places[0], Icon::Left, "Previous table", TABLES.len() - 1),
        (places[2], Icon::Right, "Next table", 1),
    ] {
        if view.icon_button(place, icon, name, true) {
            view.session.set(id, ((view.patch().count(id) + step) % TABLES.len()) as f64);
        }
    }
}

fn table_views(view: &mut View, mut bar: Rect, body: Rect, source: usize) {
    table_selector(view, &mut bar, source);
    if view.button(
        bar.cut_right(58.0),
        "Analyse",
        "Copies this frame's harmonics into the Harmonics table, to draw on.",
    ) {
        view.session.apply(|sound| sound.analyse(source));
    }
    if view.button(
        bar.cut_right(58.0),
        "Export…",
        "Writes this table as a Serum-style WAV or a Surge .wt file.",
    ) {
        view.session.files.open_with_name(Purpose::ExportTable { source }, "Table.wav".into());
    }
    view.file_buttons(&mut bar, Destination::Table { source, frame_size: None });
    match TABLES[view.patch().count(Table.of(source))].origin {
        Origin::Drawn(drawn) => {
            let in_steps = view.patch().choice::<Readout>(Mode.of(source)) != Readout::Single;
            let [left, middle, right] = body.columns([1.0, 1.7, if in_steps { 1.9 } else { 1.0 }]);
            table::stack(view, left, source);
            drawing::show(view, middle, source, drawn);
            cycle::show(view, right, source);
        }
        origin => {
            let [left, right] = body.columns([1.0, 1.0]);
            table::stack(view, left, source);
            cycle::show(view, right, source);
            if matches!(origin, Origin::User) {
                user_table(view, left.shrink(8.0), source);
            }
        }
    }
}

/// The file's name, and its frame size with a menu of others.
fn user_table(view: &mut View, rect: Rect, source: usize) {
    let Some(table) = view.session.assets.sources[source].table.clone() else {
        view.note(rect, Align2::RIGHT_BOTTOM, "No file is loaded");
        return;
    };
    let sweeps = view.patch().choice::<Readout>(Mode.of(source)) != Readout::Single;
    let mut bar =
        rect.translate(egui::vec2(0.0, if sweeps { -28.0 } else { 0.0 })).cut_bottom(18.0);
    let place = bar.cut_right(104.0);
    view.note(
        rect.with_min_y(rect.top() + 14.0).with_max_x(rect.left() + 0.3 * rect.width()),
        Align2::LEFT_TOP,
        &table.name,
    );
    let response = view.sense(
        place,
        "Frame size",
        &format!("Samples in a frame, found by {}. Click to choose another.", table.found_by),
        Sense::click(),
    );
    view.face(&response, &format!("Frame size {}", table.frames.size()), false);
    let help = "This frame size is nearly as likely. Click to use it.";
    let mut chosen = table
        .runner_up
        .filter(|size| view.button(bar.cut_right(64.0), &format!("Or {size}?"), help));
    Popup::menu(&response).close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside).show(
        |ui| {
            let usual = [64, 128, 256, 512, 600, 1024, 2048, 4096, 8192]
                .into_iter()
                .filter(|&size| Frames::new(table.original().clone(), size).is_ok());
            chosen = usual
                .filter(|&size| {
                    ui.selectable_label(size == table.frames.size(), size.to_string()).clicked()
                })
                .last()
                .or(chosen);
            let mut typed: String = ui.data(|data| data.get_temp(response.id)).unwrap_or_default();
            if ui
                .add(egui::TextEdit::singleline(&mut typed).hint_text("Other").desired_width(70.0))
                .lost_focus()
            {
                chosen = chosen.or(std::mem::take(&mut typed).trim().parse().ok());
            }
            ui.data_mut(|data| data.insert_temp(response.id, typed));
            chosen.inspect(|_| ui.close());
        },
    );
    if let Some(size) = chosen {
        view.session.jobs.add(format!("Splitting {}", table.name), move |_| {
            let table =
                anyhow::Context::with_context(table.with_frame_size(size), || table.name.clone())?;
            crate::sound::change(move |sound| sound.assets.sources[source].table = Some(table))
        });
    }
}

fn sample_views(view: &mut View, mut bar: Rect, body: Rect, source: usize, zone: &mut usize) {
    let loaded = view.session.assets.sources[source].zones.clone();
    if loaded.len() > 1 && loaded.instrument().is_none() {
        view.load_button(bar.cut_right(88.0), "Replace all…", Destination::Sample { source });
    } else {
        view.file_buttons(&mut bar, Destination::Sample { source });
    }
    if loaded.iter().any(|zone| zone.file.decoded.is_none()) {
        view.load_button(bar.cut_right(64.0), "Relink…", Destination::Relink);
    }
    if let Some(instrument) = loaded.instrument() {
        view.note(bar, Align2::LEFT_CENTER, &instrument.stored.name);
    }
    zones::follow(view, source, zone);
    let [left, right] = body.columns([2.1, 1.0]);
    if view.patch().generator(source).descriptor().display == Display::Zones {
        zones::show(view, right, source, zone);
        sample::sampler(view, left, source, *zone);
    } else {
        sample::cloud(view, left, source, *zone);
        sample::windows(view, right, source);
    }
}

fn string_views(view: &mut View, mut bar: Rect, body: Rect, source: usize) {
    view.load_button(bar.cut_right(90.0), "Learn body…", Destination::Body);
    if !view.session.assets.body.is_empty()
        && view.button(bar.cut_right(84.0), "Forget body", "Drops every learnt register.")
    {
        view.session.edit_assets(|assets| assets.body.clear());
    }
    let [left, right] = body.columns([1.0, 1.0]);
    string::wire(view, left, source);
    string::body(view, right, source);
}
