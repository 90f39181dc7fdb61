//! The keyboard's and the screen reader's way to the controls.

use egui::accesskit::{Action, ActionData, Live};
use egui::{EventFilter, FocusDirection, Key, Modifiers, Popup, Rect, Response, Role, Sense, Ui};

use super::view::View;

/// Sorts by rows from the top, each row by columns from the left, and so on within each.
fn reading_order<T>(mut items: Vec<(T, Rect)>) -> Vec<(T, Rect)> {
    for axis in [1, 0] {
        items.sort_by(|a, b| a.1.min[axis].total_cmp(&b.1.min[axis]));
        let mut end = f32::MIN;
        let gap = items.windows(2).position(|pair| {
            end = end.max(pair[0].1.max[axis]);
            pair[1].1.min[axis] >= end - 1.0
        });
        if let Some(gap) = gap {
            let rest = reading_order(items.split_off(gap + 1));
            return reading_order(items).into_iter().chain(rest).collect();
        }
    }
    items
}

/// Takes Tab through the `panels` of the last frame in reading order. egui would follow the order
/// of drawing, and still does in menus and dialogs.
pub fn follow_tab(ui: &Ui, panels: &[Rect]) {
    let (presses, is_back) = ui.input(|input| (input.num_presses(Key::Tab), input.modifiers.shift));
    if presses == 0
        || Popup::is_any_open(ui.ctx())
        || ui.memory(|it| it.top_modal_layer().is_some())
    {
        return;
    }
    let widgets: Vec<(egui::Id, Rect)> = ui.ctx().viewport(|viewport| {
        let all = viewport.prev_pass.widgets.get_layer(ui.layer_id());
        all.filter(|it| it.sense.is_focusable()).map(|it| (it.id, it.interact_rect)).collect()
    });
    let within = |(_, panel): ((), Rect)| {
        reading_order(widgets.iter().copied().filter(|it| panel.contains(it.1.center())).collect())
    };
    let panels = reading_order(panels.iter().map(|&panel| ((), panel)).collect());
    let mut order: Vec<egui::Id> = panels.into_iter().flat_map(within).map(|it| it.0).collect();
    if is_back {
        order.reverse();
    }
    ui.memory_mut(|memory| {
        let after =
            order.iter().position(|&id| Some(id) == memory.focused()).map_or(0, |at| at + 1);
        if let Some(&next) = order.iter().cycle().nth(after + presses - 1) {
            memory.move_focus(FocusDirection::None);
            memory.request_focus(next);
        }
    });
}

impl View<'_> {
    /// Steps to the right and upward, by the arrow keys while it has the focus. A screen reader steps upward.
    pub fn arrows(&self, response: &Response) -> [i32; 2] {
        let [more, less] = [Action::Increment, Action::Decrement].map(|action| {
            self.ui.input(|input| input.num_accesskit_action_requests(response.id, action)) as i32
        });
        if !response.has_focus() {
            return [0, more - less];
        }
        let filter =
            EventFilter { vertical_arrows: true, horizontal_arrows: true, ..Default::default() };
        self.ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
        let [left, right, down, up] =
            [Key::ArrowLeft, Key::ArrowRight, Key::ArrowDown, Key::ArrowUp].map(|key| {
                self.ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)) as i32
            });
        [right - left, up - down + more - less]
    }

    /// Whether a key was pressed while it has the focus.
    pub fn pressed(&self, response: &Response, key: Key) -> bool {
        response.has_focus() && self.ui.input_mut(|input| input.consume_key(Modifiers::NONE, key))
    }

    /// Gives a screen reader a value within a `range`, and the `text` that it stands for. Returns the value that the reader sets.
    pub fn expose(
        &self,
        response: &Response,
        value: f32,
        [min, max]: [f64; 2],
        text: impl FnOnce() -> String,
    ) -> Option<f64> {
        self.ui.ctx().accesskit_node_builder(response.id, |node| {
            if node.role() == Role::Button {
                node.set_role(Role::Slider);
            }
            let text = text();
            // AT-SPI passes on only the number of a value.
            node.set_description(format!("{text}. {}", node.description().unwrap_or_default()));
            node.set_value(text);
            node.set_numeric_value(value.into());
            node.set_min_numeric_value(min);
            node.set_max_numeric_value(max);
            [Action::SetValue, Action::Increment, Action::Decrement]
                .into_iter()
                .for_each(|it| node.add_action(it));
        })?;
        let wanted = self.ui.input(|input| {
            input.accesskit_action_requests(response.id, Action::SetValue).last().and_then(
                |request| match request.data {
                    Some(ActionData::NumericValue(value)) => Some(value),
                    _ => None,
                },
            )
        });
        wanted.filter(|value| value.is_finite()).map(|value| value.clamp(min, max))
    }

    /// The menu that a right click opens, or Shift and F10, or a screen reader.
    pub fn context_menu<'r>(&self, response: &Response) -> Popup<'r> {
        self.ui
            .ctx()
            .accesskit_node_builder(response.id, |node| node.add_action(Action::ShowContextMenu));
        let is_asked = self.pressed(response, Key::F10)
            || self.ui.input(|input| {
                input.has_accesskit_action_request(response.id, Action::ShowContextMenu)
            });
        let (key, mut popup) = (response.id.with("by key"), Popup::context_menu(response));
        if is_asked || response.secondary_clicked() {
            self.ui.data_mut(|data| data.insert_temp(key, is_asked));
            popup = popup.open_memory(egui::SetOpenCommand::Bool(true));
        }
        if self.ui.data(|data| data.get_temp(key)) == Some(true) {
            popup.anchor(response)
        } else {
            popup
        }
    }

    /// Lets a screen reader say the last message, or else the last announcement.
    pub fn announce(&mut self, place: Rect) {
        let response = self.ui.interact(place, self.id("status"), Sense::hover());
        let text = self.session.message.as_ref().unwrap_or(&self.session.announcement);
        self.ui.ctx().accesskit_node_builder(response.id, |node| {
            node.set_role(Role::Status);
            node.set_label(format!("{text}."));
            node.set_live(Live::Polite);
        });
        self.ui
            .ctx()
            .accesskit_node_builder(egui::accesskit_root_id(), |node| node.set_label("Sequency"));
    }
}
