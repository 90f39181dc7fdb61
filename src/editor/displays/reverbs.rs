//! How the reverbs die away.

use egui::{Align2, Rect};

use crate::dsp::Machine;
use crate::dsp::convolver::Response;
use crate::dsp::math::gain_to_db;
use crate::dsp::simd::Isa;
use crate::editor::layout::point;
use crate::editor::theme;
use crate::editor::view::View;
use crate::effect::rooms::{Impulse, Space};
use crate::effect::{hall, reverb};
use crate::patch::Reverb;

/// The level of the impulse response itself, over 60 dB.
pub fn convolution(view: &View, rect: Rect) {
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

/// The first echoes, then the level of the bass and of the treble, over 60 dB.
pub fn algorithmic(view: &View, rect: Rect) {
    const SIXTY_DB: f32 = 3.0 * std::f32::consts::LN_10;
    let (inner, patch) = (view.well(rect), view.heard());
    let (rates, echoes) = (hall::decay_rates(patch), hall::first_echoes(patch));
    // Time runs as its square root, so that both the start and a long tail have room.
    let (wait, span) = (0.001 * patch[Reverb::PreDelay], (0.0012 * patch[Reverb::Decay]).max(4.0));
    let x = |seconds: f32| ((wait + seconds) / span).sqrt();
    let height = |seconds: f32, rate: f32| (1.0 - seconds * rate / SIXTY_DB).max(0.0);
    for seconds in echoes {
        let ends = [0.0, height(seconds, rates[0])].map(|y| point(inner, x(seconds), y));
        view.line(ends.into(), 1.0, theme::RAISED);
    }
    let start = echoes.into_iter().fold(span, f32::min);
    for rate in rates {
        view.plot(inner, 0.0, |x| match x * x * span - wait {
            seconds if seconds < start => 0.0,
            seconds => height(seconds, rate),
        });
    }
    let [bass, treble] = rates.map(|rate| SIXTY_DB / rate);
    let times = format!("{bass:.1} s, treble {treble:.1} s");
    view.note(inner, Align2::RIGHT_TOP, if bass.is_finite() { &times } else { "Frozen" });
}
