//! The notes that have begun and not yet been reported as ended, so that each is reported once.

use arrayvec::ArrayVec;

use crate::performance::Note;

#[derive(Default)]
pub struct Ledger {
    /// Oldest first.
    open: ArrayVec<Note, { Self::CAPACITY }>,
    serial: u64,
}

impl Ledger {
    pub const CAPACITY: usize = 1024;

    pub fn is_full(&self) -> bool {
        self.open.is_full()
    }

    /// Gives a note its serial number.
    pub fn enter(&mut self, note: &mut Note) {
        self.serial += 1;
        note.serial = self.serial;
        let _ = self.open.try_push(*note);
    }

    /// Hands over every note but the `living`.
    pub fn close<'a>(
        &mut self,
        living: impl Iterator<Item = &'a Note>,
        mut tell: impl FnMut(Note),
    ) {
        let mut lives = [false; Self::CAPACITY];
        for note in living {
            if let Ok(index) = self.open.binary_search_by_key(&note.serial, |open| open.serial) {
                lives[index] = true;
            }
        }
        let mut lives = lives.into_iter();
        self.open.retain(|note| {
            let lives = lives.next().unwrap_or_default();
            if !lives {
                tell(*note);
            }
            lives
        });
    }
}
