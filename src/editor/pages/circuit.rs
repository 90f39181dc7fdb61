//! The block diagram of a source's generator, and a logic analyser on every signal in it.

use std::sync::Arc;

use egui::{Align2, Color32, Rect, Sense, StrokeKind, vec2};

use super::{source, tuning};
use crate::circuit::{Block, Signal, SignalKind, Trace, top_octave};
use crate::editor::icons::Icon;
use crate::editor::layout::{self, Cut, GAP, point};
use crate::editor::theme;
use crate::editor::view::View;
use crate::generator::table::{OscSwitches, warp_card, wave_card};
use crate::patch::{GeneratorKind, Master, Osc, Src, Sub, Tuning};
use crate::sound::Assets;

/// What a trace depends on: the source, its switches, its frame, the drawings, the warp's amount,
/// and the sub oscillator's octave if that is shown.
type Subject = (usize, OscSwitches, usize, usize, f32, Option<f32>);

#[derive(Default)]
pub struct Analyser {
    /// The assets are kept so that their address stays theirs.
    known: Option<(Subject, Arc<Assets>, Arc<Trace>)>,
    shows_sub: bool,
}

fn colour_of(kind: SignalKind) -> Color32 {
    match kind {
        SignalKind::Logic => theme::AMP,
        SignalKind::Word => theme::FILTER,
        SignalKind::Analog => theme::ACCENT,
    }
}

impl Analyser {
    fn trace(&mut self, view: &View, source: usize) -> Arc<Trace> {
        let (session, switches) = (&*view.session, OscSwitches::new(source, view.patch()));
        let frame = session.content.sources[source]
            .table(switches.table)
            .nearest_frame(view.patch().fraction(Osc::Position.of(source)));
        let (amount, sub) = (
            view.patch()[Osc::WarpAmount.of(source)],
            self.shows_sub.then(|| view.patch()[Sub::Octave]),
        );
        let subject = (source, switches, frame, Arc::as_ptr(&session.assets) as usize, amount, sub);
        self.known.take_if(|known| known.0 != subject);
        self.known
            .get_or_insert_with(|| {
                let sound = session.sound();
                let trace = if sub.is_some() { sound.trace_sub() } else { sound.trace(source) };
                (subject, session.assets.clone(), Arc::new(trace))
            })
            .2
            .clone()
    }

    pub fn show(&mut self, view: &mut View, mut rect: Rect, source: &mut usize) {
        let mut side = rect.cut_right(250.0);
        view.fill(rect, theme::PANEL);
        let mut body = rect.shrink(GAP);
        let mut bar = body.cut_top(22.0);
        self.shows_sub &= !source::tabs(view, &mut bar, source, !self.shows_sub);
        view.within("Circuit", theme::MIXER, |view| {
            self.shows_sub |= view.tab(
                bar.cut_left(44.0),
                "Sub",
                "Shows the dividers that make the sub oscillator's square.",
                self.shows_sub,
            );
        });
        let (source, colour) = (*source, source::colour(view, *source));
        if !self.shows_sub {
            view.within("Circuit", colour, |view| source::table_selector(view, &mut bar, source));
        }
        view.panel(
            side.cut_top(2.0 * source::ROW_HEIGHT + 22.0),
            "Generator",
            colour,
            None,
            |view, _, body| {
                let [top, bottom] = body.rows([1.0; 2]);
                if self.shows_sub {
                    view.row(top, [Sub::Level, Sub::Octave]);
                    return view.row(bottom, [Sub::Wave, Sub::Direct]);
                }
                view.row(top, wave_card(view.patch(), source, true).1);
                let mut controls = warp_card(view.patch(), source).1;
                controls.insert(0, Osc::Dac.of(source));
                view.row(bottom, controls.into_iter().chain([Osc::Bits.of(source)]));
            },
        );
        view.panel(side, "Tuning", theme::MIXER, None, |view, _, body| tuning::show(view, body));

        let trace = self.trace(view, source);
        let hz = if view.live.snapshot.live.is_some() {
            view.live.snapshot.hz
        } else {
            view.patch()[Master::A4]
        };
        let status = match view.patch().choice(Src::Engine.of(source)) {
            _ if self.shows_sub => {
                format!("{}: its square has 1/{} of the note's pitch", trace.title, trace.periods())
            }
            GeneratorKind::Table => format!(
                "{}: the clock runs at {} × {hz:.1} Hz = {:.2} kHz",
                trace.title,
                trace.periods(),
                0.001 * hz * trace.periods() as f32
            ),
            _ => format!("{}: silent until this source's engine is Table", trace.title),
        };
        view.text(
            bar.shrink2(vec2(4.0, 0.0)),
            Align2::RIGHT_CENTER,
            &status,
            theme::font(12.0),
            theme::TEXT,
        );
        let top_octave = (view.patch().choice::<Tuning>(Master::Tuning) == Tuning::TopOctave)
            .then_some(top_octave::BLOCK);
        let blocks: Vec<Block> = top_octave.into_iter().chain(trace.blocks()).collect();
        let height = if blocks.len() > 4 { 142.0 } else { 104.0 };
        let pointed_at = diagram(view, body.cut_top(height), &blocks, &trace);
        analyser(view, body, &trace, pointed_at);
    }
}

/// Returns the block under the pointer.
fn diagram(view: &mut View, rect: Rect, blocks: &[Block], trace: &Trace) -> Option<Block> {
    const WIRE: f32 = 16.0;
    let mut pointed_at = None;
    for (index, (place, block)) in
        layout::columns(rect, WIRE, &vec![1.0; blocks.len()]).into_iter().zip(blocks).enumerate()
    {
        let outputs: Vec<&Signal> =
            trace.signals.iter().filter(|signal| signal.block == *block).collect();
        let colour = outputs.last().map_or(theme::MIXER, |signal| colour_of(signal.kind));
        let hovered =
            view.sense(place, &format!("Block: {}", block.name), "", Sense::hover()).hovered();
        pointed_at = pointed_at.or(hovered.then_some(*block));
        view.ui.painter().rect(
            place,
            theme::CORNER,
            theme::CARD,
            (1.0, colour.gamma_multiply(if hovered { 1.0 } else { 0.45 })),
            StrokeKind::Inside,
        );
        let mut inner = place.shrink(8.0);
        view.text(inner.cut_top(14.0), Align2::LEFT_CENTER, block.name, theme::bold(12.5), colour);
        view.paragraph(inner, block.explanation, if blocks.len() > 5 { 10.0 } else { 11.0 });
        // One wire for each signal that leads to the next block.
        let wires = if index + 1 < blocks.len() { outputs.len().clamp(1, 6) } else { 0 };
        for wire in 0..wires {
            let start =
                place.right_center() + vec2(0.0, 11.0 * (wire as f32 - (wires - 1) as f32 / 2.0));
            view.line(vec![start, start + vec2(WIRE - 2.0, 0.0)], 1.2, colour);
            view.icon(start + vec2(WIRE - 4.0, 0.0), Icon::Right, colour);
        }
    }
    pointed_at
}

fn analyser(view: &mut View, rect: Rect, trace: &Trace, pointed_at: Option<Block>) {
    let mut lanes = view.well(rect);
    let (names, values) = (lanes.cut_left(72.0), lanes.cut_right(40.0));
    let cursor = view
        .sense(lanes, "Logic analyser", "", Sense::hover())
        .hover_pos()
        .map(|pointer| (pointer.x - lanes.left()) / lanes.width());
    (0..=8u8).for_each(|eighth| view.upright(lanes, f32::from(eighth) / 8.0, theme::GRID));
    let last = trace.signals.len() - 1;
    let heights: Vec<f32> = trace
        .signals
        .iter()
        .enumerate()
        .map(|(index, signal)| if index == last { 5.0 } else { signal.kind.height() })
        .collect();
    for (lane, signal) in layout::rows(lanes, if last > 12 { 4.0 } else { 8.0 }, &heights)
        .into_iter()
        .zip(&trace.signals)
    {
        let colour = colour_of(signal.kind).gamma_multiply(
            if pointed_at.is_none_or(|block| block == signal.block) { 1.0 } else { 0.25 },
        );
        let beside = |column: Rect| Rect::from_x_y_ranges(column.x_range(), lane.y_range());
        view.text(beside(names), Align2::RIGHT_CENTER, &signal.name, theme::font(11.0), colour);
        let corners: Vec<_> = signal.corners().map(|[x, y]| point(lane, x, y)).collect();
        view.shade(
            &corners,
            if signal.kind == SignalKind::Analog { lane.center().y } else { lane.bottom() },
            colour.gamma_multiply(0.2),
        );
        view.line(corners, 1.2, colour);
        let value = signal.values[((cursor.unwrap_or(0.0) * signal.values.len() as f32) as usize)
            .min(signal.values.len() - 1)];
        view.note(
            beside(values),
            Align2::RIGHT_CENTER,
            &format!("{value:.*}", if signal.kind == SignalKind::Analog { 2 } else { 0 }),
        );
    }
    view.upright(lanes, cursor.unwrap_or(0.0), theme::TEXT);
}
