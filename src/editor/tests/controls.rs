//! Operates the controls.

use std::collections::BTreeSet;

use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, TouchPhase, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::Call::*;
use super::{Bench, Shell, peak, sound};
use crate::editor::layout::{DEFAULT_SIZE, MIN_SIZE};
use crate::editor::pages::Page;
use crate::editor::{displays, window};
use crate::patch::{Id, Lfo, Modulator, Slot};
use crate::sound::parameter;

const EFFECTS: &str = "tremolo_depth=20 lp_on=on distortion_on=on phaser_on=on flanger_on=on compressor_on=on delay_on=on reverb_on=on limiter_on=on";
const MODES: [&str; 8] = [
    "a_on=on b_on=on a_mode=swept a_dac=fixed a_unison=2 a_shaper=fold a_warp=bend sub_level=50 filter_type=ladder filter2_type=ladder tuning=top-octave delay_sync=off",
    "a_mode=multi a_cycles=8 a_fixed=on a_table=sliders",
    "a_mode=random filter_model=vowel filter2_model=morph flanger_mode=chorus compressor_mode=multiband reverb_type=algorithmic arp_mode=counter",
    "a_mode=random a_jump=level a_cycles=8 a_table=harmonics a_dac=fixed",
    "a_engine=sample a_loop=forward",
    "a_engine=grain a_shaper=drive",
    "a_engine=string a_excite=bow a_body=violin",
    "mod1_source=input mod2_source=lfo8 lfo1_mode=drawn macro8=1 tuning=scala voice_mode=mono a_table=user",
];

pub fn wheel(lines: f32) -> Event {
    Event::MouseWheel {
        unit: MouseWheelUnit::Line,
        delta: vec2(0.0, lines),
        phase: TouchPhase::Move,
        modifiers: Modifiers::NONE,
        source: egui::MouseWheelSource::Unknown,
    }
}

/// Calls `look` on each page, for each source, in each of the modes.
pub fn tour(size: egui::Vec2, mut look: impl FnMut(&Bench)) {
    let mut instrument = sound("a_loop=forward b_loop=forward");
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "<region> sample=*sine").unwrap();
    ["a", "b"].into_iter().for_each(|slot| instrument.load(slot, &file).unwrap());
    let sounds = MODES
        .map(|settings| sound(&format!("{EFFECTS} {settings} {}", settings.replace("a_", "b_"))));
    for sound in sounds.into_iter().chain([instrument]) {
        let mut bench = Bench::with(sound, size, 1.0, Shell::Plugin);
        for (source, page) in (0..2).flat_map(|source| Page::ALL.map(|page| (source, page))) {
            bench.ui.state_mut().pages.chosen.source = source;
            bench.go_to(page);
            look(&bench);
            if page == Page::Synth {
                let chosen = &mut bench.ui.state_mut().pages.chosen;
                (chosen.more, chosen.filter) = (true, source);
                bench.settle();
                look(&bench);
                bench.ui.state_mut().pages.chosen.more = false;
            }
        }
    }
}

#[test]
fn every_parameter_has_a_labelled_control() {
    let mut missing: BTreeSet<String> = Id::all().map(|id| id.spec().name.clone()).collect();
    tour(DEFAULT_SIZE, |bench| {
        bench
            .ui
            .query_all_by(|_| true)
            .filter_map(|node| node.accesskit_node().label())
            .for_each(|label| _ = missing.remove(&label))
    });
    // Further modulators and slots are shown as they are added.
    let mut bench = Bench::new("mod1_source=input");
    bench.go_to(Page::Modulation);
    for copy in 0..Slot::COPIES {
        let (editor, further) = (bench.ui.state_mut(), copy % 8);
        editor.session.added_slots = [copy].into();
        editor.session.added =
            [Modulator::Lfo, Modulator::Macro].map(|kind| kind(further as u8)).into();
        editor.session.added.insert(Modulator::Envelope((copy % 6) as u8));
        (editor.pages.chosen.modulation.lfo, editor.pages.chosen.modulation.envelope) =
            (further, copy % 6);
        bench.store.values.set(Lfo::Mode.of(further), if copy < 32 { 0.0 } else { 1.0 / 3.0 });
        bench.settle();
        let labels =
            bench.ui.query_all_by(|_| true).filter_map(|node| node.accesskit_node().label());
        labels.for_each(|label| _ = missing.remove(&label));
    }
    assert!(missing.is_empty(), "{missing:?}");
}

#[test]
fn the_filters_envelope_is_within_reach_of_the_main_page() {
    let mut bench = Bench::new("");
    bench.click("Env 2");
    bench.drag(bench.place("Env 2 Sustain").center(), vec2(0.0, -100.0));
    assert!((bench.value("env2_sustain") - 50.0).abs() < 0.1);
    bench.click("Amp");
    assert!(bench.has("Amp Sustain") && !bench.has("Env 2 Sustain"));
}

#[test]
fn at_the_smallest_size_controls_fit_the_window_and_none_covers_another() {
    tour(MIN_SIZE, |bench| {
        let is_control = |node: &egui_kittest::Node| {
            node.accesskit_node()
                .label()
                .is_some_and(|label| Id::all().any(|id| id.spec().name == label))
                && ![egui::Role::Label, egui::Role::RadioButton]
                    .contains(&node.accesskit_node().role())
        };
        let places: Vec<_> = bench
            .ui
            .query_all_by(|_| true)
            .filter(is_control)
            .map(|node| (node.accesskit_node().label(), node.rect()))
            .collect();
        for (index, (name, place)) in places.iter().enumerate() {
            assert!(
                place.size().min_elem() >= 18.0
                    && place.max.x <= MIN_SIZE.x
                    && place.max.y <= MIN_SIZE.y,
                "{name:?} is at {place}"
            );
            places[..index].iter().for_each(|other| {
                assert!(!other.1.intersects(place.shrink(1.0)), "{name:?} covers {:?}", other.0)
            });
        }
    });
}

#[test]
fn controls_that_do_not_apply_are_hidden() {
    let mut bench = Bench::new("a_table=bell");
    assert!(
        [
            "A Dividers",
            "A Scan Rate",
            "A Step 1",
            "A Interpolation",
            "A Grain Size",
            "A Detune",
            "A Shape"
        ]
        .iter()
        .all(|name| !bench.has(name))
    );
    bench.click("A Mode");
    bench.click("Swept");
    assert!(bench.has("A Scan Rate"));
    bench.click("Grain");
    assert!(bench.has("A Grain Size") && !bench.has("A Position"));
}

#[test]
fn a_menus_whole_row_chooses_and_a_knob_stays_put_as_it_turns() {
    let mut bench = Bench::new("");
    bench.click("A Mode");
    let beside =
        egui::pos2(bench.place("A Mode").center().x + 30.0, bench.place("Multi").center().y);
    bench.click_at(beside, PointerButton::Primary);
    assert!(bench.has("A Step 1"));
    let unison = bench.place("A Unison");
    bench.ui.hover_at(unison.center());
    for _ in 0..3 {
        bench.settle();
        bench.ui.event(wheel(1.0));
    }
    bench.settle();
    assert!(bench.value("a_unison") == 4.0 && bench.place("A Unison") == unison);
    bench.ui.hover_at(bench.place("Panic").center());
    bench.settle();
    assert!(bench.has("A Detune"));
}

#[test]
fn a_drag_is_one_gesture_and_shift_makes_it_fine() {
    let mut bench = Bench::new("");
    let knob = bench.place("A Position").center();
    bench.drag(knob, vec2(0.0, 100.0));
    assert!((bench.value("a_position") - 50.0).abs() < 0.01);
    assert_eq!(bench.calls(), [Begin, Set, End].map(|call| (call, "a_position".into())));
    bench.ui.event(Event::ModifiersChanged(Modifiers::SHIFT));
    bench.drag(knob, vec2(0.0, -100.0));
    assert!((bench.value("a_position") - 55.0).abs() < 0.01);
}

#[test]
fn wheel_keys_tab_and_a_double_click_all_work() {
    let mut bench = Bench::new("");
    let knob = bench.place("A Semitones").center();
    bench.ui.hover_at(knob);
    bench.ui.event(wheel(3.0));
    bench.click("A Semitones");
    assert_eq!(bench.calls(), [Begin, Set, End].map(|call| (call, "a_semi".into())));
    [Key::ArrowUp, Key::ArrowUp, Key::ArrowLeft, Key::Tab]
        .into_iter()
        .for_each(|key| bench.ui.key_press(key));
    bench.settle();
    bench.ui.key_press(Key::ArrowDown);
    bench.ui.run_steps(40);
    assert!(
        (bench.value("a_semi") - 4.0).abs() < 1e-4 && (bench.value("a_fine") + 2.0).abs() < 1e-4
    );
    (0..2).for_each(|_| bench.click_at(knob, PointerButton::Primary));
    assert_eq!(bench.value("a_semi"), 0.0);
}

#[test]
fn a_value_can_be_typed_and_only_then_does_the_daw_lose_its_space_bar() {
    let mut bench = Bench::new("");
    let keeps_space = |bench: &Bench| !window::input::keeps(&bench.ui.ctx, Some(Key::Space));
    bench.click("Filter Cutoff");
    assert!(keeps_space(&bench));
    bench.ui.key_press(Key::Enter);
    bench.settle();
    assert!(!keeps_space(&bench));
    bench.enter("1.2 kHz");
    assert!((bench.value("filter_cutoff") - 1200.0).abs() < 0.01 && keeps_space(&bench));

    bench.click_at(bench.place("Gain").center(), PointerButton::Secondary);
    bench.click("Type a value");
    bench.enter("loud");
    assert!(bench.value("gain").abs() < 1e-4 && bench.message().contains("-60 to 10 dB"));
}

#[test]
fn hovering_explains_a_control_and_automation_moves_it() {
    let mut bench = Bench::new("");
    bench.store.values.set(parameter("a_level").unwrap(), 0.25);
    bench.ui.hover_at(bench.place("A Level").center());
    bench.ui.run_steps(60);
    assert!(bench.has("A Level: 25 %") && bench.has(parameter("a_level").unwrap().spec().help));
    assert_eq!(bench.calls(), []);
}

#[test]
fn handles_move_the_filter_and_the_envelope() {
    let mut bench = Bench::new("");
    bench.drag(bench.place("Filter handle").center(), vec2(-60.0, -20.0));
    bench.drag(bench.place("Decay handle").center(), vec2(20.0, 40.0));
    assert!(
        bench.value("filter_on") == 1.0
            && bench.value("filter_cutoff") < 1000.0
            && bench.value("filter_res") > 25.0
    );
    assert!(bench.value("amp_decay") > 1500.0 && bench.value("amp_sustain") < 70.0);
}

#[test]
fn drawing_is_heard_at_once_and_undo_covers_it_and_parameters_but_not_automation() {
    let mut bench = Bench::new("a_table=harmonics a_harmonics=0");
    bench.strike(57);
    assert_eq!(peak(&bench.play(0.1)), 0.0);
    let bars = bench.place("Harmonics");
    bench.drag(bars.left_center() + vec2(1.0, 0.0), vec2(0.25 * bars.width(), 0.0));
    assert!(peak(&bench.play(0.03)) > 0.05);
    let drawn = |bench: &Bench| {
        bench.store.assets().sources[0]
            .drawing(crate::wavetable::drawn::Drawn::Harmonics)
            .iter()
            .filter(|&&level| level == 0.5)
            .count()
    };
    bench.click("Filter On");
    bench.store.values.set(parameter("pan").unwrap(), 1.0);

    bench.click("Undo");
    assert_eq!((drawn(&bench), bench.value("filter_on"), bench.value("pan")), (17, 0.0, 100.0));
    bench.ui.key_press_modifiers(Modifiers::COMMAND, Key::Z);
    bench.settle();
    assert_eq!(drawn(&bench), 0);
    (0..2).for_each(|_| bench.click("Redo"));
    assert_eq!((drawn(&bench), bench.value("filter_on")), (17, 1.0));
}

#[test]
fn dragging_a_modulator_onto_a_knob_routes_it() {
    let mut bench = Bench::new("");
    let chip = bench.place("Modulator LFO 1").center();
    let knob = bench.place("Filter Cutoff").center();
    bench.drag(chip, knob - chip);
    bench.ui.event(Event::ModifiersChanged(Modifiers::ALT));
    bench.drag(knob, vec2(0.0, -40.0));
    let patch = bench.store.values.patch();
    assert_eq!(patch.route(0), Some((Modulator::Lfo(0), parameter("filter_cutoff").unwrap())));
    assert!(
        (patch[Slot::Amount.of(0)] - 45.0).abs() < 0.01
            && (bench.value("filter_cutoff") - 2000.0).abs() < 0.01
    );
    bench.click_at(knob, PointerButton::Secondary);
    bench.click("Remove LFO 1");
    assert_eq!(bench.store.values.patch().route(0), None);
}

#[test]
fn a_controller_is_learnt_kept_across_presets_and_forgotten() {
    let mut bench = Bench::new("");
    bench.click_at(bench.place("Gain").center(), PointerButton::Secondary);
    bench.click("MIDI learn");
    let store = bench.store.clone();
    assert_eq!(store.controllers.target(21, false), parameter("gain").ok());
    bench.click("Next preset");
    assert_eq!(
        (store.assets().info.category.as_str(), store.controllers.target(21, false)),
        ("Bass", parameter("gain").ok())
    );
    bench.click_at(bench.place("Gain").center(), PointerButton::Secondary);
    bench.click("Forget CC 21");
    assert_eq!(store.controllers.target(21, false), None);
}

#[test]
fn both_keyboards_play_and_panic_silences() {
    let mut bench = Bench::new("amp_release=10000");
    let lowest = bench.place("Keyboard").left_bottom() + vec2(4.0, -4.0);
    bench.ui.hover_at(lowest);
    bench.button(lowest, PointerButton::Primary, true);
    bench.ui.key_down(Key::D);
    assert!(peak(&bench.play(0.2)) > 0.1);
    let shown = |bench: &Bench| {
        (bench.ui.state().live.snapshot.held_keys, bench.ui.state().live.snapshot.voices)
    };
    assert_eq!(shown(&bench), (1 << 24 | 1 << 64, 2));
    bench.button(lowest, PointerButton::Primary, false);
    bench.ui.key_up(Key::D);
    bench.play(0.1);
    assert_eq!(shown(&bench), (0, 2));
    bench.click("Panic");
    assert_eq!(peak(&bench.play(0.1)[1600..]), 0.0);

    let mut in_daw = Bench::with(sound(""), DEFAULT_SIZE, 1.0, Shell::Plugin);
    in_daw.ui.key_down(Key::D);
    assert_eq!(peak(&in_daw.play(0.1)), 0.0);
}

#[test]
fn the_meter_holds_a_clip_until_it_is_clicked() {
    let mut bench = Bench::new("gain=10 amp_release=0");
    (40..60).for_each(|key| bench.strike(key));
    bench.play(0.1);
    bench.click("Panic");
    bench.play(1.0);
    bench.click("Meter, clipped");
    assert!(bench.has("Meter"));
}

#[test]
fn the_scope_stands_still_on_a_held_note() {
    let wave = |place: f32| {
        (place / 109.09).fract() - 0.5 + 0.8 * (7.0 * std::f32::consts::TAU * place / 109.09).sin()
    };
    let phase = |len: u16| {
        displays::scope::trigger(
            &(0..len).map(f32::from).map(wave).collect::<Vec<_>>(),
            109.09,
            218.18,
        )
        .unwrap()
            / 109.09
            % 1.0
    };
    // A rising saw's fundamental crosses upward in the middle of the cycle.
    assert!([1000, 1037, 2222].map(phase).iter().all(|phase| (phase - 0.5).abs() < 0.01));
}

#[test]
fn an_idle_editor_does_not_repaint_and_a_closed_one_costs_the_engine_nothing() {
    let mut bench = Bench::new("");
    bench.strike(60);
    bench.play(0.2);
    assert!(bench.ui.ctx.has_requested_repaint());
    bench.send(crate::performance::Event::Panic);
    bench.play(5.0);
    assert!(!bench.ui.ctx.has_requested_repaint() && !bench.engine_reports());
    bench.ui.state_mut().close();
    bench.strike(60);
    assert!(!bench.engine_reports());
}

#[test]
fn the_circuit_page_follows_the_controls() {
    let mut bench = Bench::new("a_position=40 tuning=top-octave");
    bench.click("Circuit");
    assert!(
        bench.has("Block: D flip-flops")
            && bench.has("Block: Top octave")
            && !bench.has("Block: ROM")
    );
    bench.drag(bench.place("A Position").center(), vec2(0.0, -100.0));
    assert!(bench.has("Block: ROM"));
}
