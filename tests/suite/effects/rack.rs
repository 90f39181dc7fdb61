//! The order of the effects, and their tails.

use clack_extensions::tail::{PluginTail, TailLength};

use super::*;
use crate::clap::{host, note};

const ALL: &str = "tremolo_depth=30 lp_on=on distortion_on=on phaser_on=on flanger_on=on compressor_on=on delay_on=on reverb_on=on";

#[test]
fn the_named_effects_go_first_and_the_rest_keep_their_order() {
    let heard = |order: &str| hold(&sound(&format!("{ALL} fx_order={order}")), 60, 0.5);
    assert_eq!(
        heard(""),
        heard("tremolo,filters,distortion,phaser,flanger,compressor,delay,reverb")
    );
    assert_eq!(
        heard("reverb,phaser"),
        heard("reverb,phaser,tremolo,filters,distortion,flanger,compressor,delay")
    );
    // A steep low-pass removes the fifth harmonic only if it comes after the clipping.
    let fifth = |order: &str| {
        let settings = "lp_on=on lp_slope=48 lp_freq=550 distortion_on=on distortion_mode=hard distortion_drive=100";
        steady(&sine(&format!("{settings} fx_order={order}")), RATE, 57).level(1100.0)
    };
    assert_near(fifth("distortion") - fifth("filters"), -8.0 * db(2.0), 0.1, "order");
}

#[test]
fn a_bad_order_is_refused_with_its_cause() {
    for (order, cause) in
        [("delay,chorus", "no effect `chorus`"), ("delay,reverb,delay", "`delay` is named twice")]
    {
        let error = format!("{:#}", sound("").set("fx_order", order).unwrap_err());
        assert!(error.contains("fx_order") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_new_order_makes_no_click_and_the_tails_survive_it() {
    for reverb in ["convolution", "algorithmic"] {
        let settings = format!(
            "{ALL} distortion_drive=0 compressor_ratio=1 phaser_mix=20 flanger_mix=20 reverb_type={reverb}"
        );
        let reordered = |script: &Script, order: &str| {
            let mut host = host(&settings);
            let before = host.play(script, 0.7, 500);
            host.load_sound(&sine(&format!("{settings} fx_order={order}")));
            Take { left: [before.left, host.play(&[], 1.3, 500).left].concat(), ..before }
        };
        for order in ["reverb", "delay,compressor,flanger,phaser,distortion,filters", "phaser"] {
            let held = reordered(&[(0.0, on(45))], order);
            let settled = roughness(held.part(0.3, 0.69)).max(roughness(held.part(1.0, 2.0)));
            assert_below(roughness(held.part(0.69, 1.0)), 2.0 * settled, (reverb, order));
            let [kept, moved] =
                ["", order].map(|order| reordered(&[(0.0, on(57)), (0.3, off(57))], order));
            assert_near(
                db(rms(moved.part(1.0, 2.0)) / rms(kept.part(1.0, 2.0))),
                0.0,
                6.0,
                (reverb, order),
            );
            // Nothing passes the phaser any more, if it comes before the tails.
            assert!(
                order == "phaser"
                    || difference_db(kept.part(1.0, 2.0), moved.part(1.0, 2.0)) > -40.0,
                "{order}"
            );
        }
    }
}

#[test]
fn the_host_is_told_a_tail_by_which_each_effect_has_died_away() {
    let tail = |settings: &str| {
        let mut host = host(&format!("a_position=0 amp_release=0 {settings}"));
        let held = host.run(&[note(40, 1).as_ref()], 8000);
        let extension = host.instance.plugin_handle().get_extension::<PluginTail>().unwrap();
        (extension.get(&host.audio().inner.plugin_handle()), peak(&held.left), host)
    };
    for settings in [
        "distortion_on=on distortion_mode=asymmetric distortion_drive=100",
        "phaser_on=on phaser_stages=12 phaser_freq=50 phaser_depth=0 phaser_feedback=-90",
        "compressor_on=on compressor_mode=multiband compressor_low=40 compressor_upward=100",
        "delay_on=on delay_sync=off delay_time=1 delay_feedback=0 delay_lowcut=3",
        "reverb_on=on reverb_type=algorithmic reverb_size=100 reverb_freeze=50 reverb_mix=50",
        "arp_on=on amp_release=300 arp_rate=1/2 arp_gate=200 arp_pattern=100:0:200",
    ] {
        let (TailLength::Finite(samples), level, mut host) = tail(settings) else {
            panic!("{settings}")
        };
        let seconds = f64::from(samples) / RATE;
        let take = host.play(&[(0.0, off(40))], seconds + 0.1, 512);
        let last = take.left.iter().rposition(|&sample| sample != 0.0).unwrap();
        assert_below(
            peak(&take.left[last.min(samples as usize) - 200..]),
            1e-4 * level.max(FULL),
            settings,
        );
        assert!(last > 1000 && seconds < 20.0, "{settings}");
    }
    for settings in
        ["reverb_on=on reverb_type=algorithmic reverb_freeze=100", "arp_on=on arp_latch=on"]
    {
        assert!(tail(settings).0.is_infinite(), "{settings}");
    }
}
