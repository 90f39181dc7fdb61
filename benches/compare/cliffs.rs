//! What the dearest sounds cost: driven ones, the vintage DACs, the factory's and random ones.

use sequency::Sound;

use crate::blocks::worst_block;
use crate::fluidsynth::FluidSynth;
use crate::plugin::{Plugin, note_events};
use crate::report::Report;
use crate::support::*;
use crate::{median, race};

pub fn driven(report: &mut Report) {
    let mut fluid = FluidSynth::new();
    let patch = format!("{} {}", DRIVEN[0].1, DRIVEN[5].1);
    let moving = |patch: &str, target: &str| {
        let route = "lfo1_rate=3 mod1_source=lfo1 mod1_amount=15 mod2_source=random mod2_target=lfo1_phase mod2_amount=100";
        Plugin::holding(&sound(&format!("{patch} {route} mod1_target={target}")), 32)
    };
    let mut plugin = Plugin::holding(&sound(&patch), 32);
    let [ours, peer] = race([&mut || plugin.cost(1.0), &mut || fluid.cost(1.0)]);
    plugin.check_voices();
    report.ratio("32 voices of fold into a driven ladder", ours, ("FluidSynth", peer), 2.0);
    for target in ["a_shape", "a_position"] {
        let (mut still, mut moving) =
            (Plugin::holding(&sound(DRIVEN[0].1), 32), moving(DRIVEN[0].1, target));
        let [still, moving] = race([&mut || still.cost(1.0), &mut || moving.cost(1.0)]);
        report.ratio(
            &format!("32 voices of fold, each moving its own `{target}`"),
            moving,
            ("at rest", still),
            2.0,
        );
    }
    let high_notes = |settings: &str| {
        let mut plugin = Plugin::holding(&sound(&format!("a_unison=16 {settings}")), 0);
        plugin.host.play(&Vec::from_iter((88..96).map(|key| (0.0, on(key)))), 0.5, 512);
        plugin
    };
    for (work, settings) in [("at 8 bits", "a_bits=8"), ("with the variable DAC", "a_dac=variable")]
    {
        let [mut stepped, mut clean] = [settings, ""].map(high_notes);
        let [ours, peer] = race([&mut || stepped.cost(2.0), &mut || clean.cost(2.0)]);
        report.ratio(
            &format!("8 high notes of 16 unison {work}"),
            ours,
            ("the clean DAC", peer),
            3.0,
        );
    }
}

/// The cost of the first half second of 128 notes, and FluidSynth's at the same time.
fn at_128_notes(sound: &Sound, fluid: &mut FluidSynth) -> [f64; 2] {
    let mut plugin = Plugin::holding(sound, 128);
    let mut round = || {
        plugin.restrike();
        [plugin.cost(0.5), fluid.cost(0.5)]
    };
    let mut rounds = [(); 3].map(|()| round());
    rounds.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
    rounds[1]
}

/// The names of the few with the highest figures, dearest first, go to the terminal.
fn dearest<T: Copy>(mut figures: Vec<(String, T)>, size: impl Fn(T) -> f64) -> (String, T) {
    figures.sort_by(|a, b| size(b.1).total_cmp(&size(a.1)));
    figures.iter().take(8).for_each(|(name, figure)| eprintln!("{:.2} {name}", size(*figure)));
    figures.swap_remove(0)
}

pub fn presets(report: &mut Report) {
    let (mut fluid, names) = (FluidSynth::new(), Folder::new().run("presets"));
    let sounds = || names.lines().map(|name| (name.to_owned(), Sound::preset(name).unwrap()));
    let costs = sounds().map(|(name, sound)| (name, at_128_notes(&sound, &mut fluid))).collect();
    let (name, [ours, peer]) = dearest(costs, |[ours, peer]| ours / peer);
    report.ratio(
        &format!("The dearest factory preset at 128 notes, {name}"),
        ours,
        ("FluidSynth", peer),
        5.0,
    );

    let chords = |_: &mut Plugin, count: usize| match count % 4 {
        0 => note_events(16, 0x90),
        2 => crate::plugin::silence(),
        _ => Default::default(),
    };
    let blocks = sounds()
        .map(|(name, sound)| (name, worst_block(Plugin::holding(&sound, 0), 8000, chords)))
        .collect();
    let (name, part) = dearest(blocks, |part| part);
    let work = format!(
        "99.9th-percentile 64-sample block with 16 notes starting at once, in the worst factory preset, {name}"
    );
    report.row(&work, format!("{:.1} % of its duration", 100.0 * part), "25 %", part < 0.25);
}

/// Sets 24 of a voice's parameters by chance.
fn random_settings(params: &[serde_json::Value], dice: &mut Dice) -> String {
    let setting = |_| {
        let param = &params[dice.below(params.len())];
        let [min, max] = ["min", "max"].map(|end| param[end].as_f64().unwrap_or(0.0));
        let value = match param["choices"].as_array() {
            Some(choices) => choices[dice.below(choices.len())].as_str().unwrap().to_owned(),
            None if param["type"] == "number" => format!("{:.2}", min + (max - min) * dice.unit()),
            None => (min + dice.below((max - min) as usize + 1) as f64).to_string(),
        };
        format!("{}={value} ", param["id"].as_str().unwrap())
    };
    (0..24).map(setting).collect()
}

pub fn random_patches(report: &mut Report) {
    const PATCHES: u64 = 300;
    const VOICES: usize = 16;
    let mut params: Vec<serde_json::Value> =
        serde_json::from_str(&Folder::new().run("params --json")).unwrap();
    let of_voice = |id: &str| {
        ["a_", "b_", "filter", "sub_", "ring", "noise"].iter().any(|it| id.starts_with(it))
    };
    params.retain(|param| of_voice(param["id"].as_str().unwrap()));
    let mut fluid = FluidSynth::new();
    let measure = |seed: u64| {
        let on = ["", "b_on=on", "filter_on=on", "b_on=on filter_on=on filter2_on=on"]
            [seed as usize % 4];
        let settings = format!("{on} {}", random_settings(&params, &mut Dice::new(seed)));
        let mut plugin = Plugin::holding(&sound(&settings), VOICES);
        let ratio =
            median((0..3).map(|_| plugin.cost(0.1) / VOICES as f64 / (fluid.cost(0.1) / 128.0)));
        (settings, ratio)
    };
    let ratios: Vec<(String, f64)> = (0..PATCHES).map(measure).collect();
    let middle = median(ratios.iter().map(|it| it.1));
    let (_, worst) = dearest(ratios, |ratio| ratio);
    report.note(
        &format!("A voice of {PATCHES} random patches"),
        format!("{middle:.1}x a FluidSynth voice in the middle, and {worst:.0}x at worst"),
    );
}
