//! The client of MTS-ESP, by which one plugin tunes all others. A master installs the library.

use std::ffi::{CStr, c_char};
use std::path::PathBuf;

use libloading::Library;

use crate::engine::TuningMaster;

type Table = *const f64;
type Filter = unsafe extern "C" fn(c_char, i8) -> bool;

/// What libraries that tune each channel on its own have besides.
struct PerChannel {
    is_used: unsafe extern "C" fn(i8) -> bool,
    table: unsafe extern "C" fn(i8) -> Table,
    filters: Filter,
}

/// None of its calls allocates or waits: the library only reads what the master has written.
pub struct Client {
    has_master: unsafe extern "C" fn() -> bool,
    table: unsafe extern "C" fn() -> Table,
    filters: Option<Filter>,
    per_channel: Option<PerChannel>,
    scale_name: Option<unsafe extern "C" fn() -> *const c_char>,
    deregister: Option<unsafe extern "C" fn()>,
    _library: Library,
}

fn library_path() -> Option<PathBuf> {
    std::env::var_os("SEQUENCY_MTS_LIBRARY").map(PathBuf::from).or_else(|| {
        Some(cfg_select! {
            target_os = "windows" => {
                PathBuf::from(std::env::var_os("CommonProgramFiles")?).join(r"MTS-ESP\LIBMTS.dll")
            }
            target_os = "macos" => "/Library/Application Support/MTS-ESP/libMTS.dylib".into(),
            _ => "/usr/local/lib/libMTS.so".into(),
        })
    })
}

/// # Safety
/// `T` is the type of the function with this name.
unsafe fn function<T: Copy>(library: &Library, name: &str) -> Option<T> {
    // SAFETY: the caller's promise.
    unsafe { library.get::<T>(name.as_bytes()) }.ok().map(|symbol| *symbol)
}

impl Client {
    /// Registers with the library, if it is installed.
    pub fn connect() -> Option<Self> {
        // SAFETY: this is the library's documented place, and these are its functions' types.
        // The client keeps it loaded.
        unsafe {
            let library = Library::new(library_path().filter(|path| path.is_file())?).ok()?;
            let per_channel = || {
                Some(PerChannel {
                    is_used: function(&library, "MTS_UseMultiChannelTuning")?,
                    table: function(&library, "MTS_GetMultiChannelTuningTable")?,
                    filters: function(&library, "MTS_ShouldFilterNoteMultiChannel")?,
                })
            };
            let register = function::<unsafe extern "C" fn()>(&library, "MTS_RegisterClient");
            let client = Self {
                has_master: function(&library, "MTS_HasMaster")?,
                table: function(&library, "MTS_GetTuningTable")?,
                filters: function(&library, "MTS_ShouldFilterNote"),
                per_channel: per_channel(),
                scale_name: function(&library, "MTS_GetScaleName"),
                deregister: function(&library, "MTS_DeregisterClient"),
                _library: library,
            };
            register.into_iter().for_each(|register| register());
            Some(client)
        }
    }

    pub fn scale_name(&self) -> String {
        // SAFETY: it returns null or a C string.
        let name = unsafe {
            self.scale_name.and_then(|name| name().as_ref()).map(|name| CStr::from_ptr(name))
        };
        name.unwrap_or_default().to_string_lossy().chars().take(64).collect()
    }

    fn own_tuning(&self, channel: i8) -> Option<&PerChannel> {
        // SAFETY: it takes a channel from 0 to 15.
        self.per_channel.as_ref().filter(|calls| unsafe { (calls.is_used)(channel) })
    }
}

impl TuningMaster for Client {
    fn is_connected(&self) -> bool {
        // SAFETY: it takes nothing.
        unsafe { (self.has_master)() }
    }

    fn hz(&self, channel: u8, key: u8) -> f64 {
        let channel = (channel & 15) as i8;
        // SAFETY: a table is null or has 128 frequencies. The master may be writing it, so it is
        // read as volatile, and the engine checks the result.
        unsafe {
            let own = self.own_tuning(channel).map(|calls| (calls.table)(channel));
            let table = own.filter(|table| !table.is_null()).unwrap_or_else(|| (self.table)());
            if table.is_null() {
                f64::NAN
            } else {
                table.add(usize::from(key & 127)).read_volatile()
            }
        }
    }

    fn filters(&self, channel: u8, key: u8) -> bool {
        let channel = (channel & 15) as i8;
        let filters = self.own_tuning(channel).map(|calls| calls.filters).or(self.filters);
        // SAFETY: it takes a key and a channel in their ranges.
        filters.is_some_and(|filters| unsafe { filters((key & 127) as c_char, channel) })
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        // SAFETY: we have registered, and the library is still loaded.
        self.deregister.iter().for_each(|deregister| unsafe { deregister() });
    }
}
