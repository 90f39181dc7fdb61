//! The ROM tables. Each function gives the cycle at a position `p` from 0 to 1.

use std::f32::consts::{PI, TAU};

use realfft::num_complex::Complex32;

use super::Shape;
use crate::circuit::generators;
use crate::dsp::math::lerp;
use crate::dsp::random;

fn partials(count: u16, amplitude: impl Fn(f32) -> f32) -> Shape {
    Shape::partials((1..=count).map(|k| amplitude(f32::from(k))))
}

/// Partials in Schroeder's phases, which spread a peaky wave over its cycle and keep it loud.
fn spread_partials(count: u16, amplitude: impl Fn(f32) -> f32) -> Shape {
    let harmonic =
        |k: f32| Complex32::from_polar(amplitude(k), -PI / 2.0 - PI * k * (k - 1.0) / 24.0);
    Shape::spectrum((1..=count).map(|k| harmonic(f32::from(k))).collect()).normalised()
}

/// A resonance at `centre` that has half its power `width` away.
fn bump(x: f32, centre: f32, width: f32) -> f32 {
    (1.0 + ((x - centre) / width).powi(2)).sqrt().recip()
}

/// The row of `rows` at `p`, blended between its neighbours.
fn blend<const N: usize>(rows: &[[f32; N]], p: f32) -> [f32; N] {
    let exact = p * (rows.len() - 1) as f32;
    let row = (exact as usize).min(rows.len() - 2);
    std::array::from_fn(|column| lerp(rows[row][column], rows[row + 1][column], exact - row as f32))
}

/// From a square to a thin pulse.
pub fn pulse(p: f32) -> Shape {
    let half = f64::from(lerp(0.25, 0.02, p));
    let (rise, fall) = (0.25 - half, 0.25 + half);
    Shape::lines(&[(0.0, -1.0), (rise, -1.0), (rise, 1.0), (fall, 1.0), (fall, -1.0), (1.0, -1.0)])
}

/// Oo, oh, ah, eh, ee, as sung near C3.
pub fn vowels(p: f32) -> Shape {
    const FORMANTS_HZ: [[f32; 3]; 5] = [
        [320.0, 800.0, 2400.0],
        [480.0, 860.0, 2500.0],
        [740.0, 1120.0, 2550.0],
        [530.0, 1820.0, 2550.0],
        [290.0, 2250.0, 3000.0],
    ];
    let [first, second, third] = blend(&FORMANTS_HZ, p);
    spread_partials(48, |k| {
        let peak = |centre: f32, width: f32| bump(k * 131.0, centre, width).powi(2);
        0.3 / (k * k) + peak(first, 90.0) + 0.55 * peak(second, 110.0) + 0.22 * peak(third, 170.0)
    })
}

/// A decaying ring, struck once a cycle, that climbs four octaves.
pub fn formant(p: f32) -> Shape {
    let centre = 1.5 * (4.0 * p).exp2();
    Shape::function(|x| (TAU * centre * x).sin() * (1.0 - x).powi(2) * (x * 24.0).tanh())
}

/// Drawbar registrations, from one flute to every stop.
pub fn organ(p: f32) -> Shape {
    const RANKS: [f32; 9] = [1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 10.0, 12.0, 16.0];
    const DRAWBARS: [[f32; 9]; 8] = [
        [8.0, 2.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        [8.0, 7.0, 0.0, 3.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        [8.0, 8.0, 8.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        [8.0, 8.0, 8.0, 6.0, 0.0, 0.0, 0.0, 0.0, 4.0],
        [8.0, 6.0, 3.0, 7.0, 0.0, 6.0, 0.0, 0.0, 5.0],
        [8.0, 8.0, 6.0, 7.0, 6.0, 5.0, 0.0, 3.0, 3.0],
        [7.0, 8.0, 7.0, 8.0, 7.0, 7.0, 5.0, 5.0, 6.0],
        [8.0, 8.0, 8.0, 8.0, 8.0, 8.0, 8.0, 8.0, 8.0],
    ];
    let bars = blend(&DRAWBARS, p);
    // A drawbar gives 3 dB a notch.
    let level = |rank: usize| if bars[rank] < 0.5 { 0.0 } else { (bars[rank] / 2.0).exp2() };
    spread_partials(16, |k| RANKS.iter().position(|&rank| rank == k).map_or(0.0, level))
}

/// The partials of a struck bell, from the hum that is left at the end to the strike.
pub fn bell(p: f32) -> Shape {
    const MODES: [f32; 11] = [1.0, 2.0, 5.0, 6.0, 8.0, 11.0, 17.0, 22.0, 27.0, 34.0, 43.0];
    spread_partials(43, |k| {
        if MODES.contains(&k) {
            k.powf(-0.35) * (-(k - 1.0) * 0.6 * (1.0 - p).powi(2)).exp()
        } else {
            0.0
        }
    })
}

/// A trumpet blown harder and harder.
pub fn brass(p: f32) -> Shape {
    let edge = 1.6 * (3.2 * p).exp2();
    partials(96, |k| {
        (0.45 + bump(k, 1.0 + 3.5 * p, 2.5)) * k.powf(-0.6) / (1.0 + (k / edge).powi(3))
    })
}

/// A horn, from soft and round to brassy.
pub fn horn(p: f32) -> Shape {
    let fall = lerp(1.3, 0.2, p.sqrt());
    partials(48, |k| (0.5 + bump(k, 2.3, 1.1)) * (-fall * k).exp() * k.powf(0.25))
}

/// From a clarinet's odd harmonics to an oboe's nasal ones.
pub fn reed(p: f32) -> Shape {
    spread_partials(40, |k| {
        let even = if k % 2.0 == 0.0 { lerp(0.02, 1.0, p) } else { 1.0 };
        even * (k.powf(-1.1) * lerp(1.0, 0.4, p)
            + 0.6 * p * bump(k, 4.5, 1.3).powi(2)
            + 0.2 * p * bump(k, 11.0, 2.0).powi(2))
            / (1.0 + (k / 16.0).powi(4))
    })
}

/// A saw through a resonant low-pass that opens over five octaves.
pub fn resonant(p: f32) -> Shape {
    let cutoff = 1.5 * (5.0 * p).exp2();
    let harmonic = |k: f32| {
        Complex32::new(0.0, -1.0 / k) / Complex32::new(1.0 - (k / cutoff).powi(2), k / cutoff / 6.0)
    };
    Shape::spectrum((1..=160u8).map(|k| harmonic(f32::from(k))).collect()).normalised()
}

/// A counter's bits, combined by gates into ever busier patterns.
pub fn bits(p: f32) -> Shape {
    const MASKS: [(u32, u32); 12] = [
        (1, 0),
        (1, 16),
        (1, 8),
        (1, 20),
        (3, 16),
        (3, 10),
        (3, 28),
        (5, 12),
        (5, 27),
        (7, 22),
        (11, 13),
        (13, 30),
    ];
    let (times, mask) = MASKS[(p * 11.0).round() as usize];
    let level =
        |count: u32| ((count & 32) + (((count * times) ^ ((count >> 1) & mask)) & 31)) as f32;
    Shape::steps(&(0..64).map(level).collect::<Vec<_>>()).scaled(-1.0)
}

/// A saw that restarts each cycle, from one tooth to six.
pub fn sync(p: f32) -> Shape {
    let teeth = f64::from(1.0 + 5.0 * p);
    let tooth = |n: f64| {
        [(n / teeth, 1.0), (((n + 1.0) / teeth).min(1.0), 1.0 - 2.0 * (teeth - n).min(1.0))]
    };
    Shape::lines(&(0..teeth.ceil() as u32).flat_map(|n| tooth(n.into())).collect::<Vec<_>>())
}

/// Two-operator FM at 1:2, with a rising index.
pub fn fm(p: f32) -> Shape {
    Shape::function(|x| (TAU * x + 6.0 * p * (2.0 * TAU * x).sin()).sin())
}

/// An electric piano's pickup, from a soft touch to a bark.
pub fn tine(p: f32) -> Shape {
    Shape::function(|x| {
        let swing = lerp(0.15, 1.5, p) * ((TAU * x).sin() + 0.05 * p * (14.0 * TAU * x).sin());
        (1.0 + (swing - 0.55).powi(2)).recip()
    })
}

/// A wire plucked near its end, from long after the pluck back to the pluck itself.
pub fn wire(p: f32) -> Shape {
    spread_partials(96, |k| {
        (PI * k * 0.13).sin() / k * (-(k - 1.0) * (0.02 + 0.9 * (1.0 - p).powi(3))).exp()
    })
}

/// A saw whose notches slide down through its harmonics.
pub fn comb(p: f32) -> Shape {
    let spacing = 40.0 * (-3.8 * p).exp2();
    partials(128, |k| (PI * (k - 1.0) / spacing).cos().powi(2) / k / (1.0 + (k / 96.0).powi(8)))
}

/// A drone with one harmonic after another singing above it.
pub fn overtones(p: f32) -> Shape {
    let sung = 2.0 + (15.0 * p).round();
    partials(17, |k| 1.0 / (k * k) + if k == sung { 0.55 } else { 0.0 })
}

/// A sine held in fewer and fewer steps.
pub fn stairs(p: f32) -> Shape {
    let steps = [48u8, 32, 24, 16, 12, 8, 6, 3][(p * 7.0).round() as usize];
    Shape::steps(
        &(0..steps)
            .map(|step| (TAU * (f32::from(step) + 0.5) / f32::from(steps)).sin())
            .collect::<Vec<_>>(),
    )
}

/// Sparse high partials that swell and fade at their own speeds.
pub fn glass(p: f32) -> Shape {
    spread_partials(64, |k| {
        let chance = |seed: u64| random::unit(seed, k as u64);
        let swell = (TAU * (chance(2) + p * lerp(0.5, 2.0, chance(3)))).sin().max(0.0).powi(2);
        if k == 1.0 {
            1.0
        } else if chance(1) < 0.4 {
            swell * 1.4 * k.powf(-0.7)
        } else {
            0.0
        }
    })
}

/// A throat that opens: two resonances move apart over a firm fundamental.
pub fn growl(p: f32) -> Shape {
    let [low, high] = [2.5 * (2.2 * p).exp2(), 7.0 * (2.6 * p).exp2()];
    spread_partials(96, |k| {
        let rasp = if k % 3.0 == 2.0 { -0.4 } else { 1.0 };
        let throat =
            0.6 * bump(k, low, 0.2 * low).powi(2) + 0.3 * bump(k, high, 0.15 * high).powi(2);
        k.powi(-3) + rasp * throat * k.powf(-0.25)
    })
}

/// A square, with one Walsh function after another of ever higher sequency on top.
pub fn walsh_walk(p: f32) -> Shape {
    let sequency = [2, 4, 5, 6, 9, 11, 14, 19, 22, 27][(p * 9.0).round() as usize];
    let mut terms = [0.0; 32];
    (terms[0], terms[sequency - 1]) = (0.7, 1.0);
    Shape::steps(&generators::walsh_series(&terms).steps())
}

/// Partials on prime numbers and no fundamental, so that they have no pitch: from a gong to a cymbal.
pub fn metal(p: f32) -> Shape {
    let centre = 7.0 * (4.0 * p).exp2();
    let partial = |k: u16| {
        let is_prime = k > 3 && (2..k).all(|divisor| !k.is_multiple_of(divisor));
        let level = (-(f32::from(k) / centre).log2().powi(2)).exp() * f32::from(is_prime);
        Complex32::from_polar(level, TAU * random::unit(5, k.into()))
    };
    Shape::spectrum((1..=256).map(partial).collect()).normalised()
}
