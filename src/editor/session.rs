//! The sound as the editor sees it, and the one way in which the editor changes it.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use anyhow::Result;
use nice_plug::context::PluginApi;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::ParamSetter;

use super::files::Files;
use super::history::History;
use super::jobs::Jobs;
use crate::engine::Content;
use crate::formats::file;
use crate::params::{HostParams, Store, lock};
use crate::patch::{Id, Patch};
use crate::sound::{Assets, Destination, Request, Sound};

/// A host may take a moment to hand an edit back. Until then the editor shows what it sent.
const ECHO_SECONDS: f64 = 0.5;

pub struct Session {
    pub store: Arc<Store>,
    host: Option<GuiContext>,
    pub patch: Patch,
    pub assets: Arc<Assets>,
    pub content: Arc<Content>,
    /// Positions that were sent to the host, and when.
    sent: HashMap<Id, (f32, f64)>,
    /// The parameters in an open gesture, and those of them that were touched in this frame.
    gestures: HashSet<Id>,
    touched: HashSet<Id>,
    pub history: History,
    pub jobs: Jobs,
    pub files: Files,
    pub message: Option<String>,
    restores: u64,
    time: f64,
}

impl Session {
    pub fn new(store: Arc<Store>) -> Self {
        let (patch, assets, content) = (store.params.patch(), store.assets(), store.content());
        let (sent, gestures, touched, history, jobs, files) = Default::default();
        Self {
            store,
            host: None,
            patch,
            assets,
            content,
            sent,
            gestures,
            touched,
            history,
            jobs,
            files,
            message: None,
            restores: 0,
            time: 0.0,
        }
    }

    pub fn connect(&mut self, host: Option<GuiContext>) {
        self.close_gestures();
        self.sent.clear();
        self.host = host;
    }

    pub fn is_standalone(&self) -> bool {
        self.host.as_ref().is_some_and(|host| host.plugin_api() == PluginApi::Standalone)
    }

    fn tell_host(&self, tell: impl FnOnce(&HostParams, &ParamSetter)) {
        if let Some(host) = &self.host {
            tell(&self.store.params, &host.param_setter());
        }
    }

    pub fn begin_frame(&mut self, context: &egui::Context) {
        self.time = context.input(|input| input.time);
        let restores = self.store.restores.load(Relaxed);
        if std::mem::replace(&mut self.restores, restores) != restores {
            (self.history, self.sent) = Default::default();
        }
        self.sent.retain(|&id, &mut (position, time)| {
            self.store.params.position(id) != position && self.time - time < ECHO_SECONDS
        });
        for id in Id::all() {
            self.patch.set_position(
                id,
                self.sent.get(&id).map_or_else(|| self.store.params.position(id), |sent| sent.0),
            );
        }
        (self.assets, self.content) = (self.store.assets(), self.store.content());
        self.message = lock(&self.store.notice).take().or(self.message.take());
        if let Some(result) = self.jobs.poll(self.time) {
            self.history.open.loads_file = true;
            self.apply(|sound| result?(sound));
        }
    }

    pub fn end_frame(&mut self, context: &egui::Context) {
        let changed = !self.touched.is_empty() || self.history.open.assets.is_some();
        self.close_gestures();
        if !context.input(|input| input.pointer.primary_down()) {
            self.history.commit(self.time);
        }
        // Controls drawn before an edit have yet to show it.
        if changed || self.jobs.is_busy() || !self.sent.is_empty() {
            context.request_repaint_after(Duration::from_millis(25));
        }
    }

    /// Ends the gestures of parameters that were not touched since the last call.
    fn close_gestures(&mut self) {
        let touched = std::mem::take(&mut self.touched);
        for id in self.gestures.extract_if(|id| !touched.contains(id)).collect::<Vec<_>>() {
            self.tell_host(|params, host| params.end_gesture(host, id));
        }
    }

    /// Moves a parameter within a gesture that lasts as long as this is called in every frame.
    pub fn drag(&mut self, id: Id, position: f32) {
        self.touched.insert(id);
        if self.gestures.insert(id) {
            self.tell_host(|params, host| params.begin_gesture(host, id));
        }
        let before = self.patch.position(id);
        self.patch.set_position(id, position);
        let after = self.patch.position(id);
        if after != before {
            self.tell_host(|params, host| params.set(host, id, after));
            // CLAP takes an edit only when the host next calls, and an idle host may never.
            if self.host.as_ref().is_some_and(|host| host.plugin_api() == PluginApi::Clap) {
                self.store.params.force(id, after);
            }
            self.sent.insert(id, (after, self.time));
            self.history.note_position(id, [before, after]);
            self.message = None;
        }
    }

    /// Moves a parameter in a gesture of its own.
    pub fn set_position(&mut self, id: Id, position: f32) {
        if id.spec().resolve(position).0 != self.patch.position(id) {
            self.drag(id, position);
            self.gestures.remove(&id);
            self.tell_host(|params, host| params.end_gesture(host, id));
        }
    }

    pub fn set(&mut self, id: impl Into<Id>, value: f64) {
        let id = id.into();
        self.set_position(id, id.spec().position(value));
    }

    pub fn edit_patch<T>(&mut self, edit: impl FnOnce(&mut Patch) -> T) -> T {
        let mut patch = self.patch.clone();
        let result = edit(&mut patch);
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
        self.store.set_assets(assets.clone());
        (self.assets, self.content) = (assets, self.store.content());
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
            let found = sound.check_samples();
            self.edit_assets(|assets| *assets = sound.assets);
            self.edit_patch(|patch| *patch = sound.patch);
            self.report(found);
        }
    }

    /// Shows an error, or clears the last one. Returns whether all went well.
    pub fn report(&mut self, outcome: Result<()>) -> bool {
        self.message = outcome.err().map(|error| format!("{error:#}"));
        self.message.is_none()
    }

    pub fn load(&mut self, destination: Destination, path: PathBuf) {
        self.jobs.add(format!("Loading {}", file::name(&path)), move |progress| {
            Request { destination, path }.read(progress)
        });
    }

    /// Undoes an edit, or redoes one.
    pub fn travel(&mut self, back: bool) {
        self.history.commit(self.time);
        let Some(edit) = self.history.travel(back) else { return };
        let side = usize::from(!back);
        edit.positions
            .into_iter()
            .for_each(|(id, positions)| self.set_position(id, positions[side]));
        if let Some(assets) = edit.assets {
            self.publish(assets[side].clone());
        }
        self.history.open = Default::default();
    }
}
