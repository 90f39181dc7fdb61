//! A route that is heard and drawn while its modulator hovers over a knob. Neither the host nor the
//! history hears of it.

use super::Session;
use crate::patch::{Id, Modulator, Patch};

/// The amount of a route that has just been made, in percent.
const FIRST_AMOUNT: f64 = 25.0;

pub struct Preview {
    route: (Modulator, Id),
    /// The positions to go back to.
    before: Vec<(Id, f32)>,
    is_renewed: bool,
}

/// Makes a route unless it is there, and switches its target on. Returns its slot.
fn connect(patch: &mut Patch, source: Modulator, target: Id) -> Option<usize> {
    // A control that stands at its top can only be moved down.
    let is_at_top = patch.position(target) > 0.8 && !patch.is_bipolar(source);
    let amount = if is_at_top { -FIRST_AMOUNT } else { FIRST_AMOUNT };
    let slot = patch.slot_of(source, target).or_else(|| patch.connect(source, target, amount))?;
    target.power().into_iter().for_each(|power| patch.set(power, 1.0));
    Some(slot)
}

impl Session {
    /// It lasts as long as this is called in every frame.
    pub fn preview(&mut self, source: Modulator, target: Id) {
        if let Some(preview) = self.preview.as_mut().filter(|it| it.route == (source, target)) {
            preview.is_renewed = true;
            return;
        }
        self.end_preview();
        let mut patch = self.patch.clone();
        connect(&mut patch, source, target);
        let changed = Id::all().filter(|&id| patch.position(id) != self.patch.position(id));
        let before = self.swap_quietly(changed.map(|id| (id, patch.position(id))).collect());
        self.preview = Some(Preview { route: (source, target), before, is_renewed: true });
    }

    /// Returns the positions that it has replaced.
    fn swap_quietly(&mut self, mut positions: Vec<(Id, f32)>) -> Vec<(Id, f32)> {
        let _batch = self.store.values.batch();
        for (id, position) in &mut positions {
            let before = self.patch.position(*id);
            self.patch.set_position(*id, *position);
            self.store.values.set(*id, std::mem::replace(position, before));
        }
        positions
    }

    pub(super) fn end_preview(&mut self) {
        if let Some(preview) = self.preview.take() {
            self.swap_quietly(preview.before);
        }
    }

    /// Returns whether it has ended one.
    pub(super) fn expire_preview(&mut self) -> bool {
        let is_over = self.preview.as_mut().is_some_and(|it| !std::mem::take(&mut it.is_renewed));
        if is_over {
            self.end_preview();
        }
        is_over
    }

    /// Makes the route for good. Returns whether there was a slot for it.
    pub fn connect(&mut self, source: Modulator, target: Id) -> bool {
        self.end_preview();
        self.edit_patch(|patch| connect(patch, source, target)).is_some()
    }
}
