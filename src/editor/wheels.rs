//! The pitch wheel and the modulation wheel.

use egui::{Align2, CursorIcon, Rect, Sense, vec2};

use super::layout::{self, point};
use super::live::Live;
use super::theme;
use super::view::View;
use crate::performance::Event;

/// Each one's name, its letter, its help and its lowest value.
const WHEELS: [(&str, &str, &str, f32); 2] = [
    ("Pitch wheel", "P", "Bends the pitch, and springs back.", -1.0),
    ("Mod wheel", "M", "The Wheel modulator, CC 1.", 0.0),
];
/// The mouse travel from the middle or the bottom to the top, in points.
const TRAVEL: f32 = 60.0;

#[derive(Default)]
pub struct Wheels {
    values: [f32; 2],
    /// As the engine last reported them. An idle one reports nothing.
    reported: [f32; 2],
    /// Whether it is we who bend.
    bends: bool,
}

impl Wheels {
    fn set(&mut self, live: &mut Live, index: usize, value: f32) {
        if std::mem::replace(&mut self.values[index], value) != value {
            live.send(
                [
                    Event::Bend { channel: 0, value },
                    Event::Controller { channel: 0, number: 1, value },
                ][index],
            );
        }
    }

    pub fn let_go(&mut self, live: &mut Live) {
        if std::mem::take(&mut self.bends) {
            self.values[0] = f32::NAN;
            self.set(live, 0, 0.0);
        }
    }

    pub fn show(&mut self, view: &mut View, rect: Rect) {
        for (index, place) in layout::columns(rect, 4.0, &[1.0; 2]).into_iter().enumerate() {
            let ((name, letter, help, lowest), reported) =
                (WHEELS[index], view.live.snapshot.wheels[index]);
            let response = view
                .sense(place, name, help, Sense::drag())
                .on_hover_cursor(CursorIcon::ResizeVertical);
            if std::mem::replace(&mut self.reported[index], reported) != reported
                && !response.dragged()
            {
                self.values[index] = reported;
            }
            let value = self.values[index];
            let given =
                view.expose(&response, 100.0 * value, [100.0 * f64::from(lowest), 100.0], || {
                    format!("{:.0} %", 100.0 * value)
                });
            let moved =
                value + 0.1 * view.arrows(&response)[1] as f32 - response.drag_delta().y / TRAVEL;
            self.set(
                view.live,
                index,
                given.map_or(moved, |percent| 0.01 * percent as f32).clamp(lowest, 1.0),
            );
            if index == 0 {
                if response.drag_stopped() || !(response.dragged() || response.has_focus()) {
                    self.let_go(view.live);
                }
                self.bends |= self.values[0] != value && self.values[0] != 0.0;
            }
            view.fill(place, theme::PANEL);
            view.note(place.shrink(1.0), Align2::CENTER_BOTTOM, letter);
            let track = Rect::from_min_max(place.min + vec2(3.0, 5.0), place.max - vec2(3.0, 17.0));
            let [rest, now] = [0.0, self.values[index]]
                .map(|it| point(track, 0.5, (it - lowest) / (1.0 - lowest)));
            let colour = [theme::ACCENT, theme::MODULATION][index];
            view.fill(track.expand2(vec2(0.0, 2.0)), theme::WELL);
            view.line(vec![rest, now], track.width(), colour.gamma_multiply(0.35));
            view.ui.painter().hline(track.x_range(), now.y, (3.0, colour));
            view.show_focus(&response);
        }
    }
}
