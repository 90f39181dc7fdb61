//! Typing a value into a control.

use egui::{Key, Modifiers, Rect, Response, TextEdit, vec2};

use super::depth;
use crate::editor::view::View;
use crate::patch::Id;

/// The text being typed into a control.
#[derive(Clone, Default)]
struct Typing(String);

impl View<'_> {
    pub(super) fn start_typing(&self, control: egui::Id, id: Id) {
        let (field, text) = (control.with("field"), self.shown(id));
        let mut state = egui::text_edit::TextEditState::default();
        state.cursor.set_char_range(Some(egui::text::CCursorRange::two(
            egui::text::CCursor::new(0),
            egui::text::CCursor::new(text.chars().count()),
        )));
        state.store(self.ui.ctx(), field);
        self.ui.data_mut(|data| data.insert_temp(control, Typing(text)));
        self.ui.memory_mut(|memory| memory.request_focus(field));
    }

    /// Enter or a Ctrl-click opens a field over the control.
    pub(super) fn type_value(&mut self, response: &Response, id: Id) {
        let entered = response.has_focus()
            && self.ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
        if entered || (response.clicked() && self.ui.input(|input| input.modifiers.command)) {
            self.start_typing(response.id, id);
        }
        let Some(Typing(mut text)) = self.ui.data_mut(|data| data.remove_temp(response.id)) else {
            return;
        };
        let place = Rect::from_center_size(response.rect.center(), vec2(76.0, 22.0));
        let mut above = self.ui.new_child(
            egui::UiBuilder::new()
                .layer_id(egui::LayerId::new(egui::Order::Foreground, response.id))
                .max_rect(place),
        );
        let field = above.place(
            place,
            TextEdit::singleline(&mut text)
                .id(response.id.with("field"))
                .align(egui::Align2::CENTER_CENTER)
                .hint_text("Value"),
        );
        if field.has_focus() {
            return self.ui.data_mut(|data| _ = data.insert_temp(response.id, Typing(text)));
        }
        if text != self.shown(id) && !self.ui.input(|input| input.key_pressed(Key::Escape)) {
            match depth::parse(self.patch(), id, &text).or_else(|| id.spec().parse_typed(&text)) {
                Some(value) => self.session.set(id, value),
                None => {
                    let (name, range) = (&id.spec().name, id.spec().describe_range());
                    self.session.message = Some(format!("{name} takes {range}, not “{text}”."));
                }
            }
        }
    }
}
