//! How parameters are declared and read, and those that belong to no generator or effect.

mod arpeggiator;
pub mod card;
pub mod choice;
pub mod choices;
pub mod declare;
mod master;
mod modulation;
mod modulator;
mod source;
pub mod spec;
mod text;
mod values;

pub use arpeggiator::{Arp, ArpMode};
pub use choice::Choice;
pub use master::{Env, Filter, Master, Mixer, Sub};
pub use modulation::{Follower, Lfo, Macro, Slot};
pub use modulator::Modulator;
pub use source::{SOURCES, Src};
pub use text::{closest, key_name, key_named};
pub use values::{Copies, Id, Patch, Setting, VoicePatch};

declare::place!(0; Master, Src, Mixer, Sub, Filter, Env, Lfo, Macro, Follower, Slot, Arp);
