//! The spectrum, with filters' responses and handles over it.

use egui::{Align2, Pos2, Rect, vec2};
use realfft::num_complex::Complex32;

use crate::dsp::math::gain_to_db;
use crate::editor::layout::point;
use crate::editor::live::{BANDS, FLOOR_DB, axis_hz, axis_x};
use crate::editor::theme;
use crate::editor::view::View;
use crate::effect::filters;
use crate::patch::{Cut, Filter, FilterRouting, Id, Mixer, Peak};

/// Responses are drawn from this far below unity to this far above.
const RANGE_DB: [f32; 2] = [-42.0, 30.0];

pub fn height(db: f32) -> f32 {
    (db - RANGE_DB[0]) / (RANGE_DB[1] - RANGE_DB[0])
}

/// Draws the grid and the output's spectrum. Returns the part to draw in.
pub fn spectrum(view: &View, rect: Rect) -> Rect {
    let inner = view.well(rect);
    for (hz, label) in [
        (50.0, ""),
        (100.0, "100"),
        (200.0, ""),
        (500.0, ""),
        (1000.0, "1k"),
        (2000.0, ""),
        (5000.0, ""),
        (10_000.0, "10k"),
    ] {
        view.upright(inner, axis_x(hz), theme::GRID);
        view.note(
            Rect::from_min_size(point(inner, axis_x(hz), 1.0) + vec2(3.0, -2.0), vec2(30.0, 12.0)),
            Align2::LEFT_TOP,
            label,
        );
    }
    view.level(inner, height(0.0), theme::GRID);
    let band = |(index, level): (usize, &f32)| {
        point(inner, index as f32 / (BANDS - 1) as f32, (1.0 - level / FLOOR_DB).min(1.0))
    };
    view.shade(
        &view.live.spectrum.iter().enumerate().map(band).collect::<Vec<_>>(),
        inner.bottom(),
        theme::OUTPUT.gamma_multiply(0.42),
    );
    inner
}

/// Draws a gain as a function of frequency in Hz.
pub fn response(view: &View, inner: Rect, gain: impl Fn(f32) -> f32) {
    view.plot(inner, 0.0, |x| height(gain_to_db(gain(axis_hz(x)))));
}

fn at(view: &View, inner: Rect, frequency: Id, db: f32) -> Pos2 {
    point(inner, view.patch().position(frequency), height(db))
}

/// A voice filter's response as the newest voice has it, or as it is set.
fn voice_response(view: &View, copy: usize) -> impl Fn(f32) -> Complex32 + use<> {
    let (rate, model) = (view.live.rate(), view.patch().filter_model(copy));
    let [resonance, morph] =
        [Filter::Resonance, Filter::Morph].map(|it| view.heard().fraction(it.of(copy)));
    let is_sounding = view.live.snapshot.live.is_some() && view.patch().is_on(Filter::On.of(copy));
    let cutoff_hz = match is_sounding {
        true => view.live.snapshot.cutoffs_hz[copy].max(10.0),
        false => view.patch()[Filter::Cutoff.of(copy)],
    };
    move |hz| model.response(cutoff_hz / rate, resonance, morph, hz / rate)
}

/// Each filter that is on or `shown`, and with both on what they make together.
pub fn voice_filters(view: &mut View, rect: Rect, shown: &mut usize) {
    /// The handle rises with the resonance, from the corner's -3 dB to the top of its peak.
    const PEAK_DB: f32 = 30.0;
    let (inner, responses) = (spectrum(view, rect), [0, 1].map(|copy| voice_response(view, copy)));
    let are_on = [0, 1].map(|copy| view.patch().is_on(Filter::On.of(copy)));
    let routing = view.patch().choice::<FilterRouting>(Mixer::Routing);
    if are_on == [true; 2] && routing != FilterRouting::Split {
        let together = |hz: f32| match routing {
            FilterRouting::Series => responses[0](hz) * responses[1](hz),
            _ => responses[0](hz) + responses[1](hz),
        };
        view.within(view.scope, theme::OUTPUT.gamma_multiply(0.7), |view| {
            response(view, inner, |hz| together(hz).norm())
        });
    }
    for copy in [1 - *shown, *shown]
        .into_iter()
        .filter(|&copy| are_on[copy] || copy == *shown)
        .collect::<Vec<_>>()
    {
        let colour = if copy == *shown { view.colour } else { theme::FILTER.gamma_multiply(0.4) };
        view.within("Filters", colour, |view| {
            response(view, inner, |hz| responses[copy](hz).norm());
            let [cutoff, resonance] = [Filter::Cutoff, Filter::Resonance].map(|it| it.of(copy));
            let centre = at(view, inner, cutoff, PEAK_DB * view.patch().fraction(resonance) - 3.0);
            let axes = [
                Some((cutoff, inner.width())),
                Some((resonance, (height(PEAK_DB) - height(0.0)) * inner.height())),
            ];
            if view.handle(centre, ["Filter handle", "Filter 2 handle"][copy], axes).drag_started()
            {
                *shown = copy;
            }
        });
    }
}

pub fn bus_filters(view: &mut View, rect: Rect) {
    let inner = spectrum(view, rect);
    response(view, inner, filters::response(view.heard(), view.live.rate()));
    let gain = Some((Peak::Gain.into(), (height(24.0) - height(-24.0)) * inner.height()));
    let handles = [
        ("Low-pass handle", Cut::On.of(0), Cut::Frequency.of(0), -3.0, None, Cut::Slope.of(0)),
        (
            "Peak handle",
            Peak::On.into(),
            Peak::Frequency.into(),
            view.patch()[Peak::Gain],
            gain,
            Peak::Q.into(),
        ),
        ("High-pass handle", Cut::On.of(1), Cut::Frequency.of(1), -3.0, None, Cut::Slope.of(1)),
    ];
    for (name, switch, frequency, db, upward, by_wheel) in handles {
        view.within(
            view.scope,
            if view.patch().is_on(switch) { view.colour } else { theme::DIM.gamma_multiply(0.6) },
            |view| {
                let response = view.handle(
                    at(view, inner, frequency, db),
                    name,
                    [Some((frequency, inner.width())), upward],
                );
                view.nudge(&response, by_wheel);
            },
        );
    }
}
