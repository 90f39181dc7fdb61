//! Builds on Linux for Windows, for ARM, and for an older Linux.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::setup::{self, Purpose};
use crate::shell::{self, Run, cargo, command};

pub const WINDOWS: &str = "x86_64-pc-windows-gnu";
pub const ARM: &str = "aarch64-unknown-linux-gnu";
/// The oldest that the Linux archive runs on.
const GLIBC: [u32; 2] = [2, 31];

pub fn folder() -> PathBuf {
    shell::target().join("cross")
}

/// Where the program and the library for `triple` are built.
pub fn output(triple: &str) -> PathBuf {
    folder().join(triple).join("release")
}

/// Cargo for another system. Where rustup cannot add that, Debian's Rust builds its standard library.
pub fn cargo_for(triple: &str, words: &str) -> Result<Command> {
    setup::system(if triple == WINDOWS { Purpose::Windows } else { Purpose::Arm })?;
    let mut cargo = if command("rustup", "target add").arg(triple).read().is_ok() {
        cargo(words)
    } else {
        setup::system(Purpose::StandardLibrary)?;
        let mut cargo = command("/usr/bin/cargo", words);
        cargo.arg("-Zbuild-std=std,panic_unwind");
        cargo.env("RUSTC", "/usr/bin/rustc").env("RUSTC_BOOTSTRAP", "1");
        cargo
    };
    cargo.args(["--release", "--locked", "--target", triple, "--target-dir"]).arg(folder());
    cargo.env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc");
    cargo.env("PKG_CONFIG_aarch64_unknown_linux_gnu", "aarch64-linux-gnu-pkg-config");
    Ok(cargo)
}

/// Builds for this processor, and links against an old glibc with Zig.
pub fn build_for_old_linux(triple: &str) -> Result<()> {
    setup::system(Purpose::Build)?;
    setup::system(Purpose::Python)?;
    let python = setup::python("xtask/requirements.txt")?;
    let [major, minor] = GLIBC;
    let zig = |words: &str| {
        let mut zig = command(python.with_file_name("cargo-zigbuild"), words);
        zig.args(["--release", "--locked", "--target", &format!("{triple}.{major}.{minor}")]);
        zig.arg("--target-dir").arg(folder()).env("CARGO_ZIGBUILD_PYTHON_PATH", &python);
        zig
    };
    zig("zigbuild --lib").run()?;
    // This machine's ALSA may need a newer glibc. The user's will not.
    zig("rustc --bin sequency").args(["--", "-Clink-arg=-Wl,--allow-shlib-undefined"]).run()?;
    ["sequency", "libsequency.so"].iter().try_for_each(|it| check_glibc(&output(triple).join(it)))
}

/// The newest glibc that `objdump -p` names.
fn newest_glibc(headers: &str) -> Option<[u32; 2]> {
    let version = |word: &str| {
        let mut numbers = word.strip_prefix("GLIBC_")?.split('.').map(str::parse);
        // Such as `GLIBC_ABI_DT_RELR`, which are all recent.
        Some([(); 2].map(|()| numbers.next().and_then(Result::ok).unwrap_or(u32::MAX)))
    };
    headers.split_whitespace().filter_map(version).max()
}

fn check_glibc(binary: &Path) -> Result<()> {
    let needed = newest_glibc(&command("objdump", "-p").arg(binary).read()?);
    ensure!(
        needed.is_some_and(|needed| needed <= GLIBC),
        "{} needs glibc {needed:?}, and must run on {GLIBC:?}",
        binary.display()
    );
    Ok(())
}

pub fn build_for_windows() -> Result<()> {
    cargo_for(WINDOWS, "build")?.run()?;
    for binary in ["sequency.exe", "sequency.dll"] {
        let mut objdump = command("x86_64-w64-mingw32-objdump", "-p");
        let headers = objdump.arg(output(WINDOWS).join(binary)).read()?.to_lowercase();
        // Media Foundation is missing from the N editions, and MinGW's libraries from all.
        for name in headers.lines().filter_map(|line| line.trim().strip_prefix("dll name: ")) {
            ensure!(!name.starts_with("mf") && !name.starts_with("lib"), "{binary} needs {name}");
        }
    }
    Ok(())
}

#[cfg(test)]
#[test]
fn the_newest_glibc_is_found_by_number() {
    let headers =
        "0x1 0x00 05 GLIBC_2.4\n0x2 0x00 04 GLIBC_2.34\n0x3 0x00 03 GLIBC_2.2.5 GCC_4.2.0";
    assert_eq!(newest_glibc(headers), Some([2, 34]));
    assert!(newest_glibc("GLIBC_2.17 GLIBC_ABI_DT_RELR") > Some(GLIBC));
}
