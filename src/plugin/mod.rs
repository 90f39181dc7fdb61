//! The shells. Each only translates between its kind of host and an [`instance`](crate::instance).

mod clap;
mod parameters;
pub mod standalone;
mod text;
mod vst3;

use std::panic::{AssertUnwindSafe, catch_unwind};

use try_lock::{Locked, TryLock};

const NAME: &str = "Sequency";
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Runs a host's call. No panic is known, but one that reached the host would end it.
fn contain<T>(failure: T, call: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(call)).unwrap_or(failure)
}

/// Keeps our code in memory after the host unloads it, for a thread that a camera holds up.
/// On Linux the linker sees to that, and macOS never unloads a library with thread-local data.
fn stay_loaded() {
    #[cfg(target_os = "windows")]
    {
        use std::ffi::c_void;
        const PIN_BY_ADDRESS: u32 = 1 | 4;
        #[link(name = "kernel32")]
        unsafe extern "system" {
            fn GetModuleHandleExW(
                flags: u32,
                place: *const c_void,
                module: *mut *mut c_void,
            ) -> i32;
        }
        // SAFETY: the address lies in this library, and the handle has a place to go.
        unsafe {
            GetModuleHandleExW(PIN_BY_ADDRESS, NAME.as_ptr().cast(), &mut std::ptr::null_mut())
        };
    }
}

/// Reads all that a host's stream holds. `read` fills what it can, and returns how much that was.
fn read_state(mut read: impl FnMut(&mut [u8]) -> usize) -> Option<Vec<u8>> {
    let (mut bytes, mut chunk) = (Vec::new(), vec![0; 1 << 16]);
    loop {
        let len = read(&mut chunk).min(chunk.len());
        if len == 0 {
            return Some(bytes);
        }
        let fits = (bytes.len() + len) as u64 <= crate::formats::state::MAX_BYTES;
        bytes.try_reserve(len).ok().filter(|()| fits)?;
        bytes.extend_from_slice(&chunk[..len]);
    }
}

/// Returns whether a host's stream took all of `bytes`. `write` returns how many it took.
fn write_state(mut bytes: &[u8], mut write: impl FnMut(&[u8]) -> usize) -> bool {
    while !bytes.is_empty() {
        let piece = &bytes[..bytes.len().min(1 << 30)];
        match write(piece) {
            0 => return false,
            len => bytes = &bytes[len.min(piece.len())..],
        }
    }
    true
}

/// Writes an answer where a host asked for it. Returns whether there was both an answer and a place.
///
/// # Safety
/// `place` is null or can be written.
unsafe fn answer<T>(place: *mut T, value: Option<T>) -> bool {
    // SAFETY: the caller's promise.
    value
        .filter(|_| !place.is_null())
        .map(|value| unsafe { place.write_unaligned(value) })
        .is_some()
}

/// The audio thread's half, for a call from the main thread. A host that is still processing
/// against the rules is given a moment to finish.
fn wait_for<T>(half: &TryLock<T>) -> Option<Locked<'_, T>> {
    (0..1000).find_map(|_| {
        half.try_lock().or_else(|| {
            std::thread::sleep(std::time::Duration::from_millis(1));
            None
        })
    })
}
