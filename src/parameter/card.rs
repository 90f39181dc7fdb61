//! Controls as plain data, so that a generator or an effect can name its own.

use super::values::Id;

/// A caption, which may be empty, and the parameters under it.
pub type Card = (&'static str, Vec<Id>);

/// The items whose condition holds.
pub fn when<T, const N: usize>(items: [(bool, T); N]) -> Vec<T> {
    items.into_iter().filter(|item| item.0).map(|item| item.1).collect()
}

/// A card of those parameters whose condition holds.
pub fn card<const N: usize>(caption: &'static str, parameters: [(bool, Id); N]) -> Card {
    (caption, when(parameters))
}
