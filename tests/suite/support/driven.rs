//! Sounds that are hard to keep clean.

use super::{Wav, loaded, sound, tone, with};

/// A name, the settings, and the parameter that sets the depth.
pub const DRIVEN: [(&str, &str, &str); 6] = [
    ("fold", "a_shaper=fold a_shape=85", "a_shape"),
    ("drive", "a_shaper=drive a_shape=70", "a_shape"),
    ("chebyshev", "a_shaper=chebyshev a_shape=40", "a_shape"),
    ("self-pm", "a_pm_self=1", "a_pm_self"),
    ("pm", "a_position=60 b_on=on b_level=0 a_pm_other=2", "a_pm_other"),
    (
        "ladder",
        "filter_on=on filter_type=ladder filter_drive=100 filter_cutoff=12000 filter_res=50",
        "filter_drive",
    ),
];

/// Default grains of 1 kHz on middle C, recorded at `rate`.
pub fn grains_of_a_sine(rate: u32) -> sequency::Sound {
    let sine = Wav::new(tone(1000.0, rate.into(), 6.0), rate).bytes();
    with(loaded(sound("a_engine=grain"), "a", sine), "a_engine=grain a_root=60")
}
