//! The parts of a sound that are copied, swapped, reset and locked as one.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use super::Sound;
use crate::effect::{self, EFFECTS};
use crate::patch::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Section {
    Source(usize),
    Mixer,
    Filter(usize),
    Envelope(usize),
    Lfo(usize),
    /// With the macros.
    Routes,
    Effect(usize),
    Arpeggiator,
    Output,
    Tuning,
}

/// The sections that a preset or Randomise leaves as they are.
pub type Locks = BTreeSet<Section>;

static ALL: LazyLock<BTreeSet<Section>> =
    LazyLock::new(|| Id::all().filter_map(Section::of).collect());

impl Section {
    pub fn all() -> impl Iterator<Item = Self> {
        ALL.iter().copied()
    }

    /// The settings of the player's set-up belong to none.
    pub fn of(id: Id) -> Option<Self> {
        if let Some((_, parameter)) = Master::find(id) {
            return match parameter {
                _ if Master::SET_UP.contains(&parameter) => None,
                Master::Tuning | Master::A4 | Master::Clock => Some(Self::Tuning),
                _ => Some(Self::Output),
            };
        }
        let is_beside = |source: &usize| Src::On.of(*source).spec().group == id.spec().group;
        let in_effect =
            |groups: &&[std::ops::Range<u16>]| groups.iter().any(|ids| ids.contains(&id.0));
        (Filter::find(id).map(|it| Self::Filter(it.0)))
            .or(Env::find(id).map(|it| Self::Envelope(it.0)))
            .or(Lfo::find(id).map(|it| Self::Lfo(it.0)))
            .or(Arp::find(id).map(|_| Self::Arpeggiator))
            .or((Mixer::find(id).is_some() || Sub::find(id).is_some()).then_some(Self::Mixer))
            .or(effect::IDS.iter().position(in_effect).map(Self::Effect))
            .or((0..Src::COPIES).find(is_beside).map(Self::Source))
            .or(Some(Self::Routes))
    }

    /// In the same order for each of a kind.
    pub fn ids(self) -> Vec<Id> {
        Id::all().filter(|&id| Self::of(id) == Some(self)).collect()
    }

    /// Projects store locks by it.
    pub fn name(self) -> String {
        match self {
            Self::Source(copy) => Src::On.of(copy).spec().group.clone(),
            Self::Filter(copy) => format!("Filter {}", copy + 1),
            Self::Envelope(copy) => Modulator::Envelope(copy as u8).label(),
            Self::Lfo(copy) => Modulator::Lfo(copy as u8).label(),
            Self::Effect(index) if (EFFECTS[index].unit)() == Some("filters") => {
                "Bus filters".into()
            }
            Self::Effect(index) => Id(effect::IDS[index][0].start).spec().group.clone(),
            _ => format!("{self:?}"),
        }
    }

    /// Whether the settings of one fit the other.
    pub fn is_like(self, other: Self) -> bool {
        self == other || (self.is_kin(other) && !matches!(self, Self::Effect(_)))
    }

    pub fn is_kin(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }
}

impl Sound {
    /// Gives `section` the settings and files of one like it in an`other` sound.
    pub(crate) fn take_section(&mut self, section: Section, other: &Self, from: Section) {
        for (own, theirs) in section.ids().into_iter().zip(from.ids()) {
            self.patch.set_position(own, other.patch.position(theirs));
        }
        let (own, theirs) = (&mut self.assets, &other.assets);
        match (section, from) {
            (Section::Source(to), Section::Source(from)) => {
                own.sources[to] = theirs.sources[from].clone();
                if other.patch.generator(from) == GeneratorKind::String && !theirs.body.is_empty() {
                    own.body = theirs.body.clone();
                }
            }
            (Section::Lfo(to), Section::Lfo(from)) => own.lfos[to] = theirs.lfos[from].clone(),
            (Section::Routes, _) => own.info.macros = theirs.info.macros.clone(),
            (Section::Arpeggiator, _) => own.pattern = theirs.pattern,
            (Section::Tuning, _) => own.tuning = theirs.tuning.clone(),
            _ if Section::of(Reverb::On.into()) == Some(section) => {
                own.impulse = theirs.impulse.clone()
            }
            _ => {}
        }
    }

    /// The routes to their parameters change places too.
    pub(crate) fn swap_sections(&mut self, [first, second]: [Section; 2]) {
        let before = self.clone();
        self.take_section(first, &before, second);
        self.take_section(second, &before, first);
        let pairs: Vec<(Id, Id)> =
            first.ids().into_iter().zip(second.ids()).flat_map(|(a, b)| [(a, b), (b, a)]).collect();
        for slot in 0..Slot::COPIES {
            let target = before.patch.route(slot).map(|route| route.1);
            if let Some(pair) = pairs.iter().find(|pair| Some(pair.0) == target) {
                self.patch.set(Slot::Target.of(slot), pair.1.as_target());
            }
        }
        if matches!(first, Section::Source(_)) {
            self.patch.set(Mixer::X, -f64::from(before.patch[Mixer::X]));
        }
    }

    /// It stays switched on or off.
    pub(crate) fn reset_section(&mut self, section: Section) {
        let mut initial = Self::default();
        let switches: BTreeSet<Id> = section.ids().into_iter().filter_map(Id::power).collect();
        if switches.len() == 1 {
            switches.into_iter().for_each(|id| initial.patch.copy(&self.patch, id));
        }
        self.take_section(section, &initial, section);
    }

    /// Takes back the locked sections of the sound `before`. With all effects comes their order.
    pub(crate) fn keep_locked(&mut self, before: &Self, locks: &Locks) {
        locks.iter().for_each(|&section| self.take_section(section, before, section));
        if Section::all().all(|it| !it.is_kin(Section::Effect(0)) || locks.contains(&it)) {
            self.assets.rack_order = before.assets.rack_order.clone();
        }
    }
}

#[cfg(test)]
#[test]
fn sections_of_a_kind_line_up_and_each_has_a_name_of_its_own() {
    let names: BTreeSet<String> = Section::all().map(Section::name).collect();
    assert_eq!(names.len(), Section::all().count());
    let suffixes = |section: Section| -> Vec<String> {
        section
            .ids()
            .iter()
            .map(|id| id.spec().id.split_once('_').map_or("", |it| it.1).into())
            .collect()
    };
    for section in Section::all() {
        let first = Section::all().find(|other| other.is_like(section)).unwrap();
        assert_eq!(suffixes(section), suffixes(first));
    }
    let routes = Section::Routes.ids();
    assert!(
        routes
            .iter()
            .all(|id| ["mod", "macro", "input"].iter().any(|it| id.spec().id.starts_with(it)))
    );
}
