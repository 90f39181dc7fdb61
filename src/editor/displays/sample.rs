//! A sample's waveform, with the sampler's handles or the grains over it.

use egui::{Align2, Color32, Rect, vec2};

use crate::dsp::grain_window::Window;
use crate::editor::layout::{Cut, point};
use crate::editor::theme;
use crate::editor::view::View;
use crate::generator::Playhead;
use crate::generator::sample::Looping;
use crate::patch::{Granular, Sampler};

/// Draws the sample of a source's `zone` with its name. Returns the part that it spans.
fn waveform(view: &View, rect: Rect, source: usize, zone: usize) -> Rect {
    let mut inner = view.well(rect);
    let title = inner.cut_top(17.0);
    let file = view.session.assets.sources[source].zones.get(zone).map(|zone| &zone.file);
    let built_in = view.session.content.sources[source].zones().zone(0).map(|zone| &zone.sample);
    let Some(sample) =
        file.map_or(built_in, |file| file.decoded.as_ref().map(|decoded| &decoded.sample))
    else {
        view.text(
            inner,
            Align2::CENTER_CENTER,
            &file.map(|file| format!("{} is missing", file.place())).unwrap_or_default(),
            theme::font(12.0),
            theme::ALERT,
        );
        return inner;
    };
    let (audio, name) = (&sample.audio, file.map_or("Built-in voice", |file| &file.name));
    view.note(
        title,
        Align2::LEFT_TOP,
        &format!(
            "{name}: {:.2} s, {} Hz, {}",
            audio.seconds(),
            audio.rate,
            if audio.is_stereo() { "stereo" } else { "mono" }
        ),
    );
    let peak =
        sample.outline.as_flattened().iter().fold(1e-3, |peak: f32, level| peak.max(level.abs()));
    for side in 0..2 {
        let slices = sample.outline.iter().enumerate().map(|(slice, levels)| {
            point(
                inner,
                slice as f32 / (sample.outline.len() - 1).max(1) as f32,
                0.5 + 0.44 * levels[side] / peak,
            )
        });
        view.shade(
            &view.thinned(&slices.collect::<Vec<_>>()),
            inner.center().y,
            view.colour.gamma_multiply(0.75),
        );
    }
    inner
}

fn playheads<'a>(view: &'a View, source: usize, zone: usize) -> impl Iterator<Item = &'a Playhead> {
    view.live.snapshot.playheads[source]
        .iter()
        .filter(move |playhead| usize::from(playhead.zone) == zone)
}

fn span(rect: Rect, from: f32, to: f32) -> Rect {
    Rect::from_two_pos(point(rect, from, 0.0), point(rect, to, 1.0))
}

fn veil(view: &View, rect: Rect, from: f32, to: f32) {
    view.ui.painter().rect_filled(span(rect, from, to), 0.0, theme::WELL.gamma_multiply(0.75));
}

pub fn sampler(view: &mut View, rect: Rect, source: usize, zone: usize) {
    let inner = waveform(view, rect, source, zone);
    let [start, end, from, to] =
        [Sampler::Start, Sampler::End, Sampler::LoopStart, Sampler::LoopEnd]
            .map(|parameter| view.patch().fraction(parameter.of(source)));
    veil(view, inner, 0.0, start.min(end));
    veil(view, inner, start.max(end), 1.0);
    let mut marks = vec![
        ("Start handle", Sampler::Start, start, 1.0, view.colour),
        ("End handle", Sampler::End, end, 1.0, view.colour),
    ];
    if view.patch().choice::<Looping>(Sampler::Loop.of(source)) != Looping::Off {
        view.ui.painter().rect_filled(
            span(inner, from, to),
            0.0,
            theme::FILTER.gamma_multiply(0.1),
        );
        marks.extend([
            ("Loop start handle", Sampler::LoopStart, from, 0.0, theme::FILTER),
            ("Loop end handle", Sampler::LoopEnd, to, 0.0, theme::FILTER),
        ]);
    }
    for (name, parameter, x, y, colour) in marks {
        view.upright(inner, x, colour);
        view.within(view.scope, colour, |view| {
            _ = view.handle(
                point(inner, x, y),
                name,
                [Some((parameter.of(source), inner.width())), None],
            )
        });
    }
    let own = view.session.content.sources[source]
        .zones()
        .zone(zone as u16)
        .filter(|zone| zone.always_loops);
    if let Some((repeat, len)) =
        own.and_then(|zone| Some((zone.own_loop?, zone.sample.audio.len())))
    {
        let [from, to] = repeat.ends.map(|end| end as f32 / len as f32);
        view.ui.painter().rect_filled(
            span(inner, from, to),
            0.0,
            theme::FILTER.gamma_multiply(0.1),
        );
    }
    for playhead in playheads(view, source, zone) {
        view.upright(
            inner,
            playhead.position,
            Color32::WHITE.gamma_multiply(0.25 + 0.75 * playhead.level),
        );
    }
}

pub fn cloud(view: &mut View, rect: Rect, source: usize, zone: usize) {
    let inner = waveform(view, rect, source, zone);
    let [start, width] = [Granular::Position, Granular::Region]
        .map(|parameter| view.patch().fraction(parameter.of(source)));
    // The region wraps round the sample's end.
    veil(view, inner, (start + width - 1.0).max(0.0), start);
    veil(view, inner, (start + width).min(1.0), 1.0);
    let end = if start + width > 1.0 { start + width - 1.0 } else { start + width };
    for (name, parameter, x, y) in [
        ("Position handle", Granular::Position, start, 1.0),
        ("Region handle", Granular::Region, end, 0.0),
    ] {
        view.upright(inner, x, view.colour);
        view.handle(point(inner, x, y), name, [Some((parameter.of(source), inner.width())), None]);
    }
    // Left is up.
    for grain in playheads(view, source, zone) {
        view.dot(
            point(inner, grain.position.clamp(0.0, 1.0), 0.5 - 0.42 * grain.pan),
            1.5 + 3.0 * grain.level,
            Color32::WHITE.gamma_multiply(0.25 + 0.7 * grain.level),
        );
    }
}

/// A grain's window among its neighbours.
pub fn windows(view: &View, rect: Rect, source: usize) {
    let mut inner = view.well(rect);
    view.note(inner.cut_top(12.0), Align2::LEFT_TOP, "Grain windows");
    let window = Window::new(
        [Granular::Attack, Granular::Decay].map(|fade| view.heard().fraction(fade.of(source))),
    );
    let interval = 1.0 - view.heard().fraction(Granular::Overlap.of(source));
    let count = (1.0 / interval).ceil().clamp(2.0, 10.0) as u8 + 1;
    let total = 1.0 + interval * f32::from(count - 1);
    for grain in (0..count).rev() {
        let place = Rect::from_min_size(
            point(inner, f32::from(grain) * interval / total, 1.0),
            vec2(inner.width() / total, inner.height()),
        );
        let points: Vec<_> = (0..=60u8)
            .map(|step| f32::from(step) / 60.0)
            .map(|age| point(place, age, window.at(age)))
            .collect();
        if grain == 0 {
            view.graph(place, 0.0, points)
        } else {
            view.line(view.thinned(&points), 1.0, view.colour.gamma_multiply(0.4))
        }
    }
}
