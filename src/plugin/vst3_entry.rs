//! The VST3 entry point on Linux. It stands in for `nice_export_vst3!` only to put each editor
//! inside a [`View`].

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::OnceLock;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{IEditController, IEditControllerVtbl};
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};
use nice_plug::wrapper::vst3::{PluginInfo, Wrapper};

use super::Sequency;
use super::vst3_view::View;

/// The framework's methods for the edit controller, and our copy with one replaced.
static METHODS: OnceLock<[IEditControllerVtbl; 2]> = OnceLock::new();

// SAFETY: hosts look for exactly these three names, and nothing else in the library has them.
#[unsafe(no_mangle)]
extern "C" fn ModuleEntry(_library: *mut c_void) -> bool {
    nice_plug::wrapper::setup_logger::<Sequency>();
    true
}

#[unsafe(no_mangle)]
extern "C" fn ModuleExit() -> bool {
    true
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    let factory = ComWrapper::new(Factory(PluginInfo::for_plugin::<Sequency>()));
    factory.to_com_ptr().map_or(null_mut(), ComPtr::into_raw)
}

struct Factory(PluginInfo);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Describes our one class.
///
/// # Safety
/// `place` is null or writable.
unsafe fn answer<T>(index: int32, place: *mut T, value: T) -> tresult {
    if index != 0 || place.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: the caller's promise.
    unsafe { place.write(value) };
    kResultOk
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { answer(0, info, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { answer(index, info, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: VST3 passes ids as 16 bytes.
        let known = unsafe { class.cast::<[u8; 16]>().as_ref() } == Some(self.0.cid);
        if !known || interface.is_null() || object.is_null() {
            return kInvalidArgument;
        }
        let plugin = ComWrapper::new(Wrapper::<Sequency>::new());
        let Some(controller) = plugin.as_com_ref::<IEditController>() else {
            return kInternalError;
        };
        let controller = controller.as_ptr();
        // SAFETY: nobody else has seen the plugin yet, and our table of methods is static and
        // differs from its own only in `createView`. The query takes a reference for the host.
        unsafe {
            let own = *(*controller).vtbl;
            let [_, ours] = METHODS
                .get_or_init(|| [own, IEditControllerVtbl { createView: create_view, ..own }]);
            (*controller).vtbl = ours;
            (own.base.base.queryInterface)(controller.cast(), interface.cast(), object)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { answer(index, info, self.0.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { answer(index, info, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

unsafe extern "system" fn create_view(
    controller: *mut IEditController,
    name: FIDString,
) -> *mut IPlugView {
    // SAFETY: this is the host's own call, and it returns null or a reference that we then own.
    let inner = METHODS
        .get()
        .and_then(|[own, _]| unsafe { ComPtr::from_raw((own.createView)(controller, name)) });
    inner.and_then(View::around).map_or(null_mut(), ComPtr::into_raw)
}
