//! The structure of a voice: every setting that cannot glide.
//!
//! When it changes under sounding notes, their voices are copied, and the copies on the old one fade
//! out while those on the new fade in. No source or filter needs a crossfade of its own.

use super::oversampling::{self, granted};
use crate::content::Content;
use crate::dsp::filter::Model;
use crate::dsp::shapers::Curve;
use crate::generator::{Setup, SourceTopology, Switches};
use crate::patch::{
    Filter, FilterRouting, Id, Master, Mixer, Osc, Oversampling, Patch, Shaper, Src, Sub, Waveform,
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
    /// How many times as fast as the voice each filter runs.
    pub filter_boosts: [usize; 2],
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
            filter_boosts: [1; 2],
            routing: FilterRouting::Series,
            filter_fm: [false; 2],
            sub: None,
            sub_is_direct: false,
            drifts: false,
        }
    }
}

impl Topology {
    /// `engaged` tells whether a continuous parameter is, or may become, other than zero,
    /// `swept` whether an LFO or an envelope moves it, and `reach` the highest position that it may take.
    pub fn new(
        patch: &Patch,
        content: &Content,
        rate: f32,
        engaged: impl Fn(Id) -> bool,
        swept: impl Fn(Id) -> bool,
        reach: impl Fn(Id) -> f32,
    ) -> Self {
        let setting = patch.choice::<Oversampling>(Master::Oversampling).factor();
        let sources = [0, 1].map(|index| WiredSource::new(index, patch, content, &engaged));
        let sources = [0, 1].map(|index| {
            Some(sources[index]?.locked_if_apt(setting, reach(Src::PmSelf.of(index)) > 0.0))
        });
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
            || any(|it| !it.is_locked && (it.shaper != Shaper::Off || it.is_phase_modulated()));
        let needs = |(index, source): (usize, &Option<WiredSource>)| {
            let source = source.map(|it| it.topology).filter(|it| !it.is_locked)?;
            let indices = [Src::PmSelf, Src::PmOther, Src::PmInput].map(|it| reach(it.of(index)));
            let depth = indices.into_iter().fold(0.0, f32::max);
            let crowded = source.traits.is_crowded.then_some(4);
            let bent = oversampling::for_phase_modulation(depth, swept(Osc::Position.of(index)));
            crowded.max(source.is_phase_modulated().then_some(bent))
        };
        // A locked source needs none, but a filter's treble depends on its rate, and must not change as a shaper does.
        let is_needed =
            |it: &SourceTopology| if it.is_locked { patch.has_filter() } else { it.traits.aliases };
        let factor = match distorts
            || saturates
            || sources.iter().flatten().any(|it| is_needed(&it.topology))
        {
            true => granted(
                sources.iter().enumerate().filter_map(needs).fold(2, usize::max),
                setting,
                rate,
            ),
            false => 1,
        };
        let boost =
            |needs: usize| if factor == 1 { 1 } else { granted(needs, factor, rate) / factor };
        let filter_needs = [0, 1].map(|copy| match saturates && saturating[copy] {
            true => oversampling::for_filter(reach(Filter::Drive.of(copy))),
            false => 0,
        });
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
            sources: [0, 1].map(|index| {
                let mut source = sources[index]?;
                let [shape, self_index] = [Src::Shape, Src::PmSelf].map(|it| reach(it.of(index)));
                source.topology.shaper_boost = match source.topology.shaper.curve() {
                    curve if source.topology.is_locked => {
                        oversampling::for_locked(curve, shape, self_index, rate)
                    }
                    Some(curve) if source.is_shaped_apart() => {
                        boost(oversampling::for_shaper(curve, shape))
                    }
                    _ => 1,
                };
                Some(source)
            }),
            multiplies,
            noise: engaged(Mixer::Noise.into()),
            blocks_dc: distorts
                || any(|source| source.is_locked)
                || saturating.contains(&true)
                || any(|source| source.traits.has_offset),
            leaves_dynamics: any(|source| source.traits.has_own_dynamics),
            filters,
            filter_boosts: filter_needs.map(|needs| {
                // Two paths that meet again must be equally late.
                boost(if routing == FilterRouting::Series {
                    needs
                } else {
                    filter_needs[0].max(filter_needs[1])
                })
            }),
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

    /// Whether any sound takes the way through the second filter, be that on or off.
    pub fn has_second_way(&self) -> bool {
        self.routing != FilterRouting::Series || self.filters[1].is_some()
    }

    pub fn channels(&self) -> usize {
        1 + usize::from(self.stereo)
    }
}

impl WiredSource {
    /// Locks it if it is one repeating wave that is shaped or `modulates_itself`.
    fn locked_if_apt(mut self, setting: usize, modulates_itself: bool) -> Self {
        let it = &mut self.topology;
        let gains = match (it.shaper, it.shaper.curve()) {
            (Shaper::Sync | Shaper::Pwm, _) => false,
            _ if it.pm_self && modulates_itself => true,
            // At the highest settings, oversampling alone leaves these two as clean.
            (_, Some(Curve::Drive)) => setting < 8,
            (_, Some(Curve::Fold)) => setting < 16,
            (_, curve) => curve.is_some(),
        };
        it.is_locked =
            gains && setting > 1 && it.traits.is_periodic && !it.pm_other && !it.pm_input;
        it.pm_self &= !it.is_locked || modulates_itself;
        self
    }

    /// Whether its shaper may run at a rate of its own, and so a little late. A carrier stays in
    /// time with its modulator, and the fixed DAC is meant to alias.
    fn is_shaped_apart(&self) -> bool {
        let SourceTopology { is_locked, pm_other, traits, .. } = self.topology;
        !is_locked && !pm_other && !traits.aliases
    }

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
            is_locked: false,
            shaper_boost: 1,
        };
        Some(Self { switches, topology })
    }
}
