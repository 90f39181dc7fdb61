//! What the opcodes of one region mean.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use super::names::{self, AMOUNTS};
use crate::content::{
    Amount, BIPOLAR_CURVE, Choking, Condition, Crossfade, Curve, Direction, KEY, RANDOM, Region,
    RegionFilter, Response, Route, Trigger, VELOCITY,
};
use crate::dsp::math::lerp;

/// How long a choked region takes to stop, unless it says otherwise.
const CHOKE_SECONDS: f32 = 0.006;

/// A region, and what it says of its sample's loop.
pub struct Meaning {
    pub region: Region,
    /// `None` leaves it to the sample, here and below.
    pub loops: Option<bool>,
    pub loop_ends: [Option<usize>; 2],
    pub loop_direction: Option<Direction>,
}

/// Opcodes by their canonical names. It notes which have been understood.
pub struct Opcodes<'a>(BTreeMap<&'a str, (&'a str, Cell<bool>)>);

/// Joins points with straight lines. Unless they are given, it starts at 0 and ends at 1.
pub fn curve(points: impl IntoIterator<Item = (u16, f32)>) -> Curve {
    let given = points
        .into_iter()
        .filter(|point| point.0 < 128)
        .map(|(step, level)| (step, level.clamp(-1.0, 1.0)));
    let points: BTreeMap<u16, f32> = [(0, 0.0), (127, 1.0)].into_iter().chain(given).collect();
    std::array::from_fn(|step| {
        let step = step as u16;
        let around = points.range(..=step).next_back().zip(points.range(step..).next());
        around.map_or(0.0, |((&low, &from), (&high, &to))| {
            lerp(from, to, f32::from(step - low) / f32::from(high - low).max(1.0))
        })
    })
}

impl<'a> Opcodes<'a> {
    pub fn new(opcodes: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        Self(opcodes.into_iter().map(|(name, value)| (name, (value, Cell::new(false)))).collect())
    }

    /// Each opcode with whether it has been understood.
    pub fn all(&self) -> impl Iterator<Item = (&'a str, &'a str, bool)> {
        self.0.iter().map(|(&name, (value, is_used))| (name, *value, is_used.get()))
    }

    pub fn read<T>(&self, name: &str, parse: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        let (value, is_used) = self.0.get(name)?;
        parse(value).inspect(|_| is_used.set(true))
    }

    pub fn number(&self, name: &str) -> Option<f32> {
        self.read(name, names::number).map(|number| number as f32)
    }

    pub fn integer(&self, name: &str) -> Option<i64> {
        self.read(name, names::number).map(|number| number as i64)
    }

    fn key(&self, name: &str) -> Option<u8> {
        self.integer(name).map(|key| key.clamp(0, 127) as u8)
    }

    fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Option<T> {
        let find = |value: &str| choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(value));
        self.read(name, find).map(|choice| choice.1)
    }

    /// The numbers after `stem` in the opcodes' names, each with its value.
    pub fn numbered(&self, stem: &str) -> BTreeMap<u16, f32> {
        let names =
            self.0.range(stem..).map(|opcode| *opcode.0).take_while(|name| name.starts_with(stem));
        names
            .filter_map(|name| Some((name[stem.len()..].parse().ok()?, self.number(name)?)))
            .collect()
    }

    /// The values of two opcodes, if either is given.
    fn range(&self, names: [&str; 2], usual: [f32; 2]) -> Option<[f32; 2]> {
        let ends = names.map(|name| self.number(name));
        (ends != [None; 2]).then(|| [0, 1].map(|end| ends[end].unwrap_or(usual[end])))
    }

    /// The same for each controller that the two opcodes are given for.
    fn ranges(&self, stems: [&str; 2], usual: [f32; 2]) -> Vec<(u16, [f32; 2])> {
        let ends = stems.map(|stem| self.numbered(stem));
        let controllers: BTreeSet<u16> = ends.iter().flat_map(BTreeMap::keys).copied().collect();
        let range =
            |controller| [0, 1].map(|end| *ends[end].get(&controller).unwrap_or(&usual[end]));
        controllers.into_iter().map(|controller| (controller, range(controller))).collect()
    }

    fn conditions(&self) -> Vec<Condition> {
        let bytes = |range: [f32; 2]| range.map(|end| end.clamp(0.0, 127.0) as u8);
        let (place, length) = (self.integer("seq_position"), self.integer("seq_length"));
        let turn = Condition::Turn {
            place: (place.unwrap_or(1).clamp(1, 10_000) - 1) as u32,
            length: length.unwrap_or(1).clamp(1, 10_000) as u32,
        };
        let switches = self.range(["sw_lolast", "sw_hilast"], [0.0, 127.0]).map(bytes);
        let single = [
            self.range(["lorand", "hirand"], [0.0, 1.0]).map(Condition::Chance),
            place.or(length).map(|_| turn),
            self.range(["lochan", "hichan"], [1.0, 16.0]).map(bytes).map(Condition::Channel),
            self.key("sw_last").map(|key| [key; 2]).or(switches).map(Condition::Switch),
            self.key("sw_down").map(Condition::KeyDown),
            self.key("sw_up").map(Condition::KeyUp),
            self.key("sw_previous").map(Condition::PreviousKey),
        ];
        let fine = self.ranges(["lohdcc", "hihdcc"], [0.0, 1.0]).into_iter();
        let fine = fine.map(|(controller, range)| (controller, range.map(|end| 127.0 * end)));
        let controllers = self.ranges(["locc", "hicc"], [0.0, 127.0]).into_iter().chain(fine);
        let controllers =
            controllers.map(|(controller, range)| Condition::Controller(controller, range));
        single.into_iter().flatten().chain(controllers).collect()
    }

    fn crossfades(&self) -> Vec<Crossfade> {
        let mut fades = Vec::new();
        for (kind, own) in [("vel", Some(VELOCITY)), ("key", Some(KEY)), ("cc", None)] {
            let keeps_power =
                self.choice(&format!("xf_{kind}curve"), &[("gain", false), ("power", true)]);
            for (way, is_out, usual) in [("xfin", false, [0.0; 2]), ("xfout", true, [127.0; 2])] {
                let names = [format!("{way}_lo{kind}"), format!("{way}_hi{kind}")];
                let names = names.each_ref().map(String::as_str);
                let ranges = match own {
                    Some(controller) => {
                        Vec::from_iter(self.range(names, usual).map(|range| (controller, range)))
                    }
                    None => self.ranges(names, usual),
                };
                let keeps_power = keeps_power.unwrap_or(true);
                fades.extend(ranges.into_iter().map(|(controller, range)| Crossfade {
                    controller,
                    range,
                    is_out,
                    keeps_power,
                }));
            }
        }
        fades
    }

    /// Gives `region` its amounts, and what moves them.
    fn amounts(&self, region: &mut Region) {
        use Amount::*;
        let Region { amounts, routes, .. } = region;
        for (name, amount) in AMOUNTS {
            if !matches!(amount, Cutoff | Cutoff2) {
                amounts[amount] = self.number(name).unwrap_or(amounts[amount]);
            }
            let curves = self.numbered(&format!("{name}_curvecc"));
            routes.extend(self.numbered(&format!("{name}_oncc")).into_iter().map(
                |(controller, depth)| Route {
                    amount,
                    controller,
                    depth,
                    curve: curves.get(&controller).map_or(0, |&curve| curve as u8),
                },
            ));
            if let Some(stage) = name.strip_prefix("ampeg_") {
                let depth = self.number(&format!("ampeg_vel2{stage}"));
                routes.extend(depth.map(|depth| Route {
                    amount,
                    controller: VELOCITY,
                    depth,
                    curve: 0,
                }));
            }
        }
        for scope in ["global", "master", "group"] {
            amounts[Volume] += self.number(&format!("{scope}_volume")).unwrap_or(0.0);
            amounts[Tune] += self.number(&format!("{scope}_tune")).unwrap_or(0.0);
            amounts[Amplitude] *=
                self.number(&format!("{scope}_amplitude")).map_or(1.0, |it| 0.01 * it);
        }
        amounts[Tune] += 100.0 * self.number("transpose").unwrap_or(0.0);
        let mut route = |name: &str, amount, controller, scale: f32, curve| {
            let depth = self.number(name).filter(|&depth| depth != 0.0)?;
            routes.push(Route { amount, controller, depth: scale * depth, curve });
            Some(depth)
        };
        for (stem, amount) in [
            ("amp", Volume),
            ("pan", Pan),
            ("pitch", Tune),
            ("fil", Cutoff),
            ("fil2", Cutoff2),
            ("offset", Offset),
            ("delay", Delay),
        ] {
            let curve = if matches!(amount, Pan | Tune) { BIPOLAR_CURVE } else { 0 };
            route(&format!("{stem}_random"), amount, RANDOM, 1.0, curve);
            if matches!(amount, Pan | Tune | Cutoff | Cutoff2) {
                route(&format!("{stem}_veltrack"), amount, VELOCITY, 1.0, 0);
            }
            if matches!(amount, Volume | Pan | Cutoff | Cutoff2) {
                let centre = self.number(&format!("{stem}_keycenter")).unwrap_or(60.0);
                amounts[amount] -= centre
                    * route(&format!("{stem}_keytrack"), amount, KEY, 127.0, 0).unwrap_or(0.0);
            }
        }
    }

    fn filter(&self, cutoff: &str, kind: &str) -> Option<RegionFilter> {
        use Response::*;
        let kinds = [
            ("lpf_1p", (LowPass, true)),
            ("hpf_1p", (HighPass, true)),
            ("lpf_2p", (LowPass, false)),
            ("lpf_2p_sv", (LowPass, false)),
            ("hpf_2p", (HighPass, false)),
            ("hpf_2p_sv", (HighPass, false)),
            ("bpf_2p", (BandPass, false)),
            ("bpf_2p_sv", (BandPass, false)),
            ("brf_2p", (Notch, false)),
            ("brf_2p_sv", (Notch, false)),
        ];
        // Other slopes get the nearest that there is, and other kinds no filter.
        let nearest = |value: &str| {
            let exact = kinds.iter().find(|kind| kind.0.eq_ignore_ascii_case(value));
            exact
                .or_else(|| {
                    kinds[2..].iter().find(|kind| value.to_lowercase().starts_with(&kind.0[..3]))
                })
                .map(|kind| kind.1)
        };
        let (response, is_one_pole) =
            if self.0.contains_key(kind) { self.read(kind, nearest)? } else { (LowPass, false) };
        Some(RegionFilter { response, is_one_pole, hz: self.number(cutoff)?.max(1.0) })
    }

    fn choking(&self) -> Choking {
        let limit = |name| self.integer(name).map(|limit| limit.clamp(1, 256) as u16);
        let time = self.number("off_time").unwrap_or(CHOKE_SECONDS).clamp(0.0, 100.0);
        let modes = [("fast", Some(CHOKE_SECONDS)), ("normal", None), ("time", Some(time))];
        Choking {
            group: self.integer("group").unwrap_or(0),
            off_by: self.integer("off_by").filter(|&group| group != 0),
            seconds: self.choice("off_mode", &modes).unwrap_or(Some(time)),
            polyphony: limit("polyphony"),
            key_polyphony: limit("note_polyphony"),
        }
    }

    pub fn meaning(&self) -> Meaning {
        use Trigger::*;
        let triggers = [
            ("attack", Attack),
            ("first", First),
            ("legato", Legato),
            ("release", Release),
            ("release_key", KeyUp),
        ];
        let modes =
            ["no_loop", "one_shot", "loop_continuous", "loop_sustain"].map(|mode| (mode, mode));
        let directions = [
            ("forward", Direction::Forward),
            ("alternate", Direction::PingPong),
            ("backward", Direction::Backward),
        ];
        let (mode, points) = (self.choice("loop_mode", &modes), self.numbered("amp_velcurve_"));
        // SFZ names the last sample, and we the one after it.
        let after = |name| self.integer(name).map(|last| (last + 1).max(0) as usize);
        let mut region = Region {
            trigger: self.choice("trigger", &triggers).unwrap_or_default(),
            conditions: self.conditions(),
            crossfades: self.crossfades(),
            velocity_curve: (!points.is_empty()).then(|| Box::new(curve(points))),
            key_tracking: 0.01
                * self.number("pitch_keytrack").unwrap_or(100.0).clamp(-1200.0, 1200.0),
            end: after("end"),
            is_reversed: self.choice("direction", &[("forward", false), ("reverse", true)])
                == Some(true),
            is_one_shot: mode == Some("one_shot"),
            plays_on: mode == Some("loop_sustain"),
            loop_fade_seconds: self.number("loop_crossfade").unwrap_or(0.0).clamp(0.0, 100.0),
            decay_db_per_second: self.number("rt_decay").unwrap_or(0.0).clamp(0.0, 200.0),
            filters: [self.filter("cutoff", "fil_type"), self.filter("cutoff2", "fil2_type")],
            choking: self.choking(),
            ..Region::default()
        };
        self.amounts(&mut region);
        Meaning {
            region,
            loops: mode.map(|mode| mode.starts_with("loop")),
            loop_ends: [
                self.integer("loop_start").map(|start| start.max(0) as usize),
                after("loop_end"),
            ],
            loop_direction: self.choice("loop_type", &directions),
        }
    }
}
