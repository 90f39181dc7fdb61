//! A sound to its stored form and back. Everything read is checked, as people edit these files.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::assets::{SourceAssets, Tuning};
use super::samples::{self, Embedder, SampleFile};
use super::zones::{Instrument, ZoneFile, Zones};
use super::{Assets, Drawing, Info, Sound, UserTable, load};
use crate::content::{Registers, ZoneMap};
use crate::dsp::modal::MAX_MODES;
use crate::formats::audio;
use crate::formats::frames::Frames;
use crate::formats::preset::{self, Blob, Document, Register};
use crate::formats::progress::Progress;
use crate::formats::wavetable::Import;
use crate::patch::{Id, Kind, Patch};
use crate::wavetable::drawn::Drawn;

/// A parameter at `position` as JSON. Choices are stored by id.
pub fn stored_value(id: Id, position: f32) -> Value {
    let value = id.spec().shortest_value(position);
    match &id.spec().kind {
        Kind::Switch => (value != 0.0).into(),
        Kind::Choice(options) => options[value as usize].id.clone().into(),
        _ if value.fract() == 0.0 => (value as i64).into(),
        _ => value.into(),
    }
}

impl Sound {
    pub(crate) fn to_document(&self) -> Document {
        let (assets, initial) = (&self.assets, Patch::default());
        let changed = Id::all().filter(|&id| self.patch.position(id) != initial.position(id));
        let mut embedder = Embedder::new(assets.sample_files());
        let [a, b] = assets.sources.each_ref().map(|source| store_source(source, &mut embedder));
        let Info { name, category, description, author, tags, macros } = assets.info.clone();
        let named = macros.iter().rposition(|name| !name.is_empty());
        Document {
            format_version: preset::VERSION,
            name,
            category,
            description,
            author,
            tags,
            macros: macros[..named.map_or(0, |last| (last + 1).max(4))].into(),
            params: changed
                .map(|id| (id.spec().id.clone(), stored_value(id, self.patch.position(id))))
                .chain(assets.settings().map(|(id, text)| (id, text.into())))
                .collect(),
            a,
            b,
            scl: assets.tuning.scl.clone(),
            kbm: assets.tuning.kbm.clone(),
            body: assets.body.clone(),
            reverb: assets.impulse.as_ref().map(|(name, sample)| {
                let channels =
                    sample.audio.channels.iter().map(|channel| Blob::of_floats(channel)).collect();
                preset::Impulse { name: name.clone(), rate: sample.audio.rate, channels }
            }),
            colour: assets.colours.as_deref().cloned(),
            ..Document::default()
        }
    }

    pub(crate) fn from_document(document: Document, progress: &Progress) -> Result<Self> {
        let Document {
            name,
            category,
            description,
            author,
            tags,
            mut macros,
            params,
            a,
            b,
            scl,
            kbm,
            body,
            reverb,
            colour,
            ..
        } = document;
        let (mut patch, mut settings) = (Patch::default(), Assets::default());
        for (id, value) in params {
            let text = value.as_str().map_or_else(|| value.to_string(), String::from);
            if settings.set(&id, &text)? {
                continue;
            }
            let id = super::parameter(&id)?;
            let end = value.as_f64().and_then(|number| id.spec().rounded_end(number));
            patch.set(id, end.map_or_else(|| id.spec().parse(&text), Ok)?);
        }
        ensure!(body.len() <= Registers::MAX && body.iter().all(is_sane), "its body is damaged");
        let impulse = reverb.map(|reverb| {
            let audio =
                audio::checked(reverb.channels.iter().map(Blob::floats).collect(), reverb.rate)?;
            anyhow::Ok((reverb.name, Arc::new(load::impulse(audio)?)))
        });
        macros.reverse();
        let limit = ZoneMap::MAX_ZONES;
        ensure!(a.zones.len().max(b.zones.len()) <= limit, "a source has more than {limit} zones");
        let zones: Vec<_> = a.zones.iter().chain(&b.zones).collect();
        let mut files = samples::restore_all(&zones, progress)?;
        let files_of_b = files.split_off(a.zones.len());
        let assets = Assets {
            info: Info {
                name,
                category,
                description,
                author,
                tags,
                macros: std::array::from_fn(|_| macros.pop().unwrap_or_default()),
            },
            sources: [
                read_source(a, files).context("source A")?,
                read_source(b, files_of_b).context("source B")?,
            ],
            tuning: if scl.is_none() && kbm.is_none() {
                Tuning::default()
            } else {
                Tuning::new(scl, kbm).context("its tuning")?
            },
            body,
            impulse: impulse.transpose().context("its impulse response")?,
            colours: colour.map(Arc::new),
            ..settings
        };
        Ok(Self { patch, assets })
    }
}

fn is_sane(register: &Register) -> bool {
    let numbers = register.modes.as_flattened().iter().chain([&register.pitch, &register.direct]);
    register.modes.len() <= MAX_MODES && numbers.into_iter().all(|number| number.abs() < 1e9)
}

fn store_source(source: &SourceAssets, embedder: &mut Embedder) -> preset::Source {
    let drawings = Drawn::ALL.into_iter().zip(&source.drawings);
    preset::Source {
        drawn: drawings
            .filter_map(|(drawn, drawing)| {
                Some((drawn.id().into(), drawing.as_ref()?.values().to_vec()))
            })
            .collect(),
        table: source.table.as_ref().map(|table| preset::Table {
            name: table.name.clone(),
            frame_size: table.frames.size(),
            found_by: table.found_by.clone(),
            samples: Blob::of_floats(table.frames.samples()),
        }),
        instrument: source.zones.instrument().map(|instrument| instrument.stored.clone()),
        zones: source.zones.iter().map(|zone| zone.store(embedder)).collect(),
    }
}

fn read_source(stored: preset::Source, files: Vec<SampleFile>) -> Result<SourceAssets> {
    let mut source = SourceAssets::default();
    for (id, values) in stored.drawn {
        let drawn = Drawn::named(&id)
            .with_context(|| format!("there is no drawing `{}`", id.escape_debug()))?;
        source.drawings[drawn as usize] = Some(Drawing::new(drawn, values).context(id)?);
    }
    if let Some(table) = stored.table {
        let mut channels = [table.samples.floats()];
        audio::sanitise(&mut channels).context("its table")?;
        let frames =
            Frames::new(channels[0].as_slice().into(), table.frame_size).context("its table")?;
        source.table = Some(UserTable::new(
            table.name,
            Import {
                original: frames.samples().clone(),
                frames,
                found_by: table.found_by,
                runner_up: None,
            },
        )?);
    }
    let zones = stored.zones.iter().zip(files).map(|(zone, file)| {
        ZoneFile::restore(zone, file)
            .with_context(|| format!("the sample {}", zone.name.escape_debug()))
    });
    let instrument = stored.instrument.map(|stored| Instrument { stored, remarks: Vec::new() });
    source.zones = Zones::new(zones.collect::<Result<_>>()?, instrument);
    source.zones.map();
    Ok(source)
}
