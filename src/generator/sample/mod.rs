//! The sample player: it starts and ends a playback for each zone that its note sets off.

mod envelope;
mod filter;
mod head;
mod parameters;
mod playback;
mod tape;

use arrayvec::ArrayVec;

use super::block::Traits;
use super::interface::{Descriptor, Display, Generator, Material, Playhead, Setup};
use super::output::{Memory, Output};
use crate::performance::Hits;
pub use parameters::{Looping, Sampler};
use parameters::{Source, Switches, controls};
use playback::Playback;

#[derive(Clone, Default)]
pub struct Player {
    /// One that has ended stays until its hit goes, so that it does not start again.
    playbacks: ArrayVec<Playback, { Hits::MAX }>,
    /// Tells the zones that the playbacks' indices are of from any others.
    map_id: usize,
    /// For how long the note has sounded.
    seconds: f32,
    is_spent: bool,
}

impl Player {
    /// When the zones are replaced under a note, it goes on in the new ones where it was.
    fn follow_map(&mut self, source: &Source) {
        let id = std::ptr::from_ref(source.zones()).addr();
        if std::mem::replace(&mut self.map_id, id) != id {
            let mut hits = source.hits().list.iter();
            self.playbacks.retain(|playback| {
                !playback.is_leaving() && hits.next().map(|hit| playback.zone = hit.zone).is_some()
            });
        }
    }

    /// In a legato line, the zones of the new key take over from those of the old.
    fn follow_hits(&mut self, source: &Source) {
        let hits = source.hits();
        let mut predecessor = None;
        for playback in self.playbacks.iter_mut().filter(|playback| !playback.is_leaving()) {
            if hits.find(playback.zone).is_none() {
                predecessor = predecessor.or(playback.progress());
                playback.leave();
            }
        }
        self.playbacks.retain(|playback| !playback.has_left());
        for hit in &hits.list {
            let plays = |playback: &Playback| playback.zone == hit.zone && !playback.is_leaving();
            if !self.playbacks.iter().any(plays) {
                let _ = self.playbacks.try_push(Playback::new(hit.zone, self.seconds, predecessor));
            }
        }
    }
}

impl Generator for Player {
    const DESCRIPTOR: Descriptor = Descriptor {
        id: "sample",
        label: "Sample",
        material: Material::Zones,
        display: Display::Zones,
        bends_time: false,
        uses_line: false,
        controls,
        details: |_, _| Vec::new(),
    };

    type Switches = Switches;

    fn configure(&Setup { patch, index, content, .. }: &Setup) -> (Switches, Traits) {
        let zones = content.zones();
        let has_own_dynamics = zones.has_regions && patch.is_on(Sampler::OwnDynamics.of(index));
        let traits = Traits { stereo: zones.is_stereo, has_own_dynamics, ..Traits::default() };
        (Switches::new(index, patch), traits)
    }

    fn new(_: &Source) -> Self {
        Self::default()
    }

    fn is_spent(&self) -> bool {
        self.is_spent
    }

    fn playheads(&self, show: &mut dyn FnMut(Playhead)) {
        let place = |playback: &Playback| Some((playback.zone, playback.position()?));
        for (zone, position) in self.playbacks.iter().filter_map(place) {
            show(Playhead { position, level: 1.0, pan: 0.0, zone });
        }
    }

    fn render(&mut self, source: &Source, Memory { scratch, .. }: Memory, output: &mut Output) {
        self.follow_map(source);
        self.follow_hits(source);
        self.playbacks.iter_mut().for_each(|playback| playback.render(source, scratch, output));
        self.seconds += source.block.seconds();
        let hits = source.hits();
        self.is_spent = !hits.awaits_key_up
            && !hits.awaits_release
            && self.playbacks.iter().all(|playback| playback.position().is_none());
    }
}
