//! The main page, in signal order: source, mixer, filter, amplifier, output.

use egui::{Align2, Rect, Sense};

use super::{Chosen, modulator, source};
use crate::editor::controls::STRIP_HEIGHT;
use crate::editor::displays::{envelope, frequency, scope};
use crate::editor::layout::{Cut, point};
use crate::editor::theme;
use crate::editor::view::View;
use crate::parameter::card::when;
use crate::patch::{Env, Filter, FilterModel, Id, Master, Mixer, Modulator, Src, Sub, VoiceMode};
use crate::sound::Section;

pub fn show(view: &mut View, rect: Rect, chosen: &mut Chosen) {
    let [mut top, bottom] = rect.rows([1.62, 1.0]);
    view.panel(top.cut_right(204.0), "Mixer", theme::MIXER, None, |view, mut bar, body| {
        view.section_menu(&mut bar, Section::Mixer);
        mixer(view, body)
    });
    source::show(view, top, &mut chosen.source, &mut chosen.zone, &mut chosen.more);
    let selected = view.session.selected;
    let [left, middle, right] =
        bottom.columns(if selected.is_some() { [1.0, 0.69, 1.3] } else { [1.3, 1.0, 1.15] });
    if let Some(Modulator::Envelope(1)) = selected {
        chosen.envelope = 0;
    }
    let (copy, title) = (chosen.filter, ["Filter", "Filter 2"][chosen.filter]);
    view.panel(left, title, theme::FILTER, Some(Filter::On.of(copy)), |view, bar, body| {
        filter(view, bar, body, &mut chosen.filter)
    });
    envelope(view, middle, &mut chosen.envelope);
    match selected {
        Some(selected) => {
            modulator::show(view, right, selected, &mut chosen.modulation.paints_steps)
        }
        None => view.panel(right, "Output", theme::OUTPUT, None, output),
    }
}

fn mixer(view: &mut View, mut body: Rect) {
    let both = view.patch().is_on(Src::On.of(0)) && view.patch().is_on(Src::On.of(1));
    let levels = vec![Sub::Level.into(), Mixer::Noise.into(), Mixer::NoiseTone.into()];
    view.strip(body.cut_bottom(source::ROW_HEIGHT), &[("Sub and noise", levels)]);
    if view.patch().is_on(Sub::Level) || !view.routes_to(Sub::Level.into()).is_empty() {
        let [wave, octave, direct] = body.cut_bottom(20.0).columns([1.2, 0.6, 1.0]);
        view.selector(wave, Sub::Wave.into());
        view.slider(octave, Sub::Octave.into(), "");
        view.switch(direct, Sub::Direct.into());
    }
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
        axes.into_iter().for_each(|id| view.session.reset(id));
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

fn filter(view: &mut View, mut bar: Rect, mut body: Rect, shown: &mut usize) {
    let (copy, patch) = (*shown, view.patch());
    let (model, has_b) = (patch.filter_model(copy), patch.is_on(Src::On.of(1)));
    let is_classic = patch.choice::<FilterModel>(Filter::Model.of(copy)) == FilterModel::Classic;
    let has_routing = copy == 1 || patch.is_on(Filter::On.of(1)) || patch.is_on(Mixer::Routing);
    view.section_menu(&mut bar, Section::Filter(copy));
    for (tab, name) in ["Show filter 1", "Show filter 2"].into_iter().enumerate().rev() {
        let response = view.sense(bar.cut_right(24.0), name, name, Sense::click());
        view.face(&response, &(tab + 1).to_string(), tab == copy);
        if response.clicked() {
            *shown = tab;
        }
        bar.max.x += 3.0 * tab as f32;
    }
    view.filter_selector(bar.cut_right(96.0), copy, is_classic);
    if has_routing {
        view.selector(bar.cut_right(76.0), Mixer::Routing.into());
    }
    let controls = when([
        (true, Filter::Cutoff),
        (true, Filter::Resonance),
        (model.saturates(), Filter::Drive),
        (model.morphs(), Filter::Morph),
        (true, Filter::KeyTracking),
        (true, Filter::Envelope),
        (has_b, Filter::Fm),
    ]);
    view.row(body.cut_bottom(STRIP_HEIGHT), controls.into_iter().map(|it| it.of(copy)));
    frequency::voice_filters(view, body, shown);
}

/// The amplifier's envelope, or the filter's.
fn envelope(view: &mut View, rect: Rect, shown: &mut usize) {
    let index = *shown;
    let (title, colour) = [("Amplifier", theme::AMP), ("Filter env", theme::FILTER)][index];
    view.panel(rect, title, colour, None, |view, mut bar, mut body| {
        view.section_menu(&mut bar, Section::Envelope(index));
        let tabs = [
            ("Amp", "Shows the amplifier's envelope."),
            ("Env 2", "Shows envelope 2, which the filter's Env 2 knob brings in."),
        ];
        for (tab, (label, help)) in tabs.into_iter().enumerate().rev() {
            if view.tab(bar.cut_right(48.0), label, help, tab == index) {
                *shown = tab;
            }
            bar.max.x += 3.0;
        }
        let stages = Env::ADSR.iter().map(|stage| stage.of(index));
        let velocity = (index == 0).then_some(Master::Velocity.into());
        view.row(body.cut_bottom(STRIP_HEIGHT), stages.chain(velocity));
        envelope::show(view, body, index, false);
    });
}

fn output(view: &mut View, mut bar: Rect, mut body: Rect) {
    view.section_menu(&mut bar, Section::Output);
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
