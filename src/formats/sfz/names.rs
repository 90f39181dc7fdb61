//! The spellings of SFZ's opcodes and values.

use crate::content::Amount::{self, *};

/// The opcodes that controllers can move.
pub const AMOUNTS: [(&str, Amount); 19] = [
    ("volume", Volume),
    ("amplitude", Amplitude),
    ("pan", Pan),
    ("width", Width),
    ("tune", Tune),
    ("offset", Offset),
    ("delay", Delay),
    ("amp_veltrack", VelocityTracking),
    ("ampeg_delay", EnvelopeDelay),
    ("ampeg_start", EnvelopeStart),
    ("ampeg_attack", Attack),
    ("ampeg_hold", Hold),
    ("ampeg_decay", Decay),
    ("ampeg_sustain", Sustain),
    ("ampeg_release", Release),
    ("cutoff", Cutoff),
    ("resonance", Resonance),
    ("cutoff2", Cutoff2),
    ("resonance2", Resonance2),
];

const ALIASES: [(&str, &str); 15] = [
    ("gain", "volume"),
    ("pitch", "tune"),
    ("loopmode", "loop_mode"),
    ("loopstart", "loop_start"),
    ("loopend", "loop_end"),
    ("looptype", "loop_type"),
    ("offby", "off_by"),
    ("offmode", "off_mode"),
    ("polyphony_group", "group"),
    ("filtype", "fil_type"),
    ("fil1_type", "fil_type"),
    ("cutoff1", "cutoff"),
    ("resonance1", "resonance"),
    ("gain_random", "amp_random"),
    ("tune_keytrack", "pitch_keytrack"),
];

pub fn amount(name: &str) -> Option<Amount> {
    AMOUNTS.iter().find(|known| known.0 == name).map(|known| known.1)
}

/// A name without the number at its end, and that number.
pub fn split_number(name: &str) -> (&str, Option<u16>) {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    (stem, name[stem.len()..].parse().ok())
}

/// The one spelling of an opcode that has several, so that each overrides the others.
pub fn canonical(name: &str) -> String {
    let name = name.to_ascii_lowercase();
    let unalias = |name: &str| {
        ALIASES.iter().find(|alias| alias.0 == name).map_or(name, |alias| alias.1).to_owned()
    };
    let (stem, Some(number)) = split_number(&name) else { return unalias(&name) };
    let endings = [("_curvecc", "_curvecc"), ("_oncc", "_oncc"), ("_cc", "_oncc"), ("cc", "_oncc")];
    let moved = endings.into_iter().find_map(|(ending, usual)| {
        let target = unalias(stem.strip_suffix(ending)?);
        amount(&target).map(|_| format!("{target}{usual}{number}"))
    });
    moved.unwrap_or_else(|| unalias(&name))
}

/// Whether an opcode only says how a player should look or load.
pub fn is_silent(name: &str) -> bool {
    ["label_", "hint_", "image"].iter().any(|start| name.starts_with(start))
        || name.ends_with("_label")
        || name.contains("_smoothcc")
        || ["sw_lokey", "sw_hikey", "rt_dead", "md5"].contains(&name)
}

/// What stands for an opcode in a short list of those that are ignored.
pub fn family(name: &str) -> String {
    let (stem, _) = split_number(name.split('_').next().unwrap_or_default());
    let families = ["lfo", "eg", "eq", "var", "amplfo", "fillfo", "pitchlfo", "fileg", "pitcheg"];
    let (start, number) = split_number(name);
    let family = match number {
        _ if families.contains(&stem) => format!("{stem}*"),
        Some(_) => format!("{start}N"),
        None => name.into(),
    };
    family.escape_debug().take(32).collect()
}

/// The number that `value` starts with.
pub fn number(value: &str) -> Option<f64> {
    let end = value.find(|letter: char| !letter.is_ascii_digit() && !"+-.eE".contains(letter));
    let digits = value[..end.unwrap_or(value.len())].trim_end_matches(['e', 'E']);
    digits.parse().ok().filter(|number: &f64| number.abs() < 1e12)
}

/// A MIDI number, or a name such as `c#4` or `eb-1`. Middle C is `c4`.
pub fn key(value: &str) -> Option<i64> {
    let value = value.to_lowercase();
    let mut letters = value.chars();
    let Some(step) = letters.next().and_then(|letter| "c d ef g a b".find(letter)) else {
        return number(&value).map(|key| key as i64);
    };
    let rest = letters.as_str();
    let (shift, octave) = match (rest.strip_prefix(['#', '♯']), rest.strip_prefix(['b', '♭'])) {
        (Some(octave), _) => (1, octave),
        (_, Some(octave)) => (-1, octave),
        _ => (0, rest),
    };
    Some(12 * (i64::from(octave.parse::<i8>().ok()?) + 1) + step as i64 + shift)
}

pub fn takes_key(name: &str) -> bool {
    ["lokey", "hikey", "keycenter"].iter().any(|ending| name.ends_with(ending))
        || [
            "key",
            "sw_last",
            "sw_lolast",
            "sw_hilast",
            "sw_down",
            "sw_up",
            "sw_previous",
            "sw_default",
        ]
        .contains(&name)
}
