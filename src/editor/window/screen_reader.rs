//! Passes the editor's tree of controls to the system's screen reader, and its requests back.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use egui::accesskit::{
    ActionHandler, ActionRequest, ActivationHandler, DeactivationHandler, TreeUpdate,
};
use raw_window_handle::RawWindowHandle;

use crate::instance::{Signal, lock};

#[derive(Default)]
struct Requests {
    is_listening: AtomicBool,
    actions: Mutex<Vec<ActionRequest>>,
    news: Signal,
}

/// The system may call it on any thread.
#[derive(Clone, Default)]
struct Handler(Arc<Requests>);

impl ActivationHandler for Handler {
    fn request_initial_tree(&mut self) -> Option<TreeUpdate> {
        self.0.is_listening.store(true, Relaxed);
        self.0.news.raise();
        None
    }
}

impl DeactivationHandler for Handler {
    fn deactivate_accessibility(&mut self) {
        self.0.is_listening.store(false, Relaxed);
    }
}

impl ActionHandler for Handler {
    fn do_action(&mut self, request: ActionRequest) {
        lock(&self.0.actions).push(request);
        self.0.news.raise();
    }
}

type Adapter = cfg_select! {
    target_os = "windows" => accesskit_windows::SubclassingAdapter,
    target_os = "macos" => accesskit_macos::SubclassingAdapter,
    _ => accesskit_unix::Adapter,
};

fn connect(window: RawWindowHandle, handler: Handler) -> Option<Adapter> {
    cfg_select! {
        target_os = "windows" => {
            let RawWindowHandle::Win32(window) = window else { return None };
            Some(Adapter::new(accesskit_windows::HWND(window.hwnd.get() as _), handler.clone(), handler))
        }
        target_os = "macos" => {
            let RawWindowHandle::AppKit(window) = window else { return None };
            // SAFETY: it is the view of a window that is open, and outlives the adapter.
            Some(unsafe { Adapter::new(window.ns_view.as_ptr(), handler.clone(), handler) })
        }
        _ => {
            // The first adapter starts threads that last as long as the process, so none is made in vain.
            let socket = std::env::var_os("XDG_RUNTIME_DIR").map(|folder| std::path::Path::new(&folder).join("bus"));
            let has_bus = std::env::var_os("DBUS_SESSION_BUS_ADDRESS").is_some() || socket.is_some_and(|it| it.exists());
            let _ = window;
            has_bus.then(|| Adapter::new(handler.clone(), handler.clone(), handler))
        }
    }
}

pub struct ScreenReader {
    adapter: RefCell<Option<Adapter>>,
    requests: Arc<Requests>,
}

impl ScreenReader {
    pub fn new(window: Option<RawWindowHandle>) -> Self {
        let handler = Handler::default();
        let requests = handler.0.clone();
        let adapter = catch_unwind(AssertUnwindSafe(|| connect(window?, handler))).ok().flatten();
        Self { adapter: adapter.into(), requests }
    }

    pub fn has_news(&self) -> bool {
        self.requests.news.is_raised()
    }

    /// Has the next frame build its tree if a reader listens. Returns what the reader asks for.
    pub fn prepare(&self, context: &egui::Context) -> impl Iterator<Item = egui::Event> {
        self.requests.news.take();
        if self.requests.is_listening.load(Relaxed) {
            context.enable_accesskit()
        } else {
            context.disable_accesskit()
        }
        std::mem::take(&mut *lock(&self.requests.actions))
            .into_iter()
            .map(egui::Event::AccessKitActionRequest)
    }

    /// X11 has to be told where on the screen the window is.
    pub fn update(&self, tree: TreeUpdate, has_focus: bool, bounds: Option<egui::accesskit::Rect>) {
        let Ok(mut borrowed) = self.adapter.try_borrow_mut() else { return };
        let Some(adapter) = borrowed.as_mut() else { return };
        cfg_select! {
            target_os = "linux" => {
                bounds.into_iter().for_each(|bounds| adapter.set_root_window_bounds(bounds, bounds));
                adapter.update_if_active(|| tree);
                adapter.update_window_focus_state(has_focus);
            }
            _ => {
                let _ = (has_focus, bounds);
                let events = adapter.update_if_active(|| tree);
                #[cfg(target_os = "macos")]
                let events = events.into_iter().chain(adapter.update_view_focus_state(has_focus));
                // The reader may call back from within.
                drop(borrowed);
                events.into_iter().for_each(|events| events.raise());
            }
        }
    }
}
