//! The sound of one instance, as the host, the editor and the audio thread share it.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;

use super::edits::{Edits, Gesture};
use super::mailbox::{self, Inbox, Outbox};
use super::mts_esp;
use super::received::Received;
use super::values::Values;
use crate::content::Content;
use crate::engine::{self};
use crate::formats::preset::{Document, Newer, Window};
use crate::formats::progress::Progress;
use crate::formats::{file, state};
use crate::patch::{ControllerMap, Id, Master};
use crate::performance::{ProgramNumber, Transport};
use crate::sound::library::Library;
use crate::sound::{self, Assets, Locks, Programs, Section, Sound};

/// A poisoned lock still holds whole values here, and a panic would take the host down.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Something that one thread asks of another.
#[derive(Default)]
pub struct Signal(AtomicBool);

impl Signal {
    pub fn raise(&self) {
        self.0.store(true, Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Relaxed)
    }

    pub fn take(&self) -> bool {
        self.0.swap(false, Relaxed)
    }
}

/// The audio thread touches none of its locks.
pub struct Store {
    pub values: Values,
    pub edits: Edits,
    pub controllers: ControllerMap,
    pub received: Received,
    /// `None` unless a tuning master has installed its library.
    pub mts_esp: Option<Arc<mts_esp::Client>>,
    pub repaint: Signal,
    /// The host has yet to hear that the project needs saving.
    pub dirty: Signal,
    pub window: Mutex<Option<Window>>,
    pub locks: Mutex<Locks>,
    /// Whether the host can show a menu of its own for a parameter.
    pub has_host_menu: Signal,
    /// A problem that the editor has yet to show.
    pub notice: Mutex<Option<String>>,
    /// Counts the times that a host or a program change has replaced the sound.
    pub restores: AtomicU64,
    /// Samples from the last note-off to silence, and the rate and tempo that this holds for.
    pub(super) tail: AtomicU32,
    rate: AtomicU32,
    pub(super) tempo: AtomicU64,
    /// What the camera sees, and in the last byte whether it is on.
    live_colour: AtomicU32,
    published: Mutex<Published>,
    /// The programs have yet to be opened, or to be opened again.
    pub stale_programs: Signal,
    /// A program that plays, and whose assets are not `published` yet: its bank, its number and a one.
    program: AtomicU32,
    /// A newer release's state. It is saved in place of ours until the sound is `edited`.
    newer: Mutex<Option<Vec<u8>>>,
    edited: Signal,
}

struct Published {
    assets: Arc<Assets>,
    outbox: Outbox<Content>,
    programs: Outbox<Programs>,
}

pub(super) struct Inboxes {
    pub content: Inbox<Content>,
    pub programs: Inbox<Programs>,
}

impl Store {
    pub(super) fn new() -> (Arc<Self>, Inboxes) {
        let ((outbox, content), (programs, inbox)) = (mailbox::mailbox(), mailbox::mailbox());
        let store = Self {
            values: Values::default(),
            edits: Edits::default(),
            controllers: ControllerMap::default(),
            received: Received::default(),
            mts_esp: mts_esp::Client::connect().map(Arc::new),
            repaint: Signal::default(),
            dirty: Signal::default(),
            window: Mutex::default(),
            locks: Mutex::default(),
            has_host_menu: Signal::default(),
            notice: Mutex::default(),
            restores: AtomicU64::default(),
            tail: AtomicU32::default(),
            rate: 48_000f32.to_bits().into(),
            tempo: Transport::default().tempo.to_bits().into(),
            live_colour: AtomicU32::default(),
            published: Mutex::new(Published { assets: Arc::default(), outbox, programs }),
            stale_programs: Signal(true.into()),
            program: AtomicU32::default(),
            newer: Mutex::default(),
            edited: Signal::default(),
        };
        store.update_tail();
        (Arc::new(store), Inboxes { content, programs: inbox })
    }

    fn published(&self) -> MutexGuard<'_, Published> {
        let mut published = lock(&self.published);
        if let [bank, program, 1, _] = self.program.swap(0, Relaxed).to_le_bytes()
            && let Some(program) = published.programs.latest().get(ProgramNumber { bank, program })
        {
            published.outbox.set_latest(program.content.clone());
            published.assets = program.assets.clone();
        }
        published
    }

    /// The audio thread says so once it has gone over to a program.
    pub(super) fn note_program(&self, ProgramNumber { bank, program }: ProgramNumber) {
        self.program.store(u32::from_le_bytes([bank, program, 1, 0]), Relaxed);
        self.restores.fetch_add(1, Relaxed);
        self.repaint.raise();
        self.note_edit();
    }

    pub fn wants_programs(&self) -> bool {
        self.values.position(Master::ProgramChange.into()) != 0.0 && self.stale_programs.is_raised()
    }

    /// Opens the programs if they are wanted. Not for the audio thread.
    pub fn open_programs(&self, library: &Library) {
        if !self.wants_programs() || !self.stale_programs.take() {
            return;
        }
        let (programs, failure) = Programs::open(library, self.rate());
        let mut published = self.published();
        programs.all().for_each(|program| published.outbox.lend(program.content.clone()));
        published.programs.send(programs);
        drop(published);
        if let Some(error) = failure {
            *lock(&self.notice) = Some(format!("{error:#}"));
        }
    }

    pub fn assets(&self) -> Arc<Assets> {
        self.published().assets.clone()
    }

    /// The engine's view of the assets.
    pub fn content(&self) -> Arc<Content> {
        self.published().outbox.latest()
    }

    fn set_assets(&self, assets: Arc<Assets>) {
        let mut published = self.published();
        published.outbox.send(assets.content(self.rate()));
        published.assets = assets;
        self.repaint.raise();
    }

    fn rate(&self) -> f32 {
        f32::from_bits(self.rate.load(Relaxed))
    }

    /// Makes the content fit an engine at this rate.
    pub(super) fn set_rate(&self, rate: f32) {
        let published = &mut *self.published();
        if self.rate.swap(rate.to_bits(), Relaxed) != rate.to_bits() {
            published.outbox.send(published.assets.content(rate));
            self.stale_programs.raise();
        }
    }

    pub fn sound(&self) -> Sound {
        Sound { patch: self.values.patch(), assets: Assets::clone(&self.assets()) }
    }

    /// Replaces the sound without telling the host, as when the host itself restores it.
    pub fn set_sound(&self, sound: Sound) {
        *lock(&self.notice) = sound.assets.complaint();
        let batch = self.values.batch();
        Id::all().for_each(|id| self.values.set(id, sound.patch.position(id)));
        self.set_assets(Arc::new(sound.assets));
        drop(batch);
        self.update_tail();
        self.open_programs(&Library::users());
    }

    /// Takes a preset that the host has chosen. The player's set-up and the locked sections stay.
    pub fn set_preset(&self, preset: Sound) {
        let before = self.sound();
        let mut sound = before.clone();
        sound.replace(preset);
        sound.keep_locked(&before, &lock(&self.locks));
        self.set_sound(sound);
        self.restores.fetch_add(1, Relaxed);
        self.note_edit();
    }

    /// Notes that the user has changed something that is saved.
    pub fn note_edit(&self) {
        self.take_over_state();
        self.dirty.raise();
    }

    /// Lets our own state take the place of a newer release's.
    pub fn take_over_state(&self) {
        self.edited.raise();
    }

    /// Moves a parameter for the user. It takes effect at once, whatever the host does.
    pub fn edit(&self, id: Id, position: f32) {
        self.values.set(id, position);
        self.edits.note_move(id);
        self.note_edit();
    }

    pub fn edit_assets(&self, assets: Arc<Assets>) {
        self.set_assets(assets);
        self.note_edit();
    }

    pub fn forget_controller(&self, id: Id) {
        self.controllers.forget(id);
        self.note_edit();
    }

    /// Hands the user's gestures to `tell`, which returns whether the host took the step.
    pub fn announce(&self, tell: impl FnMut(Id, Gesture) -> bool) {
        self.edits.announce(&self.values, tell);
    }

    /// Whether to take a position from the host. If so, the editor will show it.
    pub fn accepts(&self, id: Id, position: f32) -> bool {
        let accepted = !position.is_nan() && !self.edits.overrule(id, position);
        if accepted && position != self.values.position(id) {
            self.repaint.raise();
        }
        accepted
    }

    /// Samples from the last note-off to silence.
    pub fn tail(&self) -> u32 {
        self.tail.load(Relaxed)
    }

    /// Works out the tail without the engine, which may not be running. Not for the audio thread.
    pub fn update_tail(&self) {
        let (rate, tempo) = (self.rate(), f64::from_bits(self.tempo.load(Relaxed)));
        self.tail.store(engine::tail(&self.values.patch(), &self.content(), rate, tempo), Relaxed);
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
        self.repaint.raise();
    }

    /// The sound, the learnt controllers, the locks and the window's size.
    pub fn document(&self) -> String {
        let mut sound = self.sound();
        if let Some(colour) = self.live_colour() {
            sound.assets.take_camera_colour(colour);
        }
        let controllers = self
            .controllers
            .assignments()
            .map(|(number, id)| (number, id.spec().id.clone()))
            .collect();
        let locks = lock(&self.locks).iter().map(|section| section.name()).collect();
        Document { controllers, locks, window: *lock(&self.window), ..sound.to_document() }
            .to_json()
    }

    /// Changes nothing unless all of the document is good.
    pub fn restore(&self, document: &str) -> Result<()> {
        let document = Document::parse(document)?;
        let controllers =
            document.controllers.iter().map(|(&number, id)| Ok((number, sound::parameter(id)?)));
        let (controllers, window) =
            (controllers.collect::<Result<BTreeMap<_, _>>>()?, document.window);
        let locks = Section::all().filter(|it| document.locks.contains(&it.name())).collect();
        self.set_sound(Sound::from_document(document, &Progress::default())?);
        (0..128)
            .for_each(|number| self.controllers.assign(number, controllers.get(&number).copied()));
        (*lock(&self.window), *lock(&self.locks)) = (window, locks);
        self.restores.fetch_add(1, Relaxed);
        Ok(())
    }

    /// What a host keeps in its project.
    pub fn save_state(&self) -> Vec<u8> {
        let mut newer = lock(&self.newer);
        newer.take_if(|_| self.edited.is_raised());
        newer.clone().unwrap_or_else(|| state::wrap(&self.values.patch(), self.document()))
    }

    /// Takes what a host kept. Returns whether it is now the sound; if not, the editor says why.
    pub fn load_state(&self, bytes: Vec<u8>) -> bool {
        let Err(error) = file::contain(|| self.restore(&state::unwrap(&bytes)?)) else {
            *lock(&self.newer) = None;
            return true;
        };
        let mut message = format!("The project's saved state was not loaded: {error:#}.");
        if error.is::<Newer>() {
            message += " The project keeps that state until you edit the sound here.";
            self.edited.take();
            *lock(&self.newer) = Some(bytes);
        }
        *lock(&self.notice) = Some(message);
        self.repaint.raise();
        false
    }
}
