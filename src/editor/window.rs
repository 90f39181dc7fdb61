//! The editor's window in a host.

use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use egui::{Vec2, ViewportCommand, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{
    Editor as HostEditor, HostCallbacks, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor,
};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture, NiceEguiApp,
    create_egui_editor,
};

use super::resizing::Host;
use super::{DEFAULT_SIZE, Editor, MIN_SIZE};
use crate::formats::preset;
use crate::params::{Monitor, Store, lock};
use crate::sound::library::Library;

pub const ZOOMS: [f32; 7] = [0.7, 0.85, 1.0, 1.25, 1.5, 1.75, 2.0];

/// Makes the egui adapter anew each time it opens, as that is the only way to give it a restored size.
#[derive(Clone)]
pub struct Window {
    editor: Arc<Mutex<Editor>>,
    store: Arc<Store>,
    /// The system's own scaling, once it is known.
    scale: Arc<Mutex<f64>>,
}

impl Window {
    pub fn new(store: Arc<Store>, monitor: Monitor) -> Self {
        Self {
            editor: Arc::new(Mutex::new(Editor::new(store.clone(), monitor, Library::users()))),
            store,
            scale: Arc::new(Mutex::new(1.0)),
        }
    }

    /// The remembered size, within reason.
    fn remembered(&self) -> preset::Window {
        let window = lock(&self.store.window).unwrap_or(preset::Window {
            width: DEFAULT_SIZE.x,
            height: DEFAULT_SIZE.y,
            zoom: 1.0,
        });
        preset::Window {
            width: window.width.clamp(MIN_SIZE.x, 4000.0),
            height: window.height.clamp(MIN_SIZE.y, 3000.0),
            zoom: window.zoom.clamp(ZOOMS[0], ZOOMS[6]),
        }
    }

    fn remember(&self, change: impl FnOnce(&mut preset::Window)) {
        let mut window = self.remembered();
        change(&mut window);
        *lock(&self.store.window) = Some(window);
    }
}

impl HostEditor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let preset::Window { width, height, zoom } = self.remembered();
        let settings =
            EguiNiceSettings::new().with_tile("Sequency").with_resize_hint(self.resize_hint());
        let (host, shared_host) = host.map(Host::share).unzip();
        let adapter = create_egui_editor(
            EguiEditorState::from_size(LogicalSize::new(width, height), zoom),
            self.store.repaint.clone(),
            settings,
            App { window: self.clone(), host: shared_host },
        );
        adapter.ok_or("the editor is unavailable")?.spawn(
            parent,
            wait_for_parent,
            scale,
            context,
            host,
        )
    }

    fn size(&self) -> NativeSize<u32> {
        let preset::Window { width, height, zoom } = self.remembered();
        NativeSize::from_size(
            LogicalSize::new(width * zoom, height * zoom).into(),
            *lock(&self.scale),
        )
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable()
            .with_min_logical_size(LogicalSize::new(MIN_SIZE.x * ZOOMS[0], MIN_SIZE.y * ZOOMS[0]))
    }
}

/// Lives as long as the window is open.
struct App {
    window: Window,
    /// The standalone has none.
    host: Option<Host>,
}

impl App {
    /// Gets the window to the size that was `dragged` to, or that a new zoom needs.
    fn resize(&mut self, context: &egui::Context, frame: &Frame, dragged: Option<Vec2>) {
        let old = self.window.remembered();
        let zoom = context.zoom_factor();
        let now = frame.baseview_window().size();
        let present = vec2(now.logical.width as f32, now.logical.height as f32) / zoom;
        let Some(wanted) = dragged.or((zoom != old.zoom).then_some(vec2(old.width, old.height)))
        else {
            return;
        };
        context.send_viewport_cmd(ViewportCommand::InnerSize(if self.host.is_some() {
            present
        } else {
            wanted
        }));
        if let Some(host) = &mut self.host {
            let size = LogicalSize::new(wanted.x * zoom, wanted.y * zoom);
            // A refusal leaves the window as it is.
            let _ = host.request_resize(size.into(), now.scale_factor);
        }
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        host: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        lock(&self.window.editor).open(&context, host);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let mut editor = lock(&self.window.editor);
        // No panic is known, but the framework would let one end the host.
        if catch_unwind(AssertUnwindSafe(|| editor.show(ui))).is_err() {
            editor.page = super::Page::Synth;
            editor.session.message =
                Some("The editor met an internal error. The sound is unharmed.".into());
        }
        let dragged = editor.dragged_size.take();
        drop(editor);
        self.resize(ui.ctx(), frame, dragged);
        frame.set_key_capture(key_capture(ui.ctx()));
    }

    fn resized(&mut self, size: WindowSize) {
        *lock(&self.window.scale) = size.scale_factor / f64::from(self.window.remembered().zoom);
        self.window.remember(|window| {
            (window.width, window.height) =
                (size.logical.width.round() as f32, size.logical.height.round() as f32)
        });
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        self.window.remember(|window| window.zoom = zoom);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        lock(&self.window.editor).close();
    }
}

/// The keys that the host does not get.
pub(super) fn key_capture(context: &egui::Context) -> KeyCapture {
    if context.text_edit_focused() {
        return KeyCapture::CaptureAll;
    }
    let named = ["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight", "Tab", "Enter", "Escape"];
    let undo =
        ["z", "Z", "y"].into_iter().filter(|_| context.input(|input| input.modifiers.command));
    KeyCapture::CaptureKeys(
        named.into_iter().chain(undo).filter_map(|name| name.parse::<Key>().ok()).collect(),
    )
}
