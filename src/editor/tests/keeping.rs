//! No sound is lost by browsing, comparing or saving.

use std::sync::Arc;

use egui::{Key, PointerButton, vec2};

use super::{Bench, peak};
use crate::editor::history::{Edit, History};
use crate::editor::pages::Page;
use crate::formats::frames::Frames;
use crate::sound::Sound;
use crate::sound::library::Library;

impl Bench {
    fn edit(&mut self) {
        self.drag(self.place("A Level").center(), vec2(0.0, 50.0));
    }

    /// As another process would find it.
    fn recent(&self) -> Vec<(String, f32)> {
        let level = |sound: Sound| sound.patch[crate::sound::parameter("a_level").unwrap()].round();
        let entries = Library::at(self.folder.path().into()).recent().into_iter();
        entries.map(|it| (it.name.clone(), level(it.open(&Default::default()).unwrap()))).collect()
    }
}

#[test]
fn twelve_presets_on_one_undo_brings_the_edited_sound_back_and_recent_has_it_too() {
    let mut bench = Bench::new("");
    assert!(bench.has("Preset"));
    bench.edit();
    assert!(bench.has("Preset, edited"));
    (0..12).for_each(|_| bench.click("Next preset"));
    assert!(bench.name() == "Jungle Reese" && bench.has("Preset"));
    assert_eq!(bench.recent(), [("Init".into(), 75.0)]);
    bench.click("Undo");
    assert_eq!(
        (&*bench.name(), bench.value("a_level").round(), bench.value("b_on")),
        ("Init", 75.0, 0.0)
    );
    assert!(bench.has("Preset, edited"));
    bench.click("Undo");
    assert!(bench.has("Preset"));
    (0..2).for_each(|_| bench.click("Redo"));
    assert!(bench.name() == "Jungle Reese" && bench.has("Preset"));

    ["Presets", "Show Recent"].into_iter().for_each(|label| bench.click(label));
    bench.click_at(bench.place("Sounds").left_top() + vec2(100.0, 20.0), PointerButton::Primary);
    assert!(bench.value("a_level").round() == 75.0 && bench.has("Preset, edited"));
}

#[test]
fn a_sound_from_a_project_or_one_that_the_host_replaces_is_kept_too() {
    let mut bench = Bench::new("a_level=40");
    let state = bench.store.save_state();
    bench.edit();
    assert!(bench.store.load_state(state));
    bench.settle();
    bench.click("Next preset");
    assert_eq!(bench.recent(), [("Init".into(), 40.0), ("Init".into(), 15.0)]);
}

#[test]
fn a_folder_that_cannot_be_written_is_named_and_undo_still_works() {
    let mut bench = Bench::new("a_level=40");
    std::fs::write(bench.folder.path().join("Recent"), "").unwrap();
    bench.click("Next preset");
    assert!(
        bench.message().contains("not in Recent")
            && bench.message().contains("cannot make the folder")
    );
    bench.click("Undo");
    assert_eq!(bench.value("a_level"), 40.0);
}

#[test]
fn history_is_bounded_by_the_bytes_that_it_alone_holds() {
    let folder = tempfile::tempdir().unwrap();
    let with_sample = |seed: u16| {
        let (mut sound, path) = (super::sound("a_engine=sample"), folder.path().join("a.wav"));
        let samples = (0..=u16::MAX).map(|n| (f32::from(n ^ seed) * 0.1).sin()).collect();
        std::fs::write(&path, Frames::new(samples, 256).unwrap().to_wav()).unwrap();
        sound.load("a", path).unwrap();
        Arc::new(sound.assets)
    };
    // Each sample is 256 kB of floats, and as much again as its file.
    let depth = |seeds: [u16; 12]| {
        let mut history = History::default();
        for pair in seeds.map(with_sample).windows(2) {
            history.open =
                Edit { assets: Some([pair[0].clone(), pair[1].clone()]), ..Edit::default() };
            history.commit(0.0);
        }
        history.forget_beyond(2200 << 10);
        std::iter::from_fn(|| history.travel(true)).count()
    };
    assert_eq!([depth(std::array::from_fn(|n| n as u16)), depth([1; 12])], [5, 11]);
}

#[test]
fn the_top_bar_saves_under_a_new_name_and_then_in_place() {
    let mut bench = Bench::new("");
    let library = Library::at(bench.folder.path().into());
    bench.edit();
    ["Save the sound", "Preset name"].into_iter().for_each(|label| bench.click(label));
    bench.enter("Mine");
    assert!(bench.name() == "Mine" && bench.has("Preset"));
    bench.edit();
    bench.click("Save the sound");
    assert!(
        bench.has("Preset") && library.find("Mine").unwrap().patch == bench.store.values.patch()
    );
    assert_eq!(std::fs::read_dir(library.trash_folder()).unwrap().count(), 1);
    bench.click("Next preset");
    assert_eq!(bench.recent(), []);
}

#[test]
fn a_and_b_each_keep_their_sound_and_their_undo_and_the_hidden_one_outlasts_the_window() {
    let mut bench = Bench::new("");
    let after = |bench: &mut Bench, label: &str| {
        bench.click(label);
        bench.value("a_level").round()
    };
    bench.edit();
    assert_eq!(after(&mut bench, "Compare B"), 75.0);
    bench.edit();
    let steps =
        ["Compare A", "Undo", "Compare B", "Compare A"].map(|label| after(&mut bench, label));
    assert_eq!(steps, [75.0, 100.0, 50.0, 100.0]);
    bench.ui.state_mut().close();
    bench.settle();
    assert_eq!(bench.recent(), [("Init".into(), 50.0)]);
    bench.click_at(bench.place("Compare A").center(), PointerButton::Secondary);
    bench.click("Copy A to B");
    assert_eq!(after(&mut bench, "Compare B"), 100.0);
}

#[test]
fn the_browser_filters_by_tag_and_author_steps_by_key_and_auditions_on_request() {
    let mut bench = Bench::new("");
    let mut own = super::sound("author=Yuki tags=Bowed,dark,bowed");
    own.assets.info.category = "Pad".into();
    Library::at(bench.folder.path().into()).save(&own, "Cello").unwrap();
    bench.go_to(Page::Presets);
    bench.click("Tag bowed");
    assert!(bench.has("Cello") && bench.has("Bowed Violin") && !bench.has("Divider Bass"));
    bench.click("Bowed Bass");
    bench.press(&[Key::ArrowDown, Key::ArrowDown, Key::ArrowUp]);
    assert_eq!((&*bench.name(), peak(&bench.play(0.1))), ("Staccato Bass", 0.0));

    ["Audition", "Search"].into_iter().for_each(|label| bench.click(label));
    bench.ui.event(egui::Event::Text("yuki".into()));
    bench.settle();
    bench.press(&[Key::ArrowDown]);
    assert_eq!(bench.store.assets().info.tags, ["bowed", "dark"]);
    assert!(peak(&bench.play(0.1)) > 0.05 && bench.ui.state().live.snapshot.held_keys == 1 << 60);
    bench.play(2.0);
    assert_eq!(bench.ui.state().live.snapshot.held_keys, 0);
}

#[test]
fn a_program_change_is_switched_on_shown_and_costs_no_sound() {
    use crate::performance::Event::{Controller, Program};
    let mut bench = Bench::new("");
    let library = Library::at(bench.folder.path().into());
    library.save(&super::sound("a_level=30"), "07 Mine").unwrap();
    bench.edit();
    ["Modulation", "Program Change"].into_iter().for_each(|label| bench.click(label));
    bench.run_engine();
    bench.send(Program { channel: 0, number: 1 });
    bench.settle();
    assert_eq!((&*bench.name(), bench.recent()), ("Ladder Acid", vec![("Init".into(), 75.0)]));
    bench.send(Controller { channel: 0, number: 32, value: 100.0 / 127.0 });
    bench.send(Program { channel: 0, number: 7 });
    bench.click("Presets");
    assert_eq!((&*bench.name(), bench.value("a_level").round()), ("07 Mine", 30.0));
    assert!(bench.shows("Bank 100, program 7"));
}
