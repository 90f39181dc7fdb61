//! The system's mouse and keys, as egui's events.

use baseview::{MouseButton, MouseCursor, MouseEvent, ScrollDelta};
use copypasta::{ClipboardContext, ClipboardProvider};
use egui::{CursorIcon, Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, pos2, vec2};
use keyboard_types::{KeyState, KeyboardEvent};

#[derive(Default)]
pub struct Input {
    pub events: Vec<Event>,
    modifiers: Modifiers,
    pointer: Pos2,
    /// On X11 it runs a thread, so it is made only once it is needed.
    clipboard: Option<ClipboardContext>,
}

impl Input {
    fn clipboard(&mut self) -> Option<&mut ClipboardContext> {
        self.clipboard = self.clipboard.take().or_else(|| ClipboardContext::new().ok());
        self.clipboard.as_mut()
    }

    pub fn copy(&mut self, text: String) {
        self.clipboard().map(|clipboard| clipboard.set_contents(text));
    }

    fn hold(&mut self, held: keyboard_types::Modifiers) -> Modifiers {
        let mac_cmd = cfg!(target_os = "macos") && held.meta();
        let command = if cfg!(target_os = "macos") { mac_cmd } else { held.ctrl() };
        let modifiers =
            Modifiers { alt: held.alt(), ctrl: held.ctrl(), shift: held.shift(), mac_cmd, command };
        if std::mem::replace(&mut self.modifiers, modifiers) != modifiers {
            self.events.push(Event::ModifiersChanged(modifiers));
        }
        modifiers
    }

    fn press(&mut self, button: MouseButton, pressed: bool, modifiers: Modifiers) -> Option<Event> {
        let button = match button {
            MouseButton::Left => PointerButton::Primary,
            MouseButton::Right => PointerButton::Secondary,
            MouseButton::Middle => PointerButton::Middle,
            _ => return None,
        };
        Some(Event::PointerButton { pos: self.pointer, button, pressed, modifiers })
    }

    pub fn mouse(&mut self, event: MouseEvent, pixels_per_point: f32) {
        let event = match event {
            MouseEvent::CursorMoved { position, modifiers } => {
                self.hold(modifiers);
                self.pointer = pos2(position.x as f32, position.y as f32) / pixels_per_point;
                Some(Event::PointerMoved(self.pointer))
            }
            MouseEvent::ButtonPressed { button, modifiers }
            | MouseEvent::ButtonReleased { button, modifiers } => {
                let modifiers = self.hold(modifiers);
                self.press(button, matches!(event, MouseEvent::ButtonPressed { .. }), modifiers)
            }
            MouseEvent::WheelScrolled { delta, modifiers } => {
                let (unit, x, y) = match delta {
                    ScrollDelta::Lines { x, y } => (MouseWheelUnit::Line, x, y),
                    ScrollDelta::Pixels { x, y } => (MouseWheelUnit::Point, x, y),
                };
                Some(Event::MouseWheel {
                    unit,
                    delta: vec2(if cfg!(target_os = "macos") { -x } else { x }, y),
                    modifiers: self.hold(modifiers),
                    phase: egui::TouchPhase::Move,
                    source: egui::MouseWheelSource::Unknown,
                })
            }
            MouseEvent::CursorLeft => Some(Event::PointerGone),
            _ => None,
        };
        self.events.extend(event);
    }

    /// Returns the key, if egui knows it.
    pub fn key(&mut self, event: KeyboardEvent) -> Option<Key> {
        let (modifiers, pressed) = (self.hold(event.modifiers), event.state == KeyState::Down);
        let (key, repeat) = (Key::from_name(&event.key.to_string()), event.repeat);
        let stroke = |key| Event::Key { key, physical_key: None, pressed, repeat, modifiers };
        self.events.extend(key.map(stroke));
        // Windows reports AltGr as Ctrl and Alt.
        let is_shortcut = (modifiers.command || modifiers.ctrl) && !modifiers.alt;
        let typed = match (event.key, key) {
            _ if !pressed => None,
            (keyboard_types::Key::Character(text), _) if !is_shortcut => Some(Event::Text(text)),
            (_, Some(Key::X)) => Some(Event::Cut),
            (_, Some(Key::C)) => Some(Event::Copy),
            (_, Some(Key::V)) => self
                .clipboard()
                .and_then(|clipboard| clipboard.get_contents().ok())
                .map(Event::Paste),
            _ => None,
        };
        self.events.extend(typed);
        key
    }
}

/// Whether the editor keeps a key for itself. The others, and above all the space bar, are the host's.
pub fn keeps(context: &egui::Context, key: Option<Key>) -> bool {
    use Key::*;
    context.text_edit_focused()
        || match key {
            Some(Y | Z) => context.input(|input| input.modifiers.command),
            Some(
                ArrowUp | ArrowDown | ArrowLeft | ArrowRight | Tab | Enter | Escape | Home | End
                | Insert | Delete | F10,
            ) => context.egui_wants_keyboard_input(),
            _ => false,
        }
}

pub fn cursor(icon: CursorIcon) -> MouseCursor {
    match icon {
        CursorIcon::Text => MouseCursor::Text,
        CursorIcon::PointingHand => MouseCursor::Hand,
        CursorIcon::Grab => MouseCursor::Hand,
        CursorIcon::Grabbing => MouseCursor::HandGrabbing,
        CursorIcon::Crosshair => MouseCursor::Crosshair,
        CursorIcon::Move => MouseCursor::Move,
        CursorIcon::ResizeHorizontal => MouseCursor::EwResize,
        CursorIcon::ResizeVertical => MouseCursor::NsResize,
        CursorIcon::ResizeNwSe => MouseCursor::NwseResize,
        _ => MouseCursor::Default,
    }
}
