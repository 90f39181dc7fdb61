//! Everything after the sum of the voices: the rack's order, and the effects that are in use.

use egui::{Align2, CursorIcon, Rect, Response, Sense, vec2};

use super::modulator;
use crate::editor::controls::{STRIP_HEIGHT, width_of};
use crate::editor::displays::{dynamics, effects, frequency, reverbs, scope};
use crate::editor::layout::{self, Cut, GAP};
use crate::editor::theme;
use crate::editor::view::View;
use crate::effect::{Display, EFFECTS, Panel, Reading};
use crate::sound::{Destination, DropTarget, Section};

const RACK_WIDTH: f32 = 168.0;
const ROW_HEIGHT: f32 = 36.0;
/// No panel is narrower, so that its title bar has room.
const NARROWEST: f32 = 250.0;

/// A panel without its display.
const BARE_HEIGHT: f32 = 116.0;

struct Entry {
    panel: Panel,
    is_movable: bool,
    is_on: bool,
    reading: Reading,
}

/// `chosen` is the title of the effect that is shown even while it is off.
pub fn show(view: &mut View, mut rect: Rect, chosen: &mut &'static str, paints_steps: &mut bool) {
    let places = view.session.assets.rack_order.places();
    let mut order: Vec<usize> = (0..EFFECTS.len()).collect();
    order.sort_by_key(|&index| places[index]);
    let entry = |index: usize| {
        Some(Entry {
            panel: (EFFECTS[index].panel)(view.patch())?,
            is_movable: (EFFECTS[index].unit)().is_some(),
            is_on: (EFFECTS[index].is_wanted)(view.patch()),
            reading: view.live.snapshot.effects[index],
        })
    };
    let entries: Vec<Entry> = order.into_iter().filter_map(entry).collect();
    view.panel(rect.cut_left(RACK_WIDTH), "Rack", theme::EFFECTS, None, |view, _, body| {
        rack(view, body, &entries, chosen)
    });

    if let Some(selected) = view.session.selected {
        modulator::show(view, rect.cut_bottom(190.0), selected, paints_steps);
    }

    // The panels keep their places while a control is in hand, even if it switches its effect off.
    let key = view.id("shown effects");
    let kept: Vec<&str> = view.ui.data(|data| data.get_temp(key)).unwrap_or_default();
    let is_in_hand = view.ui.ctx().dragged_id().is_some();
    let is_shown = |entry: &&Entry| {
        entry.is_on
            || entry.panel.title == *chosen
            || (is_in_hand && kept.contains(&entry.panel.title))
    };
    let shown: Vec<&Entry> = entries.iter().filter(is_shown).collect();
    let titles: Vec<&'static str> = shown.iter().map(|entry| entry.panel.title).collect();
    view.ui.data_mut(|data| data.insert_temp(key, titles));
    let rows = wrap(&shown, rect.width());
    // Beside a modulator there is room for three rows, among them that of the chosen effect.
    let is_chosen = |row: &&[&Entry]| row.iter().any(|entry| entry.panel.title == *chosen);
    let fitting = ((rect.height() + GAP) / (BARE_HEIGHT - 4.0)) as usize;
    let first = rows.iter().position(is_chosen).map_or(0, |row| (row + 1).saturating_sub(fitting));
    let rows = &rows[first..rows.len().min(first + fitting)];
    let mut heights =
        vec![1.0; rows.len().max(if view.session.selected.is_some() { 1 } else { 2 })];
    // Where not all rows have room for a display, that of the chosen effect gets it.
    let room = rect.height() - GAP * (rows.len() as f32 - 1.0);
    if let Some(row) = rows.iter().position(is_chosen).filter(|_| room < 160.0 * rows.len() as f32)
    {
        heights[row] = (room / BARE_HEIGHT - (rows.len() - 1) as f32).max(1.0);
    }
    let places = layout::rows(rect, GAP, &heights);
    for (&row, entries) in places.iter().zip(rows) {
        let widths: Vec<f32> = entries.iter().map(|entry| width(entry)).collect();
        for (place, entry) in layout::columns(row, GAP, &widths).into_iter().zip(*entries) {
            effect(view, place, entry);
        }
    }
    if let Some(&spare) = places.get(rows.len()) {
        view.panel(spare, "Output", theme::OUTPUT, None, |view, _, body| {
            _ = frequency::spectrum(view, body)
        });
    }
}

/// In steps, so that a knob that comes or goes seldom moves the panels.
fn width(entry: &Entry) -> f32 {
    let wanted = width_of(&entry.panel.cards) + GAP;
    if entry.is_movable { ((wanted / 60.0).ceil() * 60.0).max(NARROWEST) } else { 130.0 }
}

/// Breaks the panels into as few rows as hold them, and those as even as can be.
fn wrap<'a, 'b>(entries: &'a [&'b Entry], room: f32) -> Vec<&'a [&'b Entry]> {
    let within = |room: f32| {
        let mut used = 0.0;
        let fits = |last: &&Entry, next: &&Entry| {
            used += width(last) + GAP;
            let fits = used + width(next) <= room;
            used = if fits { used } else { 0.0 };
            fits
        };
        entries.chunk_by(fits).collect::<Vec<_>>()
    };
    let fewest = within(room).len().max(entries.len().min(2));
    let narrower = (0..=room as u16).step_by(20).map(|room| within(room.into()));
    narrower.chain([within(room)]).find(|rows| rows.len() <= fewest).unwrap_or_default()
}

fn colour(panel: &Panel) -> egui::Color32 {
    match panel.display {
        Display::Tremolo => theme::AMP,
        Display::Filters => theme::FILTER,
        Display::Ceiling => theme::OUTPUT,
        _ => theme::EFFECTS,
    }
}

fn rack(view: &mut View, rect: Rect, entries: &[Entry], chosen: &mut &'static str) {
    let movable = entries.iter().filter(|entry| entry.is_movable).count();
    for (place, entry) in entries.iter().enumerate() {
        let top =
            rect.top() + ROW_HEIGHT * place as f32 + if entry.is_movable { 0.0 } else { 2.0 * GAP };
        let row = Rect::from_x_y_ranges(rect.x_range(), top..=top + ROW_HEIGHT - 4.0);
        let (title, help) = (
            entry.panel.title,
            match entry.is_movable {
                true => {
                    "Click to show it. Drag it, or use the up and down keys, to change its place."
                }
                false => "Click to show it. It always comes last.",
            },
        );
        let response =
            view.sense(row, &format!("{title} in the rack"), help, Sense::click_and_drag());
        if response.clicked() || response.drag_started() {
            response.request_focus();
            *chosen = title;
        }
        take_impulses(view, row, &entry.panel);
        let is_lit = title == *chosen || response.hovered();
        view.fill(row, if is_lit { theme::RAISED } else { theme::CARD });
        view.show_focus(&response);
        let lamp = Rect::from_center_size(row.left_center() + vec2(16.0, 0.0), vec2(22.0, 22.0));
        match entry.panel.power {
            Some(power) => view.power(lamp, power),
            None => {
                view.dot(lamp.center(), 3.5, if entry.is_on { view.colour } else { theme::WELL })
            }
        }
        let ink = if entry.is_on { theme::TEXT } else { theme::DIM };
        view.text(row.shrink2(vec2(34.0, 0.0)), Align2::LEFT_CENTER, title, theme::font(12.5), ink);
        if entry.is_movable {
            for dy in [-3.5, 0.0, 3.5] {
                let end = row.right_center() + vec2(-10.0, dy);
                view.line(vec![end - vec2(10.0, 0.0), end], 1.0, theme::DIM);
            }
            let goal = goal(view, response, rect.top(), place).min(movable - 1);
            if goal != place {
                view.session.edit_assets(|assets| assets.rack_order.shift(place, goal));
                view.session.announcement = format!("{title} is number {} of {movable}", goal + 1);
            }
        }
    }
    let below = rect.with_min_y(rect.top() + ROW_HEIGHT * entries.len() as f32 + 3.0 * GAP);
    view.paragraph(below.shrink(4.0), "The sound passes from top to bottom. Click an effect to set it up, and drag it to another place.", 11.0);
}

/// The place that the pointer or the keys take a row to.
fn goal(view: &mut View, response: Response, top: f32, place: usize) -> usize {
    let response = response.on_hover_cursor(CursorIcon::Grab);
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        return ((pointer.y - top) / ROW_HEIGHT) as usize;
    }
    place.saturating_add_signed(-view.arrows(&response)[1] as isize)
}

fn take_impulses(view: &mut View, rect: Rect, panel: &Panel) {
    if matches!(panel.display, Display::Room | Display::Decay) {
        view.take_drops(rect, DropTarget::Slot(Destination::Reverb));
    }
}

fn effect(view: &mut View, rect: Rect, Entry { panel, reading, .. }: &Entry) {
    view.panel(rect, panel.title, colour(panel), panel.power, |view, mut bar, mut body| {
        take_impulses(view, rect, panel);
        let section = panel.cards.iter().find_map(|card| Section::of(*card.1.first()?));
        section.into_iter().for_each(|section| view.section_menu(&mut bar, section));
        if let Some(mode) = panel.mode {
            let labels = mode.spec().alternatives().iter().map(|option| option.label.len() + 3);
            match 7.0 * labels.sum::<usize>() as f32 {
                width if width < 210.0 && width + 80.0 < bar.width() => {
                    view.segments(bar.cut_right(width), mode)
                }
                _ => view.selector(bar.cut_right(92.0), mode),
            }
        }
        if panel.display == Display::Room {
            view.file_buttons(&mut bar, Destination::Reverb);
        } else if let Some(mode) = panel.mode.filter(|_| bar.width() > 80.0) {
            view.note(bar, Align2::RIGHT_CENTER, mode.spec().label);
        }
        let caption = if panel.cards[0].0.is_empty() { 0.0 } else { 12.0 };
        view.strip(body.cut_bottom((STRIP_HEIGHT + caption).min(body.height())), &panel.cards);
        if body.height() < 30.0 {
            return;
        }
        match panel.display {
            Display::Tremolo => effects::tremolo(view, body),
            Display::Filters => frequency::bus_filters(view, body),
            Display::Transfer => dynamics::distortion(view, body),
            Display::Notches => effects::phaser(view, body, *reading),
            Display::Comb => effects::flanger(view, body),
            Display::Dynamics => dynamics::compressor(view, body, *reading),
            Display::Echoes => effects::delay(view, body),
            Display::Room => reverbs::convolution(view, body),
            Display::Decay => reverbs::algorithmic(view, body),
            Display::Ceiling => dynamics::limiter(view, body),
            Display::Output => scope::show(view, body),
        }
    });
}
