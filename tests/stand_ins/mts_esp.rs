//! Stands in for the library that an MTS-ESP master installs. Each key is that harmonic of one
//! frequency, the fourth channel has its own tuning an octave higher, and key 61 is filtered.

use std::ffi::c_char;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64, Ordering::Relaxed};

static IS_RUNNING: AtomicBool = AtomicBool::new(false);
static CLIENTS: AtomicI32 = AtomicI32::new(0);
static TABLES: [[AtomicU64; 128]; 2] = [const { [const { AtomicU64::new(0) }; 128] }; 2];

macro_rules! export {
    ($(fn $name:ident($($argument:tt: $kind:ty),*) -> $result:ty $body:block)*) => {
        // SAFETY: nothing else in a process has these names.
        $(#[unsafe(no_mangle)] extern "C" fn $name($($argument: $kind),*) -> $result $body)*
    };
}

export! {
    fn steer(is_running: bool, hz: f64) -> () {
        IS_RUNNING.store(is_running, Relaxed);
        for (octave, table) in [1.0, 2.0].into_iter().zip(&TABLES) {
            (0..).zip(table).for_each(|(key, cell)| cell.store((f64::from(key) * hz * octave).to_bits(), Relaxed));
        }
    }
    fn clients() -> i32 { CLIENTS.load(Relaxed) }
    fn MTS_RegisterClient() -> () { CLIENTS.fetch_add(1, Relaxed); }
    fn MTS_DeregisterClient() -> () { CLIENTS.fetch_sub(1, Relaxed); }
    fn MTS_HasMaster() -> bool { IS_RUNNING.load(Relaxed) }
    fn MTS_GetScaleName() -> *const c_char { c"Harmonics".as_ptr() }
    fn MTS_GetTuningTable() -> *const f64 { TABLES[0].as_ptr().cast() }
    fn MTS_ShouldFilterNote(key: c_char, _: i8) -> bool { key == 61 }
    fn MTS_UseMultiChannelTuning(channel: i8) -> bool { channel == 3 }
    fn MTS_GetMultiChannelTuningTable(_: i8) -> *const f64 { TABLES[1].as_ptr().cast() }
    fn MTS_ShouldFilterNoteMultiChannel(_: c_char, _: i8) -> bool { false }
}
