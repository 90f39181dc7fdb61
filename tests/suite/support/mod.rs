//! What the tests and the benchmarks share.

pub mod clap;
mod driven;
pub mod files;
pub mod measure;
mod player;

use std::path::{Path, PathBuf};
use std::process::Command;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub use driven::*;
pub use files::*;
pub use measure::*;
pub use player::*;

/// A file among the public test data in `SEQUENCY_TEST_DATA`.
pub fn outside(path: &str) -> PathBuf {
    PathBuf::from(
        std::env::var_os("SEQUENCY_TEST_DATA")
            .expect("SEQUENCY_TEST_DATA names the folder of public test files"),
    )
    .join(path)
}

/// A file that a release wrote.
pub fn fixture(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

/// One of our programs, in `SEQUENCY_EMULATOR` if it is for another processor.
pub fn launch(program: &Path) -> Command {
    let Some(emulator) = std::env::var_os("SEQUENCY_EMULATOR") else {
        return Command::new(program);
    };
    let mut command = Command::new(emulator);
    command.arg(program);
    command
}

/// Runs the calling test again in a process of its own, with these variables set.
pub fn run_again(variables: &[(&str, &str)]) {
    let output = launch(&std::env::current_exe().unwrap())
        .args(["--exact", std::thread::current().name().unwrap(), "--nocapture"])
        .envs(variables.iter().copied())
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    println!("{said}");
    assert!(output.status.success() && said.contains("1 passed"), "{}", output.status);
}

/// Runs the calling test in a process of its own, whose folder of presets is the one given.
pub fn in_a_home(test: impl FnOnce(&Path)) {
    if let Some(home) = std::env::var_os("SEQUENCY_OWN_HOME") {
        return test(home.as_ref());
    }
    let folder = Folder::new();
    let home = folder.path("Мой дом").display().to_string();
    run_again(&[("SEQUENCY_OWN_HOME", &home), ("SEQUENCY_HOME", &home)]);
}

/// Seeded chance that is the same on every machine.
pub struct Dice(pub Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// From 0 to 1.
    pub fn unit(&mut self) -> f64 {
        self.0.random()
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0.random_range(0..limit.max(1))
    }

    /// White noise from -1 to 1.
    pub fn noise(&mut self, len: usize) -> Vec<f32> {
        (0..len).map(|_| (2.0 * self.unit() - 1.0) as f32).collect()
    }
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64, what: impl std::fmt::Debug) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{what:?}: {value} is not within {tolerance} of {expected}"
    );
}

#[track_caller]
pub fn assert_below(value: f64, limit: f64, what: impl std::fmt::Debug) {
    assert!(value <= limit, "{what:?}: {value} is above {limit}");
}
