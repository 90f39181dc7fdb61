//! What all controls have in common: dragging, the wheel, keys, the menu and the tooltip.

use egui::{
    Event, EventFilter, Key, Modifiers, MouseWheelUnit, Popup, PopupCloseBehavior, Pos2, Rect,
    Response, Role, Sense, Vec2, WidgetInfo, vec2,
};

use crate::editor::icons::Icon;
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::{Filter, Id, Kind, Master, Slot, Src};

/// How much slower a control moves while Shift is held.
const FINE: f32 = 0.1;

/// Pitches move in whole semitones unless Shift is held.
fn snaps(id: Id) -> bool {
    [
        Master::Transpose.into(),
        Filter::Envelope.of(0),
        Filter::Envelope.of(1),
        Src::Semi.of(0),
        Src::Semi.of(1),
    ]
    .contains(&id)
}

impl View<'_> {
    pub fn shown(&self, id: Id) -> String {
        id.spec().display(self.patch()[id])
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
        if role == Role::Slider {
            if response.drag_started() || response.clicked() {
                response.request_focus();
            }
            if response.double_clicked() {
                self.session.set(id, spec.default);
            }
            self.accept_modulator(&response, id);
            self.type_value(&response, id);
        }
        self.nudge(&response, id);
        Popup::context_menu(&response)
            .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
            .show(|ui| self.inside(ui, |view| view.menu(response.id, id)));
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
        self.session.drag(
            id,
            if snaps(id) && !fine {
                spec.position(spec.resolve(position).1.round().into())
            } else {
                position
            },
        );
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
                Some((id, _)) if response.double_clicked() => {
                    self.session.set(id, id.spec().default)
                }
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
        if response.has_focus() {
            self.ui.memory_mut(|memory| {
                memory.set_focus_lock_filter(
                    response.id,
                    EventFilter {
                        horizontal_arrows: true,
                        vertical_arrows: true,
                        ..EventFilter::default()
                    },
                )
            });
            for (key, step) in [
                (Key::ArrowUp, 1.0),
                (Key::ArrowRight, 1.0),
                (Key::ArrowDown, -1.0),
                (Key::ArrowLeft, -1.0),
            ] {
                steps += step
                    * self.ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key))
                        as f32;
            }
        }
        if steps == 0.0 {
            return;
        }
        let (spec, fine) = (id.spec(), self.ui.input(|input| input.modifiers.shift));
        self.session.history.open.nudges = true;
        if !spec.is_continuous() || (snaps(id) && !fine) {
            // A trackpad sends fractions of a step, which have to add up first.
            let gathered = steps
                + self.ui.data(|data| data.get_temp(response.id.with("wheel"))).unwrap_or(0.0);
            self.ui.data_mut(|data| data.insert_temp(response.id.with("wheel"), gathered.fract()));
            self.session.set(id, f64::from(self.patch()[id].round() + gathered.trunc()));
        } else {
            self.session.set_position(
                id,
                self.patch().position(id) + 0.01 * steps * if fine { FINE } else { 1.0 },
            );
        }
    }

    fn menu(&mut self, control: egui::Id, id: Id) {
        let store = self.session.store.clone();
        let item = |view: &mut Self, label: &str| {
            view.ui.button(label).clicked().then(|| view.ui.close()).is_some()
        };
        self.ui.heading(&id.spec().name);
        if matches!(id.spec().kind, Kind::Number(_) | Kind::Integer) && item(self, "Type a value") {
            self.start_typing(control, id);
        }
        if item(self, "Reset") {
            self.session.set(id, id.spec().default);
        }
        let learning = store.controllers.learning() == Some(id);
        if id.spec().automatable
            && item(self, if learning { "Stop MIDI learn" } else { "MIDI learn" })
        {
            store.controllers.learn((!learning).then_some(id));
        }
        if let Some((number, _)) =
            store.controllers.assignments().find(|assignment| assignment.1 == id)
            && item(self, &format!("Forget CC {number}"))
        {
            store.forget_controller(id);
        }
        for (slot, source) in self.routes_to(id) {
            let (_, row) = self.ui.allocate_space(vec2(200.0, 22.0));
            self.within("menu", theme::MODULATION, |view| {
                view.slider(
                    row.with_max_x(row.right() - 26.0),
                    Slot::Amount.of(slot),
                    &source.label(),
                );
                if view.icon_button(
                    row.with_min_x(row.right() - 22.0),
                    Icon::Cross,
                    &format!("Remove {}", source.label()),
                    true,
                ) {
                    view.clear_slot(slot);
                }
            });
        }
    }
}
