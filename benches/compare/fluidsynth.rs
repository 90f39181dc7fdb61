//! Debian's FluidSynth, holding 128 voices of its saw lead with the effects off.

use std::ffi::{c_char, c_int, c_void};

use libloading::Library;

use crate::support::{RATE, peak};
use crate::{cpu_time, plugin};

type Handle = *mut c_void;

/// Calls a function of the library by its C signature.
macro_rules! call {
    ($library:expr, $name:ident($($argument:expr => $kind:ty),*) -> $result:ty) => {
        // SAFETY: each use states the signature from fluidsynth.h, and passes handles that this
        // library made and buffers as long as it is told.
        unsafe { $library.get::<unsafe extern "C" fn($($kind),*) -> $result>(stringify!($name).as_bytes()).unwrap()($($argument),*) }
    };
}

pub struct FluidSynth {
    /// It is never unloaded, as GLib cannot register its types twice.
    library: &'static Library,
    synth: Handle,
}

impl FluidSynth {
    pub fn new() -> Self {
        // SAFETY: the library's initialisers only set up its own tables.
        let library =
            unsafe { Library::new("libfluidsynth.so.3") }.expect("libfluidsynth3 is installed");
        let library = &*Box::leak(Box::new(library));
        let settings = call!(library, new_fluid_settings() -> Handle);
        call!(library, fluid_settings_setnum(settings => Handle, c"synth.sample-rate".as_ptr() => *const c_char, RATE => f64) -> c_int);
        for name in [c"synth.reverb.active", c"synth.chorus.active", c"synth.threadsafe-api"] {
            call!(library, fluid_settings_setint(settings => Handle, name.as_ptr() => *const c_char, 0 => c_int) -> c_int);
        }
        let synth = call!(library, new_fluid_synth(settings => Handle) -> Handle);
        let font = call!(library, fluid_synth_sfload(synth => Handle, c"/usr/share/sounds/sf2/TimGM6mb.sf2".as_ptr() => *const c_char, 1 => c_int) -> c_int);
        assert!(font >= 0, "timgm6mb-soundfont is installed");
        for channel in 0..2 {
            call!(library, fluid_synth_program_change(synth => Handle, channel => c_int, 81 => c_int) -> c_int);
        }
        call!(library, fluid_synth_pitch_bend(synth => Handle, 1 => c_int, plugin::QUARTER_TONE.into() => c_int) -> c_int);
        let mut fluid = Self { library, synth };
        let strike = |fluid: &Self, (channel, key): (u8, u8)| call!(fluid.library, fluid_synth_noteon(synth => Handle, channel.into() => c_int, key.into() => c_int, 100 => c_int) -> c_int);
        // A note of this program may take more than one voice, and it is voices that are counted.
        strike(&fluid, (0, 60));
        let voices_per_note = fluid.voices();
        call!(fluid.library, fluid_synth_all_sounds_off(synth => Handle, 0 => c_int) -> c_int);
        fluid.render(&mut [0.0; 1024]);
        plugin::notes(128 / voices_per_note).for_each(|note| assert_eq!(strike(&fluid, note), 0));
        fluid
    }

    fn voices(&self) -> usize {
        call!(self.library, fluid_synth_get_active_voice_count(self.synth => Handle) -> c_int)
            as usize
    }

    fn render(&mut self, out: &mut [f32; 1024]) {
        let out = out.as_mut_ptr();
        call!(self.library, fluid_synth_write_float(self.synth => Handle, 512 => c_int, out => *mut f32, 0 => c_int, 1 => c_int, out => *mut f32, 512 => c_int, 1 => c_int) -> c_int);
    }

    /// The part of a core that it takes.
    pub fn cost(&mut self, seconds: f64) -> f64 {
        let (blocks, mut out) = ((seconds * RATE) as usize / 512, [0.0; 1024]);
        let time = cpu_time(|| (0..blocks).for_each(|_| self.render(&mut out)));
        assert!(
            self.voices() == 128 && peak(&out) > 1e-3,
            "FluidSynth sounds {} voices",
            self.voices()
        );
        time / ((blocks * 512) as f64 / RATE)
    }
}
