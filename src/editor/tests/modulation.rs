//! Adds modulators and routes, and draws LFOs and envelopes.

use egui::{PointerButton, vec2};

use super::Bench;
use crate::editor::layout::point;
use crate::editor::pages::Page;
use crate::formats::points::to_text;
use crate::patch::Modulator;
use crate::sound::parameter;

fn page(settings: &str) -> Bench {
    let mut bench = Bench::new(settings);
    bench.go_to(Page::Modulation);
    bench
}

fn drawing(bench: &Bench) -> String {
    to_text(bench.store.content().lfo_points(0))
}

#[test]
fn a_modulator_is_hidden_until_it_is_added_and_then_routes_and_shows_like_any() {
    let mut bench = Bench::new("filter_on=on");
    for (family, label, modulator) in [
        ("LFOs", "LFO 7", Modulator::Lfo(6)),
        ("MIDI controllers", "CC 21", Modulator::Controller(21)),
        ("", "Alternate", Modulator::Alternate),
    ] {
        let name = format!("Modulator {label}");
        assert!(!bench.has(&name));
        ["Add modulator", family, label]
            .into_iter()
            .filter(|it| !it.is_empty())
            .for_each(|it| bench.click(it));
        let chip = bench.place(&name).center();
        bench.drag(chip, bench.place("Filter Cutoff").center() - chip);
        let (patch, cutoff) = (bench.store.values.patch(), parameter("filter_cutoff").unwrap());
        assert_eq!(patch.route(0), Some((modulator, cutoff)));
        bench.send(crate::performance::Event::Controller { channel: 0, number: 21, value: 0.6 });
        bench.strike(60);
        bench.play(0.2);
        let snapshot = &bench.ui.state().live.snapshot;
        let (reading, heard) =
            (snapshot.modulators.of(modulator), snapshot.live.as_ref().unwrap().position(cutoff));
        assert!(
            reading.abs() > 0.5 && (heard - patch.position(cutoff) - 0.25 * reading).abs() < 1e-4
        );
        bench.click_at(chip, PointerButton::Secondary);
        bench.click(&format!("Remove {label} and its routes"));
        assert!(!bench.has(&name) && bench.store.values.patch().is_free(0));
    }
}

#[test]
fn a_route_is_added_filled_in_and_cleared_with_what_moves_its_amount() {
    let mut bench = page("mod9_source=wheel mod9_target=mod1_amount");
    assert!(bench.has("Mod 9 Via") && !bench.has("Mod 1 Source"));
    for label in [
        "Add route",
        "Mod 1 Source",
        "Random",
        "Mod 1 Target",
        "Filter",
        "Filter Cutoff",
        "Mod 1 Via",
        "Pressure",
        "Mod 1 Bypass",
    ] {
        bench.click(label);
    }
    let patch = bench.store.values.patch();
    assert_eq!(patch.route(0), Some((Modulator::Random, parameter("filter_cutoff").unwrap())));
    assert!(patch.uses(Modulator::Pressure) && bench.value("mod1_bypass") == 1.0);
    bench.click("Clear slot 1");
    assert!(!bench.has("Mod 1 Source") && !bench.has("Mod 9 Source"));
    bench.click("Undo");
    assert_eq!(bench.store.values.patch(), patch);
}

#[test]
fn points_are_moved_added_bowed_and_removed() {
    let mut bench = page("lfo1_mode=drawn lfo1_grid=4");
    let canvas = bench.place("LFO drawing");
    let at = |x: f32, y: f32| point(canvas, x, y);
    bench.drag(at(0.5, 1.0), at(0.255, 0.74) - at(0.5, 1.0));
    assert_eq!(drawing(&bench), "0:0,0.25:0.75,1:0");
    bench.ui.run_steps(40);
    (0..2).for_each(|_| bench.click_at(at(0.75, 0.875), PointerButton::Primary));
    assert_eq!(drawing(&bench), "0:0,0.25:0.75,0.75:0.875,1:0");
    bench.click_at(at(0.25, 0.75), PointerButton::Secondary);
    assert_eq!(drawing(&bench), "0:0,0.75:0.875,1:0");
    // The curve's middle follows the pointer.
    bench.drag(bench.place("Curve 1").center(), vec2(0.0, -0.2 * canvas.height()));
    assert!((bench.place("Curve 1").center() - at(0.375, 0.4375 + 0.2)).length() < 1.0);
    (0..4).for_each(|_| bench.click("Undo"));
    assert_eq!(drawing(&bench), "0:0,0.5:1,1:0");
}

#[test]
fn a_starting_shape_takes_painted_steps() {
    let mut bench = page("lfo1_mode=drawn lfo1_grid=4");
    ["Shapes…", "Ramp up", "Steps"].into_iter().for_each(|label| bench.click(label));
    let canvas = bench.place("LFO drawing");
    bench.drag(point(canvas, 0.3, 0.875), vec2(0.3 * canvas.width(), 0.0));
    let steps = "0:0,0.25:0.25,0.25:0.875,0.5:0.875,0.75:0.875,0.75:0.75,1:1";
    assert_eq!(drawing(&bench), steps);
}

#[test]
fn an_added_envelope_has_handles_for_delay_hold_and_curves() {
    let mut bench = page("env3_attack=500 env3_sustain=50");
    bench.click("Add an envelope");
    for (handle, by, id) in [
        ("Attack curve handle", vec2(0.0, -30.0), "env3_attack_curve"),
        ("Decay curve handle", vec2(0.0, -30.0), "env3_decay_curve"),
        ("Release curve handle", vec2(0.0, -30.0), "env3_release_curve"),
        ("Hold handle", vec2(40.0, 0.0), "env3_hold"),
        ("Delay handle", vec2(40.0, 0.0), "env3_delay"),
    ] {
        bench.drag(bench.place(handle).center(), by);
        assert!(bench.value(id) > 10.0, "{id}");
    }
}
