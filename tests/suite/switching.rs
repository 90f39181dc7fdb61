//! Every control can move while notes sound.

use serde_json::Value;

use crate::support::*;

/// Complains if a change is much rougher than the sound before and after it.
fn complaint(base: &str, id: &str, from: &str, to: &str) -> Option<String> {
    let sound =
        sine(&format!("a_table=basic a_position=0 b_table=basic b_position=0 {base} {id}={from}"));
    let take = play(&sound, &[(0.0, on(45)), (0.3017, set(id, to))], 0.9);
    let settled = roughness(take.part(0.1, 0.3)).max(roughness(take.part(0.6, 0.9)));
    let (during, limit) = (roughness(take.part(0.3, 0.6)), 2.0 * settled + 0.01 * peak(&take.left));
    (during > limit).then(|| format!("{id} from {from} to {to}: {during:.4} is above {limit:.4}"))
}

/// Pairs of values to move between: each choice from the first and back, or two places in the range.
fn moves(param: &Value) -> Vec<[String; 2]> {
    let text = |value: &Value| value.as_str().unwrap().to_string();
    if let Some(choices) = param["choices"].as_array() {
        return choices[1..]
            .iter()
            .take(24)
            .flat_map(|choice| {
                [[text(&choices[0]), text(choice)], [text(choice), text(&choices[0])]]
            })
            .collect();
    }
    let [min, max] = ["min", "max"].map(|end| param[end].as_f64().unwrap());
    let [low, high] = [min, max].map(|value| value.to_string());
    vec![[low.clone(), high.clone()], [high, low]]
}

fn complaints(base: &str, prefixes: &[&str]) -> Vec<String> {
    let mut complaints = Vec::new();
    let params: Vec<Value> = serde_json::from_str(&Folder::new().run("params --json")).unwrap();
    for prefix in prefixes {
        let named: Vec<&Value> = params
            .iter()
            .filter(|param| param["id"].as_str().unwrap().starts_with(prefix))
            .collect();
        assert!(!named.is_empty(), "{prefix}");
        for param in named {
            complaints.extend(
                moves(param).iter().filter_map(|[from, to]| {
                    complaint(base, param["id"].as_str().unwrap(), from, to)
                }),
            );
        }
    }
    complaints
}

/// Each case is a patch, and the beginnings of the ids to move in it.
fn check(cases: &[(&str, &[&str])]) {
    let complaints: Vec<String> =
        cases.iter().flat_map(|(base, prefixes)| complaints(base, prefixes)).collect();
    assert!(complaints.is_empty(), "{complaints:#?}");
}

#[test]
fn the_bus_moves_without_clicks() {
    check(&[
        ("", &["gain", "pan", "lp_on", "hp_on", "peak_on", "tremolo_depth"]),
        (
            "lp_on=on lp_freq=300 hp_on=on peak_on=on peak_gain=9 peak_freq=150 tremolo_depth=70",
            &["lp_", "hp_", "peak_", "tremolo_", "oversampling"],
        ),
    ]);
}

#[test]
fn the_voices_move_without_clicks() {
    let switches = [
        "a_on",
        "b_on",
        "a_table",
        "a_mode",
        "a_dac",
        "a_bits",
        "a_unison",
        "a_shaper",
        "filter_on",
        "tuning",
        "voice_mode",
        "polyphony",
        "mpe",
    ];
    check(&[
        ("", &switches),
        (
            "",
            &[
                "a_level",
                "a_pan",
                "a_position",
                "a_octave",
                "a_semi",
                "a_fine",
                "a_fixed",
                "transpose",
                "noise_level",
                "velocity",
            ],
        ),
        ("amp_attack=100", &["amp_"]),
        ("a_excite=bow a_brightness=0 a_bow_noise=0", &["a_engine"]),
        ("filter_on=on filter_cutoff=300 filter_res=30", &["filter_"]),
        ("a_table=classic a_position=40", &["a_dividers", "a_delay"]),
        ("a_unison=4", &["a_detune", "a_spread", "a_blend", "a_position_spread", "a_drift"]),
        ("a_warp=asymmetry a_warp_amount=20", &["a_warp"]),
        ("sub_level=50 filter_on=on filter_cutoff=300", &["sub_"]),
        ("filter_on=on filter2_on=on filter2_cutoff=300", &["filter2_", "filter_routing"]),
        ("a_dac=fixed", &["oversampling", "a_interp"]),
        ("b_on=on amp_attack=100", &["ring", "am", "xy_", "a_pm_"]),
        ("a_table=horn a_mode=swept a_scan_depth=30", &["a_scan_", "a_seed"]),
        ("a_shaper=drive a_shape=20", &["oversampling", "a_shape"]),
    ]);
}

#[test]
fn the_effects_move_without_clicks() {
    check(&[
        ("flanger_on=on flanger_feedback=30", &["flanger_"]),
        ("delay_on=on delay_sync=off delay_time=90 delay_mix=50", &["delay_"]),
        ("reverb_on=on reverb_mix=50", &["reverb_"]),
        ("reverb_on=on reverb_mix=50 reverb_type=algorithmic", &["reverb_"]),
        ("flanger_on=on flanger_mode=chorus", &["flanger_ensemble"]),
        (
            "delay_on=on delay_sync=off delay_time=90 delay_change=fade",
            &["delay_time", "delay_sync"],
        ),
        ("distortion_on=on", &["distortion_"]),
        ("phaser_on=on", &["phaser_"]),
        ("compressor_on=on compressor_mode=multiband", &["compressor_"]),
        ("limiter_on=on limiter_ceiling=-20", &["limiter_"]),
    ]);
}

#[test]
fn stepwise_automation_leaves_no_zipper_noise() {
    for (settings, id, from, to) in [
        ("", "gain", -30.0, 0.0),
        ("", "pan", -100.0, 100.0),
        ("lp_on=on", "lp_freq", 100.0, 900.0),
        ("filter_on=on", "filter_cutoff", 100.0, 900.0),
    ] {
        let steps = (0..100).map(|step| {
            (
                0.1 + f64::from(step) * 512.0 / RATE,
                set(id, from + (to - from) * f64::from(step) / 100.0),
            )
        });
        let script: Vec<_> = [(0.0, on(57))].into_iter().chain(steps).collect();
        let spectrum =
            play(&sine(&format!("{settings} {id}={from}")), &script, 1.2).spectrum(0.2, 1.1);
        assert_below(spectrum.band(1500.0, 20_000.0), -90.0, id);
    }
}
