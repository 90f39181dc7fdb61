//! The map of a source's samples over keys and velocities.

use std::collections::BTreeSet;

use egui::{Align2, DragValue, Rect, Sense, StrokeKind};

use crate::editor::icons::Icon;
use crate::editor::layout::{self, Cut, point};
use crate::editor::theme;
use crate::editor::view::View;
use crate::parameter::{key_name, key_named};
use crate::patch::Src;
use crate::sound::{Area, Destination, Zones};

/// Selects a zone that has just been added, or has just begun to sound.
pub fn follow(view: &View, source: usize, selected: &mut usize) {
    let count = view.session.assets.sources[source].zones.len();
    let sounding =
        view.live.snapshot.playheads[source].first().map(|playhead| usize::from(playhead.zone));
    let id = view.id(("zones", source));
    let (known, sounded) = view.ui.data(|data| data.get_temp(id)).unwrap_or((count, None));
    view.ui.data_mut(|data| data.insert_temp(id, (count, sounding)));
    let is_editing = view.ui.ctx().egui_is_using_pointer() || view.ui.ctx().text_edit_focused();
    let struck = sounding.filter(|_| sounding != sounded && !is_editing);
    let wanted = if count == known + 1 { count } else { struck.unwrap_or(*selected) };
    *selected = wanted.min(count.saturating_sub(1));
}

pub fn show(view: &mut View, rect: Rect, source: usize, selected: &mut usize) {
    let mut inner = view.well(rect);
    let (mut bar, zones) = (inner.cut_top(18.0), view.session.assets.sources[source].zones.clone());
    view.load_button(bar.cut_right(74.0), "Add zone…", Destination::Zone { source, area: None });
    let Some(zone) = zones.get(*selected) else {
        view.note(bar, Align2::LEFT_CENTER, "Zones");
        return view.paragraph(inner, "Load a sample or an SFZ instrument.\n\nAdd zones to spread several samples over keys and velocities. Each finds its own root.", 11.5);
    };
    if view.button(bar.cut_right(58.0), "Remove", "Removes the selected zone.") {
        return view
            .session
            .edit_assets(|assets| _ = assets.sources[source].zones.edit().remove(*selected));
    }
    let mut fields = inner.cut_bottom(32.0);
    let (mut area, mut own_loop) = (zone.area, zone.own_loop);
    if let Some(loops) = &mut own_loop {
        let place = fields.cut_right(38.0).with_min_y(fields.top() + 13.0);
        *loops ^= view.tab(place, "Loop", "Plays the loop that this zone's file has.", *loops);
    }
    edit(view, fields, &mut area, view.patch()[Src::Root.of(source)] as u8);
    if (area, own_loop) != (zone.area, zone.own_loop) {
        view.session.edit_assets(|assets| {
            let zone = &mut assets.sources[source].zones.edit()[*selected];
            (zone.area, zone.own_loop) = (area, own_loop);
        });
    }
    for (icon, name, step) in
        [(Icon::Left, "Previous zone", zones.len() - 1), (Icon::Right, "Next zone", 1)]
    {
        if zones.len() > 1 && view.icon_button(bar.cut_left(18.0), icon, name, true) {
            *selected = (*selected + step) % zones.len();
        }
        bar.min.x -= if zones.len() > 1 { 4.0 } else { 0.0 };
    }
    view.note(bar, Align2::LEFT_CENTER, &format!("{} of {}", *selected + 1, zones.len()));
    map(view, inner, &zones, selected);
}

fn map(view: &mut View, rect: Rect, zones: &Zones, selected: &mut usize) {
    let place = |keys: [u8; 2], velocities: [u8; 2]| {
        let corner = |end: usize| {
            let [x, y] = [keys, velocities].map(|ends| (f32::from(ends[end]) + end as f32) / 128.0);
            point(rect, x, y)
        };
        Rect::from_two_pos(corner(0), corner(1))
    };
    let help = "Click a zone to select it, and again for the next one under it.";
    let response = view.sense(rect, "Zone map", help, Sense::click());
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.clicked()) {
        let is_hit = |&index: &usize| {
            place(zones[index].area.keys, zones[index].area.velocities).contains(pointer)
        };
        *selected = (1..=zones.len())
            .map(|step| (*selected + step) % zones.len())
            .find(is_hit)
            .unwrap_or(*selected);
    }
    (0..=10u8).for_each(|octave| view.upright(rect, f32::from(12 * octave) / 128.0, theme::GRID));
    // Layers and round robins lie on top of each other, and are drawn once.
    let outline = |index: usize| {
        (zones[index].file.decoded.is_none(), zones[index].area.keys, zones[index].area.velocities)
    };
    let outlines: BTreeSet<_> = (0..zones.len()).map(outline).collect();
    let strength = if outlines.len() > 24 { 0.35 } else { 1.0 };
    let shapes = outlines.into_iter().map(|shape| (shape, 0.12, strength)).chain([(
        outline(*selected),
        0.5,
        1.0,
    )]);
    for ((is_missing, keys, velocities), fill, strength) in shapes {
        let colour = if is_missing { theme::ALERT } else { view.colour };
        let (fill, edge) = (colour.gamma_multiply(fill), (1.0, colour.gamma_multiply(strength)));
        view.ui.painter().rect(place(keys, velocities), 0.0, fill, edge, StrokeKind::Inside);
    }
    let switches = zones.map().map_or(0, |map| map.watched_keys);
    for (keys, colour) in [(switches, theme::FILTER), (view.live.snapshot.held_keys, theme::TEXT)] {
        (0..128u8)
            .filter(|key| keys >> key & 1 == 1)
            .for_each(|key| view.upright(rect, (f32::from(key) + 0.5) / 128.0, colour));
    }
}

fn edit(view: &mut View, rect: Rect, area: &mut Area, source_root: u8) {
    let (Area { keys, velocities, .. }, mut root) = (*area, area.root.unwrap_or(source_root));
    let Area { keys: [low_key, high_key], velocities: [soft, hard], .. } = area;
    let fields = [
        ("Low key", low_key, 0..=keys[1], true),
        ("High key", high_key, keys[0]..=127, true),
        ("Low vel", soft, 0..=velocities[1], false),
        ("High vel", hard, velocities[0]..=127, false),
        ("Root", &mut root, 0..=127, true),
    ];
    for (place, (name, value, range, is_key)) in
        layout::columns(rect, 3.0, &[1.0; 5]).into_iter().zip(fields)
    {
        view.text(place, Align2::CENTER_TOP, name, theme::font(9.5), theme::DIM);
        let field = DragValue::new(value).range(range).speed(0.25).clamp_existing_to_range(false);
        let parse =
            |text: &str| text.trim().parse().ok().or_else(|| key_named(text).map(f64::from));
        let field = if is_key {
            field.custom_formatter(|key, _| key_name(key as u8)).custom_parser(parse)
        } else {
            field
        };
        let response = view
            .ui
            .place(place.with_min_y(place.top() + 13.0), field)
            .on_hover_text("Drag, or click to type.");
        view.ui
            .ctx()
            .accesskit_node_builder(response.id, |node| node.set_label(format!("Zone: {name}")));
    }
    if root != area.root.unwrap_or(source_root) {
        area.root = Some(root);
    }
}
