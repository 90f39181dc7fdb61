//! Tells the host of the user's edits.

use std::sync::{Arc, Mutex};

use vst3::ComPtr;
use vst3::Steinberg::FUnknown;
use vst3::Steinberg::Vst::*;

use crate::instance::{Gesture, Signal, Store, lock};
use crate::plugin::parameters;

pub struct Handler {
    store: Arc<Store>,
    pub host: Mutex<Option<ComPtr<IComponentHandler>>>,
    /// What the host passed to `initialize`.
    pub context: Mutex<Option<ComPtr<FUnknown>>>,
    /// A state has been loaded. Ardour would deadlock if it heard so from within `setState`.
    pub values_changed: Signal,
}

impl Handler {
    pub fn new(store: Arc<Store>) -> Self {
        let (host, context, values_changed) = Default::default();
        Self { store, host, context, values_changed }
    }

    pub fn menus(&self) -> Option<ComPtr<IComponentHandler3>> {
        lock(&self.host).clone()?.cast()
    }

    /// Only for the UI thread. The host may call back from within, so no lock is held.
    pub fn tell_host(&self) {
        let Some(host) = lock(&self.host).clone() else { return };
        // SAFETY: we hold a reference to the host's handler.
        unsafe {
            if self.values_changed.take() {
                host.restartComponent(RestartFlags_::kParamValuesChanged);
            }
            self.store.announce(|id, gesture| {
                let number = parameters::number(id);
                match gesture {
                    Gesture::Begin => host.beginEdit(number),
                    Gesture::Move(position) => host.performEdit(number, position.into()),
                    Gesture::End => host.endEdit(number),
                };
                true
            });
            if self.store.dirty.take()
                && let Some(host) = host.cast::<IComponentHandler2>()
            {
                host.setDirty(1);
            }
        }
    }
}
