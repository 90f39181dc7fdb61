//! Scala scales (`.scl`) and keyboard mappings (`.kbm`).

use anyhow::{Context, Result, ensure};

use crate::circuit::top_octave::equal_tempered_hz;
use crate::content::KeyMap;

pub const MAX_BYTES: u64 = super::file::MB;

/// The lines that are not comments, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.starts_with('!'))
}

/// Reads the first word of the next line that has one.
fn next<'a, T>(
    lines: &mut impl Iterator<Item = (usize, &'a str)>,
    what: &str,
    read: impl Fn(&str) -> Option<T>,
) -> Result<T> {
    let (number, line) = lines
        .find(|(_, line)| !line.is_empty())
        .with_context(|| format!("it ends before {what}"))?;
    // A ratio may have spaces round its slash.
    let joined = line.split('/').map(str::trim).collect::<Vec<_>>().join("/");
    let word = joined.split(|c: char| c.is_whitespace() || c == '!').next().unwrap_or_default();
    read(word).with_context(|| {
        format!(
            "line {number} should be {what}, not `{}`",
            line.chars().take(40).collect::<String>().escape_debug()
        )
    })
}

/// Each degree after the tonic, in octaves. The last is the period.
pub struct Scale(Vec<f64>);

impl Default for Scale {
    fn default() -> Self {
        Self((1..=12).map(|step| f64::from(step) / 12.0).collect())
    }
}

fn octaves(word: &str) -> Option<f64> {
    // Letters may follow at once, as in `701.955c`.
    let word = word.trim_end_matches(char::is_alphabetic);
    let value = if word.contains('.') {
        word.parse::<f64>().ok()? / 1200.0
    } else {
        let (above, below) = word.split_once('/').unwrap_or((word, "1"));
        let positive = |text: &str| text.parse::<f64>().ok().filter(|&number| number > 0.0);
        (positive(above)? / positive(below)?).log2()
    };
    value.is_finite().then_some(value)
}

impl Scale {
    pub fn parse(text: &str) -> Result<Self> {
        let mut lines = lines(text);
        lines.next().context("it is not a Scala scale")?;
        let count: usize = next(&mut lines, "the number of notes", |word| {
            word.parse().ok().filter(|&count| count > 0)
        })?;
        let degree = |index| {
            next(
                &mut lines,
                &format!("note {index} of {count}, in cents with a point or as a ratio"),
                octaves,
            )
        };
        Ok(Self((1..=count).map(degree).collect::<Result<_>>()?))
    }

    fn octaves_of(&self, degree: i64) -> f64 {
        let count = self.0.len() as i64;
        let within =
            degree.rem_euclid(count).checked_sub(1).and_then(|index| self.0.get(index as usize));
        degree.div_euclid(count) as f64 * self.0[self.0.len() - 1] + within.unwrap_or(&0.0)
    }
}

pub struct Mapping {
    /// Keys outside this stay in equal temperament.
    retuned: std::ops::RangeInclusive<i32>,
    tonic_key: i32,
    reference_key: i32,
    reference_hz: f64,
    /// The degree at which the pattern repeats, or 0 for the scale's period.
    octave_degree: i32,
    /// The keys in the pattern, or 0 for one degree a key.
    size: u16,
    degrees: Vec<Option<i32>>,
}

impl Default for Mapping {
    /// The tonic is middle C, at its usual pitch.
    fn default() -> Self {
        Self {
            retuned: 0..=127,
            tonic_key: 60,
            reference_key: 60,
            reference_hz: equal_tempered_hz(60, 440.0),
            octave_degree: 0,
            size: 0,
            degrees: Vec::new(),
        }
    }
}

impl Mapping {
    pub fn parse(text: &str) -> Result<Self> {
        let mut lines = lines(text).filter(|(_, line)| !line.is_empty()).peekable();
        let size: u16 = next(&mut lines, "the size of the mapping", |word| word.parse().ok())?;
        let mut key =
            |what: &str| next(&mut lines, what, |word| word.parse::<i16>().ok().map(i32::from));
        let retuned = key("the first key")?..=key("the last key")?;
        let tonic_key = key("the middle key")?;
        let reference_key = key("the reference key")?;
        let reference_hz = next(&mut lines, "the reference frequency", |word| {
            word.parse().ok().filter(|hz| (1e-3..1e6).contains(hz))
        })?;
        let octave_degree = next(&mut lines, "the degree of the octave", |word| word.parse().ok())?;
        // Silent keys at the end may be left out.
        let mut degrees = Vec::new();
        while degrees.len() < usize::from(size) && lines.peek().is_some() {
            degrees.push(next(&mut lines, "a degree or x", |word| {
                if word.eq_ignore_ascii_case("x") {
                    Some(None)
                } else {
                    word.parse().ok().map(Some)
                }
            })?);
        }
        Ok(Self { retuned, tonic_key, reference_key, reference_hz, octave_degree, size, degrees })
    }

    fn octaves_of(&self, key: i32, scale: &Scale) -> Option<f64> {
        let (steps, size) = (i64::from(key - self.tonic_key), i64::from(self.size));
        if size == 0 {
            return Some(scale.octaves_of(steps));
        }
        let degree = (*self.degrees.get(steps.rem_euclid(size) as usize)?)?;
        let octave = scale.octaves_of(if self.octave_degree == 0 {
            scale.0.len() as i64
        } else {
            self.octave_degree.into()
        });
        Some(steps.div_euclid(size) as f64 * octave + scale.octaves_of(degree.into()))
    }

    pub fn tune(&self, scale: &Scale) -> Result<KeyMap> {
        let reference = self.octaves_of(self.reference_key, scale).with_context(|| {
            format!("the reference key {} is marked silent", self.reference_key)
        })?;
        let hz = |key: u8| match self.retuned.contains(&key.into()) {
            true => self
                .octaves_of(key.into(), scale)
                .map(|octaves| self.reference_hz * (octaves - reference).exp2()),
            false => Some(equal_tempered_hz(key, 440.0)),
        };
        // Keys tuned absurdly far out of hearing are silent.
        let keys: KeyMap =
            std::array::from_fn(|key| hz(key as u8).filter(|hz| (1e-3..1e7).contains(hz)));
        ensure!(keys.iter().any(Option::is_some), "it leaves every key silent");
        Ok(keys)
    }
}
