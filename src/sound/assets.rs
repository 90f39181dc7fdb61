//! The part of a sound that is not parameters. Large things are shared, so a copy is cheap.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::Result;
use realfft::num_complex::Complex32;

use super::rack_order::RackOrder;
use super::samples::SampleFile;
use super::tables::{Drawing, UserTable};
use super::zones::Zones;
use crate::content::{
    Audio, Content, KeyMap, Pattern, Picture, RecordedImpulse, Registers, SourceContent,
};
use crate::dsp::drawing::Point;
use crate::dsp::modal::{Mode, Resonances};
use crate::formats::anamark;
use crate::formats::preset::{Colours, Register, Text};
use crate::formats::scala::{Mapping, Scale};
use crate::formats::text::listed;
use crate::patch::{Lfo, Macro};
use crate::wavetable::drawn::Drawn;

/// What a bright frame of a table takes with all its mip levels.
const FRAME_BYTES: usize = 160 << 10;

#[derive(Clone, Debug, PartialEq)]
pub struct Info {
    pub name: String,
    pub category: String,
    pub description: String,
    pub author: String,
    pub tags: Vec<String>,
    /// Empty for a macro with no name.
    pub macros: [String; Macro::COPIES],
}

impl Default for Info {
    fn default() -> Self {
        Self {
            name: "Init".into(),
            category: String::new(),
            description: String::new(),
            author: String::new(),
            tags: Vec::new(),
            macros: Default::default(),
        }
    }
}

impl Info {
    /// Takes tags with commas between them.
    pub fn set_tags(&mut self, text: &str) {
        let mut known = HashSet::new();
        let tags = text.split(',').map(|tag| tag.trim().to_lowercase());
        self.tags = tags.filter(|tag| !tag.is_empty() && known.insert(tag.clone())).collect();
    }

    /// Sets the field with this name. Returns whether there is one.
    pub fn set(&mut self, field: &str, text: &str) -> bool {
        match field {
            "category" => self.category = text.into(),
            "description" => self.description = text.into(),
            "author" => self.author = text.into(),
            "tags" => self.set_tags(text),
            _ => return false,
        }
        true
    }
}

#[derive(Clone, Default)]
pub struct SourceAssets {
    /// In the order of `Drawn::ALL`. `None` is the initial drawing.
    pub drawings: [Option<Drawing>; 3],
    pub table: Option<UserTable>,
    pub zones: Zones,
}

impl SourceAssets {
    pub fn drawing(&self, drawn: Drawn) -> Vec<f32> {
        self.drawings[drawn as usize]
            .as_ref()
            .map_or_else(|| drawn.initial(), |drawing| drawing.values().to_vec())
    }
}

/// Scala files or an AnaMark file, and the frequencies they come to.
#[derive(Clone, Default)]
pub struct Tuning {
    pub scl: Option<Text>,
    pub kbm: Option<Text>,
    keys: Option<Arc<KeyMap>>,
}

impl Tuning {
    pub fn new(scl: Option<Text>, kbm: Option<Text>) -> Result<Self> {
        // It tunes every key itself, so a mapping waits for the next scale.
        if let Some(tun) = scl.as_ref().filter(|scl| anamark::recognises(&scl.text)) {
            return Ok(Self { keys: Some(Arc::new(anamark::parse(&tun.text)?)), scl, kbm });
        }
        let scale =
            scl.as_ref().map_or_else(|| Ok(Scale::default()), |scl| Scale::parse(&scl.text))?;
        let mapping =
            kbm.as_ref().map_or_else(|| Ok(Mapping::default()), |kbm| Mapping::parse(&kbm.text))?;
        Ok(Self { keys: Some(Arc::new(mapping.tune(&scale)?)), scl, kbm })
    }
}

#[derive(Clone, Default)]
pub struct Assets {
    pub info: Info,
    pub sources: [SourceAssets; 2],
    pub tuning: Tuning,
    pub body: Vec<Register>,
    /// With the name of its file.
    pub impulse: Option<(String, Arc<RecordedImpulse>)>,
    pub colours: Option<Arc<Colours>>,
    /// `None` is the initial drawing.
    pub lfos: [Option<Arc<[Point]>>; Lfo::COPIES],
    pub rack_order: RackOrder,
    pub pattern: Pattern,
}

impl Assets {
    /// What an engine plays at this sample rate.
    pub fn content(&self, rate: f32) -> Content {
        let impulse = self.impulse.as_ref().map(|impulse| impulse.1.at_rate(rate));
        Content { impulse, ..self.dry_content() }
    }

    /// All of it but the impulse response, which alone depends on the rate.
    pub fn dry_content(&self) -> Content {
        let source = |source: &SourceAssets| SourceContent {
            drawn: source.drawings.each_ref().map(|drawing| drawing.as_ref().map(Drawing::table)),
            user: source.table.as_ref().map(|table| table.table.clone()),
            own_zones: source.zones.map(),
        };
        let mode = |&[hz, bandwidth_hz, re, im]: &[f32; 4]| Mode {
            hz,
            bandwidth_hz,
            weight: Complex32::new(re, im),
        };
        let register = |register: &Register| {
            (
                register.pitch,
                Resonances {
                    modes: register.modes.iter().map(mode).collect(),
                    direct: register.direct,
                },
            )
        };
        Content {
            sources: self.sources.each_ref().map(source),
            lfos: self.lfos.clone(),
            rack: self.rack_order.places(),
            pattern: self.pattern,
            tuning: self.tuning.keys.as_deref().copied(),
            learnt_body: Registers(self.body.iter().map(register).collect()),
            impulse: None,
            picture: Picture(
                self.colours.as_ref().map(|colours| colours.frames.clone()).unwrap_or_default(),
            ),
        }
    }

    /// About the bytes that it holds beyond the large things at the addresses that were `seen`, to
    /// which it adds its own.
    pub fn bytes_beyond(&self, seen: &mut HashSet<usize>) -> usize {
        let mut unseen =
            |address: *const (), bytes: usize| if seen.insert(address.addr()) { bytes } else { 0 };
        let of_audio = |audio: &Audio| 4 * audio.len() * audio.channels.len();
        let mut bytes = unseen(std::ptr::from_ref(self).cast(), size_of::<Self>());
        for source in &self.sources {
            let drawn = source.drawings.iter().flatten().map(Drawing::table);
            for table in drawn.chain(source.table.as_ref().map(|it| it.table.clone())) {
                bytes += unseen(Arc::as_ptr(&table).cast(), table.frames() * FRAME_BYTES);
            }
            let zones = unseen(source.zones.as_ptr().cast(), size_of_val(&*source.zones));
            let files = source.zones.iter().take_while(|_| zones > 0);
            for decoded in files.filter_map(|zone| zone.file.decoded.as_ref()) {
                // With its file and its thinned copy.
                bytes += unseen(Arc::as_ptr(decoded).cast(), 2 * of_audio(&decoded.sample.audio));
            }
            bytes += zones;
        }
        let impulse = self.impulse.as_ref().map(|it| &it.1);
        bytes + impulse.map_or(0, |it| unseen(Arc::as_ptr(it).cast(), 2 * of_audio(&it.audio)))
    }

    pub fn take_camera_colour(&mut self, colour: [u8; 3]) {
        self.colours =
            Some(Arc::new(Colours { name: "Camera".into(), frames: Picture::still(colour).0 }));
    }

    pub fn sample_files(&self) -> impl Iterator<Item = &SampleFile> {
        self.sources.iter().flat_map(|source| source.zones.iter()).map(|zone| &zone.file)
    }

    /// Each sample that was not found, once.
    pub fn missing_samples(&self) -> Vec<SampleFile> {
        let mut known = HashSet::new();
        let missing = self.sample_files().filter(|file| file.decoded.is_none());
        missing.filter(|file| known.insert((file.digest, file.place()))).cloned().collect()
    }

    /// A sentence that names them.
    pub fn complaint(&self) -> Option<String> {
        let missing = self.missing_samples();
        let names = listed(missing.iter().map(SampleFile::place), 3);
        Some(match &missing[..] {
            [] => return None,
            [file] if file.digest.is_none() => format!("the sample {names} is missing"),
            [_] => format!("the sample {names} is missing or has changed"),
            _ => format!("the samples {names} are missing"),
        })
    }

    /// What there is to say of the instruments and tables that `before` did not have.
    pub fn remarks(&self, before: &Self) -> Vec<String> {
        let remarks = self.sources.iter().zip(&before.sources).filter_map(|(now, before)| {
            let is_new =
                |now: &&Arc<_>| before.zones.instrument().is_none_or(|old| !Arc::ptr_eq(old, now));
            let instrument =
                now.zones.instrument().filter(is_new).filter(|it| !it.remarks.is_empty())?;
            Some(format!("{}: {}", instrument.stored.name, instrument.remarks.join("; ")))
        });
        let doubts = self.sources.iter().zip(&before.sources).filter_map(|(now, before)| {
            let is_new = |now: &&UserTable| {
                before.table.as_ref().is_none_or(|old| !Arc::ptr_eq(old.original(), now.original()))
            };
            let table = now.table.as_ref().filter(is_new)?;
            let (name, other) = (&table.name, table.runner_up?);
            Some(format!("{name}: a frame size of {other} is nearly as likely"))
        });
        remarks.chain(doubts).collect()
    }
}
