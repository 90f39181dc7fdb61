//! Fast modulation leaves no images of the control rate.

use super::*;

const CARRIER_HZ: f64 = 3000.0;

#[test]
fn a_25_hz_lfo_leaves_its_images_80_db_down() {
    let cases = [
        ("a_level=50", "a_level 50"),
        ("a_level=50 a_engine=table a_shaper=drive", "a_level 50"),
        ("a_pan=50", "a_pan 25"),
        ("xy_x=50", "xy_x 25"),
        ("gain=-25", "gain 25"),
        ("pan=50", "pan 25"),
        ("filter_on=on", "filter_cutoff 10"),
        ("filter_on=on filter_cutoff=1500", "filter_cutoff 30"),
        ("filter_on=on filter_type=lp24 filter_res=40", "filter_cutoff 25"),
        ("filter_on=on filter_type=ladder filter_res=30", "filter_cutoff 25"),
        ("filter_on=on filter_type=hp12", "filter_cutoff 25"),
        ("filter_on=on filter_cutoff=3000 filter_res=50", "filter_res 25"),
        ("lp_on=on lp_freq=2000", "lp_freq 25"),
        ("hp_on=on hp_freq=3000 hp_slope=24", "hp_freq 20"),
        ("peak_on=on peak_freq=3000", "peak_gain 30"),
    ];
    for (settings, route) in cases {
        let sound = sine(&format!(
            "a_fixed=on a_freq={CARRIER_HZ} lfo1_rate=25 {settings} {}",
            slots([&*format!("lfo1 {route}")])
        ));
        // True sidebands lie at multiples of 25 Hz, and at this rate the images lie between them.
        assert_below(steady(&sound, 44_100.0, 60).spur(25.0), -80.0, (settings, route));
    }
}
