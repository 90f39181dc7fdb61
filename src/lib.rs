//! Sequency is a hybrid synthesizer: a VST3 and CLAP plugin, a standalone instrument and a renderer.
//!
//! From Rust, build a [`Sound`] and play it with a [`Synth`]:
//!
//! ```
//! let mut sound = sequency::Sound::default();
//! sound.set("a_table", "brass")?;
//! let mut synth = sequency::Synth::new(&sound, 48_000.0)?;
//! synth.midi([0x90, 60, 127]);
//! let (mut left, mut right) = ([0.0; 512], [0.0; 512]);
//! synth.process(&mut left, &mut right);
//! assert!(left.iter().any(|sample| sample.abs() > 0.05));
//! # Ok::<(), anyhow::Error>(())
//! ```

mod circuit;
mod cli;
mod content;
mod dsp;
mod editor;
mod effect;
mod engine;
mod formats;
mod generator;
mod instance;
mod parameter;
mod patch;
mod performance;
mod plugin;
mod sound;
mod synth;
mod wavetable;

#[doc(hidden)]
pub use cli::main as run_command_line;
pub use sound::Sound;
pub use synth::Synth;
