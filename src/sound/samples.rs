//! Users' samples: embedded if they are small, and otherwise kept by path and content.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use sha2::{Digest as _, Sha256};

use super::assets::{Cache, Digest};
use crate::engine::content::{Sample, Zone};
use crate::formats::audio::{self, Encoded, Progress};
use crate::formats::file::{self, MB};
use crate::formats::preset::{self, Blob};
use crate::patch::{Looping, Src};

/// The largest file that is embedded, and the most that all embedded files may come to. With
/// everything else, a document stays below `preset::MAX_BYTES`.
const EMBED_FILE_BYTES: usize = 32 * MB as usize;
pub const EMBED_TOTAL_BYTES: usize = 96 * MB as usize;

/// A decoded file.
pub struct Decoded {
    pub sample: Arc<Sample>,
    pub root: Option<u8>,
    pub repeat: Option<([usize; 2], bool)>,
    /// The file itself, if it is small enough to embed.
    file: Option<Encoded>,
}

static DECODED: Cache<Decoded> = Cache::new();

fn decode(bytes: Vec<u8>, progress: &Progress) -> Result<(Digest, Arc<Decoded>)> {
    let (digest, file): (Digest, _) = (Sha256::digest(&bytes).into(), Encoded(Arc::new(bytes)));
    progress.set(0.1)?;
    let decoded = DECODED.get_or_build(digest, || {
        let recording = audio::decode(&file, progress)?;
        progress.set(0.9)?;
        let file = Some(file).filter(|file| file.0.len() <= EMBED_FILE_BYTES);
        Ok(Decoded {
            sample: Arc::new(Sample::new(recording.audio)),
            root: recording.root,
            repeat: recording.repeat,
            file,
        })
    })?;
    Ok((digest, decoded))
}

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

#[derive(Clone)]
pub struct ZoneFile {
    pub name: String,
    pub area: Area,
    digest: Digest,
    path: Option<PathBuf>,
    /// `None` while the file is missing.
    pub decoded: Option<Arc<Decoded>>,
}

fn hex(digest: &Digest) -> String {
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

impl ZoneFile {
    pub const MAX: usize = 128;

    pub fn read(path: &Path, area: Area, progress: &Progress) -> Result<Self> {
        let (digest, decoded) =
            file::read(path, audio::MAX_BYTES, |bytes| decode(bytes, progress))?;
        Ok(Self {
            name: file::name(path),
            area,
            digest,
            path: std::path::absolute(path).ok(),
            decoded: Some(decoded),
        })
    }

    /// Takes the audio of `found`, if it is the file that this zone is missing.
    pub fn relink(&mut self, found: &Self) -> bool {
        let same = self.decoded.is_none() && self.digest == found.digest;
        if same {
            (self.path, self.decoded) = (found.path.clone(), found.decoded.clone());
        }
        same
    }

    pub fn zone(&self) -> Option<Zone> {
        let (decoded, Area { keys, velocities, root }) = (self.decoded.as_ref()?, self.area);
        Some(Zone {
            sample: decoded.sample.clone(),
            keys,
            velocities,
            root,
            own_loop: root.and(decoded.repeat).map(|repeat| repeat.0),
        })
    }

    /// The root and the loop that the file itself gives, as values of a source's parameters.
    pub fn settings(&self) -> Vec<(Src, f64)> {
        let Some(decoded) = &self.decoded else { return Vec::new() };
        let repeat = decoded.repeat.map(|(ends, alternates)| {
            let [start, end] =
                ends.map(|end| 100.0 * end as f64 / decoded.sample.audio.len() as f64);
            let looping = if alternates { Looping::PingPong } else { Looping::Forward };
            // Whoever set the loop made it seamless.
            [
                (Src::Loop, f64::from(looping as u8)),
                (Src::LoopStart, start),
                (Src::LoopEnd, end),
                (Src::LoopFade, 0.0),
            ]
        });
        let root = decoded.root.map(|root| (Src::Root, root.into()));
        root.into_iter().chain(repeat.into_iter().flatten()).collect()
    }

    pub fn complaint(&self) -> Option<String> {
        let place =
            self.path.as_deref().map_or_else(|| self.name.escape_debug().to_string(), file::shown);
        self.decoded.is_none().then(|| format!("the sample {place} is missing or has changed"))
    }

    /// Embeds the file if it must be or `room` allows. In the second case it takes up room.
    pub fn to_document(&self, room: &mut usize) -> preset::Zone {
        let file = self.decoded.as_ref().and_then(|decoded| decoded.file.as_ref());
        // A file that came embedded has no other home.
        let file = file.filter(|file| file.0.len() <= *room || self.path.is_none());
        *room -= file.map_or(0, |file| file.0.len()) - self.homeless_bytes();
        let path =
            self.path.as_ref().filter(|_| file.is_none()).map(|path| path.to_string_lossy().into());
        let Area { keys, velocities, root } = self.area;
        preset::Zone {
            name: self.name.clone(),
            keys,
            velocities,
            root,
            sha256: hex(&self.digest),
            path,
            file: file.map(|file| Blob(file.0.to_vec())),
        }
    }

    /// The bytes that must be embedded, as they have no path to fall back on.
    pub fn homeless_bytes(&self) -> usize {
        let file = self.decoded.as_ref().and_then(|decoded| decoded.file.as_ref());
        file.filter(|_| self.path.is_none()).map_or(0, |file| file.0.len())
    }

    pub fn from_document(zone: preset::Zone) -> Result<Self> {
        let byte =
            |index: usize| u8::from_str_radix(zone.sha256.get(2 * index..2 * index + 2)?, 16).ok();
        let digest: Option<Vec<u8>> = (0..size_of::<Digest>()).map(byte).collect();
        let digest: Digest =
            digest.and_then(|digest| digest.try_into().ok()).context("its sha256 is malformed")?;
        ensure!(zone.root.is_none_or(|root| root < 128), "its root is not a MIDI note");
        let path = zone.path.map(PathBuf::from);
        let decoded = match zone.file {
            Some(file) => {
                let (found, decoded) = decode(file.0, &Progress::default())?;
                ensure!(found == digest, "the embedded file is damaged");
                Some(decoded)
            }
            None => DECODED.get(&digest).or_else(|| {
                Self::read(path.as_ref()?, Area::default(), &Progress::default())
                    .ok()
                    .filter(|found| found.digest == digest)?
                    .decoded
            }),
        };
        Ok(Self {
            name: zone.name,
            area: Area { keys: zone.keys, velocities: zone.velocities, root: zone.root },
            digest,
            path,
            decoded,
        })
    }
}
