//! What a player and a host supply: notes, controllers and song time.

mod banks;
mod channels;
mod clocks;
mod event;
mod hits;

pub use banks::{Banks, ProgramNumber};
pub use channels::{Channels, Expressions};
pub use clocks::{Clocks, Transport};
pub use event::{Event, Expression, Note, Selector};
pub use hits::{Hit, Hits};
