//! The convolution reverb, and what it shares with the algorithmic one.

use std::sync::Arc;

use super::interface::{Context, Display, Effect, Panel, dry_and_wet};
use super::rooms::Room;
use super::rooms::{Impulse, Space};
use crate::content::Content;
use crate::dsp::Machine;
use crate::dsp::contour::Contour;
use crate::dsp::convolver::Convolver;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::approach;
use crate::dsp::ramp::Ramp;
use crate::dsp::{BLOCK, Frame};
use crate::parameter::Id;
use crate::parameter::Patch;
use crate::parameter::choice::choice;
use crate::parameter::declare::group;

choice!(Algorithm { Convolution = "convolution" "Convolution", Network = "algorithmic" "Algorithmic" });

group!(Reverb, once ("reverb_", "Reverb"), {
    On = switch("on", "On", false, "Puts the sound in a room."),
    Room = choice("room", "Room", Room::Hall, "A generated room, or a loaded impulse response.").growing(),
    Length = log("length", "Length", [100.0, LONGEST_MS.into(), 2200.0], Unit::Ms, "The time in which a generated room falls by 60 dB. A loaded response is faded out by then."),
    Damping = percent("damping", "Damping", 40.0, "How much sooner the treble dies."),
    PreDelay = cubic("predelay", "Pre-delay", [0.0, LONGEST_PRE_DELAY_MS.into(), 10.0], Unit::Ms, "The gap before the room answers.").named("Pre-Delay"),
    Mix = percent("mix", "Mix", 25.0, "From dry to only the room."),
    Type = choice("type", "Type", Algorithm::Convolution, "A room's impulse response, or a network of delays whose size and decay can move freely.").growing(),
    Size = percent("size", "Size", 50.0, "The distance between the algorithmic reverb's walls."),
    Decay = log("decay", "Decay", [200.0, 30_000.0, 2500.0], Unit::Ms, "The time in which the algorithmic reverb falls by 60 dB."),
    Modulation = percent("modulation", "Mod", 30.0, "Keeps the echoes changing, so that no tone rings.").named("Modulation"),
    Freeze = percent("freeze", "Freeze", 0.0, "Lengthens the decay. At 100 % the reverb holds what it has and takes nothing new."),
});

const LONGEST_MS: f32 = 10_000.0;
const LONGEST_PRE_DELAY_MS: f32 = 250.0;
const PRE_DELAY_GLIDE_MS: f32 = 60.0;

pub fn space(patch: &Patch) -> Space {
    Space {
        room: patch.choice(Reverb::Room),
        seconds: 0.001 * patch[Reverb::Length],
        damping: patch.fraction(Reverb::Damping),
    }
}

pub(super) fn is_wanted(patch: &Patch, algorithm: Algorithm) -> bool {
    patch.is_on(Reverb::On) && patch.choice::<Algorithm>(Reverb::Type) == algorithm
}

/// The panel of a reverb with these controls of its `own`, if it is the chosen one.
pub(super) fn panel(
    patch: &Patch,
    algorithm: Algorithm,
    own: &[Reverb],
    display: Display,
) -> Option<Panel> {
    let knobs = own.iter().chain(&[Reverb::Damping, Reverb::PreDelay, Reverb::Mix]);
    (patch.choice::<Algorithm>(Reverb::Type) == algorithm).then(|| Panel {
        title: "Reverb",
        power: Some(Reverb::On.into()),
        mode: Some(Reverb::Type.into()),
        cards: vec![("", knobs.copied().map(Id::from).collect())],
        display,
    })
}

/// The pre-delay on the way to a reverb, and the mix on the way back.
pub(super) struct SendAndReturn {
    lines: [DelayLine; 2],
    pre_delay: Ramp,
    gains: [Contour; 2],
}

impl SendAndReturn {
    pub fn new(machine: Machine) -> Self {
        Self {
            lines: std::array::from_fn(|_| DelayLine::new(machine.samples(LONGEST_PRE_DELAY_MS))),
            pre_delay: Ramp::default(),
            gains: Default::default(),
        }
    }

    pub fn set_controls(&mut self, patch: &Patch, machine: Machine, first: bool) {
        if first {
            self.lines.iter_mut().for_each(DelayLine::clear);
        }
        let (target, now) = (machine.samples(patch[Reverb::PreDelay]).round(), self.pre_delay.to);
        let glided =
            now + (target - now) * approach(BLOCK as f32, machine.samples(PRE_DELAY_GLIDE_MS));
        self.pre_delay
            .aim(if first || (target - now).abs() < 0.1 { target } else { glided }, first);
        for (ramp, gain) in self.gains.iter_mut().zip(dry_and_wet(patch.fraction(Reverb::Mix))) {
            ramp.aim(gain, first);
        }
    }

    #[inline(always)]
    pub fn delayed(&mut self, side: usize, index: usize, sample: f32) -> f32 {
        self.lines[side].push(sample);
        self.lines[side].read(self.pre_delay.sample(index).into())
    }

    #[inline(always)]
    pub fn mixed(&self, index: usize, dry: f32, wet: f32) -> f32 {
        dry * self.gains[0].sample(index) + wet * self.gains[1].sample(index)
    }
}

pub struct Processor {
    machine: Machine,
    convolvers: [Convolver; 2],
    send: SendAndReturn,
    /// What the convolvers fetch their taps from.
    response: Option<(Space, Arc<Content>)>,
    scratch: Vec<f32>,
}

impl Effect for Processor {
    fn unit() -> Option<&'static str> {
        Some("reverb")
    }

    fn panel(patch: &Patch) -> Option<Panel> {
        panel(patch, Algorithm::Convolution, &[Reverb::Room, Reverb::Length], Display::Room)
    }

    fn new(machine: Machine) -> Self {
        // Partitions grow with the rate, so that their number does not.
        let partition = ((machine.rate / 24.0) as usize).next_power_of_two().max(512);
        Self {
            machine,
            convolvers: std::array::from_fn(|_| {
                Convolver::new(machine.isa, machine.samples(LONGEST_MS) as usize, partition)
            }),
            send: SendAndReturn::new(machine),
            response: None,
            scratch: vec![0.0; 2 * partition],
        }
    }

    fn is_wanted(patch: &Patch) -> bool {
        is_wanted(patch, Algorithm::Convolution)
    }

    fn set_controls(&mut self, &Context { patch, content, machine, .. }: &Context, first: bool) {
        if first {
            self.convolvers.iter_mut().for_each(Convolver::clear);
        }
        let space = space(patch);
        let sample = |content: &Content| content.impulse.as_ref().map(Arc::as_ptr);
        if !self
            .response
            .as_ref()
            .is_some_and(|known| known.0 == space && sample(&known.1) == sample(content))
        {
            self.convolvers.iter_mut().for_each(Convolver::refresh);
        }
        self.response = Some((space, content.clone()));
        self.send.set_controls(patch, machine, first);
    }

    fn process(&mut self, start: usize, frames: &mut [Frame]) {
        let Some((space, content)) = &self.response else { return };
        for side in 0..2 {
            let mut wet = [0.0; BLOCK];
            let wet = &mut wet[..frames.len()];
            for (index, (wet, frame)) in (start..).zip(wet.iter_mut().zip(frames.iter())) {
                *wet = self.send.delayed(side, index, frame[side]);
            }
            self.convolvers[side].process(
                wet,
                &mut Impulse {
                    space: *space,
                    content,
                    side,
                    machine: self.machine,
                    scratch: &mut self.scratch,
                },
            );
            for (index, (wet, frame)) in (start..).zip(wet.iter().zip(frames.iter_mut())) {
                frame[side] = self.send.mixed(index, frame[side], *wet);
            }
        }
    }

    fn tail(&Context { patch, content, machine, .. }: &Context) -> f32 {
        machine.samples(patch[Reverb::PreDelay]) + space(patch).len(content, machine.rate) as f32
    }
}
