//! The wavetable as a stack of frames.

use egui::{Align2, Color32, Pos2, Rect, Sense, Shape, Stroke, vec2};

use crate::circuit::quantise;
use crate::dsp::math::lerp;
use crate::editor::layout::point;
use crate::editor::theme;
use crate::editor::view::View;
use crate::generator::table::Jump;
use crate::generator::table::Readout;
use crate::generator::table::{OscSwitches, scan_window};
use crate::patch::{Mixer, Osc};
use crate::wavetable::{Table, warped};

const MAX_STACKED: usize = 28;
/// Frames with more detail than this between them would only blur, so fewer are stacked.
const MAX_STACKED_POINTS: usize = 4000;

/// The cycle at `position` under an `amount` of its warp: its outline, or its ROM's words.
pub(super) fn levels(
    table: &Table,
    switches: &OscSwitches,
    [position, amount]: [f32; 2],
    from_rom: bool,
) -> Vec<f32> {
    let (frame, mix) = table.locate(position);
    let of_frame = |frame: usize| {
        let wave = table.wave(frame, switches.wiring);
        match from_rom {
            true => warped(switches.warp, amount, &wave.rom)
                .map(|it| quantise(it, switches.bits))
                .to_vec(),
            false => warped(switches.warp, amount, &wave.outline).to_vec(),
        }
    };
    let mut levels = of_frame(frame);
    if mix > 0.0 {
        levels
            .iter_mut()
            .zip(of_frame(frame + 1))
            .for_each(|(level, next)| *level = lerp(*level, next, mix));
    }
    levels
}

fn warp_amount(view: &View, source: usize) -> f32 {
    view.heard().fraction(Osc::WarpAmount.of(source))
}

pub(super) fn outline(rect: Rect, levels: &[f32]) -> Vec<Pos2> {
    let last = (levels.len() - 1) as f32;
    let place = |(n, level): (usize, &f32)| {
        point(rect, n as f32 / last, 0.5 + 0.5 * level.clamp(-1.2, 1.2))
    };
    levels.iter().enumerate().map(place).collect()
}

/// Where the source stands when no note sounds.
pub(super) fn resting_position(view: &View, parameter: Osc, source: usize) -> f32 {
    (view.patch().fraction(parameter.of(source)) + view.patch().fraction(Mixer::Y)).clamp(0.0, 1.0)
}

pub(super) fn playing_position(view: &View, source: usize) -> f32 {
    view.live.snapshot.playheads[source]
        .first()
        .map_or_else(|| resting_position(view, Osc::Position, source), |playhead| playhead.position)
}

pub fn stack(view: &mut View, rect: Rect, source: usize) {
    let inner = view.well(rect);
    let switches = OscSwitches::new(source, view.patch());
    let content = view.session.content.clone();
    let (table, position) =
        (content.sources[source].table(switches.table), Osc::Position.of(source));
    let response = view.sense(
        rect,
        "Table",
        "The table's frames from front to back. Drag to move through them.",
        Sense::DRAG,
    );
    let size = vec2(0.62 * inner.width(), 0.42 * inner.height());
    let depth = vec2(inner.width() - size.x - 10.0, size.y - inner.height());
    if response.dragged() {
        view.follow_drag(&response, position, response.drag_delta().dot(depth) / depth.length_sq());
    }
    view.nudge(&response, position);

    let place = |position: f32| {
        Rect::from_min_size(inner.left_bottom() - vec2(0.0, size.y) + depth * position, size)
    };
    let on_rail = |position: f32| place(position).right_center() + vec2(7.0, 0.0);
    let amount = warp_amount(view, source);
    let frame_at = |position: f32| {
        outline(place(position), &levels(table, &switches, [position, amount], false))
    };
    let count = table.frames().min(MAX_STACKED);
    let frames: Vec<_> = (0..count)
        .rev()
        .map(|index| table.position_of(index * (table.frames() - 1) / (count - 1).max(1)))
        .map(|position| (position, view.thinned(&frame_at(position))))
        .collect();
    let every =
        frames.iter().map(|frame| frame.1.len()).sum::<usize>().div_ceil(MAX_STACKED_POINTS);
    for (position, points) in frames.into_iter().step_by(every) {
        let strength = (2.6 / (count as f32).sqrt()).min(1.0) * lerp(0.5, 0.3, position);
        view.line(points, 1.0, view.colour.gamma_multiply(strength));
    }
    view.line(vec![on_rail(0.0), on_rail(1.0)], 1.0, theme::RAISED);
    if switches.readout == Readout::Swept
        || (switches.readout == Readout::Random && switches.jump != Jump::Level)
    {
        let window = scan_window(
            resting_position(view, Osc::Position, source),
            view.patch().fraction(Osc::ScanDepth.of(source)),
        );
        view.line(
            vec![on_rail(window.from), on_rail(window.to)],
            3.0,
            view.colour.gamma_multiply(0.8),
        );
        // The floor under the frames that the sweep passes.
        let [near, far] = [window.from, window.to].map(place);
        let floor =
            vec![near.left_center(), far.left_center(), on_rail(window.to), on_rail(window.from)];
        view.ui.painter().add(Shape::convex_polygon(
            floor,
            view.colour.gamma_multiply(0.1),
            Stroke::NONE,
        ));
        let [first, last] = [window.from, window.to].map(|end| table.nearest_frame(end) + 1);
        let (corner, is_whole) =
            (inner.with_min_x(inner.left() + size.x + 12.0), window.to - window.from > 0.999);
        let lines = match is_whole {
            true => ["Sweeps all frames: lower".into(), "Depth to use Position".into()],
            false => [String::new(), format!("Sweeps {first} to {last}")],
        };
        view.note(corner.translate(vec2(0.0, -13.0)), Align2::RIGHT_BOTTOM, &lines[0]);
        view.note(corner, Align2::RIGHT_BOTTOM, &lines[1]);
    }
    for (index, playhead) in view.live.snapshot.playheads[source].iter().enumerate().skip(1) {
        let colour = Color32::WHITE.gamma_multiply(0.2 + 0.5 * playhead.level);
        view.dot(on_rail(playhead.position), 2.5, colour);
        if index < 6 {
            view.line(view.thinned(&frame_at(playhead.position)), 1.0, colour);
        }
    }
    let now = playing_position(view, source);
    view.graph(place(now), 0.5, frame_at(now));
    view.dot(on_rail(now), 3.5, view.colour);
    let count = format!("{} / {}", table.nearest_frame(now) + 1, table.frames());
    // In a narrow panel the back frame leaves little room.
    let label = if inner.width() < 300.0 { count } else { format!("Frame {count}") };
    view.note(inner, Align2::LEFT_TOP, &label);
}
