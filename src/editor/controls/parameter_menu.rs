//! The menu of a parameter's control.

use egui::{PopupCloseBehavior, Response, vec2};

use super::routes::modulator_menu;
use crate::editor::icons::Icon;
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::{Id, Kind, Modulator, Slot};

impl View<'_> {
    /// A row of a menu, which a click closes.
    pub fn item(&mut self, label: &str) -> bool {
        self.ui.button(label).clicked().then(|| self.ui.close()).is_some()
    }

    pub(super) fn parameter_menu(&mut self, response: &Response, id: Id) {
        let menu =
            self.context_menu(response).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        menu.show(|ui| self.inside(ui, |view| view.parameter_items(response, id)));
    }

    fn parameter_items(&mut self, control: &Response, id: Id) {
        let (store, spec) = (self.session.store.clone(), id.spec());
        self.ui.heading(&spec.name);
        if matches!(spec.kind, Kind::Number(_) | Kind::Integer) && self.item("Type a value") {
            self.start_typing(control.id, id);
        }
        if self.item("Reset") {
            self.session.reset(id);
        }
        let learning = store.controllers.learning() == Some(id);
        if spec.automatable && self.item(if learning { "Stop MIDI learn" } else { "MIDI learn" }) {
            store.controllers.learn((!learning).then_some(id));
        }
        if let Some((number, _)) =
            store.controllers.assignments().find(|assignment| assignment.1 == id)
            && self.item(&format!("Forget CC {number}"))
        {
            store.forget_controller(id);
        }
        if store.has_host_menu.is_raised() && self.item("Host menu…") {
            self.session.host_menu = Some((id, control.rect.center()));
        }
        if spec.is_continuous() {
            let menu = self.ui.menu_button("Modulate by", |ui| {
                modulator_menu(ui, None, |it| it != Modulator::Off)
            });
            if let Some(source) = menu.inner.flatten() {
                self.connect(source, id);
                self.ui.close();
            }
        }
        for (slot, source) in self.routes_to(id) {
            let (_, row) = self.ui.allocate_space(vec2(250.0, 22.0));
            let name = self.name_of(source);
            self.within("menu", theme::MODULATION, |view| view.route_row(row, slot, &name));
        }
    }

    /// A route's depth, and a cross that removes it.
    pub fn route_row(&mut self, row: egui::Rect, slot: usize, label: &str) {
        self.slider(row.with_max_x(row.right() - 26.0), Slot::Amount.of(slot), label);
        if self.icon_button(
            row.with_min_x(row.right() - 22.0),
            Icon::Cross,
            &format!("Remove {label}"),
            true,
        ) {
            self.clear_slot(slot);
        }
    }
}
