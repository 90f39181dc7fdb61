//! How parameters are declared and read, and those that belong to no generator or effect.

pub mod card;
pub mod choices;
pub mod declare;
mod master;
mod modulation;
mod source;
pub mod spec;
mod text;
mod values;

pub use declare::Choice;
pub use master::{Env, Filter, Master, Mixer};
pub use modulation::{Lfo, Macro, Slot};
pub use source::{SOURCES, Src};
pub use text::closest;
pub use values::{Copies, Id, Patch};

declare::place!(0; Master, Src, Mixer, Filter, Env, Lfo, Macro, Slot);
