//! The rack and its effects.

mod convolution;
mod delay;
mod distortion;
mod dynamics;
mod hall;
mod rack;
mod sweeps;

use std::f64::consts::{PI, TAU};

use crate::support::*;

/// A short burst of noise, through `effects`.
fn burst(effects: &sequency::Sound, seconds: f64) -> Take {
    play(
        &with(effects.clone(), "a_on=off noise_level=100 amp_release=0"),
        &[(0.0, on(60)), (0.01, off(60))],
        seconds,
    )
}

fn delayed(samples: &[f32], by: usize, gain: f32) -> Vec<f32> {
    std::iter::repeat_n(0.0, by)
        .chain(samples.iter().map(|sample| sample * gain))
        .take(samples.len())
        .collect()
}

/// The gain of `effects` in dB, from what they make of a burst.
fn response(effects: &str) -> impl Fn(f64) -> f64 + use<> {
    let takes = ["", effects].map(|settings| burst(&sound(settings), 1.0).left);
    move |hz| {
        let turn = realfft::num_complex::Complex64::cis(TAU * hz / RATE);
        let [dry, wet] = takes.each_ref().map(|take| {
            take.iter().fold(0.0 * turn, |sum, &sample| sum * turn + f64::from(sample)).norm()
        });
        db(wet / dry)
    }
}
