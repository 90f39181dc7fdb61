//! Hands content to the audio thread, which then neither waits for it nor frees it.

use std::sync::Arc;

use triple_buffer::{Input, Output, triple_buffer};

use crate::content::Content;

pub struct Outbox {
    input: Input<Option<Arc<Content>>>,
    latest: Arc<Content>,
    /// Older content that the audio thread may still hold.
    retired: Vec<Arc<Content>>,
}

pub struct Inbox(Output<Option<Arc<Content>>>);

pub fn mailbox() -> (Outbox, Inbox) {
    let (input, output) = triple_buffer(&None);
    (Outbox { input, latest: Arc::default(), retired: Vec::new() }, Inbox(output))
}

impl Outbox {
    pub fn send(&mut self, content: Content) {
        self.retired.push(std::mem::replace(&mut self.latest, Arc::new(content)));
        self.input.write(Some(self.latest.clone()));
        // What comes back was never collected.
        *self.input.input_buffer_mut() = None;
        self.free_retired();
    }

    pub fn latest(&mut self) -> Arc<Content> {
        self.free_retired();
        self.latest.clone()
    }

    fn free_retired(&mut self) {
        self.retired.retain(|content| Arc::strong_count(content) > 1);
    }
}

impl Inbox {
    pub fn receive(&mut self) -> Option<Arc<Content>> {
        if self.0.update() { self.0.output_buffer_mut().take() } else { None }
    }
}
