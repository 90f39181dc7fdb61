//! Puts samples on a source's keys.

use anyhow::{Result, ensure};

use super::Sound;
use super::samples::SampleFile;
use super::zones::{Area, ZoneFile, Zones};
use crate::content::{Direction, ZoneMap};
use crate::generator::sample::Looping;
use crate::parameter::key_named;
use crate::patch::{GeneratorKind, Id, Sampler, Src};

/// The key that a sample's file names, or else the one nearest to its pitch.
fn natural_root(file: &SampleFile) -> Option<u8> {
    let decoded = file.decoded.as_ref()?;
    decoded
        .tags
        .root
        .or_else(|| Some(decoded.sample.audio.pitch()?.round().clamp(0.0, 127.0) as u8))
}

/// The loop that a file gives, as values of a source's parameters.
fn loop_settings(source: usize, file: &SampleFile) -> Vec<(Id, f64)> {
    let Some((decoded, repeat)) = file.decoded.as_ref().and_then(|it| Some((it, it.tags.repeat?)))
    else {
        return Vec::new();
    };
    let [start, end] =
        repeat.ends.map(|end| 100.0 * end as f64 / decoded.sample.audio.len() as f64);
    let looping =
        if repeat.direction == Direction::PingPong { Looping::PingPong } else { Looping::Forward };
    // Whoever set the loop made it seamless.
    vec![
        (Sampler::Loop.of(source), f64::from(looping as u8)),
        (Sampler::LoopBackward.of(source), (repeat.direction == Direction::Backward).into()),
        (Sampler::LoopStart.of(source), start),
        (Sampler::LoopEnd.of(source), end),
        (Sampler::LoopFade.of(source), 0.0),
    ]
}

/// The same with its root.
fn settings(source: usize, file: &SampleFile) -> impl Iterator<Item = (Id, f64)> + use<> {
    let root = file.decoded.as_ref().and_then(|decoded| decoded.tags.root);
    root.map(|root| (Src::Root.of(source), root.into()))
        .into_iter()
        .chain(loop_settings(source, file))
}

impl Sound {
    fn reset(&mut self, parameters: impl IntoIterator<Item = Id>) {
        for id in parameters {
            self.patch.set(id, id.spec().default);
        }
    }

    /// Settings that came with the files before go with those files.
    fn replace_zones(&mut self, source: usize, zones: Zones) {
        let replaced = std::mem::replace(&mut self.assets.sources[source].zones, zones);
        self.reset(
            replaced.iter().flat_map(|zone| settings(source, &zone.file)).map(|setting| setting.0),
        );
        self.patch.set(Src::On.of(source), 1.0);
    }

    pub(super) fn play_zones(&mut self, source: usize) {
        self.patch.set(Src::On.of(source), 1.0);
        if self.patch.generator(source) != GeneratorKind::Grain {
            self.patch.select(Src::Engine.of(source), "sample");
        }
    }

    /// The file's root and loop go to the parameters, where they can be changed.
    pub(super) fn use_sample(&mut self, source: usize, file: SampleFile) {
        let settings = settings(source, &file);
        self.replace_zones(source, Zones::new(vec![ZoneFile::new(file, Area::default())], None));
        settings.for_each(|(parameter, value)| self.patch.set(parameter, value));
    }

    /// Replaces the zones with these samples. Those of one root become layers, the quietest for
    /// the softest notes. Samples that name no root and are not all of different pitches are a kit,
    /// with a key each.
    pub(super) fn use_samples(&mut self, source: usize, files: Vec<SampleFile>) -> Result<()> {
        const FIRST_OF_KIT: usize = 36;
        let roots: Vec<Option<u8>> = files.iter().map(natural_root).collect();
        let tags = |file: &SampleFile| file.decoded.as_ref().map(|it| it.tags).unwrap_or_default();
        let names_root = |file: &SampleFile| {
            let mut words = file.name.split([' ', '_', '-', '.']);
            tags(file).root.is_some() || words.any(|word| key_named(word).is_some())
        };
        let are_distinct =
            (0..roots.len()).all(|at| roots[at].is_some() && !roots[..at].contains(&roots[at]));
        let is_kit = !are_distinct && !files.iter().all(names_root);
        let (count, first) = (files.len(), FIRST_OF_KIT.min(128usize.saturating_sub(files.len())));
        ensure!(
            !is_kit || count <= 128,
            "{count} samples without roots are more than there are keys"
        );
        let peak = |file: &SampleFile| {
            let samples = file.decoded.iter().flat_map(|it| it.sample.audio.mono());
            samples.fold(0.0, |peak: f32, sample| peak.max(sample.abs()))
        };
        let peaks: Vec<(f32, usize)> = files.iter().map(peak).zip(0..).collect();
        self.replace_zones(source, Zones::default());
        for (index, file) in files.into_iter().enumerate() {
            let (key, has_ranges) = ((first + index) as u8, tags(&file).ranges.is_some());
            let area = is_kit.then(|| Area { keys: [key; 2], root: Some(key), ..Area::default() });
            self.add_zone(source, file, area)?;
            let layers = || peaks.iter().filter(|other| roots[other.1] == roots[index]);
            let below = layers().filter(|&other| *other < peaks[index]).count();
            let edge = |layer: usize| (127 * layer / layers().count()) as u8;
            if !is_kit && !has_ranges {
                let zone = &mut self.assets.sources[source].zones.edit()[index];
                zone.area.velocities = [edge(below) + 1, edge(below + 1).max(edge(below) + 1)];
            }
        }
        Ok(())
    }

    /// It is first heard as its file has it.
    pub(super) fn use_instrument(&mut self, source: usize, zones: Zones) {
        self.replace_zones(source, zones);
        self.reset(
            [Sampler::Start, Sampler::End, Sampler::Reverse, Sampler::Loop, Sampler::LoopRelease]
                .map(|it| it.of(source)),
        );
        self.play_zones(source);
    }

    /// A lone sample whose loop is still its file's takes it along, so that others do not get it too.
    fn make_zone_of_sample(&mut self, source: usize) {
        let [ZoneFile { area: Area { root: None, .. }, file, .. }] =
            &self.assets.sources[source].zones[..]
        else {
            return;
        };
        let settings = loop_settings(source, file);
        let is_set = |&(parameter, value): &(Id, f64)| {
            self.patch.position(parameter) == parameter.spec().position(value)
        };
        if !settings.is_empty() && settings.iter().all(is_set) {
            self.assets.sources[source].zones.edit()[0].own_loop = Some(true);
            self.reset(settings.into_iter().map(|setting| setting.0));
        }
    }

    /// Without an `area`, it takes the file's, or meets its neighbours half-way between their roots.
    pub(super) fn add_zone(
        &mut self,
        source: usize,
        file: SampleFile,
        area: Option<Area>,
    ) -> Result<()> {
        let limit = ZoneMap::MAX_ZONES;
        ensure!(
            self.assets.sources[source].zones.len() < limit,
            "a source holds at most {limit} zones"
        );
        self.make_zone_of_sample(source);
        let zones = self.assets.sources[source].zones.edit();
        let source_root = self.patch[Src::Root.of(source)] as u8;
        // A sample whose root nobody has set would be out of tune with those that find theirs.
        if f64::from(source_root) == Src::Root.of(source).spec().default {
            for other in zones.iter_mut().filter(|other| other.area.root.is_none()) {
                other.area.root = natural_root(&other.file).filter(|&root| root != source_root);
            }
        }
        let tags = file.decoded.as_ref().map(|decoded| decoded.tags).unwrap_or_default();
        let area =
            area.or(tags.ranges.map(|[keys, velocities]| Area { keys, velocities, root: None }));
        let root =
            area.and_then(|area| area.root).or_else(|| natural_root(&file)).unwrap_or(source_root);
        let mut zone = ZoneFile::new(file, Area { root: Some(root), ..area.unwrap_or_default() });
        zone.own_loop = tags.repeat.map(|_| true);
        for other in zones.iter_mut().filter(|other| area.is_none() && other.opcodes.is_none()) {
            let other_root = other.area.root.unwrap_or(source_root);
            let middle = other_root.midpoint(root);
            let ([low, high], [own_low, own_high]) = (&mut other.area.keys, &mut zone.area.keys);
            if other_root < root {
                *high = middle.min(*high).max(*low);
                *own_low = (middle + 1).max(*own_low);
            } else if other_root > root {
                *low = (middle + 1).max(*low).min(*high);
                *own_high = middle.min(*own_high);
            }
        }
        zones.push(zone);
        self.play_zones(source);
        Ok(())
    }
}
