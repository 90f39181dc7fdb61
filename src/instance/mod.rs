//! One instance of the instrument, whatever hosts it: its values, content, edits and state, and
//! the half that runs on the audio thread.

mod buffers;
mod edits;
mod flags;
mod mailbox;
mod mts_esp;
mod processor;
mod received;
mod store;
mod telemetry;
mod values;

use std::sync::Arc;

pub use buffers::{Buffers, Bus};
pub use edits::Gesture;
pub use mts_esp::Client as MtsClient;
pub use processor::{Block, Processor};
pub use received::Received;
pub use store::{Signal, Store, lock};
pub use telemetry::Monitor;

/// A new instance: what all threads share, the audio thread's half and the editor's.
pub fn new() -> (Arc<Store>, Processor, Monitor) {
    let ((store, inboxes), (probe, monitor)) = (Store::new(), telemetry::telemetry());
    (store.clone(), Processor::new(store, inboxes, probe), monitor)
}
