//! Frees what the framework's VST3 view leaks on Linux. Each view registers an event handler with
//! the host, which owns two sockets and a reference to itself, and so would never be dropped.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::ptr::null_mut;

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

/// What the host holds instead of the framework's view. VST3 calls views on one thread only.
pub struct View {
    inner: ComPtr<IPlugView>,
    own: Cell<*mut IPlugView>,
    frame: RefCell<Option<ComWrapper<Frame>>>,
}

/// What the framework's view holds instead of the host's frame.
struct Frame {
    host: ComPtr<IPlugFrame>,
    view: *mut IPlugView,
    handler: Cell<*mut IEventHandler>,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl Class for Frame {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl View {
    pub fn around(inner: ComPtr<IPlugView>) -> Option<ComPtr<IPlugView>> {
        let view =
            ComWrapper::new(Self { inner, own: Cell::new(null_mut()), frame: RefCell::default() });
        view.to_com_ptr().inspect(|own| view.own.set(own.as_ptr()))
    }

    fn leave_frame(&self) {
        // SAFETY: null takes the view out of its frame. The handler then has two owners left, the
        // host and the reference that the framework gave up when it registered it.
        unsafe {
            self.inner.setFrame(null_mut());
            let Some(frame) = self.frame.take() else { return };
            let handler = ComPtr::from_raw(frame.handler.replace(null_mut()));
            if let (Some(handler), Some(run_loop)) = (&handler, frame.host.cast::<IRunLoop>()) {
                run_loop.unregisterEventHandler(handler.as_ptr());
            }
        }
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.leave_frame();
    }
}

macro_rules! forward {
    ($($method:ident($($name:ident: $kind:ty),*);)*) => {$(
        unsafe fn $method(&self, $($name: $kind),*) -> tresult {
            // SAFETY: this is the host's own call.
            unsafe { self.inner.$method($($name),*) }
        }
    )*};
}

impl IPlugViewTrait for View {
    forward! {
        isPlatformTypeSupported(platform: FIDString);
        attached(parent: *mut c_void, platform: FIDString);
        removed();
        onWheel(distance: f32);
        onKeyDown(key: char16, code: int16, modifiers: int16);
        onKeyUp(key: char16, code: int16, modifiers: int16);
        getSize(size: *mut ViewRect);
        onSize(size: *mut ViewRect);
        onFocus(state: TBool);
        canResize();
        checkSizeConstraint(size: *mut ViewRect);
    }

    unsafe fn setFrame(&self, host: *mut IPlugFrame) -> tresult {
        self.leave_frame();
        // SAFETY: the host passes null or its frame.
        let Some(host) = (unsafe { ComRef::from_raw(host) }) else { return kResultOk };
        let frame = ComWrapper::new(Frame {
            host: host.to_com_ptr(),
            view: self.own.get(),
            handler: Cell::new(null_mut()),
        });
        self.frame.replace(Some(frame.clone()));
        // SAFETY: the view takes its own reference to the frame.
        unsafe {
            self.inner.setFrame(frame.as_com_ref().map_or(null_mut(), |frame| frame.as_ptr()))
        }
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, factor: f32) -> tresult {
        let inner = self.inner.cast::<IPlugViewContentScaleSupport>();
        // SAFETY: this is the host's own call.
        inner.map_or(kResultFalse, |inner| unsafe { inner.setContentScaleFactor(factor) })
    }
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, _: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the framework calls this only while in the frame, which it leaves before our view ends.
        unsafe { self.host.resizeView(self.view, size) }
    }
}

impl IRunLoopTrait for Frame {
    /// Reports success whatever the host says, as the framework would otherwise panic.
    unsafe fn registerEventHandler(
        &self,
        handler: *mut IEventHandler,
        socket: FileDescriptor,
    ) -> tresult {
        self.handler.set(handler);
        if let Some(run_loop) = self.host.cast::<IRunLoop>() {
            // SAFETY: the handler lives until `leave_frame` has unregistered it.
            unsafe { run_loop.registerEventHandler(handler, socket) };
        }
        kResultOk
    }

    /// The framework calls this only as the handler is dropped, and `leave_frame` has done it by then.
    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}
