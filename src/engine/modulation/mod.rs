//! Modulators, and the slots that route them to parameters.
//!
//! The slots are compiled into a plan whenever the routing changes. The engine evaluates the steps
//! that are the same for all notes, and each voice the rest, into values that it shares with no
//! other. A step is evaluated only in a block in which one of its inputs has changed.

mod follower;
mod lfo;
mod masks;
mod matrix;
mod plan;
mod values;
mod voice;

pub use masks::{input, section};
pub use matrix::Matrix;
pub use plan::is_modulation;
pub use values::Signals;
pub use voice::{Modulators, Playing, stages};
