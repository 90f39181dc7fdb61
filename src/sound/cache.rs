//! Lets all instances in a process share what was built from the same content.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use anyhow::Result;

pub type Digest = [u8; 32];

pub struct Cache<T>(Mutex<Option<HashMap<Digest, Weak<T>>>>);

impl<T> Cache<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(None))
    }

    fn with<R>(&self, work: impl FnOnce(&mut HashMap<Digest, Weak<T>>) -> R) -> R {
        work(self.0.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_default())
    }

    pub fn get(&self, digest: &Digest) -> Option<Arc<T>> {
        self.with(|known| known.get(digest).and_then(Weak::upgrade))
    }

    pub fn get_or_build(
        &self,
        digest: Digest,
        build: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        if let Some(shared) = self.get(&digest) {
            return Ok(shared);
        }
        let built = Arc::new(build()?);
        self.with(|known| {
            known.retain(|_, value| value.strong_count() > 0);
            known.insert(digest, Arc::downgrade(&built));
        });
        Ok(built)
    }
}
