//! The list of presets, and the user's folder of presets, favourites and trash.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use serde::Deserialize;

use super::names::{name_of, stem_of};
use super::{Sound, factory};
use crate::formats::preset::{self, Document, EXTENSION};
use crate::formats::progress::Progress;
use crate::formats::{file, text};
use crate::patch::closest;

/// The longest file name that every common file system takes, with room for the extension and a number.
const MAX_STEM_BYTES: usize = 230;

#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    Factory(usize),
    User(PathBuf),
    /// A sound that was left unsaved.
    Recent(PathBuf),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub name: String,
    pub category: String,
    pub description: String,
    pub author: String,
    pub tags: Vec<String>,
    pub place: Place,
}

/// The part of a preset that a list shows.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Summary {
    name: String,
    category: String,
    description: String,
    author: String,
    tags: Vec<String>,
}

impl Entry {
    fn new(Summary { name, category, description, author, tags }: Summary, place: Place) -> Self {
        let tags = tags.iter().map(|tag| tag.to_lowercase()).collect();
        Self { name, category, description, author, tags, place }
    }

    /// A damaged file is listed too, so that opening it can say why.
    pub fn of_file(path: PathBuf, place: fn(PathBuf) -> Place) -> Self {
        let summary = file::read(&path, preset::MAX_BYTES, |bytes| {
            Ok(serde_json::from_str(&text::decode(&bytes))?)
        });
        Self::new(Summary { name: name_of(&path), ..summary.unwrap_or_default() }, place(path))
    }

    /// Whether each word of `search` is somewhere in what is said of it.
    pub fn matches(&self, search: &str) -> bool {
        let texts = [&self.name, &self.category, &self.description, &self.author];
        search.split_whitespace().map(str::to_lowercase).all(|word| {
            texts.into_iter().chain(&self.tags).any(|text| text.to_lowercase().contains(&word))
        })
    }

    pub fn open(&self, progress: &Progress) -> Result<Sound> {
        match &self.place {
            Place::Factory(index) => {
                Sound::from_document(Document::parse(factory::PRESETS[*index].json)?, progress)
            }
            Place::User(path) | Place::Recent(path) => Sound::open(path, progress),
        }
    }

    /// What the list of favourites knows it by.
    pub fn key(&self) -> String {
        format!(
            "{}:{}",
            if matches!(self.place, Place::Factory(_)) { "factory" } else { "user" },
            self.name
        )
    }
}

#[derive(Clone)]
pub struct Library {
    root: PathBuf,
}

impl Library {
    pub fn at(root: PathBuf) -> Self {
        Self { root }
    }

    /// In `SEQUENCY_HOME` if that is set, and otherwise in the platform's folder for application data.
    pub fn users() -> Self {
        let usual = || {
            directories::BaseDirs::new()
                .map_or_else(std::env::temp_dir, |folders| folders.data_dir().into())
                .join("Sequency")
        };
        Self::at(std::env::var_os("SEQUENCY_HOME").map_or_else(usual, PathBuf::from))
    }

    pub fn presets_folder(&self) -> PathBuf {
        self.root.join("Presets")
    }

    pub fn recent_folder(&self) -> PathBuf {
        self.root.join("Recent")
    }

    pub fn trash_folder(&self) -> PathBuf {
        self.root.join("Trash")
    }

    /// Where the standalone keeps its state from one run to the next.
    pub fn standalone_file(&self) -> PathBuf {
        self.root.join(format!("Standalone.{EXTENSION}"))
    }

    pub fn factory() -> impl Iterator<Item = Entry> {
        factory::PRESETS.iter().enumerate().map(|(index, preset)| {
            Entry::new(serde_json::from_str(preset.json).unwrap_or_default(), Place::Factory(index))
        })
    }

    /// The factory presets, then the user's by name.
    pub fn entries(&self) -> Vec<Entry> {
        Self::factory().chain(self.users_entries()).collect()
    }

    pub fn users_entries(&self) -> Vec<Entry> {
        let mut paths = Vec::new();
        collect(&self.presets_folder(), 4, &mut paths);
        let mut users: Vec<Entry> =
            paths.into_iter().map(|path| Entry::of_file(path, Place::User)).collect();
        users.sort_by_key(|entry| entry.name.to_lowercase());
        users
    }

    /// The preset with this name, in any case. A user's comes before the factory's.
    pub fn find(&self, name: &str) -> Result<Sound> {
        let entries = self.entries();
        let exact = entries.iter().rfind(|entry| entry.name == name);
        match exact.or_else(|| {
            entries.iter().rfind(|entry| entry.name.to_lowercase() == name.to_lowercase())
        }) {
            Some(entry) => entry.open(&Progress::default()),
            None if name.eq_ignore_ascii_case("init") => Ok(Sound::default()),
            None => {
                let hint = closest(name, entries.iter().map(|entry| entry.name.as_str()))
                    .map_or("`sequency presets` lists them".into(), |meant| {
                        format!("did you mean `{meant}`?")
                    });
                Err(anyhow!("there is no preset or file `{}`; {hint}", name.escape_debug()))
            }
        }
    }

    /// Where the preset of this name is kept. Check whether it exists before saving there.
    pub fn path_of(&self, name: &str) -> Result<PathBuf> {
        let stem = stem_of(name.trim());
        ensure!(!stem.is_empty(), "a preset needs a name");
        ensure!(stem.len() <= MAX_STEM_BYTES, "the name is too long for a file");
        Ok(self.presets_folder().join(format!("{stem}.{EXTENSION}")))
    }

    /// `name`, with a number after it if the user has a preset of that name.
    pub fn free_name(&self, name: &str) -> String {
        let mut names =
            [name.to_owned()].into_iter().chain((2..).map(|number| format!("{name} {number}")));
        names.find(|name| !self.has(name)).unwrap_or_default()
    }

    pub fn has(&self, name: &str) -> bool {
        self.path_of(name).is_ok_and(|path| path.exists())
    }

    /// Saves under a name. A preset that is replaced goes to the trash.
    pub fn save(&self, sound: &Sound, name: &str) -> Result<()> {
        let path = self.path_of(name)?;
        make_folder(&self.presets_folder())?;
        if path.exists() {
            fs::copy(&path, self.place_in_trash(&path)?)
                .map_err(file::cause)
                .context("cannot keep a copy in the trash")?;
        }
        sound.save(path)
    }

    pub fn rename(&self, path: &Path, name: &str) -> Result<()> {
        let new = path.with_file_name(self.path_of(name)?.file_name().unwrap_or_default());
        // Where case is ignored, a change of case finds the file itself.
        ensure!(
            !new.exists() || fs::canonicalize(&new).ok() == fs::canonicalize(path).ok(),
            "there is already a preset named {}",
            name.trim()
        );
        fs::rename(path, &new)
            .map_err(file::cause)
            .with_context(|| format!("cannot rename {}", file::shown(path)))?;
        let [old, new] = [path, &new].map(|path| format!("user:{}", name_of(path)));
        if self.favourites().contains(&old) {
            self.set_favourite(&old, false)?;
            self.set_favourite(&new, true)?;
        }
        Ok(())
    }

    pub fn delete(&self, path: &Path) -> Result<()> {
        fs::rename(path, self.place_in_trash(path)?)
            .map_err(file::cause)
            .with_context(|| format!("cannot move {} to the trash", file::shown(path)))
    }

    fn place_in_trash(&self, path: &Path) -> Result<PathBuf> {
        let trash = self.trash_folder();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        make_folder(&trash)?;
        let numbered = |number: u32| {
            trash.join(if number == 1 {
                format!("{stem}.{EXTENSION}")
            } else {
                format!("{stem} {number}.{EXTENSION}")
            })
        };
        (1..u32::MAX).map(numbered).find(|path| !path.exists()).context("the trash is full")
    }

    fn favourites_file(&self) -> PathBuf {
        self.root.join("favourites.txt")
    }

    /// The keys of the favourite presets.
    pub fn favourites(&self) -> BTreeSet<String> {
        text::decode(&fs::read(self.favourites_file()).unwrap_or_default())
            .lines()
            .map(String::from)
            .collect()
    }

    pub fn set_favourite(&self, key: &str, favourite: bool) -> Result<()> {
        let others = self.favourites().into_iter().filter(|other| other != key);
        let lines: String =
            others.chain(favourite.then(|| key.into())).map(|line| line + "\n").collect();
        make_folder(&self.root)?;
        file::write(&self.favourites_file(), lines.as_bytes())
    }
}

pub fn make_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .map_err(file::cause)
        .with_context(|| format!("cannot make the folder {}", file::shown(folder)))
}

pub(super) fn collect(folder: &Path, depth: usize, paths: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
        if path.is_dir() && depth > 0 {
            collect(&path, depth - 1, paths);
        } else if [EXTENSION, "json"].contains(&file::extension(&path).as_str())
            && !file::name(&path).starts_with('.')
        {
            paths.push(path);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn user_names(library: &Library) -> Vec<String> {
        library.users_entries().into_iter().map(|entry| entry.name).collect()
    }

    #[test]
    fn any_name_stays_a_name_inside_the_folder() {
        for name in [
            "../../up",
            "a/b\\c",
            "..",
            ".hidden",
            "CON",
            "nul.x",
            "100% wet",
            "%2F",
            "ベース",
            "Бас: \"1\"?",
            "v1.5",
        ] {
            let home = tempfile::tempdir().unwrap();
            let library = Library::at(home.path().join("inner"));
            library.save(&Sound::default(), name).unwrap();
            assert_eq!(user_names(&library), [name]);
            assert_eq!(library.path_of(name).unwrap().parent().unwrap(), library.presets_folder());
            assert_eq!(library.find(name).unwrap().assets.info.name, name);
        }
    }

    #[test]
    fn nothing_is_lost_by_replacing_renaming_or_deleting() {
        let home = tempfile::tempdir().unwrap();
        let library = Library::at(home.path().into());
        for name in ["One", "One", "Two"] {
            library.save(&Sound::default(), name).unwrap();
        }
        let one = library.path_of("One").unwrap();
        assert!(library.rename(&one, "Two").unwrap_err().to_string().contains("already"));
        library.set_favourite("user:One", true).unwrap();
        library.rename(&one, "Three").unwrap();
        assert_eq!(library.favourites(), BTreeSet::from(["user:Three".into()]));
        library.delete(&library.path_of("Two").unwrap()).unwrap();
        assert_eq!(user_names(&library), ["Three"]);
        assert_eq!(fs::read_dir(home.path().join("Trash")).unwrap().count(), 2);
    }
}
