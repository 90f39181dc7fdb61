//! One CLAP instance.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use try_lock::TryLock;

use super::host::Host;
use crate::editor::{Parent, SharedEditor, Window};
use crate::instance::{self, Processor, Signal, Store};
use crate::plugin::{contain, parameters};
use crate::sound::library::Library;

/// The cells belong to the main thread.
pub struct Plugin {
    pub window: RefCell<Option<Rc<Window>>>,
    pub parent: Cell<Option<Parent>>,
    pub editor: Arc<SharedEditor>,
    pub audio: TryLock<Audio>,
    pub store: Arc<Store>,
    pub host: Arc<Host>,
    pub is_active: AtomicBool,
    pub has_side_chain: AtomicBool,
    pub voices_changed: Signal,
}

pub struct Audio {
    pub processor: Processor,
    /// The host's count of samples at which the next block should start.
    pub steady_time: Option<i64>,
    /// What the host last heard of the tail and of the number of voices.
    pub tail: u32,
    pub voices: usize,
}

impl Plugin {
    /// # Safety
    /// `host` outlives the result.
    pub unsafe fn new(host: *const clap_host) -> Self {
        parameters::prepare();
        let (store, processor, monitor) = instance::new();
        Self {
            window: RefCell::default(),
            parent: Cell::default(),
            editor: SharedEditor::new(store.clone(), monitor, false),
            audio: TryLock::new(Audio { processor, steady_time: None, tail: 0, voices: 0 }),
            store,
            // SAFETY: the threads that share it have ended once the editor is dropped.
            host: Arc::new(unsafe { Host::new(host) }),
            is_active: false.into(),
            has_side_chain: true.into(),
            voices_changed: Signal::default(),
        }
    }

    pub fn window(&self) -> Option<Rc<Window>> {
        self.window.borrow().clone()
    }

    /// Passes on what only the main thread may.
    pub fn tell_host(&self) {
        self.store.open_programs(&Library::users());
        if self.store.dirty.take() {
            self.host.mark_dirty();
        }
        if self.voices_changed.take() && self.is_active.load(Relaxed) {
            self.host.voices_changed();
        }
        if let Some(window) = self.window()
            && let Some(size) = window.take_wanted_size()
            && self.host.request_resize(size)
        {
            window.set_size(size);
        }
        self.window()
            .and_then(|window| window.take_host_menu())
            .into_iter()
            .for_each(|menu| self.host.show_menu(menu));
    }
}

/// Runs a host's call. Without an instance, or after a panic, the answer is the default.
///
/// # Safety
/// `plugin` is null, or one of ours that has not been destroyed.
pub unsafe fn with<T: Default>(plugin: *const clap_plugin, call: impl FnOnce(&Plugin) -> T) -> T {
    // SAFETY: the caller's promise.
    let plugin =
        unsafe { plugin.as_ref().and_then(|plugin| plugin.plugin_data.cast::<Plugin>().as_ref()) };
    plugin.and_then(|plugin| contain(None, || Some(call(plugin)))).unwrap_or_default()
}
