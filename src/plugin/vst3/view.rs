//! The editor's window, and the way from it to the host's UI thread.
//!
//! On Windows and macOS the window runs on that thread. On Linux it has its own, and the host's
//! run loop passes on what it has to tell.

use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::{NonNull, null_mut};
use std::sync::Arc;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use vst3::Steinberg::Vst::{IComponentHandler3Trait, IContextMenuTrait};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::handler::Handler;
use super::plugin::{reply, verdict};
#[cfg(target_os = "linux")]
use super::run_loop::{Bell, Registration};
use crate::editor::{Parent, SharedEditor, Size, Window};
use crate::plugin::text::c_str;
use crate::plugin::{contain, parameters};

const PLATFORM: FIDString = cfg_select! {
    target_os = "windows" => kPlatformTypeHWND,
    target_os = "macos" => kPlatformTypeNSView,
    _ => kPlatformTypeX11EmbedWindowID,
};

/// Leads to a view for as long as that exists. Only the UI thread follows it.
#[derive(Default)]
struct Address {
    view: AtomicPtr<View>,
    interface: AtomicPtr<IPlugView>,
}

impl Address {
    fn tell_host(&self) {
        // SAFETY: a view clears its address as it is dropped, on this same thread. Our reference
        // keeps it alive should the host release it from within.
        unsafe {
            if let Some(interface) = ComRef::from_raw(self.interface.load(Relaxed)) {
                let _alive = interface.to_com_ptr();
                contain((), || (*self.view.load(Relaxed)).tell_host());
            }
        }
    }
}

/// VST3 calls a view on the UI thread only.
pub struct View {
    window: Window,
    handler: Arc<Handler>,
    address: Arc<Address>,
    /// Hosts do not count references to a frame, but take it away before it ends.
    frame: Cell<*mut IPlugFrame>,
    #[cfg(target_os = "linux")]
    bell: Arc<Bell>,
    #[cfg(target_os = "linux")]
    registration: Cell<Option<Registration>>,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

fn rect(size: Size) -> ViewRect {
    ViewRect { left: 0, top: 0, right: size.width as int32, bottom: size.height as int32 }
}

fn size_of_rect(rect: &ViewRect) -> Size {
    let span = |from: int32, to: int32| to.saturating_sub(from).max(0) as u32;
    Size::new(span(rect.left, rect.right), span(rect.top, rect.bottom))
}

impl View {
    pub fn create(editor: Arc<SharedEditor>, handler: Arc<Handler>) -> Option<ComPtr<IPlugView>> {
        let (address, ui_thread) = (Arc::new(Address::default()), std::thread::current().id());
        let shared = address.clone();
        #[cfg(target_os = "linux")]
        let [bell, own_bell] = std::array::repeat(Arc::new(Bell::new()));
        let wake = move || {
            if std::thread::current().id() == ui_thread {
                shared.tell_host();
            } else {
                #[cfg(target_os = "linux")]
                bell.ring();
            }
        };
        let window = Window::new(editor, Some(Arc::new(wake)));
        let view = ComWrapper::new(Self {
            window,
            handler,
            address,
            frame: Cell::new(null_mut()),
            #[cfg(target_os = "linux")]
            bell: own_bell,
            #[cfg(target_os = "linux")]
            registration: Cell::default(),
        });
        let interface = view.to_com_ptr::<IPlugView>()?;
        view.address.view.store(std::ptr::from_ref::<Self>(&view).cast_mut(), Relaxed);
        view.address.interface.store(interface.as_ptr(), Relaxed);
        Some(interface)
    }

    fn frame(&self) -> Option<ComRef<'_, IPlugFrame>> {
        // SAFETY: it is null, or the frame that the host last gave.
        unsafe { ComRef::from_raw(self.frame.get()) }
    }

    fn ask_for(&self, size: Size) {
        let (own, before) = (self.address.interface.load(Relaxed), self.window.size());
        // SAFETY: the frame is the host's, and the view is this one.
        let ask = |frame: ComRef<IPlugFrame>| unsafe { frame.resizeView(own, &mut rect(size)) };
        // Not every host that agrees goes on to call `onSize`.
        if self.frame().is_none_or(|frame| ask(frame) == kResultOk) && self.window.size() == before
        {
            self.window.set_size(size);
        }
    }

    fn tell_host(&self) {
        self.handler.tell_host();
        self.window.take_wanted_size().into_iter().for_each(|size| self.ask_for(size));
        if let Some(((id, [x, y]), host)) =
            self.window.take_host_menu().and_then(|it| Some((it, self.handler.menus()?)))
        {
            // SAFETY: we hold a reference to the host's handler, and the menu that it makes is ours to release.
            unsafe {
                let menu = host.createContextMenu(
                    self.address.interface.load(Relaxed),
                    &parameters::number(id),
                );
                ComPtr::from_raw(menu).map(|menu| menu.popup(x, y));
            }
        }
    }

    /// Takes turns on the UI thread while the window is open, on whichever run loop the host offers now.
    fn update_registration(&self) {
        #[cfg(target_os = "linux")]
        {
            drop(self.registration.take());
            let context = crate::instance::lock(&self.handler.context).clone();
            let run_loop = self.frame().and_then(|frame| frame.cast()).or_else(|| context?.cast());
            // Through the address, so that a host's reference to a handler does not keep the view alive.
            let address = self.address.clone();
            self.registration.replace(run_loop.filter(|_| self.window.is_open()).map(|run_loop| {
                Registration::new(
                    run_loop,
                    self.bell.clone(),
                    Arc::new(move || address.tell_host()),
                )
            }));
        }
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.address.interface.store(null_mut(), Relaxed);
        self.window.close();
        self.update_registration();
    }
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, platform: FIDString) -> tresult {
        // SAFETY: both are C strings.
        verdict(unsafe { c_str(platform) == c_str(PLATFORM) })
    }

    unsafe fn attached(&self, parent: *mut c_void, platform: FIDString) -> tresult {
        let Some(parent) = NonNull::new(parent) else { return kInvalidArgument };
        if self.handler.menus().is_some() {
            self.window.offer_host_menu();
        }
        // SAFETY: the host passes a C string, and a window of the kind that it names.
        let opened = contain(false, || unsafe {
            self.isPlatformTypeSupported(platform) == kResultTrue
                && self.window.open(Parent(parent)).is_ok()
        });
        self.update_registration();
        verdict(opened)
    }

    unsafe fn removed(&self) -> tresult {
        self.window.close();
        self.update_registration();
        self.address.clone().tell_host();
        kResultOk
    }

    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, _: char16, _: int16, _: int16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _: char16, _: int16, _: int16) -> tresult {
        kResultFalse
    }

    unsafe fn getSize(&self, place: *mut ViewRect) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { reply(place, contain(None, || Some(rect(self.window.size())))) }
    }

    unsafe fn onSize(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host passes null or a size.
        let Some(size) = (unsafe { rect.as_ref() }).map(size_of_rect) else {
            return kInvalidArgument;
        };
        verdict(contain(false, || self.window.set_size(size)))
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultOk
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        self.frame.set(frame);
        self.update_registration();
        kResultOk
    }

    unsafe fn canResize(&self) -> tresult {
        kResultTrue
    }

    unsafe fn checkSizeConstraint(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host passes null or a size that we may change.
        let Some(rect) = (unsafe { rect.as_mut() }) else { return kInvalidArgument };
        let size = self.window.fit(size_of_rect(rect));
        rect.right = rect.left.saturating_add_unsigned(size.width);
        rect.bottom = rect.top.saturating_add_unsigned(size.height);
        kResultTrue
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        verdict(contain(false, || {
            let before = self.window.size();
            let counts = self.window.set_scale(scale);
            // The host may have asked for the size already, even if the window is not open.
            let unopened = Some(self.window.size()).filter(|&size| size != before);
            self.window
                .take_wanted_size()
                .or(unopened)
                .into_iter()
                .for_each(|size| self.ask_for(size));
            counts
        }))
    }
}
