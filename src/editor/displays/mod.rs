//! Pictures of what the engine holds and does. Most can be dragged.

pub mod drawing;
pub mod effects;
pub mod envelope;
pub mod frequency;
pub mod lfo;
pub mod modulators;
mod points;
pub mod sample;
pub mod scope;
pub mod string;
pub mod table;
pub mod zones;
