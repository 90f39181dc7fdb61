//! The fixed pool of voices.

use arrayvec::ArrayVec;

use super::Voice;
use crate::dsp::{BLOCK, Machine};
use crate::performance::{Expressions, Note};

/// The time in which a stolen voice fades out, and one topology fades into the next.
const FADE_MS: f32 = 5.0;
/// A note shorter than this is a trigger from a drum pad or a sequencer. It is held through its
/// attack, for a time between the other two.
const TRIGGER_MS: [f32; 3] = [1.0, 5.0, 50.0];

type Slots = ArrayVec<u8, { Pool::SLOTS }>;

pub struct Pool {
    /// A voice keeps its slot, which also names its memory. Empty slots hold old voices.
    slots: Vec<Voice>,
    /// The slots in use, oldest note first.
    active: Slots,
    /// Lowest last, so that few notes touch little memory.
    free: Slots,
    /// The voices in the order they would be stolen. It lasts through a chord, until any changes.
    queue: Option<Slots>,
    /// The active voices before this many have rendered the present block.
    pub rendered: usize,
    /// Whether an amplifier has changed since the block was mixed.
    pub disturbed: bool,
    cursor: usize,
    fade_speed: f32,
    trigger_samples: [f32; 3],
}

impl Pool {
    /// Room for 128 notes to steal from 128 others at once.
    pub const SLOTS: usize = 256;

    pub fn new(machine: Machine) -> Self {
        let mut pool = Self {
            slots: vec![Voice::default(); Self::SLOTS],
            active: ArrayVec::new(),
            free: ArrayVec::new(),
            queue: None,
            rendered: 0,
            disturbed: false,
            cursor: 0,
            fade_speed: machine.samples(FADE_MS).recip(),
            trigger_samples: TRIGGER_MS.map(|ms| machine.samples(ms)),
        };
        pool.clear();
        pool
    }

    pub fn clear(&mut self) {
        self.active.clear();
        self.free = (0..=u8::MAX).rev().collect();
        (self.queue, self.rendered, self.cursor) = (None, 0, 0);
    }

    pub fn is_empty(&self) -> bool {
        self.active.is_empty()
    }

    /// Whether there are voices, and none of them has made a sound yet.
    pub fn are_all_new(&self) -> bool {
        self.iter().next().is_some_and(|oldest| oldest.new)
    }

    pub fn slots(&self) -> &[u8] {
        &self.active
    }

    #[inline(always)]
    pub fn at(&mut self, slot: u8) -> &mut Voice {
        &mut self.slots[usize::from(slot)]
    }

    pub fn with_slots(&self) -> impl DoubleEndedIterator<Item = (usize, &Voice)> {
        self.active.iter().map(|&slot| (slot.into(), &self.slots[usize::from(slot)]))
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Voice> {
        self.with_slots().map(|(_, voice)| voice)
    }

    fn in_use(&self) -> [bool; Self::SLOTS] {
        let mut in_use = [false; Self::SLOTS];
        self.active.iter().for_each(|&slot| in_use[usize::from(slot)] = true);
        in_use
    }

    /// The voices in no particular order.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Voice> {
        self.queue = None;
        let in_use = self.in_use();
        self.slots.iter_mut().zip(in_use).filter_map(|(voice, in_use)| in_use.then_some(voice))
    }

    pub fn newest(&self) -> Option<&Voice> {
        self.iter().rfind(|voice| !voice.is_leaving())
    }

    pub fn newest_mut(&mut self) -> Option<&mut Voice> {
        let slot =
            *self.active.iter().rfind(|&&slot| !self.slots[usize::from(slot)].is_leaving())?;
        Some(self.at(slot))
    }

    /// Makes `cursor` the sample of this block at which things happen.
    pub fn seek(&mut self, cursor: usize) {
        self.cursor = cursor;
    }

    /// Brings every voice to the cursor.
    pub fn catch_up(&mut self) {
        self.active.iter().for_each(|&slot| self.slots[usize::from(slot)].seek(self.cursor));
    }

    /// Changes the amplifier of each voice that `picks`, from the cursor on.
    fn change(&mut self, picks: impl Fn(&Voice) -> bool, change: impl Fn(&mut Voice)) {
        self.queue = None;
        for &slot in &self.active {
            let voice = &mut self.slots[usize::from(slot)];
            if picks(voice) {
                voice.seek(self.cursor);
                change(voice);
                self.disturbed = true;
            }
        }
    }

    pub fn release(&mut self, picks: impl Fn(&Voice) -> bool) {
        let shortest = self.trigger_samples[0];
        self.change(
            |voice| !voice.released && picks(voice),
            |voice| {
                voice.released = true;
                if voice.age >= shortest {
                    voice.amp.release();
                }
            },
        );
    }

    /// Fades voices out quickly. One that has made no sound yet makes none.
    pub fn dismiss(&mut self, picks: impl Fn(&Voice) -> bool) {
        let speed = self.fade_speed;
        self.change(picks, |voice| voice.leave(speed));
    }

    /// Steals voices until one more fits in `limit`: released ones first, then those that only a
    /// pedal holds, and of those the oldest.
    pub fn make_room(&mut self, limit: usize) {
        if self.active.len() < limit {
            return;
        }
        let mut queue = self.queue.take().unwrap_or_else(|| self.queue_up());
        for slot in queue.drain(..(queue.len() + 1).saturating_sub(limit.max(1))) {
            let voice = &mut self.slots[usize::from(slot)];
            voice.seek(self.cursor);
            voice.leave(self.fade_speed);
            self.disturbed = true;
        }
        self.queue = Some(queue);
    }

    fn queue_up(&self) -> Slots {
        let staying = || self.with_slots().filter(|(_, voice)| !voice.is_leaving());
        let worth = |voice: &Voice| 2 * u8::from(!voice.released) + u8::from(voice.key_down);
        (0..=3)
            .flat_map(|rank| staying().filter(move |(_, voice)| worth(voice) == rank))
            .map(|(slot, _)| slot as u8)
            .collect()
    }

    pub fn start(
        &mut self,
        note: Note,
        number: u64,
        glide: f32,
        own: Expressions,
    ) -> Option<&mut Voice> {
        if self.free.is_empty() {
            let loudness = |index: &usize| {
                let voice = &self.slots[usize::from(self.active[*index])];
                (!voice.is_leaving(), voice.fade.to_bits())
            };
            self.remove((0..self.active.len()).min_by_key(loudness).unwrap_or(0));
        }
        let slot = self.free.pop()?;
        *self.at(slot) =
            Voice { glide: (glide, 1.0), own, ..Voice::new(note, number, self.cursor) };
        self.active.push(slot);
        if let Some(queue) = &mut self.queue {
            queue.push(slot);
        }
        Some(self.at(slot))
    }

    /// Ends the voices that were stolen before they could render, as in a chord on a mono sound.
    pub fn drop_unheard(&mut self) {
        for index in (self.rendered..self.active.len()).rev() {
            let voice = &self.slots[usize::from(self.active[index])];
            if voice.new && voice.is_leaving() {
                self.remove(index);
            }
        }
    }

    fn remove(&mut self, index: usize) {
        let slot = self.active.remove(index);
        self.queue = None;
        self.rendered -= usize::from(index < self.rendered);
        self.free.insert(self.free.partition_point(|&other| other > slot), slot);
    }

    /// Moves to the next block, and ends the voices that have nothing more to play. One whose key
    /// is still down may only end early if no other key can take it over.
    pub fn end_block(&mut self, polyphonic: bool) {
        for index in (0..self.active.len()).rev() {
            let voice = &mut self.slots[usize::from(self.active[index])];
            voice.seek(BLOCK);
            voice.at = 0;
            let [_, least, most] = self.trigger_samples;
            if voice.released && voice.age >= if voice.amp.has_risen() { least } else { most } {
                voice.amp.release();
            }
            let has_decayed = voice.amp.is_spent() && !voice.amp.is_released();
            let spent = polyphonic && (has_decayed || voice.spent);
            let has_ended = voice.amp.is_finished() && !voice.rings_on;
            if spent || has_ended || (voice.is_leaving() && voice.fade == 0.0) {
                self.remove(index);
            }
        }
        (self.rendered, self.cursor) = (0, 0);
    }

    /// Copies the voices of `old`, which then fade out there and in here. New ones move over whole.
    pub fn take_over(&mut self, old: &mut Self) {
        self.clear();
        self.cursor = old.cursor;
        for &slot in &old.active {
            let voice = &old.slots[usize::from(slot)];
            if !voice.is_leaving() {
                let copy = &mut self.slots[usize::from(slot)];
                copy.clone_from(voice);
                copy.is_first_block = true;
                copy.fade = f32::from(voice.new);
                copy.fade_speed = self.fade_speed;
                self.active.push(slot);
            }
        }
        let in_use = self.in_use();
        self.free.retain(|&mut slot| !in_use[usize::from(slot)]);
        old.dismiss(|_| true);
    }
}
