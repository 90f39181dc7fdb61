//! The CLAP entry point. It stands in for `nice_export_clap!` to add one guard: when a host
//! passes no input ports, the framework still reads the side-chain's, and crashes.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};
use std::sync::{Arc, LazyLock, OnceLock};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::process::{clap_process, clap_process_status};
use nice_plug::wrapper::clap::*;

use super::Sequency;

type Process = unsafe extern "C" fn(*const clap_plugin, *const clap_process) -> clap_process_status;

static DESCRIPTOR: LazyLock<PluginDescriptor> =
    LazyLock::new(PluginDescriptor::for_plugin::<Sequency>);
static FRAMEWORK_PROCESS: OnceLock<Process> = OnceLock::new();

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
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(factory),
};

extern "C" fn init(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Sequency>();
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: CLAP passes ids as C strings.
    let known = !id.is_null() && unsafe { CStr::from_ptr(id) } == CLAP_PLUGIN_FACTORY_ID;
    if known { (&raw const FACTORY).cast() } else { null() }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { null() }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: CLAP passes ids as C strings.
    if id.is_null() || host.is_null() || unsafe { CStr::from_ptr(id) } != DESCRIPTOR.clap_id() {
        return null();
    }
    // SAFETY: CLAP keeps the host alive until it destroys the plugin. The wrapper's `destroy`
    // takes back the reference that is leaked here, so the wrapper lives until then too.
    let wrapper = unsafe { &*Arc::into_raw(Wrapper::<Sequency>::new(host)) };
    if let Some(original) = wrapper.clap_plugin.borrow_mut().process.replace(process) {
        FRAMEWORK_PROCESS.get_or_init(|| original);
    }
    wrapper.clap_plugin.as_ptr()
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    call: *const clap_process,
) -> clap_process_status {
    // SAFETY: CLAP passes a description of the call that is valid until we return.
    let (Some(original), Some(&call)) = (FRAMEWORK_PROCESS.get(), unsafe { call.as_ref() }) else {
        return clap_sys::process::CLAP_PROCESS_ERROR;
    };
    // Without a side-chain the framework clears its largest buffer for every automation point.
    static SILENCE: [f32; 8192] = [0.0; _];
    let mut channels = [SILENCE.as_ptr().cast_mut(); 2];
    let silent = clap_audio_buffer {
        data32: channels.as_mut_ptr(),
        data64: null_mut(),
        channel_count: 2,
        latency: 0,
        constant_mask: 0,
    };
    let (audio_inputs, audio_inputs_count) = match call.audio_inputs_count {
        0 if call.frames_count as usize <= SILENCE.len() => (&raw const silent, 1),
        0 => (null(), 0),
        count => (call.audio_inputs, count),
    };
    // SAFETY: this is the host's own call. The framework only reads inputs, and accepts null for them.
    unsafe { original(plugin, &clap_process { audio_inputs, audio_inputs_count, ..call }) }
}
