//! The effects in their order.
//!
//! An effect changes its place while it stands aside: it goes on running, and so keeps its tail, but
//! is not heard. The others play on untouched.

use std::array::from_fn;

use super::bypass::Bypass;
use crate::dsp::{Frame, Machine};
use crate::effect::{Context, EFFECTS, Reading};

const COUNT: usize = EFFECTS.len();
/// The effects' indices in signal order.
type Order = [usize; COUNT];

pub struct Rack {
    effects: [Bypass; COUNT],
    order: Order,
}

impl Rack {
    pub fn new(machine: Machine) -> Self {
        Self {
            effects: from_fn(|index| Bypass::new(EFFECTS[index], machine)),
            order: from_fn(|index| index),
        }
    }

    pub fn set_controls(&mut self, context: &Context, waking: bool) {
        let mut wanted = self.order;
        wanted.sort_unstable_by_key(|&index| (context.content.rack[index], index));
        let movers =
            if wanted == self.order || waking { [false; COUNT] } else { self.movers(&wanted) };
        if self.effects.iter().zip(movers).all(|(effect, moves)| !moves || effect.is_aside()) {
            self.order = wanted;
        }
        for (effect, moves) in self.effects.iter_mut().zip(movers) {
            effect.set_controls(context, waking, moves);
        }
    }

    /// A few of the effects that are in, without which both orders are the same. Of two that swap,
    /// the one that is later by default stays, as the long tails are there.
    fn movers(&self, wanted: &Order) -> [bool; COUNT] {
        let place = |order: &Order, index| order.iter().position(|&it| it == index);
        let places: [_; COUNT] =
            from_fn(|index| [&self.order, wanted].map(|order| place(order, index)));
        let mut movers = [false; COUNT];
        loop {
            let staying =
                || (0..COUNT).filter(|&index| self.effects[index].is_in() && !movers[index]);
            let crosses =
                |a: usize, b: usize| (places[a][0] < places[b][0]) != (places[a][1] < places[b][1]);
            let crossings =
                staying().rev().map(|a| (a, staying().filter(|&b| crosses(a, b)).count()));
            match crossings.max_by_key(|it| it.1) {
                Some((index, 1..)) => movers[index] = true,
                _ => return movers,
            }
        }
    }

    pub fn process(&mut self, start: usize, frames: &mut [Frame]) {
        self.order.iter().for_each(|&index| self.effects[index].process(start, frames));
    }

    pub fn readings(&self) -> [Reading; COUNT] {
        self.effects.each_ref().map(Bypass::reading)
    }
}
