//! Builds what is shipped.

use std::path::PathBuf;

use anyhow::Result;

use crate::shell::{Run, cargo, remove, target};
use crate::{cross, setup};

/// Builds the program and bundles both plugins, for both processors on macOS if `universal`.
pub fn build(universal: bool) -> Result<()> {
    setup::system(setup::Purpose::Build)?;
    cargo("build --release --locked").run()?;
    let args = if universal && cfg!(target_os = "macos") {
        ["bundle-universal", "sequency", "--release"]
    } else {
        ["bundle", "sequency", "--release"]
    };
    nice_plug_xtask::main_with_args("cargo xtask", args.map(String::from))
}

/// Bundles what was built last. The tests' build turns on a few more features of our dependencies,
/// so the usual way would compile everything twice.
pub fn wrap() -> Result<()> {
    nice_plug_xtask::bundle(&target(), "sequency", &["--release".into()], false)
}

/// Bundles what was built for `triple`, and returns the bundles' folder.
pub fn wrap_for(triple: &str) -> Result<PathBuf> {
    let bundles = cross::folder().join("bundled");
    remove(&bundles)?;
    let args = ["--release", "--target", triple].map(String::from);
    nice_plug_xtask::bundle(&cross::folder(), "sequency", &args, false)?;
    Ok(bundles)
}
