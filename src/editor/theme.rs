//! Colours and type.

use std::sync::{Arc, LazyLock};

use egui::{
    Color32, FontData, FontDefinitions, FontFamily, FontId, Rgba, Stroke, TextStyle, Theme, vec2,
};

use egui::epaint::text::{FallbackRequest, FontInsert, FontProvider};
use egui_system_font_provider::SystemFontProvider;

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub const BACKDROP: Color32 = rgb(0x0b0d11);
pub const PANEL: Color32 = rgb(0x1a1e26);
/// A group of controls within a panel.
pub const CARD: Color32 = rgb(0x222731);
/// The ground of displays and fields.
pub const WELL: Color32 = rgb(0x101319);
pub const GRID: Color32 = rgb(0x232935);
pub const RAISED: Color32 = rgb(0x343b49);
pub const TEXT: Color32 = rgb(0xe4e8ef);
pub const DIM: Color32 = rgb(0xa9b3c4);
pub const ALERT: Color32 = rgb(0xff6b6b);

pub const ACCENT: Color32 = SOURCES[0];
pub const SOURCES: [Color32; 2] = [rgb(0x4fd1e0), rgb(0xb39bff)];
pub const MIXER: Color32 = rgb(0x8fb4f0);
pub const FILTER: Color32 = rgb(0xf2b950);
pub const AMP: Color32 = rgb(0x6fdc8c);
pub const MODULATION: Color32 = rgb(0xf783bb);
pub const EFFECTS: Color32 = rgb(0xff9a6b);
pub const OUTPUT: Color32 = rgb(0xc9d3e3);

pub const CORNER: f32 = 5.0;

/// The contrast that all text has with its ground.
pub const LEAST_CONTRAST: f32 = 4.5;

/// The ratio of two colours' luminances, as WCAG 2 defines it.
pub fn contrast(a: Color32, b: Color32) -> f32 {
    let [a, b] =
        [a, b].map(Rgba::from).map(|it| 0.05 + 0.2126 * it.r() + 0.7152 * it.g() + 0.0722 * it.b());
    a.max(b) / a.min(b)
}

/// A panel's colour as ink. Greyed, it would be too dark to read.
pub fn legible(colour: Color32) -> Color32 {
    if contrast(colour, CARD) < LEAST_CONTRAST { DIM } else { colour }
}

/// The system's, for the letters that ours lack. They are not looked for until one is needed.
fn fallback_font(request: &FallbackRequest) -> Option<FontInsert> {
    static FONTS: LazyLock<SystemFontProvider> = LazyLock::new(SystemFontProvider::new);
    FONTS.font_for(&FallbackRequest { family: &FontFamily::Proportional, ..*request })
}

pub fn font(size: f32) -> FontId {
    FontId::proportional(size)
}

/// The semi-bold face takes the place of the monospaced one, which nothing uses.
pub fn bold(size: f32) -> FontId {
    FontId::monospace(size)
}

pub fn install(context: &egui::Context) {
    let faces = [
        (
            FontFamily::Proportional,
            "Inter",
            &include_bytes!("../../assets/fonts/Inter-Regular.otf")[..],
        ),
        (
            FontFamily::Monospace,
            "Inter SemiBold",
            include_bytes!("../../assets/fonts/Inter-SemiBold.otf"),
        ),
    ];
    let mut fonts = FontDefinitions::empty();
    for (family, name, bytes) in faces {
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(bytes)));
        fonts.families.insert(family, vec![name.into()]);
    }
    context.set_fonts(fonts);
    context.set_font_providers(vec![Arc::new(fallback_font)]);
    context.set_theme(Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        style.text_styles = [
            (TextStyle::Body, font(12.5)),
            (TextStyle::Button, font(12.5)),
            (TextStyle::Small, font(11.0)),
            (TextStyle::Heading, bold(14.0)),
            (TextStyle::Monospace, font(12.5)),
        ]
        .into();
        (style.spacing.button_padding, style.spacing.tooltip_width) = (vec2(8.0, 3.0), 300.0);
        (style.interaction.selectable_labels, style.animation_time) = (false, 0.0);
        let visuals = &mut style.visuals;
        (visuals.window_fill, visuals.panel_fill, visuals.extreme_bg_color) = (CARD, PANEL, WELL);
        visuals.window_stroke = Stroke::new(1.0, RAISED);
        visuals.override_text_color = Some(TEXT);
        visuals.weak_text_color = Some(DIM);
        visuals.selection.bg_fill = rgb(0x174b53);
        visuals.selection.stroke = Stroke::new(1.0, ACCENT);
        visuals.widgets.inactive.weak_bg_fill = RAISED;
        visuals.widgets.inactive.bg_fill = RAISED;
        visuals.widgets.hovered.weak_bg_fill = rgb(0x465063);
        // A blinking cursor would keep an idle editor repainting.
        visuals.text_cursor.blink = false;
    });
}
