//! Chooses filters and warps, and looks at their circuits.

use egui::vec2;

use super::Bench;
use crate::editor::pages::Page;

#[test]
fn one_menu_holds_a_filters_types_and_its_models() {
    let mut bench = Bench::new("");
    assert!(!bench.has("Filter Routing") && !bench.has("Filter Model"));
    ["Show filter 2", "Filter 2 Type", "Vowel"].into_iter().for_each(|label| bench.click(label));
    assert!(
        bench.value("filter2_model") == 3.0
            && bench.has("Filter 2 Morph")
            && bench.has("Filter Routing")
    );
    ["Filter 2 Model", "Notch"].into_iter().for_each(|label| bench.click(label));
    assert_eq!(
        ["filter2_model", "filter2_type", "filter_type"].map(|id| bench.value(id)),
        [0.0, 6.0, 0.0]
    );
}

#[test]
fn the_other_filters_handle_brings_it_forward() {
    let mut bench = Bench::new("filter2_on=on filter2_cutoff=200");
    bench.drag(bench.place("Filter 2 handle").center(), vec2(40.0, 0.0));
    assert!(bench.value("filter2_cutoff") > 300.0 && bench.has("Filter 2 Cutoff"));
}

#[test]
fn the_circuit_page_shows_faults_sequency_warps_and_the_sub() {
    let mut bench = Bench::new("a_warp=stuck-lines");
    bench.go_to(Page::Circuit);
    assert!(bench.has("Block: Faulty lines"));
    ["A Warp", "Seq. shift"].into_iter().for_each(|label| bench.click(label));
    assert!(bench.has("Block: Walsh transform"));
    bench.click("Sub");
    assert!(bench.has("Block: Dividers") && bench.has("Sub Octave"));
    bench.click("Source A");
    assert!(bench.has("Block: Walsh transform"));
}
