//! Tremolo. Its edges are rounded, so it makes nothing that would need oversampling.

use super::interface::{Context, Display, Effect, Panel};
use crate::dsp::Machine;
use crate::dsp::contour::Contour;
use crate::dsp::lfo::Shape;
use crate::dsp::math::approach;
use crate::dsp::{BLOCK, Frame};
use crate::parameter::Id;
use crate::parameter::Patch;
use crate::parameter::card::when;
use crate::parameter::choices::{Division, Waveform};
use crate::parameter::declare::group;

group!(Tremolo, once ("tremolo_", "Tremolo"), {
    Shape = choice("shape", "Shape", Waveform::Sine, "The shape of the tremolo."),
    Rate = log("rate", "Rate", [0.05, 50.0, 5.0], Unit::Hz, "The speed of the tremolo.").clock(),
    Sync = choice("sync", "Sync", Division::Free, "Ties the tremolo to the tempo."),
    Depth = percent("depth", "Depth", 0.0, "How far the level dips. At zero the tremolo is off."),
});

/// The shortest time for a full swing, and the time constant that rounds its corners.
const EDGE_MS: f32 = 2.0;
const CORNER_MS: f32 = 0.3;

#[derive(Default)]
pub struct Processor {
    shape: Option<Shape>,
    /// Cycles at the start of the block, and per sample.
    cycles: (f64, f64),
    depth: Contour,
    max_step: f32,
    rounding: f32,
    /// One plus the dip, after the slew limit, and after rounding.
    wave: Option<[f32; 2]>,
}

impl Effect for Processor {
    fn unit() -> Option<&'static str> {
        Some("tremolo")
    }

    fn panel(patch: &Patch) -> Option<Panel> {
        let free = patch.choice::<Division>(Tremolo::Sync) == Division::Free;
        Some(Panel {
            title: "Tremolo",
            power: None,
            mode: None,
            cards: vec![(
                "",
                when([
                    (true, Tremolo::Shape),
                    (true, Tremolo::Sync),
                    (free, Tremolo::Rate),
                    (true, Tremolo::Depth),
                ])
                .into_iter()
                .map(Id::from)
                .collect(),
            )],
            display: Display::Tremolo,
        })
    }

    fn new(_: Machine) -> Self {
        Self::default()
    }

    fn is_wanted(patch: &Patch) -> bool {
        patch[Tremolo::Depth] > 0.0
    }

    fn set_controls(&mut self, &Context { patch, clocks, machine, .. }: &Context, first: bool) {
        let speed =
            clocks.hz(patch, Tremolo::Rate.into(), patch[Tremolo::Rate]) / f64::from(machine.rate);
        self.shape = Some(patch.choice::<Waveform>(Tremolo::Shape).shape());
        self.cycles = (clocks.cycles(Tremolo::Rate.into()) - speed * BLOCK as f64, speed);
        self.depth.aim(patch.fraction(Tremolo::Depth), first);
        if first {
            self.max_step = machine.samples(EDGE_MS).recip();
            self.rounding = approach(1.0, machine.samples(CORNER_MS));
            self.wave = None;
        }
    }

    fn process(&mut self, start: usize, frames: &mut [Frame]) {
        let Some(shape) = self.shape else { return };
        for (index, frame) in (start..).zip(frames) {
            // The dip is offset from zero, so that nothing decays into denormals.
            let target = 1.5 - 0.5 * shape.at(self.cycles.0 + self.cycles.1 * index as f64, 0);
            let [slewed, rounded] = self.wave.get_or_insert([target; 2]);
            *slewed += (target - *slewed).clamp(-self.max_step, self.max_step);
            *rounded += (*slewed - *rounded) * self.rounding;
            let gain = 1.0 - self.depth.sample(index) * (*rounded - 1.0);
            *frame = frame.map(|sample| sample * gain);
        }
    }
}
