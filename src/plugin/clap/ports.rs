//! The audio and note ports.

use std::sync::atomic::Ordering::Relaxed;

use clap_sys::ext::audio_ports::*;
use clap_sys::ext::audio_ports_config::*;
use clap_sys::ext::note_ports::*;
use clap_sys::id::{CLAP_INVALID_ID, clap_id};
use clap_sys::plugin::clap_plugin;

use super::plugin::with;
use crate::plugin::answer;
use crate::plugin::text::utf8;

const LAYOUT_NAMES: [&str; 2] = ["Stereo with side-chain", "Stereo"];

pub static AUDIO: clap_plugin_audio_ports =
    clap_plugin_audio_ports { count: Some(audio_count), get: Some(audio_port) };

pub static LAYOUTS: clap_plugin_audio_ports_config = clap_plugin_audio_ports_config {
    count: Some(layout_count),
    get: Some(layout),
    select: Some(select_layout),
};

pub static NOTES: clap_plugin_note_ports =
    clap_plugin_note_ports { count: Some(note_count), get: Some(note_port) };

unsafe extern "C" fn audio_count(plugin: *const clap_plugin, is_input: bool) -> u32 {
    // SAFETY: the host passes our plugin.
    unsafe { with(plugin, |plugin| (!is_input || plugin.has_side_chain.load(Relaxed)).into()) }
}

unsafe extern "C" fn audio_port(
    plugin: *const clap_plugin,
    index: u32,
    is_input: bool,
    info: *mut clap_audio_port_info,
) -> bool {
    // SAFETY: the host passes our plugin, and room for the answer.
    unsafe {
        let port = (index < audio_count(plugin, is_input)).then(|| clap_audio_port_info {
            id: if is_input { 0 } else { audio_count(plugin, true) },
            name: utf8(if is_input { "Side-chain" } else { "Output" }),
            flags: if is_input { 0 } else { CLAP_AUDIO_PORT_IS_MAIN },
            channel_count: 2,
            port_type: CLAP_PORT_STEREO.as_ptr(),
            in_place_pair: CLAP_INVALID_ID,
        });
        answer(info, port)
    }
}

extern "C" fn layout_count(_: *const clap_plugin) -> u32 {
    LAYOUT_NAMES.len() as u32
}

unsafe extern "C" fn layout(
    _: *const clap_plugin,
    index: u32,
    config: *mut clap_audio_ports_config,
) -> bool {
    let layout = LAYOUT_NAMES.get(index as usize).map(|name| clap_audio_ports_config {
        id: index,
        name: utf8(name),
        input_port_count: (index == 0).into(),
        output_port_count: 1,
        has_main_input: false,
        main_input_channel_count: 0,
        main_input_port_type: std::ptr::null(),
        has_main_output: true,
        main_output_channel_count: 2,
        main_output_port_type: CLAP_PORT_STEREO.as_ptr(),
    });
    // SAFETY: the host passes room for the answer.
    unsafe { answer(config, layout) }
}

unsafe extern "C" fn select_layout(plugin: *const clap_plugin, id: clap_id) -> bool {
    let is_known = id < layout_count(plugin);
    if is_known {
        // SAFETY: the host passes our plugin.
        unsafe { with(plugin, |plugin| plugin.has_side_chain.store(id == 0, Relaxed)) };
    }
    is_known
}

extern "C" fn note_count(_: *const clap_plugin, is_input: bool) -> u32 {
    is_input.into()
}

unsafe extern "C" fn note_port(
    _: *const clap_plugin,
    index: u32,
    is_input: bool,
    info: *mut clap_note_port_info,
) -> bool {
    let port = (is_input && index == 0).then(|| clap_note_port_info {
        id: 0,
        supported_dialects: CLAP_NOTE_DIALECT_CLAP
            | CLAP_NOTE_DIALECT_MIDI
            | CLAP_NOTE_DIALECT_MIDI_MPE,
        preferred_dialect: CLAP_NOTE_DIALECT_CLAP,
        name: utf8("Note Input"),
    });
    // SAFETY: the host passes room for the answer.
    unsafe { answer(info, port) }
}
