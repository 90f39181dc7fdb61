//! The envelope around a document in a DAW's project.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Serialize};

use crate::patch::{Id, Patch};

/// A document, with every quote and line break escaped.
pub const MAX_BYTES: u64 = 4 * super::preset::MAX_BYTES;

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Value {
    /// The position of a continuous parameter.
    F32(f32),
    I32(i32),
}

#[derive(Default, Serialize, Deserialize)]
struct Fields {
    sequency: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Envelope<'a> {
    #[serde(skip_deserializing)]
    version: &'a str,
    /// Only the document is read back.
    #[serde(skip_deserializing)]
    params: BTreeMap<&'a str, Value>,
    #[serde(default)]
    fields: Fields,
}

pub fn wrap(patch: &Patch, document: String) -> Vec<u8> {
    let value = |id: Id| match id.spec().is_continuous() {
        true => Value::F32(patch.position(id)),
        false => Value::I32(patch[id] as i32),
    };
    let envelope = Envelope {
        version: env!("CARGO_PKG_VERSION"),
        params: Id::all().map(|id| (id.spec().id.as_str(), value(id))).collect(),
        fields: Fields { sequency: Some(document) },
    };
    // Only a map whose keys are not text could fail.
    serde_json::to_vec(&envelope).unwrap_or_default()
}

/// The document inside. Some hosts pad what they keep, so whatever follows the envelope is ignored.
pub fn unwrap(bytes: &[u8]) -> Result<String> {
    let envelope = Envelope::deserialize(&mut serde_json::Deserializer::from_slice(bytes));
    let envelope = envelope.map_err(|error| anyhow!("it is damaged ({error})"))?;
    envelope.fields.sequency.context("it is not Sequency's")
}
