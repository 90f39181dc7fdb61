//! Lays out a row of controls from a list of parameters.

use egui::{Align2, Rect, vec2};

use crate::editor::layout::{self, GAP};
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::{Id, Kind};

/// The height of a row without captions.
pub const STRIP_HEIGHT: f32 = 76.0;
const KNOB_WIDTH: f32 = 50.0;
const STACK_WIDTH: f32 = 84.0;

/// A caption, which may be empty, and the parameters under it.
pub type Group = (&'static str, Vec<Id>);

fn is_knob(id: Id) -> bool {
    matches!(id.spec().kind, Kind::Number(_) | Kind::Integer)
}

/// A knob stands alone; switches and selectors stack in twos.
fn cells(ids: &[Id]) -> Vec<&[Id]> {
    ids.chunk_by(|&a, &b| !is_knob(a) && !is_knob(b)).flat_map(|run| run.chunks(2)).collect()
}

fn widths(ids: &[Id]) -> Vec<f32> {
    cells(ids).iter().map(|cell| if is_knob(cell[0]) { KNOB_WIDTH } else { STACK_WIDTH }).collect()
}

impl View<'_> {
    /// Fills `rect` with a card for each group that has parameters. A knob may bring in others, so
    /// the row keeps its layout for as long as one is in hand.
    pub fn strip(&mut self, rect: Rect, groups: &[Group]) {
        let key = self.id(("strip", groups.iter().find_map(|group| group.1.first())));
        let kept: Option<Vec<Group>> = self.ui.data_mut(|data| data.remove_temp(key));
        let shown = kept.as_deref().unwrap_or(groups);
        if self.cards(rect, shown) {
            self.ui.data_mut(|data| data.insert_temp(key, shown.to_vec()));
        } else if shown != groups {
            self.ui.request_repaint();
        }
    }

    /// Returns whether a knob is in hand.
    fn cards(&mut self, rect: Rect, groups: &[Group]) -> bool {
        let mut in_hand = false;
        let groups: Vec<&Group> = groups.iter().filter(|group| !group.1.is_empty()).collect();
        let weights: Vec<f32> =
            groups.iter().map(|group| widths(&group.1).iter().sum::<f32>() + 8.0).collect();
        for (card, (caption, ids)) in layout::columns(rect, GAP, &weights).into_iter().zip(groups) {
            self.fill(card, theme::CARD);
            let mut inner = card.shrink(4.0);
            if !caption.is_empty() {
                inner.min.y = self
                    .text(
                        inner.translate(vec2(3.0, 0.0)),
                        Align2::LEFT_TOP,
                        &caption.to_uppercase(),
                        theme::bold(9.0),
                        self.colour,
                    )
                    .bottom()
                    + 1.0;
            }
            for (place, cell) in
                layout::columns(inner, 0.0, &widths(ids)).into_iter().zip(cells(ids))
            {
                in_hand |= self.cell(place, cell);
            }
        }
        in_hand
    }

    /// A strip of one group with no caption.
    pub fn row<P: Into<Id>>(&mut self, rect: Rect, parameters: impl IntoIterator<Item = P>) {
        self.strip(rect, &[("", parameters.into_iter().map(Into::into).collect())]);
    }

    fn cell(&mut self, rect: Rect, ids: &[Id]) -> bool {
        if is_knob(ids[0]) {
            return self.knob(
                Rect::from_center_size(rect.center(), rect.size().min(vec2(72.0, 84.0))),
                ids[0],
            );
        }
        let stack = Rect::from_center_size(
            rect.center(),
            vec2((rect.width() - 4.0).min(116.0), 35.0 * ids.len() as f32 - 3.0),
        );
        for (place, &id) in layout::rows(stack, 3.0, &vec![1.0; ids.len()]).into_iter().zip(ids) {
            if id.spec().kind == Kind::Switch {
                self.switch(place, id)
            } else {
                self.selector(place, id)
            }
        }
        false
    }
}
