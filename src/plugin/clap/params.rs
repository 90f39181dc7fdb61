//! The parameters. A continuous one's value is its position, and a stepped one counts from zero.

use std::ffi::c_char;

use clap_sys::ext::params::*;
use clap_sys::id::clap_id;
use clap_sys::plugin::clap_plugin;

use super::events::{position_of, value_of};
use super::plugin::with;
use super::process::flush;
use crate::patch::{COUNT, Id, Kind};
use crate::plugin::parameters::{self, numbered};
use crate::plugin::text::{c_str, utf8, write_utf8};
use crate::plugin::{answer, contain};

pub static PARAMS: clap_plugin_params = clap_plugin_params {
    count: Some(count),
    get_info: Some(info),
    get_value: Some(value),
    value_to_text: Some(to_text),
    text_to_value: Some(from_text),
    flush: Some(flush),
};

extern "C" fn count(_: *const clap_plugin) -> u32 {
    COUNT as u32
}

fn describe(id: Id) -> clap_param_info {
    let spec = id.spec();
    let flags = [
        (spec.automatable, CLAP_PARAM_IS_AUTOMATABLE | CLAP_PARAM_IS_MODULATABLE),
        (spec.is_continuous() && id.is_per_voice(), CLAP_PARAM_IS_MODULATABLE_PER_NOTE_ID),
        (!spec.is_continuous(), CLAP_PARAM_IS_STEPPED),
        (matches!(spec.kind, Kind::Choice(_)), CLAP_PARAM_IS_ENUM),
    ];
    clap_param_info {
        id: parameters::number(id),
        flags: flags.into_iter().filter(|flag| flag.0).map(|flag| flag.1).sum(),
        cookie: std::ptr::null_mut(),
        name: utf8(&spec.name),
        module: utf8(&spec.group),
        min_value: 0.0,
        max_value: value_of(id, 1.0),
        default_value: value_of(id, parameters::default_position(id)),
    }
}

unsafe extern "C" fn info(_: *const clap_plugin, index: u32, info: *mut clap_param_info) -> bool {
    // SAFETY: the host passes room for the answer.
    unsafe { answer(info, parameters::at(index as usize).map(describe)) }
}

unsafe extern "C" fn value(plugin: *const clap_plugin, number: clap_id, value: *mut f64) -> bool {
    let Some(id) = numbered(number) else { return false };
    // SAFETY: the host passes our plugin, and room for the answer.
    unsafe {
        let position = with(plugin, |plugin| Some(plugin.store.values.position(id)));
        answer(value, position.map(|position| value_of(id, position)))
    }
}

unsafe extern "C" fn to_text(
    _: *const clap_plugin,
    number: clap_id,
    value: f64,
    field: *mut c_char,
    len: u32,
) -> bool {
    let Some(id) = numbered(number).filter(|_| !field.is_null() && len > 0) else { return false };
    let text = parameters::to_text(id, position_of(id, value));
    // SAFETY: the host passes room for `len` bytes.
    let field =
        unsafe { std::slice::from_raw_parts_mut(field, (text.len() + 1).min(len as usize)) };
    write_utf8(&text, field);
    true
}

unsafe extern "C" fn from_text(
    _: *const clap_plugin,
    number: clap_id,
    text: *const c_char,
    value: *mut f64,
) -> bool {
    // SAFETY: the host passes a C string.
    let text = unsafe { c_str(text) }.to_string_lossy();
    let parse =
        || numbered(number).and_then(|id| Some(value_of(id, parameters::from_text(id, &text)?)));
    // SAFETY: the host passes room for the answer.
    unsafe { answer(value, contain(None, parse)) }
}
