//! Tests of the whole instrument, through its Rust API, its command line and a CLAP host.
//!
//! Tests marked `ignore` read files from outside the project; see `support::outside`.

mod support;

mod bus;
mod clap;
mod cli;
mod effects;
mod endurance;
mod expression;
mod factory;
mod generators;
mod grains;
mod modulation;
mod notes;
mod presets;
mod readout;
mod robustness;
mod samples;
mod shaping;
mod songs;
mod strings;
mod switching;
mod tables;
mod tuning;
