//! The order of the effects, by the names of their units.

use anyhow::{Context, Result, ensure};

use crate::content::RackPlaces;
use crate::effect::EFFECTS;

/// It names every unit once.
#[derive(Clone, Debug, PartialEq)]
pub struct RackOrder(Vec<&'static str>);

impl Default for RackOrder {
    fn default() -> Self {
        let mut units: Vec<_> = EFFECTS.iter().filter_map(|effect| (effect.unit)()).collect();
        units.dedup();
        Self(units)
    }
}

impl RackOrder {
    /// Those that `text` names go first, and the rest follow in the default order.
    pub fn parse(text: &str) -> Result<Self> {
        let mut order = Self::default();
        let names = text.split(',').map(str::trim).filter(|name| !name.is_empty());
        for (place, name) in names.enumerate() {
            let from = order.0.iter().position(|unit| unit.eq_ignore_ascii_case(name));
            let from = from.with_context(|| {
                let known = Self::default().0.join(", ");
                format!("there is no effect `{}`; there are {known}", name.escape_debug())
            })?;
            ensure!(from >= place, "`{}` is named twice", order.0[from]);
            order.shift(from, place);
        }
        Ok(order)
    }

    pub fn units(&self) -> &[&'static str] {
        &self.0
    }

    /// Moves one unit to another place.
    pub fn shift(&mut self, from: usize, to: usize) {
        let unit = self.0.remove(from);
        self.0.insert(to.min(self.0.len()), unit);
    }

    pub fn places(&self) -> RackPlaces {
        const { assert!(EFFECTS.len() <= size_of::<RackPlaces>()) };
        std::array::from_fn(|index| {
            let unit = EFFECTS.get(index).and_then(|effect| (effect.unit)());
            self.0.iter().position(|&it| Some(it) == unit).unwrap_or(self.0.len()) as u8
        })
    }
}
