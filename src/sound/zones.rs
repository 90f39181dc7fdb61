//! Puts samples on a source's keys.

use anyhow::{Result, ensure};

use super::load::pitch_of;
use super::{Sound, ZoneFile};
use crate::patch::{Generator, Src};

/// The key that a sample's file names, or else the one nearest to its pitch.
fn natural_root(zone: &ZoneFile) -> Option<u8> {
    let decoded = zone.decoded.as_ref()?;
    decoded.root.or_else(|| Some(pitch_of(&decoded.sample.audio)?.round().clamp(0.0, 127.0) as u8))
}

impl Sound {
    /// The file's root and loop go to the parameters, where they can be changed. Those that came
    /// with the file before it go with that file.
    pub(super) fn use_sample(&mut self, source: usize, zone: ZoneFile) {
        let replaced =
            std::mem::replace(&mut self.assets.sources[source].zones, vec![zone.clone()]);
        for (parameter, _) in replaced.iter().flat_map(ZoneFile::settings) {
            self.patch.set(parameter.of(source), parameter.of(source).spec().default);
        }
        for (parameter, value) in zone.settings() {
            self.patch.set(parameter.of(source), value);
        }
        self.patch.set(Src::On.of(source), 1.0);
    }

    /// With `share_keys`, the zone and its neighbours meet half-way between their roots.
    pub(super) fn add_zone(
        &mut self,
        source: usize,
        mut zone: ZoneFile,
        share_keys: bool,
    ) -> Result<()> {
        let zones = &mut self.assets.sources[source].zones;
        ensure!(zones.len() < ZoneFile::MAX, "a source holds at most {} zones", ZoneFile::MAX);
        let source_root = self.patch[Src::Root.of(source)] as u8;
        // A sample whose root nobody has set would be out of tune with those that find theirs.
        if f64::from(source_root) == Src::Root.of(source).spec().default {
            for other in zones.iter_mut().filter(|other| other.area.root.is_none()) {
                other.area.root = natural_root(other).filter(|&root| root != source_root);
            }
        }
        let root = zone.area.root.or_else(|| natural_root(&zone)).unwrap_or(source_root);
        zone.area.root = Some(root);
        for other in zones.iter_mut().filter(|_| share_keys) {
            let other_root = other.area.root.unwrap_or(source_root);
            let middle = other_root.midpoint(root);
            let ([low, high], [own_low, own_high]) = (&mut other.area.keys, &mut zone.area.keys);
            if other_root < root {
                *high = middle.min(*high).max(*low);
                *own_low = (middle + 1).max(*own_low);
            } else if other_root > root {
                *low = (middle + 1).max(*low).min(*high);
                *own_high = middle.min(*own_high);
            }
        }
        zones.push(zone);
        self.patch.set(Src::On.of(source), 1.0);
        if matches!(self.patch.choice(Src::Engine.of(source)), Generator::Table | Generator::String)
        {
            self.patch.select(Src::Engine.of(source), "sample");
        }
        Ok(())
    }
}
