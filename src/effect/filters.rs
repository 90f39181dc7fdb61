//! The oversampled chain of biquads: low-pass, peak, high-pass.

use arrayvec::ArrayVec;

use super::interface::{Context, Display, Effect, Panel, TAIL_DECAY};
use crate::dsp::Machine;
use crate::dsp::halfband::Resampler;
use crate::dsp::math::smoothstep;
use crate::dsp::ramp::Ramp;
use crate::dsp::svf::{Coefficients, Section, butterworth_dampings};
use crate::dsp::{BLOCK, Frame, MAX_BLOCK};
use crate::parameter::Master;
use crate::parameter::Patch;
use crate::parameter::choices::Oversampling;
use crate::parameter::declare::choice;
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
const FADE_MS: f32 = 20.0;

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

    fn design(self, patch: &Patch, rate: f32) -> ArrayVec<Coefficients, MAX_SECTIONS> {
        let cycles = |hz: f32| f64::from(hz) / (f64::from(rate) * self.factor as f64);
        let [low, high] = [0, 1].map(|cut| cycles(patch[Cut::Frequency.of(cut)]));
        let low_pass =
            butterworth_dampings(self.cuts[0]).map(|damping| Coefficients::low_pass(low, damping));
        let peak = self.peak.then(|| {
            Coefficients::peak(
                cycles(patch[Peak::Frequency]),
                patch[Peak::Q].into(),
                patch[Peak::Gain].into(),
            )
        });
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
    let sections = layout.design(patch, rate);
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
    /// The continuous controls that the coefficients were made from.
    controls: [f32; 5],
    /// At the start and at the end of the block.
    coefficients: [ArrayVec<Coefficients, MAX_SECTIONS>; 2],
    moving: bool,
    sections: [Section; MAX_SECTIONS],
    up: Resampler,
    down: Resampler,
}

impl Chain {
    fn set_controls(&mut self, &Context { patch, machine, .. }: &Context) {
        let controls = [
            Cut::Frequency.of(0),
            Cut::Frequency.of(1),
            Peak::Frequency.into(),
            Peak::Q.into(),
            Peak::Gain.into(),
        ]
        .map(|id| patch[id]);
        self.moving = std::mem::replace(&mut self.controls, controls) != controls;
        if self.moving {
            let next = self.layout.design(patch, machine.rate);
            let last = std::mem::replace(&mut self.coefficients[1], next.clone());
            self.coefficients[0] = if last.is_empty() { next } else { last };
        }
        self.up.flush();
        self.down.flush();
        self.sections.iter_mut().for_each(Section::flush);
    }

    fn process(&mut self, start: usize, frames: &mut [Frame], fast: &mut [Frame]) {
        let factor = self.layout.factor;
        let fast = &mut fast[..frames.len() * factor];
        self.up.interpolate(frames, fast);
        let [from, to] = &self.coefficients;
        for (index, frame) in (start * factor + 1..).zip(fast.iter_mut()) {
            let mut signal = frame.map(f64::from);
            for ((section, from), to) in self.sections.iter_mut().zip(from).zip(to) {
                signal = if self.moving {
                    section
                        .process(&from.toward(to, index as f64 / (BLOCK * factor) as f64), signal)
                } else {
                    section.process(to, signal)
                };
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
            .design(patch, machine.rate)
            .iter()
            .map(Coefficients::time_constant)
            .fold(0.0, f64::max);
        TAIL_DECAY * slowest as f32 / layout.factor as f32 + RESAMPLING
    }
}
