//! What is known of one parameter, and how its position maps to its value.

use std::sync::Arc;

use super::choice::Choice;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    None,
    Percent,
    Db,
    Hz,
    Ms,
    Cents,
    Semitones,
    Radians,
    Degrees,
    Times,
    /// A MIDI key, which is shown by its name.
    Key,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Taper {
    Linear,
    /// Equal ratios for equal turns. Holds the number of octaves.
    Log(f64),
    /// Fine near zero, for ranges that start there.
    Cubic,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    pub id: String,
    pub label: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// Continuous, and so a target for modulation.
    Number(Taper),
    Integer,
    Switch,
    Choice(Arc<[Alternative]>),
}

#[derive(Clone, Debug)]
pub struct Spec {
    /// Permanent: presets, scripts and hosts know the parameter by it.
    pub id: String,
    /// Unique, for a host's flat list.
    pub name: String,
    /// Short, for the editor.
    pub label: &'static str,
    pub group: String,
    pub help: &'static str,
    pub kind: Kind,
    pub unit: Unit,
    pub min: f64,
    pub max: f64,
    pub default: f64,
    /// Lists that will grow are not automatable, as hosts store automation as a position.
    pub automatable: bool,
    /// Whether it is the rate of a clock that all notes share. The next parameter is its sync.
    pub is_clock: bool,
}

fn spec(
    id: &str,
    label: &'static str,
    kind: Kind,
    [min, max, default]: [f64; 3],
    unit: Unit,
    help: &'static str,
) -> Spec {
    Spec {
        id: id.into(),
        name: label.into(),
        label,
        group: String::new(),
        help,
        kind,
        unit,
        min,
        max,
        default,
        automatable: true,
        is_clock: false,
    }
}

/// `range` is the minimum, the maximum and the default, here and below.
pub fn linear(
    id: &str,
    label: &'static str,
    range: [f64; 3],
    unit: Unit,
    help: &'static str,
) -> Spec {
    spec(id, label, Kind::Number(Taper::Linear), range, unit, help)
}

pub fn log(id: &str, label: &'static str, range: [f64; 3], unit: Unit, help: &'static str) -> Spec {
    spec(id, label, Kind::Number(Taper::Log((range[1] / range[0]).log2())), range, unit, help)
}

pub fn cubic(
    id: &str,
    label: &'static str,
    range: [f64; 3],
    unit: Unit,
    help: &'static str,
) -> Spec {
    spec(id, label, Kind::Number(Taper::Cubic), range, unit, help)
}

pub fn percent(id: &str, label: &'static str, default: f64, help: &'static str) -> Spec {
    linear(id, label, [0.0, 100.0, default], Unit::Percent, help)
}

/// From -100 to 100 %, at rest in the middle.
pub fn bipolar(id: &str, label: &'static str, help: &'static str) -> Spec {
    linear(id, label, [-100.0, 100.0, 0.0], Unit::Percent, help)
}

pub fn integer(id: &str, label: &'static str, range: [i32; 3], help: &'static str) -> Spec {
    spec(id, label, Kind::Integer, range.map(f64::from), Unit::None, help)
}

pub fn switch(id: &str, label: &'static str, default: bool, help: &'static str) -> Spec {
    spec(id, label, Kind::Switch, [0.0, 1.0, default.into()], Unit::None, help)
}

pub fn choice<C: Choice + PartialEq>(
    id: &str,
    label: &'static str,
    default: C,
    help: &'static str,
) -> Spec {
    let index = C::OPTIONS.iter().position(|option| option.0 == default).unwrap_or(0);
    let spec = list(id, label, C::OPTIONS.iter().map(|option| (option.1, option.2)), help);
    Spec { default: index as f64, automatable: true, ..spec }
}

pub fn alternatives<'a>(options: impl Iterator<Item = (&'a str, &'a str)>) -> Arc<[Alternative]> {
    options.map(|(id, label)| Alternative { id: id.into(), label: label.into() }).collect()
}

/// A choice among ids and labels that later releases may add to. The first is the default.
pub fn list<'a>(
    id: &str,
    label: &'static str,
    options: impl Iterator<Item = (&'a str, &'a str)>,
    help: &'static str,
) -> Spec {
    let options = alternatives(options);
    let range = [0.0, options.len() as f64 - 1.0, 0.0];
    spec(id, label, Kind::Choice(options), range, Unit::None, help).growing()
}

/// `value` with ever more decimals.
fn roundings(value: f64) -> impl Iterator<Item = f64> {
    (0..12).map(move |decimals| (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals) + 0.0)
}

impl Spec {
    /// Gives hosts a longer name than the label.
    pub fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Gives a whole number its unit.
    pub fn counting(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    pub fn clock(self) -> Self {
        Self { is_clock: true, ..self }
    }

    /// Fills in a list that was declared empty.
    pub fn offer(&mut self, options: &Arc<[Alternative]>) {
        (self.kind, self.max) = (Kind::Choice(options.clone()), options.len() as f64 - 1.0);
    }

    /// Its group's name without a number.
    pub fn family(&self) -> &str {
        self.group.trim_end_matches(|c: char| c.is_ascii_digit() || c == ' ')
    }

    /// Marks a list that later releases may add to.
    pub fn growing(self) -> Self {
        Self { automatable: false, ..self }
    }

    /// A group without a prefix leaves its name out of the host's names too.
    pub fn within(self, prefix: &str, group: &str) -> Self {
        let name = if prefix.is_empty() {
            self.name
        } else {
            format!("{group} {}", self.name).trim_end().into()
        };
        let group = if group.len() == 1 { format!("Source {group}") } else { group.into() };
        Self { id: format!("{prefix}{}", self.id), name, group, ..self }
    }

    #[inline(always)]
    pub fn is_continuous(&self) -> bool {
        matches!(self.kind, Kind::Number(_))
    }

    /// The alternatives of a choice; none for other kinds.
    pub fn alternatives(&self) -> &[Alternative] {
        if let Kind::Choice(alternatives) = &self.kind { alternatives } else { &[] }
    }

    /// Where `value` lies, from 0 to 1.
    pub fn position(&self, value: f64) -> f32 {
        let value = value.clamp(self.min, self.max);
        let fraction = (value - self.min) / (self.max - self.min);
        match self.kind {
            Kind::Number(Taper::Log(octaves)) => ((value / self.min).log2() / octaves) as f32,
            Kind::Number(Taper::Cubic) => fraction.cbrt() as f32,
            _ => fraction as f32,
        }
    }

    #[inline(always)]
    fn value(&self, position: f32) -> f64 {
        let (position, span) = (f64::from(position), self.max - self.min);
        match self.kind {
            Kind::Number(Taper::Linear) => self.min + span * position,
            Kind::Number(Taper::Log(octaves)) => self.min * (octaves * position).exp2(),
            Kind::Number(Taper::Cubic) => self.min + span * position.powi(3),
            _ => self.min + (span * position).round(),
        }
    }

    /// The nearest position that the parameter can take, and its value there.
    #[inline(always)]
    pub fn resolve(&self, position: f32) -> (f32, f32) {
        let position = position.clamp(0.0, 1.0);
        let value = self.value(position);
        (if self.is_continuous() { position } else { self.position(value) }, value as f32)
    }

    /// The value with the fewest decimals that leads back to exactly `position`.
    pub fn shortest_value(&self, position: f32) -> f64 {
        let exact = self.value(position);
        roundings(exact)
            .find(|value| {
                (self.min..=self.max).contains(value) && self.position(*value) == position
            })
            .unwrap_or(exact.clamp(self.min, self.max))
    }

    /// The end of the range that `value` is a rounding of. Format 1 stored 0 for a lowest 0.01.
    pub fn rounded_end(&self, value: f64) -> Option<f64> {
        let beyond = !(self.min..=self.max).contains(&value);
        let end = value.clamp(self.min, self.max);
        (beyond && roundings(end).any(|rounded| rounded == value)).then_some(end)
    }
}
