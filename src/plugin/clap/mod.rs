//! The CLAP shell: its entry point, and the life of an instance.

mod discovery;
mod events;
mod gui;
mod host;
mod identity;
mod params;
mod plugin;
mod ports;
mod preset_load;
mod process;
mod remote_controls;
mod state;

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;

use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::{audio_ports, audio_ports_config, latency, note_ports, tail, voice_info};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::factory::preset_discovery::{
    CLAP_PRESET_DISCOVERY_FACTORY_ID, CLAP_PRESET_DISCOVERY_FACTORY_ID_COMPAT,
};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;

use super::contain;
use identity::{DESCRIPTOR, ID};
use plugin::{Plugin, with};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};

// SAFETY: hosts look for exactly this name and type, and nothing else in the library has it.
#[unsafe(no_mangle)]
#[used]
static clap_entry: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(enter),
    deinit: Some(leave),
    get_factory: Some(factory),
};

extern "C" fn enter(_path: *const c_char) -> bool {
    super::stay_loaded();
    true
}

extern "C" fn leave() {}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: CLAP passes ids as C strings.
    let id = unsafe { super::text::c_str(id) };
    if id == CLAP_PLUGIN_FACTORY_ID {
        (&raw const FACTORY).cast()
    } else if [CLAP_PRESET_DISCOVERY_FACTORY_ID, CLAP_PRESET_DISCOVERY_FACTORY_ID_COMPAT]
        .contains(&id)
    {
        (&raw const discovery::FACTORY).cast()
    } else {
        null()
    }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { &DESCRIPTOR } else { null() }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: CLAP passes ids as C strings.
    if host.is_null() || unsafe { super::text::c_str(id) } != ID {
        return null();
    }
    contain(null(), || {
        // SAFETY: CLAP keeps the host alive until it has destroyed the plugin.
        let plugin = Box::new(unsafe { Plugin::new(host) });
        Box::into_raw(Box::new(clap_plugin {
            desc: &DESCRIPTOR,
            plugin_data: Box::into_raw(plugin).cast(),
            init: Some(init),
            destroy: Some(destroy),
            activate: Some(process::activate),
            deactivate: Some(process::deactivate),
            start_processing: Some(process::start),
            stop_processing: Some(process::stop),
            reset: Some(process::reset),
            process: Some(process::process),
            get_extension: Some(extension),
            on_main_thread: Some(on_main_thread),
        }))
    })
}

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes our plugin.
    unsafe { with(plugin, |plugin| plugin.host.find_extensions()) };
    true
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    if plugin.is_null() {
        return;
    }
    // SAFETY: `create` made both boxes, and the host never calls again. It may still be asked
    // things about the outer one while the inner one closes its window.
    contain((), || unsafe {
        with(plugin, |plugin| drop(plugin.window.take()));
        let outer = Box::from_raw(plugin.cast_mut());
        drop(Box::from_raw(outer.plugin_data.cast::<Plugin>()));
    });
}

unsafe extern "C" fn extension(_: *const clap_plugin, id: *const c_char) -> *const c_void {
    fn offer<T>(id: &'static CStr, extension: &'static T) -> (&'static CStr, *const c_void) {
        (id, std::ptr::from_ref(extension).cast())
    }
    use clap_sys::ext as ids;
    let offers = [
        offer(audio_ports::CLAP_EXT_AUDIO_PORTS, &ports::AUDIO),
        offer(audio_ports_config::CLAP_EXT_AUDIO_PORTS_CONFIG, &ports::LAYOUTS),
        offer(note_ports::CLAP_EXT_NOTE_PORTS, &ports::NOTES),
        offer(latency::CLAP_EXT_LATENCY, &process::LATENCY),
        offer(tail::CLAP_EXT_TAIL, &process::TAIL),
        offer(voice_info::CLAP_EXT_VOICE_INFO, &process::VOICES),
        offer(ids::gui::CLAP_EXT_GUI, &gui::GUI),
        offer(ids::params::CLAP_EXT_PARAMS, &params::PARAMS),
        offer(ids::preset_load::CLAP_EXT_PRESET_LOAD, &preset_load::PRESET_LOAD),
        offer(ids::preset_load::CLAP_EXT_PRESET_LOAD_COMPAT, &preset_load::PRESET_LOAD),
        offer(ids::state::CLAP_EXT_STATE, &state::STATE),
        offer(ids::remote_controls::CLAP_EXT_REMOTE_CONTROLS, &remote_controls::PAGES),
        offer(ids::remote_controls::CLAP_EXT_REMOTE_CONTROLS_COMPAT, &remote_controls::PAGES),
    ];
    // SAFETY: CLAP passes ids as C strings.
    let id = unsafe { super::text::c_str(id) };
    offers.into_iter().find(|offer| offer.0 == id).map_or(null(), |offer| offer.1)
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: the host passes our plugin.
    unsafe { with(plugin, Plugin::tell_host) }
}
