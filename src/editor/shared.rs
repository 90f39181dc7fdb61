//! An instance's one editor, which outlasts the windows that show it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use egui::{Pos2, Ui, Vec2};

use super::Editor;
use super::drops::Drag;
use super::jobs::Worker;
use super::pages::Page;
use crate::instance::{Monitor, Signal, Store, lock};
use crate::patch::Id;
use crate::sound::library::Library;

/// Tells a shell, from any thread, that there is something to pass on to the host.
pub type Wake = Arc<dyn Fn() + Send + Sync>;

pub struct SharedEditor {
    pub(super) store: Arc<Store>,
    pub(super) editor: Arc<Mutex<Editor>>,
    /// Goes on with the files that were still loading when the last window closed, until signalled.
    finisher: Mutex<Option<(Arc<Signal>, Worker<()>)>>,
}

impl SharedEditor {
    pub fn new(store: Arc<Store>, monitor: Monitor, standalone: bool) -> Arc<Self> {
        let editor = Editor::new(store.clone(), monitor, Library::users(), standalone);
        Arc::new(Self { store, editor: Arc::new(Mutex::new(editor)), finisher: Mutex::default() })
    }

    fn stop_finisher(&self) {
        let finisher = lock(&self.finisher).take();
        finisher.iter().for_each(|(stop, _)| stop.raise());
    }

    pub(super) fn open(&self, context: &egui::Context) {
        self.stop_finisher();
        lock(&self.editor).open(context);
    }

    /// Builds a frame. Returns the size that the corner is being dragged to.
    pub(super) fn show(&self, ui: &mut Ui) -> Option<Vec2> {
        let mut editor = lock(&self.editor);
        // No panic is known, but one must not end the host.
        catch_unwind(AssertUnwindSafe(|| editor.show(ui))).unwrap_or_else(|_| {
            editor.page = Page::Synth;
            editor.session.message =
                Some("The editor met an internal error. The sound is unharmed.".into());
            None
        })
    }

    pub(super) fn drag(&self, drag: Option<Drag>) {
        let mut editor = lock(&self.editor);
        // Files that were dropped wait for the next frame.
        if editor.drag.as_ref().is_none_or(|last| !last.is_dropped) {
            editor.drag = drag;
        }
    }

    pub(super) fn take_host_menu(&self) -> Option<(Id, Pos2)> {
        lock(&self.editor).session.host_menu.take()
    }

    pub(super) fn has_news(&self) -> bool {
        self.store.edits.are_pending()
            || self.store.dirty.is_raised()
            || lock(&self.editor).live.waits_for_engine()
    }

    pub(super) fn close(&self, wake: Option<Wake>) {
        self.stop_finisher();
        let wake = move || wake.iter().for_each(|wake| wake());
        let mut editor = lock(&self.editor);
        let is_loading = editor.close() && editor.session.jobs.is_busy();
        drop(editor);
        if is_loading {
            // Some hosts can be told nothing once the window has gone.
            self.store.note_edit();
            let (editor, stop, wake) =
                (self.editor.clone(), Arc::new(Signal::default()), wake.clone());
            let stopped = stop.clone();
            let finish = move || {
                while !stopped.is_raised() && lock(&editor).session.load_unseen() {
                    std::thread::sleep(Duration::from_millis(10));
                }
                wake();
                Ok(())
            };
            *lock(&self.finisher) = Some((stop, Worker::start(finish)));
        }
        wake();
    }
}

impl Drop for SharedEditor {
    fn drop(&mut self) {
        self.stop_finisher();
    }
}
