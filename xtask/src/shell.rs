//! Places, and running other programs.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

pub fn root() -> PathBuf {
    let own = PathBuf::from(
        std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into()),
    );
    own.parent().map_or(own.clone(), PathBuf::from)
}

pub fn target() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

pub fn bundles() -> PathBuf {
    target().join("bundled")
}

pub fn program_name() -> String {
    format!("sequency{}", std::env::consts::EXE_SUFFIX)
}

pub fn program() -> PathBuf {
    target().join("release").join(program_name())
}

/// A command whose `words` have no spaces of their own.
pub fn command(program: impl AsRef<OsStr>, words: &str) -> Command {
    let mut command = Command::new(program);
    command.args(words.split_whitespace());
    command
}

pub fn cargo(words: &str) -> Command {
    command(std::env::var_os("CARGO").unwrap_or("cargo".into()), words)
}

/// This system's target triple.
pub fn host() -> Result<String> {
    let about = cargo("-vV").read()?;
    let triple = about.lines().find_map(|line| line.strip_prefix("host: "));
    triple.map(String::from).context("Cargo does not name its system")
}

pub trait Run {
    fn run(&mut self) -> Result<()>;
    /// Runs it and returns what it prints.
    fn read(&mut self) -> Result<String>;
}

fn describe(command: &Command) -> String {
    [command.get_program()]
        .into_iter()
        .chain(command.get_args())
        .map(OsStr::to_string_lossy)
        .collect::<Vec<_>>()
        .join(" ")
}

impl Run for Command {
    fn run(&mut self) -> Result<()> {
        eprintln!("$ {}", describe(self));
        ensure!(
            self.status().with_context(|| format!("cannot run `{}`", describe(self)))?.success(),
            "`{}` failed",
            describe(self)
        );
        Ok(())
    }

    fn read(&mut self) -> Result<String> {
        let output = self.output().with_context(|| format!("cannot run `{}`", describe(self)))?;
        ensure!(
            output.status.success(),
            "`{}` failed: {}",
            describe(self),
            String::from_utf8_lossy(&output.stderr)
        );
        Ok(String::from_utf8_lossy(&output.stdout).into())
    }
}

/// Removes a file or a folder, if it is there. Returns whether it was.
pub fn remove(path: &Path) -> Result<bool> {
    let Ok(metadata) = path.symlink_metadata() else { return Ok(false) };
    if metadata.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }
        .with_context(|| format!("cannot remove {}", path.display()))?;
    Ok(true)
}

/// Copies a file or a folder. What was there is removed first, so a running host keeps its old copy.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    remove(to)?;
    if from.is_dir() {
        return fs::read_dir(from)?.try_for_each(|entry| {
            entry
                .map_err(Into::into)
                .and_then(|entry| copy(&entry.path(), &to.join(entry.file_name())))
        });
    }
    to.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::copy(from, to))
        .with_context(|| format!("cannot copy {} to {}", from.display(), to.display()))?;
    Ok(())
}
