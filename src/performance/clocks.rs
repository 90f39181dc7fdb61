//! Song time, and the phases that all voices share.

use arrayvec::ArrayVec;

use crate::dsp::{BLOCK, Machine};
use crate::parameter::choices::Division;
use crate::parameter::{Id, Patch};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transport {
    /// In quarter notes a minute.
    pub tempo: f64,
    /// The song position in quarter notes and in seconds, while the song plays.
    pub position: Option<(f64, f64)>,
    /// The start and the end of its loop in quarter notes, while that is on.
    pub cycle: Option<[f64; 2]>,
}

impl Default for Transport {
    fn default() -> Self {
        Self { tempo: 120.0, position: None, cycle: None }
    }
}

impl Transport {
    /// The same with every number in range.
    pub fn sanitised(self) -> Self {
        Self {
            tempo: if self.tempo.is_finite() { self.tempo.clamp(1.0, 1000.0) } else { 120.0 },
            position: self
                .position
                .filter(|(beats, seconds)| beats.abs() < 1e9 && seconds.abs() < 1e9),
            cycle: self
                .cycle
                .filter(|[start, end]| start.abs() < 1e9 && (1e-3..1e9).contains(&(end - start))),
        }
    }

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
        Self { tempo, position: position.filter(|_| playing), cycle: None }
    }
}

/// Everything here stands at the end of the present block.
#[derive(Clone, Default)]
pub struct Clocks {
    transport: Transport,
    /// The song position while it plays, and otherwise the time since the engine started.
    pub seconds: f64,
    /// The rate of each clock, and its cycles gone by.
    cycles: ArrayVec<(Id, f64), 24>,
}

/// The length in quarter notes that the clock with this `rate` is tied to.
#[inline(always)]
fn beats(patch: &Patch, rate: Id) -> Option<f64> {
    patch.choice::<Division>(Id(rate.0 + 1)).beats()
}

impl Clocks {
    pub fn new(rates: impl Iterator<Item = Id>) -> Self {
        Self { cycles: rates.map(|rate| (rate, 0.0)).collect(), ..Self::default() }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.cycles.iter().map(|clock| clock.0));
    }

    /// Cycles gone by of the clock with this `rate`.
    pub fn cycles(&self, rate: Id) -> f64 {
        self.cycles.iter().find(|clock| clock.0 == rate).map_or(0.0, |clock| clock.1)
    }

    /// `cursor` samples of the present block have been played.
    pub fn set_transport(&mut self, transport: Transport, machine: Machine, cursor: usize) {
        self.transport = transport.sanitised();
        self.move_song(((BLOCK - cursor) % BLOCK) as f64 / f64::from(machine.rate));
    }

    fn move_song(&mut self, elapsed: f64) {
        if let Some((beats, seconds)) = &mut self.transport.position {
            *beats += elapsed * self.transport.tempo / 60.0;
            *seconds += elapsed;
        }
    }

    pub fn tempo(&self) -> f64 {
        self.transport.tempo
    }

    pub fn beat_seconds(&self) -> f64 {
        60.0 / self.transport.tempo
    }

    /// The speed of the clock with this `rate`, which runs at `free_hz` unless it is synced.
    #[inline(always)]
    pub fn hz(&self, patch: &Patch, rate: Id, free_hz: f32) -> f64 {
        beats(patch, rate).map_or(free_hz.into(), |beats| self.transport.tempo / (60.0 * beats))
    }

    pub fn advance(&mut self, patch: &Patch, machine: Machine, blocks: u64) {
        let elapsed = blocks as f64 * BLOCK as f64 / f64::from(machine.rate);
        self.move_song(elapsed);
        self.seconds =
            self.transport.position.map_or(self.seconds + elapsed, |position| position.1);
        for index in 0..self.cycles.len() {
            let (rate, cycles) = self.cycles[index];
            self.cycles[index].1 = match (beats(patch, rate), self.transport.position) {
                (Some(length), Some((beats, _))) => beats / length,
                _ => cycles + elapsed * self.hz(patch, rate, patch[rate]),
            };
        }
    }
}
