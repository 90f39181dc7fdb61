//! Loads files, keeps presets and takes colours.

use anyhow::anyhow;
use egui::{Key, PointerButton};

use super::{Bench, peak};
use crate::editor::camera::{Frame, Stream};
use crate::editor::pages::Page;
use crate::formats::frames::Frames;
use crate::sound::Destination;

impl Bench {
    fn write_table(&self, name: &str, frames: usize) {
        let samples =
            (0..256 * frames).map(|n| (std::f32::consts::TAU * n as f32 / 256.0).sin()).collect();
        std::fs::write(self.folder.path().join(name), Frames::new(samples, 256).unwrap().to_wav())
            .unwrap();
    }

    fn browse(&mut self, button: &str) {
        self.click(button);
        self.click("Folder");
        let folder = self.folder.path().display().to_string();
        self.enter(&folder);
    }

    fn table(&self) -> (String, usize) {
        self.store.assets().sources[0]
            .table
            .as_ref()
            .map(|table| (table.name.clone(), table.frames.count()))
            .unwrap_or_default()
    }
}

#[test]
fn the_dialog_loads_steps_through_a_folder_and_a_bad_file_changes_nothing() {
    let mut bench = Bench::new("");
    bench.write_table("a.wav", 2);
    bench.write_table("b.WAV", 4);
    std::fs::write(bench.folder.path().join("c.wav"), "text").unwrap();
    bench.browse("Load…");
    bench.click("a.wav");
    bench.click("Open");
    assert_eq!(bench.table(), ("a.wav".into(), 2));
    bench.click("Next file");
    bench.click("Frame size");
    bench.click("128");
    assert_eq!(bench.table(), ("b.WAV".into(), 8));
    bench.click("Next file");
    assert!(bench.message().contains("c.wav: it is not a WAV") && bench.has("OK"));
    assert_eq!(bench.table(), ("b.WAV".into(), 8));
}

#[test]
fn a_double_click_opens_a_folder_and_nothing_in_it() {
    let mut bench = Bench::new("");
    std::fs::create_dir(bench.folder.path().join("inner")).unwrap();
    bench.write_table("inner/a.wav", 2);
    bench.browse("Load…");
    let row = bench.place("inner").center();
    for expected in ["", "a.wav"] {
        bench.ui.run_steps(40);
        // The clicks must come within 0.3 s of the harness's time, however long the listing takes.
        bench.ui.hover_at(row);
        for pressed in [true, false, true, false] {
            bench.button(row, PointerButton::Primary, pressed);
            bench.ui.step();
            while bench.ui.state().session.files.is_listing() {
                std::thread::yield_now();
            }
            bench.ui.step();
        }
        bench.settle();
        assert_eq!(bench.table().0, expected);
    }
}

#[test]
fn export_asks_before_it_replaces() {
    let mut bench = Bench::new("");
    let path = bench.folder.path().join("Table.wt");
    std::fs::write(&path, "old").unwrap();
    bench.browse("Export…");
    bench.click(".wt");
    bench.click("Export");
    assert_eq!(std::fs::read(&path).unwrap(), b"old");
    bench.click("Replace");
    assert!(std::fs::read(&path).unwrap().starts_with(b"vawt"));
}

#[test]
fn the_sound_is_exported_as_a_folder() {
    let mut bench = Bench::new("a_level=30");
    bench.click("Presets");
    bench.browse("Export…");
    bench.click("Export");
    assert!(bench.message().starts_with("Exported to"));
    let sound = crate::Sound::preset(bench.folder.path().join("Init/Init.sequency")).unwrap();
    assert_eq!(sound.patch[crate::patch::Src::Level.of(0)].round(), 30.0);
}

#[test]
fn zones_are_added_edited_and_removed() {
    let mut bench = Bench::new("a_engine=sample");
    bench.write_table("a.wav", 40);
    bench.browse("Add zone…");
    bench.click("a.wav");
    bench.click("Open");
    bench.click("Zone: Low key");
    bench.enter("C3");
    // 256 samples at 44.1 kHz are nearest to F3.
    let area = bench.store.assets().sources[0].zones[0].area;
    assert_eq!((area.keys, area.root), ([48, 127], Some(53)));
    assert!(!bench.has("A Root"));
    for label in ["Add zone…", "a.wav", "Open", "Remove"] {
        bench.click(label);
    }
    assert_eq!(bench.store.assets().sources[0].zones[0].area, area);
    bench.click("Remove");
    assert!(bench.store.assets().sources[0].zones.is_empty());
}

#[test]
fn a_preset_is_saved_without_typing_and_never_replaced_unasked() {
    let mut bench = Bench::new("gain=-6");
    let presets = bench.folder.path().join("Presets");
    let names = || {
        std::fs::read_dir(&presets)
            .unwrap()
            .map(|file| file.unwrap().file_name().into_string().unwrap())
            .collect::<std::collections::BTreeSet<_>>()
    };
    for label in ["Presets", "Pad", "Save", "Save"] {
        bench.click(label);
    }
    assert_eq!(names(), ["Init.sequency".into()].into());
    bench.click("Keep both");
    bench.click("Name");
    bench.enter("../Mine");
    bench.click("Rename");
    assert_eq!(names(), ["Init.sequency".into(), "%2E.%2FMine.sequency".into()].into());
    bench.click("Delete");
    bench.click_at(bench.place("Delete").center(), PointerButton::Primary);
    assert_eq!(names().len(), 2);
    bench.click("Move to trash");
    assert_eq!(names().len(), 1);
    bench.click("Randomise");
    bench.click("Show User");
    bench.click("Next preset");
    assert!(
        (bench.value("gain") + 6.0).abs() < 1e-4 && bench.store.assets().info.category == "Pad"
    );
}

#[test]
fn search_categories_and_favourites_narrow_the_list() {
    let mut bench = Bench::new("");
    bench.go_to(Page::Presets);
    bench.click("Search");
    bench.enter("BOW violin");
    assert!(bench.has("Bowed Violin") && bench.has("Staccato Violin") && !bench.has("Bowed Bass"));
    bench.click("Favourite factory:Staccato Violin");
    bench.click("Show Lead");
    assert!(bench.has("Bowed Violin") && !bench.has("Staccato Violin"));
    bench.click("Show Favourites");
    assert!(!bench.has("Bowed Violin"));
    bench.click("Staccato Violin");
    bench.strike(67);
    assert!(peak(&bench.play(0.2)) > 0.02 && bench.store.assets().info.name == "Staccato Violin");
    bench.ui.key_press_modifiers(egui::Modifiers::COMMAND, Key::Z);
    bench.settle();
    assert_eq!((bench.store.assets().info.name.as_str(), bench.value("a_engine")), ("Init", 0.0));
}

/// Starts the camera on a stream of our own.
fn film(
    bench: &mut Bench,
    follows: bool,
    open: impl FnOnce() -> anyhow::Result<Stream> + Send + 'static,
) {
    let editor = bench.ui.state_mut();
    editor.pages.camera.start(&editor.session, follows, open);
}

fn wait_until(bench: &mut Bench, done: impl Fn(&Bench) -> bool) {
    while !done(bench) {
        std::thread::yield_now();
        bench.ui.step();
    }
}

#[test]
fn the_camera_is_followed_and_its_last_colour_is_saved() {
    let mut bench = Bench::new("");
    bench.go_to(Page::Modulation);
    bench.click("Route to grains");
    assert!(!bench.ui.state().pages.camera.is_on());
    // Red and blue in BT.601.
    let red = Frame::Yuyv([81, 90, 81, 240].repeat(50));
    let blue = Frame::Yuyv([41, 240, 41, 110].repeat(50));
    let (frames, received) = std::sync::mpsc::channel();
    film(&mut bench, true, move || Ok(Box::new(move || Ok(received.try_recv().ok()))));
    for (frame, colour, hue) in [(red, [254, 0, 0], 1.0), (blue, [0, 0, 255], 0.5)] {
        frames.send(frame).unwrap();
        wait_until(&mut bench, |bench| bench.store.live_colour() == Some(colour));
        bench.strike(60);
        bench.play(0.1);
        let size = bench.ui.state().live.snapshot.live.as_ref().unwrap()
            [crate::patch::Granular::Size.of(0)];
        assert!((size / (8.0 * 5000f32.powf(0.45 * hue)) - 1.0).abs() < 0.01, "{size}");
    }
    let saved = |bench: &Bench| bench.store.save_state();
    let while_on = saved(&bench);
    bench.click("Follow camera");
    wait_until(&mut bench, |bench| !bench.ui.state().pages.camera.is_on());
    assert_eq!(
        (bench.store.content().picture.colour_at(0.0), saved(&bench)),
        ([0, 0, 255], while_on)
    );
}

#[test]
fn a_photo_closes_the_camera_and_a_missing_camera_gets_a_message() {
    let mut bench = Bench::new("");
    let mut jpeg = std::io::Cursor::new(Vec::new());
    image::RgbImage::from_pixel(16, 16, image::Rgb([128; 3]))
        .write_to(&mut jpeg, image::ImageFormat::Jpeg)
        .unwrap();
    film(&mut bench, false, move || {
        Ok(Box::new(move || Ok(Some(Frame::Jpeg(jpeg.get_ref().clone())))))
    });
    wait_until(&mut bench, |bench| !bench.ui.state().pages.camera.is_on());
    film(&mut bench, true, || Err(anyhow!("No camera was found.")));
    wait_until(&mut bench, |bench| !bench.ui.state().pages.camera.is_on());
    assert_eq!(
        (bench.message(), bench.store.content().picture.colour_at(0.0)),
        ("No camera was found.", [128; 3])
    );
}

#[test]
fn closing_the_editor_stops_the_camera_without_waiting_for_it() {
    let mut bench = Bench::new("");
    let (frames, received) = std::sync::mpsc::sync_channel(0);
    // This device hangs between frames.
    film(&mut bench, true, move || Ok(Box::new(move || Ok(received.recv().ok()))));
    let grey = || Frame::Yuyv([126, 128].repeat(50));
    frames.send(grey()).unwrap();
    wait_until(&mut bench, |bench| bench.store.live_colour().is_some());
    bench.ui.state_mut().close();
    assert!((0..3).any(|_| frames.send(grey()).is_err()), "the device is still being read");
    assert_eq!(
        (bench.store.live_colour(), bench.store.content().picture.colour_at(0.0)),
        (None, [128; 3])
    );
}

#[test]
fn settings_of_the_players_keyboard_outlast_presets() {
    let mut bench = Bench::new("mpe=on midi_map=on");
    bench.go_to(Page::Presets);
    for button in ["Next preset", "Randomise", "Init"] {
        let before = bench.store.document();
        bench.click(button);
        assert_ne!(bench.store.document(), before);
        assert_eq!([bench.value("mpe"), bench.value("midi_map")], [1.0; 2], "{button}");
    }
}

#[test]
fn whatever_the_user_changes_makes_the_project_dirty() {
    let mut bench = Bench::new("");
    bench.write_table("Table.wav", 2);
    bench.play(0.1);
    assert!(!bench.store.dirty.take());
    let path = bench.folder.path().join("Table.wav");
    bench.ui.state_mut().session.load(Destination::Table { source: 0, frame_size: None }, path);
    bench.settle();
    assert!(bench.store.dirty.take());
    bench.drag(bench.place("Gain").center(), egui::vec2(0.0, 20.0));
    assert!(bench.store.dirty.take());
}

#[test]
fn a_load_goes_on_after_the_window_has_closed() {
    let (store, _, monitor) = crate::instance::new();
    let editor = crate::editor::SharedEditor::new(store.clone(), monitor, false);
    let (go, gate) = std::sync::mpsc::channel();
    let (wake, woken) = std::sync::mpsc::channel();
    editor.open(&egui::Context::default());
    crate::instance::lock(&editor.editor).session.jobs.add("Slow".into(), move |_| {
        gate.recv()?;
        crate::sound::change(|sound| sound.assets.info.name = "Late".into())
    });
    editor.close(Some(std::sync::Arc::new(move || _ = wake.send(()))));
    woken.recv().unwrap();
    assert!(store.dirty.take() && store.assets().info.name == "Init");
    go.send(()).unwrap();
    woken.recv().unwrap();
    assert!(store.dirty.take() && store.assets().info.name == "Late");
}

#[test]
fn an_instrument_loads_says_what_it_lacks_and_is_relinked() {
    let mut bench = Bench::new("");
    let text = "<region> sample=*sine hikey=59 eq1_gain=3 <region> sample=old/a.wav lokey=60";
    std::fs::write(bench.folder.path().join("horn.sfz"), text).unwrap();
    bench.write_table("a.wav", 40);
    bench.browse("Load…");
    bench.click("horn.sfz");
    bench.click("Open");
    assert!(
        bench.message().contains("a.wav is missing") && bench.message().contains("without eq*")
    );
    for label in ["OK", "Relink…", "a.wav", "Open"] {
        bench.click(label);
    }
    assert!(bench.message().is_empty() && !bench.has("Relink…") && bench.has("A SFZ Envelope"));
    bench.strike(70);
    assert!(peak(&bench.play(0.1)) > 0.1);
    assert_eq!(bench.ui.state().pages.chosen.zone, 1);
    bench.click("Previous zone");
    assert_eq!(bench.ui.state().pages.chosen.zone, 0);
}

#[test]
fn a_close_frame_size_is_one_click_away_and_so_is_the_way_back() {
    let mut bench = Bench::new("");
    let frame = |n: usize| {
        (std::f32::consts::TAU * (n * (1 + n / 256 % 3)) as f32 / 256.0).cos()
            / (1 + n / 256 % 2) as f32
    };
    let mut file = Frames::new((0..2048).map(frame).collect(), 256).unwrap().to_wav();
    file[36..40].copy_from_slice(b"JUNK");
    std::fs::write(bench.folder.path().join("a.wav"), file).unwrap();
    bench.browse("Load…");
    bench.click("a.wav");
    bench.click("Open");
    assert!(bench.message().contains("256 is nearly as likely"));
    bench.click("OK");
    for (label, frames) in [("Or 256?", 8), ("Or 2048?", 1)] {
        bench.click(label);
        assert_eq!(bench.table().1, frames);
    }
}
