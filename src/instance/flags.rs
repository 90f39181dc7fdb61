//! A flag for each parameter, which any thread may raise or take.

use std::sync::atomic::{AtomicU64, Ordering::*};

use crate::patch::{COUNT, Id};

pub struct Flags([AtomicU64; COUNT.div_ceil(64)]);

impl Default for Flags {
    fn default() -> Self {
        Self(std::array::from_fn(|_| AtomicU64::new(0)))
    }
}

impl Flags {
    fn place(&self, id: Id) -> (&AtomicU64, u64) {
        (&self.0[id.index() / 64], 1 << (id.index() % 64))
    }

    pub fn raise(&self, id: Id) {
        let (word, bit) = self.place(id);
        word.fetch_or(bit, Release);
    }

    pub fn is_raised(&self, id: Id) -> bool {
        let (word, bit) = self.place(id);
        word.load(Acquire) & bit != 0
    }

    /// Lowers a flag. Returns whether it was raised.
    pub fn take(&self, id: Id) -> bool {
        let (word, bit) = self.place(id);
        word.fetch_and(!bit, AcqRel) & bit != 0
    }

    pub fn any(&self) -> bool {
        self.0.iter().any(|word| word.load(Relaxed) != 0)
    }

    /// Lowers every flag, and calls `each` for those that were raised.
    pub fn take_all(&self, mut each: impl FnMut(Id)) {
        for (index, word) in self.0.iter().enumerate().filter(|(_, word)| word.load(Relaxed) != 0) {
            let mut bits = word.swap(0, AcqRel);
            while bits != 0 {
                Id::at(64 * index + bits.trailing_zeros() as usize).into_iter().for_each(&mut each);
                bits &= bits - 1;
            }
        }
    }
}
