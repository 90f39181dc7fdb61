//! The arpeggiator. It stands between the player's keys and the keyboard that starts voices.
//!
//! What a step plays follows from its number, the keys and the seed, so each pass of a loop and
//! each bounce is the same.

mod grid;
mod keys;
mod notes;
mod order;

use arrayvec::ArrayVec;

pub use order::counted;

use super::notes::{Keyboard, Stage};
use crate::content::{Field, Pattern};
use crate::dsp::random;
use crate::patch::{Arp, Patch};
use crate::performance::{Event, Note, Transport};
use grid::Grid;
use keys::{Keys, MAX_KEYS};
use notes::{Join, Notes};

/// The longest that a note lasts after its key, in steps: one that waits for its step, at full
/// swing, gate and length.
pub const LONGEST_STEPS: f64 = 7.5;

/// The switches that it acts on at once.
#[derive(Clone, Copy, Default, PartialEq)]
struct Switches {
    is_on: bool,
    latches: bool,
    rate: usize,
}

impl Switches {
    fn of(patch: &Patch) -> Self {
        Self {
            is_on: patch.is_on(Arp::On),
            latches: patch.is_on(Arp::Latch),
            rate: patch.count(Arp::Rate),
        }
    }
}

/// The step that has been played last.
#[derive(Clone, Copy)]
struct Played {
    index: i64,
    /// The sample at which it was played.
    at: u64,
    /// The time of its latest stroke, the time between strokes, and how many are to come.
    time: f64,
    spacing: f64,
    strokes_left: i16,
    gate: f64,
    /// Whether a key has been struck just after it.
    has_late_key: bool,
}

/// What it plays from, besides the keys.
#[derive(Clone, Copy)]
pub struct Score<'a> {
    pub pattern: &'a Pattern,
    /// The patch with its modulation.
    pub live: &'a Patch,
    /// The number of the next sample.
    pub now: u64,
}

pub struct Arpeggiator {
    switches: Switches,
    grid: Grid,
    keys: Keys,
    notes: Notes,
    /// The step to come, while there are keys.
    next: Option<i64>,
    /// The step on which the chord began, once that has come.
    first: Option<i64>,
    played: Option<Played>,
    /// What has happened since it last ran.
    has_new_keys: bool,
    has_jumped: bool,
    has_stopped: bool,
}

impl Arpeggiator {
    pub fn new(rate: f32) -> Self {
        Self {
            switches: Switches::default(),
            grid: Grid::new(rate.into()),
            keys: Keys::default(),
            notes: Notes::default(),
            next: None,
            first: None,
            played: None,
            has_new_keys: false,
            has_jumped: false,
            has_stopped: false,
        }
    }

    pub fn is_idle(&self) -> bool {
        self.keys.list.is_empty() && self.notes.is_empty()
    }

    /// The notes that it may yet play.
    pub fn keys(&self) -> impl Iterator<Item = &Note> {
        self.keys.list.iter().map(|key| &key.note)
    }

    /// While it runs, the step that it has played last and the notes before that since the chord began.
    pub fn position(&self, pattern: &Pattern) -> Option<(usize, i64)> {
        let index = self.next.and(self.played)?.index;
        Some((pattern.place(index), self.turn(index, pattern)))
    }

    pub fn set_transport(&mut self, transport: Transport, now: u64) {
        let is_running = !self.is_idle();
        self.has_stopped |= is_running && self.grid.is_locked && transport.position.is_none();
        self.has_jumped |= self.grid.set_transport(transport.sanitised(), now) && is_running;
    }

    /// Hears an event before the keyboard does. Returns whether it has taken it.
    pub fn handle(
        &mut self,
        event: Event,
        now: u64,
        keyboard: &mut Keyboard,
        stage: &mut Stage,
    ) -> bool {
        self.follow_switches(keyboard, stage);
        let Some(event) = event.sanitised().filter(|_| self.switches.is_on) else { return false };
        match event {
            Event::NoteOn(note) if keyboard.is_playable(&note, stage) => {
                if self.keys.press(Note { seconds: stage.seconds, ..note }, &keyboard.channels) {
                    self.first = None;
                    // A latched line keeps its time.
                    self.next = self.next.filter(|_| self.switches.latches);
                }
                let grace = self.grid.grace() as u64;
                self.played.iter_mut().for_each(|it| it.has_late_key |= now - it.at <= grace);
                self.has_new_keys = true;
                true
            }
            Event::NoteOff(notes, speed) => {
                self.keys.follow(event, &keyboard.channels, stage.seconds);
                keyboard.lift(|_, note| note.is_switch && notes.matches(note), speed, stage);
                self.has_new_keys = true;
                true
            }
            _ => {
                self.keys.follow(event, &keyboard.channels, stage.seconds);
                self.has_new_keys |= !self.is_idle() || self.next.is_some();
                false
            }
        }
    }

    /// Keys that are down move over to it as it is switched on, and back as it is switched off.
    fn follow_switches(&mut self, keyboard: &mut Keyboard, stage: &mut Stage) {
        let now = Switches::of(stage.patch);
        let before = std::mem::replace(&mut self.switches, now);
        if now == before {
            return;
        }
        (self.grid.step_beats, self.has_new_keys) = (stage.patch.step_beats(), true);
        self.has_jumped |= now.rate != before.rate;
        if now.is_on && !before.is_on {
            for note in keyboard.held.iter().filter(|note| !note.is_switch) {
                self.keys.press(*note, &keyboard.channels);
            }
            keyboard.lift(|_, note| !note.is_switch, Note::USUAL_RELEASE, stage);
        } else if before.is_on && !now.is_on {
            self.notes.end(|_, _| true, keyboard, stage);
            let keys = std::mem::take(&mut self.keys).list;
            keys.iter().filter(|key| key.is_down).for_each(|key| keyboard.press(key.note, stage));
        }
    }

    /// The samples until it must run.
    pub fn wait(&self, patch: &Patch, now: u64) -> u64 {
        if self.has_new_keys
            || self.has_jumped
            || self.has_stopped
            || Switches::of(patch) != self.switches
        {
            return 0;
        }
        if self.is_idle() {
            return u64::MAX;
        }
        let step = self
            .next
            .map_or(f64::INFINITY, |next| self.grid.time_of(next).min(self.grid.loop_end()));
        self.grid.until(step.min(self.next_stroke()).min(self.notes.next_end()), now).max(0) as u64
    }

    fn next_stroke(&self) -> f64 {
        let ratchet = self.played.filter(|played| played.strokes_left > 0);
        ratchet.map_or(f64::INFINITY, |played| played.time + played.spacing)
    }

    /// Does what is due.
    pub fn run(&mut self, score: Score, keyboard: &mut Keyboard, stage: &mut Stage) {
        self.follow_switches(keyboard, stage);
        let (now, has_new_keys) = (score.now, std::mem::take(&mut self.has_new_keys));
        let has_jumped = std::mem::take(&mut self.has_jumped) | self.grid.follow_loop(now);
        if std::mem::take(&mut self.has_stopped) {
            self.keys.mark_heard();
            self.keys.drop_loose(&keyboard.channels);
        }
        self.drop_loose_keys(keyboard);
        if self.next.is_some() && has_jumped || self.next.is_none() && !self.keys.list.is_empty() {
            self.seek(score);
        }
        let grid = &self.grid;
        self.notes.end(|_, until| grid.until(until, now) <= 0, keyboard, stage);
        let Some(next) = self.next else { return };
        let is_recent = |played: &Played| (now - played.at) as i64 <= grid.grace();
        if grid.until(grid.time_of(next), now) <= 0 {
            self.play_step(next.max(grid.step_at(now)), score, keyboard, stage);
        } else if let Some(played) =
            self.played.filter(|it| has_new_keys && it.has_late_key && is_recent(it))
        {
            self.strike(played, Join::Corrected, score, keyboard, stage);
        } else if let Some(mut played) =
            self.played.filter(|_| grid.until(self.next_stroke(), now) <= 0)
        {
            (played.time, played.strokes_left) = (self.next_stroke(), played.strokes_left - 1);
            self.strike(played, Join::Apart, score, keyboard, stage);
        }
        self.drop_loose_keys(keyboard);
    }

    /// It stops with the last key. The notes keep their lengths, but none waits for a tie.
    fn drop_loose_keys(&mut self, keyboard: &Keyboard) {
        if !self.switches.latches {
            self.keys.drop_loose(&keyboard.channels);
        }
        if self.keys.list.is_empty() {
            (self.next, self.first) = (None, None);
            self.played.iter_mut().for_each(|played| played.strokes_left = 0);
            self.notes.untie(self.played.map_or(0.0, |played| played.time + played.spacing));
        }
    }

    /// Finds the step to come, for a new chord or a new place in the song.
    fn seek(&mut self, Score { now, live, .. }: Score) {
        self.grid.swing = live.fraction(Arp::Swing);
        if self.next.is_none() && !self.grid.is_locked {
            self.grid.start_at(now);
            self.played = None;
        }
        let (last, grace) = (self.grid.step_at(now), self.grid.grace());
        let has_just_begun = -self.grid.until(self.grid.time_of(last), now) <= grace;
        // A host that keeps its loop to itself may jump back just after the step at its end.
        let is_played = self.played.is_some_and(|played| (now - played.at) as i64 <= grace);
        self.next = Some(if has_just_begun && !is_played { last } else { last + 1 });
    }

    fn play_step(&mut self, index: i64, score: Score, keyboard: &mut Keyboard, stage: &mut Stage) {
        let (step, time) = (score.pattern.at(index), self.grid.time_of(index));
        self.grid.swing = score.live.fraction(Arp::Swing);
        let length = (self.grid.time_of(index + 1) - time).max(0.25 * self.grid.step_beats);
        let played = Played {
            index,
            at: score.now,
            time,
            spacing: length / f64::from(step[Field::Ratchet]),
            strokes_left: step[Field::Ratchet] - 1,
            gate: f64::from(score.live.fraction(Arp::Gate) * step.fraction(Field::Length)),
            has_late_key: false,
        };
        self.next = Some(index + 1);
        self.strike(
            played,
            if step.is_tied() { Join::Tied } else { Join::Apart },
            score,
            keyboard,
            stage,
        );
    }

    /// The notes that the order has moved on by, from the chord's first step to this one.
    fn turn(&self, index: i64, pattern: &Pattern) -> i64 {
        let first = self.first.unwrap_or(index);
        pattern.turns(index) - pattern.turns(first) - i64::from(pattern.at(first).is_rest())
    }

    fn strike(
        &mut self,
        played: Played,
        join: Join,
        score: Score,
        keyboard: &mut Keyboard,
        stage: &mut Stage,
    ) {
        let Played { index, time, spacing, strokes_left, gate, .. } = *self.played.insert(played);
        let (pattern, step) = (score.pattern, score.pattern.at(index));
        self.first.get_or_insert(index);
        let seed = 2 * stage.patch.count(Arp::Seed) as u64;
        let plays = !step.is_rest()
            && random::unit(seed << 32, index as u64) < step.fraction(Field::Chance);
        let luck = random::hash((seed + 1) << 32, pattern.turns(index) as u64);
        let picks = order::pick(&self.keys.list, self.turn(index, pattern), luck, stage.patch);
        let wanted: ArrayVec<_, MAX_KEYS> = (picks.into_iter().filter(|_| plays))
            .filter_map(|(key, octave)| {
                let key = &self.keys.list[key];
                Some((notes::transposed(&key.note, octave, step, keyboard, stage)?, key))
            })
            .collect();
        // A late note keeps its length, as far as its stroke has room.
        let is_late = self.grid.until(time, score.now) < 0;
        let start = if is_late { self.grid.time(score.now) } else { time };
        let until = match strokes_left == 0 && pattern.at(index + 1).is_tied() {
            true => f64::INFINITY,
            false => (start + gate * spacing).min(time + gate.max(1.0) * spacing),
        };
        self.notes.strike(&wanted, until, join, keyboard, stage);
        drop(wanted);
        self.keys.mark_heard();
    }
}
