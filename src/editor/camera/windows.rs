//! Opens the first camera that Media Foundation knows. Its libraries are loaded only now, as the
//! N editions of Windows lack them.

use std::ffi::c_void;
use std::ptr::null_mut;

use anyhow::{Context, Result, anyhow, ensure};
use libloading::os::windows::{LOAD_LIBRARY_SEARCH_SYSTEM32, Library};
use windows::Win32::Media::MediaFoundation::*;
use windows::Win32::System::Com::{COINIT_MULTITHREADED, CoInitializeEx, CoTaskMemFree};
use windows::core::{HRESULT, Interface};

use super::frame::{Frame, Stream};

const VIDEO: u32 = MF_SOURCE_READER_FIRST_VIDEO_STREAM.0 as u32;

/// # Safety
/// `T` is the type of the function `name`.
unsafe fn function<T: Copy>(library: &str, name: &str) -> Result<T> {
    const ADVICE: &str = "The camera needs Media Foundation. On an N edition of Windows, install the Media Feature Pack.";
    // SAFETY: it is the system's own library, and is never unloaded.
    unsafe {
        let library = Library::load_with_flags(library, LOAD_LIBRARY_SEARCH_SYSTEM32);
        let library = std::mem::ManuallyDrop::new(library.map_err(|_| anyhow!(ADVICE))?);
        library.get::<T>(name.as_bytes()).map(|symbol| *symbol).map_err(|_| anyhow!(ADVICE))
    }
}

/// What is kept open. Dropping it turns the camera off.
struct Device(IMFActivate);

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: it takes no pointers.
        let _ = unsafe { self.0.ShutdownObject() };
    }
}

fn first_device() -> Result<Device> {
    type Start = unsafe extern "system" fn(u32, u32) -> HRESULT;
    type Create = unsafe extern "system" fn(*mut Option<IMFAttributes>, u32) -> HRESULT;
    type List =
        unsafe extern "system" fn(*mut c_void, *mut *mut Option<IMFActivate>, *mut u32) -> HRESULT;
    // SAFETY: the types are those of `mfapi.h` and `mfidl.h`. The list is ours to empty and free.
    unsafe {
        let list = function::<List>("mf.dll", "MFEnumDeviceSources")?;
        CoInitializeEx(None, COINIT_MULTITHREADED).ok()?;
        function::<Start>("mfplat.dll", "MFStartup")?(MF_VERSION, MFSTARTUP_LITE).ok()?;
        let (mut wanted, mut devices, mut count) = (None, null_mut(), 0);
        function::<Create>("mfplat.dll", "MFCreateAttributes")?(&mut wanted, 1).ok()?;
        let wanted = wanted.context("Media Foundation has failed.")?;
        wanted.SetGUID(
            &MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE,
            &MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE_VIDCAP_GUID,
        )?;
        ensure!(list(wanted.as_raw(), &mut devices, &mut count).is_ok(), "No camera was found.");
        let all: Vec<_> =
            (0..count as usize).filter_map(|index| devices.add(index).read()).collect();
        CoTaskMemFree(Some(devices.cast()));
        all.into_iter().next().map(Device).context("No camera was found.")
    }
}

pub fn open() -> Result<Stream> {
    type Create = unsafe extern "system" fn(
        *mut c_void,
        *mut c_void,
        *mut Option<IMFSourceReader>,
    ) -> HRESULT;
    let (device, mut reader) = (first_device()?, None);
    // SAFETY: the type is that of `mfreadwrite.h`, and each object outlives the calls that use it.
    let (reader, is_jpeg) = unsafe {
        let source: IMFMediaSource = device.0.ActivateObject().context(
            "The camera cannot be opened. It may be in use, or barred in the privacy settings",
        )?;
        let create = function::<Create>("mfreadwrite.dll", "MFCreateSourceReaderFromMediaSource")?;
        create(source.as_raw(), null_mut(), &mut reader).ok()?;
        let reader = reader.context("The camera cannot be read.")?;
        let formats = (0..).map_while(|index| reader.GetNativeMediaType(VIDEO, index).ok());
        let formats =
            formats.filter_map(|format| Some((format.GetGUID(&MF_MT_SUBTYPE).ok()?, format)));
        let (kind, smallest) = formats
            .filter(|(kind, _)| [MFVideoFormat_YUY2, MFVideoFormat_MJPG].contains(kind))
            .min_by_key(|(_, format)| format.GetUINT64(&MF_MT_FRAME_SIZE).unwrap_or(u64::MAX))
            .context("The camera offers neither YUYV nor JPEG frames.")?;
        reader.SetCurrentMediaType(VIDEO, None, &smallest)?;
        (reader, kind == MFVideoFormat_MJPG)
    };
    Ok(Box::new(move || {
        let _keep_open = &device;
        Ok(read(&reader)?.map(if is_jpeg { Frame::Jpeg } else { Frame::Yuyv }))
    }))
}

fn read(reader: &IMFSourceReader) -> Result<Option<Vec<u8>>> {
    let (mut flags, mut sample, mut start, mut len) = (0, None, null_mut(), 0);
    // SAFETY: there is room for each answer, and the bytes are copied while they are locked.
    unsafe {
        reader.ReadSample(VIDEO, 0, None, Some(&mut flags), None, Some(&mut sample))?;
        ensure!(flags & MF_SOURCE_READERF_ENDOFSTREAM.0 as u32 == 0, "it sends no more frames");
        let Some(sample) = sample else { return Ok(None) };
        let buffer = sample.ConvertToContiguousBuffer()?;
        buffer.Lock(&mut start, None, Some(&mut len))?;
        let bytes =
            (!start.is_null()).then(|| std::slice::from_raw_parts(start, len as usize).to_vec());
        buffer.Unlock()?;
        Ok(bytes)
    }
}
