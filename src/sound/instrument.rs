//! Reads an SFZ instrument with its samples.

use std::collections::{BTreeSet, HashMap};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::finder::Finder;
use super::samples::SampleFile;
use super::zones::{Area, Instrument, Opcodes, ZoneFile, Zones};
use crate::formats::file::{self, MB};
use crate::formats::progress::Progress;
use crate::formats::text::{self, listed};
use crate::formats::{preset, sfz};

/// Of all its sample files together.
const MAX_SAMPLE_BYTES: u64 = 4096 * MB;

pub fn is_sfz(path: &Path) -> bool {
    let mut start = Vec::new();
    let mut read = || std::fs::File::open(path)?.take(1 << 14).read_to_end(&mut start);
    file::extension(path) == "sfz"
        || (path.is_file() && read().is_ok() && sfz::recognises(&text::decode(&start)))
}

fn parse(
    path: &Path,
    folder: &Path,
    finder: &mut Finder,
) -> Result<(sfz::Instrument, Vec<String>)> {
    let mut lacking = BTreeSet::new();
    let mut include = |written: &str| {
        let path = finder.resolve(folder, written);
        match std::fs::metadata(&path) {
            Ok(file) if file.len() == 0 => Ok(None),
            Ok(_) => file::read(&path, sfz::MAX_BYTES, |bytes| Ok(Some(text::decode(&bytes)))),
            Err(_) => {
                lacking.insert(file::shown(&path));
                Ok(None)
            }
        }
    };
    let parsed =
        file::read(path, sfz::MAX_BYTES, |bytes| sfz::parse(&text::decode(&bytes), &mut include))?;
    let lacking = (!lacking.is_empty())
        .then(|| format!("it includes what is missing: {}", listed(lacking, 3)));
    Ok((parsed, lacking.into_iter().collect()))
}

/// Each file, and what is wrong with those that are there but cannot be read.
fn read_samples(
    paths: Vec<PathBuf>,
    progress: &Progress,
) -> Result<(HashMap<PathBuf, SampleFile>, Vec<String>)> {
    let bytes: u64 =
        paths.iter().filter_map(|path| path.metadata().ok()).map(|file| file.len()).sum();
    ensure!(
        bytes <= MAX_SAMPLE_BYTES,
        "its samples have {} MB, and the limit is {} MB",
        bytes.div_ceil(MB),
        MAX_SAMPLE_BYTES / MB
    );
    let read = progress.share(&paths, |path| SampleFile::read(path, &Progress::default()))?;
    let (mut files, mut faults) = (HashMap::new(), Vec::new());
    for (path, file) in paths.into_iter().zip(read) {
        faults.extend(
            file.as_ref().err().filter(|_| path.exists()).map(|error| format!("{error:#}")),
        );
        files.insert(path.clone(), file.unwrap_or_else(|_| SampleFile::missing(&path)));
    }
    Ok((files, faults))
}

fn zone(entry: sfz::Entry, file: SampleFile) -> ZoneFile {
    let sfz::Entry { sample, keys, velocities, mut root, mut opcodes } = entry;
    if sample.starts_with('*') {
        root = None;
    }
    if sample.eq_ignore_ascii_case("*noise") {
        opcodes += " pitch_keytrack=0";
    }
    let (area, opcodes) = (Area { keys, velocities, root }, Some(Opcodes::new(opcodes)));
    let mut zone = ZoneFile { file, area, cents: 0.0, gain_db: 0.0, own_loop: None, opcodes };
    zone.take_root_of_file();
    zone
}

pub fn read(path: &Path, progress: &Progress) -> Result<Zones> {
    let (mut finder, shown) = (Finder::default(), file::shown(path));
    let whole = std::path::absolute(path).unwrap_or(path.into());
    let folder = whole.parent().unwrap_or(&whole);
    let (sfz::Instrument { regions, header, ignored }, mut remarks) =
        parse(path, folder, &mut finder)?;
    ensure!(
        !regions.is_empty(),
        "{shown}: {}",
        remarks.first().map_or("it has no region with a sample", String::as_str)
    );
    let places: Vec<_> = regions
        .iter()
        .map(|region| {
            SampleFile::generated(&region.sample)
                .ok_or_else(|| finder.resolve(folder, &region.sample))
        })
        .collect();
    let paths: BTreeSet<_> =
        places.iter().filter_map(|place| place.as_ref().err().cloned()).collect();
    let (files, faults) = read_samples(paths.into_iter().collect(), progress).context(shown)?;
    let files = places.into_iter().map(|place| place.unwrap_or_else(|path| files[&path].clone()));
    let zones: Vec<_> =
        regions.into_iter().zip(files).map(|(entry, file)| zone(entry, file)).collect();

    remarks.extend((!faults.is_empty()).then(|| listed(faults, 1)));
    remarks.extend(
        (!ignored.is_empty()).then(|| format!("it is played without {}", listed(ignored, 12))),
    );
    let waits =
        |zone: &ZoneFile| zone.opcodes.as_ref().is_some_and(|opcodes| opcodes.needs_switch());
    if sfz::controls(&header).default_switch.is_none() && zones.iter().all(waits) {
        remarks.push("it is silent until one of its key switches is pressed".into());
    }
    let stored = preset::Instrument { name: file::name(path), header };
    let zones = Zones::new(zones, Some(Instrument { stored, remarks }));
    zones.map();
    Ok(zones)
}
