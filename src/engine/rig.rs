//! The structure of a voice: every setting that cannot glide.
//!
//! When the rig changes under sounding notes, their voices are copied, and the copies on the old
//! rig fade out while those on the new fade in. No source or filter needs a crossfade of its own.

use super::Content;
use super::content::Direction;
use super::source::TableRig;
use crate::dsp::lane_filter::Model;
use crate::patch::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rig {
    /// The voices' oversampling. It is 1 unless something in them makes new harmonics.
    pub factor: usize,
    pub stereo: bool,
    pub sources: [Option<SourceRig>; 2],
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
pub struct SourceRig {
    pub generator: Generator,
    pub stereo: bool,
    pub shaper: Shaper,
    pub pm_self: bool,
    pub pm_other: bool,
    pub pm_input: bool,
    pub table: TableRig,
    pub reverse: bool,
    pub looping: Option<Direction>,
    /// Whether its zones follow their own envelopes and velocity curves.
    pub has_own_dynamics: bool,
    pub excitation: Excitation,
    pub body: Body,
}

impl Default for Rig {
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

impl Rig {
    /// `engaged` tells whether a continuous parameter is, or may become, other than zero.
    pub fn new(patch: &Patch, content: &Content, engaged: impl Fn(Id) -> bool) -> Self {
        let sources = [0, 1].map(|index| {
            patch.is_on(Src::On.of(index)).then(|| SourceRig::new(index, patch, content, &engaged))
        });
        let any = |test: fn(&SourceRig) -> bool| sources.iter().flatten().any(test);
        let multiplies = sources.iter().all(Option::is_some)
            && (engaged(Mixer::Ring.into()) || engaged(Mixer::Am.into()));
        let filter = patch.is_on(Filter::On).then(|| patch.choice(Filter::Type));
        let saturates = filter == Some(Model::Ladder) && engaged(Filter::Drive.into());
        let distorts =
            multiplies || any(|source| source.shaper != Shaper::Off || source.is_phase_modulated());
        let oversampled = distorts
            || saturates
            || any(|source| source.generator == Generator::Table && source.table.aliases());
        let factor = if oversampled {
            patch.choice::<Oversampling>(Master::Oversampling).factor()
        } else {
            1
        };
        let crowded = factor == 2
            && any(|source| source.generator == Generator::Table && source.table.is_crowded());
        let factor = if crowded { 4 } else { factor };
        Self {
            factor,
            plain: !distorts
                && (factor == 1 || !any(|source| source.generator != Generator::Table)),
            stereo: (0..2).any(|index| {
                sources[index].is_some_and(|source| source.stereo || engaged(Src::Pan.of(index)))
            }),
            sources,
            multiplies,
            noise: engaged(Mixer::Noise.into()),
            blocks_dc: distorts || filter == Some(Model::Ladder) || any(SourceRig::drifts),
            leaves_dynamics: any(|source| source.has_own_dynamics),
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

pub fn has_own_dynamics(source: usize, patch: &Patch, content: &Content) -> bool {
    patch.is_on(Src::On.of(source))
        && patch.choice::<Generator>(Src::Engine.of(source)) == Generator::Sample
        && patch.is_on(Src::OwnDynamics.of(source))
        && content.sources[source].zones().has_regions
}

impl SourceRig {
    fn new(index: usize, patch: &Patch, content: &Content, engaged: impl Fn(Id) -> bool) -> Self {
        let (generator, table) = (patch.choice(Src::Engine.of(index)), TableRig::new(index, patch));
        let is_table = generator == Generator::Table;
        let zones = content.sources[index].zones();
        Self {
            generator,
            stereo: match generator {
                Generator::Table => table.unison > 1 && engaged(Src::Spread.of(index)),
                Generator::Sample => zones.is_stereo,
                Generator::Grain => zones.is_stereo || engaged(Src::GrainPanSpread.of(index)),
                Generator::String => false,
            },
            shaper: Some(patch.choice(Src::Shaper.of(index)))
                .filter(|shaper| is_table || !matches!(shaper, Shaper::Sync | Shaper::Pwm))
                .unwrap_or(Shaper::Off),
            pm_self: is_table && engaged(Src::PmSelf.of(index)),
            pm_other: is_table
                && engaged(Src::PmOther.of(index))
                && patch.is_on(Src::On.of(1 - index)),
            pm_input: is_table && engaged(Src::PmInput.of(index)),
            table,
            reverse: patch.is_on(Src::Reverse.of(index)),
            looping: match patch.choice(Src::Loop.of(index)) {
                Looping::Off => None,
                Looping::Forward if patch.is_on(Src::LoopBackward.of(index)) => {
                    Some(Direction::Backward)
                }
                Looping::Forward => Some(Direction::Forward),
                Looping::PingPong => Some(Direction::PingPong),
            },
            has_own_dynamics: has_own_dynamics(index, patch, content),
            excitation: patch.choice(Src::Excite.of(index)),
            body: patch.choice(Src::Body.of(index)),
        }
    }

    pub fn is_phase_modulated(&self) -> bool {
        self.pm_self || self.pm_other || self.pm_input
    }

    /// Whether the plain source may have an offset.
    fn drifts(&self) -> bool {
        match self.generator {
            Generator::Table => self.table.bits < 16,
            Generator::Sample => false,
            Generator::Grain | Generator::String => true,
        }
    }

    pub fn channels(&self) -> usize {
        1 + usize::from(self.stereo)
    }
}
