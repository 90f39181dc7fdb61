//! Screenshots and the time of a frame. `cargo xtask screenshots` and `cargo xtask compare` run these.

use std::path::PathBuf;

use egui::Vec2;

use super::{Bench, Shell, painter};
use crate::editor::drops::Drag;
use crate::editor::layout::{DEFAULT_SIZE, MIN_SIZE};
use crate::editor::pages::Page;
use crate::formats::frames::Frames;
use crate::patch::{Lfo, Modulator};
use crate::sound::Sound;
use crate::sound::library::Library;

/// A name, the page, the factory preset, and settings on top of it.
pub const SCENES: [(&str, Page, &str, &str); 26] = [
    ("instrument", Page::Synth, "Lesson: Clean DAC", ""),
    (
        "synth",
        Page::Synth,
        "Wave Drift 1982",
        "a_dac=clean a_bits=16 a_scan_stepped=off a_scan_rate=0.4 a_unison=3 filter_res=45 amp_sustain=70",
    ),
    (
        "warp",
        Page::Synth,
        "Wave Drift 1982",
        "a_dac=clean a_bits=16 a_table=vowels a_scan_depth=100 a_warp=formant a_warp_amount=30 sub_level=40 filter_model=vowel filter_cutoff=2000 filter_morph=30 filter2_on=on filter2_model=phaser filter2_cutoff=300 filter_routing=parallel",
    ),
    ("drawing", Page::Synth, "Lesson: Walsh Sums", "a_mode=multi a_cycles=4 a_step2=40"),
    ("sample", Page::Synth, "Worn Tape Voice", ""),
    ("grain", Page::Synth, "Frozen Voice", "a_grain_scatter=30 a_grain_region=60"),
    ("string", Page::Synth, "Bowed Violin", ""),
    (
        "modulation",
        Page::Modulation,
        "Horn",
        "lfo1_mode=drawn lfo1_points=bounce lfo1_rate=1.5 env2_delay=30 env2_hold=60 env2_attack=200 env2_attack_curve=50 env2_sustain=40 mod9_source=lfo4 mod9_target=filter_res mod9_amount=20 mod9_via=cc21 mod9_curve=30",
    ),
    (
        "effects",
        Page::Effects,
        "Gated Stack",
        "tremolo_depth=0 distortion_on=on distortion_mode=fold distortion_drive=45 phaser_on=on phaser_stages=8 phaser_feedback=60 compressor_on=on compressor_mode=multiband compressor_threshold=-30 reverb_on=on reverb_type=algorithmic fx_order=phaser",
    ),
    (
        "arpeggiator",
        Page::Arp,
        "Echo Pluck",
        "arp_on=on arp_mode=counter arp_octaves=2 arp_swing=20 mod9_source=arp mod9_target=filter_cutoff mod9_amount=30 arp_pattern=100::::::10,60::::::20,80:12:50::::35,0,100:::::80:55,70:7::1:::70,60::::2::85,80:::::50:100,100:-12:150::::80,0,70::::::50,90::::3::40,100:5:::::30,60:::1:::25,70:12:40:::70:15,85::::4::5",
    ),
    ("circuit", Page::Circuit, "Lesson: Dividers", "a_dividers=4 tuning=top-octave clock=500000"),
    ("presets", Page::Presets, "Tine Piano", ""),
    (
        "open-lfo",
        Page::Synth,
        "Two Saws Drifting",
        "filter_cutoff=700 lfo1_mode=drawn lfo1_points=bounce lfo1_sync=1/4 mod9_source=lfo1 mod9_target=filter_cutoff mod9_amount=30 mod10_source=lfo1 mod10_target=a_pm_self mod10_amount=40",
    ),
    // The rest are the most crowded cases, and are not in the manual.
    (
        "crowded",
        Page::Synth,
        "Eight Vowels",
        "a_table=classic a_mode=swept a_dac=fixed b_on=on a_shaper=fold filter_on=on a_warp=smear sub_level=20 filter_type=ladder a_fine=-99.5",
    ),
    ("crowded-steps", Page::Synth, "Eight Vowels", "a_table=harmonics a_dac=fixed a_scan_sync=off"),
    ("crowded-circuit", Page::Circuit, "Lesson: Walsh Sums", "tuning=top-octave"),
    ("crowded-rom", Page::Circuit, "Lesson: Swept", "a_bits=4 tuning=scala"),
    ("crowded-routes", Page::Modulation, "Horn", ""),
    ("crowded-fault", Page::Circuit, "Lesson: Swept", "a_warp=gray-lines a_warp_amount=80"),
    (
        "crowded-rack",
        Page::Effects,
        "Gated Stack",
        "hp_on=on peak_on=on distortion_on=on distortion_mode=rate distortion_drive=80 phaser_on=on flanger_on=on flanger_mode=chorus compressor_on=on delay_on=on delay_sync=off reverb_on=on limiter_on=on",
    ),
    ("crowded-empty-rack", Page::Effects, "Lesson: Clean DAC", ""),
    (
        "crowded-open-lfo",
        Page::Synth,
        "Folded Growl",
        "b_on=on filter_on=on filter_type=ladder filter2_on=on lfo1_mode=drawn lfo1_sync=off",
    ),
    ("crowded-open-macro", Page::Synth, "Divider Bass", ""),
    (
        "crowded-open-envelope",
        Page::Effects,
        "Gated Stack",
        "hp_on=on distortion_on=on phaser_on=on flanger_on=on compressor_on=on delay_on=on reverb_on=on",
    ),
    ("crowded-drop", Page::Synth, "Worn Tape Voice", ""),
    ("crowded-init", Page::Synth, "Lesson: Clean DAC", ""),
];
const IN_MANUAL: usize = 13;

/// Three layers of one plucked tone, and two key switches.
fn load_instrument(sound: &mut Sound) {
    let folder = tempfile::tempdir().unwrap();
    let pluck = |n: u16| (0.037 * f32::from(n)).sin() * (-f32::from(n) / 12_000.0).exp();
    let wav = Frames::new((0..=u16::MAX).map(pluck).collect(), 256).unwrap().to_wav();
    std::fs::write(folder.path().join("Pluck C4.wav"), wav).unwrap();
    let region = |index: u8| {
        let (key, layer) = (30 + index / 3 * 6, index % 3);
        let [soft, hard] = [1 + 42 * layer, 42 * (layer + 1) + layer / 2];
        format!("<region> lokey={key} hikey={} lovel={soft} hivel={hard}\n", key + 5)
    };
    let text = "<group> sample=Pluck C4.wav sw_lolast=21 sw_hilast=22 sw_default=21\n".to_owned();
    let path = folder.path().join("Plucked Strings.sfz");
    std::fs::write(&path, text + &(0..39).map(region).collect::<String>()).unwrap();
    sound.load("a", path).unwrap();
    sound.assets.info.name = "Plucked Strings".into();
}

pub fn scene(index: usize, size: Vec2, zoom: f32) -> Bench {
    let (name, page, preset, settings) = SCENES[index];
    let mut sound = Library::factory()
        .find(|entry| entry.name == preset)
        .unwrap()
        .open(&Default::default())
        .unwrap();
    for modulator in Modulator::all().take(65).skip(1).filter(|_| name == "crowded-routes") {
        sound.patch.connect(modulator, Lfo::Phase.of(0), 1.0);
    }
    settings
        .split_whitespace()
        .filter_map(|setting| setting.split_once('='))
        .for_each(|(id, value)| sound.set(id, value).unwrap());
    if name == "instrument" {
        load_instrument(&mut sound);
    }
    sound.assets.take_camera_colour([214, 112, 58]);
    std::sync::Arc::get_mut(sound.assets.colours.as_mut().unwrap()).unwrap().name = "Rust".into();
    let mut bench = Bench::with(sound, size, zoom, Shell::Plugin);
    let editor = bench.ui.state_mut();
    editor.session.selected = match name.rsplit_once("open-").map(|it| it.1) {
        Some("lfo") => Some(Modulator::Lfo(0)),
        Some("macro") => Some(Modulator::Macro(0)),
        Some(_) => Some(Modulator::Envelope(2)),
        None => None,
    };
    let (paths, pointer) = (vec!["Choir.wav".into()], egui::pos2(800.0, 150.0));
    editor.drag = (name == "crowded-drop").then_some(Drag { paths, pointer, is_dropped: false });
    bench.go_to(page);
    for key in [43, 55, 62] {
        bench.strike(key);
        bench.play(0.3);
    }
    bench
}

/// The manual's pictures go to `docs/images`, and every scene at three sizes to `target/screenshots`.
#[test]
#[ignore = "writes pictures"]
fn write_screenshots() {
    let root = PathBuf::from(env!("CARGO_MANIFEST_DIR"));
    std::fs::create_dir_all(root.join("target/screenshots")).unwrap();
    for (index, (name, ..)) in SCENES.into_iter().enumerate() {
        for (kind, size, zoom) in
            [("default", DEFAULT_SIZE, 1.0), ("smallest", MIN_SIZE, 1.0), ("2x", DEFAULT_SIZE, 2.0)]
        {
            let bench = scene(index, size, zoom);
            let picture = painter::paint(&bench.ui.ctx, bench.ui.output().shapes.clone());
            assert_eq!(picture.width() as f32, size.x * zoom);
            picture.save(root.join(format!("target/screenshots/{name}-{kind}.png"))).unwrap();
            if index < IN_MANUAL && kind == "default" {
                picture.save(root.join(format!("docs/images/{name}.png"))).unwrap();
            }
        }
    }
}

/// Prints each scene's median time, and the slowest, to build and tessellate a frame while notes sound.
#[test]
#[ignore = "a benchmark"]
fn time_frames() {
    let median = |index: usize| {
        let (mut bench, context) = (scene(index, DEFAULT_SIZE, 1.0), egui::Context::default());
        (60..90).for_each(|key| bench.strike(key));
        // A context of its own, as the harness also builds an accessibility tree.
        crate::editor::theme::install(&context);
        let time = |_| {
            bench.run_engine();
            let start = cpu_time::ThreadTime::now();
            let input = egui::RawInput {
                screen_rect: Some(egui::Rect::from_min_size(egui::Pos2::ZERO, DEFAULT_SIZE)),
                ..Default::default()
            };
            let mut output = context.run_ui(input, |ui| _ = bench.ui.state_mut().show(ui));
            output.textures_delta.clear();
            assert!(!context.tessellate(output.shapes, 1.0).is_empty());
            start.elapsed()
        };
        let mut times: Vec<_> = (0..61).map(time).collect();
        times.sort();
        println!("{}: {:.2?}", SCENES[index].0, times[30]);
        times[30]
    };
    println!("frame ms: {}", 1000.0 * (0..SCENES.len()).map(median).max().unwrap().as_secs_f64());
}
