//! Copying, swapping, resetting and locking.

use super::Bench;
use crate::editor::pages::Page;
use crate::instance::lock;
use crate::sound::{Section, parameter};

impl Bench {
    fn clicks<const N: usize>(&mut self, labels: [&str; N]) {
        labels.into_iter().for_each(|label| self.click(label));
    }
}

#[test]
fn sources_swap_with_their_drawings_and_routes_and_reset_without_going_off() {
    let mut bench = Bench::new(
        "a_semi=7 a_harmonics=0,1 b_on=on b_level=30 mod1_source=wheel mod1_target=a_pan xy_x=20",
    );
    bench.clicks(["Source A menu", "Swap with Source B"]);
    assert_eq!(
        ["a_semi", "b_semi", "a_level", "xy_x"].map(|id| bench.value(id).round()),
        [0.0, 7.0, 30.0, -20.0]
    );
    assert_eq!(bench.store.values.patch().route(0).unwrap().1, parameter("b_pan").unwrap());
    let are_drawn = |bench: &Bench| {
        bench.store.assets().sources.each_ref().map(|it| it.drawings.iter().any(Option::is_some))
    };
    assert_eq!(are_drawn(&bench), [false, true]);
    bench.clicks(["Source B", "Source B menu", "Reset"]);
    assert_eq!(
        (bench.value("b_semi"), bench.value("b_on"), are_drawn(&bench)),
        (0.0, 1.0, [false; 2])
    );
    bench.clicks(["Undo", "Undo"]);
    assert_eq!((bench.value("a_semi").round(), are_drawn(&bench)), (7.0, [true, false]));
}

#[test]
fn an_lfo_an_envelope_and_an_effect_paste_into_their_like_even_in_another_preset() {
    let mut bench = Bench::new("lfo1_rate=7 lfo1_points=0:1,1:0 amp_hold=300 reverb_mix=77");
    bench.clicks([
        "Amp env menu",
        "Copy",
        "Modulation",
        "Env 2 menu",
        "Paste Amp env",
        "LFO 1 menu",
    ]);
    assert!(!bench.has("Paste Amp env") && bench.value("env2_hold").round() == 300.0);
    bench.clicks(["Copy", "Add an LFO", "LFO 2 menu", "Paste LFO 1"]);
    assert!(bench.value("lfo2_rate").round() == 7.0 && bench.store.assets().lfos[1].is_some());
    bench.clicks([
        "Effects",
        "Reverb menu",
        "Copy",
        "Next preset",
        "Reverb menu",
        "Swap with the copy",
    ]);
    assert_eq!((&*bench.name(), bench.value("reverb_mix").round()), ("Divider Bass", 77.0));
}

#[test]
fn a_locked_section_outlasts_presets_chance_and_the_project_being_reopened() {
    let mut bench = Bench::new("amp_attack=1234 delay_on=on fx_order=reverb");
    bench.clicks(["Amp env menu", "Lock"]);
    bench.go_to(Page::Presets);
    bench.click("Locks");
    bench.click("Effects");
    bench.press(&[egui::Key::Escape]);
    let order = bench.store.assets().rack_order.places();
    for label in ["Next preset", "Randomise", "Mutate"] {
        let before = bench.store.values.patch();
        bench.click(label);
        assert_eq!(
            ["amp_attack", "delay_on", "reverb_on"].map(|id| bench.value(id).round()),
            [1234.0, 1.0, 0.0]
        );
        assert!(
            bench.store.values.patch() != before
                && bench.store.assets().rack_order.places() == order
        );
    }
    let reopened = Bench::new("");
    assert!(
        reopened.store.load_state(bench.store.save_state())
            && bench.has("Some sections are locked")
    );
    assert!(lock(&reopened.store.locks).contains(&Section::Envelope(0)));
    assert_eq!(*lock(&reopened.store.locks), *lock(&bench.store.locks));
}
