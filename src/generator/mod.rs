//! What a source can play. Each generator declares its own parameters and controls.

mod block;
mod grain;
mod grain_load;
mod interface;
mod output;
mod registry;
pub mod sample;
pub mod string;
pub mod table;

pub use block::{Block, Context, Source, SourceTopology, Traits};
pub use grain_load::GrainLoad;
pub use interface::{Descriptor, Display, Generator, Material, Playhead, Setup};
pub use output::{Memory, Output, Scratch, line_len};

use crate::dsp::ramp::Ramp;

// Add a generator at the end.
registry::generators! {
    Table: table::Oscillator, Osc;
    Sample: sample::Player, Sampler;
    Grain: grain::Cloud, Granular;
    String: string::Wire, Strings;
}

impl AnyGenerator {
    /// The start of a generator, which is all that a table has.
    pub const HOT_BYTES: usize = align_of::<Self>() + table::Oscillator::HOT_BYTES;
}
