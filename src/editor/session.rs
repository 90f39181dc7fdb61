//! The sound as the editor sees it, and the one way in which the editor changes it.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use anyhow::Result;

use super::file_chooser::Files;
use super::history::History;
use super::jobs::Jobs;
use crate::content::Content;
use crate::engine::TuningMaster;
use crate::formats::file;
use crate::instance::{MtsClient, Store, lock};
use crate::patch::{Id, Master, Modulator, Patch};
use crate::sound::{Assets, Destination, Request, Sound};

pub struct Session {
    pub store: Arc<Store>,
    pub patch: Patch,
    pub assets: Arc<Assets>,
    pub content: Arc<Content>,
    /// The parameters in an open gesture, and those of them that were touched in this frame.
    gestures: HashSet<Id>,
    touched: HashSet<Id>,
    pub history: History,
    pub jobs: Jobs,
    pub files: Files,
    pub message: Option<String>,
    /// Modulators and slots that were added, and are shown even while nothing uses them.
    pub added: BTreeSet<Modulator>,
    pub added_slots: BTreeSet<usize>,
    restores: u64,
    time: f64,
}

impl Session {
    pub fn new(store: Arc<Store>) -> Self {
        let (patch, assets, content) = (store.values.patch(), store.assets(), store.content());
        let (gestures, touched, history, jobs, files) = Default::default();
        Self {
            store,
            patch,
            assets,
            content,
            gestures,
            touched,
            history,
            jobs,
            files,
            message: None,
            added: BTreeSet::new(),
            added_slots: BTreeSet::new(),
            restores: 0,
            time: 0.0,
        }
    }

    /// Catches up with the host, and with loads that have finished.
    pub fn begin_frame(&mut self, time: f64) {
        self.time = time;
        let restores = self.store.restores.load(Relaxed);
        if std::mem::replace(&mut self.restores, restores) != restores {
            (self.history, self.jobs, self.added, self.added_slots) = Default::default();
        }
        Id::all().for_each(|id| self.patch.set_position(id, self.store.values.position(id)));
        (self.assets, self.content) = (self.store.assets(), self.store.content());
        self.message = lock(&self.store.notice).take().or(self.message.take());
        if let Some(result) = self.jobs.poll(self.time) {
            self.history.open.loads_file = true;
            self.apply(|sound| result?(sound));
        }
    }

    pub fn end_frame(&mut self, context: &egui::Context) {
        let changed = !self.history.open.positions.is_empty() || self.history.open.assets.is_some();
        self.close_gestures();
        if !context.input(|input| input.pointer.primary_down()) {
            self.history.commit(self.time);
        }
        // Controls drawn before an edit have yet to show it.
        if changed || self.jobs.is_busy() {
            context.request_repaint_after(Duration::from_millis(25));
        }
        // A master comes and goes without a word.
        if self.store.mts_esp.is_some() {
            context.request_repaint_after(Duration::from_millis(500));
        }
    }

    /// Goes on loading without a window. Returns whether there is more to load.
    pub fn load_unseen(&mut self) -> bool {
        self.begin_frame(self.time);
        self.let_go();
        self.jobs.is_busy()
    }

    /// Ends whatever the user has in hand.
    pub fn let_go(&mut self) {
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
        self.set_position(id, position);
    }

    /// Moves a parameter, in a gesture of its own unless it is being dragged.
    pub fn set_position(&mut self, id: Id, position: f32) {
        let before = self.patch.position(id);
        self.patch.set_position(id, position);
        let after = self.patch.position(id);
        if after != before {
            self.store.edit(id, after);
            self.history.note_position(id, [before, after]);
            self.message = None;
        }
    }

    pub fn set(&mut self, id: impl Into<Id>, value: f64) {
        let id = id.into();
        self.set_position(id, id.spec().position(value));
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
        self.history.note_assets([self.assets.clone(), assets.clone()]);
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
        self.history.open = Default::default();
    }
}
