//! The processor flushes denormals while the plugin plays, and only then.

use std::cell::Cell;
use std::hint::black_box;

use clack_host::events::io::InputEventBuffer;
use clack_host::prelude::*;

use crate::support::clap::{Host, linked};
use crate::support::*;

fn is_flushing() -> bool {
    black_box(black_box(f32::MIN_POSITIVE) * 0.5).to_bits() == 0
}

/// An empty list, which notes how the processor is set when the plugin asks for its length.
#[derive(Default)]
struct Witness(Cell<bool>);

impl InputEventBuffer for Witness {
    fn len(&self) -> u32 {
        self.0.set(is_flushing());
        0
    }

    fn get(&self, _: u32) -> Option<&UnknownEvent> {
        None
    }
}

#[test]
fn they_are_flushed_within_a_block_and_the_hosts_mode_comes_back() {
    let (mut host, witness) = (Host::new(&linked(), RATE), Witness::default());
    let (events, mut output) = (InputEvents::from_buffer(&witness), OutputAudioBuffers::empty());
    let processor = &mut host.audio().inner;
    processor
        .process(
            &InputAudioBuffers::empty(),
            &mut output,
            &events,
            &mut OutputEvents::void(),
            None,
            None,
        )
        .unwrap();
    assert!(witness.0.get() && !is_flushing());
}
