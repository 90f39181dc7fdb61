//! What slots do: their settings, chains and cycles, and changes of routing.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

fn semitones(take: &Take, from: f64, to: f64) -> f64 {
    cents(take.hz(from, to), 440.0) / 100.0
}

#[test]
fn all_sixty_four_slots_add_up() {
    let take = hold(&sine(&format!("macro1=100 {}", slots(["macro1 fine 0.625"; 64]))), 69, 0.3);
    assert_near(semitones(&take, 0.1, 0.3), 0.8, 1e-4, "64 slots");
}

#[test]
fn via_polarity_curve_and_bypass_shape_a_route() {
    let cases = [
        ("macro1", "mod1_via=macro2", 0.8 * 0.5),
        ("macro1", "mod1_via=key", 0.8 * -0.5),
        ("macro1", "mod1_polarity=bipolar", 0.6),
        ("macro1", "mod1_polarity=unipolar", 0.8),
        ("key", "mod1_polarity=unipolar", 0.25),
        ("key", "mod1_polarity=bipolar", -0.5),
        ("lfo1", "lfo1_mode=drawn lfo1_points=0:0.3 mod1_polarity=bipolar", -0.4),
        ("macro1", "mod1_curve=-60", bent(0.8, -0.6)),
        ("key", "mod1_curve=100", -0.95),
        ("macro1", "mod1_bypass=on", 0.0),
    ];
    for (source, settings, expected) in cases {
        check_values(
            source,
            &format!("macro1=80 macro2=50 {settings}"),
            &[(0.0, on(30))],
            &[(0.05, expected)],
        );
    }
    let moved = [
        (0.0, on(60)),
        (0.1, cc(3, 127)),
        (0.2, set("macro1", 30)),
        (0.3, set("mod1_bypass", "on")),
    ];
    check_values(
        "macro1",
        "macro1=80 mod1_via=cc3",
        &moved,
        &[(0.05, 0.0), (0.18, 0.8), (0.28, 0.3), (0.4, 0.0)],
    );
}

#[test]
fn chained_amounts_belong_to_their_own_note_in_any_order_of_slots() {
    for [a, b, c] in [[1, 2, 3], [3, 2, 1], [2, 3, 1], [1, 3, 2], [64, 5, 30]] {
        let chain = [
            slot_settings(a, &format!("velocity mod{b}_amount 25")),
            slot_settings(b, &format!("macro1 mod{c}_amount 0")),
            slot_settings(c, "macro1 a_semi 0"),
        ];
        let script =
            [(0.0, Step::Midi([0x90, 69, 127])), (0.0, Step::Midi([0x90, 69, 32]).channel(1))];
        let spectrum =
            play(&sine(&format!("velocity=0 macro1=50 {}", chain.concat())), &script, 1.5).steady();
        // An amount's knob spans 200 %, and the pitch's 96 semitones.
        for velocity in [1.0, 32.0 / 127.0] {
            let hz = key_hz(69.0 + 96.0 * 0.5 * (2.0 * 0.5 * (2.0 * 0.25 * velocity)));
            assert_near(spectrum.level(hz), 0.0, 0.01, (a, b, c, velocity));
        }
    }
}

#[test]
fn a_route_turns_a_macro_for_all_notes_or_for_each() {
    let script = [(0.0, Step::Midi([0x90, 60, 64]))];
    for (source, expected) in [("macro2", 0.2 + 0.5 * 0.6), ("velocity", 0.2 + 0.5 * 64.0 / 127.0)]
    {
        let settings =
            format!("macro1=20 macro2=60 {}", slot_settings(2, &format!("{source} macro1 50")));
        check_values("macro1", &settings, &script, &[(0.003, expected), (0.1, expected)]);
    }
}

#[test]
fn a_cycle_of_routes_settles_where_its_equations_say() {
    // x = 0.2 + y / 2 and y = 0.1 + x / 2, and then with a note's velocity added to x.
    let cycle = format!(
        "macro1=20 macro2=10 {}{}",
        slot_settings(2, "macro1 macro2 50"),
        slot_settings(3, "macro2 macro1 50")
    );
    check_values("macro1", &cycle, &[(0.0, on(60))], &[(0.1, 1.0 / 3.0)]);
    check_values(
        "macro1",
        &(cycle + &slot_settings(4, "velocity macro1 30")),
        &[(0.0, on(60))],
        &[(0.1, 11.0 / 15.0)],
    );
    // One that feeds itself takes a step in each block of 64 samples.
    let own = format!("macro1=1 {}", slot_settings(2, "macro1 macro1 100 via=velocity"));
    check_values("macro1", &own, &[(0.0, on(60))], &[(50.0 * 64.0 / RATE, 0.5)]);
}

/// A script that holds A4 and, at 0.2 s, takes on these settings all at once.
fn changing_to(settings: &str) -> Vec<(f64, Step)> {
    let changes = settings
        .split_whitespace()
        .map(|it| it.split_once('=').unwrap())
        .map(|(id, to)| (0.2, set(id, to)));
    [(0.0, on(69))].into_iter().chain(changes).collect()
}

#[test]
fn no_old_amount_macro_or_depth_reaches_a_new_route() {
    let cases = [
        ("macro1=100 macro1 filter_cutoff 100", "mod1_target=a_semi mod1_amount=0"),
        ("macro1=100 macro1 filter_cutoff 100", "mod1_target=a_semi macro1=0"),
        (
            "macro1=100 velocity filter_cutoff 100",
            "mod1_target=a_semi mod1_source=macro1 mod1_amount=0",
        ),
        // The pitch is the same before and after, but reached in another way.
        ("a_semi=-12 velocity a_semi 12.5", "a_semi=0 mod1_source=off"),
        ("macro1=100 macro1 pan 0", "a_semi=-24 mod1_target=a_semi mod1_amount=25"),
        (
            "a_semi=-12 velocity a_semi 12.5",
            "a_semi=24 macro1=100 mod1_source=macro1 mod1_amount=-25",
        ),
    ];
    for (before, after) in cases {
        let (knob, route) = before.split_once(' ').unwrap();
        let take = play(&sine(&format!("{knob} {}", slots([route]))), &changing_to(after), 0.4);
        for step in 0..30 {
            let time = 0.19 + 0.005 * f64::from(step);
            assert_near(semitones(&take, time, time + 0.008), 0.0, 0.02, (before, after, time));
        }
    }
}

#[test]
fn a_change_of_routing_glides_for_each_note_and_for_the_bus() {
    for (source, target) in
        [("velocity", "a_level"), ("macro1", "a_level"), ("velocity", "gain"), ("lfo1", "a_level")]
    {
        let sound = sine(&format!(
            "macro1=100 lfo1_shape=square lfo1_rate=1 {}",
            slots([&*format!("{source} {target} -90")])
        ));
        for (sound, change) in [(sound.clone(), "off"), (with(sound, "mod1_bypass=on"), "on")] {
            let take = play(
                &sound,
                &changing_to(&format!("mod1_bypass={}", if change == "on" { "off" } else { "on" })),
                0.4,
            );
            let loudness = |time: f64| peak(take.part(time, time + 0.003)) / FULL;
            let (before, after) = (loudness(0.19), loudness(0.39));
            assert!(
                (before - after).abs() > 0.85 && (loudness(0.199) - before).abs() < 0.12,
                "{source} {target} {change}"
            );
        }
    }
}

#[test]
fn a_slot_moves_the_tremolos_rate() {
    let spectrum = steady(
        &sine(
            "tremolo_depth=100 macro1=100 mod1_source=macro1 mod1_target=tremolo_rate mod1_amount=100",
        ),
        RATE,
        69,
    );
    assert_near(spectrum.level(490.0), db(0.25), 0.2, "the sideband at 50 Hz");
}

#[test]
fn each_voice_has_its_own_modulation() {
    let script = [(0.0, Step::Midi([0x90, 69, 127])), (0.0, Step::Midi([0x90, 81, 1]))];
    let take = play(
        &sine("velocity=0 mod1_source=velocity mod1_target=fine mod1_amount=50"),
        &script,
        1.0,
    );
    assert_eq!(take.keys(0.1, 1.0, 69..=82), [70, 81]);
}

#[test]
fn extreme_modulation_stays_bounded() {
    let targets = [
        "filter_cutoff",
        "filter_res",
        "lp_freq",
        "hp_freq",
        "peak_freq",
        "flanger_feedback",
        "flanger_delay",
        "delay_feedback",
        "delay_time",
        "b_damping",
        "b_decay",
        "b_semi",
    ];
    let slots: String = (1..)
        .zip(targets)
        .map(|(n, id)| {
            format!(" mod{n}_source=lfo{} mod{n}_target={id} mod{n}_amount=100", 1 + n % 2)
        })
        .collect();
    for kind in ["lp12", "bp24", "hp24", "notch", "ladder"] {
        let settings = format!(
            "filter_on=on filter_type={kind} filter_res=100 b_on=on b_engine=string b_excite=bow lp_on=on lp_slope=48 hp_on=on hp_slope=48 peak_on=on peak_q=24 peak_gain=24 \
             flanger_on=on delay_on=on delay_sync=off lfo1_shape=square lfo1_rate=100 lfo2_shape=sample-hold lfo2_rate=73 {slots}"
        );
        assert_below(peak(&hold(&sound(&settings), 48, 10.0).left), 16.0, kind);
    }
}

const SOURCES: [&str; 10] =
    ["velocity", "key", "env2", "env5", "lfo1", "lfo6", "macro1", "macro2", "cc9", "amp"];
const TARGETS: [&str; 10] = [
    "fine",
    "a_level",
    "a_position",
    "a_pan",
    "filter_cutoff",
    "lfo1_rate",
    "env2_decay",
    "amp_attack",
    "macro1",
    "macro2",
];

/// A source, a via, a target and an amount. Targets past the list are other routes' amounts.
type Route = (usize, usize, usize, i32);

fn patch(routes: &[Route], places: &[usize]) -> sequency::Sound {
    let slot = |(&(source, via, target, amount), &place): (&Route, &usize)| {
        let chained = || format!("mod{}_amount", places[target % routes.len()]);
        let target = TARGETS.get(target).map_or_else(chained, |id| (*id).into());
        slot_settings(
            place,
            &format!(
                "{} {target} {amount} via={}",
                SOURCES[source],
                SOURCES.get(via).unwrap_or(&"off")
            ),
        )
    };
    let slots: String = routes.iter().zip(places).map(slot).collect();
    sound(&format!(
        "filter_on=on filter_env=12 a_level=60 a_position=80 macro1=40 macro2=70 {slots}"
    ))
}

proptest! {
    #![proptest_config(Config { cases: 80, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_order_of_slots_changes_nothing_and_a_chord_is_the_sum_of_its_notes(
        routes in prop::collection::vec((0..10usize, 0..25usize, 0..16usize, -40..40), 1..14),
        places in Just((1..=64).collect::<Vec<usize>>()).prop_shuffle(),
    ) {
        let notes = [(0.0, 48, 127), (0.011, 64, 30), (0.037, 79, 80)];
        let render = |sound, notes: &[(f64, u8, u8)]| {
            let ons = notes.iter().map(|&(time, key, velocity)| (time, Step::Midi([0x90, key, velocity])));
            let script: Vec<_> = [(0.0, cc(9, 77))].into_iter().chain(ons).chain([(0.1, off(64))]).collect();
            play(sound, &script, 0.2).left
        };
        let (in_order, shuffled) = (patch(&routes, &Vec::from_iter(1..=64)), patch(&routes, &places));
        let chord = render(&in_order, &notes);
        prop_assert!(chord == render(&shuffled, &notes));
        let mut rest = chord;
        for note in notes {
            rest.iter_mut().zip(render(&in_order, &[note])).for_each(|(rest, sample)| *rest -= sample);
        }
        prop_assert!(peak(&rest) < 1e-5, "{}", peak(&rest));
    }
}
