//! Which keys a step plays.

use arrayvec::ArrayVec;

use super::keys::{Key, MAX_KEYS};
use crate::dsp::random;
use crate::patch::{Arp, ArpMode, Patch};

/// The counter's bits that count, after `turn` notes.
pub fn counted(turn: i64, patch: &Patch) -> u8 {
    let count = turn as u8;
    (if patch.is_on(Arp::Gray) { count ^ count >> 1 } else { count }) & patch.count(Arp::Mask) as u8
}

/// Each key's index and its octave, for the note `turn` after a chord's first. `luck` decides the random order.
pub fn pick(keys: &[Key], turn: i64, luck: u64, patch: &Patch) -> ArrayVec<(usize, i32), MAX_KEYS> {
    let mode = patch.choice(Arp::Mode);
    let mut order: ArrayVec<usize, MAX_KEYS> = (0..keys.len()).collect();
    // A key that is struck again before it is let go counts once.
    order.retain(|&mut index| {
        let place = |key: &Key| (key.note.channel, key.note.key);
        !keys[index + 1..].iter().any(|later| place(later) == place(&keys[index]))
    });
    if mode != ArpMode::AsPlayed {
        order.sort_unstable_by_key(|&index| (keys[index].note.key, index));
    }
    let (count, octaves) = (order.len() as i64, patch.count(Arp::Octaves) as i64);
    let len = (count * octaves).max(1);
    let place = match mode {
        ArpMode::Chord => {
            return order.into_iter().map(|key| (key, turn.rem_euclid(octaves) as i32)).collect();
        }
        ArpMode::Up | ArpMode::AsPlayed => turn,
        ArpMode::Down => -1 - turn,
        ArpMode::Both => len - 1 - (turn.rem_euclid((2 * len - 2).max(1)) - (len - 1)).abs(),
        ArpMode::Random => (random::hash(luck, 0) >> 1) as i64,
        ArpMode::Counter => counted(turn, patch).count_ones().into(),
    };
    let place = place.rem_euclid(len);
    let key = order.get((place % count.max(1)) as usize);
    key.map(|&key| (key, (place / count) as i32)).into_iter().collect()
}
