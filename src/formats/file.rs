//! Reading files of bounded size, and writing them so that nothing is ever lost.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use tempfile::NamedTempFile;

pub const MB: u64 = 1 << 20;

/// A path as messages name it, always on one line.
pub fn shown(path: &Path) -> String {
    path.display().to_string().replace(char::is_control, "\u{fffd}")
}

pub fn name(path: &Path) -> String {
    path.file_name().map_or_else(|| shown(path), |name| shown(name.as_ref()))
}

/// The system's words for an error, without its number.
pub fn cause(error: io::Error) -> anyhow::Error {
    let text = error.to_string();
    anyhow!(text.split(" (os error").next().unwrap_or_default().to_lowercase())
}

/// Hands a file of at most `limit` bytes to `parse`. Every error names the file.
pub fn read<T>(path: &Path, limit: u64, parse: impl FnOnce(Vec<u8>) -> Result<T>) -> Result<T> {
    let bytes = || {
        let metadata = fs::metadata(path).map_err(cause)?;
        ensure!(
            metadata.is_file(),
            if metadata.is_dir() { "it is a folder" } else { "it is not an ordinary file" }
        );
        ensure!(metadata.len() > 0, "the file is empty");
        ensure!(
            metadata.len() <= limit,
            "the file has {} MB, and the limit is {} MB",
            metadata.len().div_ceil(MB),
            limit / MB
        );
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(metadata.len() as usize).context("there is not enough memory")?;
        File::open(path)
            .and_then(|file| file.take(limit).read_to_end(&mut bytes))
            .map_err(cause)?;
        Ok(bytes)
    };
    bytes().and_then(parse).with_context(|| shown(path))
}

/// Lets `fill` write a file beside `path`, which takes its place only once it is whole.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
    let write = || {
        // A link stays a link, and a device is never replaced.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let existing = fs::metadata(&path).ok();
        ensure!(existing.as_ref().is_none_or(fs::Metadata::is_file), "it is not an ordinary file");
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        ensure!(folder.is_dir(), "the folder does not exist");
        let mut draft: NamedTempFile = tempfile::Builder::new()
            .prefix(".sequency-")
            .make_in(folder, |path| File::create_new(path))
            .map_err(cause)?;
        fill(draft.as_file_mut())?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions()).map_err(cause)?;
        }
        draft.as_file().sync_all().map_err(cause)?;
        draft.persist(&path).map_err(|error| cause(error.error))?;
        Ok(())
    };
    write().with_context(|| format!("cannot write {}", shown(path)))
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_with(path, |file| file.write_all(bytes).map_err(cause))
}

/// Fails if writing to `output` would replace one of `inputs`.
pub fn spare_inputs<'a>(output: &Path, mut inputs: impl Iterator<Item = &'a Path>) -> Result<()> {
    let Ok(target) = fs::canonicalize(output) else { return Ok(()) };
    ensure!(
        !inputs.any(|input| fs::canonicalize(input).is_ok_and(|input| input == target)),
        "{} is itself an input; give another output",
        shown(output)
    );
    Ok(())
}

/// The extension in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Runs a decoder from another crate, whose panic on a damaged file must not reach the host.
pub fn contain<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(anyhow!("the file is damaged")))
}
