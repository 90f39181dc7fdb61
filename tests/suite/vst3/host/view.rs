//! The editor in a window of the host's.

use std::ptr::null_mut;

use vst3::Steinberg::Vst::IEditControllerTrait;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper};

use super::Host;
use super::callbacks::Callbacks;
use super::lists::pointer;

pub struct View {
    view: ComPtr<IPlugView>,
    callbacks: ComWrapper<Callbacks>,
}

impl View {
    pub fn new(host: &Host) -> Self {
        // SAFETY: the view is ours to own, and we keep its frame until we take that away.
        unsafe {
            let view = ComPtr::from_raw(host.controller.createView(c"editor".as_ptr())).unwrap();
            view.setFrame(pointer(&host.callbacks));
            Self { view, callbacks: host.callbacks.clone() }
        }
    }

    pub fn attach(&self, window: u32) {
        let kind = if cfg!(windows) { kPlatformTypeHWND } else { kPlatformTypeX11EmbedWindowID };
        // SAFETY: the parent is a window's number or handle.
        let result = unsafe { self.view.attached(window as usize as _, kind) };
        assert_eq!(result, kResultOk);
    }

    pub fn size(&self) -> [i32; 2] {
        let mut size = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        // SAFETY: there is room for the answer.
        unsafe { self.view.getSize(&mut size) };
        [size.right, size.bottom]
    }

    #[cfg(windows)]
    pub fn resize(&self, [right, bottom]: [i32; 2]) {
        // SAFETY: the size outlives the call.
        assert_eq!(
            unsafe { self.view.onSize(&mut ViewRect { left: 0, top: 0, right, bottom }) },
            kResultOk
        );
    }

    pub fn set_scale(&self, scale: f32) {
        let support = self.view.cast::<IPlugViewContentScaleSupport>().unwrap();
        // SAFETY: it takes no pointers.
        assert_eq!(unsafe { support.setContentScaleFactor(scale) }, kResultOk);
    }
}

impl Drop for View {
    fn drop(&mut self) {
        // SAFETY: a null frame is how a host takes it away.
        unsafe {
            self.view.removed();
            self.view.setFrame(null_mut());
        }
        assert!(self.callbacks.timers.lock().unwrap().is_empty(), "a timer outlives its view");
    }
}
