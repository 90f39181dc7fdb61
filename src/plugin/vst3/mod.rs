//! The VST3 shell: its entry points and its factory. One object is both processor and controller.

mod component;
mod controllers;
mod edit_controller;
mod expressions;
mod handler;
mod input;
mod plugin;
mod processor;
#[cfg(target_os = "linux")]
mod run_loop;
mod units;
mod view;

use std::ffi::{c_char, c_void};
use std::ptr::null_mut;

use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use super::text::{utf8, utf16};
use super::{NAME, VERSION, contain};
use plugin::{Plugin, reply};

/// Permanent. It spells `SequencyHybrid01`, in the byte order of each system.
const CLASS_ID: TUID = vst3::uid(0x5365_7175, 0x656e_6379, 0x4879_6272, 0x6964_3031);
const CATEGORY: &str = "Audio Module Class";
const SUBCATEGORIES: &str = "Instrument|Synth|Stereo";
const SDK_VERSION: &str = "VST 3.7.0";
const INSTANCES: int32 = PClassInfo_::ClassCardinality_::kManyInstances as _;
const CLASS_FLAGS: uint32 = Vst::ComponentFlags_::kSimpleModeSupported as _;

// SAFETY: hosts look for exactly these three names, and nothing else in the library has them.
#[cfg_attr(target_os = "windows", unsafe(export_name = "InitDll"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(
    not(any(target_os = "windows", target_os = "macos")),
    unsafe(export_name = "ModuleEntry")
)]
extern "system" fn enter(#[cfg(not(target_os = "windows"))] _library: *mut c_void) -> bool {
    super::stay_loaded();
    true
}

#[cfg_attr(target_os = "windows", unsafe(export_name = "ExitDll"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(
    not(any(target_os = "windows", target_os = "macos")),
    unsafe(export_name = "ModuleExit")
)]
extern "system" fn leave() -> bool {
    true
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    ComWrapper::new(Factory).to_com_ptr().map_or(null_mut(), ComPtr::into_raw)
}

struct Factory;

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, place: *mut PFactoryInfo) -> tresult {
        let flags = PFactoryInfo_::FactoryFlags_::kUnicode as _;
        let info = PFactoryInfo { vendor: utf8(NAME), url: utf8(""), email: utf8(""), flags };
        // SAFETY: the host passes room for the answer.
        unsafe { reply(place, Some(info)) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, place: *mut PClassInfo) -> tresult {
        let (category, name) = (utf8(CATEGORY), utf8(NAME));
        let info = PClassInfo { cid: CLASS_ID, cardinality: INSTANCES, category, name };
        // SAFETY: the host passes room for the answer.
        unsafe { reply(place, (index == 0).then_some(info)) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: the host passes room for the answer, and ids as 16 bytes.
        let is_ours = unsafe {
            reply(object, Some(null_mut())) == kResultOk
                && class.cast::<[c_char; 16]>().as_ref() == Some(&CLASS_ID)
        };
        if !is_ours || interface.is_null() {
            return kInvalidArgument;
        }
        contain(kInternalError, || {
            let plugin = ComWrapper::new(Plugin::new());
            let Some(unknown) = plugin.as_com_ref::<FUnknown>() else { return kInternalError };
            let unknown = unknown.as_ptr();
            // SAFETY: the plugin is alive, and the query takes a reference for the host.
            unsafe { ((*(*unknown).vtbl).queryInterface)(unknown, interface.cast(), object) }
        })
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, place: *mut PClassInfo2) -> tresult {
        let info = PClassInfo2 {
            cid: CLASS_ID,
            cardinality: INSTANCES,
            category: utf8(CATEGORY),
            name: utf8(NAME),
            classFlags: CLASS_FLAGS,
            subCategories: utf8(SUBCATEGORIES),
            vendor: utf8(NAME),
            version: utf8(VERSION),
            sdkVersion: utf8(SDK_VERSION),
        };
        // SAFETY: the host passes room for the answer.
        unsafe { reply(place, (index == 0).then_some(info)) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, place: *mut PClassInfoW) -> tresult {
        let info = PClassInfoW {
            cid: CLASS_ID,
            cardinality: INSTANCES,
            category: utf8(CATEGORY),
            name: utf16(NAME),
            classFlags: CLASS_FLAGS,
            subCategories: utf8(SUBCATEGORIES),
            vendor: utf16(NAME),
            version: utf16(VERSION),
            sdkVersion: utf16(SDK_VERSION),
        };
        // SAFETY: the host passes room for the answer.
        unsafe { reply(place, (index == 0).then_some(info)) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}
