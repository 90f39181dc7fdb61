//! The progress of slow work.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};

use anyhow::{Result, ensure};

/// How much of a long job is done, for another thread to show, and that thread's way to stop it.
#[derive(Default)]
pub struct Progress {
    fraction: AtomicU32,
    cancelled: AtomicBool,
}

impl Progress {
    /// Fails once the job is cancelled.
    pub fn set(&self, fraction: f32) -> Result<()> {
        self.fraction.store(fraction.to_bits(), Relaxed);
        ensure!(!self.cancelled.load(Relaxed), "it was cancelled");
        Ok(())
    }

    pub fn get(&self) -> f32 {
        f32::from_bits(self.fraction.load(Relaxed))
    }

    /// Does `work` on every item, on all processors. Fails once the job is cancelled.
    pub fn share<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> R + Sync,
    ) -> Result<Vec<R>> {
        const MAX_THREADS: usize = 8;
        let next = AtomicUsize::new(0);
        let take_turn = || {
            let index = next.fetch_add(1, Relaxed);
            let item = items.get(index)?;
            self.set(index as f32 / items.len() as f32).ok().map(|()| (index, work(item)))
        };
        let run = || std::iter::from_fn(take_turn).collect::<Vec<_>>();
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let mut done = std::thread::scope(|scope| {
            let spawn = |_| {
                std::thread::Builder::new().name("sequency".into()).spawn_scoped(scope, run).ok()
            };
            let helpers: Vec<_> =
                (1..threads.min(MAX_THREADS).min(items.len())).filter_map(spawn).collect();
            let mut done = run();
            done.extend(helpers.into_iter().filter_map(|helper| helper.join().ok()).flatten());
            done
        });
        self.set(1.0)?;
        ensure!(done.len() == items.len(), "the work could not be done");
        done.sort_unstable_by_key(|item| item.0);
        Ok(done.into_iter().map(|item| item.1).collect())
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }
}
