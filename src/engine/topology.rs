//! The structure of a voice: every setting that cannot glide.
//!
//! When the topology changes under sounding notes, their voices are copied, and the copies on the old
//! topology fade out while those on the new fade in. No source or filter needs a crossfade of its own.

use crate::content::Content;
use crate::dsp::lane_filter::Model;
use crate::generator::{Setup, SourceTopology, Switches};
use crate::patch::{Filter, Id, Master, Mixer, Oversampling, Patch, Shaper, Src};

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
    pub filter: Option<Model>,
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
            filter: None,
        }
    }
}

impl Topology {
    /// `engaged` tells whether a continuous parameter is, or may become, other than zero, and `swept` whether an LFO or an envelope moves it.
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
        let filter = patch.is_on(Filter::On).then(|| patch.choice(Filter::Type));
        let saturates = filter == Some(Model::Ladder) && engaged(Filter::Drive.into());
        let distorts =
            multiplies || any(|source| source.shaper != Shaper::Off || source.is_phase_modulated());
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
                || filter == Some(Model::Ladder)
                || any(|source| source.traits.has_offset),
            leaves_dynamics: any(|source| source.traits.has_own_dynamics),
            filter,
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
