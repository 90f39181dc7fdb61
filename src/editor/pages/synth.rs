//! The main page, in signal order: source, mixer, filter, amplifier, output.

use egui::{Align2, Rect, Sense};

use super::{source, when};
use crate::dsp::lane_filter::Model;
use crate::editor::controls::STRIP_HEIGHT;
use crate::editor::displays::{frequency, modulators, scope};
use crate::editor::layout::{Cut, point};
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::{Env, Filter, Id, Master, Mixer, Src, VoiceMode};

pub fn show(view: &mut View, rect: Rect, source: &mut usize, zone: &mut usize) {
    let [mut top, bottom] = rect.rows([1.62, 1.0]);
    view.panel(top.cut_right(204.0), "Mixer", theme::MIXER, None, |view, _, body| {
        mixer(view, body)
    });
    source::show(view, top, source, zone);
    let [left, middle, right] = bottom.columns([1.3, 1.0, 1.15]);
    view.panel(left, "Filter", theme::FILTER, Some(Filter::On.into()), filter);
    view.panel(middle, "Amplifier", theme::AMP, None, |view, _, mut body| {
        view.row(
            body.cut_bottom(STRIP_HEIGHT),
            Env::ALL.iter().map(|stage| stage.of(0)).chain([Master::Velocity.into()]),
        );
        modulators::envelope(view, body, 0);
    });
    view.panel(right, "Output", theme::OUTPUT, None, output);
}

fn mixer(view: &mut View, mut body: Rect) {
    let both = view.patch().is_on(Src::On.of(0)) && view.patch().is_on(Src::On.of(1));
    view.strip(
        body.cut_bottom(source::ROW_HEIGHT),
        &[("Noise", vec![Mixer::Noise.into(), Mixer::NoiseTone.into()])],
    );
    if both {
        view.strip(
            body.cut_bottom(source::ROW_HEIGHT),
            &[("A times B", vec![Mixer::Ring.into(), Mixer::Am.into()])],
        );
    }
    let [x, y] = body.cut_bottom(20.0).columns([1.0; 2]);
    view.slider(x, Mixer::X.into(), "X");
    view.slider(y, Mixer::Y.into(), "Y");
    vector_pad(view, body);
}

fn vector_pad(view: &mut View, rect: Rect) {
    let (inner, axes) = (view.well(rect), [Mixer::X, Mixer::Y].map(Id::from));
    let response = view.sense(
        rect,
        "Vector pad",
        "Across mixes A and B. Up and down shifts both table positions. Double-click to centre it.",
        Sense::CLICK | Sense::DRAG,
    );
    if response.double_clicked() {
        axes.into_iter().for_each(|id| view.session.set(id, 0.0));
    } else if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        view.session.drag(axes[0], (pointer.x - inner.left()) / inner.width());
        view.session.drag(axes[1], (inner.bottom() - pointer.y) / inner.height());
    }
    view.upright(inner, 0.5, theme::GRID);
    view.level(inner, 0.5, theme::GRID);
    view.text(inner, Align2::LEFT_CENTER, "A", theme::bold(12.0), theme::SOURCES[0]);
    view.text(inner, Align2::RIGHT_CENTER, "B", theme::bold(12.0), theme::SOURCES[1]);
    view.note(inner, Align2::CENTER_TOP, "Position");
    let [set, heard] = [view.patch(), view.heard()]
        .map(|patch| point(inner, patch.position(axes[0]), patch.position(axes[1])));
    view.dot(set, 12.0, view.colour.gamma_multiply(0.18));
    view.dot(set, 6.0, view.colour);
    view.dot(heard, 2.5, theme::TEXT);
}

fn filter(view: &mut View, mut bar: Rect, mut body: Rect) {
    view.selector(bar.cut_right(96.0), Filter::Type.into());
    let ladder = view.patch().choice::<Model>(Filter::Type) == Model::Ladder;
    view.row(
        body.cut_bottom(STRIP_HEIGHT),
        when([
            (true, Filter::Cutoff),
            (true, Filter::Resonance),
            (ladder, Filter::Drive),
            (true, Filter::KeyTracking),
            (true, Filter::Envelope),
        ]),
    );
    frequency::voice_filter(view, body);
}

fn output(view: &mut View, mut bar: Rect, mut body: Rect) {
    view.segments(bar.cut_right(170.0), Master::VoiceMode.into());
    let polyphonic = view.patch().choice::<VoiceMode>(Master::VoiceMode) == VoiceMode::Poly;
    view.row(
        body.cut_bottom(STRIP_HEIGHT),
        when([
            (polyphonic, Master::Polyphony),
            (true, Master::Glide),
            (true, Master::Transpose),
            (true, Master::Fine),
            (true, Master::Pan),
            (true, Master::Gain),
        ]),
    );
    scope::show(view, body);
}
