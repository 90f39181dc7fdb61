//! The controls that stand for parameters.

mod choices;
mod handling;
mod knob;
mod menus;
mod routes;
mod strip;
mod typing;

pub use routes::modulator_menu;
pub use strip::{STRIP_HEIGHT, width_of};
