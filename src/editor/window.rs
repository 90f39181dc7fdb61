//! The editor's window in a host.

use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{
    Editor as HostEditor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor,
};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture, NiceEguiApp,
    create_egui_editor,
};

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
        let adapter = create_egui_editor(
            EguiEditorState::from_size(LogicalSize::new(width, height), zoom),
            self.store.repaint.clone(),
            settings,
            App { window: self.clone(), zooming: None },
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
    zooming: Option<Zooming>,
}

/// A change of zoom, for which the host has to resize the window.
struct Zooming {
    /// In points, which a zoom leaves alone.
    size: egui::Vec2,
    /// The zoom to return to if the host will not.
    fallback: Option<f32>,
    until: Instant,
}

impl App {
    /// Some hosts put the window back to its old size before the adapter has asked them for the new one.
    fn follow_zoom(&mut self, context: &egui::Context) {
        let Some(zooming) = &self.zooming else { return };
        let size = context.content_rect().size();
        if Instant::now() < zooming.until {
            if (size - zooming.size).length() > 2.0 {
                context.send_viewport_cmd(egui::ViewportCommand::InnerSize(zooming.size));
            }
            context.request_repaint_after(Duration::from_millis(50));
        } else if let Some(zoom) = zooming.fallback.filter(|_| (size - MIN_SIZE).min_elem() < -2.0)
        {
            context.set_zoom_factor(zoom);
        } else {
            self.zooming = None;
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
        self.follow_zoom(ui.ctx());
        let mut editor = lock(&self.window.editor);
        // No panic is known, but the framework would let one end the host.
        if catch_unwind(AssertUnwindSafe(|| editor.show(ui))).is_err() {
            editor.page = super::Page::Synth;
            editor.session.message =
                Some("The editor met an internal error. The sound is unharmed.".into());
        }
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
        let (old, unfinished) = (self.window.remembered(), self.zooming.take());
        self.zooming = Some(Zooming {
            size: unfinished
                .as_ref()
                .map_or(egui::vec2(old.width, old.height), |zooming| zooming.size),
            fallback: unfinished.is_none().then_some(old.zoom),
            until: Instant::now() + Duration::from_secs(2),
        });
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
