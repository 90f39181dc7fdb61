//! A sound to its stored form and back. Everything read is checked, as people edit these files.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::assets::{SourceAssets, Tuning};
use super::samples::EMBED_TOTAL_BYTES;
use super::{Assets, Drawing, Info, Sound, UserTable, ZoneFile, load};
use crate::dsp::modal::MAX_MODES;
use crate::engine::content::Registers;
use crate::formats::audio;
use crate::formats::preset::{self, Blob, Document, Register};
use crate::formats::wavetable::{Frames, Import};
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
        let mut room = EMBED_TOTAL_BYTES.saturating_sub(
            assets
                .sources
                .iter()
                .flat_map(|source| &source.zones)
                .map(ZoneFile::homeless_bytes)
                .sum(),
        );
        let [a, b] = assets.sources.each_ref().map(|source| store_source(source, &mut room));
        let Info { name, category, description, macros } = assets.info.clone();
        Document {
            format_version: preset::VERSION,
            name,
            category,
            description,
            macros: if macros.iter().all(String::is_empty) { Vec::new() } else { macros.into() },
            params: changed
                .map(|id| (id.spec().id.clone(), stored_value(id, self.patch.position(id))))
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

    pub(crate) fn from_document(document: Document) -> Result<Self> {
        let Document {
            name,
            category,
            description,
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
        let mut patch = Patch::default();
        for (id, value) in params {
            let id = super::parameter(&id)?;
            let text = value.as_str().map_or_else(|| value.to_string(), String::from);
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
        let assets = Assets {
            info: Info {
                name,
                category,
                description,
                macros: std::array::from_fn(|_| macros.pop().unwrap_or_default()),
            },
            sources: [read_source(a).context("source A")?, read_source(b).context("source B")?],
            tuning: if scl.is_none() && kbm.is_none() {
                Tuning::default()
            } else {
                Tuning::new(scl, kbm).context("its tuning")?
            },
            body,
            impulse: impulse.transpose().context("its impulse response")?,
            colours: colour.map(Arc::new),
        };
        Ok(Self { patch, assets })
    }
}

fn is_sane(register: &Register) -> bool {
    let numbers = register.modes.as_flattened().iter().chain([&register.pitch, &register.direct]);
    register.modes.len() <= MAX_MODES && numbers.into_iter().all(|number| number.abs() < 1e9)
}

fn store_source(source: &SourceAssets, room: &mut usize) -> preset::Source {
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
        zones: source.zones.iter().map(|zone| zone.to_document(room)).collect(),
    }
}

fn read_source(stored: preset::Source) -> Result<SourceAssets> {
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
            Import { original: frames.samples().clone(), frames, found_by: table.found_by },
        )?);
    }
    ensure!(stored.zones.len() <= ZoneFile::MAX, "it has more than {} zones", ZoneFile::MAX);
    for zone in stored.zones {
        let name = format!("the sample {}", zone.name.escape_debug());
        source.zones.push(ZoneFile::from_document(zone).context(name)?);
    }
    Ok(source)
}
