//! Icons, drawn as lines.

use egui::{Color32, Pos2, Rect, Sense, Shape, vec2};

use super::theme;
use super::view::View;

#[derive(Clone, Copy)]
pub enum Icon {
    Left,
    Right,
    Down,
    Cross,
    Plus,
    Undo,
    Redo,
    Star,
    More,
    Lock,
}

impl View<'_> {
    pub fn icon_button(&mut self, rect: Rect, icon: Icon, name: &str, enabled: bool) -> bool {
        let response = self.sense(rect, name, name, Sense::click());
        self.face(&response, "", false);
        self.icon(
            rect.center(),
            icon,
            if enabled { theme::TEXT } else { theme::DIM.gamma_multiply(0.5) },
        );
        enabled && response.clicked()
    }

    pub fn icon(&self, centre: Pos2, icon: Icon, colour: Color32) {
        let stroke = |points: &[[f32; 2]], mirror: f32| {
            self.line(
                points.iter().map(|[x, y]| centre + vec2(x * mirror, *y)).collect(),
                1.4,
                colour,
            )
        };
        let mirror = if matches!(icon, Icon::Right | Icon::Redo) { -1.0 } else { 1.0 };
        match icon {
            Icon::Left | Icon::Right => stroke(&[[2.0, -4.0], [-2.0, 0.0], [2.0, 4.0]], mirror),
            Icon::Down => stroke(&[[-3.0, -1.5], [0.0, 1.5], [3.0, -1.5]], mirror),
            Icon::Cross => [1.0, -1.0]
                .into_iter()
                .for_each(|mirror| stroke(&[[-3.5, -3.5], [3.5, 3.5]], mirror)),
            Icon::Plus => [[4.5, 0.0], [0.0, 4.5]]
                .into_iter()
                .for_each(|[x, y]| stroke(&[[-x, -y], [x, y]], 1.0)),
            Icon::Undo | Icon::Redo => {
                stroke(&[[-2.0, -5.5], [-5.5, -2.0], [-2.0, 1.5]], mirror);
                stroke(
                    &[
                        [-5.0, -2.0],
                        [2.0, -2.0],
                        [4.5, -0.8],
                        [5.5, 1.5],
                        [4.5, 3.8],
                        [2.0, 5.0],
                        [0.0, 5.0],
                    ],
                    mirror,
                );
            }
            Icon::More => [-4.0, 0.0, 4.0]
                .into_iter()
                .for_each(|x| self.dot(centre + vec2(x, 0.0), 1.3, colour)),
            Icon::Lock => {
                stroke(
                    &[
                        [-2.3, 0.0],
                        [-2.3, -3.0],
                        [-1.2, -4.6],
                        [1.2, -4.6],
                        [2.3, -3.0],
                        [2.3, 0.0],
                    ],
                    1.0,
                );
                let body = Rect::from_center_size(centre + vec2(0.0, 2.0), vec2(9.0, 6.5));
                self.ui.painter().rect_filled(body, 1.0, colour);
            }
            Icon::Star => {
                let corner = |n: u8| {
                    centre
                        + egui::Vec2::angled((f32::from(n) / 5.0 - 0.5) * std::f32::consts::PI)
                            * if n.is_multiple_of(2) { 6.0 } else { 2.6 }
                };
                self.ui
                    .painter()
                    .add(Shape::closed_line((0..10).map(corner).collect(), (1.3, colour)));
            }
        }
    }
}
