//! Runs the editor in an open window: on a thread of its own on X11, and elsewhere on the host's.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use baseview::gl::GlContext;
use baseview::{
    DropData, DropEffect, Event, EventStatus, HandlerError, MouseEvent, TimerHandle, WindowContext,
    WindowEvent, WindowHandler, WindowSize,
};
use egui::{CursorIcon, FullOutput, OutputCommand, Pos2, RawInput, Rect, Vec2, ViewportId, vec2};
use egui_glow::{Painter, glow};

use raw_window_handle::HasWindowHandle;

use super::input::{self, Input};
use super::screen_reader::ScreenReader;
use super::sizing::{self, Size, Sizing};
#[cfg(target_os = "windows")]
use super::win32::Win32;
#[cfg(target_os = "linux")]
use super::x11::X11;
use crate::editor::drops::Drag;
use crate::editor::shared::{SharedEditor, Wake};
use crate::engine::TuningMaster;
use crate::instance::{Signal, lock};
use crate::patch::Id;

/// How often the window looks whether it has something new to show.
const TICK: Duration = Duration::from_millis(16);

/// A parameter, and a place in the window in the host's units.
pub type HostMenu = (Id, [i32; 2]);

/// What a window's owner shares with its surface.
pub struct Link {
    pub editor: Arc<SharedEditor>,
    pub sizing: Sizing,
    /// The standalone has no host.
    pub wake: Option<Wake>,
    pub host_menu: Mutex<Option<HostMenu>>,
    pub closing: Signal,
}

pub struct Surface {
    link: Arc<Link>,
    reader: ScreenReader,
    #[cfg(target_os = "linux")]
    x11: Option<X11>,
    #[cfg(target_os = "windows")]
    win32: Option<Win32>,
    /// It ticks for as long as this is held.
    _timer: TimerHandle,
    window: WindowContext,
    gl: GlContext,
    painter: RefCell<Painter>,
    context: egui::Context,
    input: RefCell<Input>,
    opened: Instant,
    zoom: Cell<f32>,
    cursor: Cell<CursorIcon>,
    next_frame: Cell<Option<Instant>>,
    /// The name of the tuning master's scale, which changes without a word.
    master: Cell<Option<String>>,
}

/// Runs OpenGL calls on the window's context.
fn with_gl<T>(gl: &GlContext, calls: impl FnOnce() -> T) -> Result<T, HandlerError> {
    // SAFETY: the context never leaves this thread, and is given up again below.
    unsafe { gl.make_current() }?;
    let result = catch_unwind(AssertUnwindSafe(calls));
    // SAFETY: it was made current above.
    unsafe { gl.make_not_current() }?;
    result.map_err(|_| HandlerError::from_boxed("the graphics driver failed".into()))
}

impl Surface {
    pub fn new(link: Arc<Link>, window: WindowContext) -> Result<Self, HandlerError> {
        let timer = window.create_timer(TICK)?;
        let gl = window.gl_context().ok_or(HandlerError::from_boxed("no OpenGL".into()))?;
        let painter = with_gl(&gl, || {
            // SAFETY: the context is current, and outlives the painter's use of its functions.
            let glow = unsafe {
                glow::Context::from_loader_function_cstr(|name| gl.get_proc_address(name))
            };
            Painter::new(Arc::new(glow), "", None, true)
        })??;
        let (context, (points, zoom)) = (egui::Context::default(), link.sizing.remembered());
        context.options_mut(|options| options.zoom_factor = zoom);
        link.editor.open(&context);
        let handle = window.window_handle().ok().map(|handle| handle.as_raw());
        let surface = Self {
            link,
            reader: ScreenReader::new(handle),
            #[cfg(target_os = "linux")]
            x11: handle.and_then(X11::new),
            #[cfg(target_os = "windows")]
            win32: handle.and_then(Win32::new),
            master: Cell::default(),
            _timer: timer,
            window,
            gl,
            painter: painter.into(),
            context,
            input: RefCell::default(),
            opened: Instant::now(),
            zoom: zoom.into(),
            cursor: Cell::default(),
            next_frame: Some(Instant::now()).into(),
        };
        // Windows tells a window's scale only once it exists.
        if surface.factor() != surface.link.sizing.factor(zoom, 1.0) {
            surface.ask_for(points);
        }
        Ok(surface)
    }

    fn system_scale(&self) -> f32 {
        self.window.scale_factor() as f32
    }

    fn factor(&self) -> f32 {
        self.link.sizing.factor(self.zoom.get(), self.system_scale())
    }

    fn scale(&self) -> f32 {
        self.link.sizing.scale(self.system_scale())
    }

    /// A plugin's window never resizes itself: hosts made with JUCE would undo that.
    fn ask_for(&self, points: Vec2) {
        let size = self.link.sizing.size((points, self.zoom.get()), self.system_scale());
        match self.link.wake {
            Some(_) => *lock(&self.link.sizing.wanted) = Some(size),
            None => drop(self.window.resize(size)),
        }
    }

    fn raw_input(&self, pixels: Vec2) -> RawInput {
        let mut input = RawInput {
            screen_rect: Some(Rect::from_min_size(
                Pos2::ZERO,
                pixels / self.scale() / self.zoom.get(),
            )),
            max_texture_side: Some(self.painter.borrow().max_texture_side()),
            time: Some(self.opened.elapsed().as_secs_f64()),
            events: std::mem::take(&mut self.input.borrow_mut().events),
            ..RawInput::default()
        };
        input.events.extend(self.reader.prepare(&self.context));
        input.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point =
            Some(self.scale());
        input
    }

    fn paint(&self, output: &mut FullOutput, pixels: [u32; 2]) -> Result<(), HandlerError> {
        let meshes =
            self.context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
        with_gl(&self.gl, || {
            let mut painter = self.painter.borrow_mut();
            painter.clear(pixels, [0.0, 0.0, 0.0, 1.0]);
            let textures = &mut output.textures_delta;
            painter.paint_and_update_textures(pixels, output.pixels_per_point, &meshes, textures);
            self.gl.swap_buffers()
        })??;
        Ok(())
    }

    fn frame(&self) -> Result<(), HandlerError> {
        let pixels = self.window.size().physical;
        let (mut dragged_size, editor) = (None, &self.link.editor);
        editor.store.repaint.take();
        let input = self.raw_input(vec2(pixels.width as f32, pixels.height as f32));
        let mut output = self.context.run_ui(input, |ui| dragged_size = editor.show(ui));
        self.paint(&mut output, [pixels.width, pixels.height])?;

        let zoom = self.context.zoom_factor();
        let zoomed = (self.zoom.replace(zoom) != zoom).then(|| self.link.sizing.remembered().0);
        if let Some(points) = dragged_size.or(zoomed) {
            self.link.sizing.remember(points, zoom);
            editor.store.dirty.raise();
            self.ask_for(points);
        }
        let platform = output.platform_output;
        if let Some(tree) = platform.accesskit_update {
            let bounds = cfg_select! {
                target_os = "linux" => self.x11.as_ref().and_then(X11::bounds),
                _ => None,
            };
            self.reader.update(tree, self.window.has_focus(), bounds);
        }
        for command in platform.commands {
            if let OutputCommand::CopyText(text) = command {
                self.input.borrow_mut().copy(text);
            }
        }
        if self.cursor.replace(platform.cursor_icon) != platform.cursor_icon {
            let _ = self.window.set_mouse_cursor(input::cursor(platform.cursor_icon));
        }
        let delay = output.viewport_output.get(&ViewportId::ROOT).map(|root| root.repaint_delay);
        self.next_frame.set(delay.and_then(|delay| Instant::now().checked_add(delay)));
        if delay.is_some_and(|delay| delay.is_zero()) {
            self.window.request_redraw();
        }
        let menu = editor
            .take_host_menu()
            .map(|(id, place)| (id, [place.x, place.y].map(|it| (it * self.factor()) as i32)));
        if menu.is_some() {
            *lock(&self.link.host_menu) = menu;
        }
        // Last, as the host may answer at once by resizing this very window.
        if editor.has_news() || menu.is_some() || lock(&self.link.sizing.wanted).is_some() {
            self.link.wake.iter().for_each(|wake| wake());
        }
        Ok(())
    }

    fn take_event(&self, event: Event) -> EventStatus {
        // A child window gets no keys until it asks for them.
        if matches!(event, Event::Mouse(MouseEvent::ButtonPressed { .. }))
            && !self.window.has_focus()
        {
            let _ = self.window.focus();
        }
        self.window.request_redraw();
        let mut input = self.input.borrow_mut();
        match event {
            Event::Mouse(MouseEvent::DragLeft) => self.link.editor.drag(None),
            Event::Mouse(
                MouseEvent::DragEntered { position, data: DropData::Files(ref paths), .. }
                | MouseEvent::DragMoved { position, data: DropData::Files(ref paths), .. }
                | MouseEvent::DragDropped { position, data: DropData::Files(ref paths), .. },
            ) => {
                let pointer = Pos2::new(position.x as f32, position.y as f32)
                    / (self.scale() * self.zoom.get());
                let is_dropped = matches!(event, Event::Mouse(MouseEvent::DragDropped { .. }));
                self.link.editor.drag(Some(Drag { paths: paths.clone(), pointer, is_dropped }));
                return EventStatus::AcceptDrop(DropEffect::Copy);
            }
            Event::Mouse(event) => input.mouse(event, self.scale() * self.zoom.get()),
            Event::Keyboard(event) => {
                let kept = input::keeps(&self.context, input.key(event.clone()));
                if !kept && self.link.wake.is_some() {
                    #[cfg(target_os = "linux")]
                    self.x11.iter().for_each(|x11| _ = x11.pass_key(&event));
                    #[cfg(target_os = "windows")]
                    self.win32.iter().for_each(|win32| _ = win32.pass_key(&event));
                    return EventStatus::Ignored;
                }
            }
            Event::Window(WindowEvent::Focused) => {
                input.events.push(egui::Event::WindowFocused(true))
            }
            Event::Window(WindowEvent::Unfocused) => {
                input.events.push(egui::Event::WindowFocused(false))
            }
            _ => {}
        }
        EventStatus::Captured
    }
}

impl WindowHandler for Surface {
    fn draw(&self) -> Result<(), HandlerError> {
        catch_unwind(AssertUnwindSafe(|| self.frame()))
            .unwrap_or_else(|_| Err(HandlerError::from_boxed("the editor failed".into())))
    }

    fn poll(&self) {
        if self.link.closing.is_raised() {
            self.window.request_close();
        }
    }

    fn resized(&self, size: WindowSize) -> Result<(), HandlerError> {
        self.link.sizing.remember(sizing::points(Size::from(size), self.factor()), self.zoom.get());
        #[cfg(target_os = "linux")]
        self.x11.iter().for_each(X11::look_again);
        self.window.request_redraw();
        Ok(())
    }

    fn on_event(&self, event: Event) -> EventStatus {
        catch_unwind(AssertUnwindSafe(|| self.take_event(event))).unwrap_or(EventStatus::Ignored)
    }

    fn on_timer(&self, _: &TimerHandle) {
        let is_due = self.next_frame.get().is_some_and(|due| due <= Instant::now());
        #[cfg(target_os = "linux")]
        self.x11.iter().filter(|_| self.link.wake.is_some()).for_each(X11::relay);
        let store = &self.link.editor.store;
        let master =
            store.mts_esp.as_ref().filter(|it| it.is_connected()).map(|it| it.scale_name());
        let is_retuned = self.master.replace(master.clone()) != master;
        if is_due || is_retuned || self.reader.has_news() || store.repaint.is_raised() {
            self.window.request_redraw();
        }
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // If the host has destroyed the window already, the context takes its objects with it.
        let _ = with_gl(&self.gl, || self.painter.get_mut().destroy());
        self.link.editor.close(self.link.wake.clone());
    }
}
