//! What all controls have in common: dragging, the wheel, keys, the menu and the tooltip.

use egui::{Event, MouseWheelUnit, Pos2, Rect, Response, Role, Sense, Vec2, WidgetInfo};

use super::depth;
use crate::editor::history::Run;
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::{Filter, Id, Kind, Master, Patch, Slot, Src};

/// How much slower a control moves while Shift is held.
const FINE: f32 = 0.1;

/// Pitches, and the routes to them, move in whole semitones unless Shift is held. Returns that step.
fn semitone(patch: &Patch, id: Id) -> Option<f32> {
    let pitches = [
        Master::Transpose.into(),
        Filter::Envelope.of(0),
        Filter::Envelope.of(1),
        Src::Semi.of(0),
        Src::Semi.of(1),
    ];
    let Some((slot, Slot::Amount)) = Slot::find(id) else {
        return pitches.contains(&id).then_some(1.0);
    };
    let target =
        patch.route(slot).map(|route| route.1).filter(|target| pitches.contains(target))?;
    Some(100.0 / (target.spec().max - target.spec().min) as f32)
}

impl View<'_> {
    /// A route's amount is shown in the units of its target.
    pub fn shown(&self, id: Id) -> String {
        depth::describe(self.patch(), id).unwrap_or_else(|| id.spec().display(self.patch()[id]))
    }

    /// The area of a parameter's control, with all behaviour but what a drag or a click does.
    pub(super) fn control(&mut self, rect: Rect, id: Id, role: Role, sense: Sense) -> Response {
        let response = self.ui.interact(rect, self.id((role, id)), sense);
        let (spec, value) = (id.spec(), self.patch()[id]);
        response.widget_info(|| match role {
            Role::Slider => WidgetInfo::slider(true, value.into(), &spec.name),
            Role::Switch => WidgetInfo::selected(role, true, value != 0.0, &spec.name),
            _ => WidgetInfo {
                current_text_value: Some(spec.display(value)),
                ..WidgetInfo::labeled(role, true, &spec.name)
            },
        });
        self.ui.ctx().accesskit_node_builder(response.id, |node| node.set_description(spec.help));
        self.expose_parameter(&response, id);
        if role != Role::Switch && (response.drag_started() || response.clicked()) {
            response.request_focus();
        }
        if role == Role::Slider {
            if response.double_clicked() {
                self.session.reset(id);
            }
            self.accept_modulator(&response, id);
            self.type_value(&response, id);
        }
        self.nudge(&response, id);
        self.parameter_menu(&response, id);
        if self.session.store.controllers.learning() == Some(id) {
            self.ui.painter().rect_stroke(
                rect,
                theme::CORNER,
                (1.5, theme::MODULATION),
                egui::StrokeKind::Inside,
            );
        }
        response.on_hover_ui(|ui| {
            ui.heading(format!("{}: {}", spec.name, self.shown(id)));
            ui.label(spec.help);
        })
    }

    pub(super) fn expose_parameter(&mut self, response: &Response, id: Id) {
        let range = [id.spec().min, id.spec().max];
        if let Some(value) = self.expose(response, self.patch()[id], range, || self.shown(id)) {
            self.session.set(id, value);
        }
    }

    /// Moves a parameter by `travel` (a part of its range), as one step of a drag.
    pub fn follow_drag(&mut self, response: &Response, id: Id, travel: f32) {
        let (key, fine) = (response.id.with(id), self.ui.input(|input| input.modifiers.shift));
        // A stepped control gathers movement that is too small to change it yet.
        let gathered = self
            .ui
            .data(|data| data.get_temp(key))
            .filter(|_| !response.drag_started())
            .unwrap_or(self.patch().position(id));
        let position = (gathered + travel * if fine { FINE } else { 1.0 }).clamp(0.0, 1.0);
        self.ui.data_mut(|data| data.insert_temp(key, position));
        let spec = id.spec();
        let snapped =
            |step: f32| spec.position(((spec.resolve(position).1 / step).round() * step).into());
        let position = semitone(self.patch(), id).filter(|_| !fine).map_or(position, snapped);
        self.session.drag(id, position);
    }

    /// A dot that drags up to two parameters. Each comes with the points that its whole range spans, across and up.
    pub fn handle(&mut self, centre: Pos2, name: &str, axes: [Option<(Id, f32)>; 2]) -> Response {
        let response = self.grip(centre, name, axes);
        self.ring(centre, &response, 5.0);
        response
    }

    /// The same for what matters less.
    pub fn small_handle(&mut self, centre: Pos2, name: &str, axes: [Option<(Id, f32)>; 2]) {
        let response = self.grip(centre, name, axes);
        self.ring(centre, &response, 3.0);
    }

    /// The face of a handle.
    pub fn ring(&self, centre: Pos2, response: &Response, radius: f32) {
        let swell = if response.hovered() || response.dragged() { 1.5 } else { 0.0 };
        self.ui.painter().circle(centre, radius + swell, theme::WELL, (0.4 * radius, self.colour));
    }

    fn grip(&mut self, centre: Pos2, name: &str, axes: [Option<(Id, f32)>; 2]) -> Response {
        let names: Vec<String> = axes
            .iter()
            .flatten()
            .map(|(id, _)| format!("{}: {}", id.spec().name, self.shown(*id)))
            .collect();
        let response = self.sense(
            Rect::from_center_size(centre, Vec2::splat(16.0)),
            name,
            &names.join("\n"),
            Sense::CLICK | Sense::DRAG,
        );
        for (axis, travel) in
            axes.into_iter().zip([response.drag_delta().x, -response.drag_delta().y])
        {
            match axis {
                Some((id, points)) if response.dragged() => {
                    self.follow_drag(&response, id, travel / points)
                }
                Some((id, _)) if response.double_clicked() => self.session.reset(id),
                _ => {}
            }
        }
        response
    }

    /// The wheel over a control, and the arrow keys while it has the focus.
    pub fn nudge(&mut self, response: &Response, id: Id) {
        let mut steps = 0.0;
        if response.hovered() {
            let turn = |event: &Event| match event {
                // With Shift, some systems report the wheel as sideways.
                Event::MouseWheel { unit, delta, .. } => {
                    (delta.x + delta.y) / if *unit == MouseWheelUnit::Point { 40.0 } else { 1.0 }
                }
                _ => 0.0,
            };
            steps += self.ui.input(|input| input.events.iter().map(turn).sum::<f32>());
        }
        // Down is the next in a list.
        let ([right, up], is_list) =
            (self.arrows(response), matches!(id.spec().kind, Kind::Choice(_)));
        steps += (right + if is_list { -up } else { up }) as f32;
        if steps == 0.0 {
            return;
        }
        let (spec, fine) = (id.spec(), self.ui.input(|input| input.modifiers.shift));
        self.session.history.open.run = Some(Run::Nudging);
        let step = if spec.is_continuous() {
            semitone(self.patch(), id).filter(|_| !fine)
        } else {
            Some(1.0)
        };
        if let Some(step) = step {
            // A trackpad sends fractions of a step, which have to add up first.
            let gathered = steps
                + self.ui.data(|data| data.get_temp(response.id.with("wheel"))).unwrap_or(0.0);
            self.ui.data_mut(|data| data.insert_temp(response.id.with("wheel"), gathered.fract()));
            self.session
                .set(id, f64::from(((self.patch()[id] / step).round() + gathered.trunc()) * step));
        } else {
            self.session
                .turn(id, self.patch().position(id) + 0.01 * steps * if fine { FINE } else { 1.0 });
        }
        self.session.announcement = self.shown(id);
    }
}
