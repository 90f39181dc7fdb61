//! The first release's factory presets still sound as they did.

use sequency::Sound;

use crate::support::*;

/// The shapers of these no longer dull the top octave, and hear of a step half a millisecond later.
/// That shows in bands that are 25 dB or more below the loudest.
const CORRECTED: [&str; 6] =
    ["Round Sub", "Bowed Bass", "Staccato Bass", "Chebyshev Fifths", "Banjo", "Frame Stepper"];

/// Nine octave bands from 63 Hz up, in each of nine half seconds that overlap by half. Both
/// channels count.
fn levels(take: Take) -> Vec<f64> {
    let sides = [take.clone(), take.swapped()];
    let window = |start: f64| {
        let spectra = sides.each_ref().map(|side| side.spectrum(start, start + 0.5));
        (0..9).map(move |band| {
            let low = 62.5 * (f64::from(band) - 0.5).exp2();
            let power = |spectrum: &Spectrum| 10f64.powf(0.1 * spectrum.band(low, 2.0 * low));
            10.0 * spectra.iter().map(power).sum::<f64>().log10()
        })
    };
    (0..9).flat_map(|step| window(0.25 * f64::from(step))).collect()
}

#[test]
fn each_keeps_its_octave_bands_within_a_decibel() {
    let script = [
        (0.15, on(48)),
        (0.4, Step::Midi([0x90, 60, 70])),
        (0.65, Step::Midi([0x90, 67, 100])),
        (1.1, cc(1, 90)),
        (1.6, cc(123, 0)),
    ];
    let released = std::fs::read_to_string(fixture("preset-bands-0.1.txt")).unwrap();
    assert_eq!(released.lines().count(), 73);
    let mut complaints = Vec::new();
    for (name, numbers) in released.lines().map(|line| line.split_once('\t').unwrap()) {
        let expected: Vec<f64> = numbers.split(' ').map(|level| level.parse().unwrap()).collect();
        // What lies further below the loudest band is an alias or a tail's last trace.
        let floor = expected.iter().copied().fold(f64::MIN, f64::max) - 60.0;
        let today = levels(play(&Sound::preset(name).unwrap(), &script, 2.5));
        for (index, (level, expected)) in today.into_iter().zip(expected).enumerate() {
            let is_corrected = CORRECTED.contains(&name) && expected < floor + 35.0;
            if (level.max(floor) - expected.max(floor)).abs() > if is_corrected { 3.0 } else { 1.0 }
            {
                complaints.push(format!(
                    "{name}, window {}, band {}: {level:.1} for {expected}",
                    index / 9,
                    index % 9
                ));
            }
        }
    }
    assert!(complaints.is_empty(), "{complaints:#?}");
}
