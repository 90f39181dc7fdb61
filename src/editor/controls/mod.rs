//! The controls that stand for parameters.

mod choices;
mod handling;
mod knob;
mod strip;
mod typing;

pub use handling::label_of;
pub use strip::{STRIP_HEIGHT, width_of};
