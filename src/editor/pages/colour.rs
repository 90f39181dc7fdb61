//! The colour of a picture or of the camera, as three modulators.

use egui::{Align2, Color32, Rect};

use crate::content::{colour_modulators, hsl};
use crate::editor::camera::{self, Camera};
use crate::editor::layout::{self, Cut};
use crate::editor::theme;
use crate::editor::view::View;
use crate::sound::Destination;

pub fn show(view: &mut View, mut bar: Rect, mut body: Rect, camera: &mut Camera) {
    view.file_buttons(&mut bar, Destination::Colour);
    let [once, follow, route] = body.cut_bottom(24.0).columns([1.0, 1.15, 1.15]);
    if view.button(once, "Take photo", "Opens the camera, keeps one colour and closes it again.")
        && !camera.is_on()
    {
        camera.start(view.session, false, camera::open);
    }
    if view.tab(
        follow,
        "Follow camera",
        "Keeps the camera open and follows its colour, until you click again or close the editor.",
        camera.is_on(),
    ) {
        if camera.is_on() {
            camera.stop(view.session)
        } else {
            camera.start(view.session, true, camera::open)
        }
    }
    if view.button(
        route,
        "Route to grains",
        "Sets up grains that follow the colour: hue moves their size, saturation their window and lightness their overlap. If no source plays grains, A does.",
    ) {
        view.session.apply(|sound| sound.route_colour());
    }

    let live = view.session.store.live_colour();
    let colour @ [red, green, blue] =
        live.unwrap_or_else(|| view.session.content.picture.colour_at(view.live.snapshot.seconds));
    let mut inner = view.well(body);
    let swatch = inner.cut_left(inner.height().min(0.4 * inner.width()));
    view.ui.painter().rect(
        swatch,
        theme::CORNER,
        Color32::from_rgb(red, green, blue),
        (1.0, theme::RAISED),
        egui::StrokeKind::Inside,
    );
    let name = view.session.assets.colours.as_ref().map_or("No picture", |colours| &colours.name);
    view.note(
        inner.cut_top(14.0),
        Align2::LEFT_TOP,
        if live.is_some() { "Camera is on" } else { name },
    );
    let [hue, saturation, lightness] = hsl(colour);
    let labels = [
        format!("Hue {hue:.0}°, as {:.0} %", 100.0 * colour_modulators(colour)[0]),
        format!("Saturation {:.0} %", 100.0 * saturation),
        format!("Lightness {:.0} %", 100.0 * lightness),
    ];
    for ((row, label), value) in
        layout::rows(inner, 4.0, &[1.0; 3]).into_iter().zip(labels).zip(colour_modulators(colour))
    {
        view.fill(row, theme::PANEL);
        view.fill(
            row.with_max_x(layout::point(row, value, 0.0).x),
            view.colour.gamma_multiply(0.36),
        );
        view.text(
            row.shrink2(egui::vec2(6.0, 0.0)),
            Align2::LEFT_CENTER,
            &label,
            theme::font(11.0),
            theme::TEXT,
        );
    }
}
