//! The editor, embedded in the host's window. Hidden, it is closed, and so costs nothing.

use std::ffi::{CStr, c_char};
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::Arc;

use clap_sys::ext::gui::*;
use clap_sys::plugin::clap_plugin;

use super::plugin::{Plugin, with};
use crate::editor::{Parent, Size, Window};
use crate::plugin::answer;
use crate::plugin::text::c_str;

const API: &CStr = cfg_select! {
    target_os = "windows" => CLAP_WINDOW_API_WIN32,
    target_os = "macos" => CLAP_WINDOW_API_COCOA,
    _ => CLAP_WINDOW_API_X11,
};

pub static GUI: clap_plugin_gui = clap_plugin_gui {
    is_api_supported: Some(supports),
    get_preferred_api: Some(preferred),
    create: Some(create),
    destroy: Some(destroy),
    set_scale: Some(set_scale),
    get_size: Some(size),
    can_resize: Some(can_resize),
    get_resize_hints: Some(resize_hints),
    adjust_size: Some(adjust_size),
    set_size: Some(set_size),
    set_parent: Some(set_parent),
    set_transient: Some(set_transient),
    suggest_title: Some(suggest_title),
    show: Some(show),
    hide: Some(hide),
};

/// # Safety
/// As for [`with`].
unsafe fn with_window(plugin: *const clap_plugin, call: impl FnOnce(&Window) -> bool) -> bool {
    // SAFETY: the caller's promise.
    unsafe { with(plugin, |plugin| plugin.window().is_some_and(|window| call(&window))) }
}

unsafe extern "C" fn supports(_: *const clap_plugin, api: *const c_char, floating: bool) -> bool {
    // SAFETY: the host passes a C string.
    !floating && unsafe { c_str(api) } == API
}

unsafe extern "C" fn preferred(
    _: *const clap_plugin,
    api: *mut *const c_char,
    floating: *mut bool,
) -> bool {
    // SAFETY: the host passes room for both answers.
    unsafe { answer(api, Some(API.as_ptr())) && answer(floating, Some(false)) }
}

unsafe extern "C" fn create(
    plugin: *const clap_plugin,
    api: *const c_char,
    floating: bool,
) -> bool {
    let create = |plugin: &Plugin| {
        let host = plugin.host.clone();
        let window =
            Window::new(plugin.editor.clone(), Some(Arc::new(move || host.request_everything())));
        plugin.parent.set(None);
        drop(plugin.window.replace(Some(Rc::new(window))));
        true
    };
    // SAFETY: the host passes our plugin and a C string.
    unsafe { supports(plugin, api, floating) && with(plugin, create) }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the host passes our plugin.
    unsafe { with(plugin, |plugin| plugin.window.take().inspect(|window| window.close())) };
}

unsafe extern "C" fn set_scale(plugin: *const clap_plugin, scale: f64) -> bool {
    // SAFETY: the host passes our plugin.
    unsafe {
        let counts = with_window(plugin, |window| window.set_scale(scale as f32));
        with(plugin, Plugin::tell_host);
        counts
    }
}

/// # Safety
/// Both places are null or can be written.
unsafe fn answer_size(size: Size, width: *mut u32, height: *mut u32) -> bool {
    // SAFETY: the caller's promise.
    unsafe { answer(width, Some(size.width)) && answer(height, Some(size.height)) }
}

unsafe extern "C" fn size(plugin: *const clap_plugin, width: *mut u32, height: *mut u32) -> bool {
    // SAFETY: the host passes our plugin, and room for the answer.
    unsafe { with_window(plugin, |window| answer_size(window.size(), width, height)) }
}

extern "C" fn can_resize(_: *const clap_plugin) -> bool {
    true
}

unsafe extern "C" fn resize_hints(
    _: *const clap_plugin,
    hints: *mut clap_gui_resize_hints,
) -> bool {
    let free = clap_gui_resize_hints {
        can_resize_horizontally: true,
        can_resize_vertically: true,
        preserve_aspect_ratio: false,
        aspect_ratio_width: 1,
        aspect_ratio_height: 1,
    };
    // SAFETY: the host passes room for the answer.
    unsafe { answer(hints, Some(free)) }
}

unsafe extern "C" fn adjust_size(
    plugin: *const clap_plugin,
    width: *mut u32,
    height: *mut u32,
) -> bool {
    // SAFETY: the host passes our plugin, and a size that we may change.
    unsafe {
        let (Some(&x), Some(&y)) = (width.as_ref(), height.as_ref()) else { return false };
        with_window(plugin, |window| answer_size(window.fit(Size::new(x, y)), width, height))
    }
}

unsafe extern "C" fn set_size(plugin: *const clap_plugin, width: u32, height: u32) -> bool {
    // SAFETY: the host passes our plugin.
    unsafe { with_window(plugin, |window| window.set_size(Size::new(width, height))) }
}

unsafe extern "C" fn set_parent(plugin: *const clap_plugin, window: *const clap_window) -> bool {
    // SAFETY: the host passes our plugin and its window. Each kind of handle fills a pointer.
    unsafe {
        let window = window.as_ref().filter(|window| c_str(window.api) == API);
        let Some(parent) = window.and_then(|window| NonNull::new(window.specific.ptr)) else {
            return false;
        };
        with(plugin, |plugin| plugin.parent.set(Some(Parent(parent))));
        hide(plugin) && show(plugin)
    }
}

extern "C" fn set_transient(_: *const clap_plugin, _: *const clap_window) -> bool {
    false
}

extern "C" fn suggest_title(_: *const clap_plugin, _: *const c_char) {}

unsafe extern "C" fn show(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes our plugin, and keeps the parent until it destroys the editor.
    unsafe {
        let parent = with(plugin, |plugin| plugin.parent.get());
        // Some hosts show the editor first, and then give it a parent.
        let has_menus = with(plugin, |plugin| plugin.host.has_menus());
        with_window(plugin, |window| {
            if has_menus {
                window.offer_host_menu();
            }
            window.is_open() || parent.is_none_or(|parent| window.open(parent).is_ok())
        })
    }
}

unsafe extern "C" fn hide(plugin: *const clap_plugin) -> bool {
    let close = |window: &Window| {
        window.close();
        true
    };
    // SAFETY: the host passes our plugin.
    unsafe { with_window(plugin, close) }
}
