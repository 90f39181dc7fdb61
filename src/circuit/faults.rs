//! Faults in a ROM's six address lines.

use super::blocks::ROM_WORDS;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AddressFault {
    Swapped,
    Stuck,
    GrayCoded,
}

impl AddressFault {
    /// Each fault works its way up the lines in this many stages.
    pub const STAGES: u32 = ROM_WORDS.ilog2() - 1;

    /// The address that arrives at the ROM. Stage 0 is no fault.
    #[inline(always)]
    pub fn apply(self, stage: u32, address: u32) -> u32 {
        let below = (1 << stage) - 1;
        match self {
            // Lines `stage - 1` and `stage`.
            Self::Swapped => {
                let differ = (address ^ address >> 1) & (below ^ below >> 1);
                address ^ (differ | differ << 1)
            }
            // The lines below `stage` stay low, or are each exclusive-ored with the next.
            Self::Stuck => address & !below,
            Self::GrayCoded => address ^ (address >> 1 & below),
        }
    }
}
