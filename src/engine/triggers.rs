//! Decides which zones a note sets off, and which of other notes' zones those stop.

use std::collections::VecDeque;

use super::voice::Pool;
use crate::content::{Condition, Readings, Region, Trigger, ZoneMap};
use crate::dsp::random;
use crate::performance::{Channels, Hit, Hits, Note};

/// The keys played so far, as round robins and key switches need them.
#[derive(Clone)]
pub struct History {
    strikes: [u32; 128],
    /// When each key was last struck, counted in strikes of any key.
    struck_at: [u64; 128],
    count: u64,
    /// The last key, and the one before.
    latest: [Option<u8>; 2],
}

impl Default for History {
    fn default() -> Self {
        Self { strikes: [0; 128], struck_at: [0; 128], count: 0, latest: [None; 2] }
    }
}

impl History {
    pub fn strike(&mut self, key: u8) {
        let index = usize::from(key & 127);
        self.count += 1;
        self.strikes[index] = self.strikes[index].wrapping_add(1);
        (self.struck_at[index], self.latest) = (self.count, [Some(key), self.latest[0]]);
    }

    /// Round robins start again. The key switch stays, as hosts do not send it again.
    pub fn restart(&mut self) {
        (self.strikes, self.latest) = ([0; 128], [None; 2]);
    }

    pub fn switch(&self, map: &ZoneMap) -> Option<u8> {
        let struck_at = |key: &u8| self.struck_at[usize::from(*key)];
        let struck = (0..128).filter(|key| map.switches >> key & 1 == 1 && struck_at(key) > 0);
        struck.max_by_key(struck_at).or(map.controls.default_switch)
    }

    /// How often these keys were struck before the latest time.
    fn round(&self, [low, high]: [u8; 2]) -> u32 {
        let strikes = self.strikes.iter().take(usize::from(high) + 1).skip(low.into());
        strikes.fold(0u32, |sum, &count| sum.wrapping_add(count)).saturating_sub(1)
    }
}

/// A note, and the state of the keyboard as it starts or ends.
pub struct Stroke<'a> {
    pub note: &'a Note,
    /// Counts the notes.
    pub number: u64,
    pub history: &'a History,
    pub channels: &'a Channels,
    /// The keys that are down.
    pub held: &'a VecDeque<Note>,
}

impl Stroke<'_> {
    /// The zones that start with the note.
    pub fn start(&self, map: &ZoneMap) -> Hits {
        let has_releases = map.release_keys >> self.note.key & 1 == 1;
        let mut hits = Hits {
            awaits_key_up: has_releases,
            awaits_release: has_releases,
            switch: (map.switches != 0).then(|| self.history.switch(map)).flatten(),
            ..Hits::default()
        };
        let is_alone = (self.held.iter())
            .all(|other| other.key == self.note.key || map.watched_keys >> other.key & 1 == 1);
        let manner = if is_alone { Trigger::First } else { Trigger::Legato };
        self.add(map, |trigger| trigger == Trigger::Attack || trigger == manner, &mut hits);
        hits
    }

    /// Adds the zones with a trigger that is `wanted`.
    pub fn add(&self, map: &ZoneMap, wanted: impl Fn(Trigger) -> bool, hits: &mut Hits) {
        let Note { channel, key, velocity, .. } = *self.note;
        let moved = self.channels.controllers(channel);
        let readings =
            Readings { controls: &map.controls, moved, key, velocity, number: self.number };
        let switch = hits.switch;
        let within = |[low, high]: [u8; 2], value: u8| (low..=high).contains(&value);
        let is_down = |key: u8| self.held.iter().any(|note| note.key == key & 127);
        let holds = |condition: &Condition, keys: [u8; 2]| match *condition {
            Condition::Controller(controller, [low, high]) => {
                (low..=high).contains(&(127.0 * readings.get(controller, 0)).round())
            }
            Condition::Chance([low, high]) => (low..high).contains(&random::unit(1, self.number)),
            Condition::Turn { place, length } => self.history.round(keys) % length.max(1) == place,
            Condition::Channel(channels) => within(channels, channel + 1),
            Condition::Switch(keys) => switch.is_some_and(|key| within(keys, key)),
            Condition::KeyDown(key) => is_down(key),
            Condition::KeyUp(key) => !is_down(key),
            Condition::PreviousKey(key) => self.history.latest[1] == Some(key),
        };
        let plays = |index: &&u16| {
            map.zone(**index).is_some_and(|zone| match &zone.region {
                Some(region) => {
                    wanted(region.trigger)
                        && region.conditions.iter().all(|it| holds(it, zone.keys))
                }
                None => wanted(Trigger::Attack),
            })
        };
        // Layers leave room for release samples.
        let room = hits.list.remaining_capacity()
            - if hits.list.is_empty() && hits.awaits_release { 4 } else { 0 };
        let zones = map.candidates(key, velocity).iter().filter(plays).take(room);
        hits.list.extend(zones.map(|&zone| Hit { zone, is_choked: false }));
    }
}

fn region<'a>(map: &'a ZoneMap, hit: &Hit) -> Option<&'a Region> {
    map.zone(hit.zone)?.region.as_deref()
}

fn is_off_by(group: i64, hit: &Hit, map: &ZoneMap) -> bool {
    region(map, hit).is_some_and(|region| region.choking.off_by == Some(group))
}

/// Lets a note's release samples stop its own `earlier` zones.
pub fn choke_by_group(new: &[Hit], earlier: &mut [Hit], map: &ZoneMap) {
    for group in new.iter().filter_map(|hit| region(map, hit)).map(|region| region.choking.group) {
        earlier.iter_mut().for_each(|hit| hit.is_choked |= is_off_by(group, hit, map));
    }
}

/// Stops what the `new` hits of `note` in `source` stop. A softer stroke leaves its own key ringing.
pub fn choke(new: &[Hit], note: &Note, source: usize, map: &ZoneMap, voices: &mut Pool) {
    for rules in new.iter().filter_map(|hit| region(map, hit)).map(|region| region.choking) {
        let (mut in_group, mut on_key) = (0, 0);
        for index in (0..voices.slots().len()).rev() {
            let voice = voices.at(voices.slots()[index]);
            if voice.note.serial == note.serial || voice.is_leaving() {
                continue;
            }
            let hits = &mut voice.hits[source].list;
            let is_peer = |hit: &Hit| {
                !hit.is_choked && region(map, hit).is_some_and(|it| it.choking.group == rules.group)
            };
            let (counts, shares_key) = (hits.iter().any(is_peer), voice.note.key == note.key);
            in_group += u16::from(counts);
            on_key += u16::from(counts && shares_key);
            let is_masked = shares_key && voice.note.velocity <= note.velocity;
            let is_crowded = rules.polyphony.is_some_and(|limit| in_group >= limit)
                || rules.key_polyphony.is_some_and(|limit| is_masked && on_key >= limit);
            for hit in hits {
                hit.is_choked |= is_off_by(rules.group, hit, map) || (is_crowded && is_peer(hit));
            }
        }
    }
}
