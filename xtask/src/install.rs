//! Copies the plugins and the program to the user's own folders, and removes them again.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::shell::{self, Run, command};

/// What is installed, and where it goes.
fn files() -> Result<[(PathBuf, PathBuf); 3]> {
    let home = std::env::home_dir().context("there is no home folder")?;
    let [vst3, clap, programs] = match std::env::consts::OS {
        "windows" => [
            "AppData/Local/Programs/Common/VST3",
            "AppData/Local/Programs/Common/CLAP",
            "AppData/Local/Programs/Sequency",
        ],
        "macos" => ["Library/Audio/Plug-Ins/VST3", "Library/Audio/Plug-Ins/CLAP", ".local/bin"],
        _ => [".vst3", ".clap", ".local/bin"],
    };
    let plugin =
        |folder: &str, name: &str| (shell::bundles().join(name), home.join(folder).join(name));
    Ok([
        plugin(vst3, "Sequency.vst3"),
        plugin(clap, "Sequency.clap"),
        (shell::program(), home.join(programs).join(shell::program_name())),
    ])
}

pub fn install() -> Result<()> {
    crate::bundle::build(false)?;
    let demo = shell::target().join("sequency-demo.wav");
    command(shell::program(), "demo -o").arg(&demo).run()?;
    for (from, to) in files()? {
        shell::copy(&from, &to)?;
        println!("Installed {}", to.display());
    }
    println!("Rescan plugins in your DAW, or hear {}", demo.display());
    Ok(())
}

/// Presets stay, as they are the user's work.
pub fn uninstall() -> Result<()> {
    for (_, path) in files()? {
        println!(
            "{} {}",
            if shell::remove(&path)? { "Removed" } else { "Not installed:" },
            path.display()
        );
    }
    Ok(())
}
