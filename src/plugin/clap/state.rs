//! Saving and loading. The state follows its length, as eight bytes.

use clap_sys::ext::state::clap_plugin_state;
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::{clap_istream, clap_ostream};

use super::plugin::{Plugin, with};
use crate::plugin::{read_state, write_state};

pub static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };

unsafe extern "C" fn save(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: the host passes null or its stream.
    let Some(write) = (unsafe { stream.as_ref() }).and_then(|stream| stream.write) else {
        return false;
    };
    // SAFETY: the stream reads no more than it is told there is.
    let write = |bytes: &[u8]| unsafe { write(stream, bytes.as_ptr().cast(), bytes.len() as u64) };
    let save = |plugin: &Plugin| {
        let state = plugin.store.save_state();
        [&(state.len() as u64).to_le_bytes(), &state[..]]
            .into_iter()
            .all(|bytes| write_state(bytes, |bytes| write(bytes).max(0) as usize))
    };
    // SAFETY: the host passes our plugin.
    unsafe { with(plugin, save) }
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: the host passes null or its stream.
    let Some(read) = (unsafe { stream.as_ref() }).and_then(|stream| stream.read) else {
        return false;
    };
    // SAFETY: the stream writes no more than it is told there is room for.
    let read =
        |room: &mut [u8]| unsafe { read(stream, room.as_mut_ptr().cast(), room.len() as u64) };
    let load = |plugin: &Plugin| {
        let mut bytes = read_state(|room| read(room).max(0) as usize)?;
        let len = u64::from_le_bytes(*bytes.first_chunk()?);
        bytes.drain(..8);
        bytes.truncate(usize::try_from(len).ok()?);
        plugin.store.load_state(bytes).then(|| plugin.host.values_changed())
    };
    // SAFETY: the host passes our plugin.
    unsafe { with(plugin, load) }.is_some()
}
