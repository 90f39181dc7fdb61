//! Signal-processing parts that know nothing of voices, parameters or files.

pub mod contour;
pub mod convert;
pub mod convolver;
pub mod crossover;
pub mod delay_line;
pub mod drawing;
pub mod envelope;
pub mod filter;
pub mod fir;
pub mod gate;
pub mod grain_window;
pub mod halfband;
pub mod lfo;
pub mod lorenz;
pub mod lpc;
mod machine;
pub mod math;
pub mod mix;
pub mod modal;
pub mod pitch;
pub mod ramp;
pub mod random;
pub mod shapers;
pub mod simd;
pub mod sinc;
pub mod splice;
pub mod spline;
pub mod svf;
pub mod walsh;
pub mod waveguide;

pub use machine::Machine;

/// Samples from one update of the control values to the next.
pub const BLOCK: usize = 64;
/// The highest oversampling factor.
pub const MAX_FACTOR: usize = 16;
/// The length of a block at the highest oversampling factor.
pub const MAX_BLOCK: usize = BLOCK * MAX_FACTOR;

/// One sample of the left and the right channel.
pub type Frame = [f32; 2];
