//! The editor without a mouse or a screen.

use egui::accesskit::{Action, ActionData, ActionRequest};
use egui::{Event, Key, Modifiers, Role};
use egui_kittest::kittest::{NodeT, Queryable};

use super::Bench;
use super::controls::tour;
use crate::editor::layout::DEFAULT_SIZE;
use crate::editor::pages::Page;
use crate::patch::Modulator;
use crate::wavetable::drawn::Drawn;

impl Bench {
    fn request(&mut self, label: &str, action: Action, value: Option<f64>) {
        let (target_node, target_tree) =
            self.ui.get_all_by_label(label).next_back().unwrap().accesskit_node().locate();
        let request = ActionRequest {
            action,
            target_node,
            target_tree,
            data: value.map(ActionData::NumericValue),
        };
        self.ui.event(Event::AccessKitActionRequest(request));
        self.settle();
    }

    fn focused(&self) -> String {
        self.ui.get_by(|node| node.is_focused()).accesskit_node().label().unwrap_or_default()
    }
}

#[test]
fn whatever_takes_the_focus_has_a_name_and_a_role_and_a_value_if_it_is_set() {
    tour(DEFAULT_SIZE, |bench| {
        for node in bench.ui.query_all_by(|node| node.data().supports_action(Action::Focus)) {
            let (place, node) = (node.rect(), node.accesskit_node());
            assert!(
                node.label().is_some_and(|it| !it.is_empty()) && node.role() != Role::Unknown,
                "at {place}"
            );
            if [Role::Slider, Role::ComboBox, Role::RadioGroup, Role::Switch].contains(&node.role())
            {
                assert!(
                    node.value().is_some() && node.data().supports_action(Action::SetValue),
                    "{:?}",
                    node.label()
                );
            }
        }
    });
}

#[test]
fn tab_follows_the_signal_from_the_top_bar_to_the_keyboard_and_back() {
    let mut bench = Bench::new("");
    let mut next = || {
        bench.press(&[Key::Tab]);
        bench.focused()
    };
    let first = next();
    let order: Vec<String> =
        std::iter::repeat_with(next).take(200).take_while(|name| *name != first).collect();
    let expected = [
        "Synth",
        "Presets",
        "Next preset",
        "Undo",
        "Panic",
        "A On",
        "A Engine",
        "A Table",
        "A Position",
        "A Bits",
        "A Octave",
        "A Level",
        "Mixer menu",
        "Filter On",
        "Filter Type",
        "Filter Cutoff",
        "Filter Resonance",
        "Amp Attack",
        "Amp Release",
        "Gain",
        "Modulator LFO 1",
        "Macro 1",
        "Mod wheel",
        "Keyboard",
    ];
    assert_eq!(
        order.iter().filter(|name| expected.contains(&&***name)).collect::<Vec<_>>(),
        expected
    );
    bench.ui.key_press_modifiers(Modifiers::SHIFT, Key::Tab);
    bench.settle();
    assert_eq!(bench.focused(), "Keyboard");
}

#[test]
fn a_screen_reader_sets_knobs_lists_and_switches_and_makes_a_route() {
    let mut bench = Bench::new("");
    bench.request("Filter Cutoff", Action::SetValue, Some(500.0));
    bench.request("A Mode", Action::SetValue, Some(2.0));
    bench.request("A Octave", Action::Decrement, None);
    bench.request("B On", Action::Click, None);
    bench.request("Gain", Action::SetValue, Some(f64::NAN));
    let values =
        ["filter_cutoff", "a_mode", "a_octave", "b_on", "gain"].map(|id| bench.value(id).round());
    assert_eq!(values, [500.0, 2.0, -1.0, 1.0, 0.0]);
    bench.request("A Pan", Action::Focus, None);
    bench.ui.key_press_modifiers(Modifiers::SHIFT, Key::F10);
    bench.settle();
    for label in ["Modulate by", "Velocity"] {
        bench.request(label, Action::Click, None);
    }
    bench.request("A Pan by Velocity", Action::Focus, None);
    bench.press(&[Key::ArrowUp]);
    assert!(bench.store.values.patch().uses(Modulator::Velocity));
    assert_eq!(bench.value("mod1_amount").round(), 27.0);
    bench.press(&[Key::Delete]);
    assert!(!bench.store.values.patch().uses(Modulator::Velocity));
}

#[test]
fn drawings_lists_and_roots_take_keys() {
    let mut bench = Bench::new(
        "a_table=harmonics a_harmonics=0 lfo1_mode=drawn lfo1_points=0:0,1:1 b_engine=sample",
    );
    bench.request("Harmonics", Action::Focus, None);
    bench.press(&[Key::ArrowRight, Key::ArrowUp, Key::ArrowUp]);
    assert_eq!(bench.store.assets().sources[0].drawing(Drawn::Harmonics)[..3], [0.0, 0.1, 0.0]);
    bench.click("A Mode");
    bench.press(&[Key::ArrowDown, Key::ArrowDown, Key::Escape]);
    assert_eq!(bench.value("a_mode"), 2.0);
    bench.click("Source B");
    for (name, key) in [("f#3", 54.0), ("Bb-1", 10.0), ("61", 61.0)] {
        bench.click("B Root");
        bench.press(&[Key::Enter]);
        bench.enter(name);
        assert_eq!(bench.value("b_root"), key);
    }
    assert!(bench.shows("C#4"));

    bench.go_to(Page::Modulation);
    bench.request("LFO drawing", Action::Focus, None);
    bench.press(&[Key::Insert, Key::ArrowUp]);
    bench.ui.key_press_modifiers(Modifiers::SHIFT, Key::ArrowLeft);
    bench.press(&[Key::ArrowRight, Key::Delete]);
    let points: Vec<_> =
        bench.store.content().lfo_points(0).iter().map(|it| [it.x, it.y]).collect();
    assert_eq!(points, [[0.0, 0.0], [0.5 - 1.0 / bench.value("lfo1_grid"), 0.625]]);
}
