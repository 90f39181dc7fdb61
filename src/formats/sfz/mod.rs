//! SFZ instruments. A file comes to a flat list of regions, each with the opcodes that we play.

mod names;
mod opcodes;
mod scanner;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};

pub use opcodes::Meaning;

use crate::content::{Controls, ZoneMap};
use opcodes::Opcodes;
use scanner::{Include, Scanner, Token};

pub const MAX_BYTES: u64 = 16 * super::file::MB;
/// Under one header.
const MAX_OPCODES: usize = 512;
/// In all regions together, with what they inherit.
const MAX_INHERITED: usize = 2_000_000;
const MAX_VALUE_BYTES: usize = 1024;

type Scope = BTreeMap<String, String>;

pub struct Entry {
    /// As the file spells it, after the default path.
    pub sample: String,
    pub keys: [u8; 2],
    pub velocities: [u8; 2],
    /// `None` leaves it to the sample.
    pub root: Option<u8>,
    /// The rest, for [`meaning`].
    pub opcodes: String,
}

#[derive(Default)]
pub struct Instrument {
    pub regions: Vec<Entry>,
    /// What they share, for [`controls`].
    pub header: String,
    pub ignored: BTreeSet<String>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Header {
    #[default]
    Global,
    Master,
    Group,
    Region,
    Control,
    Curve,
    Other,
}

#[derive(Default)]
struct Parser {
    instrument: Instrument,
    header: Header,
    /// For each header up to the curve.
    scopes: [Scope; 6],
    curves: BTreeMap<u8, String>,
    default_switch: Option<i64>,
    inherited: usize,
}

fn pairs(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split_whitespace().filter_map(|word| word.split_once('='))
}

fn opcodes_in(scopes: &[Scope]) -> Opcodes<'_> {
    Opcodes::new(scopes.iter().flatten().map(|(name, value)| (name.as_str(), value.as_str())))
}

/// Whether nothing that we follow would ever set a region off.
fn is_out_of_reach(opcodes: &Opcodes) -> bool {
    opcodes.all().any(|(name, value, _)| {
        let number = names::number(value).unwrap_or(0.0);
        match names::split_number(name).0 {
            "on_locc" | "on_hicc" | "start_locc" | "start_hicc" | "on_lohdcc" => number >= 0.0,
            "loprog" | "lobend" | "lochanaft" | "lopolyaft" => number > 0.0,
            "hibend" => number < 0.0,
            "lobpm" => number > 120.0,
            "hibpm" => number <= 120.0,
            _ => false,
        }
    })
}

impl Parser {
    fn ignore(&mut self, what: String) {
        if self.instrument.ignored.len() < MAX_OPCODES {
            self.instrument.ignored.insert(what);
        }
    }

    /// The opcodes that were understood, as text. The others are noted.
    fn sort_out(opcodes: &Opcodes, kept_apart: &[&str]) -> (String, Vec<String>) {
        let (used, unused): (Vec<_>, Vec<_>) = opcodes
            .all()
            .filter(|opcode| !kept_apart.contains(&opcode.0))
            .partition(|opcode| opcode.2);
        let words: Vec<_> =
            used.into_iter().map(|(name, value, _)| format!("{name}={value}")).collect();
        (words.join(" "), unused.into_iter().map(|opcode| names::family(opcode.0)).collect())
    }

    fn end_region(&mut self) -> Result<()> {
        let opcodes = opcodes_in(&self.scopes[..=Header::Region as usize]);
        self.inherited += opcodes.all().count();
        ensure!(
            self.inherited <= MAX_INHERITED,
            "its regions have more than {MAX_INHERITED} opcodes"
        );
        let ends = |names: [&str; 2]| {
            [0, 1].map(|end| opcodes.integer(names[end]).unwrap_or([0, 127][end]))
        };
        let (keys, velocities) = (ends(["lokey", "hikey"]), ends(["lovel", "hivel"]));
        let is_empty = |[low, high]: [i64; 2]| low > high.min(127) || high < 0;
        let root = match opcodes.read("pitch_keycenter", |value| (value == "sample").then_some(()))
        {
            Some(()) => None,
            None => Some(opcodes.integer("pitch_keycenter").unwrap_or(60).clamp(0, 127) as u8),
        };
        let sample = opcodes.read("sample", |path| Some(path.trim_matches('"').to_owned()));
        let sample =
            sample.filter(|path| !path.is_empty() && !is_empty(keys) && !is_empty(velocities));
        self.default_switch = opcodes.integer("sw_default").or(self.default_switch);
        opcodes.meaning();
        let kept_apart =
            ["sample", "lokey", "hikey", "lovel", "hivel", "pitch_keycenter", "sw_default"];
        let (text, ignored) = Self::sort_out(&opcodes, &kept_apart);
        if let Some(sample) = sample.filter(|_| !is_out_of_reach(&opcodes)) {
            let folder = self.scopes[Header::Control as usize].get("default_path");
            let folder = folder.filter(|_| !sample.starts_with('*')).map_or("", String::as_str);
            let [keys, velocities] =
                [keys, velocities].map(|ends| ends.map(|end| end.clamp(0, 127) as u8));
            let regions = &mut self.instrument.regions;
            ensure!(
                regions.len() < ZoneMap::MAX_ZONES,
                "it has more than {} regions",
                ZoneMap::MAX_ZONES
            );
            regions.push(Entry {
                sample: format!("{folder}{sample}"),
                keys,
                velocities,
                root,
                opcodes: text,
            });
        }
        ignored.into_iter().for_each(|name| self.ignore(name));
        Ok(())
    }

    fn end_curve(&mut self) {
        let opcodes = opcodes_in(&self.scopes[Header::Curve as usize..]);
        // Curves without a number follow the seven built-in ones.
        let index = opcodes.integer("curve_index").unwrap_or(7 + self.curves.len() as i64);
        opcodes.numbered("v");
        let (points, _) = Self::sort_out(&opcodes, &["curve_index"]);
        self.curves.extend(u8::try_from(index).ok().map(|index| (index, points)));
    }

    fn begin(&mut self, name: &str) -> Result<()> {
        match self.header {
            Header::Region => self.end_region()?,
            Header::Curve => self.end_curve(),
            _ => {}
        }
        (self.header, _) = match name.to_ascii_lowercase().as_str() {
            "global" => (Header::Global, self.scopes[..4].fill(Scope::new())),
            "master" => (Header::Master, self.scopes[1..4].fill(Scope::new())),
            "group" => (Header::Group, self.scopes[2..4].fill(Scope::new())),
            "region" => (Header::Region, self.scopes[3].clear()),
            "control" => (Header::Control, drop(self.scopes[4].remove("default_path"))),
            "curve" => (Header::Curve, self.scopes[5].clear()),
            other => (Header::Other, self.ignore(format!("<{}>", names::family(other)))),
        };
        Ok(())
    }

    /// A key as a number, shifted as the file asks.
    fn key(&self, value: &str) -> Option<String> {
        let control = &self.scopes[Header::Control as usize];
        let shift =
            |name| control.get(name).and_then(|value| names::number(value)).unwrap_or(0.0) as i64;
        let shifted = |key| {
            if key < 0 { key } else { key + shift("note_offset") + 12 * shift("octave_offset") }
        };
        names::key(value).map(|key| shifted(key).to_string())
    }

    fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let name = names::canonical(name);
        if self.header == Header::Other || name.is_empty() || names::is_silent(&name) {
            return Ok(());
        }
        let shown = || names::family(&name);
        ensure!(
            name.len() + value.len() <= MAX_VALUE_BYTES,
            "`{}` is longer than {MAX_VALUE_BYTES} bytes",
            shown()
        );
        let word = value.split_whitespace().next().unwrap_or_default();
        let value = match name.as_str() {
            "sample" | "default_path" => value.into(),
            name if names::takes_key(name) => self.key(word).unwrap_or(word.into()),
            _ => word.into(),
        };
        let header = if name == "default_path" { Header::Control } else { self.header };
        let scope = &mut self.scopes[header as usize];
        let names = if name == "key" {
            &["lokey", "hikey", "pitch_keycenter"]
        } else {
            &[name.as_str()][..]
        };
        scope.extend(names.iter().map(|&name| (name.into(), String::clone(&value))));
        ensure!(scope.len() <= MAX_OPCODES, "one header has more than {MAX_OPCODES} opcodes");
        Ok(())
    }

    fn finish(mut self) -> Result<Instrument> {
        self.begin("control")?;
        let opcodes = opcodes_in(&self.scopes[Header::Control as usize..][..1]);
        defaults(&opcodes);
        let switch = self.default_switch.or(opcodes.integer("sw_default"));
        let kept_apart = ["default_path", "note_offset", "octave_offset", "sw_default"];
        let (mut header, ignored) = Self::sort_out(&opcodes, &kept_apart);
        header.extend(switch.map(|key| format!(" sw_default={key}")));
        header.extend(
            self.curves
                .iter()
                .map(|(index, points)| format!(" <curve> curve_index={index} {points}")),
        );
        ignored.into_iter().for_each(|name| self.ignore(name));
        Ok(Instrument { header: header.trim().into(), ..self.instrument })
    }
}

/// Whether a file that starts with `text` is meant as one.
pub fn recognises(text: &str) -> bool {
    !text.contains('\0')
        && ["<region>", "<group>", "#include \""].iter().any(|mark| text.contains(mark))
}

pub fn parse(text: &str, include: Include) -> Result<Instrument> {
    let mut parser = Parser::default();
    let mut take = |token: Token| match token {
        Token::Header(name) => parser.begin(name),
        Token::Opcode(name, value) => parser.set(name, value),
    };
    Scanner::new(include, &mut take).scan(text, 0)?;
    parser.finish()
}

/// What the opcodes of an [`Entry`] mean.
pub fn meaning(opcodes: &str) -> Meaning {
    Opcodes::new(pairs(opcodes).take(4 * MAX_OPCODES)).meaning()
}

fn defaults(opcodes: &Opcodes) -> BTreeMap<u16, f32> {
    let coarse =
        opcodes.numbered("set_cc").into_iter().map(|(number, value)| (number, value / 127.0));
    let all = coarse.chain(opcodes.numbered("set_hdcc")).chain(opcodes.numbered("set_realcc"));
    all.map(|(number, value)| (number, value.clamp(0.0, 1.0))).collect()
}

/// What the header of an [`Instrument`] means.
pub fn controls(header: &str) -> Controls {
    let mut parts = header.split("<curve>").map(|part| Opcodes::new(pairs(part)));
    let Some(control) = parts.next() else { return Controls::default() };
    let curve = |curve: Opcodes| {
        Some((
            u8::try_from(curve.integer("curve_index")?).ok()?,
            opcodes::curve(curve.numbered("v")),
        ))
    };
    Controls {
        defaults: defaults(&control),
        default_switch: control.integer("sw_default").map(|key| key.clamp(0, 127) as u8),
        curves: parts.filter_map(curve).collect(),
    }
}
