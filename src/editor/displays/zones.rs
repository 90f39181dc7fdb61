//! The map of a source's samples over keys and velocities.

use egui::{Align2, DragValue, Rect, Sense, StrokeKind};

use crate::editor::keyboard::key_name;
use crate::editor::layout::{self, Cut, point};
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::Src;
use crate::sound::{Area, Destination};

pub fn show(view: &mut View, rect: Rect, source: usize, selected: &mut usize) {
    let mut inner = view.well(rect);
    let (mut bar, zones) = (inner.cut_top(18.0), view.session.assets.sources[source].zones.clone());
    let count_id = view.id(("zones", source));
    let known = view.ui.data(|data| data.get_temp(count_id)).unwrap_or(zones.len());
    view.ui.data_mut(|data| data.insert_temp(count_id, zones.len()));
    // A zone that has just been added is the one to edit.
    let wanted = if zones.len() > known { zones.len() } else { *selected };
    *selected = wanted.min(zones.len().saturating_sub(1));
    view.load_button(bar.cut_right(74.0), "Add zone…", Destination::Zone { source, area: None });
    let Some(zone) = zones.get(*selected) else {
        view.note(bar, Align2::LEFT_CENTER, "Zones");
        return view.paragraph(inner, "Load a sample to play it on every key.\n\nAdd zones to spread several over keys and velocities. Each finds its root from the file or from its pitch.", 11.5);
    };
    if view.button(bar.cut_right(58.0), "Remove", "Removes the selected zone.") {
        return view
            .session
            .edit_assets(|assets| _ = assets.sources[source].zones.remove(*selected));
    }
    view.note(bar, Align2::LEFT_CENTER, "Zones");

    let mut area = zone.area;
    edit(view, inner.cut_bottom(32.0), &mut area, view.patch()[Src::Root.of(source)] as u8);
    if area != zone.area {
        view.session.edit_assets(|assets| assets.sources[source].zones[*selected].area = area);
    }
    (0..=10u8).for_each(|octave| view.upright(inner, f32::from(12 * octave) / 128.0, theme::GRID));
    for (index, zone) in zones.iter().enumerate() {
        let corner = |end: usize| {
            point(
                inner,
                (f32::from(zone.area.keys[end]) + end as f32) / 128.0,
                (f32::from(zone.area.velocities[end]) + end as f32) / 128.0,
            )
        };
        let place = Rect::from_two_pos(corner(0), corner(1));
        let colour = if zone.decoded.is_some() { view.colour } else { theme::ALERT };
        if view.sense(place, &format!("Zone {}", index + 1), &zone.name, Sense::click()).clicked() {
            *selected = index;
        }
        view.ui.painter().rect(
            place,
            2.0,
            colour.gamma_multiply(if index == *selected { 0.4 } else { 0.12 }),
            (1.0, colour),
            StrokeKind::Inside,
        );
    }
    (0..128u8)
        .filter(|key| view.live.snapshot.held_keys >> key & 1 == 1)
        .for_each(|key| view.upright(inner, (f32::from(key) + 0.5) / 128.0, theme::TEXT));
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
        let parse = |text: &str| {
            text.trim().parse().ok().or_else(|| {
                (0..128).find(|&key| key_name(key).eq_ignore_ascii_case(text.trim())).map(f64::from)
            })
        };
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
