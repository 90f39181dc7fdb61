//! Lists that scroll.

use egui::{Key, Rect, Response, Role, Sense, WidgetInfo, vec2};

use super::theme;
use super::view::View;

impl View<'_> {
    /// A list that scrolls, of `count` rows `height` high. Only the rows in sight are drawn.
    pub fn list(
        &mut self,
        rect: Rect,
        name: &str,
        rows: (usize, f32),
        row: impl FnMut(&mut View, Rect, usize),
    ) {
        self.list_showing(None, rect, name, rows, row);
    }

    /// A list that scrolls, if it must, to the row to `reveal`.
    pub fn list_showing(
        &mut self,
        reveal: Option<usize>,
        rect: Rect,
        name: &str,
        (count, height): (usize, f32),
        mut row: impl FnMut(&mut View, Rect, usize),
    ) {
        let mut ui = self.ui.new_child(egui::UiBuilder::new().max_rect(rect));
        ui.spacing_mut().item_spacing.y = 0.0;
        egui::ScrollArea::vertical().id_salt(self.id(name)).auto_shrink(false).show_rows(
            &mut ui,
            height,
            count,
            |ui, rows| {
                if let Some(index) = reveal {
                    let down = (index as f32 - rows.start as f32) * height;
                    let place =
                        Rect::from_min_size(ui.cursor().min + vec2(0.0, down), vec2(1.0, height));
                    ui.scroll_to_rect_animation(place, None, egui::style::ScrollAnimation::none());
                }
                for index in rows {
                    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), height));
                    self.inside(ui, |view| row(view, rect, index));
                }
            },
        );
    }

    /// Makes a list one stop for Tab. Returns the row that the arrow keys take it to from the `chosen` one.
    /// It comes before the rows.
    pub fn list_keys(
        &mut self,
        rect: Rect,
        name: &str,
        count: usize,
        chosen: Option<usize>,
    ) -> Option<usize> {
        let response =
            self.ui.interact(rect, self.id((name, "keys")), Sense::focusable_noninteractive());
        response.widget_info(|| WidgetInfo::labeled(Role::ListBox, true, name));
        self.show_focus(&response);
        if self.ui.input(|input| input.pointer.primary_clicked())
            && self.ui.rect_contains_pointer(rect)
        {
            response.request_focus();
        }
        let ends = [(Key::Home, -1), (Key::End, 1)]
            .map(|(key, way)| way * i32::from(self.pressed(&response, key)));
        step_in(count, chosen, count as i32 * (ends[0] + ends[1]) - self.arrows(&response)[1])
    }

    /// A row of a list, lit if it is `chosen`.
    pub fn list_row(&mut self, rect: Rect, index: usize, name: &str, chosen: bool) -> Response {
        let response = self.ui.interact(rect, self.id((name, index)), Sense::CLICK);
        response.widget_info(|| WidgetInfo::selected(Role::ListItem, true, chosen, name));
        if chosen || response.hovered() {
            self.fill(rect, if chosen { self.colour.gamma_multiply(0.2) } else { theme::CARD });
        }
        response
    }
}

/// The row that lies `steps` from the `chosen` one, if that is another.
pub fn step_in(count: usize, chosen: Option<usize>, steps: i32) -> Option<usize> {
    let row = chosen.map_or(steps - 1, |row| row as i32 + steps).max(0) as usize;
    Some(row.min(count.checked_sub(1)?)).filter(|&row| steps != 0 && Some(row) != chosen)
}
