//! Working with modulators beside their knobs.

use egui::{Key, PointerButton, vec2};

use super::{Bench, Call, peak};
use crate::editor::pages::Page;
use crate::patch::Patch;

#[test]
fn turning_or_routing_a_part_that_is_off_switches_it_on_in_the_same_undo_step() {
    let mut bench = Bench::new("");
    let knob = bench.place("Filter Cutoff").center();
    let chip = bench.place("Modulator LFO 1").center();
    for (from, by) in [(knob, vec2(0.0, 30.0)), (chip, knob - chip)] {
        bench.drag(from, by);
        assert_eq!(bench.value("filter_on"), 1.0);
        bench.click("Undo");
        assert!(bench.store.values.patch() == Patch::default());
    }
    bench.go_to(Page::Effects);
    bench.click("Bus filters in the rack");
    assert!(bench.shows("Off") && !bench.shows("On"));
    bench.drag(bench.place("Peak Gain").center(), vec2(0.0, 30.0));
    assert!(bench.shows("On") && ["peak_on", "lp_on"].map(|id| bench.value(id)) == [1.0, 0.0]);
}

#[test]
fn a_hovering_modulator_is_heard_but_leaves_no_trace() {
    let mut bench = Bench::new("macro1=100");
    bench.strike(57);
    let (before, full) = (bench.store.values.patch(), peak(&bench.play(0.3)[9600..]));
    let chip = bench.place("Modulator Macro 1").center();
    bench.ui.hover_at(chip);
    bench.button(chip, PointerButton::Primary, true);
    bench.ui.hover_at(chip - vec2(0.0, 20.0));
    bench.ui.hover_at(bench.place("A Level").center());
    bench.settle();
    assert!(
        (peak(&bench.play(0.3)[9600..]) / full - 0.75).abs() < 0.02
            && bench.shows("Macro 1: -25 %")
    );
    bench.ui.hover_at(chip);
    bench.button(chip, PointerButton::Primary, false);
    bench.settle();
    assert!(
        bench.store.values.patch() == before && !bench.ui.state().session.history.can_travel(true)
    );
    assert_eq!(bench.calls(), Vec::<(Call, String)>::new());
}

#[test]
fn a_depth_is_dragged_on_its_knob_and_read_and_typed_in_the_targets_units() {
    let routes = "mod1_source=wheel mod1_target=a_semi mod2_source=lfo1 mod2_target=filter_cutoff mod2_amount=10";
    let mut bench = Bench::new(routes);
    // The dial takes 200 points for 96 semitones, and stops at whole ones.
    bench.drag(bench.place("A Semitones by Wheel").center(), vec2(0.0, -28.0));
    assert!(
        (bench.value("mod1_amount") - 1300.0 / 96.0).abs() < 1e-3 && bench.value("a_semi") == 0.0
    );
    bench.ui.hover_at(bench.place("A Semitones by Wheel").center());
    bench.settle();
    assert!(bench.shows("Wheel: +13 st"));
    // A tenth of the knob is a factor of the tenth root of 1000.
    bench.go_to(Page::Modulation);
    assert!(bench.shows("1 kHz to 3.99 kHz"));
    for (control, text, amount) in [
        ("Mod 2 Amount", "20 kHz", 100.0 / 3.0),
        ("Mod 1 Amount", "-12 st", -12.5),
        ("Mod 1 Amount", "30", 30.0),
    ] {
        bench.click(control);
        bench.press(&[Key::Enter]);
        bench.enter(text);
        assert!(
            (bench.value(&control.to_lowercase().replacen(' ', "", 1).replace(' ', "_")) - amount)
                .abs()
                < 1e-3,
            "{text}"
        );
    }
}

#[test]
fn a_selected_modulator_opens_beside_the_knobs_and_a_macro_goes_by_its_name() {
    let mut bench = Bench::new(
        "mod1_source=macro1 mod1_target=filter_res mod2_source=lfo1 mod2_target=filter_res",
    );
    assert!(!bench.has("LFO 1 Rate") && bench.has("Filter Resonance by LFO 1"));
    bench.click("Modulator LFO 1");
    for page in [Page::Effects, Page::Synth] {
        bench.go_to(page);
        assert!(bench.has("LFO 1 Rate") && bench.has("LFO 1 Shape"));
    }
    ["Modulator Macro 1", "Macro name"].into_iter().for_each(|label| bench.click(label));
    bench.enter("Bite");
    assert!(
        bench.has("Modulator Bite")
            && !bench.shows("Macro 1")
            && bench.has("Filter Resonance by Macro 1")
    );
    bench.click("Close the modulator");
    assert!(bench.has("Gain"));
}

#[test]
fn the_wheels_play_and_only_the_pitch_wheel_springs_back() {
    let mut bench = Bench::new("");
    bench.strike(69);
    bench.drag(bench.place("Mod wheel").center(), vec2(0.0, -30.0));
    let wheel = bench.place("Pitch wheel").center();
    bench.ui.hover_at(wheel);
    bench.button(wheel, PointerButton::Primary, true);
    bench.ui.hover_at(wheel - vec2(0.0, 80.0));
    let heard = |bench: &mut Bench| {
        bench.play(0.3);
        let snapshot = &bench.ui.state().live.snapshot;
        (snapshot.hz.round(), snapshot.wheels)
    };
    assert_eq!(heard(&mut bench), (494.0, [1.0, 0.5]));
    bench.button(wheel - vec2(0.0, 80.0), PointerButton::Primary, false);
    assert_eq!(heard(&mut bench), (440.0, [0.0, 0.5]));
}
