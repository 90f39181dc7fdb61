//! What every part of the editor draws with: panels, text, lines and plain buttons.

use std::fmt::Debug;
use std::hash::Hash;

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align2, Color32, FontId, Mesh, Pos2, Rect, Response, Role, Sense, Shape, StrokeKind, TextEdit,
    Ui, WidgetInfo, pos2, vec2,
};

use super::layout::{self, Cut, GAP};
use super::live::Live;
use super::session::Session;
use super::theme::{self, CORNER};
use super::thinning::{thin, with_crossings};
use crate::patch::{Id, Patch};
use crate::sound::DropTarget;

pub struct View<'a> {
    pub ui: &'a mut Ui,
    pub session: &'a mut Session,
    pub live: &'a mut Live,
    /// The colour and the name of the panel that is being drawn.
    pub colour: Color32,
    pub scope: &'static str,
}

impl View<'_> {
    pub fn id(&self, salt: impl Hash + Debug) -> egui::Id {
        egui::Id::unique((self.scope, salt))
    }

    pub fn patch(&self) -> &Patch {
        &self.session.patch
    }

    /// The patch as the newest voice hears it, or as it is set if none sounds.
    pub fn heard(&self) -> &Patch {
        self.live.snapshot.live.as_ref().unwrap_or(&self.session.patch)
    }

    /// Draws in another colour, or under another name, and then returns to this one.
    pub fn within(&mut self, scope: &'static str, colour: Color32, draw: impl FnOnce(&mut Self)) {
        let outer = (
            std::mem::replace(&mut self.scope, scope),
            std::mem::replace(&mut self.colour, colour),
        );
        draw(self);
        (self.scope, self.colour) = outer;
    }

    /// Draws a titled panel, greyed while its `power` switch is off. `draw` gets the rest of the title bar, and the body.
    pub fn panel(
        &mut self,
        rect: Rect,
        title: &'static str,
        colour: Color32,
        power: Option<Id>,
        draw: impl FnOnce(&mut Self, Rect, Rect),
    ) {
        self.ground(rect);
        let mut body = rect.shrink(GAP);
        let mut bar = body.cut_top(22.0);
        let is_on = power.is_none_or(|id| self.patch().is_on(id));
        self.within(title, colour, |view| {
            match power {
                Some(id) => view.power(bar.cut_left(22.0), id),
                None => bar.min.x += 4.0,
            }
            bar.min.x = view
                .text(bar, Align2::LEFT_CENTER, &title.to_uppercase(), theme::bold(11.5), colour)
                .right()
                + 12.0;
        });
        self.within(
            title,
            if is_on { colour } else { colour.lerp_to_gamma(theme::RAISED, 0.72) },
            |view| draw(view, bar, body),
        );
    }

    /// The ground of a panel. The Tab key goes through one panel before the next.
    pub fn ground(&mut self, rect: Rect) {
        self.fill(rect, theme::PANEL);
        self.session.places.panels.push(rect);
    }

    /// Lets files that fit `target` be dropped here.
    pub fn take_drops(&mut self, rect: Rect, target: DropTarget) {
        self.session.places.drops.push((rect, target, None));
    }

    pub fn fill(&self, rect: Rect, colour: Color32) {
        self.ui.painter().rect_filled(rect, CORNER, colour);
    }

    /// The ground of a display. Returns the part to draw in.
    pub fn well(&self, rect: Rect) -> Rect {
        self.fill(rect, theme::WELL);
        rect.shrink(8.0)
    }

    /// One line of text, cut short if it is wider than `rect`. Returns where it went.
    pub fn text(
        &self,
        rect: Rect,
        align: Align2,
        text: &str,
        font: FontId,
        colour: Color32,
    ) -> Rect {
        let mut job = LayoutJob::simple_singleline(text.into(), font, colour);
        job.wrap = TextWrapping::truncate_at_width(rect.width().max(1.0));
        let galley = self.ui.painter().layout_job(job);
        let place = align.align_size_within_rect(galley.size(), rect);
        self.ui.painter().galley(place.min, galley, colour);
        place
    }

    /// Small, dim text.
    pub fn note(&self, rect: Rect, align: Align2, text: &str) -> Rect {
        self.text(rect, align, text, theme::font(10.5), theme::DIM)
    }

    /// Dim text on up to `count` lines, in the middle of the height.
    pub fn lines(&self, rect: Rect, text: &str, size: f32, count: usize) {
        let mut job = LayoutJob::simple(text.into(), theme::font(size), theme::DIM, rect.width());
        job.wrap.max_rows = count;
        let galley = self.ui.painter().layout_job(job);
        let place = Align2::LEFT_CENTER.align_size_within_rect(galley.size(), rect);
        self.ui.painter().galley(place.min, galley, theme::DIM);
    }

    pub fn paragraph(&self, rect: Rect, text: &str, size: f32) {
        self.ui.painter().galley(
            rect.min,
            self.ui.painter().layout(text.into(), theme::font(size), theme::DIM, rect.width()),
            theme::DIM,
        );
    }

    pub fn line(&self, points: Vec<Pos2>, width: f32, colour: Color32) {
        self.ui.painter().line(points, (width, colour));
    }

    pub fn dot(&self, centre: Pos2, radius: f32, colour: Color32) {
        self.ui.painter().circle_filled(centre, radius, colour);
    }

    /// A line across `rect` at `x`, from 0 to 1.
    pub fn upright(&self, rect: Rect, x: f32, colour: Color32) {
        self.ui.painter().vline(layout::point(rect, x, 0.0).x, rect.y_range(), (1.0, colour));
    }

    pub fn level(&self, rect: Rect, y: f32, colour: Color32) {
        self.ui.painter().hline(rect.x_range(), layout::point(rect, 0.0, y).y, (1.0, colour));
    }

    /// Fills between a graph and the height `base`, fading toward it.
    pub fn shade(&self, points: &[Pos2], base: f32, colour: Color32) {
        let mut mesh = Mesh::default();
        for (index, point) in (0..).zip(with_crossings(points, base)) {
            mesh.colored_vertex(point, colour);
            mesh.colored_vertex(pos2(point.x, base), colour.gamma_multiply(0.25));
            if index > 0 {
                mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
                mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
            }
        }
        self.ui.painter().add(Shape::mesh(mesh));
    }

    /// The points of a graph that make a visible difference.
    pub fn thinned(&self, points: &[Pos2]) -> Vec<Pos2> {
        thin(points, 0.2 / self.ui.pixels_per_point())
    }

    /// A shaded graph in the panel's colour, down or up to `base` (0 to 1).
    pub fn graph(&self, rect: Rect, base: f32, points: Vec<Pos2>) {
        let points = self.thinned(&points);
        self.shade(&points, layout::point(rect, 0.0, base).y, self.colour.gamma_multiply(0.2));
        self.line(points, 1.6, self.colour);
    }

    /// A graph of a function from 0..=1 to 0..=1.
    pub fn plot(&self, rect: Rect, base: f32, function: impl Fn(f32) -> f32) {
        let count = rect.width().max(2.0) as usize;
        self.graph(
            rect,
            base,
            (0..=count)
                .map(|step| step as f32 / count as f32)
                .map(|x| layout::point(rect, x, function(x).clamp(0.0, 1.0)))
                .collect(),
        );
    }

    /// An area that reacts, with its accessible name and its tooltip.
    pub fn sense(&mut self, rect: Rect, name: &str, help: &str, sense: Sense) -> Response {
        let response = self.ui.interact(rect, self.id(name), sense);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
        self.ui.ctx().accesskit_node_builder(response.id, |node| node.set_description(help));
        self.show_focus(&response);
        if help.is_empty() { response } else { response.on_hover_text(help) }
    }

    pub fn show_focus(&self, response: &Response) {
        if response.has_focus() {
            self.ui.painter().rect_stroke(
                response.rect,
                CORNER,
                (1.0, theme::legible(self.colour)),
                StrokeKind::Inside,
            );
        }
    }

    /// The face of a button, lit if it is `chosen`.
    pub fn face(&self, response: &Response, label: &str, chosen: bool) {
        let (fill, text) = if chosen {
            let is_light = theme::contrast(self.colour, theme::WELL) >= theme::LEAST_CONTRAST;
            (self.colour, if is_light { theme::WELL } else { Color32::WHITE })
        } else {
            (theme::RAISED.gamma_multiply(0.7), theme::TEXT)
        };
        self.fill(
            response.rect,
            if response.hovered() { fill.lerp_to_gamma(Color32::WHITE, 0.1) } else { fill },
        );
        self.text(
            response.rect.shrink2(vec2(3.0, 0.0)),
            Align2::CENTER_CENTER,
            label,
            if chosen { theme::bold(11.5) } else { theme::font(11.5) },
            text,
        );
        self.show_focus(response);
    }

    /// A button that shows whether it is `chosen`. Returns whether it was pressed.
    pub fn tab(&mut self, rect: Rect, label: &str, help: &str, chosen: bool) -> bool {
        let response = self.sense(rect, label, help, Sense::click());
        self.face(&response, label, chosen);
        if chosen {
            self.ui.ctx().accesskit_node_builder(response.id, |node| node.set_toggled(true.into()));
        }
        response.clicked()
    }

    pub fn button(&mut self, rect: Rect, label: &str, help: &str) -> bool {
        self.tab(rect, label, help, false)
    }

    pub fn text_field(&mut self, rect: Rect, name: &'static str, text: &mut String) -> Response {
        let response = self.ui.place(
            rect,
            TextEdit::singleline(text)
                .id(self.id(name))
                .hint_text(name)
                .align(Align2::LEFT_CENTER)
                .margin(vec2(8.0, 2.0)),
        );
        self.ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(name));
        response
    }

    /// A line of text over all else, above `rect`.
    pub fn callout(&self, rect: Rect, text: &str) {
        let painter = self
            .ui
            .ctx()
            .layer_painter(egui::LayerId::new(egui::Order::Tooltip, self.id("callout")));
        let galley = painter.layout_no_wrap(text.into(), theme::bold(11.5), theme::WELL);
        let size = galley.size() + vec2(14.0, 8.0);
        let corner = (rect.center_top() - vec2(0.5 * size.x, size.y + 2.0))
            .min(self.ui.content_rect().max - size)
            .max(Pos2::ZERO);
        painter.rect_filled(Rect::from_min_size(corner, size), CORNER, self.colour);
        painter.galley(corner + vec2(7.0, 4.0), galley, theme::WELL);
    }

    /// Draws with the same session into another `ui`, such as a menu's.
    pub fn inside<T>(&mut self, ui: &mut Ui, draw: impl FnOnce(&mut View) -> T) -> T {
        draw(&mut View {
            ui,
            session: self.session,
            live: self.live,
            colour: self.colour,
            scope: self.scope,
        })
    }
}
