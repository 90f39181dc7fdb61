//! Song time, and the phases that all voices share.

use super::Machine;
use crate::dsp::BLOCK;
use crate::patch::{Division, Id, Lfo, Patch, Src, Tremolo};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transport {
    /// In quarter notes a minute.
    pub tempo: f64,
    /// The song position in quarter notes and in seconds, while the song plays.
    pub position: Option<(f64, f64)>,
}

impl Default for Transport {
    fn default() -> Self {
        Self { tempo: 120.0, position: None }
    }
}

impl Transport {
    /// From whatever a host knows. The position counts only while the song plays.
    pub fn of_host(
        tempo: Option<f64>,
        playing: bool,
        beats: Option<f64>,
        seconds: Option<f64>,
    ) -> Self {
        let tempo =
            tempo.filter(|tempo| tempo.is_finite()).map_or(120.0, |tempo| tempo.clamp(1.0, 1000.0));
        let position = beats
            .or(seconds.map(|seconds| seconds * tempo / 60.0))
            .zip(seconds.or(beats.map(|beats| beats * 60.0 / tempo)));
        Self { tempo, position: position.filter(|_| playing) }
    }
}

/// The parameters that set an oscillator's speed.
#[derive(Clone, Copy)]
pub struct Speed {
    rate: Id,
    sync: Id,
}

impl Speed {
    pub const TREMOLO: Self = Self { rate: Tremolo::Rate.of(0), sync: Tremolo::Sync.of(0) };

    pub const fn lfo(index: usize) -> Self {
        Self { rate: Lfo::Rate.of(index), sync: Lfo::Sync.of(index) }
    }

    pub const fn scan(source: usize) -> Self {
        Self { rate: Src::ScanRate.of(source), sync: Src::ScanSync.of(source) }
    }
}

/// Everything here stands at the end of the present block.
#[derive(Clone, Default)]
pub struct Clocks {
    transport: Transport,
    /// The song position while it plays, and otherwise the time since the engine started.
    pub seconds: f64,
    /// Cycles gone by.
    pub lfos: [f64; 3],
    pub scans: [f64; 2],
    pub tremolo: f64,
}

impl Clocks {
    /// `cursor` samples of the present block have been played.
    pub(super) fn set_transport(&mut self, transport: Transport, machine: Machine, cursor: usize) {
        let tempo =
            if transport.tempo.is_finite() { transport.tempo.clamp(1.0, 1000.0) } else { 120.0 };
        let position =
            transport.position.filter(|(beats, seconds)| beats.abs() < 1e9 && seconds.abs() < 1e9);
        self.transport = Transport { tempo, position };
        self.move_song(((BLOCK - cursor) % BLOCK) as f64 / f64::from(machine.rate));
    }

    fn move_song(&mut self, elapsed: f64) {
        if let Some((beats, seconds)) = &mut self.transport.position {
            *beats += elapsed * self.transport.tempo / 60.0;
            *seconds += elapsed;
        }
    }

    pub fn beat_seconds(&self) -> f64 {
        60.0 / self.transport.tempo
    }

    #[inline(always)]
    pub fn hz(&self, patch: &Patch, speed: Speed) -> f64 {
        patch
            .choice::<Division>(speed.sync)
            .beats()
            .map_or(patch[speed.rate].into(), |beats| self.transport.tempo / (60.0 * beats))
    }

    pub(super) fn advance(&mut self, patch: &Patch, machine: Machine, blocks: u64) {
        let elapsed = blocks as f64 * BLOCK as f64 / f64::from(machine.rate);
        self.move_song(elapsed);
        self.seconds =
            self.transport.position.map_or(self.seconds + elapsed, |position| position.1);
        let next = |cycles: f64, speed: Speed| match (
            patch.choice::<Division>(speed.sync).beats(),
            self.transport.position,
        ) {
            (Some(length), Some((beats, _))) => beats / length,
            _ => cycles + elapsed * self.hz(patch, speed),
        };
        (self.lfos, self.scans, self.tremolo) = (
            std::array::from_fn(|index| next(self.lfos[index], Speed::lfo(index))),
            std::array::from_fn(|source| next(self.scans[source], Speed::scan(source))),
            next(self.tremolo, Speed::TREMOLO),
        );
    }
}
