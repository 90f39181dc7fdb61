//! Switches and selectors.

use egui::{Align2, Popup, Rect, Response, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::menus::menu_grid;
use super::routes::modulator_menu;
use crate::editor::icons::Icon;
use crate::editor::layout;
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::{Filter, Id, Slot};

impl View<'_> {
    fn toggled(&mut self, rect: Rect, id: Id) -> bool {
        let response = self.control(rect, id, Role::Switch, Sense::click());
        if response.clicked() {
            self.session.set(id, f64::from(!self.patch().is_on(id)));
        }
        self.fill(rect, if response.hovered() { theme::RAISED } else { theme::WELL });
        self.show_focus(&response);
        self.patch().is_on(id)
    }

    pub fn switch(&mut self, rect: Rect, id: Id) {
        let is_on = self.toggled(rect, id);
        self.dot(
            rect.left_center() + vec2(10.0, 0.0),
            3.5,
            if is_on { self.colour } else { theme::RAISED.lerp_to_gamma(theme::DIM, 0.2) },
        );
        self.text(
            rect.with_min_x(rect.left() + 18.0),
            Align2::LEFT_CENTER,
            if id.spec().label == "On" && !is_on { "Off" } else { id.spec().label },
            theme::font(11.0),
            if is_on { theme::TEXT } else { theme::DIM },
        );
    }

    pub fn power(&mut self, rect: Rect, id: Id) {
        let colour =
            if self.toggled(rect, id) { self.colour } else { theme::DIM.gamma_multiply(0.6) };
        let centre = rect.center() + vec2(0.0, 0.5);
        self.line(
            (0..=16u8)
                .map(|step| centre + 5.0 * Vec2::angled(-0.9 + 4.94 * f32::from(step) / 16.0))
                .collect(),
            1.6,
            colour,
        );
        self.line(vec![centre - vec2(0.0, 6.5), centre - vec2(0.0, 1.0)], 1.6, colour);
    }

    /// A choice with a menu. It shows its label too if it is tall enough.
    pub fn selector(&mut self, rect: Rect, id: Id) {
        let response = self.selector_face(rect, id);
        self.options_menu(&response, id);
    }

    /// One menu for a filter's classic types and its other models.
    pub fn filter_selector(&mut self, rect: Rect, copy: usize, is_classic: bool) {
        let [kind, model] = [Filter::Type, Filter::Model].map(|it| it.of(copy));
        let shown = if is_classic { kind } else { model };
        let response = self.selector_face(rect, shown);
        let all = |id: Id| (0..id.spec().alternatives().len()).map(move |index| (id, index));
        let options: Vec<(Id, usize)> = all(kind).chain(all(model).skip(1)).collect();
        let row = |&(id, index): &(Id, usize)| {
            (
                id.spec().alternatives()[index].label.clone(),
                id == shown && index == self.patch().count(id),
            )
        };
        let rows = options.iter().map(row).collect();
        if let Some(row) =
            Popup::menu(&response).show(|ui| menu_grid(ui, rows, 90.0)).and_then(|it| it.inner)
        {
            self.session.edit_patch(|patch| {
                patch.set(model, 0.0);
                patch.set(options[row].0, options[row].1 as f64);
            });
            self.session.switch_on(model);
        }
    }

    fn selector_face(&mut self, rect: Rect, id: Id) -> Response {
        let response = self.control(rect, id, Role::ComboBox, Sense::click());
        self.fill(rect, if response.hovered() { theme::RAISED } else { theme::WELL });
        self.show_focus(&response);
        let mut inner = Rect::from_min_max(rect.min + vec2(6.0, 2.0), rect.max - vec2(13.0, 2.0));
        if rect.height() >= 30.0 {
            inner.min.y = self
                .text(inner, Align2::LEFT_TOP, id.spec().label, theme::font(9.5), theme::DIM)
                .bottom();
        }
        let shown = match Slot::find(id) {
            Some((_, Slot::Source | Slot::Via)) => self.name_of(self.patch().modulator(id)),
            _ => self.shown(id),
        };
        let unset = shown == "None";
        self.text(
            inner,
            Align2::LEFT_CENTER,
            &shown,
            theme::font(11.5),
            if unset { theme::DIM } else { theme::TEXT },
        );
        self.icon(rect.right_center() - vec2(8.0, 0.0), Icon::Down, self.colour);
        response
    }

    fn options_menu(&mut self, response: &Response, id: Id) {
        let (options, current) = (id.spec().alternatives(), self.patch().count(id));
        let least_width = response.rect.width().min(110.0);
        let grid = |ui: &mut Ui, indices: Vec<usize>| {
            let row = |&index: &usize| (options[index].label.clone(), index == current);
            menu_grid(ui, indices.iter().map(row).collect(), least_width).map(|row| indices[row])
        };
        let menu = Popup::menu(response).show(|ui| match Slot::find(id) {
            Some((_, Slot::Source | Slot::Via)) => {
                let chosen = self.patch().modulator(id);
                modulator_menu(ui, Some(chosen), |_| true).map(|it| it.as_choice() as usize)
            }
            // The targets are too many for one list, so they go by group.
            Some((_, Slot::Target)) => {
                let (mut chosen, targets) = (grid(ui, vec![0]), self.targets_on_offer());
                for family in targets.chunk_by(|a, b| a.spec().family() == b.spec().family()) {
                    let indices = family.iter().map(|id| id.as_target() as usize);
                    let menu =
                        ui.menu_button(family[0].spec().family(), |ui| grid(ui, indices.collect()));
                    chosen = chosen.or(menu.inner.flatten());
                }
                chosen
            }
            _ => grid(ui, (0..options.len()).collect()),
        });
        if let Some(index) = menu.and_then(|menu| menu.inner) {
            self.session.set(id, index as f64);
        }
    }

    /// A choice with all its options side by side.
    pub fn segments(&mut self, rect: Rect, id: Id) {
        let options = id.spec().alternatives();
        let response = self.control(rect, id, Role::RadioGroup, Sense::click());
        self.fill(rect, theme::WELL);
        let widths: Vec<f32> =
            options.iter().map(|option| 3.0 + option.label.len() as f32).collect();
        for (index, (cell, option)) in
            layout::columns(rect.shrink(2.0), 0.0, &widths).into_iter().zip(options).enumerate()
        {
            let chosen = index == self.patch().count(id);
            let under_pointer =
                response.hover_pos().is_some_and(|pointer| cell.x_range().contains(pointer.x));
            let label = self.ui.interact(cell, self.id((id, index)), Sense::hover());
            label.widget_info(|| {
                WidgetInfo::selected(Role::RadioButton, true, chosen, &option.label)
            });
            if chosen || under_pointer {
                self.fill(cell, if chosen { self.colour.gamma_multiply(0.3) } else { theme::CARD });
            }
            self.text(
                cell,
                Align2::CENTER_CENTER,
                &option.label,
                theme::font(11.5),
                if chosen { theme::TEXT } else { theme::DIM },
            );
            if under_pointer && response.clicked() {
                self.session.set(id, index as f64);
            }
        }
        self.show_focus(&response);
    }
}
