//! The factory presets, as they are built in.

use std::sync::LazyLock;

use serde_json::value::RawValue;

use crate::performance::ProgramNumber;

/// Each category with its presets as a JSON list. A category's place is its bank and a preset's
/// place its program, so new ones go last.
pub const CATEGORIES: [(&str, &str); 10] = [
    ("Bass", include_str!("../../assets/presets/bass.json")),
    ("Lead", include_str!("../../assets/presets/lead.json")),
    ("Pad", include_str!("../../assets/presets/pad.json")),
    ("Keys", include_str!("../../assets/presets/keys.json")),
    ("Pluck", include_str!("../../assets/presets/pluck.json")),
    ("Sequence", include_str!("../../assets/presets/sequence.json")),
    ("Texture", include_str!("../../assets/presets/texture.json")),
    ("Drum", include_str!("../../assets/presets/drum.json")),
    ("FX", include_str!("../../assets/presets/fx.json")),
    ("Lesson", include_str!("../../assets/presets/lesson.json")),
];

pub struct Preset {
    pub number: ProgramNumber,
    pub json: &'static str,
}

pub static PRESETS: LazyLock<Vec<Preset>> = LazyLock::new(|| {
    let of_category = |(bank, (_, list))| {
        let presets: Vec<&RawValue> = serde_json::from_str(list).unwrap_or_default();
        let numbers = (0..).map(move |program| ProgramNumber { bank, program });
        numbers.zip(presets).map(|(number, json)| Preset { number, json: json.get() })
    };
    (0..).zip(CATEGORIES).flat_map(of_category).collect()
});
