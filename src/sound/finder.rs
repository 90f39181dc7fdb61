//! Finds files whose paths were written on another system, or before they moved.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::formats::file;

/// Follows paths with either kind of slash, in any letter case.
#[derive(Default)]
pub struct Finder {
    /// The names in each folder, by their lower case.
    listings: HashMap<PathBuf, HashMap<String, OsString>>,
}

fn entries(folder: &Path) -> impl Iterator<Item = std::fs::DirEntry> + use<> {
    std::fs::read_dir(folder).into_iter().flatten().flatten()
}

impl Finder {
    /// Where `written` leads from `folder`. What does not exist keeps its spelling.
    pub fn resolve(&mut self, folder: &Path, written: &str) -> PathBuf {
        let written = written.replace('\\', "/");
        if Path::new(&written).is_absolute() && Path::new(&written).exists() {
            return written.into();
        }
        let mut path = folder.to_owned();
        for name in written.split('/').filter(|name| !["", "."].contains(name)) {
            if name == ".." && !path.is_symlink() && path.file_name().is_some() {
                path.pop();
            } else if path.join(name).exists() {
                path.push(name);
            } else {
                let list = |folder: &PathBuf| {
                    let names = entries(folder).map(|entry| entry.file_name());
                    names.map(|name| (name.to_string_lossy().to_lowercase(), name)).collect()
                };
                let listing = self.listings.entry(path.clone()).or_insert_with_key(list);
                path.push(
                    listing.get(&name.to_lowercase()).map_or(name.as_ref(), OsString::as_os_str),
                );
            }
        }
        path
    }
}

/// How many names two paths share at their ends.
pub fn common_end(a: &Path, b: &Path) -> usize {
    let names = |path: &Path| {
        let text = path.to_string_lossy().to_lowercase();
        text.rsplit(['/', '\\']).map(String::from).collect::<Vec<_>>()
    };
    names(a).iter().zip(names(b)).take_while(|(a, b)| *a == b).count()
}

/// The files in and below a folder, by their names in lower case.
pub fn files_under(folder: &Path) -> HashMap<String, Vec<PathBuf>> {
    const MAX_ENTRIES: usize = 200_000;
    let (mut files, mut room) = (HashMap::<_, Vec<_>>::new(), MAX_ENTRIES);
    let mut folders = std::collections::VecDeque::from([folder.to_owned()]);
    while let Some(folder) = folders.pop_front() {
        for entry in entries(&folder).take(room) {
            room -= 1;
            let path = entry.path();
            match entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                true => folders.push_back(path),
                false => files.entry(file::name(&path).to_lowercase()).or_default().push(path),
            }
        }
    }
    files
}
