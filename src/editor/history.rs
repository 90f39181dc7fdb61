//! Undo and redo. An edit holds only what it changed, so undoing it leaves automation alone.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;

use super::origin::Origin;
use crate::patch::Id;
use crate::sound::Assets;

/// The most that the edits before the last may keep in memory.
const MAX_BYTES: usize = 256 << 20;
/// The least that an edit counts for, which bounds their number.
const LEAST_BYTES: usize = 64 << 10;
/// Turns of the wheel this close together are undone as one.
const MERGE_SECONDS: f64 = 0.5;

/// Edits of which several in a row are undone as one.
#[derive(Clone, Copy, PartialEq)]
pub enum Run {
    Nudging,
    Browsing,
}

/// Values before and after.
#[derive(Clone, Default)]
pub struct Edit {
    pub positions: Vec<(Id, [f32; 2])>,
    pub assets: Option<[Arc<Assets>; 2]>,
    pub origins: Option<[Arc<Origin>; 2]>,
    pub run: Option<Run>,
}

impl Edit {
    pub fn note_position(&mut self, id: Id, [before, after]: [f32; 2]) {
        match self.positions.iter_mut().find(|change| change.0 == id) {
            Some(change) => change.1[1] = after,
            None => self.positions.push((id, [before, after])),
        }
    }

    pub fn note_assets(&mut self, [before, after]: [Arc<Assets>; 2]) {
        self.assets = Some([self.assets.take().map_or(before, |[first, _]| first), after]);
    }

    pub fn note_origins(&mut self, [before, after]: [Arc<Origin>; 2]) {
        self.origins = Some([self.origins.take().map_or(before, |[first, _]| first), after]);
    }

    pub fn is_empty(&self) -> bool {
        self.positions.is_empty() && self.assets.is_none()
    }

    fn extend(&mut self, later: Self) {
        later.positions.into_iter().for_each(|(id, positions)| self.note_position(id, positions));
        later.assets.into_iter().for_each(|assets| self.note_assets(assets));
        later.origins.into_iter().for_each(|origins| self.note_origins(origins));
    }

    fn bytes_beyond(&self, seen: &mut HashSet<usize>) -> usize {
        let of_origins = self.origins.iter().flatten().map(|origin| &origin.assets);
        let assets = self.assets.iter().flatten().chain(of_origins);
        assets.map(|assets| assets.bytes_beyond(seen)).sum::<usize>().max(LEAST_BYTES)
    }
}

#[derive(Default)]
pub struct History {
    /// The edit that is still being made.
    pub open: Edit,
    done: VecDeque<Edit>,
    undone: VecDeque<Edit>,
    last_time: f64,
}

impl History {
    pub fn commit(&mut self, time: f64) {
        let mut edit = std::mem::take(&mut self.open);
        edit.positions.retain(|(_, [before, after])| before != after);
        if edit.is_empty() {
            return;
        }
        let is_soon = time - std::mem::replace(&mut self.last_time, time) < MERGE_SECONDS;
        let continues = |last: &&mut Edit| match edit.run.filter(|_| last.run == edit.run) {
            Some(Run::Browsing) => true,
            Some(Run::Nudging) => {
                let is_known = |id: Id| last.positions.iter().any(|change| change.0 == id);
                is_soon
                    && last.assets.is_some() == edit.assets.is_some()
                    && edit.positions.iter().all(|change| is_known(change.0))
            }
            None => false,
        };
        match self.done.back_mut().filter(continues).filter(|_| self.undone.is_empty()) {
            Some(last) => last.extend(edit),
            None => self.done.push_back(edit),
        }
        self.undone.clear();
        self.forget_beyond(MAX_BYTES);
    }

    /// What the last edit holds is free, and so is all that earlier ones share with it.
    pub(super) fn forget_beyond(&mut self, mut room: usize) {
        let mut seen = HashSet::new();
        let mut sizes = self.done.iter().rev().map(|edit| edit.bytes_beyond(&mut seen));
        let free = sizes.next().map_or(0, |_| 1);
        let kept =
            free + sizes.map_while(|bytes| room.checked_sub(bytes).map(|left| room = left)).count();
        self.done.drain(..self.done.len() - kept);
    }

    pub fn can_travel(&self, back: bool) -> bool {
        !if back { &self.done } else { &self.undone }.is_empty()
    }

    /// The edit to take back, or to make again.
    pub fn travel(&mut self, back: bool) -> Option<Edit> {
        let (from, to) = if back {
            (&mut self.done, &mut self.undone)
        } else {
            (&mut self.undone, &mut self.done)
        };
        to.push_back(from.pop_back()?);
        to.back().cloned()
    }
}
