//! A sample and the notes that play it.

use std::sync::Arc;

use super::region::Region;
use super::sample::Sample;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Direction {
    #[default]
    Forward,
    PingPong,
    /// Forward to the loop's end once, and from there always backward.
    Backward,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SampleLoop {
    /// The first sample, and the one after the last.
    pub ends: [usize; 2],
    pub direction: Direction,
}

#[derive(Clone)]
pub struct Zone {
    pub sample: Arc<Sample>,
    /// The lowest and the highest, both included.
    pub keys: [u8; 2],
    pub velocities: [u8; 2],
    /// It replaces the source's root.
    pub root: Option<u8>,
    pub cents: f32,
    pub gain: f32,
    /// Its ends replace the source's.
    pub own_loop: Option<SampleLoop>,
    /// Whether it plays its own loop whatever the source is set to.
    pub always_loops: bool,
    /// Whether it is a generated wave, which loops whatever its region says.
    pub is_endless: bool,
    /// What an SFZ file says of it besides.
    pub region: Option<Arc<Region>>,
}

impl Zone {
    /// On every key, as the source's parameters say.
    pub fn plain(sample: Arc<Sample>) -> Self {
        Self {
            sample,
            keys: [0, 127],
            velocities: [1, 127],
            root: None,
            cents: 0.0,
            gain: 1.0,
            own_loop: None,
            always_loops: false,
            is_endless: false,
            region: None,
        }
    }
}
