//! The list of tables. Built-in ones are built once per process and shared.

use std::sync::LazyLock;

use super::drawn::Drawn;
use super::{Shape, Table, Wave, classic, rom};

#[derive(Clone, Copy)]
pub enum Origin {
    Classic,
    Basic,
    /// This many frames, each the shape at a position from 0 to 1.
    Rom(usize, fn(f32) -> Shape),
    Drawn(Drawn),
    User,
}

pub struct Entry {
    pub id: &'static str,
    pub name: &'static str,
    pub origin: Origin,
}

const fn entry(id: &'static str, name: &'static str, origin: Origin) -> Entry {
    Entry { id, name, origin }
}

/// Add a table at the end, as scripts may know the others by their place.
pub const TABLES: &[Entry] = &[
    entry("classic", "Classic", Origin::Classic),
    entry("basic", "Basic", Origin::Basic),
    entry("walsh-series", "Walsh series", Origin::Drawn(Drawn::WalshSeries)),
    entry("sliders", "Sliders", Origin::Drawn(Drawn::Sliders)),
    entry("harmonics", "Harmonics", Origin::Drawn(Drawn::Harmonics)),
    entry("pulse", "Pulse width", Origin::Rom(24, rom::pulse)),
    entry("vowels", "Vowels", Origin::Rom(17, rom::vowels)),
    entry("formant", "Formant", Origin::Rom(24, rom::formant)),
    entry("organ", "Organ", Origin::Rom(8, rom::organ)),
    entry("bell", "Bell", Origin::Rom(16, rom::bell)),
    entry("brass", "Brass", Origin::Rom(16, rom::brass)),
    entry("horn", "Horn", Origin::Rom(16, rom::horn)),
    entry("reed", "Reed", Origin::Rom(12, rom::reed)),
    entry("resonant", "Resonant sweep", Origin::Rom(32, rom::resonant)),
    entry("bits", "Bit patterns", Origin::Rom(12, rom::bits)),
    entry("sync", "Sync sweep", Origin::Rom(21, rom::sync)),
    entry("fm", "FM", Origin::Rom(24, rom::fm)),
    entry("tine", "Tine", Origin::Rom(12, rom::tine)),
    entry("wire", "Plucked wire", Origin::Rom(16, rom::wire)),
    entry("comb", "Comb", Origin::Rom(24, rom::comb)),
    entry("overtones", "Overtones", Origin::Rom(16, rom::overtones)),
    entry("stairs", "Stairs", Origin::Rom(8, rom::stairs)),
    entry("glass", "Glass", Origin::Rom(16, rom::glass)),
    entry("user", "User", Origin::User),
    entry("growl", "Growl", Origin::Rom(16, rom::growl)),
    entry("walsh-walk", "Walsh walk", Origin::Rom(10, rom::walsh_walk)),
    entry("metal", "Metal", Origin::Rom(6, rom::metal)),
];

/// A sine, a triangle, a saw or a square.
pub fn basic_wave(frame: usize) -> &'static Wave {
    const _: () = assert!(matches!(TABLES[1].origin, Origin::Basic));
    &BANK[1].waves[frame]
}

/// One table for each entry: for a drawn one its initial drawing, and `basic` until a user's is loaded.
pub static BANK: LazyLock<Vec<Table>> = LazyLock::new(|| {
    let build = |entry: &Entry| match entry.origin {
        Origin::Classic => classic::classic(),
        Origin::Basic | Origin::User => classic::basic(),
        Origin::Rom(frames, shape) => {
            Table::new((0..frames).map(|frame| shape(frame as f32 / (frames - 1) as f32)))
        }
        Origin::Drawn(drawn) => drawn.table(&drawn.initial()),
    };
    // Two threads halve the wait for the first instance. If the second fails, this one does it all.
    let (first, second) = TABLES.split_at(TABLES.len() / 2);
    let build_all = |entries: &[Entry]| entries.iter().map(build).collect::<Vec<_>>();
    std::thread::scope(|scope| {
        let helper = std::thread::Builder::new().spawn_scoped(scope, || build_all(second));
        let mut tables = build_all(first);
        tables.extend(
            helper.ok().and_then(|helper| helper.join().ok()).unwrap_or_else(|| build_all(second)),
        );
        tables
    })
});
