//! What is set and stored like a parameter, but is text that no host automates.

use anyhow::{Context, Result};

use super::assets::Assets;
use super::rack_order::RackOrder;
use crate::content::Pattern;
use crate::formats::{pattern, points};

const ORDER: &str = "fx_order";
const PATTERN: &str = "arp_pattern";

fn points_id(lfo: usize) -> String {
    format!("lfo{}_points", lfo + 1)
}

impl Assets {
    /// Sets the one with this id. Returns whether there is one.
    pub fn set(&mut self, id: &str, text: &str) -> Result<bool> {
        let lfo = (0..self.lfos.len()).find(|&lfo| id.ends_with("_points") && points_id(lfo) == id);
        let named = || format!("`{id}`");
        match (id, lfo) {
            (ORDER, _) => self.rack_order = RackOrder::parse(text).with_context(named)?,
            (PATTERN, _) => self.pattern = pattern::parse(text).with_context(named)?,
            (_, Some(lfo)) => {
                self.lfos[lfo] = Some(points::parse(text).with_context(named)?.into())
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The id and the text of each that is not at its default.
    pub fn settings(&self) -> impl Iterator<Item = (String, String)> {
        let drawings = (self.lfos.iter().enumerate())
            .filter_map(|(lfo, points)| Some((points_id(lfo), points::to_text(points.as_ref()?))));
        let order = (self.rack_order != RackOrder::default())
            .then(|| (ORDER.into(), self.rack_order.units().join(",")));
        let pattern = (self.pattern != Pattern::default())
            .then(|| (PATTERN.into(), pattern::to_text(&self.pattern)));
        drawings.chain(order).chain(pattern)
    }
}
