//! Pages of eight knobs, for hardware controllers.

use clap_sys::ext::remote_controls::{clap_plugin_remote_controls, clap_remote_controls_page};
use clap_sys::plugin::clap_plugin;

use crate::patch::{Delay, Env, Filter, Flanger, Id, Macro, Master, Mixer, Osc, Reverb, Src};
use crate::plugin::text::utf8;
use crate::plugin::{NAME, answer, parameters};

pub static PAGES: clap_plugin_remote_controls =
    clap_plugin_remote_controls { count: Some(count), get: Some(page) };

fn pages() -> [(&'static str, [Id; 8]); 6] {
    let source = |index: usize| {
        [
            Osc::Position.of(index),
            Src::Shape.of(index),
            Src::PmOther.of(index),
            Osc::Detune.of(index),
            Src::Semi.of(index),
            Src::Fine.of(index),
            Src::Pan.of(index),
            Src::Level.of(index),
        ]
    };
    let pair = |first: [Id; 4], second: [Id; 4]| {
        std::array::from_fn(|knob| if knob < 4 { first[knob] } else { second[knob - 4] })
    };
    let envelope = |index: usize| std::array::from_fn(|stage| Env::ADSR[stage].of(index));
    [
        (
            "Perform",
            pair(
                std::array::from_fn(|index| Macro::Value.of(index)),
                [Mixer::X.into(), Mixer::Y.into(), Master::Glide.into(), Master::Gain.into()],
            ),
        ),
        ("Source A", source(0)),
        ("Source B", source(1)),
        (
            "Filter",
            pair(
                [Filter::Cutoff, Filter::Resonance, Filter::Envelope, Filter::Drive].map(Id::from),
                envelope(1),
            ),
        ),
        (
            "Amp",
            pair(
                envelope(0),
                [
                    Master::Velocity.into(),
                    Mixer::Noise.into(),
                    Master::Pan.into(),
                    Master::Gain.into(),
                ],
            ),
        ),
        (
            "Effects",
            pair(
                [
                    Flanger::Mix.into(),
                    Flanger::Rate.into(),
                    Delay::Mix.into(),
                    Delay::Feedback.into(),
                ],
                [Reverb::Mix, Reverb::Length, Reverb::Damping, Reverb::PreDelay].map(Id::from),
            ),
        ),
    ]
}

extern "C" fn count(_: *const clap_plugin) -> u32 {
    pages().len() as u32
}

unsafe extern "C" fn page(
    _: *const clap_plugin,
    index: u32,
    place: *mut clap_remote_controls_page,
) -> bool {
    let page = pages().get(index as usize).map(|(name, knobs)| clap_remote_controls_page {
        section_name: utf8(NAME),
        page_id: index,
        page_name: utf8(name),
        param_ids: knobs.map(parameters::number),
        is_for_preset: false,
    });
    // SAFETY: the host passes room for the answer.
    unsafe { answer(place, page) }
}
