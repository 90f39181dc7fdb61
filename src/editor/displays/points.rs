//! Drawing an LFO: its points, their curves, and steps on a grid.

use egui::{Color32, Key, Pos2, Rect, Response, Sense, Vec2};

use crate::dsp::drawing::{Point, height};
use crate::editor::history::Run;
use crate::editor::layout::point;
use crate::editor::theme;
use crate::editor::view::View;
use crate::formats::points::MAX_POINTS;
use crate::patch::Lfo;

const ROWS: f32 = 8.0;
/// A point snaps to a line of the grid from this many points away.
const SNAP: f32 = 7.0;

struct Canvas {
    inner: Rect,
    columns: f32,
    snaps: bool,
}

impl Canvas {
    /// The x and the y under the pointer.
    fn locate(&self, pointer: Pos2) -> [f32; 2] {
        let snapped = |offset: f32, length: f32, cells: f32| {
            let value = (offset / length).clamp(0.0, 1.0);
            let line = (value * cells).round() / cells;
            if self.snaps && (line - value).abs() * length < SNAP {
                line
            } else {
                (value * 1000.0).round() / 1000.0
            }
        };
        [
            snapped(pointer.x - self.inner.left(), self.inner.width(), self.columns),
            snapped(self.inner.bottom() - pointer.y, self.inner.height(), ROWS),
        ]
    }

    fn column(&self, pointer: Pos2) -> u8 {
        ((pointer.x - self.inner.left()) / self.inner.width() * self.columns)
            .clamp(0.0, self.columns - 1.0) as u8
    }
}

/// Levels the drawing from `from` to `to` at `y`.
fn paint_step(points: &mut Vec<Point>, [from, to]: [f32; 2], y: f32) {
    let at = |x: f32, y: f32| Point { x, y, curve: 0.0 };
    let (start, end) =
        (points.partition_point(|it| it.x < from), points.partition_point(|it| it.x <= to));
    let arriving =
        points.get(start).filter(|it| it.x == from).map_or_else(|| height(points, from), |it| it.y);
    let leaving = Point { x: to, y: height(points, to), curve: points[end.max(1) - 1].curve };
    let mut step = vec![at(from, y), at(to, y)];
    step.splice(..0, (from > 0.0).then_some(at(from, arriving)));
    step.extend((to < 1.0).then_some(leaving));
    step.dedup_by(|later, earlier| (later.x, later.y) == (earlier.x, earlier.y));
    points.splice(start..end, step);
}

fn handle(view: &mut View, centre: Pos2, name: &str, help: &str, radius: f32) -> Response {
    let rect = Rect::from_center_size(centre, Vec2::splat(6.0 + 2.0 * radius));
    let response = view.sense(rect, name, help, Sense::CLICK | Sense::DRAG);
    view.ring(centre, &response, radius);
    response
}

fn move_curves(view: &mut View, canvas: &Canvas, points: &mut [Point]) {
    for index in 1..points.len() {
        let ([from, to], inner) = ([points[index - 1], points[index]], canvas.inner);
        let size = (point(inner, to.x, to.y) - point(inner, from.x, from.y)).abs();
        if size.min_elem() > 12.0 {
            let x = 0.5 * (from.x + to.x);
            let help = "Drag up or down to bow the line. Double-click to straighten it.";
            let response = handle(
                view,
                point(inner, x, height(points, x)),
                &format!("Curve {index}"),
                help,
                3.0,
            );
            let curve = (from.curve - response.drag_delta().y / (0.45 * size.y)).clamp(-1.0, 1.0);
            if response.double_clicked() {
                points[index - 1].curve = 0.0;
            } else if curve != from.curve {
                points[index - 1].curve = (curve * 1000.0).round() / 1000.0;
            }
        }
    }
}

fn move_points(view: &mut View, canvas: &Canvas, points: &mut Vec<Point>) {
    let mut removed = None;
    for index in 0..points.len() {
        let help =
            "Drag it; Shift frees it from the grid. Double-click or right-click to remove it.";
        let centre = point(canvas.inner, points[index].x, points[index].y);
        let response = handle(view, centre, &format!("Point {}", index + 1), help, 4.5);
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
            let [x, y] = canvas.locate(pointer);
            let left = index.checked_sub(1).map_or(0.0, |before| points[before].x);
            let right = points.get(index + 1).map_or(1.0, |after| after.x);
            (points[index].x, points[index].y) = (x.clamp(left, right), y);
        } else if points.len() > 1 && (response.double_clicked() || response.secondary_clicked()) {
            removed = Some(index);
        }
    }
    removed.into_iter().for_each(|index| _ = points.remove(index));
}

fn type_keys(view: &mut View, response: &Response, canvas: &Canvas, points: &mut Vec<Point>) {
    let ([right, up], known) =
        (view.arrows(response), view.ui.data(|data| data.get_temp(response.id)));
    let [along, bow] = if canvas.snaps { [0, 0] } else { [right, up] };
    let [right, up] = [right - along, up - bow];
    let mut at =
        known.unwrap_or(0usize).saturating_add_signed(right as isize).min(points.len() - 1);
    let ends = [
        at.checked_sub(1).map_or(0.0, |before| points[before].x),
        points.get(at + 1).map_or(1.0, |after| after.x),
    ];
    let before = points.clone();
    let given = view.expose(response, 100.0 * points[at].y, [0.0, 100.0], || describe(points, at));
    let Point { x, y, curve } = &mut points[at];
    *x = (*x + along as f32 / canvas.columns).clamp(ends[0], ends[1]);
    *y = given.map_or(*y + up as f32 / ROWS, |percent| 0.01 * percent as f32).clamp(0.0, 1.0);
    *curve = (*curve + 0.125 * bow as f32).clamp(-1.0, 1.0);
    if view.pressed(response, Key::Insert) {
        let x = points[at].x.midpoint(ends[1]);
        points.insert(at + 1, Point { x, y: height(points, x), curve: 0.0 });
        at += 1;
    } else if view.pressed(response, Key::Delete) && points.len() > 1 {
        points.remove(at);
        at = at.min(points.len() - 1);
    } else if *points != before {
        view.session.history.open.run = Some(Run::Nudging);
    }
    view.ui.data_mut(|data| data.insert_temp(response.id, at));
    if right != 0 || *points != before {
        view.session.announcement = describe(points, at);
    }
    if response.has_focus() {
        view.dot(
            point(canvas.inner, points[at].x, points[at].y),
            9.0,
            view.colour.gamma_multiply(0.4),
        );
    }
}

fn describe(points: &[Point], at: usize) -> String {
    let [x, y, curve] =
        [points[at].x, points[at].y, points[at].curve].map(|it| (100.0 * it).round());
    format!("Point {} of {}: {y} % high at {x} %, bowed {curve} %", at + 1, points.len())
}

pub fn show(view: &mut View, inner: Rect, copy: usize, paints_steps: bool, cycles: Option<f64>) {
    let (columns, snaps) =
        (view.patch()[Lfo::Grid.of(copy)], !view.ui.input(|input| input.modifiers.shift));
    let (canvas, before) =
        (Canvas { inner, columns, snaps }, view.session.content.lfo_points(copy).to_vec());
    (0..=columns as u8)
        .for_each(|line| view.upright(inner, f32::from(line) / columns, theme::GRID));
    (0..=ROWS as u8).for_each(|line| {
        view.level(inner, f32::from(line) / ROWS, theme::GRID.gamma_multiply(0.6))
    });
    let mut line: Vec<[f32; 2]> = before.iter().map(|it| [it.x, it.y]).collect();
    let between = (0..=256u16)
        .map(|step| f32::from(step) / 256.0)
        .filter(|&x| before.iter().all(|it| it.x != x));
    line.extend(between.map(|x| [x, height(&before, x)]));
    line.sort_by(|a, b| a[0].total_cmp(&b[0]));
    view.graph(inner, 0.0, line.into_iter().map(|[x, y]| point(inner, x, y)).collect());

    let help = match paints_steps {
        true => "Drag to paint a step in each column.",
        false => {
            "Double-click to add a point. Left and right choose one, and up and down move it; with Shift they shift it and bow its line. Insert adds one, and Delete removes it."
        }
    };
    let (response, mut points) =
        (view.sense(inner, "LFO drawing", help, Sense::click_and_drag()), before.clone());
    type_keys(view, &response, &canvas, &mut points);
    let pointer = response.interact_pointer_pos();
    if !paints_steps {
        move_curves(view, &canvas, &mut points);
        move_points(view, &canvas, &mut points);
        if let Some([x, y]) =
            pointer.filter(|_| response.double_clicked()).map(|it| canvas.locate(it))
        {
            points.insert(points.partition_point(|it| it.x <= x), Point { x, y, curve: 0.0 });
        }
    } else if let Some(pointer) = pointer {
        // A quick stroke paints every column that it has passed.
        let [from, to] = [pointer - response.drag_delta(), pointer].map(|it| canvas.column(it));
        for column in from.min(to)..=from.max(to) {
            if column != from || from == to {
                let ends = [column, column + 1].map(|line| f32::from(line) / columns);
                paint_step(&mut points, ends, canvas.locate(pointer)[1]);
            }
        }
    }
    if let Some(x) = cycles.map(|cycles| cycles.rem_euclid(1.0) as f32) {
        view.dot(point(inner, x, height(&before, x)), 3.5, Color32::WHITE);
    }
    if points.len() > MAX_POINTS {
        view.session.message = Some(format!("A drawing has at most {MAX_POINTS} points."));
    } else if points != before {
        view.session.edit_assets(|assets| assets.lfos[copy] = Some(points.into()));
    }
}
