//! The position of every parameter, shared between threads without a lock.

use std::sync::atomic::{AtomicU32, Ordering::*};

use super::flags::Flags;
use crate::patch::{COUNT, Id, Patch};

pub struct Values {
    positions: [AtomicU32; COUNT],
    /// Those that the engine has yet to take.
    changed: Flags,
    /// Changes of many parameters that are under way.
    batches: AtomicU32,
}

impl Default for Values {
    fn default() -> Self {
        let values = Self {
            positions: [const { AtomicU32::new(0) }; COUNT],
            changed: Flags::default(),
            batches: AtomicU32::new(0),
        };
        let patch = Patch::default();
        Id::all().for_each(|id| values.show(id, patch.position(id)));
        values
    }
}

/// While it lives, the engine takes no changes, and so never plays half of a preset.
pub struct Batch<'a>(&'a AtomicU32);

impl Drop for Batch<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Release);
    }
}

impl Values {
    pub fn position(&self, id: Id) -> f32 {
        f32::from_bits(self.positions[id.index()].load(Relaxed))
    }

    pub fn patch(&self) -> Patch {
        let mut patch = Patch::default();
        Id::all().for_each(|id| patch.set_position(id, self.position(id)));
        patch
    }

    /// Moves a parameter for all but the engine. NaN leaves it where it is.
    pub fn show(&self, id: Id, position: f32) {
        if !position.is_nan() {
            self.positions[id.index()].store(id.spec().resolve(position).0.to_bits(), Relaxed);
        }
    }

    /// Moves a parameter. The engine follows at its next block.
    pub fn set(&self, id: Id, position: f32) {
        self.show(id, position);
        self.changed.raise(id);
    }

    pub fn batch(&self) -> Batch<'_> {
        self.batches.fetch_add(1, Acquire);
        Batch(&self.batches)
    }

    pub(super) fn is_in_batch(&self) -> bool {
        self.batches.load(Acquire) != 0
    }

    pub(super) fn take_changes(&self, each: impl FnMut(Id)) {
        self.changed.take_all(each);
    }
}
