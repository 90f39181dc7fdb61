//! A Windows of our own, under Wine.

use std::ffi::OsStr;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result};

use crate::cross;
use crate::setup::{self, Purpose};
use crate::shell::{self, Run, command};

/// Rust's standard library asks for this, which every Windows has and Wine 8 lacks.
const RANDOM_BYTES: &str =
    "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n";

/// Media Foundation, which the N editions lack, and whatever would wait for a click.
const DISABLED: &str =
    "mf,mfplat,mfreadwrite,winegstreamer,mscoree,mshtml,winedbg.exe,winemenubuilder.exe=d";

pub struct Wine {
    prefix: PathBuf,
    screen: Child,
    display: String,
}

impl Wine {
    pub fn start() -> Result<Self> {
        setup::system(Purpose::Wine)?;
        let prefix = cross::folder().join("wine");
        shell::remove(&prefix)?;
        let mut xvfb = command("Xvfb", "-displayfd 1 -noreset -s 0 -screen 0 1920x1200x24");
        let mut screen = xvfb.stdout(Stdio::piped()).spawn()?;
        let number = screen.stdout.take().and_then(|out| BufReader::new(out).lines().next());
        let display = format!(":{}", number.context("Xvfb has not started")??);
        let wine = Self { prefix, screen, display };
        fs::create_dir_all(&wine.prefix)?;
        wine.own(command("wineserver", "--persistent")).run()?;
        wine.command("wineboot", "--init").run()?;
        let (system, exports) =
            (wine.drive().join("windows/system32"), wine.prefix.join("stand-in.def"));
        let library = system.join("bcryptprimitives.dll");
        if !library.exists() {
            fs::write(&exports, RANDOM_BYTES)?;
            command("x86_64-w64-mingw32-gcc", "-shared -o").args([library, exports]).run()?;
        }
        Ok(wine)
    }

    pub fn drive(&self) -> PathBuf {
        self.prefix.join("drive_c")
    }

    fn own(&self, mut command: Command) -> Command {
        command.env("WINEPREFIX", &self.prefix).env("DISPLAY", &self.display);
        command.env("WINEDLLOVERRIDES", DISABLED);
        command.env("WINEDEBUG", "-all").env("LC_ALL", "C.UTF-8");
        command
    }

    pub fn command(&self, program: impl AsRef<OsStr>, words: &str) -> Command {
        let mut wine = self.own(Command::new("wine"));
        wine.arg(program).args(words.split_whitespace());
        wine
    }

    /// One of our paths as Windows programs write it.
    pub fn path(path: &Path) -> String {
        format!("Z:{}", path.display()).replace('/', "\\")
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        let _ = self.own(command("wineserver", "--kill")).status();
        let _ = command("kill", &self.screen.id().to_string()).status();
        let _ = self.screen.wait();
    }
}
