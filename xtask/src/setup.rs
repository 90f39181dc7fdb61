//! Installs what a fresh machine lacks.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::shell::{Run, command, target};

#[derive(Clone, Copy)]
pub enum Purpose {
    Build,
    Test,
    PublicFiles,
    Compare,
    Python,
    Windows,
    Wine,
    Arm,
    /// The sources of Rust's standard library, and the compiler that goes with them.
    StandardLibrary,
}

fn debian_packages(purpose: Purpose) -> &'static str {
    match purpose {
        Purpose::Build => "pkg-config libasound2-dev libjack-jackd2-dev",
        Purpose::Test => {
            "python3-venv ardour jackd2 sox libsox-fmt-mp3 shellcheck lua-check xvfb openbox xdotool libgl1 libgl1-mesa-dri libglx-mesa0 libx11-xcb1 libxcursor1 libxkbcommon-x11-0 at-spi2-core dbus-daemon dbus-bin python3-pyatspi gir1.2-gtk-3.0 fontconfig fonts-wqy-microhei"
        }
        Purpose::PublicFiles => "openttd-openmsx",
        Purpose::Compare => "python3-venv libfluidsynth3 timgm6mb-soundfont libgl1",
        Purpose::Python => "python3-venv",
        Purpose::Windows => "gcc-mingw-w64-x86-64 nsis zip",
        Purpose::Wine => "wine wine64 xvfb xauth libgl1 libgl1-mesa-dri libglx-mesa0",
        Purpose::Arm => {
            "gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user pkgconf:arm64 libasound2-dev:arm64 libjack-jackd2-dev:arm64"
        }
        Purpose::StandardLibrary => "rustc-web cargo-web rust-web-src",
    }
}

/// Linux only: the other systems bring their audio libraries along.
pub fn system(purpose: Purpose) -> Result<()> {
    // Any JACK will do to build with, and asking for another could remove the user's.
    let can_build = || command("pkg-config", "--exists alsa jack").read().is_ok();
    if !cfg!(target_os = "linux") || (matches!(purpose, Purpose::Build) && can_build()) {
        return Ok(());
    }
    if command("apt-get", "--version").read().is_err() {
        eprintln!(
            "This system has no apt. It needs its own versions of: {}",
            debian_packages(purpose)
        );
        ensure!(
            can_build(),
            "install pkg-config and the ALSA and JACK development packages, then try again"
        );
        return Ok(());
    }
    let is_installed = |name: &&str| {
        command("dpkg-query", "--show --showformat=${db:Status-Status}")
            .arg(name)
            .read()
            .is_ok_and(|status| status.starts_with("installed"))
    };
    let missing: Vec<&str> =
        debian_packages(purpose).split(' ').filter(|name| !is_installed(name)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let as_root = if command("id", "-u").read()?.trim() == "0" { "env" } else { "sudo" };
    if matches!(purpose, Purpose::Arm) {
        command(as_root, "dpkg --add-architecture arm64").run()?;
    }
    command(as_root, "apt-get update -qq").run()?;
    command(
        as_root,
        "DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends",
    )
    .args(missing)
    .run()
}

/// A Python of our own, with the packages in `requirements`.
pub fn python(requirements: &str) -> Result<PathBuf> {
    let (home, windows) = (target().join("python"), cfg!(windows));
    let python = home.join(if windows { "Scripts/python.exe" } else { "bin/python" });
    if !python.exists() {
        command(if windows { "python" } else { "python3" }, "-m venv").arg(&home).run()?;
    }
    command(&python, "-m pip install --quiet --disable-pip-version-check --requirement")
        .arg(requirements)
        .run()?;
    Ok(python)
}
