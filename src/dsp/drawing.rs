//! A drawn LFO: points joined by lines and curves.

use super::math::{bend, lerp};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// Both from 0 to 1.
    pub x: f32,
    pub y: f32,
    /// From -1 to 1. It bows the line to the next point upward.
    pub curve: f32,
}

pub const TRIANGLE: [Point; 3] = [
    Point { x: 0.0, y: 0.0, curve: 0.0 },
    Point { x: 0.5, y: 1.0, curve: 0.0 },
    Point { x: 1.0, y: 0.0, curve: 0.0 },
];

/// The height at `x` of points in the order of their x. Beyond the outer ones it stays level.
#[inline(always)]
pub fn height(points: &[Point], x: f32) -> f32 {
    let (before, after) = points.split_at(points.partition_point(|point| point.x <= x));
    match (before.last(), after.first()) {
        (Some(from), Some(to)) => {
            let curve = if to.y < from.y { -from.curve } else { from.curve };
            lerp(from.y, to.y, bend((x - from.x) / (to.x - from.x), curve))
        }
        (one, other) => one.or(other).map_or(0.0, |point| point.y),
    }
}
