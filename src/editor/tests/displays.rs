//! What is drawn is true, and can be read.

use egui::Shape;

use super::pictures::{SCENES, scene};
use super::{Bench, painter, sound};
use crate::editor::displays::cycle::{harmonics, sounding};
use crate::editor::layout::MIN_SIZE;
use crate::editor::pages::Page;
use crate::editor::theme;
use crate::sound::library::Library;

#[test]
fn the_fill_under_a_saw_ends_where_the_wave_crosses_zero() {
    let bench = Bench::new("");
    let grounds = bench.ui.output().shapes.iter().filter(|it| !matches!(it.shape, Shape::Path(_)));
    let picture = painter::paint(&bench.ui.ctx, grounds.cloned().collect());
    let is_filled =
        |x: f32, y: f32| picture.get_pixel(x as u32, y as u32).0 != theme::WELL.to_array()[..3];
    let table = bench.place("Table");
    let cycle = table.translate(egui::vec2(table.width() + 6.0, 0.0));
    let [left, right] = [0.25, 0.75].map(|x| cycle.lerp_inside([x, 0.56]));
    let sides = [left, right].map(|at| [-12.0, 12.0].map(|down| is_filled(at.x, at.y + down)));
    assert_eq!(sides, [[false, true], [true, false]]);
}

#[test]
fn the_cycle_shows_the_harmonics_that_sound() {
    // Bessel's J0 to J3 of 1. A sine at seven times the pitch moves the first's power to 6 and 8, 13 and 15.
    let pm = sound("a_position=60 b_on=on b_position=60 b_fixed=on b_freq=3080 a_pm_other=1");
    let shown = harmonics(sounding(&pm.patch, &pm.assets.dry_content(), 0, [0.6; 2]));
    for (harmonic, expected) in [(1, 0.7652), (6, 0.4401), (8, 0.4401), (13, 0.1149), (2, 0.0)] {
        assert!((shown[harmonic - 1] - expected).abs() < 0.01, "{harmonic}: {shown:?}");
    }
    for settings in [
        "a_pm_self=1.5",
        "a_shaper=fold a_shape=30",
        "a_shaper=pwm a_shape=50",
        "a_shaper=sync a_shape=55",
        "b_on=on b_level=0 b_position=60 b_fixed=on b_freq=187.5 ring=70",
    ] {
        let mut bench = Bench::new(&format!("a_position=60 a_fixed=on a_freq=93.75 {settings}"));
        bench.strike(45);
        // The cycle is 512 samples long.
        let heard = harmonics(bench.play(0.5)[20_000..][..512].to_vec());
        let shown =
            harmonics(sounding(&bench.store.values.patch(), &bench.store.content(), 0, [0.6; 2]));
        let worst = heard
            .iter()
            .zip(&shown)
            .map(|(heard, shown)| (heard / 0.12 - shown).abs())
            .fold(0.0, f32::max);
        assert!(worst < 0.03, "{settings}: {worst}");
    }
}

#[test]
fn all_text_has_a_contrast_of_four_and_a_half() {
    let mut faint = std::collections::BTreeSet::new();
    for (index, (name, ..)) in SCENES.into_iter().enumerate().filter(|it| it.1.0 != "crowded-drop")
    {
        let bench = scene(index, MIN_SIZE, 1.0);
        let grounds =
            bench.ui.output().shapes.iter().filter(|it| !matches!(it.shape, Shape::Text(_)));
        let picture = painter::paint(&bench.ui.ctx, grounds.cloned().collect());
        for (text, place, ink) in bench.texts().into_iter().filter(|text| text.1.is_positive()) {
            let contrast = |step: u8| {
                let at = place.lerp_inside([f32::from(step) / 8.0, 0.5]);
                let [red, green, blue] = picture.get_pixel(at.x as u32, at.y as u32).0;
                let ground = egui::Color32::from_rgb(red, green, blue);
                theme::contrast(ground.blend(ink), ground)
            };
            // A line may cross it.
            let mut along: Vec<f32> = (0..=8).map(contrast).collect();
            along.sort_by(f32::total_cmp);
            faint.extend((along[3] < 4.5).then(|| format!("{name}: {text}: {:.1}", along[3])));
        }
    }
    assert!(faint.is_empty(), "{faint:#?}");
    assert!(
        (theme::contrast(egui::Color32::from_gray(0x76), egui::Color32::WHITE) - 4.54).abs() < 0.01
    );
}

#[test]
fn no_factory_description_or_category_is_cut_short_at_the_smallest_size() {
    let mut bench = Bench::with(sound(""), MIN_SIZE, 1.0, super::Shell::Plugin);
    bench.go_to(Page::Presets);
    let mut unseen: Vec<String> = Library::factory().map(|entry| entry.description).collect();
    bench.ui.hover_at(bench.place("Divider Bass").center());
    for _ in 0..unseen.len() {
        let texts = bench.texts();
        unseen.retain(|description| texts.iter().all(|text| text.0 != *description));
        bench.ui.event(super::controls::wheel(-3.0));
        bench.settle();
    }
    assert!(unseen.is_empty(), "{unseen:#?}");
    let texts = bench.texts();
    for (category, _) in crate::sound::factory::CATEGORIES {
        let button = bench.place(category);
        assert!(
            texts.iter().any(|it| it.0 == category && button.contains_rect(it.1)),
            "{category}"
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn names_in_japanese_chinese_and_korean_draw_through_the_systems_fonts() {
    let context = egui::Context::default();
    theme::install(&context);
    let mut output = context.run_ui(Default::default(), |ui| {
        let galley =
            ui.painter().layout_no_wrap("ベー低音베이".into(), theme::bold(12.5), theme::TEXT);
        // A missing letter would be the same box each time.
        let shapes: std::collections::BTreeSet<_> =
            galley.rows[0].glyphs.iter().map(|it| it.uv_rect.min).collect();
        assert_eq!(shapes.len(), 6);
    });
    output.textures_delta.clear();
}
