//! Bytes to plain values and back. Nothing here runs on the audio thread, and no input may panic.

pub mod anamark;
pub mod audio;
mod bytes;
mod codecs;
mod cycles;
pub mod file;
mod frame_size;
pub mod frames;
pub mod midi;
pub mod pattern;
pub mod picture;
pub mod points;
pub mod preset;
pub mod progress;
mod riff;
pub mod sampler_tags;
pub mod scala;
pub mod sfz;
mod split;
pub mod state;
pub mod text;
pub mod trace;
mod unreadable;
mod wav;
pub mod wavetable;
