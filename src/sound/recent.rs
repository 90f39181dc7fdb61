//! Sounds that were left unsaved. Each lies in a folder that is named after the time it was left.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use anyhow::Result;

use super::Sound;
use super::library::{Entry, Library, Place, collect, make_folder};
use crate::formats::file::{self, MB};
use crate::formats::preset::EXTENSION;

const MAX_SOUNDS: usize = 100;
const MAX_BYTES: u64 = 1000 * MB;

fn now() -> u64 {
    UNIX_EPOCH.elapsed().map_or(0, |time| time.as_micros() as u64)
}

fn ago(seconds: u64) -> String {
    let units = [("day", 86_400), ("hour", 3600), ("minute", 60)];
    units.into_iter().find(|unit| seconds >= unit.1).map_or("just now".into(), |(unit, length)| {
        format!("{} {unit}{} ago", seconds / length, if seconds / length == 1 { "" } else { "s" })
    })
}

fn remove(path: &Path) {
    let _ = fs::remove_file(path).map(|()| path.parent().map(fs::remove_dir));
}

impl Library {
    /// Each file with its time, newest first.
    fn recent_files(&self) -> Vec<(u64, PathBuf)> {
        let mut paths = Vec::new();
        collect(&self.recent_folder(), 1, &mut paths);
        let timed = |path: PathBuf| Some((file::name(path.parent()?).parse().ok()?, path));
        let mut files: Vec<_> = paths.into_iter().filter_map(timed).collect();
        files.sort_by(|a, b| b.cmp(a));
        files
    }

    pub fn recent(&self) -> Vec<Entry> {
        let entry = |(time, path): (u64, PathBuf)| Entry {
            description: format!("Left unsaved {}.", ago(now().saturating_sub(time) / 1_000_000)),
            ..Entry::of_file(path, Place::Recent)
        };
        self.recent_files().into_iter().map(entry).collect()
    }

    /// Puts a sound at the head of the list. A copy of it, and the oldest beyond the limits, go.
    pub fn keep_recent(&self, sound: &Sound) -> Result<()> {
        let (earlier, json) = (self.recent_files(), sound.to_document().to_json());
        let time = earlier.first().map_or(0, |newest| newest.0.saturating_add(1)).max(now());
        let folder = self.recent_folder().join(time.to_string());
        let name = self.path_of(&sound.assets.info.name).ok();
        let unnamed = format!("Unnamed.{EXTENSION}");
        make_folder(&folder)?;
        file::write(
            &folder.join(name.as_deref().and_then(Path::file_name).unwrap_or(unnamed.as_ref())),
            json.as_bytes(),
        )?;
        let (mut count, mut bytes) = (1, json.len() as u64);
        for (_, path) in earlier {
            let len = fs::metadata(&path).map_or(0, |it| it.len());
            let is_copy =
                len == json.len() as u64 && fs::read(&path).is_ok_and(|it| it == json.as_bytes());
            if is_copy || count == MAX_SOUNDS || bytes + len > MAX_BYTES {
                remove(&path);
            } else {
                (count, bytes) = (count + 1, bytes + len);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
#[test]
fn the_newest_come_first_once_each_and_the_oldest_go() {
    let home = tempfile::tempdir().unwrap();
    let library = Library::at(home.path().into());
    for name in
        (0..MAX_SOUNDS).map(|number| format!("../{number}")).chain(["../7".into(), String::new()])
    {
        let mut sound = Sound::default();
        sound.assets.info.name = name;
        library.keep_recent(&sound).unwrap();
    }
    let names: Vec<String> = library.recent().into_iter().map(|entry| entry.name).collect();
    assert_eq!(names[..3], ["Unnamed", "../7", "../99"]);
    assert_eq!((names.len(), &*names[MAX_SOUNDS - 1]), (MAX_SOUNDS, "../1"));
    assert_eq!(fs::read_dir(library.recent_folder()).unwrap().count(), MAX_SOUNDS);
}
