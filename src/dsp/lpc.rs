//! Learns the resonances of a recording by linear prediction (Makhoul 1975).

use std::f64::consts::{PI, TAU};

use realfft::num_complex::{Complex32, Complex64};

use super::convert::convert;
use super::modal::{MAX_MODES, Mode, Resonances};

/// A body's resonances lie low, so the poles are not spent on the top octave.
const RATE: f64 = 22_050.0;
const ORDER: usize = 28;
/// Every resonance is at least this wide, so that it models the body and not one harmonic.
const MIN_BANDWIDTH_HZ: f64 = 30.0;

/// The resonances of `samples`, unless they are silent or too few.
pub fn learn(samples: &[f32], rate: f64) -> Option<Resonances> {
    // The difference undoes the slope of a string's own harmonics, which our string brings along.
    let signal: Vec<f64> = convert(samples, rate.round() as usize, RATE as usize)
        .windows(2)
        .map(|pair| f64::from(pair[1] - 0.95 * pair[0]))
        .collect();
    let correlation =
        |lag: usize| signal.iter().zip(signal.iter().skip(lag)).map(|(a, b)| a * b).sum::<f64>();
    let mut correlations: Vec<f64> = (0..=ORDER).map(correlation).collect();
    if signal.len() < 8 * ORDER || correlations[0] < 1e-12 {
        return None;
    }
    // A floor of white noise keeps the recursion well conditioned.
    correlations[0] *= 1.0 + 1e-5;
    let longest = (-PI * MIN_BANDWIDTH_HZ / RATE).exp();
    let inside = |root: Complex64| root * (longest / root.norm()).min(1.0);
    let poles: Vec<Complex64> = roots(&predictor(&correlations)).into_iter().map(inside).collect();

    let mode = |(index, pole): (usize, &Complex64)| {
        let others = poles.iter().enumerate().filter(|other| other.0 != index);
        let residue = others.map(|(_, other)| 1.0 - other / pole).product::<Complex64>().inv();
        let weight = residue * RATE * if pole.im > 1e-9 { 2.0 } else { 1.0 };
        Mode {
            hz: (pole.arg().abs() * RATE / TAU) as f32,
            bandwidth_hz: (-pole.norm().ln() * RATE / PI) as f32,
            weight: Complex32::new(weight.re as f32, weight.im as f32),
        }
    };
    let mut modes: Vec<Mode> =
        poles.iter().enumerate().filter(|(_, pole)| pole.im > -1e-9).map(mode).collect();
    modes.retain(|mode| mode.weight.is_finite() && mode.bandwidth_hz.is_finite());
    modes.sort_by(|a, b| {
        (b.weight.norm() / b.bandwidth_hz).total_cmp(&(a.weight.norm() / a.bandwidth_hz))
    });
    modes.truncate(MAX_MODES);
    // The predictor's response starts at 1, of which the modes carry half.
    Some(Resonances { modes, direct: 0.5 }.levelled())
}

/// The prediction-error filter, by the Levinson-Durbin recursion. Its first coefficient is 1.
fn predictor(correlations: &[f64]) -> Vec<f64> {
    let (mut filter, mut error) = (vec![1.0], correlations[0]);
    for order in 1..correlations.len() {
        let reflection = -filter
            .iter()
            .zip(correlations[1..=order].iter().rev())
            .map(|(a, r)| a * r)
            .sum::<f64>()
            / error;
        filter.push(0.0);
        filter = filter
            .iter()
            .zip(filter.iter().rev())
            .map(|(a, mirrored)| a + reflection * mirrored)
            .collect();
        error *= 1.0 - reflection * reflection;
    }
    filter
}

/// The roots of a monic polynomial, highest power first, by the Durand-Kerner iteration.
fn roots(polynomial: &[f64]) -> Vec<Complex64> {
    let degree = polynomial.len() - 1;
    let mut roots: Vec<Complex64> = (0..degree)
        .map(|k| Complex64::from_polar(0.95, TAU * (k as f64 + 0.3) / degree as f64))
        .collect();
    for index in (0..degree).cycle().take(500 * degree) {
        let root = roots[index];
        let value = polynomial
            .iter()
            .fold(Complex64::default(), |sum, coefficient| sum * root + coefficient);
        let others = roots.iter().enumerate().filter(|other| other.0 != index);
        let step = value / others.map(|(_, other)| root - other).product::<Complex64>();
        if step.is_finite() {
            roots[index] -= step;
        }
    }
    roots
}
