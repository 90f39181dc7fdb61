//! Tries the builds for other systems.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use cargo_metadata::Message;

use crate::cross::{self, ARM, WINDOWS};
use crate::package::{self, Release};
use crate::shell::{self, Run, command};
use crate::wine::Wine;

const LIKENESS_DB: f32 = -100.0;
/// Three notes and the wheel, over a second and a half.
const SONG: &[u8] = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x18\
    \0\x90\x30\x7f\x30\x90\x3c\x46\x30\x90\x43\x64\x60\xb0\x01\x5a\x60\xb0\x7b\0\0\xff\x2f\0";
/// Parts of the names of the tests that run under Wine.
const HOST_TESTS: &str =
    "vst3:: clap:: clap_protocol:: browsing:: programs:: export:: presets:: cli::";
/// Those that run under qemu. They reach every kernel.
const SOUND_TESTS: &str = "bus:: denormals:: effects:: filters:: generators:: grains:: oscillators:: readout:: samples:: shaping:: strings:: warps:: format_";
/// Long sweeps of kernels that shorter tests reach too. Emulated, they would take half an hour.
const LONG_TESTS: &str = "at_every_rate_and at_every_slope on_every_key over_the_keyboard fast_sweep wildest variable_dac_has top_octave_decays multi_falls random_jumps two_octaves zones_split same_recording large_sample loudness_stays new_order";

pub fn try_out(names: &[&str]) -> Result<()> {
    for name in if names.is_empty() { &["linux", "windows", "arm"] } else { names } {
        match *name {
            "linux" => package::check(&package::dist(&shell::host()?)?.archive),
            "windows" => windows(),
            "arm" => arm(),
            _ => bail!("`{name}` is not linux, windows or arm"),
        }?;
    }
    Ok(())
}

/// Builds the test suite for `triple`.
fn suite(triple: &str) -> Result<PathBuf> {
    let words = "test --no-run --test suite --message-format json-render-diagnostics";
    let messages = cross::cargo_for(triple, words)?.stderr(Stdio::inherit()).read()?;
    let suite = Message::parse_stream(messages.as_bytes()).find_map(|message| match message {
        Ok(Message::CompilerArtifact(it)) if it.target.name == "suite" => it.executable,
        _ => None,
    });
    Ok(suite.context("the tests were not built")?.into())
}

fn arm() -> Result<()> {
    command("qemu-aarch64", "-cpu cortex-a72")
        .arg(suite(ARM)?)
        .args(SOUND_TESTS.split(' '))
        .args(LONG_TESTS.split(' ').flat_map(|name| ["--skip", name]))
        .env("SEQUENCY_EMULATOR", "qemu-aarch64")
        .env("QEMU_CPU", "cortex-a72")
        .run()
}

fn windows() -> Result<()> {
    let (linux, release) = (package::dist(&shell::host()?)?, package::dist(WINDOWS)?);
    let (suite, wine) = (suite(WINDOWS)?, Wine::start()?);
    compare_presets(&linux.folder.join("sequency"), &release.folder.join("sequency.exe"), &wine)?;
    let vst3 = release.folder.join("Sequency.vst3/Contents/x86_64-win/Sequency.vst3");
    wine.command(&suite, HOST_TESTS).env("SEQUENCY_BUNDLES", Wine::path(&release.folder)).run()?;
    // Again with the plugin as it is shipped, in place of the one that is linked into the tests.
    wine.command(&suite, "vst3::").env("SEQUENCY_VST3", Wine::path(&vst3)).run()?;
    install(&release, &wine)
}

fn compare_presets(linux: &Path, windows: &Path, wine: &Wine) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (place, mut differences) = (scratch.path(), Vec::new());
    fs::write(place.join("song.mid"), SONG)?;
    for name in command(linux, "presets").env("SEQUENCY_HOME", place).read()?.lines() {
        let render = |mut program: Command| -> Result<Vec<f32>> {
            program.args(["render", "song.mid", "-o", "out.wav", "--tail", "1", "--preset", name]);
            program.current_dir(place).env("SEQUENCY_HOME", ".").read()?;
            Ok(hound::WavReader::open(place.join("out.wav"))?
                .samples()
                .collect::<Result<_, _>>()?)
        };
        let (ours, theirs) = (render(Command::new(linux))?, render(wine.command(windows, ""))?);
        let peak = ours.iter().fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
        let error = ours.iter().zip(&theirs).map(|(a, b)| (a - b).abs()).max_by(f32::total_cmp);
        ensure!(ours.len() == theirs.len() && peak > 1e-3, "{name} is silent or cut short");
        differences.push((20.0 * (error.unwrap_or(peak) / peak).log10(), name.to_owned()));
    }
    differences.sort_by(|a, b| b.0.total_cmp(&a.0));
    let unlike: Vec<_> =
        differences.iter().filter(|it| it.0 > LIKENESS_DB || it.0.is_nan()).collect();
    ensure!(unlike.is_empty(), "these differ from Linux by more than {LIKENESS_DB} dB: {unlike:?}");
    let (db, name) = differences.first().context("there are no presets")?;
    println!(
        "{} presets are as on Linux; {name} differs most, by {db:.0} dB of its peak",
        differences.len()
    );
    Ok(())
}

fn install(release: &Release, wine: &Wine) -> Result<()> {
    let programs = wine.drive().join("Program Files");
    let [vst3, clap, program] = [
        "Common Files/VST3/Sequency.vst3/Contents/x86_64-win/Sequency.vst3",
        "Common Files/CLAP/Sequency.clap",
        "Sequency/sequency.exe",
    ]
    .map(|path| programs.join(path));
    wine.command(release.installer(), "/S").run()?;
    for file in [&vst3, &clap, &program] {
        ensure!(file.is_file(), "the installer has not written {}", file.display());
    }
    let folder = r"%APPDATA%\Sequency\Presets";
    let folder = wine.command("cmd", "/c echo").arg(folder).read()?.trim().to_owned();
    wine.command("cmd", "/c mkdir").arg(&folder).run()?;
    wine.command(&program, "preset save").arg(format!(r"{folder}\Mine.sequency")).run()?;
    // A copy, which can be waited for. The uninstaller itself starts one and returns.
    let uninstaller = wine.drive().join("uninstall.exe");
    fs::copy(program.with_file_name("uninstall.exe"), &uninstaller)?;
    wine.command(&uninstaller, r"/S _?=C:\Program Files\Sequency").run()?;
    for path in [programs.join("Common Files/VST3/Sequency.vst3"), clap, programs.join("Sequency")]
    {
        ensure!(!path.exists(), "the uninstaller has left {}", path.display());
    }
    let presets = wine.command(release.folder.join("sequency.exe"), "presets").read()?;
    ensure!(presets.lines().last() == Some("Mine"), "the user's preset has gone");
    println!("The installer fills the plugin folders, and the uninstaller leaves presets");
    Ok(())
}
