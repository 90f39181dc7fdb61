//! The parameters as hosts see them, and the state that the host, the editor and the audio thread share.

mod host;
mod mailbox;
mod telemetry;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use nice_plug::prelude::{ParamPtr, Params};
use nice_plug_egui::RepaintNotifier;

pub use host::HostParams;
pub use mailbox::Inbox;
pub use telemetry::{Monitor, Probe, telemetry};

use crate::engine::Content;
use crate::formats::preset::{Document, Window};
use crate::patch::{ControllerMap, Id};
use crate::sound::{self, Assets, Sound};
use mailbox::Outbox;

/// The field of the framework's state that holds ours.
const STATE_FIELD: &str = "sequency";

/// A poisoned lock still holds whole values here, and a panic would take the host down.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One instance's state. The audio thread touches none of its locks.
pub struct Store {
    pub params: HostParams,
    pub controllers: ControllerMap,
    pub repaint: RepaintNotifier,
    pub window: Mutex<Option<Window>>,
    /// A problem that the editor has yet to show.
    pub notice: Mutex<Option<String>>,
    /// Counts the times that a host has replaced the state.
    pub restores: AtomicU64,
    /// What the camera sees, and in the last byte whether it is on.
    live_colour: AtomicU32,
    published: Mutex<Published>,
}

struct Published {
    assets: Arc<Assets>,
    outbox: Outbox,
}

impl Store {
    pub fn new() -> (Arc<Self>, Inbox) {
        let (outbox, inbox) = mailbox::mailbox();
        let store = Self {
            params: HostParams::default(),
            controllers: ControllerMap::default(),
            repaint: RepaintNotifier::new(),
            window: Mutex::default(),
            notice: Mutex::default(),
            restores: AtomicU64::default(),
            live_colour: AtomicU32::default(),
            published: Mutex::new(Published { assets: Arc::default(), outbox }),
        };
        (Arc::new(store), inbox)
    }

    pub fn assets(&self) -> Arc<Assets> {
        lock(&self.published).assets.clone()
    }

    /// The engine's view of the assets.
    pub fn content(&self) -> Arc<Content> {
        lock(&self.published).outbox.latest()
    }

    pub fn set_assets(&self, assets: Arc<Assets>) {
        let mut published = lock(&self.published);
        published.outbox.send(assets.content());
        published.assets = assets;
        self.repaint.request_repaint();
    }

    pub fn sound(&self) -> Sound {
        Sound { patch: self.params.patch(), assets: Assets::clone(&self.assets()) }
    }

    /// Replaces the sound without telling the host, as when the host itself restores it.
    pub fn set_sound(&self, sound: Sound) {
        let missing = sound.assets.missing_samples();
        *lock(&self.notice) = (!missing.is_empty()).then(|| missing.join("; "));
        self.set_assets(Arc::new(sound.assets));
        Id::all().for_each(|id| self.params.force(id, sound.patch.position(id)));
    }

    pub fn live_colour(&self) -> Option<[u8; 3]> {
        let [red, green, blue, on] = self.live_colour.load(Relaxed).to_le_bytes();
        (on == 1).then_some([red, green, blue])
    }

    pub fn set_live_colour(&self, colour: Option<[u8; 3]>) {
        self.live_colour.store(
            colour.map_or(0, |[red, green, blue]| u32::from_le_bytes([red, green, blue, 1])),
            Relaxed,
        );
        self.repaint.request_repaint();
    }

    /// The whole state, as a document.
    pub fn save(&self) -> String {
        let mut sound = self.sound();
        if let Some(colour) = self.live_colour() {
            sound.assets.take_camera_colour(colour);
        }
        let controllers = self
            .controllers
            .assignments()
            .map(|(number, id)| (number, id.spec().id.clone()))
            .collect();
        Document { controllers, window: *lock(&self.window), ..sound.to_document() }.to_json()
    }

    /// Changes nothing unless all of the state is good.
    pub fn restore(&self, saved: &str) -> Result<()> {
        let document = Document::parse(saved)?;
        let controllers =
            document.controllers.iter().map(|(&number, id)| Ok((number, sound::parameter(id)?)));
        let (controllers, window) =
            (controllers.collect::<Result<BTreeMap<_, _>>>()?, document.window);
        self.set_sound(Sound::from_document(document)?);
        (0..128)
            .for_each(|number| self.controllers.assign(number, controllers.get(&number).copied()));
        *lock(&self.window) = window;
        self.restores.fetch_add(1, Relaxed);
        Ok(())
    }
}

// SAFETY: the pointers lead into a boxed slice that lives, unmoved, as long as the store.
unsafe impl Params for Store {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        Id::all()
            .map(|id| (id.spec().id.clone(), self.params.pointer(id), id.spec().group.clone()))
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        BTreeMap::from([(STATE_FIELD.into(), self.save())])
    }

    /// Only hosts call this, off the audio thread: the editor never uses the framework's `set_state`.
    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        let saved = fields.get(STATE_FIELD).context("it is not Sequency's");
        if let Err(error) = crate::formats::file::contain(|| self.restore(saved?)) {
            let message = format!("The project's saved state was not loaded: {error:#}");
            nice_plug::nice_log!("{message}");
            *lock(&self.notice) = Some(message);
        }
    }
}
