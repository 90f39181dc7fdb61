//! Lays out a row of controls from a list of parameters.

use egui::{Align2, Rect, vec2};

use crate::editor::layout::{self, GAP};
use crate::editor::theme;
use crate::editor::view::View;
use crate::parameter::card::Card;
use crate::patch::{Id, Kind};

/// The height of a row without captions.
pub const STRIP_HEIGHT: f32 = 76.0;
const KNOB_WIDTH: f32 = 50.0;
const STACK_WIDTH: f32 = 84.0;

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

/// The width that a strip of these cards wants.
pub fn width_of(cards: &[Card]) -> f32 {
    cards.iter().map(|card| widths(&card.1).iter().sum::<f32>() + 8.0 + GAP).sum()
}

impl View<'_> {
    /// Fills `rect` with the cards that have parameters. A knob may bring in others, so
    /// the row keeps its layout for as long as one is in hand.
    pub fn strip(&mut self, rect: Rect, cards: &[Card]) {
        let key = self.id(("strip", cards.iter().find_map(|card| card.1.first())));
        let kept: Option<Vec<Card>> = self.ui.data_mut(|data| data.remove_temp(key));
        let shown = kept.as_deref().unwrap_or(cards);
        if self.cards(rect, shown) {
            self.ui.data_mut(|data| data.insert_temp(key, shown.to_vec()));
        } else if shown != cards {
            self.ui.request_repaint();
        }
    }

    /// Returns whether a knob is in hand.
    fn cards(&mut self, rect: Rect, cards: &[Card]) -> bool {
        let mut in_hand = false;
        let cards: Vec<&Card> = cards.iter().filter(|card| !card.1.is_empty()).collect();
        let weights: Vec<f32> =
            cards.iter().map(|card| widths(&card.1).iter().sum::<f32>() + 8.0).collect();
        for (place, (caption, ids)) in layout::columns(rect, GAP, &weights).into_iter().zip(cards) {
            self.fill(place, theme::CARD);
            let mut inner = place.shrink(4.0);
            if !caption.is_empty() {
                inner.min.y = self
                    .text(
                        inner.translate(vec2(3.0, 0.0)),
                        Align2::LEFT_TOP,
                        &caption.to_uppercase(),
                        theme::bold(9.0),
                        theme::legible(self.colour),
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

    /// A strip of one card with no caption.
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
