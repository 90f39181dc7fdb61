//! Opens the first camera that Video4Linux knows.

use std::io::ErrorKind;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use linuxvideo::format::{PixFormat, PixelFormat};
use linuxvideo::{BufType, CapabilityFlags};

use super::frame::{Frame, Stream};
use crate::formats::file::cause;

pub fn open() -> Result<Stream> {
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
