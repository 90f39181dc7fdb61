//! Tests, benchmarks, and the parts of the manual that are generated.

use std::path::Path;

use anyhow::{Context, Result};

use crate::setup::{self, Purpose};
use crate::shell::{self, Run, cargo, command};

pub fn test(public_files: Option<&Path>) -> Result<()> {
    [Purpose::Build, Purpose::Test]
        .into_iter()
        .chain(public_files.map(|_| Purpose::PublicFiles))
        .try_for_each(setup::system)?;
    let python = setup::python("tests/hosts/requirements.txt")?;
    cargo("fmt --all --check").run()?;
    for words in ["-m ruff check", "-m ruff format --check", "-m mypy"] {
        command(&python, words).run()?;
    }
    if cfg!(target_os = "linux") {
        command("shellcheck", ".ci/run").run()?;
        command("luacheck", "--quiet tests/hosts").run()?;
    }
    cargo("check --workspace --locked").run()?;
    cargo("clippy --workspace --all-targets --locked -- --deny warnings").run()?;
    crate::licences::check(&shell::host()?)?;

    cargo("test --locked --package xtask").run()?;

    // Tests run optimised: they render hours of sound.
    cargo("build --release --locked --lib --bins --tests").run()?;
    crate::bundle::wrap()?;
    let with_paths = |mut command: std::process::Command| {
        command.env("SEQUENCY_BUNDLES", shell::bundles()).env("SEQUENCY_PROGRAM", shell::program());
        command.envs(public_files.map(|folder| ("SEQUENCY_TEST_DATA", shell::root().join(folder))));
        command
    };
    with_paths(cargo("test --release --locked")).run()?;
    if public_files.is_some() {
        with_paths(cargo("test --release --locked --test suite -- --ignored")).run()?;
    }
    with_paths(command(&python, "-m pytest"))
        .args(public_files.map_or(&["-m", "not outside"][..], |_| &[]))
        .run()
}

pub fn compare(sections: &[&str]) -> Result<()> {
    setup::system(Purpose::Compare)?;
    let python = setup::python("benches/compare/requirements.txt")?;
    crate::bundle::build(false)?;
    let mut bench = cargo("bench --bench compare --");
    if sections.is_empty() || sections.contains(&"editor") {
        // The editor is private, so a unit test has to time it.
        let output = cargo("test --release --lib time_frames -- --ignored --nocapture").read()?;
        bench.env(
            "SEQUENCY_FRAME_MS",
            output
                .lines()
                .find_map(|line| Some(line.split_once("frame ms: ")?.1))
                .context("the editor was not timed")?,
        );
    }
    bench
        .args(sections)
        .env("SEQUENCY_BUNDLES", shell::bundles())
        .env("SEQUENCY_PYTHON", python)
        .run()
}

pub fn screenshots() -> Result<()> {
    setup::system(Purpose::Build)?;
    cargo("test --release --lib write_screenshots -- --ignored").run()
}

pub fn docs() -> Result<()> {
    crate::bundle::build(false)?;
    let table = command(shell::program(), "params").read()?;
    let ids = table.lines().skip(1).filter_map(|line| line.split_whitespace().next());
    std::fs::write("assets/host-order.txt", ids.flat_map(|id| [id, "\n"]).collect::<String>())?;
    std::fs::write("docs/parameters.md", command(shell::program(), "params --markdown").read()?)?;
    let traces = [
        ("walsh-saw", "--set a_position=0"),
        ("walsh-d", "--set a_position=40"),
        ("walsh-series", "--set a_table=walsh-series"),
        ("sliders", "--set a_table=sliders --set a_levels=16"),
        ("rom", "--set a_position=60 --set a_bits=4"),
    ];
    traces.into_iter().try_for_each(|(name, patch)| {
        command(shell::program(), &format!("trace -o docs/images/trace-{name}.svg {patch}")).run()
    })
}
