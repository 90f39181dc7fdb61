//! The release archive, and a trial of each way to install.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::shell::{self, Run, cargo, command};
use crate::{bundle, cross, licences};

fn version() -> Result<String> {
    let metadata = cargo_metadata::MetadataCommand::new().no_deps().exec()?;
    Ok(metadata.root_package().context("there is no package")?.version.to_string())
}

pub struct Release {
    /// What the archive holds.
    pub folder: PathBuf,
    pub archive: PathBuf,
}

impl Release {
    pub fn installer(&self) -> PathBuf {
        let mut name = self.folder.clone().into_os_string();
        name.push("-setup.exe");
        name.into()
    }
}

/// Returns the bundles' folder and the program.
fn build(triple: &str) -> Result<(PathBuf, PathBuf)> {
    let is_native = triple == shell::host()?;
    if cfg!(target_os = "linux") && triple == cross::WINDOWS {
        cross::build_for_windows()?;
        return Ok((bundle::wrap_for(triple)?, cross::output(triple).join("sequency.exe")));
    } else if !is_native {
        bail!("an archive is made for this system, or on Linux for {}", cross::WINDOWS);
    } else if cfg!(target_os = "linux") {
        cross::build_for_old_linux(triple)?;
        return Ok((bundle::wrap_for(triple)?, cross::output(triple).join("sequency")));
    }
    bundle::build(true)?;
    if cfg!(target_os = "macos") {
        let halves = ["x86_64", "aarch64"]
            .map(|arch| shell::target().join(format!("{arch}-apple-darwin/release/sequency")));
        command("lipo", "-create -output").arg(shell::program()).args(halves).run()?;
    }
    Ok((shell::bundles(), shell::program()))
}

pub fn dist(triple: &str) -> Result<Release> {
    let (bundles, program) = build(triple)?;
    licences::check(triple)?;
    let (is_windows, is_macos) = (triple.contains("windows"), triple.contains("apple"));
    let processor = triple.split('-').next().unwrap_or_default();
    let system = match (is_windows, is_macos) {
        (true, _) => format!("windows-{processor}"),
        (_, true) => "macos-universal".into(),
        _ => format!("linux-{processor}"),
    };
    let (out, name) = (shell::target().join("dist"), format!("sequency-{}-{system}", version()?));
    let folder = out.join(&name);
    shell::remove(&folder)?;
    for built in [bundles.join("Sequency.vst3"), bundles.join("Sequency.clap"), program] {
        let place = folder.join(built.file_name().unwrap_or_default());
        shell::copy(&built, &place)?;
        if is_macos {
            // Ad hoc, without which Apple's processors run nothing.
            command("codesign", "--force --sign -").arg(&place).run()?;
            command("codesign", "--verify --strict").arg(&place).run()?;
        }
    }
    for (from, to) in [
        ("README.md", "README.md"),
        ("docs", "docs"),
        ("LICENSE", "LICENSE"),
        ("assets/fonts/OFL.txt", "LICENSE-FONT.txt"),
    ] {
        shell::copy(from.as_ref(), &folder.join(to))?;
    }
    fs::write(folder.join("LICENSE-THIRD-PARTY.txt"), licences::notices(triple)?)?;
    let archive = format!("{name}.{}", if is_windows { "zip" } else { "tar.gz" });
    let release = Release { folder, archive: out.join(&archive) };
    shell::remove(&release.archive)?;
    if is_windows && cfg!(target_os = "linux") {
        command("zip", "-qr").args([&archive, &name]).current_dir(&out).run()?;
        command("makensis", "-V2 -WX")
            .arg(format!("-DVERSION={}", version()?))
            .arg(format!("-DFOLDER={}", release.folder.display()))
            .arg(format!("-DOUTPUT={}", release.installer().display()))
            .arg("xtask/installer.nsi")
            .run()?;
        println!("Wrote {}", release.installer().display());
    } else {
        // The tar that comes with Windows writes ZIP files too.
        command("tar", "-caf").args([&archive, &name]).current_dir(&out).run()?;
    }
    println!("Wrote {}", release.archive.display());
    Ok(release)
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
