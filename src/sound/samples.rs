//! Users' samples: embedded if they are small, and otherwise kept by path and content.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use sha2::{Digest as _, Sha256};

use super::cache::{Cache, Digest};
use super::generated;
use crate::content::Sample;
use crate::formats::audio::{self, Encoded, Recording};
use crate::formats::file::{self, MB};
use crate::formats::preset::{self, Blob};
use crate::formats::progress::Progress;
use crate::formats::sampler_tags::Tags;

/// The largest file that is embedded, and the most that all embedded files may come to. With
/// everything else, a document stays below `preset::MAX_BYTES`.
const EMBED_FILE_BYTES: usize = 32 * MB as usize;
const EMBED_TOTAL_BYTES: usize = 96 * MB as usize;

/// A decoded file.
pub struct Decoded {
    pub sample: Arc<Sample>,
    pub tags: Tags,
    pub is_wav: bool,
    /// The file itself, if it is small enough to embed.
    file: Option<Encoded>,
}

static DECODED: Cache<Decoded> = Cache::new();

impl Decoded {
    fn new(Recording { audio, tags, is_wav }: Recording, file: Option<Encoded>) -> Self {
        Self { sample: Arc::new(Sample::new(audio)), tags, is_wav, file }
    }
}

fn decode(bytes: Vec<u8>, progress: &Progress) -> Result<(Digest, Arc<Decoded>)> {
    let (digest, file): (Digest, _) = (Sha256::digest(&bytes).into(), Encoded(Arc::new(bytes)));
    progress.set(0.1)?;
    let decoded = DECODED.get_or_build(digest, || {
        let recording = audio::decode(&file, progress)?;
        progress.set(0.9)?;
        Ok(Decoded::new(recording, Some(file).filter(|file| file.0.len() <= EMBED_FILE_BYTES)))
    })?;
    Ok((digest, decoded))
}

#[derive(Clone)]
pub struct SampleFile {
    pub name: String,
    /// `None` if the file has never been seen, or is generated.
    pub digest: Option<Digest>,
    pub path: Option<PathBuf>,
    /// `None` while the file is missing.
    pub decoded: Option<Arc<Decoded>>,
}

impl SampleFile {
    pub fn read(path: &Path, progress: &Progress) -> Result<Self> {
        let (digest, decoded) =
            file::read(path, audio::MAX_BYTES, |bytes| decode(bytes, progress))?;
        Ok(Self { digest: Some(digest), decoded: Some(decoded), ..Self::missing(path) })
    }

    pub fn missing(path: &Path) -> Self {
        let (name, path) = (file::name(path), std::path::absolute(path).ok());
        Self { name, digest: None, path, decoded: None }
    }

    pub fn generated(name: &str) -> Option<Self> {
        let build = || generated::recording(name).map(|it| Decoded::new(it, None)).context("");
        let decoded = DECODED.get_or_build(Sha256::digest(name).into(), build).ok()?;
        Some(Self { name: name.into(), digest: None, path: None, decoded: Some(decoded) })
    }

    /// Where it is, or should be.
    pub fn place(&self) -> String {
        self.path.as_deref().map_or_else(|| self.name.escape_debug().to_string(), file::shown)
    }

    /// The file itself, if it is small enough to be kept.
    pub fn bytes(&self) -> Option<(Digest, &Encoded)> {
        self.digest.zip(self.decoded.as_ref()?.file.as_ref())
    }
}

/// Decides which files go into a document. Each goes in once.
pub struct Embedder {
    room: usize,
    /// Files that came embedded have no other home, and so go in whatever their size.
    homeless: HashSet<Digest>,
    embedded: HashSet<Digest>,
}

impl Embedder {
    pub fn new<'a>(files: impl Iterator<Item = &'a SampleFile>) -> Self {
        let homeless = files.filter(|file| file.path.is_none()).filter_map(SampleFile::bytes);
        let homeless: HashMap<_, _> =
            homeless.map(|(digest, bytes)| (digest, bytes.0.len())).collect();
        let room = EMBED_TOTAL_BYTES.saturating_sub(homeless.values().sum());
        Self { room, homeless: homeless.into_keys().collect(), embedded: HashSet::new() }
    }

    /// A zone that has only its file filled in.
    pub fn store(&mut self, file: &SampleFile) -> preset::Zone {
        let blob = file.bytes().filter(|(digest, _)| !self.embedded.contains(digest)).and_then(
            |(digest, bytes)| {
                let len = if self.homeless.contains(&digest) { 0 } else { bytes.0.len() };
                self.room = self.room.checked_sub(len)?;
                self.embedded.insert(digest);
                Some(Blob(bytes.0.to_vec()))
            },
        );
        let is_embedded = file.digest.is_some_and(|digest| self.embedded.contains(&digest));
        preset::Zone {
            name: file.name.clone(),
            sha256: file.digest.iter().flatten().map(|byte| format!("{byte:02x}")).collect(),
            path: file
                .path
                .as_ref()
                .filter(|_| !is_embedded)
                .map(|path| path.to_string_lossy().into()),
            file: blob,
            ..preset::Zone::default()
        }
    }
}

fn stored_file(zone: &preset::Zone) -> Result<SampleFile> {
    let byte =
        |index: usize| u8::from_str_radix(zone.sha256.get(2 * index..2 * index + 2)?, 16).ok();
    let bytes: Option<Vec<u8>> = (0..size_of::<Digest>()).map(byte).collect();
    let digest = bytes.and_then(|bytes| bytes.try_into().ok());
    ensure!(
        digest.is_some() || (zone.sha256.is_empty() && zone.file.is_none()),
        "its sha256 is malformed"
    );
    Ok(SampleFile {
        name: zone.name.clone(),
        digest,
        path: zone.path.as_ref().map(PathBuf::from),
        decoded: None,
    })
}

fn restore(file: &SampleFile, embedded: Option<&Blob>) -> Result<SampleFile> {
    let (digest, decoded) = if let Some(blob) = embedded {
        let (found, decoded) = decode(blob.0.clone(), &Progress::default())?;
        ensure!(Some(found) == file.digest, "the embedded file is damaged");
        (file.digest, Some(decoded))
    } else if let Some(shared) = file.digest.and_then(|digest| DECODED.get(&digest)) {
        (file.digest, Some(shared))
    } else {
        let found = match (&file.path, file.digest) {
            (None, None) => SampleFile::generated(&file.name),
            (path, _) => {
                path.as_ref().and_then(|path| SampleFile::read(path, &Progress::default()).ok())
            }
        };
        let found = found.filter(|found| file.digest.is_none() || found.digest == file.digest);
        found.map_or((file.digest, None), |found| (found.digest, found.decoded))
    };
    Ok(SampleFile { digest, decoded, ..file.clone() })
}

/// The file of each stored zone. One that several zones share is decoded once.
pub fn restore_all(zones: &[&preset::Zone], progress: &Progress) -> Result<Vec<SampleFile>> {
    let named = |zone: &preset::Zone| format!("the sample {}", zone.name.escape_debug());
    let files = zones.iter().map(|zone| stored_file(zone).with_context(|| named(zone)));
    let files = files.collect::<Result<Vec<_>>>()?;
    let identity = |file: &SampleFile| (file.digest, file.digest.is_none().then(|| file.place()));
    let mut first = HashMap::new();
    // A zone that holds the file itself goes before those that only name it.
    for has_file in [true, false] {
        for index in (0..zones.len()).filter(|&index| zones[index].file.is_some() == has_file) {
            first.entry(identity(&files[index])).or_insert(index);
        }
    }
    let indices: Vec<usize> = first.values().copied().collect();
    let restored = progress.share(&indices, |&index| {
        restore(&files[index], zones[index].file.as_ref()).with_context(|| named(zones[index]))
    })?;
    let restored = indices.into_iter().zip(restored).map(|(index, file)| Ok((index, file?)));
    let restored = restored.collect::<Result<HashMap<_, _>>>()?;
    let fill = |file: SampleFile| {
        let SampleFile { digest, decoded, .. } = restored[&first[&identity(&file)]].clone();
        SampleFile { digest, decoded, ..file }
    };
    Ok(files.into_iter().map(fill).collect())
}
