//! Stands in for a DAW's project: with a window, the standalone goes on where it stopped.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use anyhow::Result;

use crate::formats::{file, preset, text};
use crate::params::{Store, lock};
use crate::sound::Sound;
use crate::sound::library::{Library, make_folder};

/// The framework makes the one instance with no arguments, so it finds them here.
pub static STANDALONE: OnceLock<Standalone> = OnceLock::new();

pub struct Standalone {
    /// The sound that the command line asked for.
    sound: Option<Sound>,
    /// Without a window there are no edits to keep.
    state_file: Option<PathBuf>,
    store: OnceLock<Arc<Store>>,
}

impl Standalone {
    pub fn new(sound: Option<Sound>, with_editor: bool) -> Self {
        let state_file = with_editor.then(|| Library::users().standalone_file());
        Self { sound, state_file, store: OnceLock::new() }
    }

    pub fn has_editor(&self) -> bool {
        self.state_file.is_some()
    }

    pub(super) fn begin(&self, store: &Arc<Store>) {
        let restored = self.state_file.iter().filter(|path| path.exists()).try_for_each(|path| {
            file::read(path, preset::MAX_BYTES, |bytes| store.restore(&text::decode(&bytes)))
        });
        if let Some(sound) = &self.sound {
            store.set_sound(sound.clone());
        }
        match restored {
            Ok(()) => _ = self.store.set(store.clone()),
            // The file may be a newer version's, so it is left as it is.
            Err(error) => {
                let advice = "Until that file is removed, this sound is not kept on closing.";
                *lock(&store.notice) = Some(format!("{error:#}. {advice}"));
            }
        }
    }

    /// Keeps the state for the next run.
    pub fn end(&self) -> Result<()> {
        let (Some(path), Some(store)) = (&self.state_file, self.store.get()) else { return Ok(()) };
        path.parent().map_or(Ok(()), make_folder)?;
        file::write(path, store.save().as_bytes())
    }
}
