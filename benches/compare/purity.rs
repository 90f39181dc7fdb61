//! How clean the saw is.

use std::f64::consts::PI;

use crate::report::Report;
use crate::support::clap::{Host, built};
use crate::support::*;
use crate::vital::Vital;

pub fn spurs(report: &mut Report) {
    const RATES: [f64; 2] = [44_100.0, 48_000.0];
    let (mut vital, mut droop) = (Vital::new(), 0.0f64);
    let mut ours = |rate: f64, key: u8| {
        let spectrum = Host::new(&built(), rate).play(&[(0.0, on(key))], 2.0, 512).steady();
        let hz = key_hz(key);
        let harmonics = (1..=(18_000.0 / hz) as u16).map(f64::from);
        droop = harmonics
            .map(|k| (spectrum.level(k * hz) - db(2.0 / (PI * k))).abs())
            .fold(droop, f64::max);
        spectrum.spur(hz)
    };
    let mut peers =
        |rate: f64, key: u8| vital.hold("plain", rate, key, 2.0).1.steady().spur(key_hz(key));
    let line = |spur: &mut dyn FnMut(f64, u8) -> f64| {
        (24..=108)
            .map(|key| (f64::from(key), spur(RATES[0], key).max(spur(RATES[1], key))))
            .collect::<Vec<_>>()
    };
    let lines = [("Sequency", line(&mut ours)), ("Vital", line(&mut peers))];
    let [worst, peers_worst] =
        lines.each_ref().map(|line| line.1.iter().map(|point| point.1).fold(f64::MIN, f64::max));
    report.row(
        "Worst spur, clean saw, MIDI 24 to 108, 44.1 and 48 kHz",
        format!("{worst:.1} dB (Vital {peers_worst:.1} dB)"),
        "-120 dB",
        worst <= -120.0,
    );
    report.row(
        "Worst error of its harmonics up to 18 kHz",
        format!("{droop:.3} dB"),
        "0.5 dB",
        droop <= 0.5,
    );
    report.plot("spurs", ["MIDI note", "Worst spur in dB"], &lines);
}

/// The saws that are driven hard, beside the nearest that Vital has.
pub fn driven(report: &mut Report) {
    let mut vital = Vital::new();
    let worst = |take: &mut dyn FnMut(u8) -> Take| {
        (31..=95)
            .step_by(4)
            .map(|key| take(key).steady().spur(key_hz(key)))
            .fold(f64::MIN, f64::max)
    };
    let played = |sound: &sequency::Sound, key: u8| {
        let mut host = Host::new(&built(), RATE);
        host.load_sound(sound);
        host.play(&[(0.0, on(key))], 2.0, 512)
    };
    for (name, settings, _) in DRIVEN {
        let ours = worst(&mut |key| played(&sound(settings), key));
        let peer = match name {
            "chebyshev" | "self-pm" => "has none".into(),
            _ => format!("{:.0} dB", worst(&mut |key| vital.hold(name, RATE, key, 2.0).1)),
        };
        report.row(
            &format!("Worst spur, MIDI 31 to 95, `{settings}`"),
            format!("{ours:.0} dB (Vital {peer})"),
            "-80 dB",
            ours <= -80.0,
        );
    }
    let spur = played(&grains_of_a_sine(48_000), 72).steady().spur_beside_one_tone();
    report.row(
        "Worst spur, default grains of a 1 kHz sine, an octave up",
        format!("{spur:.0} dB"),
        "-70 dB",
        spur <= -70.0,
    );
}
