//! Hands things to the audio thread, which then neither waits for them nor frees them.

use std::sync::Arc;

use triple_buffer::{Input, Output, triple_buffer};

pub struct Outbox<T: Send + Sync> {
    input: Input<Option<Arc<T>>>,
    latest: Arc<T>,
    /// Others that the audio thread may hold.
    lent: Vec<Arc<T>>,
}

pub struct Inbox<T: Send + Sync>(Output<Option<Arc<T>>>);

pub fn mailbox<T: Default + Send + Sync>() -> (Outbox<T>, Inbox<T>) {
    let (input, output) = triple_buffer(&None);
    (Outbox { input, latest: Arc::default(), lent: Vec::new() }, Inbox(output))
}

impl<T: Send + Sync> Outbox<T> {
    pub fn send(&mut self, item: T) {
        self.set_latest(Arc::new(item));
        self.input.write(Some(self.latest.clone()));
        // What comes back was never collected.
        *self.input.input_buffer_mut() = None;
        self.free_returned();
    }

    /// Notes what the audio thread has come by in another way.
    pub fn set_latest(&mut self, item: Arc<T>) {
        let old = std::mem::replace(&mut self.latest, item);
        self.lend(old);
    }

    /// Keeps `item` for as long as anyone else does.
    pub fn lend(&mut self, item: Arc<T>) {
        if !self.lent.iter().any(|lent| Arc::ptr_eq(lent, &item)) {
            self.lent.push(item);
        }
    }

    pub fn latest(&mut self) -> Arc<T> {
        self.free_returned();
        self.latest.clone()
    }

    fn free_returned(&mut self) {
        self.lent.retain(|item| Arc::strong_count(item) > 1);
    }
}

impl<T: Send + Sync> Inbox<T> {
    pub fn receive(&mut self) -> Option<Arc<T>> {
        if self.0.update() { self.0.output_buffer_mut().take() } else { None }
    }
}
