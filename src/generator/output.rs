//! Where a generator writes, and the memory that it may use on the way.

use crate::dsp::ramp::Ramp;
use crate::dsp::simd::Isa;
use crate::dsp::sinc::MAX_REACH;
use crate::dsp::{BLOCK, MAX_BLOCK, Machine, fir, mix, shapers};

/// In recorded samples per sample.
pub const MAX_SAMPLE_SPEED: f32 = 64.0;
/// The samples of a recording that one block may reach.
pub const MAX_WINDOW: usize = BLOCK * MAX_SAMPLE_SPEED as usize + 2 * MAX_REACH + 8;

/// A delay line holds a period of this. Lower notes sound in the lowest octave that fits.
const LOWEST_HZ: f32 = 16.0;
/// Unused samples after each line. Without them, all lines would compete for the same cache sets.
pub const STAGGER: usize = 40;

pub fn line_len(machine: Machine) -> usize {
    ((machine.rate / LOWEST_HZ) as usize + 4).next_power_of_two() + STAGGER
}

/// One or two rows that a source adds to, each with its gain.
pub struct Output<'a> {
    pub rows: &'a mut [f32],
    pub len: usize,
    pub gains: [Ramp; 2],
}

impl Output<'_> {
    pub fn add(&mut self, isa: Isa, channels: [&[f32]; 2]) {
        for ((row, gain), channel) in
            self.rows.chunks_exact_mut(self.len).zip(self.gains).zip(channels)
        {
            mix::add(isa, channel, gain, row);
        }
    }

    #[inline(always)]
    pub fn is_stereo(&self) -> bool {
        self.rows.len() > self.len
    }
}

/// Memory that any source may use while it renders.
pub struct Scratch {
    pub phases: [u32; MAX_BLOCK],
    /// One segment, and one unison copy.
    pub waves: [[f32; MAX_BLOCK]; 2],
    /// A wave at a higher rate than the voice's, and its phase modulation.
    pub fine: [[f32; MAX_BLOCK]; 2],
    pub shaper: shapers::Workspace,
    pub halfband: fir::Workspace,
    /// A stretch of a sample with its loop unrolled.
    pub unrolled: [f32; MAX_WINDOW],
}

impl Default for Scratch {
    fn default() -> Self {
        let (shaper, halfband) = Default::default();
        Self {
            phases: [0; _],
            waves: [[0.0; _]; 2],
            fine: [[0.0; _]; 2],
            shaper,
            halfband,
            unrolled: [0.0; _],
        }
    }
}

/// What a generator is lent while it renders.
pub struct Memory<'a> {
    /// Phase modulation in cycles, for one that [bends time](super::interface::Descriptor::bends_time).
    pub offsets: Option<&'a [f32]>,
    pub scratch: &'a mut Scratch,
    /// A delay line of its own.
    pub line: &'a mut [f32],
}
