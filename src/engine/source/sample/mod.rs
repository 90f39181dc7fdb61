//! The sample player: it starts and ends a playback for each zone that its note sets off.

mod envelope;
mod filter;
mod head;
mod playback;
mod tape;

use arrayvec::ArrayVec;

use super::{Output, Part, Scratch};
use crate::engine::hits::Hits;
use playback::Playback;
pub use tape::MAX_WINDOW;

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
    pub fn is_spent(&self) -> bool {
        self.is_spent
    }

    /// Each zone that sounds, and the place in it from 0 to 1.
    pub fn positions(&self) -> impl Iterator<Item = (u16, f32)> {
        self.playbacks.iter().filter_map(|playback| Some((playback.zone, playback.position()?)))
    }

    /// When the zones are replaced under a note, it goes on in the new ones where it was.
    fn follow_map(&mut self, part: &Part) {
        let id = std::ptr::from_ref(part.zones()).addr();
        if std::mem::replace(&mut self.map_id, id) != id {
            let mut hits = part.hits().list.iter();
            self.playbacks.retain(|playback| {
                !playback.is_leaving() && hits.next().map(|hit| playback.zone = hit.zone).is_some()
            });
        }
    }

    /// In a legato line, the zones of the new key take over from those of the old.
    fn follow_hits(&mut self, part: &Part) {
        let hits = part.hits();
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

    pub fn render(&mut self, part: &Part, scratch: &mut Scratch, output: &mut Output) {
        self.follow_map(part);
        self.follow_hits(part);
        self.playbacks.iter_mut().for_each(|playback| playback.render(part, scratch, output));
        self.seconds += part.cue.seconds();
        let hits = part.hits();
        self.is_spent = !hits.awaits_key_up
            && !hits.awaits_release
            && self.playbacks.iter().all(|playback| playback.position().is_none());
    }
}
