//! The notes that the arpeggiator has struck on the keyboard, until it ends them.

use arrayvec::ArrayVec;

use super::keys::{Key, MAX_KEYS};
use crate::content::{Field, Step};
use crate::engine::notes::{Keyboard, Stage};
use crate::performance::Note;

/// A key may be this many semitones off the octave that it stands for.
const OCTAVE_TOLERANCE: f32 = 0.01;

/// The note that a step makes of a held key, if the keyboard has it. An octave is the key nearest
/// to that pitch, as a tuning may have any number of keys in it.
pub fn transposed(
    held: &Note,
    octave: i32,
    step: Step,
    keyboard: &Keyboard,
    stage: &Stage,
) -> Option<Note> {
    let goal = keyboard.pitch(held, stage)? + 12.0 * octave as f32;
    let miss = |key: i32| {
        let key = u8::try_from(key).ok().filter(|&key| key < 128)?;
        Some((keyboard.pitch(&Note { key, ..*held }, stage)? - goal).abs())
    };
    let usual = i32::from(held.key) + 12 * octave;
    let key = if miss(usual).is_some_and(|miss| miss < OCTAVE_TOLERANCE) {
        usual
    } else {
        let misses = (0..128).filter_map(|key| Some((key, miss(key)?)));
        misses.filter(|it| it.1 < 1.0).min_by(|a, b| a.1.total_cmp(&b.1))?.0
    };
    let key = u8::try_from(key + i32::from(step[Field::Pitch])).ok().filter(|&key| key < 128)?;
    let note = Note {
        key,
        shift: key.wrapping_sub(held.key) as i8,
        velocity: held.velocity * step.fraction(Field::Velocity),
        lane: step.fraction(Field::Lane),
        seconds: stage.seconds,
        ..*held
    };
    keyboard.is_playable(&note, stage).then_some(note)
}

#[derive(Clone, Copy)]
struct Sounding {
    note: Note,
    /// The time of its end. A tied one has none yet.
    until: f64,
}

/// What becomes of the notes that were struck last.
#[derive(Clone, Copy, PartialEq)]
pub enum Join {
    /// They end in their own time.
    Apart,
    /// Those that are wanted again go on, and the others end once the new ones have begun.
    Tied,
    /// The same, but one that has ended is not struck again.
    Corrected,
}

#[derive(Default)]
pub struct Notes {
    /// Oldest first.
    sounding: ArrayVec<Sounding, { 4 * MAX_KEYS }>,
    latest: ArrayVec<Note, MAX_KEYS>,
    count: u64,
}

impl Notes {
    /// The time at which the next one ends.
    pub fn next_end(&self) -> f64 {
        self.sounding.iter().map(|it| it.until).fold(f64::INFINITY, f64::min)
    }

    pub fn is_empty(&self) -> bool {
        self.sounding.is_empty()
    }

    /// Gives the tied ones an end.
    pub fn untie(&mut self, until: f64) {
        self.sounding
            .iter_mut()
            .filter(|it| it.until.is_infinite())
            .for_each(|it| it.until = until);
    }

    /// Ends those that `picks` by their note and the time of their end.
    pub fn end(
        &mut self,
        picks: impl Fn(&Note, f64) -> bool,
        keyboard: &mut Keyboard,
        stage: &mut Stage,
    ) {
        let ended = |note: &Note| {
            let own = self.sounding.binary_search_by_key(&note.arpeggio, |it| it.note.arpeggio);
            own.is_ok_and(|index| picks(note, self.sounding[index].until))
        };
        if self.sounding.iter().any(|it| picks(&it.note, it.until)) {
            keyboard.lift(|_, note| ended(note), Note::USUAL_RELEASE, stage);
            self.sounding.retain(|it| !picks(&it.note, it.until));
        }
    }

    /// Plays the `wanted` notes, each with its key, `until` a time.
    pub fn strike(
        &mut self,
        wanted: &[(Note, &Key)],
        until: f64,
        join: Join,
        keyboard: &mut Keyboard,
        stage: &mut Stage,
    ) {
        let before = self.latest.take();
        if join == Join::Apart {
            self.end(|_, until| until.is_infinite(), keyboard, stage);
        }
        for &(mut note, key) in wanted {
            let same = before.iter().find(|old| {
                join != Join::Apart && (old.serial, old.key) == (note.serial, note.key)
            });
            let number = same.map(|old| old.arpeggio);
            if let Some(sounding) =
                self.sounding.iter_mut().find(|it| Some(it.note.arpeggio) == number)
            {
                sounding.until = if join == Join::Tied { until } else { sounding.until };
                let voices =
                    stage.voices.iter_mut().filter(|voice| Some(voice.note.arpeggio) == number);
                voices.for_each(|voice| voice.set_lane(note.lane));
                note = sounding.note;
            } else if let (Some(&ended), Join::Corrected) = (same, join) {
                note = ended;
            } else if !self.sounding.is_full() {
                self.count += 1;
                note.arpeggio = self.count;
                self.sounding.push(Sounding { note, until });
                keyboard.press(note, stage);
                key.shaping.iter().for_each(|&event| _ = keyboard.handle(event, stage));
            }
            self.latest.push(note);
        }
        if join != Join::Apart {
            let latest = self.latest.clone();
            let is_in =
                |notes: &[Note], note: &Note| notes.iter().any(|it| it.arpeggio == note.arpeggio);
            self.end(|note, _| is_in(&before, note) && !is_in(&latest, note), keyboard, stage);
        }
    }
}
