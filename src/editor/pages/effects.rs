//! Everything after the sum of the voices, in signal order.

use egui::Rect;

use super::when;
use crate::editor::controls::STRIP_HEIGHT;
use crate::editor::displays::{effects, frequency};
use crate::editor::layout::Cut as _;
use crate::editor::theme;
use crate::editor::view::View;
use crate::patch::{Cut, Delay, Division, Flanger, Id, Limiter, Master, Peak, Reverb, Tremolo};
use crate::sound::Destination;

pub fn show(view: &mut View, rect: Rect) {
    let [top, bottom] = rect.rows([1.05, 1.0]);
    let [tremolo_place, filters_place] = top.columns([1.0, 2.75]);
    let [flanger_place, delay_place, reverb_place, limiter_place] =
        bottom.columns([1.0, 1.12, 1.0, 0.42]);
    let is_free = |view: &View, sync: Id| view.patch().choice::<Division>(sync) == Division::Free;
    view.panel(tremolo_place, "Tremolo", theme::AMP, None, |view, _, mut body| {
        let free = is_free(view, Tremolo::Sync.into());
        view.row(
            body.cut_bottom(STRIP_HEIGHT + 12.0),
            when([
                (true, Tremolo::Shape),
                (true, Tremolo::Sync),
                (free, Tremolo::Rate),
                (true, Tremolo::Depth),
            ]),
        );
        effects::tremolo(view, body);
    });
    view.panel(filters_place, "Bus filters", theme::FILTER, None, |view, mut bar, mut body| {
        view.segments(bar.cut_right(200.0), Master::Oversampling.into());
        view.note(bar, egui::Align2::RIGHT_CENTER, "Oversampling");
        let cut = |index: usize| {
            [Cut::On, Cut::Slope, Cut::Frequency].map(|parameter| parameter.of(index)).into()
        };
        view.strip(
            body.cut_bottom(STRIP_HEIGHT + 12.0),
            &[
                ("High-pass", cut(1)),
                ("Peak", Peak::ALL.iter().map(|&parameter| parameter.into()).collect()),
                ("Low-pass", cut(0)),
            ],
        );
        frequency::bus_filters(view, body);
    });
    view.panel(
        flanger_place,
        "Flanger",
        theme::EFFECTS,
        Some(Flanger::On.into()),
        |view, mut bar, mut body| {
            view.segments(bar.cut_right(130.0), Flanger::Mode.into());
            view.row(
                body.cut_bottom(STRIP_HEIGHT),
                [Flanger::Delay, Flanger::Depth, Flanger::Rate, Flanger::Feedback, Flanger::Mix],
            );
            effects::flanger(view, body);
        },
    );
    view.panel(
        delay_place,
        "Delay",
        theme::EFFECTS,
        Some(Delay::On.into()),
        |view, _, mut body| {
            let free = is_free(view, Delay::Sync.into());
            view.row(
                body.cut_bottom(STRIP_HEIGHT),
                when([
                    (true, Delay::Sync),
                    (true, Delay::PingPong),
                    (free, Delay::Time),
                    (true, Delay::Feedback),
                    (true, Delay::Tone),
                    (true, Delay::Mix),
                ]),
            );
            effects::delay(view, body);
        },
    );
    view.panel(
        reverb_place,
        "Reverb",
        theme::EFFECTS,
        Some(Reverb::On.into()),
        |view, mut bar, mut body| {
            view.file_buttons(&mut bar, Destination::Reverb);
            view.selector(bar.cut_right(84.0), Reverb::Room.into());
            view.row(
                body.cut_bottom(STRIP_HEIGHT),
                [Reverb::Length, Reverb::Damping, Reverb::PreDelay, Reverb::Mix],
            );
            effects::reverb(view, body);
        },
    );
    view.panel(
        limiter_place,
        "Limiter",
        theme::OUTPUT,
        Some(Limiter::On.into()),
        |view, _, mut body| {
            view.row(body.cut_bottom(STRIP_HEIGHT), [Limiter::Ceiling]);
            effects::limiter(view, body);
        },
    );
}
