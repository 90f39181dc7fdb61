//! Opens the system's first camera.

use anyhow::Result;

use super::{Frame, Stream};

#[cfg(target_os = "linux")]
pub fn open() -> Result<Stream> {
    use std::io::ErrorKind;
    use std::time::Duration;

    use anyhow::{Context, bail};
    use linuxvideo::format::{PixFormat, PixelFormat};
    use linuxvideo::{BufType, CapabilityFlags};

    use crate::formats::file::cause;

    let (devices, refusals): (Vec<_>, Vec<_>) =
        linuxvideo::list().into_iter().flatten().partition(Result::is_ok);
    let captures = |device: &linuxvideo::Device| {
        device
            .capabilities()
            .is_ok_and(|all| all.device_capabilities().contains(CapabilityFlags::VIDEO_CAPTURE))
    };
    let Some(device) = devices.into_iter().flatten().find(captures) else {
        let refused = refusals.iter().any(|refusal| {
            refusal.as_ref().is_err_and(|error| error.kind() == ErrorKind::PermissionDenied)
        });
        bail!(if refused {
            "The camera refused access. Your user may need to be in the video group."
        } else {
            "No camera was found."
        });
    };
    let offered: Vec<PixelFormat> = device
        .formats(BufType::VIDEO_CAPTURE)
        .flatten()
        .map(|format| format.pixel_format())
        .collect();
    let format = [PixelFormat::YUYV, PixelFormat::MJPG, PixelFormat::JPEG]
        .into_iter()
        .find(|format| offered.contains(format));
    let format = format.context("The camera offers neither YUYV nor JPEG frames.")?;
    let stream = device
        .video_capture(PixFormat::new(160, 120, format))
        .and_then(|capture| capture.into_stream());
    let mut stream =
        stream.map_err(cause).context("The camera cannot be opened, and may be in use")?;
    Ok(Box::new(move || {
        if stream.will_block().map_err(cause)? {
            std::thread::sleep(Duration::from_millis(10));
            return Ok(None);
        }
        let bytes = stream.dequeue(|view| Ok(view.to_vec())).map_err(cause)?;
        Ok(Some(if format == PixelFormat::YUYV { Frame::Yuyv(bytes) } else { Frame::Jpeg(bytes) }))
    }))
}

#[cfg(any(target_os = "windows", target_os = "macos"))]
pub fn open() -> Result<Stream> {
    use anyhow::{anyhow, ensure};
    use nokhwa::utils::{CameraIndex, FrameFormat, RequestedFormat, RequestedFormatType};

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

#[cfg(not(any(target_os = "linux", target_os = "windows", target_os = "macos")))]
pub fn open() -> Result<Stream> {
    anyhow::bail!("Cameras are not supported on this system.")
}
