//! What the engine is doing, for displays.

use arrayvec::ArrayVec;

use super::Engine;
use super::modulation::Signals;
use crate::effect::{EFFECTS, Reading};
use crate::generator::Playhead;
use crate::patch::{Env, Lfo, Macro, Modulator, Patch, Tremolo};

/// The value of each modulator that is in use.
#[derive(Clone, Debug, PartialEq)]
pub struct Readings(Signals);

impl Default for Readings {
    fn default() -> Self {
        Self([0.0; _])
    }
}

impl Readings {
    pub fn of(&self, modulator: Modulator) -> f32 {
        self.0[modulator.index()]
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    /// Zero until the engine has run.
    pub rate: f32,
    pub idle: bool,
    pub voices: usize,
    /// A bit for each key that is down.
    pub held_keys: u128,
    /// The pitch wheel, from -1 to 1, and the modulation wheel.
    pub wheels: [f32; 2],
    /// The pitches that tuning messages have given the keys from middle C up, on the first channel.
    pub retuned: [Option<f32>; 12],
    /// For each source, newest voice first.
    pub playheads: [ArrayVec<Playhead, 128>; 2],
    /// The modulated parameters, while a voice sounds.
    pub live: Option<Patch>,
    pub modulators: Readings,
    /// The time that pictures play by.
    pub seconds: f64,
    /// The tremolo's cycles gone by.
    pub tremolo: f64,
    /// What each effect shows, in the default order.
    pub effects: [Reading; EFFECTS.len()],
    /// The arpeggiator's step in its pattern, and the notes that it has played of its chord.
    pub arpeggiator: Option<(usize, i64)>,
    /// The rest is of the newest voice.
    pub hz: f32,
    pub cutoffs_hz: [f32; 2],
    /// Stages done, and cycles gone by.
    pub envelopes: [f32; Env::COPIES],
    pub lfos: [f64; Lfo::COPIES],
}

impl Engine {
    pub fn snapshot(&self, snapshot: &mut Snapshot) {
        let layer = &self.layers[0];
        let sounding = || layer.voices.iter().rev().filter(|voice| !voice.is_leaving());
        (snapshot.rate, snapshot.idle, snapshot.voices) =
            (self.machine.rate, self.is_idle(), sounding().count());
        let arpeggiated = self.arpeggiator.keys().fold(0, |keys, note| keys | 1 << note.key);
        snapshot.held_keys = self.keyboard.keys_down() | arpeggiated;
        snapshot.effects =
            if self.bus.is_asleep() { Default::default() } else { self.bus.rack.readings() };
        snapshot.arpeggiator = self.arpeggiator.position(&self.content.pattern);
        snapshot.retuned =
            std::array::from_fn(|step| self.keyboard.retuning.given(0, 60 + step as u8));
        for (index, playheads) in snapshot.playheads.iter_mut().enumerate() {
            playheads.clear();
            for (slot, voice) in layer.voices.with_slots().rev() {
                let heard =
                    layer.sources.get(slot).filter(|_| !voice.is_leaving() && !voice.is_new());
                let Some(source) = heard.and_then(|it| it.generator(index)) else { continue };
                source.playheads(&mut |playhead| {
                    let _ = playheads.try_push(Playhead {
                        level: playhead.level * voice.amp.level(),
                        ..playhead
                    });
                });
            }
        }
        snapshot.modulators.0 = self.matrix.values.signals;
        for copy in 0..Macro::COPIES {
            let value = self.matrix.live.fraction(Macro::Value.of(copy));
            snapshot.modulators.0[Modulator::Macro(copy as u8).index()] = value;
        }
        snapshot.wheels = self.keyboard.channels.wheels();
        snapshot.seconds = self.clocks.seconds;
        snapshot.tremolo = self.clocks.cycles(Tremolo::Rate.into());
        snapshot.live = layer.newest().map(|(slot, voice, modulators)| {
            let envelopes = [&voice.amp].into_iter().chain(&modulators.envelopes);
            snapshot.envelopes.iter_mut().zip(envelopes).for_each(|(it, own)| *it = own.progress());
            snapshot.cutoffs_hz =
                layer.filters.voices[slot].map(|it| it.controls.cutoff.line.to.exp2());
            snapshot.hz = if voice.hz[0] > 0.0 { voice.hz[0] } else { voice.hz[1] };
            snapshot.lfos = modulators.lfos.each_ref().map(|lfo| lfo.position());
            self.matrix.live.clone()
        });
    }
}
