//! Loads a preset that the user has chosen in the host's browser.

use std::ffi::c_char;

use anyhow::{Context, Result, bail};
use clap_sys::ext::preset_load::clap_plugin_preset_load;
use clap_sys::factory::preset_discovery::*;
use clap_sys::plugin::clap_plugin;

use super::plugin::{Plugin, with};
use crate::formats::progress::Progress;
use crate::plugin::text::c_str;
use crate::sound::Sound;
use crate::sound::library::Library;

pub static PRESET_LOAD: clap_plugin_preset_load =
    clap_plugin_preset_load { from_location: Some(load) };

fn open(kind: clap_preset_discovery_location_kind, location: &str, key: &str) -> Result<Sound> {
    match kind {
        CLAP_PRESET_DISCOVERY_LOCATION_FILE => Sound::open(location.as_ref(), &Progress::default()),
        CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN => Library::factory()
            .find(|entry| entry.name == key)
            .with_context(|| format!("there is no factory preset `{}`", key.escape_debug()))?
            .open(&Progress::default()),
        _ => bail!("the kind of the preset's location is unknown"),
    }
}

unsafe extern "C" fn load(
    plugin: *const clap_plugin,
    kind: clap_preset_discovery_location_kind,
    location: *const c_char,
    key: *const c_char,
) -> bool {
    // SAFETY: the host passes null or C strings.
    let texts = [location, key].map(|text| (!text.is_null()).then(|| unsafe { c_str(text) }));
    let load = |plugin: &Plugin| {
        let [location, key] = texts.map(|text| text.unwrap_or_default().to_string_lossy());
        let outcome = open(kind, &location, &key).map(|preset| {
            plugin.store.set_preset(preset);
            plugin.host.values_changed();
            plugin.host.request_everything();
        });
        plugin.host.preset_loaded(kind, texts, outcome.as_ref().err());
        outcome.is_ok()
    };
    // SAFETY: the host passes our plugin.
    unsafe { with(plugin, load) }
}
