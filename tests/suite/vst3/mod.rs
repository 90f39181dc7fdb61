//! The plugin in a strict VST3 host.

#[cfg(target_os = "linux")]
mod editor;
#[cfg(target_os = "linux")]
mod endurance;
mod host;
mod playing;
mod project;
#[cfg(windows)]
mod windows_editor;

pub use host::{Host, Input};
