//! The editor. It lays everything out by hand on a grid, with widgets of its own.

mod camera;
mod controls;
mod displays;
mod drops;
mod file_chooser;
mod files;
mod focus;
mod footer;
mod header;
mod history;
mod icons;
mod jobs;
mod keyboard;
mod layout;
mod lists;
mod live;
mod origin;
mod pages;
mod session;
mod shared;
#[cfg(test)]
mod tests;
mod theme;
mod thinning;
mod view;
mod wheels;
mod window;

use std::sync::Arc;

use egui::{Align2, Event, Key, Modifiers, Rect, ScrollArea, Sense, Ui, Vec2, vec2};

pub use shared::SharedEditor;
pub use window::{HostMenu, Parent, Size, Window};

use crate::instance::{Monitor, Store};
use crate::sound::library::Library;
use drops::Drag;
use keyboard::Keyboard;
use layout::{Cut, MIN_SIZE};
use live::Live;
use pages::{Page, Pages};
use session::Session;
use view::View;
use wheels::Wheels;

struct Editor {
    session: Session,
    live: Live,
    page: Page,
    pages: Pages,
    keyboard: Keyboard,
    wheels: Wheels,
    /// The files that are being dragged over the window.
    drag: Option<Drag>,
    /// In a DAW the computer's keys are the host's.
    standalone: bool,
    /// A host may open a new window before it closes the old one.
    windows: usize,
}

impl Editor {
    fn new(store: Arc<Store>, monitor: Monitor, library: Library, standalone: bool) -> Self {
        Self {
            session: Session::new(store, library.clone()),
            live: Live::new(monitor),
            page: Page::Synth,
            pages: Pages::new(library),
            keyboard: Keyboard::default(),
            wheels: Wheels::default(),
            drag: None,
            standalone,
            windows: 0,
        }
    }

    fn open(&mut self, context: &egui::Context) {
        theme::install(context);
        keep_mesh_memory();
        self.windows += 1;
        self.live.watch(true);
    }

    /// Returns whether that was the last window.
    fn close(&mut self) -> bool {
        self.windows = self.windows.saturating_sub(1);
        self.keyboard.release_all(&mut self.live);
        self.pages.camera.stop(&mut self.session);
        self.wheels.let_go(&mut self.live);
        self.session.let_go();
        self.session.keep_hidden_side();
        self.drag = None;
        self.live.watch(self.windows > 0);
        self.windows == 0
    }

    /// Returns the size that the corner is being dragged to.
    fn show(&mut self, ui: &mut Ui) -> Option<Vec2> {
        self.session.begin_frame(ui.input(|input| input.time));
        self.live.update(ui.ctx());
        self.pages.update(&mut self.session);
        if !ui.ctx().text_edit_focused() {
            self.shortcuts(ui);
        }
        focus::follow_tab(ui, &std::mem::take(&mut self.session.places).panels);
        let window = ui.max_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKDROP);
        // Only a host that forces a smaller window makes anything scroll.
        let area = ScrollArea::both().auto_shrink(false).show(ui, |ui| {
            let (mut rest, _) = ui.allocate_exact_size(
                window.size().round().max(MIN_SIZE) - Vec2::splat(0.5),
                Sense::hover(),
            );
            let mut view = View {
                ui,
                session: &mut self.session,
                live: &mut self.live,
                colour: theme::ACCENT,
                scope: "",
            };
            rest = rest.shrink(layout::GAP);
            header::show(&mut view, rest.cut_top(38.0), &mut self.page, &mut self.pages.presets);
            let bottom = rest.cut_bottom(84.0);
            self.pages.show(&mut view, rest, self.page);
            if let Some(key) = self.pages.presets.audition_key(view.session) {
                self.keyboard.audition(&mut view, key);
            }
            footer::show(&mut view, bottom, &mut self.keyboard, &mut self.wheels);
            if let Some(drag) = &self.drag {
                drops::show(&mut view, window, drag, &mut self.pages.chosen.source);
            }
            self.drag.take_if(|drag| drag.is_dropped);
            view.announce(Rect::from_min_size(window.min, Vec2::splat(1.0)));
            files::show(&mut view);
            show_message(&mut view, rest);
            resize_corner(&mut view, window)
        });
        self.session.end_frame(ui.ctx());
        area.inner
    }

    fn shortcuts(&mut self, ui: &mut Ui) {
        let [redo, redo_too, undo] = [
            (Modifiers::COMMAND | Modifiers::SHIFT, Key::Z),
            (Modifiers::COMMAND, Key::Y),
            (Modifiers::COMMAND, Key::Z),
        ]
        .map(|(modifiers, key)| ui.input_mut(|input| input.consume_key(modifiers, key)));
        if undo || redo || redo_too {
            self.session.travel(undo);
        }
        // The space bar belongs to the DAW, and must not also press the control in focus.
        ui.input_mut(|input| {
            input.events.retain(|event| !matches!(event, Event::Key { key: Key::Space, .. }))
        });
        if self.standalone {
            self.keyboard.play_typed_keys(ui, &mut self.live);
        }
    }
}

/// egui makes and frees some 2 MB of meshes for each frame. glibc would hand that back to the system
/// every time, which triples a frame's cost, unless it has once seen a larger block freed.
fn keep_mesh_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(8 << 20)));
}

/// Shows a load's progress or the last message, near the top of the page, where displays are.
fn show_message(view: &mut View, page: Rect) {
    let job = view.session.jobs.current();
    if job.is_none() && view.session.message.is_none() {
        return;
    }
    let area = egui::Area::new(view.id("message"))
        .order(egui::Order::Foreground)
        .pivot(Align2::CENTER_TOP)
        .fixed_pos(page.center_top() + vec2(0.0, 44.0));
    area.show(view.ui.ctx(), |ui| {
        let edge = if job.is_some() { theme::ACCENT } else { theme::ALERT };
        egui::Frame::popup(ui.style()).stroke((1.0, edge)).inner_margin(10).show(ui, |ui| {
            ui.set_max_width(640.0);
            if let Some((title, fraction)) = job {
                ui.label(title);
                ui.add(egui::ProgressBar::new(fraction).desired_width(320.0).desired_height(6.0));
            } else if let Some(message) = &view.session.message {
                ui.label(message);
                if ui.button("OK").clicked() {
                    view.session.message = None;
                }
            }
        });
    });
}

fn resize_corner(view: &mut View, window: Rect) -> Option<Vec2> {
    let corner = Rect::from_min_max(window.max - Vec2::splat(14.0), window.max);
    let response = view
        .sense(corner, "Resize", "Drag to resize the window.", Sense::DRAG)
        .on_hover_cursor(egui::CursorIcon::ResizeNwSe);
    for inset in [4.0, 8.0] {
        view.line(
            vec![window.max - vec2(inset + 2.0, 2.0), window.max - vec2(2.0, inset + 2.0)],
            1.0,
            theme::DIM,
        );
    }
    let pointer = response.interact_pointer_pos().filter(|_| response.dragged())?;
    Some((pointer - window.min + Vec2::splat(6.0)).max(MIN_SIZE))
}
