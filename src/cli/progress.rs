//! Shows how far a long job has come.

use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

use crate::formats::file;
use crate::formats::progress::Progress;
use crate::sound::{Change, Request};

/// A bar that appears only on a terminal, and only once the job has proved long.
pub struct Bar(ProgressBar);

impl Bar {
    const STEPS: u64 = 1000;

    pub fn new(title: String) -> Self {
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3}%  {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(ProgressBar::new(Self::STEPS).with_style(style).with_prefix(title))
    }

    pub fn show(&self, fraction: f64) {
        if self.0.elapsed() > Duration::from_millis(500) {
            self.0.set_position((fraction.min(1.0) * Self::STEPS as f64) as u64);
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// Reads a file on another thread, under a bar.
pub fn read(request: &Request) -> Result<Change> {
    let progress = Progress::default();
    let bar = Bar::new(format!("Loading {}", file::name(&request.path)));
    std::thread::scope(|scope| {
        let worker = scope.spawn(|| request.read(&progress));
        while !worker.is_finished() {
            bar.show(progress.get().into());
            std::thread::sleep(Duration::from_millis(2));
        }
        worker.join().ok().context("loading failed")?
    })
}
