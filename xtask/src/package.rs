//! The release archive, and a trial of each way to install.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::shell::{self, Run, cargo, command};

fn version() -> Result<String> {
    Ok(command(shell::program(), "--version")
        .read()?
        .split_whitespace()
        .last()
        .unwrap_or_default()
        .into())
}

/// Returns the archive's path.
pub fn dist() -> Result<PathBuf> {
    crate::bundle::build(true)?;
    crate::licences::check()?;
    let name =
        format!("sequency-{}-{OS}-{}", version()?, if OS == "macos" { "universal" } else { ARCH });
    let (out, program) = (shell::target().join("dist"), shell::program_name());
    let folder = out.join(&name);
    shell::remove(&folder)?;
    for plugin in ["Sequency.vst3", "Sequency.clap"] {
        shell::copy(&shell::bundles().join(plugin), &folder.join(plugin))?;
    }
    for (from, to) in [
        ("README.md", "README.md"),
        ("docs", "docs"),
        ("LICENSE", "LICENSE"),
        ("assets/fonts/OFL.txt", "LICENSE-FONT.txt"),
    ] {
        shell::copy(from.as_ref(), &folder.join(to))?;
    }
    if OS == "macos" {
        let halves = ["x86_64", "aarch64"]
            .map(|arch| shell::target().join(format!("{arch}-apple-darwin/release/{program}")));
        command("lipo", "-create -output").arg(folder.join(program)).args(halves).run()?;
    } else {
        shell::copy(&shell::program(), &folder.join(program))?;
    }
    fs::write(folder.join("LICENSE-THIRD-PARTY.txt"), crate::licences::notices()?)?;
    // The tar that comes with Windows writes ZIP files too.
    let archive = format!("{name}.{}", if OS == "windows" { "zip" } else { "tar.gz" });
    command("tar", "-caf").args([&archive, &name]).current_dir(&out).run()?;
    println!("Wrote {}", out.join(&archive).display());
    Ok(out.join(archive))
}

/// Outside the checkout, the archive, the last commit and the packaged crate must render the same demo.
pub fn check(archive: &Path) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (place, crate_name) = (scratch.path(), format!("sequency-{}", version()?));
    let unpack = |archive: &Path, name: &str| {
        fs::create_dir(place.join(name))?;
        command("tar", "--strip-components 1 -xf").arg(archive).current_dir(place.join(name)).run()
    };
    let install = |name: &str| {
        let mut install = cargo("install --locked --quiet --root");
        install.arg(name).arg("--target-dir").arg(shell::target()).current_dir(place);
        install
    };
    unpack(archive, "archive")?;
    install("git")
        .arg("--git")
        .arg(format!("file://{}", shell::root().display()))
        .arg("sequency")
        .run()?;
    cargo("package --locked --no-verify --package sequency").run()?;
    unpack(&shell::target().join(format!("package/{crate_name}.crate")), "source")?;
    install("crate").args(["--path", "source"]).run()?;

    let mut demos = Vec::new();
    for folder in ["archive", "git/bin", "crate/bin"] {
        command(place.join(folder).join(shell::program_name()), "demo -o demo.wav")
            .current_dir(place)
            .run()?;
        demos.push(fs::read(place.join("demo.wav"))?);
    }
    ensure!(
        demos[0].len() > 1 << 20 && demos.iter().all(|demo| *demo == demos[0]),
        "the three demos differ"
    );
    println!("The archive, the git install and the crate render the same demo");
    Ok(())
}
