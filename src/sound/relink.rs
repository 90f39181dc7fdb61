//! Finds missing samples again.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::Path;

use anyhow::{Result, ensure};

use super::Assets;
use super::cache::Digest;
use super::finder::{common_end, files_under};
use super::samples::SampleFile;
use crate::formats::file;
use crate::formats::progress::Progress;

/// The files that stand in for missing ones.
pub struct Found(HashMap<(Option<Digest>, String), SampleFile>);

fn identity(file: &SampleFile) -> (Option<Digest>, String) {
    (file.digest, file.place())
}

/// A sample that was once seen is known by its content, and any other by its name.
fn stands_in(found: &SampleFile, missing: &SampleFile) -> bool {
    missing.digest.map_or(found.name.to_lowercase() == missing.name.to_lowercase(), |digest| {
        found.digest == Some(digest)
    })
}

/// Looks in a folder, or takes one file and looks for the others where they would lie beside it.
pub fn search(path: &Path, missing: &[SampleFile], progress: &Progress) -> Result<Found> {
    let path = &std::path::absolute(path).unwrap_or(path.into());
    let likeness = |file: &SampleFile, other: &Path| {
        file.path.as_ref().map_or(0, |own| common_end(own, other))
    };
    let chosen = (!path.is_dir()).then(|| SampleFile::read(path, progress)).transpose()?;
    let stood_for = chosen.as_ref().and_then(|chosen| {
        missing
            .iter()
            .filter(|file| stands_in(chosen, file))
            .max_by_key(|file| likeness(file, path))
    });
    ensure!(
        chosen.is_none() || stood_for.is_some(),
        "{}: its content is not that of a missing sample",
        file::shown(path)
    );
    let levels = stood_for.map_or(0, |file| likeness(file, path).max(1));
    let needs_more = chosen.is_none() || missing.len() > 1;
    let files = if needs_more {
        files_under(path.ancestors().nth(levels).unwrap_or(path))
    } else {
        HashMap::new()
    };
    let found = progress.share(missing, |file| {
        if stood_for.is_some_and(|it| {
            identity(it) == identity(file) || (it.digest.is_some() && it.digest == file.digest)
        }) {
            return chosen.clone();
        }
        let mut places = files.get(&file.name.to_lowercase())?.clone();
        places.sort_by_cached_key(|place| (Reverse(likeness(file, place)), place.clone()));
        let mut read =
            places.iter().filter_map(|place| SampleFile::read(place, &Progress::default()).ok());
        read.find(|found| stands_in(found, file))
    })?;
    let found: HashMap<_, _> = missing
        .iter()
        .zip(found)
        .filter_map(|(file, found)| Some((identity(file), found?)))
        .collect();
    ensure!(!found.is_empty(), "{}: none of the missing samples is there", file::shown(path));
    Ok(Found(found))
}

impl Found {
    pub fn apply(&self, assets: &mut Assets) {
        for zones in assets.sources.iter_mut().map(|source| &mut source.zones) {
            for index in 0..zones.len() {
                let file = &zones[index].file;
                if let Some(found) = self.0.get(&identity(file)).filter(|_| file.decoded.is_none())
                {
                    let name = file.name.clone();
                    let zone = &mut zones.edit()[index];
                    zone.file = SampleFile { name, ..found.clone() };
                    zone.take_root_of_file();
                }
            }
        }
    }
}
