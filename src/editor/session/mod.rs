//! The sound as the editor sees it, and the one way in which the editor changes it.

mod keeping;
mod preview;

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use anyhow::Result;
use egui::{Pos2, Rect};

use super::file_chooser::Files;
use super::history::History;
use super::jobs::{Jobs, Outcome};
use super::origin::{Home, Origin};
use crate::content::Content;
use crate::engine::TuningMaster;
use crate::formats::file;
use crate::instance::{MtsClient, Store, lock};
use crate::patch::{Id, Master, Modulator, Patch};
use crate::sound::library::Library;
use crate::sound::{Assets, Destination, DropTarget, Request, Section, Sound};
use keeping::Keeping;
use preview::Preview;

/// What the parts of the editor note as they are drawn, for those that come after them.
#[derive(Default)]
pub struct Places {
    pub panels: Vec<Rect>,
    /// Each with a caption, if it is drawn only while files are dragged.
    pub drops: Vec<(Rect, DropTarget, Option<&'static str>)>,
}

pub struct Session {
    pub store: Arc<Store>,
    pub patch: Patch,
    pub assets: Arc<Assets>,
    pub content: Arc<Content>,
    /// The parameters in an open gesture, and those of them that were touched in this frame.
    gestures: HashSet<Id>,
    touched: HashSet<Id>,
    pub history: History,
    keeping: Keeping,
    preview: Option<Preview>,
    pub jobs: Jobs,
    pub files: Files,
    pub message: Option<String>,
    /// What a screen reader is to say next.
    pub announcement: String,
    /// Modulators and slots that were added, and are shown even while nothing uses them.
    pub added: BTreeSet<Modulator>,
    pub added_slots: BTreeSet<usize>,
    /// The modulator that is open beside the knobs.
    pub selected: Option<Modulator>,
    /// The section that was copied, in its sound.
    pub copied: Option<(Section, Sound)>,
    pub places: Places,
    /// The parameter whose menu the host is to show, and where.
    pub host_menu: Option<(Id, Pos2)>,
    /// Whether a preset has been loaded in this frame.
    pub has_new_preset: bool,
    restores: u64,
    time: f64,
}

impl Session {
    pub fn new(store: Arc<Store>, library: Library) -> Self {
        let (patch, assets, content) = (store.values.patch(), store.assets(), store.content());
        let (gestures, touched, history, jobs, files, added, added_slots, places) =
            Default::default();
        let keeping = Keeping::new(library, Origin::found(patch.clone(), assets.clone(), false));
        Self {
            store,
            patch,
            assets,
            content,
            gestures,
            touched,
            history,
            keeping,
            preview: None,
            jobs,
            files,
            message: None,
            announcement: String::new(),
            added,
            added_slots,
            selected: None,
            copied: None,
            places,
            host_menu: None,
            has_new_preset: false,
            restores: 0,
            time: 0.0,
        }
    }

    /// Catches up with the host, and with loads that have finished.
    pub fn begin_frame(&mut self, time: f64) {
        let is_first = std::mem::replace(&mut self.time, time.max(f64::MIN_POSITIVE)) == 0.0;
        let restores = self.store.restores.load(Relaxed);
        let is_restored = std::mem::replace(&mut self.restores, restores) != restores;
        if is_restored {
            if self.history.can_travel(true) {
                self.keep_if_at_risk();
            }
            (self.history, self.jobs, self.added, self.added_slots, self.preview) =
                Default::default();
        }
        Id::all().for_each(|id| self.patch.set_position(id, self.store.values.position(id)));
        (self.assets, self.content) = (self.store.assets(), self.store.content());
        if is_restored || is_first {
            self.keeping.origin =
                Origin::found(self.patch.clone(), self.assets.clone(), is_restored);
        }
        let failure = self.keeping.failure().map(|error| format!("{error:#}"));
        self.message = lock(&self.store.notice).take().or(failure).or(self.message.take());
        self.has_new_preset = false;
        match self.jobs.poll(self.time) {
            Some(Ok(Outcome::Change(change))) => self.apply(change),
            Some(Ok(Outcome::Sound(sound, home))) => self.browse_to(*sound, home),
            Some(Ok(Outcome::Report(text))) => self.message = Some(text),
            Some(Err(error)) => _ = self.report(Err(error)),
            None => {}
        }
    }

    pub fn end_frame(&mut self, context: &egui::Context) {
        let changed = self.expire_preview() || !self.history.open.is_empty();
        self.close_gestures();
        if !context.input(|input| input.pointer.primary_down()) {
            self.history.commit(self.time);
        }
        // Controls drawn before an edit have yet to show it.
        if changed || self.is_busy() {
            context.request_repaint_after(Duration::from_millis(25));
        }
    }

    pub fn is_busy(&self) -> bool {
        self.jobs.is_busy() || self.is_keeping()
    }

    /// Whether a sound is on its way to the Recent list.
    pub fn is_keeping(&self) -> bool {
        self.keeping.is_writing()
    }

    /// Goes on loading without a window. Returns whether there is more to load.
    pub fn load_unseen(&mut self) -> bool {
        self.begin_frame(self.time);
        self.let_go();
        self.jobs.is_busy()
    }

    /// Ends whatever the user has in hand.
    pub fn let_go(&mut self) {
        self.end_preview();
        self.touched.clear();
        self.close_gestures();
        self.history.commit(self.time);
    }

    /// Ends the gestures of parameters that were not touched since the last call.
    fn close_gestures(&mut self) {
        let touched = std::mem::take(&mut self.touched);
        let ended = self.gestures.extract_if(|id| !touched.contains(id));
        ended.for_each(|id| self.store.edits.let_go(id));
    }

    /// Moves a parameter within a gesture that lasts as long as this is called in every frame.
    pub fn drag(&mut self, id: Id, position: f32) {
        self.touched.insert(id);
        if self.gestures.insert(id) {
            self.store.edits.grip(id);
        }
        self.turn(id, position);
    }

    /// Moves a parameter, and switches its part on so that this is heard.
    pub fn turn(&mut self, id: Id, position: f32) {
        let before = self.patch.position(id);
        self.set_position(id, position);
        if self.patch.position(id) != before {
            self.switch_on(id);
        }
    }

    pub fn switch_on(&mut self, id: Id) {
        id.power().into_iter().for_each(|power| self.set_position(power, 1.0));
    }

    pub fn reset(&mut self, id: Id) {
        self.set_position(id, id.spec().position(id.spec().default));
    }

    /// Moves a parameter, in a gesture of its own unless it is being dragged.
    pub fn set_position(&mut self, id: Id, position: f32) {
        let before = self.patch.position(id);
        self.patch.set_position(id, position);
        let after = self.patch.position(id);
        if after != before {
            self.store.edit(id, after);
            self.history.open.note_position(id, [before, after]);
            self.message = None;
        }
    }

    pub fn set(&mut self, id: impl Into<Id>, value: f64) {
        let id = id.into();
        self.turn(id, id.spec().position(value));
    }

    pub fn edit_patch<T>(&mut self, edit: impl FnOnce(&mut Patch) -> T) -> T {
        let mut patch = self.patch.clone();
        let (result, store) = (edit(&mut patch), self.store.clone());
        let _batch = store.values.batch();
        Id::all().for_each(|id| self.set_position(id, patch.position(id)));
        result
    }

    pub fn edit_assets(&mut self, edit: impl FnOnce(&mut Assets)) {
        let mut assets = Assets::clone(&self.assets);
        edit(&mut assets);
        let assets = Arc::new(assets);
        self.history.open.note_assets([self.assets.clone(), assets.clone()]);
        self.publish(assets);
    }

    fn publish(&mut self, assets: Arc<Assets>) {
        self.store.edit_assets(assets.clone());
        (self.assets, self.content) = (assets, self.store.content());
    }

    /// The MTS-ESP master that the sound follows.
    pub fn tuning_master(&self) -> Option<&MtsClient> {
        let client = self.store.mts_esp.as_deref();
        client.filter(|client| self.patch.is_on(Master::MtsEsp) && client.is_connected())
    }

    pub fn sound(&self) -> Sound {
        let mut sound = Sound { patch: self.patch.clone(), assets: Assets::clone(&self.assets) };
        if let Some(colour) = self.store.live_colour() {
            sound.assets.take_camera_colour(colour);
        }
        sound
    }

    /// Makes a change to the whole sound, or shows why it cannot be made.
    pub fn apply(&mut self, change: impl FnOnce(&mut Sound) -> Result<()>) {
        self.end_preview();
        let mut sound = self.sound();
        if self.report(change(&mut sound)) {
            let (mut news, store) = (sound.assets.remarks(&self.assets), self.store.clone());
            news.splice(..0, sound.assets.complaint());
            let _batch = store.values.batch();
            self.edit_assets(|assets| *assets = sound.assets);
            self.edit_patch(|patch| *patch = sound.patch);
            self.message = (!news.is_empty()).then(|| news.join(". "));
        }
    }

    /// Shows an error, or clears the last one. Returns whether all went well.
    pub fn report(&mut self, outcome: Result<()>) -> bool {
        self.message = outcome.err().map(|error| format!("{error:#}"));
        self.message.is_none()
    }

    pub fn load(&mut self, destination: Destination, path: PathBuf) {
        let title = format!("Loading {}", file::name(&path));
        if destination == Destination::Preset {
            return self
                .jobs
                .add_sound(title, Home::Preset, move |progress| Sound::open(&path, progress));
        }
        let request = Request::new(destination, path, &self.assets);
        self.jobs.add(title, move |progress| request.read(progress));
    }

    /// Undoes an edit, or redoes one.
    pub fn travel(&mut self, back: bool) {
        self.history.commit(self.time);
        let Some(edit) = self.history.travel(back) else { return };
        let (side, store) = (usize::from(!back), self.store.clone());
        let _batch = store.values.batch();
        edit.positions
            .into_iter()
            .for_each(|(id, positions)| self.set_position(id, positions[side]));
        if let Some(assets) = edit.assets {
            self.publish(assets[side].clone());
        }
        if let Some(origins) = edit.origins {
            self.keeping.origin = origins[side].clone();
        }
        self.history.open = Default::default();
    }
}
