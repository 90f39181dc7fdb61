//! The spectrum, with filters' responses and handles over it.

use egui::{Align2, Pos2, Rect, vec2};

use crate::dsp::lane_filter::Model;
use crate::dsp::math::gain_to_db;
use crate::editor::layout::point;
use crate::editor::live::{BANDS, FLOOR_DB, axis_hz, axis_x};
use crate::editor::theme;
use crate::editor::view::View;
use crate::effect::filters;
use crate::patch::{Cut, Filter, Id, Peak};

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

pub fn voice_filter(view: &mut View, rect: Rect) {
    let (inner, rate) = (spectrum(view, rect), view.live.rate());
    let model = view.patch().choice::<Model>(Filter::Type);
    let resonance = view.heard().fraction(Filter::Resonance);
    let sounding = view.live.snapshot.live.is_some() && view.patch().is_on(Filter::On);
    let cutoff_hz = if sounding {
        view.live.snapshot.cutoff_hz.max(10.0)
    } else {
        view.patch()[Filter::Cutoff]
    };
    response(view, inner, |hz| model.gain(cutoff_hz / rate, resonance, hz / rate));
    // The handle rises with the resonance, from the corner's -3 dB to the top of its peak.
    const PEAK_DB: f32 = 30.0;
    let centre = at(
        view,
        inner,
        Filter::Cutoff.into(),
        PEAK_DB * view.patch().fraction(Filter::Resonance) - 3.0,
    );
    let travel = (height(PEAK_DB) - height(0.0)) * inner.height();
    if view
        .handle(
            centre,
            "Filter handle",
            [
                Some((Filter::Cutoff.into(), inner.width())),
                Some((Filter::Resonance.into(), travel)),
            ],
        )
        .drag_started()
    {
        view.session.set(Filter::On, 1.0);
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
                if response.drag_started() {
                    view.session.set(switch, 1.0);
                }
            },
        );
    }
}
