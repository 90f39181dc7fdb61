//! Layout by cutting rectangles.

use egui::{Rect, Vec2, pos2, vec2};

pub const DEFAULT_SIZE: Vec2 = vec2(1200.0, 760.0);
pub const MIN_SIZE: Vec2 = vec2(1120.0, 700.0);
pub const ZOOMS: [f32; 7] = [0.7, 0.85, 1.0, 1.25, 1.5, 1.75, 2.0];
pub const GAP: f32 = 6.0;

/// Each `cut` takes a piece off, and a gap after it.
pub trait Cut: Sized {
    fn cut_left(&mut self, width: f32) -> Self;
    fn cut_right(&mut self, width: f32) -> Self;
    fn cut_top(&mut self, height: f32) -> Self;
    fn cut_bottom(&mut self, height: f32) -> Self;
    /// Columns as wide as their `weights` say, with gaps between them.
    fn columns<const N: usize>(self, weights: [f32; N]) -> [Self; N];
    fn rows<const N: usize>(self, weights: [f32; N]) -> [Self; N];
}

/// Divides a span by `weights`, on whole points.
pub fn share(from: f32, to: f32, gap: f32, weights: &[f32]) -> Vec<[f32; 2]> {
    let unit = (to - from - gap * (weights.len() as f32 - 1.0)) / weights.iter().sum::<f32>();
    let spans = weights.iter().scan(from, |start, weight| {
        let span = [*start, *start + weight * unit];
        *start = span[1] + gap;
        Some(span.map(f32::round))
    });
    spans.collect()
}

pub fn columns(rect: Rect, gap: f32, weights: &[f32]) -> Vec<Rect> {
    share(rect.left(), rect.right(), gap, weights)
        .into_iter()
        .map(|[left, right]| Rect::from_x_y_ranges(left..=right, rect.y_range()))
        .collect()
}

pub fn rows(rect: Rect, gap: f32, weights: &[f32]) -> Vec<Rect> {
    share(rect.top(), rect.bottom(), gap, weights)
        .into_iter()
        .map(|[top, bottom]| Rect::from_x_y_ranges(rect.x_range(), top..=bottom))
        .collect()
}

impl Cut for Rect {
    fn cut_left(&mut self, width: f32) -> Self {
        let piece = self.with_max_x(self.left() + width);
        self.min.x += width + GAP;
        piece
    }

    fn cut_right(&mut self, width: f32) -> Self {
        let piece = self.with_min_x(self.right() - width);
        self.max.x -= width + GAP;
        piece
    }

    fn cut_top(&mut self, height: f32) -> Self {
        let piece = self.with_max_y(self.top() + height);
        self.min.y += height + GAP;
        piece
    }

    fn cut_bottom(&mut self, height: f32) -> Self {
        let piece = self.with_min_y(self.bottom() - height);
        self.max.y -= height + GAP;
        piece
    }

    fn columns<const N: usize>(self, weights: [f32; N]) -> [Self; N] {
        let columns = columns(self, GAP, &weights);
        std::array::from_fn(|index| columns[index])
    }

    fn rows<const N: usize>(self, weights: [f32; N]) -> [Self; N] {
        let rows = rows(self, GAP, &weights);
        std::array::from_fn(|index| rows[index])
    }
}

/// The point at `x` and `y`, each from 0 to 1, with y upward.
pub fn point(rect: Rect, x: f32, y: f32) -> egui::Pos2 {
    pos2(rect.left() + x * rect.width(), rect.bottom() - y * rect.height())
}
