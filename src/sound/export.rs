//! A preset in a folder of its own, with the samples that are too large to embed.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use sha2::{Digest as _, Sha256};

use super::Sound;
use super::library::make_folder;
use super::names::stem_of;
use super::samples::SampleFile;
use crate::formats::preset::{Document, EXTENSION, Zone};
use crate::formats::progress::Progress;
use crate::formats::{audio, file};

const SAMPLES: &str = "Samples";

fn zones(document: &mut Document) -> impl Iterator<Item = &mut Zone> {
    document.a.zones.iter_mut().chain(&mut document.b.zones)
}

/// Makes the paths of an exported preset whole, now that it lies at `preset`.
pub fn find_samples_beside(preset: &Path, document: &mut Document) {
    let preset = std::path::absolute(preset).unwrap_or(preset.into());
    for path in zones(document).filter_map(|zone| zone.path.as_mut()) {
        if let Some((SAMPLES, name)) = path.split_once('/') {
            *path = preset.with_file_name(SAMPLES).join(name).to_string_lossy().into();
        }
    }
}

/// A file name that any system takes, and that differs from those `taken` in more than case.
fn free_name(wanted: &str, taken: &mut HashSet<String>) -> String {
    let wanted = stem_of(wanted);
    let end = &wanted[wanted.ceil_char_boundary(wanted.len().saturating_sub(200))..];
    let names = [end.to_owned()].into_iter().chain((2..).map(|number| format!("{number} {end}")));
    names
        .filter(|name| !name.is_empty())
        .find(|name| taken.insert(name.to_lowercase()))
        .unwrap_or_default()
}

fn copy(sample: &SampleFile, to: &Path) -> Result<()> {
    if let Some((_, bytes)) = sample.bytes() {
        return file::write(to, &bytes.0);
    }
    let from = sample.path.as_deref().context("it has no file")?;
    let bytes = file::read(from, audio::MAX_BYTES, |bytes| {
        let is_same = Some(Sha256::digest(&bytes).into()) == sample.digest;
        ensure!(is_same, "it has changed since it was loaded");
        Ok(bytes)
    })?;
    file::write(to, &bytes)
}

impl Sound {
    /// Makes `folder`, whole or not at all. The preset in it takes its name.
    pub(crate) fn export(&self, folder: &Path, progress: &Progress) -> Result<()> {
        let export = || {
            if let Some(complaint) = self.assets.complaint() {
                bail!(complaint);
            }
            ensure!(!folder.exists(), "it already exists");
            let folder = std::path::absolute(folder).map_err(file::cause)?;
            let parent = folder.parent().filter(|parent| parent.is_dir());
            let parent = parent.context("the folder above it does not exist")?;
            let draft = tempfile::Builder::new().prefix(".sequency-").tempdir_in(parent);
            let draft = draft.map_err(file::cause)?;
            // A temporary folder is private to its owner, unlike one that is made inside it.
            let filled = draft.path().join("preset");
            self.fill(&filled, &file::name(&folder), progress)?;
            fs::rename(filled, &folder).map_err(file::cause)
        };
        export().with_context(|| format!("cannot export to {}", file::shown(folder)))
    }

    fn fill(&self, folder: &Path, name: &str, progress: &Progress) -> Result<()> {
        let mut document = Document { name: name.into(), ..self.to_document() };
        let (mut names, mut taken) = (HashMap::new(), HashSet::new());
        let count = self.assets.sample_files().count() as f32;
        make_folder(folder)?;
        let pairs = zones(&mut document).zip(self.assets.sample_files()).enumerate();
        for (index, (zone, sample)) in pairs.filter(|(_, (zone, _))| zone.path.is_some()) {
            progress.set(index as f32 / count)?;
            if let std::collections::hash_map::Entry::Vacant(place) = names.entry(sample.digest) {
                make_folder(&folder.join(SAMPLES))?;
                let name = place.insert(free_name(&sample.name, &mut taken));
                copy(sample, &folder.join(SAMPLES).join(name))?;
            }
            zone.path = Some(format!("{SAMPLES}/{}", names[&sample.digest]));
        }
        let preset = folder.join(format!("{}.{EXTENSION}", stem_of(name)));
        file::write(&preset, document.to_json().as_bytes())
    }
}
