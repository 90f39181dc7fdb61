//! The parameters as both kinds of plugin show them. Their numbers are permanent.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::patch::{HOST_ORDER, Id};

static BY_NUMBER: LazyLock<HashMap<u32, Id>> =
    LazyLock::new(|| Id::all().map(|id| (number(id), id)).collect());

/// Builds the table, so that the audio thread does not have to.
pub fn prepare() {
    LazyLock::force(&BY_NUMBER);
}

/// What hosts know a parameter by: a hash of its id, in the 31 bits that VST3 leaves to plugins.
pub fn number(id: Id) -> u32 {
    let step = |hash: u32, byte: u8| hash.wrapping_mul(31).wrapping_add(byte.into());
    id.spec().id.bytes().fold(0, step) & (u32::MAX >> 1)
}

/// The parameter at an index of the host's list.
pub fn at(index: usize) -> Option<Id> {
    HOST_ORDER.get(index).copied()
}

pub fn numbered(number: u32) -> Option<Id> {
    BY_NUMBER.get(&number).copied()
}

/// The steps from the lowest value to the highest, unless it is continuous.
pub fn steps(id: Id) -> Option<u32> {
    let spec = id.spec();
    (!spec.is_continuous()).then_some((spec.max - spec.min) as u32)
}

pub fn default_position(id: Id) -> f32 {
    id.spec().position(id.spec().default)
}

pub fn to_text(id: Id, position: f32) -> String {
    id.spec().display(id.spec().resolve(position).1)
}

pub fn from_text(id: Id, text: &str) -> Option<f32> {
    let spec = id.spec();
    spec.parse_typed(text).map(|value| spec.resolve(spec.position(value)).0)
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_two_parameters_share_a_number() {
        assert_eq!(super::BY_NUMBER.len(), crate::patch::COUNT);
    }
}
