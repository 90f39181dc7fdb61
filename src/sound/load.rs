//! Loads users' files into a sound. The slow half needs no sound, so a worker can do it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::assets::{Assets, Tuning};
use super::samples::SampleFile;
use super::{Area, Sound, UserTable, instrument, relink};
use crate::content::{Audio, RecordedImpulse, Registers};
use crate::dsp::lpc;
use crate::formats::audio::{self, Encoded};
use crate::formats::preset::{Colours, Register, Text};
use crate::formats::progress::Progress;
use crate::formats::scala::{self, Mapping, Scale};
use crate::formats::{anamark, file, picture, text, wavetable};
use crate::generator::Material;
use crate::patch::{Master, Osc, Patch, Reverb, Src, Strings};

/// Only this much of a recording is used to learn a body.
const BODY_SECONDS: f32 = 30.0;
/// Bounds the state that an impulse response takes: 10 s at 192 kHz.
const MAX_IMPULSE_FRAMES: usize = 1_920_000;

/// The quick half of a load. If it fails, it leaves the sound as it was.
pub type Change = Box<dyn FnOnce(&mut Sound) -> Result<()> + Send>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Destination {
    Table {
        source: usize,
        frame_size: Option<usize>,
    },
    /// Replaces all the source's zones.
    Sample {
        source: usize,
    },
    /// The same for an SFZ file, with the sample engine. The two above take one too.
    Instrument {
        source: usize,
    },
    /// Adds a zone. Without an area, it reaches half-way to its neighbours.
    Zone {
        source: usize,
        area: Option<Area>,
    },
    /// A missing sample, or a folder to look for them in.
    Relink,
    Body,
    Reverb,
    Colour,
    Scale,
    Mapping,
    Preset,
}

impl Destination {
    /// The slot with this name on the command line.
    pub fn named(slot: &str, path: &Path, patch: &Patch) -> Result<Self> {
        Ok(match (slot.to_lowercase().as_str(), super::source_named(slot)) {
            (_, Ok(source)) if instrument::is_sfz(path) => Self::Instrument { source },
            (_, Ok(source)) => match patch.generator(source).descriptor().material {
                Material::Table => Self::Table { source, frame_size: None },
                Material::Zones => Self::Sample { source },
                Material::None => bail!(
                    "a string plays no file; use `body` for its body, or set `{slot}_engine` to `table`, `sample` or `grain`"
                ),
            },
            ("body", _) => Self::Body,
            ("reverb", _) => Self::Reverb,
            ("colour" | "color", _) => Self::Colour,
            ("scl" | "tun", _) => Self::Scale,
            ("kbm", _) => Self::Mapping,
            _ => bail!(
                "`{}` is not a slot; use a, b, body, reverb, colour, scl, kbm or tun",
                slot.escape_debug()
            ),
        })
    }
}

#[derive(Clone)]
pub struct Request {
    pub destination: Destination,
    pub path: PathBuf,
    missing: Vec<SampleFile>,
}

/// A change that cannot fail.
pub fn change(apply: impl FnOnce(&mut Sound) + Send + 'static) -> Result<Change> {
    Ok(Box::new(|sound| {
        apply(sound);
        Ok(())
    }))
}

impl Request {
    pub fn new(destination: Destination, path: PathBuf, assets: &Assets) -> Self {
        let missing =
            if destination == Destination::Relink { assets.missing_samples() } else { Vec::new() };
        Self { destination, path, missing }
    }

    pub fn read(&self, progress: &Progress) -> Result<Change> {
        let (path, name) = (self.path.as_path(), file::name(&self.path));
        let recording = |bytes: Vec<u8>| {
            audio::decode(&Encoded(Arc::new(bytes)), progress).map(|recording| recording.audio)
        };
        match self.destination {
            Destination::Table { source, .. } | Destination::Sample { source }
                if instrument::is_sfz(path) =>
            {
                let zones = instrument::read(path, progress)?;
                change(move |sound| sound.use_instrument(source, zones))
            }
            Destination::Table { source, frame_size } => {
                let table = file::read(path, wavetable::MAX_BYTES, |bytes| {
                    UserTable::new(name, wavetable::import(bytes, frame_size)?)
                })?;
                change(move |sound| {
                    sound.assets.sources[source].table = Some(table);
                    sound.patch.select(Osc::Table.of(source), "user");
                    sound.patch.set(Src::On.of(source), 1.0);
                })
            }
            Destination::Instrument { source } => {
                let zones = instrument::read(path, progress)?;
                change(move |sound| {
                    sound.use_instrument(source, zones);
                    sound.patch.select(Src::Engine.of(source), "sample");
                })
            }
            Destination::Sample { source } => {
                let file = SampleFile::read(path, progress)?;
                change(move |sound| sound.use_sample(source, file))
            }
            Destination::Zone { source, area } => {
                let (shown, advice) = (file::shown(path), "load it in place of all zones");
                ensure!(!instrument::is_sfz(path), "{shown}: it is an SFZ instrument; {advice}");
                let file = SampleFile::read(path, progress)?;
                Ok(Box::new(move |sound| sound.add_zone(source, file, area)))
            }
            Destination::Relink => {
                let found = relink::search(path, &self.missing, progress)?;
                change(move |sound| found.apply(&mut sound.assets))
            }
            Destination::Body => {
                let register = file::read(path, audio::MAX_BYTES, |bytes| {
                    learn_body(name, &recording(bytes)?)
                })?;
                change(move |sound| sound.add_register(register))
            }
            Destination::Reverb => {
                let impulse =
                    file::read(path, audio::MAX_BYTES, |bytes| impulse(recording(bytes)?))?;
                change(move |sound| sound.use_impulse(name, impulse))
            }
            Destination::Colour => {
                let frames =
                    file::read(path, picture::MAX_BYTES, |bytes| picture::decode(&bytes))?.0;
                change(move |sound| sound.assets.colours = Some(Arc::new(Colours { name, frames })))
            }
            Destination::Scale | Destination::Mapping => self.read_tuning(name),
            Destination::Preset => {
                let preset = Sound::open(path, progress)?;
                change(move |sound| sound.replace(preset))
            }
        }
    }

    fn read_tuning(&self, name: String) -> Result<Change> {
        let (is_scale, shown) = (self.destination == Destination::Scale, file::shown(&self.path));
        let (is_scale, text) = file::read(&self.path, scala::MAX_BYTES, |bytes| {
            let text = text::decode(&bytes);
            ensure!(
                !text.contains('\0'),
                "it is not a Scala or AnaMark file, which are plain text"
            );
            let is_tun = anamark::recognises(&text);
            ensure!(
                is_tun || file::extension(&self.path) != "tun",
                "it has no [Tuning] or [Exact Tuning] section"
            );
            match (is_tun, is_scale) {
                (true, _) => anamark::parse(&text).map(drop),
                (_, true) => Scale::parse(&text).map(drop),
                (_, false) => Mapping::parse(&text).map(drop),
            }?;
            Ok((is_scale || is_tun, Some(Text { name, text })))
        })?;
        Ok(Box::new(move |sound| {
            let Tuning { scl, kbm, .. } = sound.assets.tuning.clone();
            sound.assets.tuning =
                if is_scale { Tuning::new(text, kbm) } else { Tuning::new(scl, text) }
                    .context(shown)?;
            sound.patch.select(Master::Tuning, "scala");
            Ok(())
        }))
    }
}

fn learn_body(name: String, audio: &Audio) -> Result<Register> {
    let samples: Vec<f32> = audio.mono().take((BODY_SECONDS * audio.rate) as usize).collect();
    let body = lpc::learn(&samples, audio.rate.into())
        .context("it is too short or too quiet to learn a body from")?;
    let modes = body
        .modes
        .iter()
        .map(|mode| [mode.hz, mode.bandwidth_hz, mode.weight.re, mode.weight.im])
        .collect();
    Ok(Register { name, pitch: audio.pitch().unwrap_or(60.0), direct: body.direct, modes })
}

pub(super) fn impulse(mut audio: Audio) -> Result<RecordedImpulse> {
    let longest = (Reverb::Length.of(0).spec().max as f32 * 0.001 * audio.rate) as usize;
    audio.channels.iter_mut().for_each(|channel| {
        *channel = channel[..channel.len().min(longest).min(MAX_IMPULSE_FRAMES)].to_vec()
    });
    let sample = RecordedImpulse::new(audio);
    ensure!(sample.energy > 1e-10, "it is silent");
    Ok(sample)
}

impl Sound {
    /// A recording replaces the register at its own pitch, or the nearest once all are taken.
    fn add_register(&mut self, register: Register) {
        let body = &mut self.assets.body;
        body.sort_by(|a, b| {
            (b.pitch - register.pitch).abs().total_cmp(&(a.pitch - register.pitch).abs())
        });
        let full = body.len() >= Registers::MAX;
        body.pop_if(|nearest| full || (nearest.pitch - register.pitch).abs() < 0.5);
        body.push(register);
        body.sort_by(|a, b| a.pitch.total_cmp(&b.pitch));
        (0..Src::COPIES).for_each(|source| self.patch.select(Strings::Body.of(source), "user"));
    }

    /// The response is first heard as it was recorded.
    fn use_impulse(&mut self, name: String, impulse: RecordedImpulse) {
        let length_ms = (1000.0 * f64::from(impulse.audio.seconds())).ceil();
        for (parameter, value) in [
            (Reverb::On, 1.0),
            (Reverb::Length, length_ms),
            (Reverb::Damping, 0.0),
            (Reverb::PreDelay, 0.0),
        ] {
            self.patch.set(parameter, value);
        }
        self.patch.select(Reverb::Type, "convolution");
        self.patch.select(Reverb::Room, "user");
        self.assets.impulse = Some((name, Arc::new(impulse)));
    }
}
