//! The structure of a voice: every setting that cannot glide.
//!
//! When it changes under sounding notes, their voices are copied, and the copies on the old one fade
//! out while those on the new fade in. No source or filter needs a crossfade of its own.

use crate::content::Content;
use crate::dsp::filter::Model;
use crate::generator::{Setup, SourceTopology, Switches};
use crate::patch::{
    Filter, FilterRouting, Id, Master, Mixer, Oversampling, Patch, Shaper, Src, Sub, Waveform,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Topology {
    /// The voices' oversampling. It is 1 unless something in them makes new harmonics.
    pub factor: usize,
    pub stereo: bool,
    pub sources: [Option<WiredSource>; 2],
    /// Whether B multiplies A.
    pub multiplies: bool,
    plain: bool,
    pub noise: bool,
    pub blocks_dc: bool,
    /// Whether the amplifier leaves velocity and release to the sources, as one has its own.
    pub leaves_dynamics: bool,
    pub filters: [Option<Model>; 2],
    /// Series, unless the two paths differ.
    pub routing: FilterRouting,
    /// Whether B modulates each filter's cutoff.
    pub filter_fm: [bool; 2],
    /// The sub oscillator's wave, and whether it passes by the filters.
    pub sub: Option<Waveform>,
    pub sub_is_direct: bool,
    /// Whether any source's pitch wanders.
    pub drifts: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WiredSource {
    pub switches: Switches,
    pub topology: SourceTopology,
}

impl Default for Topology {
    fn default() -> Self {
        Self {
            factor: 1,
            stereo: false,
            sources: [None; 2],
            multiplies: false,
            plain: true,
            noise: false,
            blocks_dc: false,
            leaves_dynamics: false,
            filters: [None; 2],
            routing: FilterRouting::Series,
            filter_fm: [false; 2],
            sub: None,
            sub_is_direct: false,
            drifts: false,
        }
    }
}

impl Topology {
    /// `engaged` tells whether a continuous parameter is, or may become, other than zero, and
    /// `swept` whether an LFO or an envelope moves it.
    pub fn new(
        patch: &Patch,
        content: &Content,
        engaged: impl Fn(Id) -> bool,
        swept: impl Fn(Id) -> bool,
    ) -> Self {
        let sources = [0, 1].map(|index| WiredSource::new(index, patch, content, &engaged));
        let any = |test: fn(&SourceTopology) -> bool| {
            sources.iter().flatten().any(|source| test(&source.topology))
        };
        let multiplies = sources.iter().all(Option::is_some)
            && (engaged(Mixer::Ring.into()) || engaged(Mixer::Am.into()));
        let filters =
            [0, 1].map(|copy| patch.is_on(Filter::On.of(copy)).then(|| patch.filter_model(copy)));
        let saturating = filters.map(|model| model.is_some_and(Model::saturates));
        let saturates = (0..2).any(|copy| saturating[copy] && engaged(Filter::Drive.of(copy)));
        let filter_fm = [0, 1].map(|copy| {
            filters[copy].is_some() && sources[1].is_some() && engaged(Filter::Fm.of(copy))
        });
        let routing = match patch.choice(Mixer::Routing) {
            FilterRouting::Parallel if filters.iter().all(Option::is_some) => {
                FilterRouting::Parallel
            }
            FilterRouting::Split if patch.has_filter() => FilterRouting::Split,
            _ => FilterRouting::Series,
        };
        let sub = engaged(Sub::Level.into()).then(|| patch.choice(Sub::Wave));
        let distorts = multiplies
            || filter_fm.contains(&true)
            || any(|source| source.shaper != Shaper::Off || source.is_phase_modulated());
        let oversampled = distorts || saturates || any(|source| source.traits.aliases);
        let factor = if oversampled {
            patch.choice::<Oversampling>(Master::Oversampling).factor()
        } else {
            1
        };
        let factor = if factor == 2 && any(|source| source.traits.is_crowded) { 4 } else { factor };
        let keeps_up = |source: &WiredSource| source.switches.kind().descriptor().bends_time;
        // Generators take gains that are straight lines, so swept ones are applied after them.
        let gains = [0, 1].map(|index| [Src::Level.of(index), Src::Pan.of(index), Mixer::X.into()]);
        Self {
            factor,
            plain: !distorts
                && !gains.into_iter().flatten().any(swept)
                && (factor == 1 || sources.iter().flatten().all(keeps_up)),
            stereo: (0..2).any(|index| {
                sources[index].is_some_and(|source| {
                    source.topology.traits.stereo || engaged(Src::Pan.of(index))
                })
            }),
            sources,
            multiplies,
            noise: engaged(Mixer::Noise.into()),
            blocks_dc: distorts
                || saturating.contains(&true)
                || any(|source| source.traits.has_offset),
            leaves_dynamics: any(|source| source.traits.has_own_dynamics),
            filters,
            routing,
            filter_fm,
            sub,
            sub_is_direct: sub.is_some() && patch.is_on(Sub::Direct) && patch.has_filter(),
            drifts: (0..2).any(|index| sources[index].is_some() && engaged(Src::Drift.of(index))),
        }
    }

    /// Whether the sources can go straight into the voice's rows.
    pub fn is_plain(&self) -> bool {
        self.plain
    }

    pub fn channels(&self) -> usize {
        1 + usize::from(self.stereo)
    }
}

impl WiredSource {
    /// A source, if it is on.
    pub fn new(
        index: usize,
        patch: &Patch,
        content: &Content,
        is_engaged: &dyn Fn(Id) -> bool,
    ) -> Option<Self> {
        let kind = patch.is_on(Src::On.of(index)).then(|| patch.generator(index))?;
        let setup = Setup { patch, index, content: &content.sources[index], is_engaged };
        let ((switches, traits), bends_time) =
            (kind.configure(&setup), kind.descriptor().bends_time);
        let modulates = |by: Src| bends_time && is_engaged(by.of(index));
        let topology = SourceTopology {
            traits,
            shaper: Some(patch.choice(Src::Shaper.of(index)))
                .filter(|shaper| bends_time || !matches!(shaper, Shaper::Sync | Shaper::Pwm))
                .unwrap_or(Shaper::Off),
            pm_self: modulates(Src::PmSelf),
            pm_other: modulates(Src::PmOther) && patch.is_on(Src::On.of(1 - index)),
            pm_input: modulates(Src::PmInput),
        };
        Some(Self { switches, topology })
    }
}
