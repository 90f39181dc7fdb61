//! A constant route to any parameter equals turning its knob.

use super::*;

/// Between them, they make every parameter heard.
const SCENES: [&str; 14] = [
    "b_on=on a_unison=2 b_unison=2 a_mode=swept b_mode=swept a_scan_depth=50 b_scan_depth=50 a_shaper=fold b_shaper=fold noise_level=20 \
     filter_on=on filter_type=ladder amp_sustain=50 amp_attack=20 amp_decay=50 tuning=top-octave",
    "lp_on=on hp_on=on peak_on=on peak_gain=3 tremolo_depth=20 flanger_on=on delay_on=on delay_sync=off delay_time=20 reverb_on=on",
    "b_on=on a_unison=5 b_unison=5 a_position=70 b_position=70 a_warp=bend b_warp=stretch sub_level=50 filter2_on=on filter2_model=diode",
    "filter_on=on filter_model=vowel filter2_on=on filter2_model=morph",
    "distortion_on=on phaser_on=on flanger_on=on compressor_on=on compressor_mode=multiband compressor_attack=1",
    "reverb_on=on reverb_type=algorithmic reverb_size=0 reverb_mix=100",
    "arp_on=on arp_rate=1/64",
    "limiter_on=on limiter_ceiling=-20 gain=10",
    "b_on=on a_fixed=on b_fixed=on",
    "b_on=on a_mode=multi b_mode=multi a_cycles=8 b_cycles=8",
    "b_on=on a_engine=sample b_engine=sample a_loop=forward b_loop=forward a_loop_start=2 b_loop_start=2 a_loop_end=5 b_loop_end=5",
    "b_on=on a_engine=sample b_engine=sample",
    "b_on=on a_engine=grain b_engine=grain a_grain_size=20 b_grain_size=20 a_grain_order=forward a_grain_region=3 b_grain_region=3",
    "b_on=on a_engine=string b_engine=string a_excite=bow b_excite=bow a_body=violin b_body=violin",
];

/// A scene in which a modulator's or a slot's own setting is heard.
fn scene_of(id: &str) -> Option<String> {
    let owner = id.split('_').next()?;
    let number = owner.trim_start_matches(char::is_alphabetic);
    let to_pitch = |source: &str| slots([&*format!("{source} fine 30")]);
    Some(match owner.strip_suffix(number).filter(|_| !number.is_empty())? {
        "env" => {
            format!("{owner}_attack=20 {owner}_decay=50 {owner}_sustain=50 {}", to_pitch(owner))
        }
        "mod" => slot_settings(number.parse().ok()?, "key fine 30"),
        "lfo" | "macro" => to_pitch(owner),
        _ => return None,
    })
}

/// The largest difference, in dB relative to one full note.
fn distance(a: &[f32], b: &[f32]) -> f64 {
    db(peak(&a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>()) / FULL)
}

#[test]
fn a_constant_route_to_any_continuous_parameter_sounds_like_turning_it() {
    let params: Vec<serde_json::Value> =
        serde_json::from_str(&Folder::new().run("params --json")).unwrap();
    let script = [(0.0, on(57)), (0.01, on(69)), (0.12, off(69))];
    let render = |settings: String| {
        let take = play(&sound(&settings), &script, 0.16);
        [take.left, take.right].concat()
    };
    // These need a side-chain or a soft note to be heard.
    let is_tested_apart = |id: &str| id.contains("input") || id == "velocity";
    // Neighbours are mostly heard in the same scene.
    let mut last_scene = None;
    for param in params.iter().filter(|param| param["type"] == "number") {
        let (id, min, middle) = (param["id"].as_str().unwrap(), &param["min"], &param["middle"]);
        let heard = |scene: String| {
            let turned = render(format!("{scene} {id}={middle}"));
            let is_heard = distance(&turned, &render(format!("{scene} {id}={min}"))) > -50.0;
            (is_heard || is_tested_apart(id)).then_some((scene, turned))
        };
        let scenes =
            scene_of(id).into_iter().chain(last_scene.take()).chain(SCENES.map(String::from));
        let (scene, turned) =
            { scenes }.find_map(heard).unwrap_or_else(|| panic!("{id} is never heard"));
        let (slot, knob) =
            if id.starts_with("mod64") || id == "macro8" { (63, "macro7") } else { (64, "macro8") };
        // A clock that all notes share hears of a note a block later, and the arpeggiator a step later.
        let is_late = ["tremolo_rate", "phaser_rate", "arp_gate", "arp_swing"].contains(&id);
        for source in [knob, "velocity"].into_iter().filter(|&source| source == knob || !is_late) {
            let route = slot_settings(slot, &format!("{source} {id} 50"));
            let modulated = render(format!("{scene} {id}={min} {knob}=100 {route}"));
            assert_below(distance(&turned, &modulated), -90.0, (source, id));
        }
        last_scene = SCENES.contains(&&*scene).then_some(scene);
    }
}

#[test]
fn a_route_that_moves_under_a_note_ends_where_the_knob_would() {
    let scene = "filter_on=on b_on=on b_semi=7 a_unison=2 a_shaper=drive a_warp=high-pass filter2_on=on filter2_type=notch sub_octave=0 sub_wave=saw";
    let targets = [
        ("a_level", "0", "50"),
        ("a_pan", "-100", "0"),
        ("xy_x", "-100", "0"),
        ("a_position", "0", "50"),
        ("xy_y", "-100", "0"),
        ("a_semi", "-48", "0"),
        ("fine", "-100", "0"),
        ("a_spread", "0", "50"),
        ("a_pm_self", "0", "2"),
        ("a_shape", "0", "50"),
        ("filter_cutoff", "20", "632.456"),
        ("filter_res", "0", "50"),
        ("amp_sustain", "0", "50"),
        ("velocity", "0", "50"),
        ("gain", "-60", "-25"),
        ("a_warp_amount", "0", "50"),
        ("sub_level", "10", "60"),
        ("filter2_cutoff", "20", "632.456"),
    ];
    for (id, low, middle) in targets {
        let start = sound(&format!("{scene} a_detune=0 {id}={low}"));
        let levels = |route: &str, step: Step| {
            let take = play(
                &with(start.clone(), route),
                &[(0.0, Step::Midi([0x90, 57, 90])), (0.05, step)],
                1.2,
            );
            [220.0, 330.0, 440.0, 1100.0].map(|hz| take.spectrum(0.7, 1.2).level(hz).max(-90.0))
        };
        let turned = levels("", set(id, middle));
        for (source, step) in [("wheel", cc(1, 127)), ("macro1", set("macro1", 100))] {
            let modulated = levels(&slots([&*format!("{source} {id} 50")]), step);
            (0..4).for_each(|tone| {
                let tolerance = if turned[tone] > -60.0 { 0.05 } else { 0.2 };
                assert_near(modulated[tone], turned[tone], tolerance, (source, id, tone))
            });
        }
    }
}
