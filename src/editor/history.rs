//! Undo and redo. An edit holds only what it changed, so undoing it leaves automation alone.

use std::sync::Arc;

use crate::patch::Id;
use crate::sound::Assets;

const MAX_EDITS: usize = 200;
/// Each of these may keep a large file in memory.
const MAX_LOADS: usize = 8;
/// Turns of the wheel this close together are undone as one.
const MERGE_SECONDS: f64 = 0.5;

/// Values before and after.
#[derive(Clone, Default)]
pub struct Edit {
    pub positions: Vec<(Id, [f32; 2])>,
    pub assets: Option<[Arc<Assets>; 2]>,
    pub loads_file: bool,
    /// Whether it is a small step, of which more may follow.
    pub nudges: bool,
}

#[derive(Default)]
pub struct History {
    /// The edit that is still being made.
    pub open: Edit,
    done: Vec<Edit>,
    undone: Vec<Edit>,
    last_time: f64,
}

impl History {
    pub fn note_position(&mut self, id: Id, [before, after]: [f32; 2]) {
        match self.open.positions.iter_mut().find(|change| change.0 == id) {
            Some(change) => change.1[1] = after,
            None => self.open.positions.push((id, [before, after])),
        }
    }

    pub fn note_assets(&mut self, [before, after]: [Arc<Assets>; 2]) {
        self.open.assets =
            Some([self.open.assets.take().map_or(before, |[first, _]| first), after]);
    }

    pub fn commit(&mut self, time: f64) {
        let mut edit = std::mem::take(&mut self.open);
        edit.positions.retain(|(_, [before, after])| before != after);
        if edit.positions.is_empty() && edit.assets.is_none() {
            return;
        }
        let follows = time - std::mem::replace(&mut self.last_time, time) < MERGE_SECONDS
            && self.undone.is_empty();
        let same_control = |last: &mut Edit| {
            follows
                && edit.nudges
                && last.nudges
                && last
                    .positions
                    .iter()
                    .map(|change| change.0)
                    .eq(edit.positions.iter().map(|change| change.0))
        };
        if let Some(last) = self.done.pop_if(same_control) {
            edit.positions
                .iter_mut()
                .zip(last.positions)
                .for_each(|(change, earlier)| change.1[0] = earlier.1[0]);
        }
        self.done.push(edit);
        self.undone.clear();
        while self.done.len() > MAX_EDITS
            || self.done.iter().filter(|edit| edit.loads_file).count() > MAX_LOADS
        {
            self.done.remove(0);
        }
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
        to.push(from.pop()?);
        to.last().cloned()
    }
}
