//! The wait-free link between the audio thread and the editor.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rtrb::{Consumer, Producer, RingBuffer};
use triple_buffer::{Input, Output, triple_buffer};

use crate::dsp::Frame;
use crate::engine::{Engine, Snapshot};
use crate::performance::Event;

const AUDIO_FRAMES: usize = 1 << 14;
const EVENTS: usize = 1024;
/// Snapshots a second, which is more than a screen shows.
const SNAPSHOT_RATE: f32 = 200.0;

/// The audio thread's end.
pub struct Probe {
    watched: Arc<AtomicBool>,
    snapshots: Input<Snapshot>,
    audio: Producer<Frame>,
    events: Consumer<Event>,
    /// Samples since the last snapshot, or nothing if that showed the engine idle.
    unreported: Option<usize>,
}

/// The editor's end.
pub struct Monitor {
    watched: Arc<AtomicBool>,
    snapshots: Output<Snapshot>,
    audio: Consumer<Frame>,
    events: Producer<Event>,
}

pub fn telemetry() -> (Probe, Monitor) {
    let watched = Arc::new(AtomicBool::new(false));
    let snapshots = triple_buffer(&Snapshot::default());
    let (audio, events) = (RingBuffer::new(AUDIO_FRAMES), RingBuffer::new(EVENTS));
    let probe = Probe {
        watched: watched.clone(),
        snapshots: snapshots.0,
        audio: audio.0,
        events: events.1,
        unreported: Some(0),
    };
    (probe, Monitor { watched, snapshots: snapshots.1, audio: audio.1, events: events.0 })
}

impl Probe {
    /// The next event from the on-screen keyboard.
    pub fn next_event(&mut self) -> Option<Event> {
        self.events.pop().ok()
    }

    /// Reports a block of output, if an editor is watching. Returns whether there is something new to show.
    pub fn report(&mut self, engine: &Engine, [left, right]: [&[f32]; 2]) -> bool {
        if !self.watched.load(Relaxed) {
            self.unreported = Some(0);
            return false;
        }
        let idle = engine.is_idle();
        if idle && self.unreported.is_none() {
            return false;
        }
        if let Ok(chunk) = self.audio.write_chunk_uninit(left.len().min(self.audio.slots())) {
            chunk.fill_from_iter(left.iter().zip(right).map(|(&left, &right)| [left, right]));
        }
        let unreported = self.unreported.unwrap_or(0) + left.len();
        let due = idle || unreported as f32 * SNAPSHOT_RATE >= engine.rate();
        if due {
            engine.snapshot(self.snapshots.input_buffer_mut());
            self.snapshots.publish();
        }
        self.unreported = (!idle).then_some(if due { 0 } else { unreported });
        due
    }
}

impl Monitor {
    pub fn watch(&self, watching: bool) {
        self.watched.store(watching, Relaxed);
    }

    pub fn snapshot(&mut self) -> &Snapshot {
        self.snapshots.read()
    }

    /// The output since the last call.
    pub fn audio(&mut self) -> impl Iterator<Item = Frame> {
        self.audio.read_chunk(self.audio.slots()).into_iter().flatten()
    }

    /// Whether the engine has yet to take an event, or to say anything at all.
    pub fn waits_for_engine(&mut self) -> bool {
        self.events.slots() < EVENTS || self.snapshot().rate == 0.0
    }

    /// Events are dropped while the host is not running the engine and the queue is full.
    pub fn send(&mut self, event: Event) {
        let _ = self.events.push(event);
    }
}
