//! Files that are dragged over the window, and dropped on it.

use std::path::PathBuf;

use egui::{Align2, LayerId, Order, Pos2, Rect, StrokeKind, vec2};

use super::theme;
use super::view::View;
use crate::sound::{Destination, DropTarget, Dropped, Section};

pub struct Drag {
    pub paths: Vec<PathBuf>,
    pub pointer: Pos2,
    pub is_dropped: bool,
}

fn purpose(target: DropTarget) -> String {
    let name = |source: usize| Section::Source(source).name();
    match target {
        DropTarget::Source(source) => format!("into {}", name(source)),
        DropTarget::Engine(source, "table") => format!("as the wavetable of {}", name(source)),
        DropTarget::Engine(source, "grain") => format!("as grains in {}", name(source)),
        DropTarget::Engine(source, _) => format!("into the sampler of {}", name(source)),
        DropTarget::Slot(Destination::Zone { source, .. }) => {
            format!("beside the zones of {}", name(source))
        }
        DropTarget::Slot(Destination::Body) => "as the strings' body".into(),
        DropTarget::Slot(Destination::Reverb) => "as the reverb's impulse response".into(),
        DropTarget::Slot(Destination::Colour) => "as the colour".into(),
        DropTarget::Slot(Destination::Scale | Destination::Mapping) => "as the tuning".into(),
        DropTarget::Slot(_) => "as the sound".into(),
    }
}

/// Lights where the files would go, or loads them there. `source` is the one in sight.
pub fn show(view: &mut View, window: Rect, drag: &Drag, source: &mut usize) {
    let painter = view.ui.ctx().layer_painter(LayerId::new(Order::Foreground, view.id("drops")));
    let (places, mut captions) = (std::mem::take(&mut view.session.places.drops), Vec::new());
    for files in Dropped::sort(drag.paths.clone()) {
        let fitting = || places.iter().filter(|place| files.fits(place.1));
        let pointed = fitting().rfind(|place| place.0.contains(drag.pointer));
        let target = match pointed.map_or_else(|| files.usual_target(*source), |place| Ok(place.1))
        {
            Ok(target) => target,
            Err(error) => {
                captions.push(error.to_string());
                view.session.message =
                    drag.is_dropped.then(|| format!("{error}.")).or(view.session.message.take());
                continue;
            }
        };
        if drag.is_dropped {
            if let DropTarget::Source(loaded) = target {
                *source = loaded;
            }
            match target {
                DropTarget::Slot(Destination::Preset) => {
                    view.session.load(Destination::Preset, files.0[0].clone())
                }
                _ => view.session.jobs.add(format!("Loading {}", files.name()), move |progress| {
                    files.read(target, progress)
                }),
            }
            continue;
        }
        for &(rect, _, caption) in fitting() {
            if let Some(caption) = caption {
                painter.rect(
                    rect,
                    theme::CORNER,
                    theme::WELL,
                    (1.0, theme::DIM),
                    StrokeKind::Inside,
                );
                painter.text(
                    rect.center(),
                    Align2::CENTER_CENTER,
                    caption,
                    theme::bold(14.0),
                    theme::TEXT,
                );
            }
        }
        let lit = pointed
            .or_else(|| fitting().find(|place| place.1 == target))
            .map_or(window, |place| place.0);
        painter.rect(
            lit,
            theme::CORNER,
            theme::ACCENT.gamma_multiply(0.14),
            (2.5, theme::ACCENT),
            StrokeKind::Inside,
        );
        captions.push(format!("Load {} {}", files.name(), purpose(target)));
    }
    if !drag.is_dropped {
        let more = if captions.len() > 2 { ", and more" } else { "" };
        captions.truncate(2);
        let place = Rect::from_center_size(window.center_top() + vec2(0.0, 38.0), vec2(0.0, 0.0));
        view.session.announcement = captions.join(". ") + more;
        view.callout(place, &view.session.announcement);
    }
}
