//! The top bar: pages, the preset, saving, A and B, undo, zoom, the meter and panic.

use egui::{Align2, Popup, Rect, Response, Sense, pos2, vec2};

use super::icons::Icon;
use super::layout::{self, Cut};
use super::pages::{Browser, Page};
use super::theme;
use super::view::View;
use crate::instance::{MtsClient, lock};
use crate::performance::Event;

pub fn show(view: &mut View, rect: Rect, page: &mut Page, browser: &mut Browser) {
    view.ground(rect);
    let mut bar = rect.shrink(6.0);
    // At a large zoom the name may be all of this bar that is on the screen.
    let name = bar.cut_left(122.0);
    logo(view, name);
    zoom_menu(&view.sense(name, "Sequency", "Click to zoom the window.", Sense::click()));
    for (place, tab) in
        layout::columns(bar.cut_left(342.0), 3.0, &[1.0, 1.62, 1.12, 0.76, 1.08, 1.18])
            .into_iter()
            .zip(Page::ALL)
    {
        if view.tab(place, tab.title(), tab.help(), tab == *page) {
            *page = tab;
        }
    }
    if view.button(
        bar.cut_right(44.0),
        "Panic",
        "Silences every note and tail, and resets the pedals and wheels.",
    ) {
        view.live.send(Event::Panic);
    }
    meter(view, bar.cut_right(112.0));
    zoom(view, bar.cut_right(46.0));
    let travel = layout::columns(bar.cut_right(55.0), 3.0, &[1.0; 2]);
    for (place, icon, name, back) in
        [(travel[0], Icon::Undo, "Undo", true), (travel[1], Icon::Redo, "Redo", false)]
    {
        if view.icon_button(place, icon, name, view.session.history.can_travel(back)) {
            view.session.travel(back);
        }
    }
    compare(view, bar.cut_right(46.0));
    browser.save_button(view, bar.cut_right(42.0));
    if !lock(&view.session.store.locks).is_empty() {
        let response = view.sense(
            bar.cut_right(22.0),
            "Some sections are locked",
            "Presets and Randomise leave these as they are.",
            Sense::click(),
        );
        view.icon(response.rect.center(), Icon::Lock, theme::FILTER);
        view.locks_menu(&response);
    }
    if let Some(scale) = view.session.tuning_master().map(MtsClient::scale_name) {
        let help = format!("An MTS-ESP master tunes this instrument: {scale}");
        view.within("header", theme::MIXER, |view| {
            let response =
                view.sense(bar.cut_right(36.0), "MTS-ESP is connected", &help, Sense::click());
            view.face(&response, "MTS", true);
            *page = if response.clicked() { Page::Circuit } else { *page };
        });
    }
    for (place, icon, name, step) in [
        (bar.cut_left(22.0), Icon::Left, "Previous preset", -1),
        (bar.cut_right(22.0), Icon::Right, "Next preset", 1),
    ] {
        if view.icon_button(place, icon, name, true) {
            browser.step(view.session, step);
        }
    }
    let (info, name) = (view.session.assets.info.clone(), bar.expand2(vec2(3.0, 0.0)));
    view.fill(name, theme::WELL);
    let is_edited = view.session.is_edited();
    let title = view.text(
        name.shrink2(vec2(12.0, 4.0)),
        Align2::CENTER_CENTER,
        &info.name,
        theme::bold(12.5),
        theme::TEXT,
    );
    if is_edited {
        view.dot(title.right_center() + vec2(7.0, 0.0), 3.0, theme::FILTER);
    }
    let state = if is_edited { ", with unsaved edits" } else { "" };
    let help = format!("{}{state}. {}", info.name, info.description);
    if view
        .sense(name, if is_edited { "Preset, edited" } else { "Preset" }, &help, Sense::click())
        .clicked()
    {
        *page = Page::Presets;
    }
}

fn compare(view: &mut View, rect: Rect) {
    let help = "Compares two versions of the sound. The project keeps the one that is lit, and Recent the other. Right-click to copy.";
    for (place, (letter, is_b)) in
        layout::columns(rect, 2.0, &[1.0; 2]).into_iter().zip([("A", false), ("B", true)])
    {
        let (response, is_heard) = (
            view.sense(place, &format!("Compare {letter}"), help, Sense::click()),
            view.session.shows_b() == is_b,
        );
        view.face(&response, letter, is_heard);
        if response.clicked() && !is_heard {
            view.session.switch_side();
        }
        let label = if view.session.shows_b() { "Copy B to A" } else { "Copy A to B" };
        if view
            .context_menu(&response)
            .show(|ui| ui.button(label).clicked())
            .is_some_and(|menu| menu.inner)
        {
            view.session.copy_to_other_side();
        }
    }
}

/// Walsh function 5, then the name.
fn logo(view: &View, mut rect: Rect) {
    let mark = rect.cut_left(32.0).shrink2(vec2(3.0, 6.0));
    let corners =
        (0..).zip([1.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0]).flat_map(|(step, level): (u8, f32)| {
            [step, step + 1].map(|x| layout::point(mark, f32::from(x) / 8.0, level))
        });
    let mut corners: Vec<_> = corners.collect();
    corners.dedup();
    view.line(corners, 1.6, theme::ACCENT);
    view.text(rect, Align2::LEFT_CENTER, "Sequency", theme::bold(17.0), theme::TEXT);
}

fn percent(zoom: f32) -> String {
    format!("{:.0} %", 100.0 * zoom)
}

fn zoom(view: &mut View, rect: Rect) {
    let help = "Scales the whole window. Drag its corner to resize it.";
    let response = view.sense(rect, "Zoom", help, Sense::click());
    view.face(&response, &percent(view.ui.zoom_factor()), false);
    zoom_menu(&response);
}

fn zoom_menu(response: &Response) {
    Popup::menu(response).show(|ui| {
        for zoom in layout::ZOOMS {
            if ui.selectable_label(zoom == ui.zoom_factor(), percent(zoom)).clicked() {
                ui.set_zoom_factor(zoom);
            }
        }
    });
}

fn meter(view: &mut View, rect: Rect) {
    const RANGE_DB: f32 = 60.0;
    view.fill(rect, theme::WELL);
    let name = if view.live.clipped { "Meter, clipped" } else { "Meter" };
    if view.sense(rect, name, "The output's peaks from -60 to 0 dBFS, and the voices that sound. The lamp stays red after a clip; click to clear it.", Sense::click()).clicked() {
        view.live.clipped = false;
    }
    let mut inner = rect.shrink(6.0);
    let voices = view.live.snapshot.voices;
    view.note(
        inner.cut_right(54.0),
        Align2::RIGHT_CENTER,
        &format!("{voices} voice{}", if voices == 1 { "" } else { "s" }),
    );
    view.ui.painter().rect_filled(
        inner.cut_right(5.0),
        1.0,
        if view.live.clipped { theme::ALERT } else { theme::GRID },
    );
    for (bar, peak) in layout::rows(inner.with_max_x(inner.right() + 4.0), 2.0, &[1.0; 2])
        .into_iter()
        .zip(view.live.peaks_db)
    {
        let end = layout::point(bar, (1.0 + peak / RANGE_DB).clamp(0.0, 1.0), 0.0).x;
        view.ui.painter().rect_filled(bar, 1.0, theme::GRID);
        view.ui.painter().rect_filled(
            Rect::from_min_max(bar.min, pos2(end, bar.bottom())),
            1.0,
            if peak > -6.0 { theme::FILTER } else { theme::AMP },
        );
    }
}
