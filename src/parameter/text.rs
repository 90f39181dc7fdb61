//! Values as people read and type them.

use anyhow::{Result, anyhow, bail, ensure};

use super::modulator::Modulator;
use super::spec::{Kind, Spec, Unit};

impl Unit {
    pub fn symbol(self) -> &'static str {
        self.spellings().first().map_or("", |spelling| spelling.0)
    }

    /// What may follow a number, and what it multiplies the number by.
    fn spellings(self) -> &'static [(&'static str, f64)] {
        match self {
            Self::None | Self::Key => &[],
            Self::Percent => &[("%", 1.0)],
            Self::Db => &[("dB", 1.0)],
            Self::Hz => &[("Hz", 1.0), ("kHz", 1e3), ("MHz", 1e6), ("k", 1e3)],
            Self::Ms => &[("ms", 1.0), ("s", 1e3), ("sec", 1e3)],
            Self::Cents => &[("cents", 1.0), ("cent", 1.0), ("ct", 1.0), ("c", 1.0)],
            Self::Semitones => &[("st", 1.0), ("semitones", 1.0), ("semitone", 1.0)],
            Self::Radians => &[("rad", 1.0)],
            Self::Degrees => &[("deg", 1.0), ("°", 1.0), ("degrees", 1.0)],
            Self::Times => &[("x", 1.0)],
        }
    }
}

/// `value` to four significant digits and at most `decimals` decimals, without trailing zeros.
fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals.min(3 - value.abs().max(1e-9).log10().floor() as i32));
    // Adding zero turns -0 into 0.
    (value * scale).round() / scale + 0.0
}

/// Middle C is C4.
pub fn key_name(key: u8) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    format!("{}{}", NAMES[usize::from(key % 12)], i32::from(key / 12) - 1)
}

/// The key with a name such as `C4`, `f#3` or `Bb-1`.
pub fn key_named(name: &str) -> Option<u8> {
    let name = name.trim().to_lowercase();
    let (letter, rest) = name.split_at_checked(1)?;
    let step = "c d ef g a b".find(letter)? as i32;
    let (shift, octave) = (rest.strip_prefix(['#', '♯']).map(|octave| (1, octave)))
        .or(rest.strip_prefix(['b', '♭']).map(|octave| (-1, octave)))
        .unwrap_or((0, rest));
    let key = 12 * (i32::from(octave.trim().parse::<i8>().ok()?) + 1) + step + shift;
    u8::try_from(key).ok().filter(|&key| key < 128)
}

/// The candidate that `typed` is most likely a misspelling of.
pub fn closest<'a>(typed: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let typed = typed.to_lowercase();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        strsim::normalized_damerau_levenshtein(&typed, &candidate)
            + if typed.len() > 2 && candidate.contains(&typed) { 0.4 } else { 0.0 }
    };
    let scored = candidates
        .map(|candidate| (likeness(candidate), candidate))
        .filter(|(score, _)| *score >= 0.5);
    scored
        .reduce(|best, next| if next.0 > best.0 { next } else { best })
        .map(|(_, candidate)| candidate)
}

impl Spec {
    /// The value as the editor and hosts show it.
    pub fn display(&self, value: f32) -> String {
        match &self.kind {
            Kind::Switch => if value == 0.0 { "Off" } else { "On" }.into(),
            Kind::Choice(options) => options[(value as usize).min(options.len() - 1)].label.clone(),
            Kind::Integer if self.unit == Unit::Key => key_name(value as u8),
            Kind::Integer => format!("{value}"),
            Kind::Number(_) => {
                let coarse =
                    matches!(self.unit, Unit::Percent | Unit::Db | Unit::Cents) || value >= 100.0;
                let value = rounded(value.into(), if coarse { 1 } else { 2 });
                let spellings = self.unit.spellings().iter().take(3);
                let (symbol, scale) =
                    spellings.fold((self.unit.symbol(), 1.0), |best, &(symbol, scale)| {
                        if scale > best.1 && value >= scale { (symbol, scale) } else { best }
                    });
                format!("{} {symbol}", rounded(value / scale, 3)).trim_end().into()
            }
        }
    }

    /// The allowed values, in words.
    pub fn describe_range(&self) -> String {
        match &self.kind {
            Kind::Switch => "on, off".into(),
            Kind::Choice(options) if options.len() == Modulator::COUNT => {
                let named = options[..Modulator::COUNT - Modulator::CONTROLLERS].iter();
                named.flat_map(|option| [&option.id, ", "]).chain(["cc0 to cc119"]).collect()
            }
            Kind::Choice(options) if options.len() > 40 => {
                "off, or the id of any continuous parameter".into()
            }
            Kind::Choice(options) => {
                options.iter().map(|option| option.id.as_str()).collect::<Vec<_>>().join(", ")
            }
            _ => format!("{} to {} {}", self.min, self.max, self.unit.symbol()).trim_end().into(),
        }
    }

    /// Reads a choice's id or label, `on` or `off`, or a number with or without its unit.
    pub fn parse(&self, text: &str) -> Result<f64> {
        let text = text.trim();
        let refusal = || {
            format!(
                "`{}` is not a value of `{}`, which takes {}",
                text.escape_debug(),
                self.id,
                self.describe_range()
            )
        };
        match &self.kind {
            Kind::Switch => match text.to_lowercase().as_str() {
                "on" | "true" | "yes" | "1" => Ok(1.0),
                "off" | "false" | "no" | "0" => Ok(0.0),
                _ => bail!(refusal()),
            },
            Kind::Choice(options) => {
                let by_id = options.iter().position(|option| option.id.eq_ignore_ascii_case(text));
                let found = by_id.or_else(|| {
                    options.iter().position(|option| option.label.eq_ignore_ascii_case(text))
                });
                found.map(|index| index as f64).ok_or_else(|| {
                    match closest(text, options.iter().map(|option| option.id.as_str())) {
                        Some(id) => anyhow!("{}; did you mean `{id}`?", refusal()),
                        None => anyhow!(refusal()),
                    }
                })
            }
            Kind::Number(_) | Kind::Integer => {
                let value = self.number(text).ok_or_else(|| anyhow!(refusal()))?;
                ensure!((self.min..=self.max).contains(&value), refusal());
                ensure!(
                    self.is_continuous() || value.fract() == 0.0,
                    "{} in whole numbers",
                    refusal()
                );
                Ok(value)
            }
        }
    }

    /// Reads what was typed into a control. A number beyond the range stops at its end.
    pub fn parse_typed(&self, text: &str) -> Option<f64> {
        let numeric = matches!(self.kind, Kind::Number(_) | Kind::Integer);
        if numeric {
            self.number(text.trim()).map(|value| value.clamp(self.min, self.max))
        } else {
            self.parse(text).ok()
        }
    }

    /// A number in this parameter's unit, whatever its range.
    pub fn number(&self, text: &str) -> Option<f64> {
        if let Some(key) = key_named(text).filter(|_| self.unit == Unit::Key) {
            return Some(key.into());
        }
        let digits = text.trim_end_matches(|c: char| c.is_alphabetic() || matches!(c, '%' | '°'));
        let suffix = &text[digits.len()..];
        let spelling =
            self.unit.spellings().iter().find(|spelling| spelling.0.eq_ignore_ascii_case(suffix));
        let scale = if suffix.is_empty() { 1.0 } else { spelling?.1 };
        // "1,5" has a decimal comma; "1,500" could mean two things and is refused.
        let decimal_comma = digits
            .trim()
            .rsplit_once(',')
            .is_some_and(|(whole, decimals)| decimals.len() != 3 || whole == "0");
        let digits =
            digits.trim().replace('−', "-").replacen(',', if decimal_comma { "." } else { "," }, 1);
        digits.parse::<f64>().ok().map(|number| number * scale).filter(|number| number.is_finite())
    }
}
