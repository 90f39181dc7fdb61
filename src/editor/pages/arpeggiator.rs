//! The arpeggiator and its pattern.

use egui::{Align2, Rect, Sense, vec2};

use crate::content::Pattern;
use crate::editor::controls::STRIP_HEIGHT;
use crate::editor::displays::pattern;
use crate::editor::icons::Icon;
use crate::editor::layout::{self, Cut};
use crate::editor::theme;
use crate::editor::view::View;
use crate::engine::counted;
use crate::parameter::card::card;
use crate::patch::{Arp, ArpMode, Modulator};
use crate::sound::Section;

pub fn show(view: &mut View, rect: Rect) {
    view.panel(rect, "Arpeggiator", theme::AMP, Some(Arp::On.into()), |view, mut bar, mut body| {
        view.section_menu(&mut bar, Section::Arpeggiator);
        length(view, &mut bar);
        view.segments(bar.cut_left(480.0), Arp::Mode.into());
        let mode = view.patch().choice::<ArpMode>(Arp::Mode);
        let mut top = body.cut_top(STRIP_HEIGHT);
        let always = [Arp::Rate, Arp::Latch, Arp::Octaves, Arp::Gate, Arp::Swing, Arp::Seed];
        view.row(top.cut_left(480.0), always);
        if mode == ArpMode::Counter {
            view.strip(top.cut_left(170.0), &[card("", [Arp::Mask, Arp::Gray].map(|it| (true, it.into())))]);
            counter(view, top);
        } else {
            let text = "Hold some keys. While the song plays, the steps keep to its bars; otherwise they start with the first key. Drag Arp from the strip below onto a knob to hear the last lane.";
            view.paragraph(top.shrink2(vec2(14.0, 20.0)), text, 11.5);
        }
        pattern::show(view, body);
    });
    view.session.added.insert(Modulator::Arp);
}

/// The number of steps, and a fresh start.
fn length(view: &mut View, bar: &mut Rect) {
    let mut pattern = view.session.assets.pattern;
    if view.button(bar.cut_right(52.0), "Reset", "Brings back sixteen plain steps.") {
        pattern = Pattern::default();
    }
    let len = pattern.steps().len();
    if view.icon_button(bar.cut_right(24.0), Icon::Right, "More steps", len < Pattern::MAX_STEPS) {
        pattern.resize(len + 1);
    }
    let (label, help) = (format!("{len} steps"), "The length of the pattern.");
    let response = view.sense(bar.cut_right(70.0), "Steps", help, Sense::click());
    view.face(&response, &label, false);
    egui::Popup::menu(&response).show(|ui| {
        for choice in [3, 4, 5, 6, 7, 8, 12, 16, 24, 32] {
            if ui.selectable_label(choice == len, format!("{choice} steps")).clicked() {
                pattern.resize(choice);
            }
        }
    });
    if view.icon_button(bar.cut_right(24.0), Icon::Left, "Fewer steps", len > 1) {
        pattern.resize(len - 1);
    }
    if pattern != view.session.assets.pattern {
        view.session.edit_assets(|assets| assets.pattern = pattern);
    }
}

/// The counter's bits, and the line of sixteen notes that they make. A click takes a bit into the mask or out of it.
fn counter(view: &mut View, rect: Rect) {
    const NOTES: i64 = 16;
    let (inner, turn) =
        (view.well(rect), view.live.snapshot.arpeggiator.map(|position| position.1));
    let [bits, line] = inner.columns([1.0, 1.0]);
    let mask = view.patch().count(Arp::Mask) as u8;
    let now = turn.map_or(0, |turn| counted(turn, view.patch()));
    for (cell, bit) in layout::columns(bits, 3.0, &[1.0; 8]).into_iter().zip((0..8).rev()) {
        let (weight, help) = (1u8 << bit, "Click to let this bit count, or not.");
        let response = view.sense(cell, &format!("Bit {bit}"), help, Sense::click());
        if response.clicked() && mask != weight {
            view.session.set(Arp::Mask, (mask ^ weight).into());
        }
        view.fill(cell, if mask & weight != 0 { theme::RAISED } else { theme::PANEL });
        view.dot(
            cell.center() - vec2(0.0, 8.0),
            5.0,
            if now & weight != 0 { view.colour } else { theme::WELL },
        );
        view.note(cell.shrink2(vec2(0.0, 4.0)), Align2::CENTER_BOTTOM, &weight.to_string());
    }
    let first = turn.map_or(0, |turn| turn.div_euclid(NOTES) * NOTES);
    for (cell, note) in
        layout::columns(line.shrink(3.0), 2.0, &[1.0; NOTES as usize]).into_iter().zip(first..)
    {
        let height =
            counted(note, view.patch()).count_ones() as f32 / mask.count_ones().max(1) as f32;
        let ends = [0.0, 1.0].map(|x| layout::point(cell, x, height));
        view.line(ends.into(), 3.0, if turn == Some(note) { theme::TEXT } else { view.colour });
    }
}
