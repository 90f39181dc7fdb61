//! The foot of every page: modulators to drag onto knobs, the macros and the keyboard.

use egui::{Align2, CursorIcon, LayerId, Order, Rect, Sense, vec2};

use super::controls::label_of;
use super::keyboard::Keyboard;
use super::layout::{self, Cut};
use super::theme;
use super::view::View;
use crate::patch::{Choice, Macro, Modulator, Slot};

pub fn show(view: &mut View, mut rect: Rect, keyboard: &mut Keyboard) {
    view.within("footer", theme::MODULATION, |view| {
        let modulators = &Modulator::OPTIONS[1..];
        let widths: Vec<f32> =
            modulators.iter().map(|option| 6.0 + option.2.len() as f32).collect();
        for (place, option) in
            layout::columns(rect.cut_top(22.0), 3.0, &widths).into_iter().zip(modulators)
        {
            chip(view, place, option.0);
        }
        let macros = rect.cut_left(330.0);
        view.fill(macros, theme::PANEL);
        let cells = layout::rows(macros.shrink(4.0), 4.0, &[1.0; 2])
            .into_iter()
            .flat_map(|row| layout::columns(row, 4.0, &[1.0; 2]));
        for (index, place) in cells.enumerate() {
            let id = Macro::Value.of(index);
            let name = view.session.assets.info.macros[index].clone();
            view.slider(place, id, if name.is_empty() { &id.spec().name } else { &name });
        }
    });
    keyboard.show(view, rect);
}

fn help(modulator: Modulator) -> &'static str {
    use Modulator::*;
    match modulator {
        Off | AmpEnvelope => "The amplifier's envelope.",
        Envelope2 => "The second envelope, which the filter also uses.",
        Envelope3 => "The third envelope.",
        Lfo1 | Lfo2 | Lfo3 => {
            "A slow wave that swings to both sides. Set it up on the Modulation page."
        }
        Velocity => "How hard the key was struck.",
        Key => "Zero at middle C, and full five octaves away.",
        Wheel => "The modulation wheel, CC 1.",
        Pressure => "Channel or polyphonic aftertouch.",
        Timbre => "CC 74, which is the slide of an MPE controller.",
        Random => "A new random value for each note.",
        Macro1 | Macro2 | Macro3 | Macro4 => "One of the four sliders below.",
        Hue | Saturation | Lightness => {
            "The colour of a picture or of the camera. Choose it on the Modulation page."
        }
    }
}

fn chip(view: &mut View, rect: Rect, modulator: Modulator) {
    let label = label_of(modulator);
    let help = format!(
        "{}\nDrag it onto a knob; then Alt-drag or right-click that knob to set the depth.",
        help(modulator)
    );
    let response = view
        .sense(rect, &format!("Modulator {label}"), &help, Sense::DRAG)
        .on_hover_cursor(CursorIcon::Grab);
    response.dnd_set_drag_payload(modulator);
    let in_use = (0..Slot::COPIES)
        .any(|slot| view.patch().route(slot).is_some_and(|route| route.0 == modulator));
    view.fill(rect, if response.hovered() { theme::RAISED } else { theme::PANEL });
    view.text(
        rect,
        Align2::CENTER_CENTER,
        label,
        theme::font(11.0),
        if in_use { theme::MODULATION } else { theme::DIM },
    );
    if in_use {
        let value = view.live.snapshot.modulators[modulator as usize];
        let track = rect.shrink2(vec2(5.0, 2.0));
        let [from, to] =
            if modulator.is_bipolar() { [0.5, 0.5 + 0.5 * value] } else { [0.0, value] };
        view.line(
            vec![layout::point(track, from, 0.0), layout::point(track, to.clamp(0.0, 1.0), 0.0)],
            2.0,
            theme::MODULATION,
        );
    }
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        let painter = view.ui.layer_painter(LayerId::new(Order::Tooltip, response.id));
        let ghost = Rect::from_center_size(pointer - vec2(0.0, 20.0), rect.size());
        painter.rect_filled(ghost, theme::CORNER, theme::MODULATION);
        painter.text(ghost.center(), Align2::CENTER_CENTER, label, theme::bold(11.0), theme::WELL);
    }
}
