//! The webcam as a source of colour. Only a click in the editor opens it.

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(target_os = "windows", path = "windows.rs")]
mod device;
mod frame;
#[cfg(any(target_os = "macos", test))]
mod usage;

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

pub use device::open;
#[cfg(test)]
pub use frame::Frame;
pub use frame::Stream;

use super::jobs::Worker;
use super::session::Session;
use crate::instance::{Store, lock};

/// A camera takes this many frames to find its exposure.
const WARM_UP_FRAMES: usize = 8;
/// How long an instance that is being removed waits for the device to close.
const PATIENCE: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Camera {
    running: Option<(Outlet, Worker<()>)>,
    /// Stopped, but perhaps still waiting for the device.
    stopping: Vec<Worker<()>>,
}

/// Where the worker puts its colours. Emptied, it stops the worker and cuts it off from the instance.
type Outlet = Arc<Mutex<Option<Arc<Store>>>>;

impl Camera {
    pub fn is_on(&self) -> bool {
        self.running.is_some()
    }

    /// Takes one colour, or `follows` the camera until it is stopped.
    pub fn start(
        &mut self,
        session: &Session,
        follows: bool,
        open: impl FnOnce() -> Result<Stream> + Send + 'static,
    ) {
        let outlet = Arc::new(Mutex::new(Some(session.store.clone())));
        let shared = outlet.clone();
        let capture = move || {
            let (mut stream, mut frames) = (open()?, 0);
            while lock(&shared).is_some() && (follows || frames < WARM_UP_FRAMES) {
                if let Some(colour) =
                    stream().context("the camera stopped")?.and_then(|frame| frame.colour())
                {
                    lock(&shared).iter().for_each(|store| store.set_live_colour(Some(colour)));
                    frames += 1;
                }
            }
            Ok(())
        };
        self.running = Some((outlet, Worker::start(capture)));
    }

    /// Makes the last colour part of the sound. It does not wait for the device.
    pub fn stop(&mut self, session: &mut Session) {
        let Some((outlet, worker)) = self.running.take() else { return };
        *lock(&outlet) = None;
        if worker.is_finished() {
            session.report(worker.result());
        } else {
            self.stopping.push(worker);
        }
        if let Some(colour) = session.store.live_colour() {
            session.edit_assets(|assets| assets.take_camera_colour(colour));
            session.store.set_live_colour(None);
        }
    }

    pub fn update(&mut self, session: &mut Session) {
        self.stopping.retain(|worker| !worker.is_finished());
        if self.running.as_ref().is_some_and(|(_, worker)| worker.is_finished()) {
            self.stop(session);
        }
    }
}

impl Drop for Camera {
    /// A device that hangs must not hang the host, so its thread is left behind with nothing of ours.
    fn drop(&mut self) {
        if let Some((outlet, worker)) = self.running.take() {
            *lock(&outlet) = None;
            self.stopping.push(worker);
        }
        let start = Instant::now();
        while start.elapsed() < PATIENCE && !self.stopping.iter().all(Worker::is_finished) {
            std::thread::sleep(Duration::from_millis(2));
        }
        self.stopping.drain(..).for_each(Worker::abandon);
    }
}
