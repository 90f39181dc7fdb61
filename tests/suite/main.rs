//! Tests of the whole instrument, through its Rust API, its command line, and hosts for both formats.
//!
//! Tests marked `ignore` read files from outside the project; see `support::outside`.

mod support;

mod allocator;
mod arpeggiator;
mod audio_files;
mod browsing;
mod bus;
mod clap;
mod clap_protocol;
mod cli;
mod denormals;
#[cfg(target_os = "linux")]
mod desktop;
mod driven;
mod effects;
mod endurance;
mod export;
mod expression;
mod factory;
mod filters;
mod generators;
mod grains;
mod imports;
mod loops;
mod modulation;
mod notes;
mod oscillators;
mod presets;
mod programs;
mod readout;
mod released_presets;
mod retuning;
mod robustness;
mod samples;
mod sequencers;
mod sfz;
mod shaping;
mod songs;
mod strings;
mod switching;
mod tables;
mod tuning;
mod untagged;
mod vst3;
mod warps;
