//! Vital, through the Python package `vita`.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use crate::support::{Folder, Take};

pub struct Vital {
    child: Child,
    answers: BufReader<ChildStdout>,
    folder: Folder,
}

impl Vital {
    pub fn new() -> Self {
        let python = std::env::var_os("SEQUENCY_PYTHON")
            .expect("SEQUENCY_PYTHON names a Python that has vita");
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/compare/vital.py");
        let mut child = Command::new(python)
            .arg(script)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        Self { answers: BufReader::new(child.stdout.take().unwrap()), child, folder: Folder::new() }
    }

    /// Holds a note. Returns the part of a core that it took, and the sound.
    pub fn hold(&mut self, patch: &str, rate: f64, key: u8, seconds: f64) -> (f64, Take) {
        writeln!(
            self.child.stdin.as_mut().unwrap(),
            "{patch} {rate} {key} {seconds} {}",
            self.folder.path("raw").display()
        )
        .unwrap();
        let mut answer = String::new();
        self.answers.read_line(&mut answer).unwrap();
        let left =
            self.folder.read("raw").as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
        (answer.trim().parse::<f64>().unwrap() / seconds, Take { left, right: Vec::new(), rate })
    }
}

impl Drop for Vital {
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        self.child.wait().unwrap();
    }
}
