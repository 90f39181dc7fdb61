//! The voice filters.
//!
//! All but the comb are trapezoidal (Zavalishin, "The Art of VA Filter Design"), and all stay
//! bounded however fast their controls move. A filter cannot run ahead of itself, so each SIMD lane
//! filters another row of samples.

mod batch;
mod boost;
mod comb;
mod lanes;
mod model;
mod wide;

pub use batch::{Batch, Job, Memory, Ratios};
pub use boost::BoostMemory;
pub use comb::Comb;
pub use model::{Controls, Model};
