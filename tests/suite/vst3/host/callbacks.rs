//! What the plugin may call. A call from any thread but the UI thread ends the test run.

use std::sync::{Arc, Mutex};
use std::thread::ThreadId;

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Begin(ParamID),
    Edit(ParamID, ParamValue),
    End(ParamID),
    Restart(int32),
    Dirty,
    Resize([int32; 2]),
    Menu(ParamID, [int32; 2]),
}

pub struct Callbacks {
    ui_thread: ThreadId,
    pub calls: Arc<Mutex<Vec<Call>>>,
    pub timers: Mutex<Vec<ComPtr<ITimerHandler>>>,
}

impl Class for Callbacks {
    type Interfaces =
        (IComponentHandler, IComponentHandler2, IComponentHandler3, IPlugFrame, IRunLoop);
}

impl Callbacks {
    pub fn new() -> Self {
        let (calls, timers) = Default::default();
        Self { ui_thread: std::thread::current().id(), calls, timers }
    }

    fn check_thread(&self) {
        assert_eq!(std::thread::current().id(), self.ui_thread, "a call off the UI thread");
    }

    fn note(&self, call: Call) -> tresult {
        self.check_thread();
        self.calls.lock().unwrap().push(call);
        kResultOk
    }
}

impl IComponentHandlerTrait for Callbacks {
    unsafe fn beginEdit(&self, id: ParamID) -> tresult {
        self.note(Call::Begin(id))
    }

    unsafe fn performEdit(&self, id: ParamID, value: ParamValue) -> tresult {
        self.note(Call::Edit(id, value))
    }

    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        self.note(Call::End(id))
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.note(Call::Restart(flags))
    }
}

impl IComponentHandler2Trait for Callbacks {
    unsafe fn setDirty(&self, _: TBool) -> tresult {
        self.note(Call::Dirty)
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

impl IComponentHandler3Trait for Callbacks {
    unsafe fn createContextMenu(&self, _: *mut IPlugView, id: *const ParamID) -> *mut IContextMenu {
        self.check_thread();
        // SAFETY: the plugin names a parameter.
        ComWrapper::new(Menu(unsafe { *id }, self.calls.clone())).to_com_ptr().unwrap().into_raw()
    }
}

struct Menu(ParamID, Arc<Mutex<Vec<Call>>>);

impl Class for Menu {
    type Interfaces = (IContextMenu,);
}

impl IContextMenuTrait for Menu {
    unsafe fn getItemCount(&self) -> int32 {
        0
    }

    unsafe fn getItem(
        &self,
        _: int32,
        _: *mut IContextMenuItem,
        _: *mut *mut IContextMenuTarget,
    ) -> tresult {
        kResultFalse
    }

    unsafe fn addItem(&self, _: *const IContextMenuItem, _: *mut IContextMenuTarget) -> tresult {
        kResultFalse
    }

    unsafe fn removeItem(&self, _: *const IContextMenuItem, _: *mut IContextMenuTarget) -> tresult {
        kResultFalse
    }

    unsafe fn popup(&self, x: UCoord, y: UCoord) -> tresult {
        self.1.lock().unwrap().push(Call::Menu(self.0, [x, y]));
        kResultOk
    }
}

impl IPlugFrameTrait for Callbacks {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the plugin passes its view and a size.
        unsafe {
            self.note(Call::Resize([(*size).right, (*size).bottom]));
            ComRef::from_raw(view).unwrap().onSize(size)
        }
    }
}

impl IRunLoopTrait for Callbacks {
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _: FileDescriptor) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kNotImplemented
    }

    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _: TimerInterval) -> tresult {
        self.check_thread();
        // SAFETY: the plugin passes its timer.
        self.timers.lock().unwrap().push(unsafe { ComRef::from_raw(timer) }.unwrap().to_com_ptr());
        kResultOk
    }

    unsafe fn unregisterTimer(&self, timer: *mut ITimerHandler) -> tresult {
        self.check_thread();
        self.timers.lock().unwrap().retain(|known| known.as_ptr() != timer);
        kResultOk
    }
}
