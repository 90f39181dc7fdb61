//! The keys that the arpeggiator plays from.

use arrayvec::ArrayVec;

use crate::performance::{Channels, Event, Note};

pub const MAX_KEYS: usize = 64;

#[derive(Clone)]
pub struct Key {
    pub note: Note,
    pub is_down: bool,
    /// Whether the sostenuto pedal holds it.
    is_caught: bool,
    /// Whether a step has come since it was struck. Until then it stays, however short it was.
    is_heard: bool,
    /// The latest of each kind of event that has shaped this one note.
    pub shaping: ArrayVec<Event, 8>,
}

/// In the order in which they were struck.
#[derive(Default)]
pub struct Keys {
    pub list: ArrayVec<Key, MAX_KEYS>,
    sostenuto: [bool; 16],
}

impl Keys {
    /// Returns whether it begins a new chord, and so takes the place of one that was only latched.
    pub fn press(&mut self, note: Note, channels: &Channels) -> bool {
        let is_first = !self.list.iter().any(|key| key.stays(self.sostenuto, channels));
        let is_same = |key: &Key| (key.note.channel, key.note.key) == (note.channel, note.key);
        self.list.retain(|key| !is_first && (key.is_down || !is_same(key)));
        if self.list.is_full() {
            self.list.remove(0);
        }
        self.list.push(Key {
            note,
            is_down: true,
            is_caught: false,
            is_heard: false,
            shaping: ArrayVec::new(),
        });
        is_first
    }

    /// Follows anything but a note-on.
    pub fn follow(&mut self, event: Event, channels: &Channels, seconds: f64) {
        let reaches = |channel: u8, key: &Key| channels.reaches(channel, key.note.channel);
        match event {
            Event::NoteOff(notes, _) => {
                let down = self.list.iter().filter(|key| key.is_down);
                let spared = notes.spares(down.map(|key| &key.note), seconds);
                let picks =
                    |key: &&mut Key| notes.matches(&key.note) && Some(key.note.serial) != spared;
                self.list.iter_mut().filter(picks).for_each(|key| key.is_down = false);
            }
            Event::Choke(notes) => self.list.retain(|key| !notes.matches(&key.note)),
            Event::Controller { channel, number: 120 | 123..=127, .. } => {
                self.list.retain(|key| !reaches(channel, key));
            }
            Event::Controller { channel, number: number @ (66 | 121), value } => {
                let down = number == 66 && value >= 0.5;
                if std::mem::replace(&mut self.sostenuto[usize::from(channel & 15)], down) != down {
                    let reached = self.list.iter_mut().filter(|key| reaches(channel, key));
                    reached.for_each(|key| key.is_caught = down && key.is_down);
                }
            }
            Event::Expression { notes, .. } => self.shape(event, |note| notes.matches(note)),
            Event::Modulation { note_id, .. } => self.shape(event, |note| note.id == Some(note_id)),
            Event::Panic => *self = Self::default(),
            _ => {}
        }
    }

    fn shape(&mut self, event: Event, picks: impl Fn(&Note) -> bool) {
        for key in self.list.iter_mut().filter(|key| picks(&key.note)) {
            key.shaping.retain(|known| match (*known, event) {
                (Event::Expression { kind: a, .. }, Event::Expression { kind: b, .. }) => a != b,
                (Event::Modulation { target: a, .. }, Event::Modulation { target: b, .. }) => {
                    a != b
                }
                _ => true,
            });
            // One too many is ignored.
            let _ = key.shaping.try_push(event);
        }
    }

    pub fn mark_heard(&mut self) {
        self.list.iter_mut().for_each(|key| key.is_heard = true);
    }

    /// Drops those that have been heard and that neither a finger nor a pedal holds.
    pub fn drop_loose(&mut self, channels: &Channels) {
        self.list.retain(|key| key.stays(self.sostenuto, channels));
    }
}

impl Key {
    fn stays(&self, sostenuto: [bool; 16], channels: &Channels) -> bool {
        // A switch of MPE may have taken it away from the pedal that caught it.
        let holds = |(pedal, down): (u8, bool)| down && channels.reaches(pedal, self.note.channel);
        let is_caught = self.is_caught && (0..16).zip(sostenuto).any(holds);
        self.is_down || !self.is_heard || is_caught || channels.sustains(self.note.channel)
    }
}
