//! The rack's order and the arpeggiator's pattern.

use egui::{Key, PointerButton, vec2};

use super::Bench;
use crate::editor::layout::point;
use crate::editor::pages::Page;

fn stored(bench: &Bench, id: &str) -> String {
    bench.store.assets().settings().find(|it| it.0 == id).map(|it| it.1).unwrap_or_default()
}

#[test]
fn effects_are_dragged_or_keyed_into_another_order_and_shown_when_chosen() {
    let mut bench = Bench::new("");
    bench.go_to(Page::Effects);
    assert!(!bench.has("Phaser Stages"));
    bench.click("Phaser in the rack");
    assert!(bench.has("Phaser Stages"));
    let [from, to] =
        ["Delay", "Bus filters"].map(|name| bench.place(&format!("{name} in the rack")).center());
    bench.drag(from, to - from);
    assert_eq!(
        stored(&bench, "fx_order"),
        "tremolo,delay,filters,distortion,phaser,flanger,compressor,reverb"
    );
    for _ in 0..3 {
        bench.ui.key_press(Key::ArrowUp);
        bench.settle();
    }
    assert!(stored(&bench, "fx_order").starts_with("delay,tremolo,filters"));
    (0..2).for_each(|_| bench.click("Undo"));
    assert_eq!(stored(&bench, "fx_order"), "");
}

#[test]
fn the_compressors_meter_reads_its_gain() {
    let mut bench = Bench::new(
        "a_position=60 compressor_on=on compressor_threshold=-38.416 compressor_ratio=2",
    );
    bench.strike(69);
    bench.play(0.3);
    let readings = bench.ui.state().live.snapshot.effects;
    assert!(readings.iter().any(|reading| (reading[0] + 10.0).abs() < 0.01), "{readings:?}");
}

#[test]
fn a_pattern_is_drawn_typed_and_undone() {
    let mut bench = Bench::new("arp_on=on arp_pattern=100,100,100,100,100");
    bench.go_to(Page::Arp);
    bench.click("Fewer steps");
    let [lane, ties] = ["Lane steps", "Tie steps"].map(|name| bench.place(name).shrink(3.0));
    bench.drag(point(lane, 0.125, 0.25), vec2(0.75 * lane.width(), -0.75 * lane.height()));
    let lanes: Vec<i16> = bench
        .store
        .assets()
        .pattern
        .steps()
        .iter()
        .map(|step| step[crate::content::Field::Lane])
        .collect();
    assert!(lanes[0] == 25 && lanes.is_sorted() && lanes[3] == 100, "{lanes:?}");
    bench.click("Undo");
    bench.drag(point(ties, 0.4, 0.5), vec2(0.25 * ties.width(), 0.0));
    assert_eq!(stored(&bench, "arp_pattern"), "100,100:0:100:1,100:0:100:1,100");
    bench.click_at(point(ties, 0.4, 0.5), PointerButton::Secondary);
    bench
        .click_at(point(bench.place("Pitch steps").shrink(3.0), 0.1, 0.75), PointerButton::Primary);
    for key in [Key::ArrowLeft, Key::ArrowDown] {
        bench.ui.key_press(key);
        bench.settle();
    }
    assert_eq!(stored(&bench, "arp_pattern"), "100:12,100,100:0:100:1,100:-1");
    bench.strike(60);
    bench.play(0.3);
    assert_eq!(bench.ui.state().live.snapshot.arpeggiator.map(|position| position.0), Some(2));
}
