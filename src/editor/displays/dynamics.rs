//! Output against input, for the distortion, the compressor and the limiter.

use std::f32::consts::TAU;

use egui::{Align2, Color32, Rect};

use crate::editor::layout::{self, Cut, point};
use crate::editor::theme;
use crate::editor::view::View;
use crate::effect::Reading;
use crate::effect::compressor::{Bands, Curve};
use crate::effect::distortion::{CEILING, Mode, hold_hz};
use crate::patch::{Compressor, Distortion, Limiter};

/// The curve, and beside it what becomes of a sine.
pub fn distortion(view: &View, rect: Rect) {
    const SINE_HZ: f32 = 100.0;
    let (mode, drive) =
        (view.patch().choice::<Mode>(Distortion::Mode), view.heard().fraction(Distortion::Drive));
    let (transfer, mix) = (mode.transfer(drive), view.heard().fraction(Distortion::Mix));
    let reach = if mode == Mode::Asymmetric { 3.3 } else { 1.1 };
    let height = |dry: f32, held: f32| {
        0.5 + 0.5 * (dry + (transfer(CEILING * held) / CEILING - dry) * mix) / reach
    };
    let [curve, wave] = rect.columns([1.0, 1.6]).map(|rect| view.well(rect));
    [curve, wave].into_iter().for_each(|inner| view.level(inner, 0.5, theme::GRID));
    view.upright(curve, 0.5, theme::GRID);
    view.plot(curve, 0.5, |x| height(2.0 * x - 1.0, 2.0 * x - 1.0));
    let holds = hold_hz(drive) / SINE_HZ;
    view.plot(wave, 0.5, |x| {
        let held = if mode == Mode::Rate { (x * holds).floor() / holds } else { x };
        height((TAU * x).sin(), (TAU * held).sin())
    });
}

/// The curve from -72 to 0 dB, and a meter of each band's gain.
pub fn compressor(view: &mut View, mut rect: Rect, gains_db: Reading) {
    const RANGE_DB: f32 = 72.0;
    const METER_DB: f32 = 24.0;
    let bands = view.patch().choice(Compressor::Mode);
    let meter = rect.cut_right((0.45 * rect.width()).min(260.0));
    let (inner, curve) = (view.well(rect), Curve::new(view.heard(), bands));
    let make_up = view.heard()[Compressor::MakeUp];
    let height = |x: f32| x + (curve.gain_db(RANGE_DB * (x - 1.0)) + make_up) / RANGE_DB;
    view.line(vec![inner.left_bottom(), inner.right_top()], 1.0, theme::RAISED);
    view.plot(inner, 0.0, height);
    let threshold = 1.0 + view.patch()[Compressor::Threshold] / RANGE_DB;
    let travel = Some((Compressor::Threshold.into(), inner.width() * 60.0 / RANGE_DB));
    view.handle(
        point(inner, threshold, height(threshold).clamp(0.0, 1.0)),
        "Threshold handle",
        [travel, None],
    );

    let names: &[&str] = if bands == Bands::One { &["Gain"] } else { &["Low", "Mid", "High"] };
    let columns = layout::columns(view.well(meter), 6.0, &vec![1.0; names.len()]);
    for ((column, name), gain_db) in columns.into_iter().zip(names).zip(gains_db) {
        let zero = if bands == Bands::One { 1.0 } else { 0.5 };
        let level = (zero + zero * gain_db / METER_DB).clamp(0.0, 1.0);
        view.ui.painter().rect_filled(column, 2.0, theme::GRID.gamma_multiply(0.6));
        let bar = Rect::from_two_pos(point(column, 0.0, zero), point(column, 1.0, level));
        view.ui.painter().rect_filled(bar, 0.0, view.colour.gamma_multiply(0.45));
        view.level(column, zero, theme::DIM);
        let (text, font) =
            (format!("{name} {:+.1} dB", (10.0 * gain_db).round() / 10.0 + 0.0), theme::font(10.5));
        view.text(column.shrink(2.0), Align2::CENTER_BOTTOM, &text, font, theme::TEXT);
    }
}

/// Output level against input level, from -36 to 0 dB, and the output's peak.
pub fn limiter(view: &View, rect: Rect) {
    let (inner, place) = (view.well(rect), |db: f32| (1.0 + db / 36.0).clamp(0.0, 1.0));
    let ceiling = place(view.heard()[Limiter::Ceiling]);
    view.level(inner, ceiling, theme::GRID);
    view.plot(inner, 0.0, |x| (1.3 * x).min(ceiling));
    let peak = place(view.live.peaks_db[0].max(view.live.peaks_db[1]));
    if peak > 0.0 {
        view.dot(point(inner, peak / 1.3, peak), 3.5, Color32::WHITE);
    }
}
