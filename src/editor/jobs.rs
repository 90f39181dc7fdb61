//! Slow work, done on other threads so that neither the editor nor the host waits.

use std::collections::VecDeque;
use std::sync::Arc;
use std::thread::JoinHandle;

use anyhow::{Result, anyhow};

use super::origin::Home;
use crate::formats::progress::Progress;
use crate::sound::{Change, Sound};

/// A thread that is waited for when dropped, so that it never outlives its instance.
pub struct Worker<T>(Option<JoinHandle<Result<T>>>);

impl<T: Send + 'static> Worker<T> {
    pub fn start(work: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
        Self(std::thread::Builder::new().name("sequency".into()).spawn(work).ok())
    }

    pub fn is_finished(&self) -> bool {
        self.0.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// Leaves the thread to end by itself.
    pub fn abandon(mut self) {
        self.0 = None;
    }

    pub fn result(mut self) -> Result<T> {
        self.0
            .take()
            .and_then(|thread| thread.join().ok())
            .unwrap_or_else(|| Err(anyhow!("the work could not be done")))
    }
}

impl<T> Drop for Worker<T> {
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}

pub enum Outcome {
    Change(Change),
    /// Another sound, and where it is from.
    Sound(Box<Sound>, Home),
    /// The sound stays, and this is to be said.
    Report(String),
}

type Work = Box<dyn FnOnce(&Progress) -> Result<Outcome> + Send>;

/// Runs jobs one at a time, in the order they were asked for.
#[derive(Default)]
pub struct Jobs {
    waiting: VecDeque<(String, Work)>,
    running: Option<(String, Arc<Progress>, Worker<Outcome>)>,
    /// Whether the running job has lasted long enough to be worth showing.
    slow: bool,
    started: f64,
}

impl Drop for Jobs {
    fn drop(&mut self) {
        self.running.iter().for_each(|(_, progress, _)| progress.cancel());
    }
}

impl Jobs {
    pub fn add(
        &mut self,
        title: String,
        work: impl FnOnce(&Progress) -> Result<Change> + Send + 'static,
    ) {
        self.waiting.push_back((title, Box::new(|progress| work(progress).map(Outcome::Change))));
    }

    pub fn add_sound(
        &mut self,
        title: String,
        home: Home,
        open: impl FnOnce(&Progress) -> Result<Sound> + Send + 'static,
    ) {
        let work = move |progress: &Progress| Ok(Outcome::Sound(open(progress)?.into(), home));
        self.waiting.push_back((title, Box::new(work)));
    }

    pub fn add_errand(
        &mut self,
        title: String,
        work: impl FnOnce(&Progress) -> Result<String> + Send + 'static,
    ) {
        self.waiting.push_back((title, Box::new(|progress| work(progress).map(Outcome::Report))));
    }

    pub fn is_busy(&self) -> bool {
        self.running.is_some() || !self.waiting.is_empty()
    }

    /// The title and progress of a slow job.
    pub fn current(&self) -> Option<(String, f32)> {
        self.running
            .as_ref()
            .filter(|_| self.slow)
            .map(|(title, progress, _)| (title.clone(), progress.get()))
    }

    /// Starts the next job, and returns the result of one that has finished.
    pub fn poll(&mut self, time: f64) -> Option<Result<Outcome>> {
        let finished = self.running.take_if(|job| job.2.is_finished()).map(|job| job.2.result());
        if let Some((title, work)) = self.waiting.pop_front_if(|_| self.running.is_none()) {
            let progress = Arc::new(Progress::default());
            let shared = progress.clone();
            self.running = Some((title, progress, Worker::start(move || work(&shared))));
            self.started = time;
        }
        self.slow = time - self.started > 0.15;
        finished
    }
}
