//! What CLAP and VST3 hosts are told. The two ids are permanent.

use nice_plug::prelude::*;

use super::Sequency;
use crate::patch::{Delay, Env, Filter, Flanger, Id, Macro, Master, Mixer, Reverb, Src};

impl ClapPlugin for Sequency {
    const CLAP_ID: &'static str = "org.sequency.sequency";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("A hybrid synthesizer built like the digital circuits of the 1980s");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::Instrument,
        ClapFeature::Synthesizer,
        ClapFeature::Sampler,
        ClapFeature::Stereo,
    ];
    const CLAP_POLY_MODULATION_CONFIG: Option<PolyModulationConfig> =
        Some(PolyModulationConfig { max_voice_capacity: 128, supports_overlapping_voices: true });

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let source = |index: usize| {
            [
                Src::Position,
                Src::Shape,
                Src::PmOther,
                Src::Detune,
                Src::Semi,
                Src::Fine,
                Src::Pan,
                Src::Level,
            ]
            .map(|parameter| parameter.of(index))
        };
        let pair = |first: [Id; 4], second: [Id; 4]| {
            std::array::from_fn(|knob| if knob < 4 { first[knob] } else { second[knob - 4] })
        };
        let envelope = |index: usize| std::array::from_fn(|stage| Env::ALL[stage].of(index));
        let pages: [(&str, [Id; 8]); _] = [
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
                    [Filter::Cutoff, Filter::Resonance, Filter::Envelope, Filter::Drive]
                        .map(Id::from),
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
        ];
        context.add_section("Sequency", |section| {
            for (name, knobs) in pages {
                section.add_page(name, |page| {
                    knobs.into_iter().for_each(|id| self.store.params.add_to_page(page, id))
                });
            }
        });
    }
}

impl Vst3Plugin for Sequency {
    const VST3_CLASS_ID: [u8; 16] = *b"SequencyHybrid01";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth, Vst3SubCategory::Stereo];
}

#[cfg(not(target_os = "linux"))]
nice_export_vst3!(Sequency);
