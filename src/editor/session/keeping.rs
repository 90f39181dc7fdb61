//! Going from one sound to another without losing any: presets, the Recent list, and A and B.

use std::sync::Arc;

use anyhow::Context;

use super::Session;
use crate::editor::history::{History, Run};
use crate::editor::jobs::Worker;
use crate::editor::origin::{Home, Origin};
use crate::instance::lock;
use crate::patch::Patch;
use crate::sound::library::Library;
use crate::sound::{Assets, Sound};

/// The one of A and B that is not heard.
struct Hidden {
    patch: Patch,
    assets: Arc<Assets>,
    origin: Arc<Origin>,
    history: History,
}

pub struct Keeping {
    library: Library,
    pub origin: Arc<Origin>,
    /// They take their turns in order.
    writer: Option<Worker<()>>,
    hidden: Option<Hidden>,
    shows_b: bool,
}

impl Keeping {
    pub fn new(library: Library, origin: Arc<Origin>) -> Self {
        Self { library, origin, writer: None, hidden: None, shows_b: false }
    }

    fn keep(&mut self, sound: Option<Sound>) {
        let Some(sound) = sound else { return };
        let (library, earlier) = (self.library.clone(), self.writer.take());
        self.writer = Some(Worker::start(move || {
            let earlier = earlier.map_or(Ok(()), Worker::result);
            library
                .keep_recent(&sound)
                .context("the sound before is not in Recent, but undo brings it back")
                .and(earlier)
        }));
    }

    pub fn is_writing(&self) -> bool {
        self.writer.is_some()
    }

    pub fn failure(&mut self) -> Option<anyhow::Error> {
        self.writer.take_if(|writer| writer.is_finished())?.result().err()
    }
}

impl Session {
    pub fn is_edited(&self) -> bool {
        self.keeping.origin.is_edited_in(&self.patch, &self.assets)
    }

    pub(super) fn keep_if_at_risk(&mut self) {
        self.keeping.keep(self.keeping.origin.at_risk(&self.patch, &self.assets));
    }

    /// A project holds only the side that is heard.
    pub fn keep_hidden_side(&mut self) {
        let differs =
            |it: &&Hidden| it.patch != self.patch || !Arc::ptr_eq(&it.assets, &self.assets);
        let hidden = self.keeping.hidden.as_ref().filter(differs);
        self.keeping.keep(hidden.and_then(|it| it.origin.at_risk(&it.patch, &it.assets)));
    }

    /// Takes the sound as it is now for the one that `home` holds.
    pub fn settle_in(&mut self, home: Home) {
        let origin =
            Arc::new(Origin { patch: self.patch.clone(), assets: self.assets.clone(), home });
        let before = std::mem::replace(&mut self.keeping.origin, origin.clone());
        self.history.open.note_origins([before, origin]);
    }

    /// Changes all but the locked sections.
    pub fn apply_unlocked(&mut self, change: impl FnOnce(&mut Sound)) {
        let locks = lock(&self.store.locks).clone();
        self.apply(|sound| {
            let before = sound.clone();
            change(sound);
            sound.keep_locked(&before, &locks);
            Ok(())
        });
    }

    /// Leaves the sound for another.
    pub fn replace(&mut self, new: Sound, home: Home) {
        self.let_go();
        self.keep_if_at_risk();
        self.apply_unlocked(|sound| sound.replace(new));
        self.settle_in(home);
        self.announcement.clone_from(&self.assets.info.name);
    }

    /// The same as one step of a run that is undone as a whole.
    pub(super) fn browse_to(&mut self, preset: Sound, home: Home) {
        self.replace(preset, home);
        self.history.open.run = Some(Run::Browsing);
        self.history.commit(self.time);
        self.has_new_preset = true;
    }

    pub fn shows_b(&self) -> bool {
        self.keeping.shows_b
    }

    /// Goes to the other of A and B, which starts as a copy. Each has its own undo.
    pub fn switch_side(&mut self) {
        self.let_go();
        let (history, origin) = (std::mem::take(&mut self.history), self.keeping.origin.clone());
        let own =
            Hidden { patch: self.patch.clone(), assets: self.assets.clone(), origin, history };
        if let Some(other) = self.keeping.hidden.replace(own) {
            let store = self.store.clone();
            let _batch = store.values.batch();
            self.edit_patch(|patch| *patch = other.patch);
            self.publish(other.assets);
            (self.history, self.keeping.origin) = (other.history, other.origin);
        }
        self.keeping.shows_b ^= true;
    }

    pub fn copy_to_other_side(&mut self) {
        self.keep_hidden_side();
        self.keeping.hidden = None;
    }
}
