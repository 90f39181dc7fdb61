//! The edits that the host has yet to hear of. They are flags and not a queue, so any number of
//! them can wait for a host that is slow to ask.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::flags::Flags;
use super::values::Values;
use crate::patch::{COUNT, Id};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    Begin,
    /// To this position.
    Move(f32),
    End,
}

pub struct Edits {
    /// The parameters with something to announce.
    pending: Flags,
    /// Those that the user has in hand.
    gripped: Flags,
    moved: Flags,
    /// Those whose gesture the host has seen begin, but not end.
    begun: Flags,
    /// The position that the host was last told.
    announced: [AtomicU32; COUNT],
}

impl Default for Edits {
    fn default() -> Self {
        let (pending, gripped, moved, begun) = Default::default();
        let announced = [const { AtomicU32::new(f32::NAN.to_bits()) }; COUNT];
        Self { pending, gripped, moved, begun, announced }
    }
}

impl Edits {
    pub fn grip(&self, id: Id) {
        self.gripped.raise(id);
        self.pending.raise(id);
    }

    pub(super) fn note_move(&self, id: Id) {
        self.moved.raise(id);
        self.pending.raise(id);
    }

    pub fn let_go(&self, id: Id) {
        self.gripped.take(id);
        self.pending.raise(id);
    }

    pub fn are_pending(&self) -> bool {
        self.pending.any()
    }

    /// Whether a value from the host must yield to the user's. Hosts that hand an edit back do so
    /// late, when the next may already have been made.
    pub(super) fn overrule(&self, id: Id, position: f32) -> bool {
        let is_echo = position == f32::from_bits(self.announced[id.index()].load(Relaxed));
        self.gripped.is_raised(id) || (is_echo && self.moved.is_raised(id))
    }

    /// Hands each waiting step to `tell`, in order. What it refuses waits for the next call.
    pub(super) fn announce(&self, values: &Values, mut tell: impl FnMut(Id, Gesture) -> bool) {
        self.pending.take_all(|id| {
            if self.announce_one(id, values, |gesture| tell(id, gesture).then_some(())).is_none() {
                self.pending.raise(id);
            }
        });
    }

    fn announce_one(
        &self,
        id: Id,
        values: &Values,
        mut tell: impl FnMut(Gesture) -> Option<()>,
    ) -> Option<()> {
        // Read first, so that a gesture never ends before its last move.
        let gripped = self.gripped.is_raised(id);
        let moved = self.moved.is_raised(id);
        if (gripped || moved) && !self.begun.is_raised(id) {
            tell(Gesture::Begin)?;
            self.begun.raise(id);
        }
        if moved {
            self.moved.take(id);
            let position = values.position(id);
            self.announced[id.index()].store(position.to_bits(), Relaxed);
            if tell(Gesture::Move(position)).is_none() {
                self.moved.raise(id);
                return None;
            }
        }
        if !gripped && self.begun.is_raised(id) {
            tell(Gesture::End)?;
            self.begun.take(id);
        }
        Some(())
    }
}
