//! What the tremolo, the phaser, the flanger and the delay do, drawn from their settings.

use std::f32::consts::TAU;

use egui::{Align2, Rect};
use realfft::num_complex::Complex32;

use super::{frequency, modulators};
use crate::dsp::math::{gain_to_db, lerp};
use crate::editor::layout::point;
use crate::editor::theme;
use crate::editor::view::View;
use crate::effect::{Reading, phaser};
use crate::patch::{Delay, Flanger, Tremolo, Waveform};

pub fn tremolo(view: &View, rect: Rect) {
    let shape = view.patch().choice::<Waveform>(Tremolo::Shape).shape();
    let depth = view.heard().fraction(Tremolo::Depth);
    let cycles =
        (depth > 0.0 && view.live.snapshot.live.is_some()).then_some(view.live.snapshot.tremolo);
    modulators::wave(view, view.well(rect), shape, [0.95 * (1.0 - depth), 0.95], cycles);
}

/// The notches as they stand on the left, and faintly on the right.
pub fn phaser(view: &mut View, rect: Rect, [left, right, _]: Reading) {
    let inner = frequency::spectrum(view, rect);
    for (sweep, strength) in [(right, 0.3), (left, 1.0)] {
        view.within(view.scope, view.colour.gamma_multiply(strength), |view| {
            frequency::response(
                view,
                inner,
                phaser::response(view.heard(), sweep, view.live.rate()),
            );
        });
    }
}

/// The comb at the longest delay of the sweep, and faintly at its shortest.
pub fn flanger(view: &mut View, rect: Rect) {
    let (inner, patch) = (frequency::spectrum(view, rect), view.heard());
    let mix = patch.fraction(Flanger::Mix);
    let feedback = patch.fraction(Flanger::Feedback);
    let longest = 0.001 * patch[Flanger::Delay];
    for (seconds, strength) in
        [(longest * (1.0 - patch.fraction(Flanger::Depth)), 0.3), (longest, 1.0)]
    {
        view.within(view.scope, view.colour.gamma_multiply(strength), |view| {
            frequency::response(view, inner, |hz| {
                let copy = Complex32::cis(-TAU * hz * seconds);
                let teeth_per_point = hz * seconds * 6.9 / inner.width();
                // Teeth too close to draw melt into their mean.
                lerp(
                    (1.0 - mix + mix * copy / (1.0 - feedback * copy)).norm(),
                    (1.0 - mix).hypot(mix),
                    (8.0 * teeth_per_point - 0.5).clamp(0.0, 1.0),
                )
            });
        });
    }
}

/// The echoes, with the left channel above the line.
pub fn delay(view: &View, rect: Rect) {
    const ECHOES: u8 = 10;
    let (inner, patch) = (view.well(rect), view.heard());
    view.level(inner, 0.5, theme::GRID);
    for echo in 0..=ECHOES {
        let level = if echo == 0 {
            2.0 - 2.0 * patch.fraction(Delay::Mix)
        } else {
            (2.0 * patch.fraction(Delay::Mix)).min(1.0)
                * patch.fraction(Delay::Feedback).powi(i32::from(echo) - 1)
        };
        let height = 0.5 * (1.0 + gain_to_db(level.min(1.0)) / 60.0).max(0.0);
        let side = |parity: u8| {
            if echo > 0 && patch.is_on(Delay::PingPong) && echo % 2 == parity {
                0.0
            } else {
                height
            }
        };
        let x = (f32::from(echo) + 0.5) / f32::from(ECHOES + 1);
        view.line(
            vec![point(inner, x, 0.5 + side(0)), point(inner, x, 0.5 - side(1))],
            5.0,
            if echo == 0 { theme::DIM } else { view.colour },
        );
    }
    view.note(inner, Align2::RIGHT_TOP, "Left");
    view.note(inner, Align2::RIGHT_BOTTOM, "Right");
}
