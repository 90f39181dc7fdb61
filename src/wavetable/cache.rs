//! Cycles that were worked out while playing, kept in a ring for all voices to share.
//!
//! A cycle follows from its key alone, so one that has been written over is simply made again, and
//! what is heard never depends on what the ring holds.

use super::transform::MAX_POINTS;
use crate::dsp::random;

const POINTS: u64 = 1 << 20;
/// What has been found stays whole while this many more points are stored.
const MARGIN: u64 = 6 * MAX_POINTS as u64;
const SETS: usize = 1024;

pub type Key = [u64; 4];

/// A stretch of the ring, counted from when it was made.
#[derive(Clone, Copy, Default)]
pub struct Stored {
    start: u64,
    pub len: usize,
}

pub struct Cache {
    points: Vec<f32>,
    /// Points written so far.
    head: u64,
    /// The newer and the older entry of each set.
    sets: Vec<[(Key, Stored); 2]>,
}

impl Default for Cache {
    fn default() -> Self {
        Self {
            points: vec![0.0; POINTS as usize],
            head: POINTS,
            sets: vec![Default::default(); SETS],
        }
    }
}

fn set_of(key: &Key) -> usize {
    random::hash(key[0] ^ key[1].rotate_left(21) ^ key[3].rotate_left(43), key[2]) as usize % SETS
}

impl Cache {
    /// Forgets everything, as keys may come to mean other waves.
    pub fn clear(&mut self) {
        self.head = self.head.next_multiple_of(POINTS) + POINTS;
    }

    #[inline(always)]
    pub fn find(&self, key: &Key) -> Option<Stored> {
        let entry = self.sets[set_of(key)].iter().find(|entry| entry.0 == *key)?;
        (self.head - entry.1.start < POINTS - MARGIN).then_some(entry.1)
    }

    /// Makes room for `len` points under `key`.
    pub fn store(&mut self, key: Key, len: usize) -> (Stored, &mut [f32]) {
        if self.head % POINTS + len as u64 > POINTS {
            self.head = self.head.next_multiple_of(POINTS);
        }
        let (stored, set) = (Stored { start: self.head, len }, &mut self.sets[set_of(&key)]);
        *set = [(key, stored), set[usize::from(set[0].0 == key)]];
        self.head += len as u64;
        (stored, &mut self.points[(stored.start % POINTS) as usize..][..len])
    }

    #[inline(always)]
    pub fn points(&self, stored: Stored) -> &[f32] {
        &self.points[(stored.start % POINTS) as usize..][..stored.len]
    }
}
