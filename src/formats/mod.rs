//! Bytes to plain values and back. Nothing here runs on the audio thread, and no input may panic.

pub mod audio;
mod bytes;
mod cycles;
pub mod file;
mod frame_size;
pub mod midi;
pub mod picture;
pub mod preset;
mod riff;
pub mod scala;
pub mod state;
pub mod text;
pub mod trace;
pub mod wavetable;
