//! Where the sound came from, which tells whether leaving it would lose anything.

use std::sync::Arc;

use crate::patch::Patch;
use crate::sound::{Assets, Sound};

/// Where a sound can be had again.
#[derive(Clone, Copy, PartialEq)]
pub enum Home {
    /// Or Init, or a random sound, which undo brings back.
    Preset,
    Recent,
    Project,
}

/// The sound as it was loaded or saved last.
pub struct Origin {
    pub patch: Patch,
    pub assets: Arc<Assets>,
    pub home: Home,
}

impl Origin {
    /// A sound that the editor finds in its instance.
    pub fn found(patch: Patch, assets: Arc<Assets>, is_restored: bool) -> Arc<Self> {
        let is_init = !is_restored && patch == Patch::default();
        Arc::new(Self { patch, assets, home: if is_init { Home::Preset } else { Home::Project } })
    }

    fn is(&self, patch: &Patch, assets: &Arc<Assets>) -> bool {
        self.patch == *patch && Arc::ptr_eq(&self.assets, assets)
    }

    /// Whether this sound, made from it, has edits that no preset holds.
    pub fn is_edited_in(&self, patch: &Patch, assets: &Arc<Assets>) -> bool {
        self.home == Home::Recent || !self.is(patch, assets)
    }

    /// This sound, if it can be had nowhere once it is replaced.
    pub fn at_risk(&self, patch: &Patch, assets: &Arc<Assets>) -> Option<Sound> {
        (self.home == Home::Project || !self.is(patch, assets))
            .then(|| Sound { patch: patch.clone(), assets: Assets::clone(assets) })
    }
}
