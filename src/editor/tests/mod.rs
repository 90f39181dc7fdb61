//! The editor in `egui_kittest`, with a stand-in host that runs the real engine.

mod controls;
mod files;
mod painter;
mod pictures;

use std::sync::{Arc, Mutex};

use egui::{Event, Modifiers, PointerButton, Pos2, Rect, Role, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use nice_plug::context::PluginApi;
use nice_plug::context::gui::{GuiContext, GuiContextInner};
use nice_plug::prelude::{ParamPtr, PluginState};

use super::pages::Page;
use super::{DEFAULT_SIZE, Editor, theme};
use crate::dsp::simd::Level;
use crate::engine::{self, Engine, Machine};
use crate::params::{Inbox, Probe, Store, lock, telemetry};
use crate::patch::Id;
use crate::sound::library::Library;
use crate::sound::{Sound, parameter};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Call {
    Begin,
    Set,
    End,
}

struct Host {
    api: PluginApi,
    store: Arc<Store>,
    calls: Mutex<Vec<(Call, Id)>>,
}

impl Host {
    fn note(&self, call: Call, pointer: ParamPtr) -> Id {
        let id = Id::all().find(|&id| self.store.params.pointer(id) == pointer).unwrap();
        lock(&self.calls).push((call, id));
        id
    }
}

impl GuiContextInner for Host {
    fn plugin_api(&self) -> PluginApi {
        self.api
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.note(Call::Begin, param);
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, position: f32) {
        self.store.params.force(self.note(Call::Set, param), position);
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.note(Call::End, param);
    }

    fn get_state(&self) -> PluginState {
        panic!("the editor has its own view of the state");
    }

    fn set_state(&self, _: PluginState) {
        panic!("this would decode state on the audio thread");
    }

    fn request_restart(&self) {}
}

struct Bench {
    ui: Harness<'static, Editor>,
    host: Arc<Host>,
    engine: Box<Engine>,
    inbox: Inbox,
    probe: Probe,
    folder: tempfile::TempDir,
}

fn sound(settings: &str) -> Sound {
    let mut sound = Sound::default();
    settings
        .split_whitespace()
        .filter_map(|setting| setting.split_once('='))
        .for_each(|(id, value)| sound.set(id, value).unwrap());
    sound
}

impl Bench {
    fn new(settings: &str) -> Self {
        Self::with(sound(settings), DEFAULT_SIZE, 1.0, PluginApi::Standalone)
    }

    fn with(sound: Sound, size: Vec2, zoom: f32, api: PluginApi) -> Self {
        let (store, inbox) = Store::new();
        let (probe, monitor) = telemetry();
        let folder = tempfile::tempdir().unwrap();
        store.set_sound(sound);
        let engine = Box::new(Engine::new(
            Machine { level: Level::new(), rate: 48_000.0 },
            &store.params.patch(),
            store.content(),
        ));
        let host = Arc::new(Host { api, store: store.clone(), calls: Mutex::default() });
        let editor = Editor::new(store, monitor, Library::at(folder.path().into()));
        let builder = Harness::builder()
            .with_size(size)
            .with_pixels_per_point(zoom)
            .with_step_dt(1.0 / 60.0)
            .with_context_setup(theme::install);
        let show = |ui: &mut egui::Ui, editor: &mut Editor| {
            editor.show(&mut egui::Ui::new(
                ui.ctx().clone(),
                egui::Id::unique("window"),
                egui::UiBuilder::new().max_rect(ui.content_rect()),
            ))
        };
        let mut ui =
            builder.renderer(painter::Painter).allow_missing_glyphs().build_ui_state(show, editor);
        let context = ui.ctx.clone();
        ui.state_mut().open(&context, GuiContext::new(host.clone()));
        let mut bench = Self { ui, host, engine, inbox, probe, folder };
        bench.settle();
        bench
    }

    /// Runs frames until all workers are done.
    fn settle(&mut self) {
        self.ui.run_steps(2);
        while self.ui.state().session.jobs.is_busy()
            || self.ui.state().pages.presets.is_busy()
            || self.ui.state().session.files.is_busy()
        {
            std::thread::yield_now();
            self.ui.step();
        }
        self.ui.run_steps(2);
    }

    /// Runs the engine for a thirtieth of a second, as the plugin does. Returns the left channel.
    fn run_engine(&mut self) -> [f32; 1600] {
        self.host.store.params.take_changes(|id, position| self.engine.set_position(id, position));
        self.inbox.receive().into_iter().for_each(|content| self.engine.set_content(content));
        self.engine.set_live_colour(self.host.store.live_colour());
        std::iter::from_fn(|| self.probe.next_event()).for_each(|event| self.engine.handle(event));
        let (mut left, mut right) = ([0.0; 1600], [0.0; 1600]);
        self.engine.process([&mut left, &mut right], &[]);
        self.probe.report(&self.engine, [&left, &right]);
        left
    }

    /// Runs the engine and the editor in turn.
    fn play(&mut self, seconds: f32) -> Vec<f32> {
        let turn = |_| {
            let played = self.run_engine();
            self.ui.step();
            played
        };
        (0..(seconds * 30.0).ceil() as usize).flat_map(turn).collect()
    }

    fn strike(&mut self, key: u8) {
        self.engine.handle(engine::Event::NoteOn(engine::Note {
            key,
            velocity: 1.0,
            ..Default::default()
        }));
    }

    fn go_to(&mut self, page: Page) {
        self.ui.state_mut().page = page;
        self.settle();
    }

    fn value(&self, id: &str) -> f32 {
        self.host.store.params.patch()[parameter(id).unwrap()]
    }

    /// The host's calls since the last look. A run of the same call counts once.
    fn calls(&self) -> Vec<(Call, String)> {
        let mut calls: Vec<_> = lock(&self.host.calls)
            .drain(..)
            .map(|(call, id)| (call, id.spec().id.clone()))
            .collect();
        calls.dedup();
        calls
    }

    fn has(&self, label: &str) -> bool {
        self.ui.query_all_by_label(label).next().is_some()
    }

    /// Where the topmost thing with this label is.
    #[track_caller]
    fn place(&self, label: &str) -> Rect {
        let nodes = self.ui.get_all_by_label(label).filter(|node| {
            egui_kittest::kittest::NodeT::accesskit_node(node).role() != Role::Label
        });
        { nodes }.next_back().unwrap().rect()
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.ui.event(Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
    }

    fn click_at(&mut self, pos: Pos2, button: PointerButton) {
        self.ui.hover_at(pos);
        [true, false].into_iter().for_each(|pressed| self.button(pos, button, pressed));
        self.settle();
    }

    #[track_caller]
    fn click(&mut self, label: &str) {
        // Long enough not to make a double click with the last.
        self.ui.run_steps(40);
        self.click_at(self.place(label).center(), PointerButton::Primary);
    }

    fn drag(&mut self, from: Pos2, by: Vec2) {
        self.ui.hover_at(from);
        self.button(from, PointerButton::Primary, true);
        (1..=4u8).for_each(|step| self.ui.hover_at(from + by * f32::from(step) / 4.0));
        self.button(from + by, PointerButton::Primary, false);
        self.settle();
    }

    /// Replaces the text of the field that has the focus, and presses Enter.
    fn enter(&mut self, text: &str) {
        self.ui.key_press_modifiers(Modifiers::COMMAND, egui::Key::A);
        self.ui.event(Event::Text(text.into()));
        self.ui.key_press(egui::Key::Enter);
        self.settle();
    }

    fn message(&self) -> &str {
        self.ui.state().session.message.as_deref().unwrap_or_default()
    }
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}
