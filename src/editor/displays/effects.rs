//! What the effects do, drawn from their settings.

use std::f32::consts::TAU;

use egui::{Align2, Color32, Rect};
use realfft::num_complex::Complex32;

use super::{frequency, modulators};
use crate::dsp::Machine;
use crate::dsp::convolver::Response;
use crate::dsp::math::{gain_to_db, lerp};
use crate::dsp::simd::Isa;
use crate::editor::layout::point;
use crate::editor::theme;
use crate::editor::view::View;
use crate::effect::reverb;
use crate::effect::rooms::{Impulse, Space};
use crate::patch::{Delay, Flanger, Limiter, Reverb, Tremolo, Waveform};

pub fn tremolo(view: &View, rect: Rect) {
    let shape = view.patch().choice::<Waveform>(Tremolo::Shape).shape();
    let depth = view.heard().fraction(Tremolo::Depth);
    let cycles =
        (depth > 0.0 && view.live.snapshot.live.is_some()).then_some(view.live.snapshot.tremolo);
    modulators::wave(view, view.well(rect), shape, [0.95 * (1.0 - depth), 0.95], cycles);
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

/// The level of the impulse response itself, over 60 dB.
pub fn reverb(view: &View, rect: Rect) {
    const SLICES: usize = 120;
    let rate = view.session.content.impulse.as_ref().map_or(12_000.0, |audio| audio.rate);
    let (inner, machine) = (view.well(rect), Machine { isa: Isa::baseline(), rate });
    let (space, content) = (reverb::space(view.heard()), &*view.session.content);
    let key = (space, std::ptr::from_ref(content) as usize);
    let known = view
        .ui
        .data(|data| data.get_temp::<((Space, usize), Vec<f32>)>(view.id("levels")))
        .filter(|known| known.0 == key);
    let levels = known.map_or_else(
        || {
            let mut impulse =
                Impulse { space, content, side: 0, machine, scratch: &mut [0.0; 1024] };
            let mut taps = [0.0; 128];
            let level = |slice: usize| {
                impulse.fill(slice * impulse.len() / SLICES, &mut taps);
                taps.iter().map(|tap| tap * tap).sum::<f32>().sqrt()
            };
            (0..=SLICES).map(level).collect()
        },
        |known| known.1,
    );
    let top = levels.iter().copied().fold(1e-9, f32::max);
    let seconds = space.len(content, machine.rate) as f32 / machine.rate;
    let wait = 0.001 * view.heard()[Reverb::PreDelay];
    let x = |slice: usize| (wait + seconds * slice as f32 / SLICES as f32) / (wait + seconds);
    let points = levels.iter().enumerate().map(|(slice, level)| {
        point(inner, x(slice), (1.0 + gain_to_db(level / top) / 60.0).max(0.0))
    });
    view.graph(inner, 0.0, [point(inner, x(0), 0.0)].into_iter().chain(points).collect());
    let name = view
        .session
        .assets
        .impulse
        .as_ref()
        .filter(|_| view.shown(Reverb::Room.into()) == "User")
        .map_or(String::new(), |impulse| format!("{}, ", impulse.0));
    view.note(inner, Align2::RIGHT_TOP, &format!("{name}{seconds:.1} s"));
    view.ui.data_mut(|data| data.insert_temp(view.id("levels"), (key, levels)));
}

/// Output level against input level, from -36 to 0 dB, and the output's peak.
pub fn limiter(view: &View, rect: Rect) {
    let (inner, place) = (view.well(rect), |db: f32| (1.0 + db / 36.0).clamp(0.0, 1.0));
    let ceiling = place(view.heard()[Limiter::Ceiling]);
    view.level(inner, ceiling, theme::GRID);
    view.plot(inner, 0.0, |x| (1.3 * x).min(ceiling));
    let peak = place(view.live.peaks_db[0].max(view.live.peaks_db[1]));
    if peak > 0.0 {
        view.dot(point(inner, peak / 1.3, peak), 3.5, Color32::WHITE);
    }
}
