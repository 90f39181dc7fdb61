//! The zones that one note has set off in one source.

use arrayvec::ArrayVec;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    pub zone: u16,
    /// Whether a later note has stopped it.
    pub is_choked: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Hits {
    pub list: ArrayVec<Hit, { Self::MAX }>,
    /// Whether the key's rising, and the end of the note, have yet to set off their samples.
    pub awaits_key_up: bool,
    pub awaits_release: bool,
    /// The key switch that the note began under.
    pub switch: Option<u8>,
}

impl Hits {
    /// A note's layers and release samples together.
    pub const MAX: usize = 16;

    pub fn find(&self, zone: u16) -> Option<&Hit> {
        self.list.iter().find(|hit| hit.zone == zone)
    }
}
