//! The window's size: in points as the project keeps it, and in the host's own units.

use std::sync::{Arc, Mutex};

use baseview::dpi::NativeSize;
use egui::{Vec2, vec2};

use crate::editor::layout::{DEFAULT_SIZE, MIN_SIZE, ZOOMS};
use crate::formats::preset::Window;
use crate::instance::{Store, lock};

/// In pixels, but on macOS in the system's points.
pub type Size = NativeSize<u32>;

/// X11 counts pixels in 16 bits, and few graphics cards draw more than this.
const MAX_PIXELS: u32 = 16_384;

pub struct Sizing {
    store: Arc<Store>,
    /// The host's scale, or else the desktop's, where it can be known without a window.
    scale: Mutex<Option<f32>>,
    /// The size that the editor would like the host to give it.
    pub wanted: Mutex<Option<Size>>,
}

#[cfg(target_os = "linux")]
fn desktop_scale() -> Option<f32> {
    let (connection, _) = x11rb::connect(None).ok()?;
    let resources = x11rb::resource_manager::new_from_default(&connection).ok()?;
    let dpi = resources.get_value::<f32>("Xft.dpi", "").ok().flatten().filter(|dpi| *dpi > 0.0);
    Some(dpi.map_or(1.0, |dpi| (dpi / 96.0).clamp(0.5, 8.0)))
}

#[cfg(not(target_os = "linux"))]
fn desktop_scale() -> Option<f32> {
    None
}

impl Sizing {
    pub fn new(store: Arc<Store>) -> Self {
        Self { store, scale: Mutex::default(), wanted: Mutex::default() }
    }

    /// The remembered size and zoom, within reason.
    pub fn remembered(&self) -> (Vec2, f32) {
        let Some(window) = *lock(&self.store.window) else { return (DEFAULT_SIZE, 1.0) };
        let points = vec2(window.width, window.height).clamp(MIN_SIZE, vec2(4000.0, 3000.0));
        (points, window.zoom.clamp(ZOOMS[0], ZOOMS[6]))
    }

    pub fn remember(&self, points: Vec2, zoom: f32) {
        let Vec2 { x: width, y: height } = points.round();
        *lock(&self.store.window) = Some(Window { width, height, zoom });
    }

    /// Returns whether the host's scale counts here.
    pub fn set_scale(&self, scale: f32) -> bool {
        let counts = !Size::IS_LOGICAL && (0.25..=8.0).contains(&scale);
        if counts {
            *lock(&self.scale) = Some(scale);
        }
        counts
    }

    /// Pixels for each point at a zoom of 100 %. `system` is what an open window reports.
    pub fn scale(&self, system: f32) -> f32 {
        let mut scale = lock(&self.scale);
        *scale = scale.or_else(desktop_scale);
        scale.unwrap_or(system)
    }

    /// The host's units for each point.
    pub fn factor(&self, zoom: f32, system: f32) -> f32 {
        if Size::IS_LOGICAL { zoom } else { zoom * self.scale(system) }
    }

    pub fn size(&self, (points, zoom): (Vec2, f32), system: f32) -> Size {
        let size = (points * self.factor(zoom, system)).round();
        bounded(Size::new(size.x as u32, size.y as u32))
    }
}

pub fn bounded(size: Size) -> Size {
    Size::new(size.width.clamp(1, MAX_PIXELS), size.height.clamp(1, MAX_PIXELS))
}

pub fn points(size: Size, factor: f32) -> Vec2 {
    vec2(size.width as f32, size.height as f32) / factor
}
