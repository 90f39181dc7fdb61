//! The webcam as a source of colour. Only a click in the editor opens it.

mod device;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Context, Result};

pub use device::open;

use super::jobs::Worker;
use super::session::Session;
use crate::formats::picture;

/// A camera takes this many frames to find its exposure.
const WARM_UP_FRAMES: usize = 8;

pub enum Frame {
    /// Y, U, Y, V for each two pixels, in the range of BT.601.
    Yuyv(Vec<u8>),
    Jpeg(Vec<u8>),
}

/// Returns the next frame, or nothing if none has come yet. It does not wait for long.
pub type Stream = Box<dyn FnMut() -> Result<Option<Frame>>>;

impl Frame {
    fn colour(&self) -> Option<[u8; 3]> {
        let pixel = |y: u8, u: u8, v: u8| {
            let y = 1.164 * (f32::from(y) - 16.0);
            let u = f32::from(u) - 128.0;
            let v = f32::from(v) - 128.0;
            [y + 1.596 * v, y - 0.392 * u - 0.813 * v, y + 2.017 * u, 255.0]
                .map(|channel| channel.round() as u8)
        };
        match self {
            Self::Yuyv(bytes) => {
                Some(picture::mean_colour(
                    bytes.as_chunks().0.iter().flat_map(|&[first, u, second, v]| {
                        [pixel(first, u, v), pixel(second, u, v)]
                    }),
                ))
            }
            // Cameras do send the odd broken frame.
            Self::Jpeg(bytes) => picture::decode(bytes).ok().map(|picture| picture.colour_at(0.0)),
        }
    }
}

#[derive(Default)]
pub struct Camera {
    /// The stop comes first, as dropping the worker waits for it.
    running: Option<(Stop, Worker<()>)>,
}

/// Tells the worker to stop when it is dropped.
struct Stop(Arc<AtomicBool>);

impl Drop for Stop {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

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
        let (stop, store) = (Arc::new(AtomicBool::new(false)), session.store.clone());
        let stopped = stop.clone();
        let capture = move || {
            let (mut stream, mut frames) = (open()?, 0);
            while !stopped.load(Relaxed) && (follows || frames < WARM_UP_FRAMES) {
                if let Some(colour) =
                    stream().context("the camera stopped")?.and_then(|frame| frame.colour())
                {
                    store.set_live_colour(Some(colour));
                    frames += 1;
                }
            }
            Ok(())
        };
        self.running = Some((Stop(stop), Worker::start(capture)));
    }

    pub fn stop(&self) {
        self.running.iter().for_each(|(stop, _)| stop.0.store(true, Relaxed));
    }

    /// Once the camera has closed, its last colour becomes part of the sound.
    pub fn update(&mut self, session: &mut Session) {
        let Some((_, worker)) = self.running.take_if(|running| running.1.is_finished()) else {
            return;
        };
        session.report(worker.result());
        if let Some(colour) = session.store.live_colour() {
            session.edit_assets(|assets| assets.take_camera_colour(colour));
            session.store.set_live_colour(None);
        }
    }
}
