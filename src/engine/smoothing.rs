//! Glides continuous parameters to where they were set.

use arrayvec::ArrayVec;

use super::modulation::{Matrix, input, is_modulation, section};
use crate::dsp::math::approach;
use crate::dsp::{BLOCK, Machine};
use crate::patch::{COUNT, Filter, Id, Patch};

/// Of each of two poles. With one, a large jump would start with a corner.
const TIME_CONSTANT_MS: f32 = 4.0;

pub struct Smoother {
    target: Patch,
    now: Patch,
    /// The parameters whose two values differ, each with its position after the first pole.
    moving: ArrayVec<(Id, f32), COUNT>,
    is_moving: [bool; COUNT],
    changed: bool,
    /// Whether a switch has moved that the plan is compiled from.
    pub is_rerouted: bool,
    /// How much of the way each pole follows in a block.
    pub step: f32,
}

impl Smoother {
    pub fn new(patch: &Patch, machine: Machine) -> Self {
        Self {
            target: patch.clone(),
            now: patch.clone(),
            moving: ArrayVec::new(),
            is_moving: [false; COUNT],
            changed: true,
            is_rerouted: false,
            step: approach(BLOCK as f32, machine.samples(TIME_CONSTANT_MS)),
        }
    }

    pub fn target(&self) -> &Patch {
        &self.target
    }

    pub fn now(&self) -> &Patch {
        &self.now
    }

    pub fn set(&mut self, id: Id, position: f32) {
        let before = self.target.position(id);
        self.target.set_position(id, position);
        if self.target.position(id) == before {
            return;
        }
        self.is_rerouted |= !id.spec().is_continuous()
            && (is_modulation(id) || matches!(Filter::find(id), Some((_, Filter::On))));
        if !std::mem::replace(&mut self.is_moving[id.index()], true) {
            self.moving.push((id, self.now.position(id)));
            self.changed = true;
        }
    }

    /// Moves switches, or everything `at_once`, to the target. Returns whether something new is moving.
    pub fn take_changes(&mut self, matrix: &mut Matrix, at_once: bool) -> bool {
        let is_rerouted = std::mem::take(&mut self.is_rerouted);
        if !self.changed && !at_once && !is_rerouted {
            return false;
        }
        // What the old routes were set to must not glide into the new ones.
        let jumps = |id: Id| !id.spec().is_continuous() || (is_rerouted && is_modulation(id));
        let arrived =
            self.step_each(matrix, |id, _, _, target| (at_once || jumps(id)).then_some(target));
        if is_rerouted {
            matrix.reroute(&self.now, !at_once);
        }
        std::mem::take(&mut self.changed) || arrived || is_rerouted
    }

    /// Moves on by a block. Returns whether something came to rest.
    pub fn advance(&mut self, matrix: &mut Matrix) -> bool {
        let step = self.step;
        self.step_each(matrix, |_, lead, now, target| {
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
        matrix: &mut Matrix,
        next: impl Fn(Id, &mut f32, f32, f32) -> Option<f32>,
    ) -> bool {
        let before = self.moving.len();
        self.moving.retain(|&mut (id, ref mut lead)| {
            if let Some(position) = next(id, lead, self.now.position(id), self.target.position(id))
            {
                self.now.set_position(id, position);
                matrix.live.copy(&self.now, id);
                matrix.note_change(input::KNOBS, section::of(id));
            }
            self.is_moving[id.index()] = self.now.position(id) != self.target.position(id);
            self.is_moving[id.index()]
        });
        self.moving.len() != before
    }
}
