//! What a sound is made of besides its parameters, ready to play: tables, samples, a tuning, a
//! body, an impulse response and a picture. It is built off the audio thread and never changes.

mod body;
mod impulse;
mod pattern;
mod picture;
mod region;
mod sample;
mod zone;
mod zone_map;

use std::sync::{Arc, LazyLock};

pub use body::Registers;
pub use impulse::RecordedImpulse;
pub use pattern::{Field, Pattern, Step};
pub use picture::{Picture, colour_modulators, hsl};
pub use region::{
    Amount, Amounts, BIPOLAR_CURVE, Choking, Condition, Controls, Crossfade, Curve, KEY, RANDOM,
    Readings, Region, RegionFilter, Response, Route, Trigger, VELOCITY,
};
pub use sample::{Audio, Ranking, Sample};
pub use zone::{Direction, SampleLoop, Zone};
pub use zone_map::ZoneMap;

use crate::dsp::drawing::{Point, TRIANGLE};
use crate::parameter::Lfo;
use crate::wavetable::Table;
use crate::wavetable::bank::{BANK, Origin, TABLES};

/// The frequency of each key, or nothing for a silent one.
pub type KeyMap = [Option<f64>; 128];

/// For each effect, its place in the rack. Those with the same place keep the default order.
pub type RackPlaces = [u8; 16];

#[derive(Clone, Default)]
pub struct Content {
    pub sources: [SourceContent; 2],
    pub tuning: Option<KeyMap>,
    pub learnt_body: Registers,
    /// At the engine's rate.
    pub impulse: Option<Arc<Audio>>,
    pub picture: Picture,
    /// Each LFO's points. `None` is the initial drawing.
    pub lfos: [Option<Arc<[Point]>>; Lfo::COPIES],
    pub rack: RackPlaces,
    pub pattern: Pattern,
}

#[derive(Clone, Default)]
pub struct SourceContent {
    /// In the order of `Drawn::ALL`. `None` is the initial drawing.
    pub drawn: [Option<Arc<Table>>; 3],
    pub user: Option<Arc<Table>>,
    /// It is empty if there are samples, and none of them was found.
    pub own_zones: Option<Arc<ZoneMap>>,
}

static BUILT_IN_ZONES: LazyLock<ZoneMap> =
    LazyLock::new(|| ZoneMap::new(vec![Zone::plain(sample::built_in())], Controls::default()));

/// Builds the built-in material, so that the audio thread need not.
pub fn prepare() {
    LazyLock::force(&BUILT_IN_ZONES);
    LazyLock::force(&body::BUILT_IN);
}

impl Content {
    #[inline(always)]
    pub fn lfo_points(&self, lfo: usize) -> &[Point] {
        self.lfos[lfo].as_deref().unwrap_or(&TRIANGLE)
    }

    /// The violin's, then the bass's.
    pub fn built_in_body(index: usize) -> &'static Registers {
        &body::BUILT_IN[index]
    }
}

impl SourceContent {
    /// The table at `index` in the bank's list.
    #[inline(always)]
    pub fn table(&self, index: usize) -> &Table {
        let own = match TABLES[index].origin {
            Origin::Drawn(drawn) => self.drawn[drawn as usize].as_deref(),
            Origin::User => self.user.as_deref(),
            _ => None,
        };
        own.unwrap_or_else(|| &BANK[index])
    }

    /// The user's zones, or the built-in one if there are none.
    #[inline(always)]
    pub fn zones(&self) -> &ZoneMap {
        self.own_zones.as_deref().unwrap_or_else(|| &BUILT_IN_ZONES)
    }
}
