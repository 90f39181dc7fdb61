//! A source's zones, and a table that finds those of a note at once.

use std::collections::HashMap;
use std::ops::Range;

use super::region::{Amount, Condition, Controls, Region};
use super::zone::Zone;

pub struct ZoneMap {
    pub zones: Vec<Zone>,
    pub controls: Controls,
    /// For each key and velocity, its stretch of `candidates`.
    cells: Vec<Range<u32>>,
    candidates: Vec<u16>,
    /// A bit for each key that selects regions until another does, and for each that a region watches.
    pub switches: u128,
    pub watched_keys: u128,
    /// A bit for each key that has release samples.
    pub release_keys: u128,
    pub has_regions: bool,
    pub has_chokes: bool,
    pub is_stereo: bool,
    /// The longest that a region can sound after its note has ended.
    pub tail_seconds: f32,
}

fn bits([low, high]: [u8; 2]) -> u128 {
    (low..=high.min(127)).fold(0, |bits, key| bits | 1 << key)
}

fn tail_seconds(zone: &Zone, region: &Region) -> f32 {
    let below_root = f32::from(zone.root.unwrap_or(60)) - f32::from(zone.keys[0]);
    let semitones =
        (below_root * region.key_tracking - 0.01 * region.amounts[Amount::Tune]).min(48.0);
    let whole =
        zone.sample.audio.seconds() * (semitones / 12.0).exp2() + region.most(Amount::Delay);
    // A release takes a little longer than its time to fall to nothing.
    let release = 1.03 * region.most(Amount::Release).max(region.choking.seconds.unwrap_or(0.0));
    match (region.plays_to_its_end(), zone.always_loops) {
        (true, _) if zone.is_endless => {
            use Amount::*;
            release
                + [Delay, EnvelopeDelay, Attack, Hold, Decay]
                    .map(|stage| 1.03 * region.most(stage))
                    .iter()
                    .sum::<f32>()
        }
        (true, _) => whole,
        (false, true) => release,
        (false, false) => release.min(whole.max(region.amounts[Amount::Release])),
    }
}

impl ZoneMap {
    pub const MAX_ZONES: usize = 16_384;
    /// Of more zones than this on one key and velocity, the first count.
    pub const MAX_CANDIDATES: usize = 1024;

    pub fn new(zones: Vec<Zone>, controls: Controls) -> Self {
        let regions = || zones.iter().filter_map(|zone| Some((zone, zone.region.as_deref()?)));
        let keys_named = |keys: fn(&Condition) -> Option<[u8; 2]>| {
            let conditions = regions().flat_map(|(_, region)| &region.conditions);
            conditions.filter_map(keys).fold(0, |all, keys| all | bits(keys))
        };
        let (cells, candidates) = tabulate(&zones);
        Self {
            switches: keys_named(|condition| match *condition {
                Condition::Switch(keys) => Some(keys),
                _ => None,
            }),
            watched_keys: keys_named(|condition| match *condition {
                Condition::Switch(keys) => Some(keys),
                Condition::KeyDown(key) | Condition::KeyUp(key) => Some([key; 2]),
                _ => None,
            }),
            release_keys: regions()
                .filter(|(_, region)| region.trigger.is_at_end())
                .fold(0, |all, (zone, _)| all | bits(zone.keys)),
            has_regions: regions().next().is_some(),
            has_chokes: regions().map(|(_, region)| region.choking).any(|choking| {
                choking.off_by.is_some() || choking.polyphony.or(choking.key_polyphony).is_some()
            }),
            is_stereo: zones.iter().any(|zone| zone.sample.audio.is_stereo())
                || regions().any(|(_, region)| region.is_panned()),
            tail_seconds: regions()
                .map(|(zone, region)| tail_seconds(zone, region))
                .fold(0.0, f32::max),
            cells,
            candidates,
            controls,
            zones,
        }
    }

    /// Whether any zone plays at the root that its source sets.
    pub fn needs_root(&self) -> bool {
        self.zones.is_empty() || self.zones.iter().any(|zone| zone.root.is_none())
    }

    pub fn zone(&self, index: u16) -> Option<&Zone> {
        self.zones.get(usize::from(index))
    }

    /// The regions that hold a note, and the last of the other zones that do.
    pub fn candidates(&self, key: u8, velocity: f32) -> &[u16] {
        let velocity = ((velocity * 127.0 + 0.5) as usize).clamp(1, 127);
        let cell = &self.cells[128 * usize::from(key & 127) + velocity];
        &self.candidates[cell.start as usize..cell.end as usize]
    }
}

/// Cells with the same zones share one list.
fn tabulate(zones: &[Zone]) -> (Vec<Range<u32>>, Vec<u16>) {
    let (mut cells, mut candidates) = (Vec::with_capacity(128 * 128), Vec::new());
    let mut known = HashMap::<Vec<u16>, Range<u32>>::new();
    let within = |[low, high]: [u8; 2], value: u8| (low..=high).contains(&value);
    for key in 0..128 {
        let on_key: Vec<(u16, &Zone)> =
            (0..=u16::MAX).zip(zones).filter(|(_, zone)| within(zone.keys, key)).collect();
        let mut is_edge = [false; 257];
        for [soft, hard] in on_key.iter().map(|(_, zone)| zone.velocities.map(usize::from)) {
            (is_edge[soft], is_edge[hard + 1]) = (true, true);
        }
        let mut cell = 0..0;
        for velocity in 0..128 {
            if is_edge[usize::from(velocity)] {
                let held = || on_key.iter().filter(|(_, zone)| within(zone.velocities, velocity));
                let regions = held().filter(|(_, zone)| zone.region.is_some());
                let plain = held().rfind(|(_, zone)| zone.region.is_none());
                let list = plain
                    .into_iter()
                    .chain(regions)
                    .take(ZoneMap::MAX_CANDIDATES)
                    .map(|zone| zone.0);
                let store = |list: &Vec<u16>| {
                    candidates.extend(list);
                    (candidates.len() - list.len()) as u32..candidates.len() as u32
                };
                cell = known.entry(list.collect()).or_insert_with_key(store).clone();
            }
            cells.push(cell.clone());
        }
    }
    (cells, candidates)
}
