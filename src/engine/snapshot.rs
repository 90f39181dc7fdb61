//! What the engine is doing, for displays.

use arrayvec::ArrayVec;

use super::Engine;
use super::modulation::Values;
use crate::generator::Playhead;
use crate::patch::{Patch, Tremolo};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    /// Zero until the engine has run.
    pub rate: f32,
    pub idle: bool,
    pub voices: usize,
    /// A bit for each key that is down.
    pub held_keys: u128,
    /// The pitches that tuning messages have given the keys from middle C up, on the first channel.
    pub retuned: [Option<f32>; 12],
    /// For each source, newest voice first.
    pub playheads: [ArrayVec<Playhead, 128>; 2],
    /// The modulated parameters, while a voice sounds.
    pub live: Option<Patch>,
    pub modulators: Values,
    /// The time that pictures play by.
    pub seconds: f64,
    /// The tremolo's cycles gone by.
    pub tremolo: f64,
    /// The rest is of the newest voice.
    pub hz: f32,
    pub cutoff_hz: f32,
    pub envelopes: [f32; 3],
    pub lfos: [f64; 3],
}

impl Engine {
    pub fn snapshot(&self, snapshot: &mut Snapshot) {
        let layer = &self.layers[0];
        let sounding = || layer.voices.iter().rev().filter(|voice| !voice.is_leaving());
        (snapshot.rate, snapshot.idle, snapshot.voices) =
            (self.machine.rate, self.is_idle(), sounding().count());
        snapshot.held_keys = self.keyboard.keys_down();
        snapshot.retuned =
            std::array::from_fn(|step| self.keyboard.retuning.given(0, 60 + step as u8));
        for (index, playheads) in snapshot.playheads.iter_mut().enumerate() {
            playheads.clear();
            for (slot, voice) in layer.voices.with_slots().rev() {
                let heard = !voice.is_leaving() && !voice.is_new();
                let Some(source) = layer.sources[slot].generator(index).filter(|_| heard) else {
                    continue;
                };
                source.playheads(&mut |playhead| {
                    let _ = playheads.try_push(Playhead {
                        level: playhead.level * voice.amp.level(),
                        ..playhead
                    });
                });
            }
        }
        snapshot.modulators = self.matrix.values;
        snapshot.seconds = self.clocks.seconds;
        snapshot.tremolo = self.clocks.cycles(Tremolo::Rate.into());
        snapshot.live = sounding().next().map(|voice| {
            let [second, third] = &voice.modulators.envelopes;
            snapshot.envelopes = [voice.amp.progress(), second.progress(), third.progress()];
            snapshot.cutoff_hz =
                voice.filter.cutoff.to * self.machine.rate * layer.topology.factor as f32;
            snapshot.hz = if voice.hz[0] > 0.0 { voice.hz[0] } else { voice.hz[1] };
            snapshot.lfos = voice.modulators.lfos;
            self.live.clone()
        });
    }
}
