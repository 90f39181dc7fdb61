//! The cycle that a table source sounds, or its harmonics, or its sequence of steps.

use std::f32::consts::TAU;

use egui::{Align2, Pos2, Rect};
use realfft::RealFftPlanner;

use super::table::{levels, outline, playing_position, resting_position};
use crate::content::Content;
use crate::dsp::math::{gain_to_db, lerp};
use crate::dsp::ramp::Ramp;
use crate::editor::layout::{self, Cut, point};
use crate::editor::theme;
use crate::editor::view::View;
use crate::generator::table::{Dac, Jump, OscSwitches, Readout, Timing};
use crate::patch::{GeneratorKind, Mixer, Osc, Patch, Shaper, Src};

const POINTS: usize = 512;
const HARMONICS: usize = 64;
const RANGE_DB: f32 = 60.0;

/// A table source at one position, as a function of time.
struct Wave<'a> {
    patch: &'a Patch,
    source: usize,
    plain: Vec<f32>,
    /// The words that the DAC holds, if it has steps.
    words: Option<Vec<f32>>,
}

impl<'a> Wave<'a> {
    fn new(patch: &'a Patch, content: &Content, source: usize, position: f32) -> Self {
        let switches = OscSwitches::new(source, patch);
        let (table, place) = (
            content.sources[source].table(switches.table),
            [position, patch.fraction(Osc::WarpAmount.of(source))],
        );
        let has_steps = switches.dac != Dac::Clean || switches.bits < 16;
        let (plain, words) = (
            levels(table, &switches, place, false),
            has_steps.then(|| levels(table, &switches, place, true)),
        );
        Self { patch, source, plain, words }
    }

    /// In semitones from the key. A fixed frequency is taken beside A4.
    fn pitch(&self) -> f32 {
        let value = |parameter: Src| self.patch[parameter.of(self.source)];
        match value(Src::Fixed) {
            0.0 => 12.0 * value(Src::Octave) + value(Src::Semi) + 0.01 * value(Src::Fine),
            _ => 12.0 * (value(Src::Frequency) / 440.0).log2(),
        }
    }

    fn plain(&self, cycles: f32) -> f32 {
        let (place, last) =
            (cycles.rem_euclid(1.0) * self.plain.len() as f32, self.plain.len() - 1);
        let [from, to] = [0, 1].map(|next| self.plain[(place as usize + next).min(last)]);
        lerp(from, to, place.fract())
    }

    /// After `cycles`, while the other source is at `other`.
    fn at(&self, cycles: f32, other: f32) -> f32 {
        let id = |parameter: Src| parameter.of(self.source);
        let (shaper, shape): (Shaper, f32) =
            (self.patch.choice(id(Src::Shaper)), self.patch.fraction(id(Src::Shape)));
        let offset =
            self.patch[id(Src::PmSelf)] * self.plain(cycles) + self.patch[id(Src::PmOther)] * other;
        let phase = Timing::new(shaper, Ramp::flat(shape)).phase_at(cycles.rem_euclid(1.0).into())
            as f32
            + offset / TAU;
        let held = |words: &Vec<f32>| {
            words[(phase.rem_euclid(1.0) * words.len() as f32) as usize % words.len()]
        };
        let level = self.words.as_ref().map_or_else(|| self.plain(phase), held);
        shaper.curve().map_or(level, |curve| curve.at(curve.strength(shape), level))
    }
}

/// The first cycle of a note, with both sources at their `positions`. The other one takes part if it plays a table.
pub fn sounding(patch: &Patch, content: &Content, source: usize, positions: [f32; 2]) -> Vec<f32> {
    let wave = |source: usize| Wave::new(patch, content, source, positions[source]);
    let takes_part =
        patch.is_on(Src::On.of(1 - source)) && patch.generator(1 - source) == GeneratorKind::Table;
    let (own, other) = (wave(source), takes_part.then(|| wave(1 - source)));
    let ratio = other.as_ref().map_or(1.0, |other| ((other.pitch() - own.pitch()) / 12.0).exp2());
    let level = |point: usize| {
        let cycles = point as f32 / POINTS as f32;
        let Some(other) = &other else { return own.at(cycles, 0.0) };
        // If each modulates the other, B hears A's plain wave.
        let heard = match source == 1 && patch.is_on(Src::PmOther.of(0)) {
            true => other.plain(cycles * ratio),
            false => other.at(cycles * ratio, if source == 0 { own.plain(cycles) } else { 0.0 }),
        };
        let depths = [patch.fraction(Mixer::Ring), 0.5 * patch.fraction(Mixer::Am)]
            .into_iter()
            .filter(|_| source == 0);
        depths.fold(own.at(cycles, heard), |level, depth| level * lerp(1.0, heard, depth))
    };
    (0..POINTS).map(level).collect()
}

/// The amplitudes of a cycle's harmonics from the first on.
pub fn harmonics(mut cycle: Vec<f32>) -> Vec<f32> {
    let plan = RealFftPlanner::new().plan_fft_forward(cycle.len());
    let mut bins = plan.make_output_vec();
    let _ = plan.process(&mut cycle, &mut bins);
    bins[1..].iter().take(HARMONICS).map(|bin| 2.0 * bin.norm() / POINTS as f32).collect()
}

fn levels_at(view: &View, source: usize, position: f32) -> Vec<f32> {
    let mut positions = [0, 1].map(|source| playing_position(view, source));
    positions[source] = position;
    sounding(view.heard(), &view.session.content, source, positions)
}

fn wave(view: &View, rect: Rect, levels: &[f32]) {
    view.level(rect, 0.5, theme::GRID);
    view.graph(rect, 0.5, outline(rect, levels));
}

fn bars(view: &View, rect: Rect, amplitudes: &[f32]) {
    [1.0, 2.0].into_iter().for_each(|line| view.level(rect, line / 3.0, theme::GRID));
    for (index, &amplitude) in amplitudes.iter().enumerate() {
        let corner = |side: f32, y: f32| -> Pos2 {
            point(rect, (index as f32 + side) / HARMONICS as f32, y)
        };
        let height = (1.0 + gain_to_db(amplitude) / RANGE_DB).clamp(0.0, 1.0);
        view.ui.painter().rect_filled(
            Rect::from_two_pos(corner(0.15, 0.0), corner(0.85, height)),
            0.0,
            view.colour,
        );
    }
}

pub fn show(view: &mut View, rect: Rect, source: usize) {
    let (mut inner, switches) = (view.well(rect), OscSwitches::new(source, view.patch()));
    let mut title = inner.cut_top(12.0);
    if switches.readout != Readout::Multi
        && (switches.readout, switches.jump) != (Readout::Random, Jump::Level)
    {
        let key = view.id("harmonics");
        let mut shows_harmonics = view.ui.data(|data| data.get_temp(key)).unwrap_or(false);
        let place = title.cut_right(66.0).expand(3.0);
        shows_harmonics ^= view.tab(
            place,
            "Spectrum",
            "Shows the first 64 harmonics of the cycle, over 60 dB.",
            shows_harmonics,
        );
        view.ui.data_mut(|data| data.insert_temp(key, shows_harmonics));
        view.note(title, Align2::LEFT_TOP, "Cycle");
        let levels = levels_at(view, source, playing_position(view, source));
        return if shows_harmonics {
            bars(view, inner, &harmonics(levels))
        } else {
            wave(view, inner.shrink(4.0), &levels)
        };
    }
    let caption = match switches.readout {
        Readout::Multi => "Sequence: one step each cycle",
        _ => "Steps, picked by the scan LFO's level",
    };
    view.note(title, Align2::LEFT_TOP, caption);
    for (mut column, step) in
        layout::columns(inner, 2.0, &vec![1.0; switches.cycles]).into_iter().zip(Osc::STEPS)
    {
        view.fill(column.cut_bottom(20.0).expand(1.0), theme::RAISED);
        view.slider(
            column.with_min_y(column.bottom() + layout::GAP).with_max_y(inner.bottom()),
            step.of(source),
            "",
        );
        wave(view, column, &levels_at(view, source, resting_position(view, step, source)));
    }
}
