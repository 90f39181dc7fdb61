//! Glides continuous parameters to where they were set.

use arrayvec::ArrayVec;

use crate::dsp::BLOCK;
use crate::dsp::Machine;
use crate::dsp::math::approach;
use crate::patch::{COUNT, Id, Patch};

/// Of each of two poles. With one, a large jump would start with a corner.
const TIME_CONSTANT_MS: f32 = 4.0;

pub struct Smoother {
    target: Patch,
    now: Patch,
    /// The parameters whose two values differ, each with its position after the first pole.
    moving: ArrayVec<(Id, f32), COUNT>,
    is_moving: [bool; COUNT],
    changed: bool,
    /// Whether a value has moved in this block.
    moved: bool,
    step: f32,
}

impl Smoother {
    pub fn new(patch: &Patch, machine: Machine) -> Self {
        let step = approach(BLOCK as f32, machine.samples(TIME_CONSTANT_MS));
        Self {
            target: patch.clone(),
            now: patch.clone(),
            moving: ArrayVec::new(),
            is_moving: [false; COUNT],
            changed: true,
            moved: false,
            step,
        }
    }

    pub fn target(&self) -> &Patch {
        &self.target
    }

    pub fn now(&self) -> &Patch {
        &self.now
    }

    pub fn is_still(&self) -> bool {
        !self.moved
    }

    pub fn end_block(&mut self) {
        self.moved = false;
    }

    pub fn set(&mut self, id: Id, position: f32) {
        if position == self.target.position(id) {
            return;
        }
        self.target.set_position(id, position);
        if !std::mem::replace(&mut self.is_moving[id.index()], true) {
            self.moving.push((id, self.now.position(id)));
            self.changed = true;
        }
    }

    /// Moves switches, or everything `at_once`, to the target. Returns whether something new is moving.
    pub fn take_changes(&mut self, live: &mut Patch, at_once: bool) -> bool {
        if !self.changed && !at_once {
            return false;
        }
        let arrived = self.step_each(live, |id, _, _, target| {
            (at_once || !id.spec().is_continuous()).then_some(target)
        });
        std::mem::take(&mut self.changed) || arrived
    }

    /// Moves on by a block. Returns whether something came to rest.
    pub fn advance(&mut self, live: &mut Patch) -> bool {
        let step = self.step;
        self.step_each(live, |_, lead, now, target| {
            *lead += (target - *lead) * step;
            Some(if (target - now).abs().max((target - *lead).abs()) < 2e-5 {
                target
            } else {
                now + (*lead - now) * step
            })
        })
    }

    /// Gives each moving parameter the position that `next` makes of its lead, its present position and its target.
    fn step_each(
        &mut self,
        live: &mut Patch,
        next: impl Fn(Id, &mut f32, f32, f32) -> Option<f32>,
    ) -> bool {
        let before = self.moving.len();
        self.moved |= before > 0;
        self.moving.retain(|&mut (id, ref mut lead)| {
            if let Some(position) = next(id, lead, self.now.position(id), self.target.position(id))
            {
                self.now.set_position(id, position);
                live.copy(&self.now, id);
            }
            self.is_moving[id.index()] = self.now.position(id) != self.target.position(id);
            self.is_moving[id.index()]
        });
        self.moving.len() != before
    }
}
