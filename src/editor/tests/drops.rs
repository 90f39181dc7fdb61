//! Where dropped files go.

use egui::{Pos2, pos2};

use super::Bench;
use crate::editor::drops::Drag;
use crate::editor::pages::Page;
use crate::patch::Patch;
use crate::sound::{Area, parameter};

/// In the top bar, where nothing takes files.
const ELSEWHERE: Pos2 = pos2(60.0, 20.0);

impl Bench {
    fn write(&self, name: &str, hz: f32, level: f32, len: usize) {
        let spec = hound::WavSpec {
            channels: 1,
            sample_rate: 48_000,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut writer = hound::WavWriter::create(self.folder.path().join(name), spec).unwrap();
        (0..len).for_each(|n| {
            writer
                .write_sample(level * (std::f32::consts::TAU * hz * n as f32 / 48_000.0).sin())
                .unwrap()
        });
    }

    fn bring(&mut self, names: &[&str], pointer: Pos2, is_dropped: bool) {
        let paths = names.iter().map(|name| self.folder.path().join(name)).collect();
        self.ui.state_mut().drag = Some(Drag { paths, pointer, is_dropped });
        self.settle();
    }

    fn choice(&self, id: &str) -> String {
        parameter(id).unwrap().spec().alternatives()[self.value(id) as usize].id.clone()
    }

    fn areas(&self) -> Vec<Area> {
        self.store.assets().sources[0].zones.iter().map(|zone| zone.area).collect()
    }
}

#[test]
fn a_file_that_is_dropped_elsewhere_goes_where_its_kind_suggests() {
    let mut bench = Bench::new("");
    let folder = bench.folder.path().to_owned();
    bench.write("note.wav", 220.0, 0.5, 30_001);
    bench.write("frames.wav", 48_000.0 / 2048.0, 0.5, 4 * 2048);
    bench.write("Hall IR.wav", 220.0, 0.5, 999);
    std::fs::write(folder.join("keys.sfz"), "<region> sample=*sine").unwrap();
    std::fs::write(folder.join("five.scl"), "Five\n1\n240.0\n").unwrap();
    image::RgbImage::new(2, 2).save(folder.join("black.png")).unwrap();
    super::sound("voice_mode=mono").save(folder.join("Solo.sequency")).unwrap();
    for (name, id, choice) in [
        ("note.wav", "a_engine", "sample"),
        ("frames.wav", "a_engine", "table"),
        ("keys.sfz", "a_engine", "sample"),
        ("Hall IR.wav", "reverb_room", "user"),
        ("five.scl", "tuning", "scala"),
        ("Solo.sequency", "voice_mode", "mono"),
    ] {
        bench.bring(&[name], ELSEWHERE, true);
        assert_eq!((&*bench.choice(id), bench.message()), (choice, ""), "{name}");
    }
    bench.bring(&["black.png"], ELSEWHERE, true);
    assert!(bench.store.assets().colours.is_some());
}

#[test]
fn the_target_under_the_pointer_is_named_and_takes_the_file() {
    let mut bench = Bench::new("");
    bench.write("note.wav", 220.0, 0.5, 30_001);
    bench.bring(&["note.wav"], ELSEWHERE, false);
    let grains = bench.texts().into_iter().rfind(|text| text.0 == "Grains").unwrap().1.center();
    bench.bring(&["note.wav"], grains, false);
    assert!(
        bench.shows("Load note.wav as grains in Source A")
            && bench.store.values.patch() == Patch::default()
    );
    bench.bring(&["note.wav"], grains, true);
    bench.bring(&["note.wav"], bench.place("Source B").center(), true);
    assert_eq!(
        (&*bench.choice("a_engine"), &*bench.choice("b_engine"), bench.value("b_on")),
        ("grain", "sample", 1.0)
    );
    bench.go_to(Page::Effects);
    bench.bring(&["note.wav"], bench.place("Reverb in the rack").center(), true);
    assert_eq!(bench.store.assets().impulse.as_ref().unwrap().0, "note.wav");
}

#[test]
fn several_samples_become_zones_layers_or_a_kit_in_one_step() {
    let mut bench = Bench::new("");
    for (name, hz, level) in [
        ("a A3.wav", 220.0, 0.9),
        ("b A3.wav", 220.0, 0.2),
        ("c A4.wav", 440.0, 0.5),
        ("kick.wav", 60.0, 0.5),
        ("boom.wav", 60.0, 0.5),
    ] {
        bench.write(name, hz, level, 20_001);
    }
    let area = |keys, velocities, root| Area { keys, velocities, root: Some(root) };
    bench.bring(&["c A4.wav", "a A3.wav", "b A3.wav"], ELSEWHERE, true);
    let layers =
        [area([0, 63], [64, 127], 57), area([0, 63], [1, 63], 57), area([64, 127], [1, 127], 69)];
    assert_eq!(bench.areas(), layers);
    bench.bring(&["kick.wav", "boom.wav"], ELSEWHERE, true);
    assert_eq!(bench.areas(), [36, 37].map(|key| area([key; 2], [1, 127], key)));
    bench.click("Undo");
    for (names, cause) in
        [(&["kick.wav", "gone.wav"][..], "gone.wav"), (&["notes.txt"], "notes.txt is not a sample")]
    {
        bench.bring(names, ELSEWHERE, true);
        assert!(bench.message().contains(cause) && bench.areas() == layers, "{}", bench.message());
    }
}
