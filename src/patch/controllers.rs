//! Which MIDI controller turns which parameter.

use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

use super::{Env, Flanger, Id, Osc};

const NONE: u16 = u16::MAX;

/// Learnt controllers. The editor and the audio thread share it without a lock.
pub struct ControllerMap {
    targets: [AtomicU16; 128],
    /// The parameter that the next controller to move will be given.
    learning: AtomicU16,
}

impl Default for ControllerMap {
    fn default() -> Self {
        Self { targets: [const { AtomicU16::new(NONE) }; 128], learning: AtomicU16::new(NONE) }
    }
}

fn read(cell: &AtomicU16) -> Option<Id> {
    Id::at(cell.load(Relaxed).into())
}

fn write(cell: &AtomicU16, id: Option<Id>) {
    cell.store(id.map_or(NONE, |id| id.0), Relaxed);
}

fn ready_target(controller: u8) -> Option<Id> {
    match controller {
        1 => Some(Osc::Position.of(0)),
        14..=17 => Some(Env::ADSR[usize::from(controller - 14)].of(0)),
        18..=20 => {
            Some([Flanger::Mix, Flanger::Delay, Flanger::Rate][usize::from(controller - 18)].into())
        }
        _ => None,
    }
}

impl ControllerMap {
    /// The parameter that a moving controller turns. While learning, it is assigned first.
    pub fn target(&self, controller: u8, ready_map: bool) -> Option<Id> {
        // Bank select, data entry, parameter numbers and channel modes are messages, not knobs.
        if matches!(controller, 0 | 6 | 32 | 38 | 96..=101 | 120..) {
            return None;
        }
        if let Some(id) = self.learning() {
            self.forget(id);
            self.assign(controller, Some(id));
            self.learn(None);
        }
        read(&self.targets[usize::from(controller)])
            .or(ready_target(controller).filter(|_| ready_map))
    }

    pub fn assign(&self, controller: u8, id: Option<Id>) {
        if let Some(cell) = self.targets.get(usize::from(controller)) {
            write(cell, id);
        }
    }

    pub fn learn(&self, id: Option<Id>) {
        write(&self.learning, id);
    }

    pub fn learning(&self) -> Option<Id> {
        read(&self.learning)
    }

    pub fn forget(&self, id: Id) {
        self.targets
            .iter()
            .filter(|cell| read(cell) == Some(id))
            .for_each(|cell| write(cell, None));
    }

    pub fn assignments(&self) -> impl Iterator<Item = (u8, Id)> {
        (0..).zip(&self.targets).filter_map(|(controller, cell)| Some((controller, read(cell)?)))
    }
}
