//! The editor in `egui_kittest`, on a real instance.

mod access;
mod controls;
mod displays;
mod drops;
mod files;
mod keeping;
mod modulation;
mod painter;
mod pictures;
mod rack;
mod routes;
mod sections;
mod voice;

use std::sync::Arc;

use egui::{Event, Modifiers, PointerButton, Pos2, Rect, Role, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::layout::DEFAULT_SIZE;
use super::pages::Page;
use super::{Editor, theme};
use crate::instance::{self, Buffers, Gesture, Processor, Store, lock};
use crate::patch::Id;
use crate::sound::library::Library;
use crate::sound::{Sound, parameter};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Call {
    Begin,
    Set,
    End,
}

#[derive(Clone, Copy, PartialEq)]
enum Shell {
    Plugin,
    Standalone,
}

/// A host that hands no edit back.
struct Bench {
    ui: Harness<'static, Editor>,
    store: Arc<Store>,
    processor: Processor,
    calls: Arc<std::sync::Mutex<Vec<(Call, Id)>>>,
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
        Self::with(sound(settings), DEFAULT_SIZE, 1.0, Shell::Standalone)
    }

    fn with(sound: Sound, size: Vec2, zoom: f32, shell: Shell) -> Self {
        let (store, mut processor, monitor) = instance::new();
        let folder = tempfile::tempdir().unwrap();
        store.set_sound(sound);
        processor.activate(48_000.0);
        let library = Library::at(folder.path().into());
        let editor = Editor::new(store.clone(), monitor, library, shell == Shell::Standalone);
        let builder = Harness::builder()
            .with_size(size)
            .with_pixels_per_point(zoom)
            .with_step_dt(1.0 / 60.0)
            .with_context_setup(theme::install);
        let calls = Arc::<std::sync::Mutex<Vec<_>>>::default();
        let heard = calls.clone();
        let show = move |ui: &mut egui::Ui, editor: &mut Editor| {
            editor.show(&mut egui::Ui::new(
                ui.ctx().clone(),
                egui::Id::unique("window"),
                egui::UiBuilder::new().max_rect(ui.content_rect()),
            ));
            editor.session.store.announce(|id, gesture| {
                let call = match gesture {
                    Gesture::Begin => Call::Begin,
                    Gesture::Move(_) => Call::Set,
                    Gesture::End => Call::End,
                };
                lock(&heard).push((call, id));
                true
            });
        };
        let mut ui =
            builder.renderer(painter::Painter).allow_missing_glyphs().build_ui_state(show, editor);
        let context = ui.ctx.clone();
        ui.state_mut().open(&context);
        let mut bench = Self { ui, store, processor, calls, folder };
        bench.settle();
        bench
    }

    /// Runs frames until all workers are done.
    fn settle(&mut self) {
        self.ui.run_steps(2);
        while self.ui.state().session.is_busy()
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
        let (mut left, mut right) = ([0.0; 1600], [0.0; 1600]);
        self.processor.process(&mut Buffers::of_slices(&[], [&mut left, &mut right]), |_| {});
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

    fn send(&mut self, event: crate::performance::Event) {
        self.processor.process(&mut Buffers::flush(), |block| block.handle(event));
    }

    fn strike(&mut self, key: u8) {
        self.send(crate::performance::Event::NoteOn(crate::performance::Note {
            key,
            velocity: 1.0,
            ..Default::default()
        }));
    }

    /// Whether the engine has news for the editor after playing on.
    fn engine_reports(&mut self) -> bool {
        self.store.repaint.take();
        self.run_engine();
        self.store.repaint.take()
    }

    fn go_to(&mut self, page: Page) {
        self.ui.state_mut().page = page;
        self.settle();
    }

    fn value(&self, id: &str) -> f32 {
        self.store.values.patch()[parameter(id).unwrap()]
    }

    /// The host's calls since the last look. A run of the same call counts once.
    fn calls(&self) -> Vec<(Call, String)> {
        let mut calls: Vec<_> =
            lock(&self.calls).drain(..).map(|(call, id)| (call, id.spec().id.clone())).collect();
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

    fn press(&mut self, keys: &[egui::Key]) {
        for &key in keys {
            self.ui.key_press(key);
            self.settle();
        }
    }

    fn name(&self) -> String {
        self.store.assets().info.name.clone()
    }

    /// Every text that is painted, with its place and its colour.
    fn texts(&self) -> Vec<(String, Rect, egui::Color32)> {
        let text = |clipped: &egui::epaint::ClippedShape| match &clipped.shape {
            egui::Shape::Text(it) if !it.galley.text().trim().is_empty() => {
                let own = it.galley.job.sections.first().map(|section| section.format.color);
                let colour =
                    it.override_text_color.or(own.filter(|&own| own != egui::Color32::PLACEHOLDER));
                let shown = it.galley.rows.iter().map(|row| row.text()).collect();
                Some((
                    shown,
                    it.visual_bounding_rect().intersect(clipped.clip_rect),
                    colour.unwrap_or(it.fallback_color),
                ))
            }
            _ => None,
        };
        self.ui.output().shapes.iter().filter_map(text).collect()
    }

    fn shows(&self, text: &str) -> bool {
        self.texts().iter().any(|shown| shown.0 == text)
    }

    fn message(&self) -> &str {
        self.ui.state().session.message.as_deref().unwrap_or_default()
    }
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}
