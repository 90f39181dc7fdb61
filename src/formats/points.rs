//! A drawn LFO as text: `x:y[:curve],...`.

use anyhow::{Context, Result, ensure};

use crate::dsp::drawing::Point;

pub const MAX_POINTS: usize = 128;

/// Shapes to start from. Their names stand for them.
pub const SHAPES: [(&str, &str); 10] = [
    ("triangle", "0:0,0.5:1,1:0"),
    ("hill", "0:0:-0.46,0.25:0.5:0.46,0.5:1:0.46,0.75:0.5:-0.46,1:0"),
    ("ramp-up", "0:0,1:1"),
    ("ramp-down", "0:1,1:0"),
    ("square", "0:1,0.5:1,0.5:0,1:0"),
    ("pluck", "0:1:-0.8,1:0"),
    ("duck", "0:0:0.6,0.5:1,0.97:1,1:0"),
    ("stairs", "0:0,0.25:0,0.25:0.333,0.5:0.333,0.5:0.667,0.75:0.667,0.75:1,1:1"),
    ("gate", "0:1,0.25:1,0.25:0,0.375:0,0.375:1,0.625:1,0.625:0,0.75:0,0.75:1,0.875:1,0.875:0,1:0"),
    (
        "bounce",
        "0:1:0.55,0.35:0:0.55,0.525:0.5:0.55,0.7:0:0.55,0.8:0.22:0.55,0.9:0:0.55,0.95:0.08:0.55,1:0",
    ),
];

fn point(text: &str) -> Result<Point> {
    let numbers: Option<Vec<f32>> = text.split(':').map(|it| it.trim().parse().ok()).collect();
    let (x, y, curve) = match numbers.as_deref() {
        Some(&[x, y]) => (x, y, 0.0),
        Some(&[x, y, curve]) => (x, y, curve),
        _ => anyhow::bail!("it is not x:y or x:y:curve"),
    };
    ensure!([x, y].iter().all(|it| (0.0..=1.0).contains(it)), "x and y run from 0 to 1");
    ensure!((-1.0..=1.0).contains(&curve), "a curve runs from -1 to 1");
    Ok(Point { x, y, curve })
}

pub fn parse(text: &str) -> Result<Vec<Point>> {
    let shape = SHAPES.iter().find(|shape| shape.0.eq_ignore_ascii_case(text.trim()));
    let text = shape.map_or(text, |shape| shape.1);
    ensure!(
        text.contains(':'),
        "it takes points such as 0:0,0.5:1,1:0, or one of {}",
        SHAPES.map(|shape| shape.0).join(", ")
    );
    ensure!(text.split(',').count() <= MAX_POINTS, "it has more than {MAX_POINTS} points");
    let mut points: Vec<Point> = Vec::new();
    for text in text.split(',') {
        let named = || format!("the point `{}`", text.trim().escape_debug());
        let point = point(text).with_context(named)?;
        let is_in_order = points.last().is_none_or(|last| last.x <= point.x);
        ensure!(is_in_order, "{} lies left of the one before", named());
        points.push(point);
    }
    Ok(points)
}

pub fn to_text(points: &[Point]) -> String {
    let text = |&Point { x, y, curve }: &Point| match curve {
        0.0 => format!("{x}:{y}"),
        _ => format!("{x}:{y}:{curve}"),
    };
    points.iter().map(text).collect::<Vec<_>>().join(",")
}
