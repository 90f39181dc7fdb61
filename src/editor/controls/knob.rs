//! Knobs and sliders.

use std::f32::consts::PI;

use egui::{Align2, Color32, CursorIcon, Pos2, Rect, Response, Role, Sense, Vec2, vec2};

use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::{Id, Slot};

/// The mouse travel for a knob's whole range, in points.
const TRAVEL: f32 = 200.0;

fn direction(position: f32) -> Vec2 {
    Vec2::angled(PI * (0.75 + 1.5 * position.clamp(0.0, 1.0)))
}

/// Where the lit part of a control starts: at zero if the range runs to both sides of it.
fn origin(id: Id) -> f32 {
    if id.spec().min == -id.spec().max { 0.5 } else { 0.0 }
}

impl View<'_> {
    fn arc(&self, centre: Pos2, radius: f32, [from, to]: [f32; 2], width: f32, colour: Color32) {
        let steps = ((to - from).abs() * 28.0).ceil() as usize;
        let point = |step: usize| {
            centre + radius * direction(from + (to - from) * step as f32 / steps as f32)
        };
        if steps > 0 {
            self.line((0..=steps).map(point).collect(), width, colour);
        }
    }

    /// A drag moves the parameter, or with Alt the depth of its foremost route.
    fn dragged(&mut self, rect: Rect, id: Id, travel: impl Fn(Vec2) -> f32) -> Response {
        let response = self.control(rect, id, Role::Slider, Sense::click_and_drag());
        if response.dragged_by(egui::PointerButton::Primary) {
            let route =
                self.foremost_route(id).filter(|_| self.ui.input(|input| input.modifiers.alt));
            let travel = travel(response.drag_delta());
            match route {
                Some((slot, source)) => {
                    self.follow_drag(&response, Slot::Amount.of(slot), 0.5 * travel);
                    self.tell_depth(rect, slot, source);
                }
                None => self.follow_drag(&response, id, travel),
            }
        }
        self.show_focus(&response);
        response
    }

    /// Returns whether it is under the pointer or being dragged.
    pub fn knob(&mut self, rect: Rect, id: Id) -> bool {
        let response = self
            .dragged(rect, id, |delta| (delta.x - delta.y) / TRAVEL)
            .on_hover_cursor(CursorIcon::ResizeVertical);
        let active = response.hovered() || response.dragged();
        let position = self.patch().position(id);
        let centre = rect.center() + vec2(0.0, 1.5);
        let radius = ((rect.height() - 30.0).min(rect.width() - 12.0) / 2.0).min(24.0) - 2.0;
        self.text(rect, Align2::CENTER_TOP, id.spec().label, theme::font(11.0), theme::TEXT);
        self.text(
            rect.expand2(vec2(3.0, 0.0)),
            Align2::CENTER_BOTTOM,
            &self.shown(id),
            theme::font(10.5),
            if active { theme::TEXT } else { theme::DIM },
        );
        self.arc(centre, radius, [0.0, 1.0], 3.0, theme::WELL);
        self.arc(centre, radius, [origin(id), position], 3.0, self.colour);
        self.dot(
            centre,
            radius - 4.0,
            if active { theme::RAISED.lerp_to_gamma(Color32::WHITE, 0.1) } else { theme::RAISED },
        );
        self.line(
            vec![
                centre + 0.25 * radius * direction(position),
                centre + (radius - 4.0) * direction(position),
            ],
            2.0,
            theme::TEXT,
        );
        if let Some((reach, now)) = self.modulation(id) {
            self.arc(centre, radius + 3.5, reach, 2.0, theme::MODULATION);
            self.dot(
                centre + (radius + 3.5) * direction(now.unwrap_or(position)),
                2.4,
                if now.is_some() { Color32::WHITE } else { theme::MODULATION },
            );
        }
        self.depth_handle(rect, centre + vec2(radius + 5.0, 3.0 - radius), id) || active
    }

    /// A dial for the depth of the foremost route to the knob in `rect`. Returns whether it is in hand.
    fn depth_handle(&mut self, rect: Rect, centre: Pos2, id: Id) -> bool {
        let Some((slot, source)) = self.foremost_route(id) else { return false };
        let (amount, name) =
            (Slot::Amount.of(slot), format!("{} by {}", id.spec().name, source.label()));
        let place = Rect::from_center_size(centre, Vec2::splat(15.0));
        let response = self
            .sense(place, &name, "", Sense::click_and_drag())
            .on_hover_cursor(CursorIcon::ResizeVertical);
        if response.dragged() {
            let delta = response.drag_delta();
            self.follow_drag(&response, amount, 0.5 * (delta.x - delta.y) / TRAVEL);
        }
        self.expose_parameter(&response, amount);
        self.nudge(&response, amount);
        self.type_value(&response, amount);
        let is_active = response.hovered() || response.dragged();
        if is_active || response.has_focus() {
            self.tell_depth(rect, slot, source);
        }
        let (radius, turn) = (if is_active { 6.5 } else { 5.0 }, self.patch().fraction(amount));
        self.ui.painter().circle(centre, radius, theme::WELL, (1.3, theme::MODULATION));
        self.line(
            vec![centre, centre + radius * direction(0.5 + 0.5 * turn)],
            1.5,
            theme::MODULATION,
        );
        if response.double_clicked() || self.pressed(&response, egui::Key::Delete) {
            self.clear_slot(slot);
        }
        is_active
    }

    pub fn slider(&mut self, rect: Rect, id: Id, label: &str) {
        self.fill(rect, theme::WELL);
        let x = |position: f32| rect.left() + position * rect.width();
        let [from, to] = [origin(id), self.patch().position(id)].map(x);
        self.fill(
            Rect::from_x_y_ranges(from.min(to)..=from.max(to), rect.y_range()),
            self.colour.gamma_multiply(0.33),
        );
        let thumb = to.clamp(rect.left() + 1.0, rect.right() - 1.0);
        self.ui.painter().vline(thumb, rect.bottom() - 4.0..=rect.bottom(), (2.0, self.colour));
        self.dragged(rect, id, |delta| (delta.x - delta.y) / rect.width().max(100.0))
            .on_hover_cursor(CursorIcon::ResizeHorizontal);
        let inner = rect.shrink2(vec2(if label.is_empty() { 0.0 } else { 6.0 }, 0.0));
        let value = self.text(
            inner,
            if label.is_empty() { Align2::CENTER_CENTER } else { Align2::RIGHT_CENTER },
            &self.shown(id),
            theme::font(11.0),
            theme::TEXT,
        );
        self.text(
            inner.with_max_x(value.left() - 4.0),
            Align2::LEFT_CENTER,
            label,
            theme::font(11.0),
            theme::TEXT,
        );
        if let Some((reach, now)) = self.modulation(id) {
            self.ui.painter().hline(
                x(reach[0])..=x(reach[1]),
                rect.bottom() - 1.0,
                (2.0, theme::MODULATION),
            );
            now.into_iter().for_each(|now| {
                self.dot(egui::pos2(x(now), rect.bottom() - 1.0), 2.4, Color32::WHITE)
            });
        }
    }
}
