//! Leaves out the points of a graph that would not be seen. Each one costs a frame's mesh some
//! hundred bytes.

use egui::{Pos2, Rangef};

/// Keeps enough of `points`, which run from left to right, that none lies further than `tolerance`
/// from the line through those kept (the sleeve fitting of Zhao and Saalfeld 1997).
pub fn thin(points: &[Pos2], tolerance: f32) -> Vec<Pos2> {
    let Some(&first) = points.first() else { return Vec::new() };
    // A line from the anchor at one of these slopes passes near every point since.
    let (mut kept, mut anchor, mut slopes) = (vec![first], first, Rangef::EVERYTHING);
    for &[last, next] in points.array_windows() {
        if last != anchor
            && !(next.x > last.x && slopes.contains((next.y - anchor.y) / (next.x - anchor.x)))
        {
            kept.push(last);
            (anchor, slopes) = (last, Rangef::EVERYTHING);
        }
        let step = next - anchor;
        let (slope, play) = (step.y / step.x, tolerance * step.length() / step.x.abs());
        // Within a steep stretch, a point near the line may lie beyond its end.
        let play = play.min(4.0 * tolerance) / step.x;
        slopes = if step.x > 0.0 {
            Rangef::new(slopes.min.max(slope - play), slopes.max.min(slope + play))
        } else {
            Rangef::NOTHING
        };
    }
    kept.extend(points.last().filter(|&&last| last != anchor));
    kept
}

/// The same line with a point wherever it crosses the height `base`, so that a fill can end there.
pub fn with_crossings(points: &[Pos2], base: f32) -> impl Iterator<Item = Pos2> {
    let onward = points.windows(2).flat_map(move |pair| {
        let [from, to] = [pair[0].y - base, pair[1].y - base];
        (from * to < 0.0)
            .then(|| pair[0].lerp(pair[1], from / (from - to)))
            .into_iter()
            .chain([pair[1]])
    });
    points.first().copied().into_iter().chain(onward)
}

#[cfg(test)]
mod tests {
    use egui::pos2;

    use super::*;

    fn distance(point: Pos2, &[from, to]: &[Pos2; 2]) -> f32 {
        let along = (point - from).dot(to - from) / (to - from).length_sq();
        point.distance(from.lerp(to, along.clamp(0.0, 1.0)))
    }

    #[test]
    fn a_staircase_keeps_exactly_its_corners() {
        let corners = [pos2(0.0, 0.0), pos2(4.0, 0.0), pos2(4.0, 9.0), pos2(8.0, 9.0)];
        let mut points = corners.to_vec();
        points.insert(3, pos2(6.0, 9.0));
        points.insert(1, pos2(1.0, 0.0));
        assert_eq!(thin(&points, 0.2), corners);
    }

    #[test]
    fn a_wave_loses_most_points_and_stays_near_them_all() {
        let wave = |x: f32| pos2(x, 40.0 * (x * x / 4000.0).sin());
        let points: Vec<Pos2> = (0..800u16).map(|n| wave(0.5 * f32::from(n))).collect();
        let kept = thin(&points, 0.2);
        assert!(kept.len() < points.len() / 3);
        for point in points {
            assert!(kept.array_windows().any(|line| distance(point, line) < 0.3), "{point}");
        }
    }
}
