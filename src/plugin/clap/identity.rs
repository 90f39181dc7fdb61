//! What hosts know the plugin by.

use std::ffi::{CStr, c_char};
use std::ptr::null;

use clap_sys::plugin::clap_plugin_descriptor;
use clap_sys::plugin_features::*;
use clap_sys::version::CLAP_VERSION;

/// Permanent.
pub const ID: &CStr = c"org.sequency.sequency";

const FEATURES: &[*const c_char] = &[
    CLAP_PLUGIN_FEATURE_INSTRUMENT.as_ptr(),
    CLAP_PLUGIN_FEATURE_SYNTHESIZER.as_ptr(),
    CLAP_PLUGIN_FEATURE_SAMPLER.as_ptr(),
    CLAP_PLUGIN_FEATURE_STEREO.as_ptr(),
    null(),
];

pub static DESCRIPTOR: clap_plugin_descriptor = clap_plugin_descriptor {
    clap_version: CLAP_VERSION,
    id: ID.as_ptr(),
    name: c"Sequency".as_ptr(),
    vendor: c"Sequency".as_ptr(),
    url: c"".as_ptr(),
    manual_url: c"".as_ptr(),
    support_url: c"".as_ptr(),
    version: concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast(),
    description: c"A hybrid synthesizer built like the digital circuits of the 1980s".as_ptr(),
    features: FEATURES.as_ptr(),
};
