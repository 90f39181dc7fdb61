//! The one JSON format of preset files and DAW state.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, ensure};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Raise it whenever an older release could not open the result whole. Format 2 only adds fields
/// and parameters, whose defaults mean what format 1 did.
pub const VERSION: u64 = 2;
pub const MAX_BYTES: u64 = 256 * super::file::MB;
pub const EXTENSION: &str = "sequency";

/// The error for a document in a later format than ours.
#[derive(Debug)]
pub struct Newer(u64);

impl std::fmt::Display for Newer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            formatter,
            "it was saved by a newer version of Sequency, in format {}; this version reads up to format {VERSION}",
            self.0
        )
    }
}

impl std::error::Error for Newer {}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Document {
    pub format_version: u64,
    pub name: String,
    pub category: String,
    pub description: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub author: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tags: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub macros: Vec<String>,
    /// Those left out have their default. So do drawn LFOs, the rack's order and the pattern.
    pub params: BTreeMap<String, serde_json::Value>,
    #[serde(skip_serializing_if = "is_default")]
    pub a: Source,
    #[serde(skip_serializing_if = "is_default")]
    pub b: Source,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scl: Option<Text>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kbm: Option<Text>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub body: Vec<Register>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reverb: Option<Impulse>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colour: Option<Colours>,
    /// The rest is only in DAW state: learnt controllers, locked sections and the editor's size.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub controllers: BTreeMap<u8, String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub locks: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window: Option<Window>,
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Source {
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub drawn: BTreeMap<String, Vec<f32>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table: Option<Table>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instrument: Option<Instrument>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub zones: Vec<Zone>,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    pub name: String,
    pub frame_size: usize,
    pub found_by: String,
    pub samples: Blob,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instrument {
    pub name: String,
    /// Its controllers' defaults and its curves, as SFZ.
    pub header: String,
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Zone {
    pub name: String,
    pub keys: [u8; 2],
    pub velocities: [u8; 2],
    pub root: Option<u8>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub cents: f32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub gain_db: f32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub own_loop: Option<bool>,
    /// The opcodes of a region.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sfz: Option<String>,
    /// Empty for a file that has never been found.
    pub sha256: String,
    /// Either where the file lies, or the file itself, or neither if another zone holds it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<Blob>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Text {
    pub name: String,
    pub text: String,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Register {
    pub name: String,
    /// On the MIDI scale.
    pub pitch: f32,
    pub direct: f32,
    /// Frequency, bandwidth, and the real and imaginary part of the weight.
    pub modes: Vec<[f32; 4]>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Impulse {
    pub name: String,
    pub rate: f32,
    pub channels: Vec<Blob>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Colours {
    pub name: String,
    /// Each frame's colour, and the time in seconds at which it ends.
    pub frames: Vec<([u8; 3], f64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Window {
    pub width: f32,
    pub height: f32,
    pub zoom: f32,
}

/// Bytes, written as Base64.
#[derive(PartialEq)]
pub struct Blob(pub Vec<u8>);

impl Blob {
    pub fn of_floats(floats: &[f32]) -> Self {
        Self(floats.iter().flat_map(|float| float.to_le_bytes()).collect())
    }

    pub fn floats(&self) -> Vec<f32> {
        self.0.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect()
    }
}

impl Serialize for Blob {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&STANDARD.encode(&self.0))
    }
}

impl<'de> Deserialize<'de> for Blob {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        STANDARD
            .decode(String::deserialize(deserializer)?)
            .map(Self)
            .map_err(|_| serde::de::Error::custom("embedded data is not valid Base64"))
    }
}

impl Document {
    pub fn parse(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            format_version: Option<u64>,
        }
        ensure!(text.trim_start().starts_with('{'), "it is not a Sequency preset");
        let damaged = |error: serde_json::Error| {
            anyhow!("the preset is damaged: {}", error.to_string().replace(char::is_control, " "))
        };
        let version = serde_json::from_str::<Header>(text)
            .map_err(damaged)?
            .format_version
            .filter(|&version| version > 0);
        let version = version.context("it is not a Sequency preset: it has no format_version")?;
        ensure!(version <= VERSION, Newer(version));
        serde_json::from_str(text).map_err(damaged)
    }

    pub fn to_json(&self) -> String {
        // Only a map whose keys are not text or numbers could fail.
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }
}
