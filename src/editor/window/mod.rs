//! The editor's window, as a host's main thread handles it.

pub(super) mod input;
mod screen_reader;
mod sizing;
mod surface;
#[cfg(target_os = "windows")]
mod win32;
#[cfg(target_os = "linux")]
mod x11;

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};
use baseview::WindowSettings;
use baseview::gl::GlConfig;
use raw_window_handle::{RawWindowHandle, WindowHandle};

pub use sizing::Size;
pub use surface::HostMenu;

use super::layout::{MIN_SIZE, ZOOMS};
use super::shared::{SharedEditor, Wake};
use crate::instance::{Signal, lock};
use sizing::Sizing;
use surface::{Link, Surface};

/// A window that has not closed by then is left to do so by itself.
const CLOSING_TIME: Duration = Duration::from_secs(10);

/// A host's window: its number on X11, its handle on Windows, and its view on macOS.
#[derive(Clone, Copy)]
pub struct Parent(pub NonNull<c_void>);

impl Parent {
    fn handle(self) -> Option<RawWindowHandle> {
        use raw_window_handle as raw;
        Some(cfg_select! {
            target_os = "windows" => {
                raw::Win32WindowHandle::new((self.0.as_ptr() as isize).try_into().ok()?).into()
            }
            target_os = "macos" => raw::AppKitWindowHandle::new(self.0).into(),
            _ => raw::XlibWindowHandle::new(u32::try_from(self.0.addr().get()).ok()?.into()).into(),
        })
    }
}

pub struct Window {
    link: Arc<Link>,
    /// Shared, because a host may close the window from within a call that we made through it.
    native: RefCell<Option<Rc<baseview::Window>>>,
    /// The size that the host has set while there was no window.
    given: Cell<Option<Size>>,
}

impl Window {
    /// A window that is not open yet. Without a host to `wake`, it is the standalone's.
    pub fn new(editor: Arc<SharedEditor>, wake: Option<Wake>) -> Self {
        let sizing = Sizing::new(editor.store.clone());
        let link = Arc::new(Link {
            editor,
            sizing,
            wake,
            host_menu: Default::default(),
            closing: Signal::default(),
        });
        Self { link, native: RefCell::default(), given: Cell::default() }
    }

    fn native(&self) -> Option<Rc<baseview::Window>> {
        self.native.borrow().clone()
    }

    fn system_scale(&self) -> f32 {
        self.native().map_or(1.0, |native| native.size().scale_factor as f32)
    }

    pub fn is_open(&self) -> bool {
        self.native().is_some()
    }

    /// The size that it has, or will open with.
    pub fn size(&self) -> Size {
        let sizing = &self.link.sizing;
        let size = self.native().map(|native| native.size().into()).or(self.given.get());
        size.unwrap_or_else(|| sizing.size(sizing.remembered(), 1.0))
    }

    /// The size nearest to `size` that shows the whole editor.
    pub fn fit(&self, size: Size) -> Size {
        let sizing = &self.link.sizing;
        let least = sizing.size((MIN_SIZE, sizing.remembered().1), self.system_scale());
        sizing::bounded(Size::new(size.width.max(least.width), size.height.max(least.height)))
    }

    pub fn set_size(&self, size: Size) -> bool {
        let (size, sizing) = (sizing::bounded(size), &self.link.sizing);
        if let Some(native) = self.native() {
            return native.resize(size).is_ok();
        }
        let zoom = sizing.remembered().1;
        sizing.remember(sizing::points(size, sizing.factor(zoom, 1.0)), zoom);
        self.given.set(Some(size));
        true
    }

    /// Takes the host's scale in place of the desktop's. Returns whether it counts on this system.
    /// An open window then wants another size.
    pub fn set_scale(&self, scale: f32) -> bool {
        let (sizing, system) = (&self.link.sizing, self.system_scale());
        let before = sizing.scale(system);
        let counts = sizing.set_scale(scale);
        if counts && scale != before {
            self.given.set(None);
            *lock(&sizing.wanted) =
                self.is_open().then(|| sizing.size(sizing.remembered(), system));
            self.link.editor.store.repaint.raise();
        }
        counts
    }

    /// The size that the host should be asked for.
    pub fn take_wanted_size(&self) -> Option<Size> {
        let wanted = lock(&self.link.sizing.wanted).take();
        wanted.filter(|&wanted| self.is_open() && wanted != self.size())
    }

    /// Says that the host can show menus for parameters.
    pub fn offer_host_menu(&self) {
        self.link.editor.store.has_host_menu.raise();
    }

    /// The menu that the host should be asked for.
    pub fn take_host_menu(&self) -> Option<HostMenu> {
        lock(&self.link.host_menu).take().filter(|_| self.is_open())
    }

    fn create(&self, settings: WindowSettings) -> Result<baseview::Window> {
        let link = self.link.clone();
        link.closing.take();
        let settings = settings.with_title("Sequency").with_size(self.size());
        baseview::Window::create(settings.with_gl_config(GlConfig::default()), |window| {
            Surface::new(link, window)
        })
        .map_err(|error| anyhow!("the window cannot be opened: {error}"))
    }

    /// Opens inside a host's window.
    ///
    /// # Safety
    /// `parent` is a window of this system.
    pub unsafe fn open(&self, parent: Parent) -> Result<()> {
        ensure!(!self.is_open(), "the window is open already");
        let parent = parent.handle().ok_or(anyhow!("the host's window is not valid"))?;
        // SAFETY: the caller's promise.
        let parent = unsafe { WindowHandle::borrow_raw(parent) };
        let native = Rc::new(self.create(WindowSettings::new().with_parent(&parent))?);
        self.native.replace(Some(native.clone()));
        self.given.set(None);
        native.show().map_err(|error| {
            self.close();
            anyhow!("the window cannot be shown: {error}")
        })
    }

    /// Opens on the desktop, and returns once the user has closed it.
    pub fn run(&self) -> Result<()> {
        let least = self.link.sizing.size((MIN_SIZE, ZOOMS[0]), 1.0);
        let native = self.create(WindowSettings::new().with_min_size::<Size>(least))?;
        native.run_until_closed().map_err(|error| anyhow!("the window failed: {error}"))
    }

    /// Once this returns, nothing uses the host's window any more.
    pub fn close(&self) {
        let Some(native) = self.native.take() else { return };
        // Dropping an X11 window that still runs would not wait for its thread.
        if cfg!(target_os = "linux") {
            self.link.closing.raise();
            let _ = native.request_poll();
            let start = Instant::now();
            while native.is_open() && start.elapsed() < CLOSING_TIME {
                std::thread::sleep(Duration::from_millis(1));
            }
        }
        // Dropping passes on a panic of that thread.
        let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| drop(native)));
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        self.close();
    }
}
