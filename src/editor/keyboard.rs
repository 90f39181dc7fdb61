//! The on-screen keyboard, and the computer's.

use std::collections::HashMap;

use egui::{Align2, Color32, Key, Rect, Sense, Ui, vec2};

use super::live::Live;
use super::theme;
use super::view::View;
use crate::parameter::key_name;
use crate::performance::{Event, Note, Selector};

const KEYS: std::ops::RangeInclusive<u8> = 24..=108;
const AUDITION_SECONDS: f64 = 0.8;
/// From C upward, like a piano's two rows.
const TYPED_KEYS: [Key; 16] = [
    Key::A,
    Key::W,
    Key::S,
    Key::E,
    Key::D,
    Key::F,
    Key::T,
    Key::G,
    Key::Y,
    Key::H,
    Key::U,
    Key::J,
    Key::K,
    Key::O,
    Key::L,
    Key::P,
];

fn is_black(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}

#[derive(Default)]
pub struct Keyboard {
    held: HashMap<Holder, u8>,
    octave: i8,
    /// When the note that tries a preset ends.
    audition_ends: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Mouse,
    Typed(Key),
    Audition,
}

impl Keyboard {
    /// Makes `holder` hold a note at a velocity, or nothing.
    fn hold(&mut self, live: &mut Live, holder: Holder, note: Option<(u8, f32)>) {
        if self.held.get(&holder).copied() == note.map(|note| note.0) {
            return;
        }
        // The new note comes first, so that sliding is legato.
        let lifted = self.held.remove(&holder);
        if let Some((key, velocity)) = note {
            self.held.insert(holder, key);
            live.send(Event::NoteOn(Note {
                key,
                id: Some(Note::OWN_ID),
                velocity,
                ..Note::default()
            }));
        }
        lifted.into_iter().for_each(|key| {
            live.send(Event::NoteOff(
                Selector { channel: Some(0), key: Some(key), id: Some(Note::OWN_ID) },
                Note::USUAL_RELEASE,
            ))
        });
    }

    pub fn release_all(&mut self, live: &mut Live) {
        self.held
            .keys()
            .copied()
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|holder| self.hold(live, holder, None));
    }

    /// Plays a short note.
    pub fn audition(&mut self, view: &mut View, key: u8) {
        self.hold(view.live, Holder::Audition, None);
        self.hold(view.live, Holder::Audition, Some((key, 0.8)));
        self.audition_ends = Some(view.ui.input(|input| input.time) + AUDITION_SECONDS);
    }

    /// The letters play, and Z and X change the octave.
    pub fn play_typed_keys(&mut self, ui: &Ui, live: &mut Live) {
        for event in ui.input(|input| input.events.clone()) {
            match event {
                egui::Event::Key { key, pressed: false, .. } => {
                    self.hold(live, Holder::Typed(key), None)
                }
                egui::Event::Key { key, repeat: false, modifiers, .. }
                    if !modifiers.command && !self.held.contains_key(&Holder::Typed(key)) =>
                {
                    self.octave = (self.octave + i8::from(key == Key::X) - i8::from(key == Key::Z))
                        .clamp(-4, 4);
                    let step = TYPED_KEYS.iter().position(|&typed| typed == key);
                    self.hold(
                        live,
                        Holder::Typed(key),
                        step.map(|step| ((60 + 12 * self.octave) as u8 + step as u8, 0.8)),
                    );
                }
                egui::Event::WindowFocused(false) => self.release_all(live),
                _ => {}
            }
        }
    }

    pub fn show(&mut self, view: &mut View, rect: Rect) {
        // A text field would swallow the release of a key that is down now.
        if view.ui.ctx().text_edit_focused() {
            TYPED_KEYS.into_iter().for_each(|key| self.hold(view.live, Holder::Typed(key), None));
        }
        let width = rect.width() / KEYS.filter(|&key| !is_black(key)).count() as f32;
        let place = |key: u8| {
            let left = rect.left()
                + width * (*KEYS.start()..key).filter(|&key| !is_black(key)).count() as f32;
            let (offset, size) = if is_black(key) {
                (-0.32 * width, vec2(0.64 * width, 0.6 * rect.height()))
            } else {
                (0.0, vec2(width, rect.height()))
            };
            Rect::from_min_size(egui::pos2(left + offset, rect.top()), size)
        };
        let mut keys: Vec<(u8, Rect)> = KEYS.map(|key| (key, place(key))).collect();
        keys.sort_by_key(|key| is_black(key.0));

        let response = view.sense(rect, "Keyboard", "", Sense::drag());
        let pointer =
            response.interact_pointer_pos().filter(|_| response.is_pointer_button_down_on());
        // Nearer the front of a key is louder.
        let struck = pointer.and_then(|pointer| {
            keys.iter()
                .rfind(|key| key.1.contains(pointer))
                .map(|(key, place)| (*key, 0.4 + 0.6 * (pointer.y - place.top()) / place.height()))
        });
        self.hold(view.live, Holder::Mouse, struck);
        if view.pressed(&response, Key::Enter) {
            self.audition(view, 60);
        }
        let time = view.ui.input(|input| input.time);
        if self.audition_ends.take_if(|end| *end <= time).is_some() {
            self.hold(view.live, Holder::Audition, None);
        }
        self.audition_ends.inspect(|end| view.ui.request_repaint_after_secs((end - time) as f32));

        for (key, place) in keys {
            let down = view.live.snapshot.held_keys >> key & 1 == 1
                || self.held.values().any(|&held| held == key);
            let colour = if down {
                theme::ACCENT
            } else if is_black(key) {
                theme::WELL
            } else {
                Color32::from_rgb(0xb9, 0xc1, 0xce)
            };
            view.ui.painter().rect_filled(place.shrink2(vec2(0.5, 0.0)), 2.0, colour);
            if key.is_multiple_of(12) {
                view.text(
                    place.expand2(vec2(2.0, -2.0)),
                    Align2::CENTER_BOTTOM,
                    &key_name(key),
                    theme::font(8.5),
                    theme::WELL,
                );
            }
        }
    }
}
