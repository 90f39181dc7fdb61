//! Digital circuits, simulated one clock edge at a time.
//!
//! The stepped waves of the instrument are what these circuits put out, and a [`Trace`] holds
//! every signal inside one of them over a cycle of the note.

mod blocks;
mod faults;
pub mod generators;
pub mod top_octave;
mod trace;

pub use blocks::{ROM_WORDS, quantise};
pub use faults::AddressFault;
pub use trace::{Block, Signal, SignalKind, Trace};
