//! Builds what is shipped.

use anyhow::Result;

use crate::setup;
use crate::shell::{Run, cargo};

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
