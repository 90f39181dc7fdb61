//! Pictures of what the engine holds and does. Most can be dragged.

pub mod cycle;
pub mod drawing;
pub mod dynamics;
pub mod effects;
pub mod envelope;
pub mod frequency;
pub mod lfo;
pub mod modulators;
pub mod pattern;
mod points;
pub mod reverbs;
pub mod sample;
pub mod scope;
pub mod string;
pub mod table;
pub mod zones;
