//! The oversampled chain of biquads: low-pass, peak, high-pass.

use arrayvec::ArrayVec;

use super::interface::{Context, Display, Effect, Panel, TAIL_DECAY};
use crate::dsp::Machine;
use crate::dsp::contour::Contour;
use crate::dsp::halfband::Resampler;
use crate::dsp::math::smoothstep;
use crate::dsp::ramp::Ramp;
use crate::dsp::svf::{Coefficients, Section, butterworth_dampings};
use crate::dsp::{BLOCK, Frame, MAX_BLOCK};
use crate::parameter::Master;
use crate::parameter::Patch;
use crate::parameter::choice::choice;
use crate::parameter::choices::Oversampling;
use crate::parameter::declare::group;

choice!(Slope { Db12 = "12" "12 dB", Db24 = "24" "24 dB", Db36 = "36" "36 dB", Db48 = "48" "48 dB" });

group!(
    /// Copy 0 is the bus's low-pass and copy 1 its high-pass.
    Cut, 2 times |n| [("lp_", "Low-pass"), ("hp_", "High-pass")][n], {
    On = switch("on", "On", false, "Switches this Butterworth filter into the bus."),
    Frequency = log("freq", "Freq", [20.0, 20_000.0, [8000.0, 80.0][n]], Unit::Hz, "The frequency at which the level is 3 dB down.").named("Frequency"),
    Slope = choice("slope", "Slope", Slope::Db12, "How steeply the filter cuts, in dB per octave."),
});

group!(Peak, once ("peak_", "Peak"), {
    On = switch("on", "On", false, "Switches the peak filter into the bus."),
    Frequency = log("freq", "Freq", [20.0, 20_000.0, 1000.0], Unit::Hz, "The middle of the band that is lifted or cut.").named("Frequency"),
    Q = log("q", "Q", [0.1, 24.0, 1.0], Unit::None, "The narrowness of the band."),
    Gain = linear("gain", "Gain", [-24.0, 24.0, 0.0], Unit::Db, "How much the band is lifted or cut."),
});

const MAX_SECTIONS: usize = 9;
/// A block in which a control follows a curve is cut into this many straight pieces.
const PIECES: usize = 8;
const FADE_MS: f32 = 20.0;

/// The three frequencies and the peak's Q as logarithms to base 2, and the peak's gain in dB.
type Controls = [f32; 5];
type Design = ArrayVec<Coefficients, MAX_SECTIONS>;

fn controls(patch: &Patch) -> Controls {
    let ratios =
        [Cut::Frequency.of(0), Cut::Frequency.of(1), Peak::Frequency.into(), Peak::Q.into()];
    let [low, high, middle, q] = ratios.map(|id| patch[id].log2());
    [low, high, middle, q, patch[Peak::Gain]]
}

/// The switches of the chain.
#[derive(Clone, Copy, Default, PartialEq)]
struct Layout {
    factor: usize,
    /// Sections of the low-pass and of the high-pass.
    cuts: [usize; 2],
    peak: bool,
}

impl Layout {
    fn new(patch: &Patch) -> Self {
        let cuts = [0, 1].map(|cut| {
            if patch.is_on(Cut::On.of(cut)) { 1 + patch.count(Cut::Slope.of(cut)) } else { 0 }
        });
        Self {
            factor: patch.choice::<Oversampling>(Master::Oversampling).factor(),
            cuts,
            peak: patch.is_on(Peak::On),
        }
    }

    fn is_empty(self) -> bool {
        self.cuts == [0, 0] && !self.peak
    }

    fn design(self, [low, high, middle, q, gain_db]: Controls, rate: f32) -> Design {
        let cycles =
            |octaves: f32| f64::from(octaves).exp2() / (f64::from(rate) * self.factor as f64);
        let [low, high] = [low, high].map(cycles);
        let low_pass =
            butterworth_dampings(self.cuts[0]).map(|damping| Coefficients::low_pass(low, damping));
        let peak = self
            .peak
            .then(|| Coefficients::peak(cycles(middle), f64::from(q).exp2(), gain_db.into()));
        low_pass
            .chain(peak)
            .chain(
                butterworth_dampings(self.cuts[1])
                    .map(|damping| Coefficients::high_pass(high, damping)),
            )
            .collect()
    }
}

/// The chain's gain as a function of frequency in Hz.
pub fn response(patch: &Patch, rate: f32) -> impl Fn(f32) -> f32 + use<> {
    let layout = Layout::new(patch);
    let sections = layout.design(controls(patch), rate);
    move |hz| {
        sections
            .iter()
            .map(|section| section.gain(f64::from(hz / rate) / layout.factor as f64))
            .product::<f64>() as f32
    }
}

#[derive(Default)]
struct Chain {
    layout: Layout,
    controls: [Contour; 5],
    /// At the start of the block and at the end of each of its pieces. One alone holds throughout.
    designs: ArrayVec<Design, { PIECES + 1 }>,
    sections: [Section; MAX_SECTIONS],
    up: Resampler,
    down: Resampler,
}

impl Chain {
    fn set_controls(&mut self, &Context { patch, machine, .. }: &Context) {
        let first = self.designs.is_empty();
        for (contour, value) in self.controls.iter_mut().zip(controls(patch)) {
            contour.aim(value, first);
        }
        let pieces = match self.controls {
            controls if controls.iter().any(|it| it.bow.is_some()) => PIECES,
            controls => usize::from(first || controls.iter().any(|it| it.line.from != it.line.to)),
        };
        self.designs.drain(..self.designs.len().saturating_sub(1));
        for piece in 1..=pieces {
            let controls = self.controls.map(|it| it.at(piece as f32 / pieces as f32));
            self.designs.push(self.layout.design(controls, machine.rate));
        }
        self.up.flush();
        self.down.flush();
        self.sections.iter_mut().for_each(Section::flush);
    }

    fn process(&mut self, start: usize, frames: &mut [Frame], fast: &mut [Frame]) {
        let factor = self.layout.factor;
        let fast = &mut fast[..frames.len() * factor];
        self.up.interpolate(frames, fast);
        let (pieces, last) = (self.designs.len() - 1, &self.designs[self.designs.len() - 1]);
        let piece_len = BLOCK * factor / pieces.max(1);
        for (index, frame) in (start * factor..).zip(fast.iter_mut()) {
            let mut signal = frame.map(f64::from);
            if pieces == 0 {
                for (section, coefficients) in self.sections.iter_mut().zip(last) {
                    signal = section.process(coefficients, signal);
                }
            } else {
                let piece = index >> piece_len.ilog2();
                let time = (index + 1 - piece * piece_len) as f64 / piece_len as f64;
                let ends = self.designs[piece].iter().zip(&self.designs[piece + 1]);
                for (section, (from, to)) in self.sections.iter_mut().zip(ends) {
                    signal = section.process(&from.toward(to, time), signal);
                }
            }
            *frame = signal.map(|sample| sample as f32);
        }
        self.down.decimate(fast, factor);
        frames.copy_from_slice(&fast[..frames.len()]);
    }
}

/// A new layout fades its input in while the old one fades its output out.
pub struct Processor {
    /// The present chain, and the one before.
    chains: [Chain; 2],
    fade: Ramp,
    fast: [Frame; MAX_BLOCK],
}

impl Default for Processor {
    fn default() -> Self {
        Self { chains: Default::default(), fade: Ramp::UNITY, fast: [[0.0; 2]; MAX_BLOCK] }
    }
}

impl Effect for Processor {
    fn unit() -> Option<&'static str> {
        Some("filters")
    }

    fn panel(_: &Patch) -> Option<Panel> {
        let cut = |index| [Cut::On, Cut::Slope, Cut::Frequency].map(|it| it.of(index)).into();
        Some(Panel {
            title: "Bus filters",
            power: None,
            mode: Some(Master::Oversampling.into()),
            cards: vec![
                ("High-pass", cut(1)),
                ("Peak", Peak::ALL.iter().map(|&it| it.into()).collect()),
                ("Low-pass", cut(0)),
            ],
            display: Display::Filters,
        })
    }

    fn new(_: Machine) -> Self {
        Self::default()
    }

    fn is_wanted(patch: &Patch) -> bool {
        !Layout::new(patch).is_empty()
    }

    fn set_controls(&mut self, context: &Context, first: bool) {
        let layout = Layout::new(context.patch);
        // An empty layout is left to the bypass.
        if first || (layout != self.chains[0].layout && !layout.is_empty() && self.fade.to == 1.0) {
            self.chains.swap(0, 1);
            self.chains[0] = Chain { layout, ..Chain::default() };
            self.fade = Ramp::flat(f32::from(first));
        }
        self.fade
            .aim((self.fade.to + BLOCK as f32 / context.machine.samples(FADE_MS)).min(1.0), false);
        self.chains
            .iter_mut()
            .take(if self.fade == Ramp::UNITY { 1 } else { 2 })
            .for_each(|chain| chain.set_controls(context));
    }

    fn process(&mut self, start: usize, frames: &mut [Frame]) {
        if self.fade == Ramp::UNITY {
            return self.chains[0].process(start, frames, &mut self.fast);
        }
        let mut old = [Frame::default(); BLOCK];
        let old = &mut old[..frames.len()];
        old.copy_from_slice(frames);
        let fade = |index: usize| smoothstep(self.fade.sample(index));
        (start..)
            .zip(frames.iter_mut())
            .for_each(|(index, frame)| *frame = frame.map(|sample| sample * fade(index)));
        self.chains[0].process(start, frames, &mut self.fast);
        self.chains[1].process(start, old, &mut self.fast);
        for (index, (frame, old)) in (start..).zip(frames.iter_mut().zip(old)) {
            *frame = [0, 1].map(|side| frame[side] + old[side] * (1.0 - fade(index)));
        }
    }

    fn tail(&Context { patch, machine, .. }: &Context) -> f32 {
        /// The resamplers ring this long.
        const RESAMPLING: f32 = 8.0 * BLOCK as f32;
        let layout = Layout::new(patch);
        let slowest = layout
            .design(controls(patch), machine.rate)
            .iter()
            .map(Coefficients::time_constant)
            .fold(0.0, f64::max);
        TAIL_DECAY * slowest as f32 / layout.factor as f32 + RESAMPLING
    }
}
