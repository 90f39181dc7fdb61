//! A source's samples, and the notes that play each.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use anyhow::{Result, ensure};

use super::samples::{Embedder, SampleFile};
use crate::content::{Audio, Condition, Direction, Region, Sample, SampleLoop, Zone, ZoneMap};
use crate::dsp::math::db_to_gain;
use crate::formats::{preset, sfz};

/// The notes that play a zone: the lowest and the highest key and velocity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub keys: [u8; 2],
    pub velocities: [u8; 2],
    /// `None` follows the source's root and loop parameters.
    pub root: Option<u8>,
}

impl Default for Area {
    fn default() -> Self {
        Self { keys: [0, 127], velocities: [1, 127], root: None }
    }
}

/// The opcodes of an SFZ region, and what they come to.
pub struct Opcodes {
    text: String,
    region: Arc<Region>,
    loops: Option<bool>,
    loop_ends: [Option<usize>; 2],
    loop_direction: Option<Direction>,
}

impl Opcodes {
    pub fn new(text: String) -> Arc<Self> {
        let sfz::Meaning { region, loops, loop_ends, loop_direction } = sfz::meaning(&text);
        Arc::new(Self { text, region: Arc::new(region), loops, loop_ends, loop_direction })
    }

    pub fn needs_switch(&self) -> bool {
        self.region.conditions.iter().any(|condition| matches!(condition, Condition::Switch(_)))
    }

    /// A region that names no loop mode loops if it or its sample has a loop.
    fn repeat(&self, own: Option<SampleLoop>, len: usize) -> Option<SampleLoop> {
        let usual = own.unwrap_or(SampleLoop { ends: [0, len], direction: Direction::Forward });
        let ends = [0, 1].map(|end| self.loop_ends[end].unwrap_or(usual.ends[end]).min(len));
        let loops = self.loops.unwrap_or(own.is_some() || self.loop_ends[1].is_some());
        (loops && ends[0] < ends[1]).then_some(SampleLoop {
            ends,
            direction: self.loop_direction.unwrap_or(usual.direction),
        })
    }
}

#[derive(Clone)]
pub struct ZoneFile {
    pub file: SampleFile,
    pub area: Area,
    pub cents: f32,
    pub gain_db: f32,
    /// Whether it plays its file's loop. `None`, as in format 1, leaves looping to the source,
    /// between the ends that a WAV file gives.
    pub own_loop: Option<bool>,
    pub opcodes: Option<Arc<Opcodes>>,
}

impl ZoneFile {
    /// With the file's fine tuning and gain. A root other than the file's is taken as it is.
    pub fn new(file: SampleFile, area: Area) -> Self {
        let tags = file.decoded.as_ref().map(|decoded| decoded.tags).unwrap_or_default();
        let cents = if area.root.is_none() || area.root == tags.root { tags.cents } else { 0.0 };
        Self { file, area, cents, gain_db: tags.gain_db, own_loop: None, opcodes: None }
    }

    /// Gives a region that asks for its sample's root that root, once the sample is there.
    pub fn take_root_of_file(&mut self) {
        if let (Some(decoded), Some(_), None) = (&self.file.decoded, &self.opcodes, self.area.root)
        {
            (self.area.root, self.cents) = (decoded.tags.root.or(Some(60)), decoded.tags.cents);
        }
    }

    pub fn zone(&self) -> Option<Zone> {
        let (decoded, Area { keys, velocities, root }) = (self.file.decoded.as_ref()?, self.area);
        let (sample, repeat) = (decoded.sample.clone(), decoded.tags.repeat);
        let is_endless = self.file.digest.is_none();
        let own_loop = match (&self.opcodes, self.own_loop) {
            _ if is_endless => repeat,
            (Some(opcodes), _) => opcodes.repeat(repeat, sample.audio.len()),
            (_, Some(loops)) => repeat.filter(|_| loops),
            (_, None) => repeat.filter(|_| root.is_some() && decoded.is_wav),
        };
        Some(Zone {
            sample,
            keys,
            velocities,
            root,
            cents: self.cents,
            gain: db_to_gain(self.gain_db),
            own_loop,
            always_loops: own_loop.is_some() && (self.opcodes.is_some() || self.own_loop.is_some()),
            is_endless,
            region: self.opcodes.as_ref().map(|opcodes| opcodes.region.clone()),
        })
    }

    pub fn store(&self, embedder: &mut Embedder) -> preset::Zone {
        let Self { area: Area { keys, velocities, root }, cents, gain_db, own_loop, .. } = *self;
        let sfz = self.opcodes.as_ref().map(|opcodes| opcodes.text.clone());
        preset::Zone {
            keys,
            velocities,
            root,
            cents,
            gain_db,
            own_loop,
            sfz,
            ..embedder.store(&self.file)
        }
    }

    pub fn restore(zone: &preset::Zone, file: SampleFile) -> Result<Self> {
        let preset::Zone { keys, velocities, root, cents, gain_db, own_loop, .. } = *zone;
        ensure!(root.is_none_or(|root| root < 128), "its root is not a MIDI note");
        ensure!(
            cents.abs() <= 1200.0 && gain_db.abs() <= 96.0,
            "its tuning or gain is out of range"
        );
        let (area, opcodes) = (Area { keys, velocities, root }, zone.sfz.clone().map(Opcodes::new));
        let mut zone = Self { file, area, cents, gain_db, own_loop, opcodes };
        zone.take_root_of_file();
        Ok(zone)
    }
}

/// The SFZ file that zones came from.
pub struct Instrument {
    pub stored: preset::Instrument,
    /// What to tell whoever has just loaded it.
    pub remarks: Vec<String>,
}

/// It is cheap to copy, and builds its map once.
#[derive(Clone, Default)]
pub struct Zones {
    files: Arc<Vec<ZoneFile>>,
    instrument: Option<Arc<Instrument>>,
    map: Arc<OnceLock<Arc<ZoneMap>>>,
}

impl Deref for Zones {
    type Target = [ZoneFile];

    fn deref(&self) -> &[ZoneFile] {
        &self.files
    }
}

impl Zones {
    pub fn new(files: Vec<ZoneFile>, instrument: Option<Instrument>) -> Self {
        Self { files: Arc::new(files), instrument: instrument.map(Arc::new), map: Arc::default() }
    }

    pub fn instrument(&self) -> Option<&Arc<Instrument>> {
        self.instrument.as_ref().filter(|_| self.iter().any(|zone| zone.opcodes.is_some()))
    }

    pub fn edit(&mut self) -> &mut Vec<ZoneFile> {
        self.map = Arc::default();
        Arc::make_mut(&mut self.files)
    }

    /// Zones keep their index. One whose file is missing lies on no key.
    pub fn map(&self) -> Option<Arc<ZoneMap>> {
        let build = || {
            let silence =
                Arc::new(Sample::new(Audio { channels: vec![vec![0.0]], rate: 48_000.0 }));
            let absent = Zone { keys: [1, 0], ..Zone::plain(silence) };
            let zones = self.iter().map(|file| file.zone().unwrap_or_else(|| absent.clone()));
            let header =
                self.instrument.as_ref().map_or("", |instrument| &instrument.stored.header);
            Arc::new(ZoneMap::new(zones.collect(), sfz::controls(header)))
        };
        (!self.is_empty()).then(|| self.map.get_or_init(build).clone())
    }
}
