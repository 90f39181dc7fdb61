//! What we ask of a CLAP host. Any of its functions and extensions may be missing.

use std::ffi::CStr;
use std::sync::OnceLock;

use clap_sys::ext::context_menu::*;
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_VALUES, clap_host_params};
use clap_sys::ext::preset_load::*;
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::ext::voice_info::{CLAP_EXT_VOICE_INFO, clap_host_voice_info};
use clap_sys::host::clap_host;

use crate::editor::{HostMenu, Size};
use crate::plugin::parameters;
use crate::plugin::text::c_string;

type Call = Option<unsafe extern "C" fn(*const clap_host)>;

pub struct Host {
    /// Not truly static: see [`Self::new`].
    raw: &'static clap_host,
    extensions: OnceLock<Extensions>,
}

#[derive(Clone, Copy, Default)]
struct Extensions {
    gui: Option<clap_host_gui>,
    menu: Option<clap_host_context_menu>,
    params: Option<clap_host_params>,
    presets: Option<clap_host_preset_load>,
    state: Option<clap_host_state>,
    tail: Option<clap_host_tail>,
    voices: Option<clap_host_voice_info>,
}

impl Host {
    /// # Safety
    /// `raw` is a host that outlives the result.
    pub unsafe fn new(raw: *const clap_host) -> Self {
        // SAFETY: the caller's promise.
        Self { raw: unsafe { &*raw }, extensions: OnceLock::new() }
    }

    /// # Safety
    /// `T` is the extension that `id` names.
    unsafe fn find<T: Copy>(&self, id: &CStr) -> Option<T> {
        // SAFETY: the host returns null or that extension.
        unsafe { self.raw.get_extension?(self.raw, id.as_ptr()).cast::<T>().as_ref().copied() }
    }

    pub fn find_extensions(&self) {
        // SAFETY: each id stands beside its own type.
        self.extensions.get_or_init(|| unsafe {
            Extensions {
                gui: self.find(CLAP_EXT_GUI),
                menu: self
                    .find(CLAP_EXT_CONTEXT_MENU)
                    .or_else(|| self.find(CLAP_EXT_CONTEXT_MENU_COMPAT)),
                params: self.find(CLAP_EXT_PARAMS),
                presets: self
                    .find(CLAP_EXT_PRESET_LOAD)
                    .or_else(|| self.find(CLAP_EXT_PRESET_LOAD_COMPAT)),
                state: self.find(CLAP_EXT_STATE),
                tail: self.find(CLAP_EXT_TAIL),
                voices: self.find(CLAP_EXT_VOICE_INFO),
            }
        });
    }

    fn extensions(&self) -> Extensions {
        self.extensions.get().copied().unwrap_or_default()
    }

    fn call(&self, function: Call) {
        // SAFETY: it is one of this host's functions.
        function.inspect(|function| unsafe { function(self.raw) });
    }

    /// From any thread.
    pub fn request_callback(&self) {
        self.call(self.raw.request_callback);
    }

    /// From any thread but the audio thread.
    pub fn request_everything(&self) {
        self.call(self.extensions().params.and_then(|params| params.request_flush));
        self.call(self.raw.request_process);
        self.request_callback();
    }

    /// From the audio thread.
    pub fn tail_changed(&self) {
        self.call(self.extensions().tail.and_then(|tail| tail.changed));
    }

    /// From the main thread, as are the rest.
    pub fn voices_changed(&self) {
        self.call(self.extensions().voices.and_then(|voices| voices.changed));
    }

    pub fn mark_dirty(&self) {
        self.call(self.extensions().state.and_then(|state| state.mark_dirty));
    }

    pub fn values_changed(&self) {
        if let Some(rescan) = self.extensions().params.and_then(|params| params.rescan) {
            // SAFETY: it is this host's function.
            unsafe { rescan(self.raw, CLAP_PARAM_RESCAN_VALUES) };
        }
    }

    /// Says how the preset at a location and a key has fared.
    pub fn preset_loaded(
        &self,
        kind: u32,
        texts: [Option<&CStr>; 2],
        error: Option<&anyhow::Error>,
    ) {
        let Some(presets) = self.extensions().presets else { return };
        let [location, key] = texts.map(|text| text.map_or(std::ptr::null(), CStr::as_ptr));
        // SAFETY: these are this host's functions, and the texts outlive the calls.
        unsafe {
            match error.map(|error| c_string(&format!("{error:#}"))) {
                None => presets.loaded.map(|tell| tell(self.raw, kind, location, key)),
                Some(why) => presets
                    .on_error
                    .map(|tell| tell(self.raw, kind, location, key, 0, why.as_ptr())),
            };
        }
    }

    pub fn has_menus(&self) -> bool {
        let can_popup = self.extensions().menu.and_then(|menu| menu.can_popup);
        // SAFETY: it is this host's function.
        can_popup.is_some_and(|can_popup| unsafe { can_popup(self.raw) })
    }

    pub fn show_menu(&self, (id, [x, y]): HostMenu) {
        let target = clap_context_menu_target {
            kind: CLAP_CONTEXT_MENU_TARGET_KIND_PARAM,
            id: parameters::number(id),
        };
        if let Some(popup) = self.extensions().menu.and_then(|menu| menu.popup) {
            // SAFETY: it is this host's function, and the target outlives the call.
            unsafe { popup(self.raw, &target, 0, x, y) };
        }
    }

    /// Returns whether the host agrees.
    pub fn request_resize(&self, size: Size) -> bool {
        let request = self.extensions().gui.and_then(|gui| gui.request_resize);
        // SAFETY: it is this host's function.
        request.is_some_and(|request| unsafe { request(self.raw, size.width, size.height) })
    }
}
