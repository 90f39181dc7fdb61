//! Opens the first camera that AVFoundation knows.

use anyhow::{Result, anyhow, ensure};
use nokhwa::utils::{CameraIndex, FrameFormat, RequestedFormat, RequestedFormatType};

use super::frame::{Frame, Stream};
use super::usage::is_declared_by;

pub fn open() -> Result<Stream> {
    ensure!(
        std::env::current_exe().is_ok_and(|program| is_declared_by(&program)),
        "This program does not tell macOS that it uses cameras, and would be ended for opening one. Load a picture instead."
    );
    nokhwa::nokhwa_initialize(|_| {});
    ensure!(
        nokhwa::nokhwa_check(),
        "The camera refused access. Allow it for this program in the system's privacy settings, and try again."
    );
    let formats = RequestedFormat::with_formats(
        RequestedFormatType::None,
        &[FrameFormat::YUYV, FrameFormat::MJPEG],
    );
    let mut camera = nokhwa::Camera::new(CameraIndex::Index(0), formats)
        .map_err(|error| anyhow!("No camera could be opened: {error}"))?;
    camera
        .open_stream()
        .map_err(|error| anyhow!("The camera cannot be opened, and may be in use: {error}"))?;
    Ok(Box::new(move || {
        let frame = camera.frame().map_err(|error| anyhow!("{error}"))?;
        let bytes = frame.buffer().to_vec();
        Ok(Some(if frame.source_frame_format() == FrameFormat::MJPEG {
            Frame::Jpeg(bytes)
        } else {
            Frame::Yuyv(bytes)
        }))
    }))
}
