//! The tuning, and how far it puts each note from equal temperament.

use egui::{Align2, Rect, vec2};

use crate::circuit::top_octave;
use crate::dsp::math::hz_to_pitch;
use crate::editor::controls::STRIP_HEIGHT;
use crate::editor::layout::{self, Cut, point};
use crate::editor::theme;
use crate::editor::view::View;
use crate::engine::{TuningMaster, key_pitch};
use crate::parameter::card::when;
use crate::parameter::key_name;
use crate::patch::{Master, Tuning};
use crate::sound::{self, Destination};

pub fn show(view: &mut View, mut body: Rect) {
    view.segments(body.cut_top(22.0), Master::Tuning.into());
    let tuning: Tuning = view.patch().choice(Master::Tuning);
    let retuned = overruling(view, body.cut_bottom(22.0));
    let divides = tuning == Tuning::TopOctave && retuned == [None; 12];
    let mut controls = body.cut_top(STRIP_HEIGHT);
    if tuning == Tuning::Scala {
        files(view, controls.cut_right(160.0));
    }
    view.row(controls, when([(true, Master::A4), (tuning == Tuning::TopOctave, Master::Clock)]));

    let clock_hz = f64::from(view.patch()[Master::Clock]);
    let a4_hz = f64::from(view.patch()[Master::A4]);
    let keys = if divides { top_octave::KEYS } else { 60..72 };
    let rows = layout::rows(view.well(body), 0.0, &[1.0; 13]);
    let cells = |view: &View, row: Rect, texts: [&str; 3], colour| {
        let [name, middle, _, cents] = row.columns([0.7, 1.2, 1.3, 1.1]);
        for ((place, align), text) in [
            (name, Align2::LEFT_CENTER),
            (middle, Align2::RIGHT_CENTER),
            (cents, Align2::RIGHT_CENTER),
        ]
        .into_iter()
        .zip(texts)
        {
            view.text(place, align, text, theme::font(11.0), colour);
        }
    };
    cells(view, rows[0], ["Note", if divides { "Divisor" } else { "Hz" }, "Cents"], theme::DIM);
    let pitch = |key: u8| {
        retuned[usize::from(key % 12)]
            .or_else(|| key_pitch(key, view.patch(), &view.session.content))
    };
    let error = |key: u8| match divides {
        true => Some(top_octave::error_cents(key, clock_hz, a4_hz)),
        false => pitch(key).map(|pitch| {
            100.0 * f64::from(pitch - f32::from(key)) - 1200.0 * (a4_hz / 440.0).log2()
        }),
    };
    let widest =
        keys.clone().filter_map(error).fold(5.0, |widest: f64, cents| widest.max(cents.abs()));
    for (&row, key) in rows[1..].iter().zip(keys) {
        let Some(cents) = error(key).map(|cents| (100.0 * cents).round() / 100.0 + 0.0) else {
            cells(view, row, [&key_name(key), "silent", ""], theme::DIM);
            continue;
        };
        let middle = match divides {
            true => top_octave::divisor(key, clock_hz, a4_hz).to_string(),
            false => format!(
                "{:.2}",
                top_octave::equal_tempered_hz(key, a4_hz) * (cents / 1200.0).exp2()
            ),
        };
        cells(
            view,
            row,
            [&key_name(key), &middle, &format!("{cents:+.*}", if widest > 99.0 { 0 } else { 2 })],
            theme::TEXT,
        );
        let gauge = row.columns([0.7, 1.2, 1.3, 1.1])[2].shrink2(vec2(4.0, 0.0));
        view.upright(gauge, 0.5, theme::RAISED);
        view.line(
            vec![gauge.center(), point(gauge, 0.5 + 0.5 * (cents / widest) as f32, 0.5)],
            5.0,
            view.colour,
        );
    }
}

/// Says what overrules the tuning. Returns the pitches that it gives the keys from middle C up.
fn overruling(view: &mut View, mut rect: Rect) -> [Option<f32>; 12] {
    view.switch(rect.cut_left(86.0), Master::MtsEsp.into());
    let (status, pitches) = match view.session.tuning_master() {
        Some(master) => (
            format!("Connected: {}", master.scale_name()),
            std::array::from_fn(|step| {
                Some(hz_to_pitch(master.hz(0, 60 + step as u8))).filter(|it| it.is_finite())
            }),
        ),
        None => {
            let pitches = view.live.snapshot.retuned;
            let status =
                if pitches == [None; 12] { "No master" } else { "Retuned by MIDI until Panic" };
            (status.into(), pitches)
        }
    };
    view.note(rect, Align2::LEFT_CENTER, &status);
    pitches
}

fn files(view: &mut View, rect: Rect) {
    let tuning = view.session.assets.tuning.clone();
    let files = [
        ("Scale", Destination::Scale, &tuning.scl, "No .scl or .tun file"),
        ("Mapping", Destination::Mapping, &tuning.kbm, "No .kbm file"),
    ];
    for (row, (scope, destination, file, none)) in rect.rows([1.0; 2]).into_iter().zip(files) {
        view.within(scope, view.colour, |view| {
            view.note(row, Align2::LEFT_TOP, file.as_ref().map_or(none, |file| &file.name));
            let mut bar = row.with_min_y(row.top() + 15.0);
            view.file_buttons(&mut bar, destination);
            if file.is_some()
                && view.button(bar.cut_left(48.0), "Drop", "Goes back to the usual one.")
            {
                let (scl, kbm) = if destination == Destination::Scale {
                    (None, tuning.kbm.clone())
                } else {
                    (tuning.scl.clone(), None)
                };
                view.session.apply(|sound| {
                    sound::Tuning::new(scl, kbm).map(|tuning| sound.assets.tuning = tuning)
                });
            }
        });
    }
}
