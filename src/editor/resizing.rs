//! Resizes a plugin's window by asking the host. The adapter would resize its own child window
//! first, which hosts made with JUCE undo, and the two then fight.

use std::error::Error;
use std::sync::{Arc, Mutex};

use nice_plug::editor::dpi::Size;
use nice_plug::editor::{HostCallbacks, HostMethods};

use crate::params::lock;

struct Callbacks(Box<dyn HostCallbacks>);

// SAFETY: both kinds that the framework makes hold only thread-safe references. From the window's
// thread we only ask for a resize, which CLAP allows on any thread and the VST3 wrapper queues.
unsafe impl Send for Callbacks {}

#[derive(Clone)]
pub struct Host(Arc<Mutex<Callbacks>>);

impl Host {
    /// Returns the methods for the adapter, and our own way to the same host.
    pub fn share(methods: HostMethods) -> (HostMethods, Self) {
        let host = Self(Arc::new(Mutex::new(Callbacks(methods.callbacks))));
        (HostMethods { callbacks: Box::new(host.clone()), ..methods }, host)
    }
}

impl HostCallbacks for Host {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        // The other thread may be inside the host, and that may be waiting for this one.
        self.0.try_lock().map_err(|_| "the host is resizing already")?.0.request_resize(size, scale)
    }

    fn destroyed(&mut self) {
        lock(&self.0).0.destroyed();
    }
}
