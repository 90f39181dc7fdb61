//! The controls that stand for parameters.

mod choices;
mod depth;
mod handling;
mod knob;
mod menus;
mod parameter_menu;
mod routes;
mod sections;
mod strip;
mod typing;

pub use routes::modulator_menu;
pub use strip::{STRIP_HEIGHT, width_of};
