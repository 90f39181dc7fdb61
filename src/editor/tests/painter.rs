//! Paints egui's triangles in software, so that pictures need no window and no graphics driver.

use std::cell::RefCell;

use egui::epaint::{ClippedShape, ImageData, Primitive, Vertex};
use egui::{Color32, Context, Pos2, TexturesDelta};
use image::{Rgb, RgbImage};

thread_local! {
    /// The font atlas, which is the only texture, and its width.
    static ATLAS: RefCell<(Vec<Color32>, usize)> = RefCell::default();
}

/// Collects the atlas of this thread's harness.
pub struct Painter;

impl egui_kittest::TestRenderer for Painter {
    fn handle_delta(&mut self, delta: &mut TexturesDelta) {
        for change in delta.set.values().flatten() {
            let ImageData::Color(image) = &change.image;
            ATLAS.with_borrow_mut(|(pixels, width)| match change.pos {
                None => (*pixels, *width) = (image.pixels.clone(), image.width()),
                Some([x, y]) => image.pixels.chunks(image.width()).zip(y..).for_each(|(row, y)| {
                    pixels[y * *width + x..][..row.len()].copy_from_slice(row)
                }),
            });
        }
        delta.clear();
    }
}

pub fn paint(context: &Context, shapes: Vec<ClippedShape>) -> RgbImage {
    let scale = context.pixels_per_point();
    let size = context.content_rect().size() * context.pixels_per_point();
    // This painter does not filter the atlas, which makes small discs from it square.
    context.tessellation_options_mut(|options| options.prerasterized_discs = false);
    let mut image = RgbImage::new(size.x as u32, size.y as u32);
    for clipped in context.tessellate(shapes, scale) {
        let Primitive::Mesh(mesh) = clipped.primitive else { continue };
        let clip =
            (clipped.clip_rect * scale).intersect(egui::Rect::from_min_size(Pos2::ZERO, size));
        for corners in mesh.indices.as_chunks::<3>().0 {
            ATLAS.with_borrow(|atlas| {
                triangle(
                    &mut image,
                    corners.map(|index| mesh.vertices[index as usize]),
                    scale,
                    clip,
                    atlas,
                )
            });
        }
    }
    image
}

fn triangle(
    image: &mut RgbImage,
    corners: [Vertex; 3],
    scale: f32,
    clip: egui::Rect,
    (atlas, width): &(Vec<Color32>, usize),
) {
    let points = corners.map(|corner| corner.pos * scale);
    let side = |a: Pos2, b: Pos2, x: f64, y: f64| {
        f64::from(b.x - a.x) * (y - f64::from(a.y)) - f64::from(b.y - a.y) * (x - f64::from(a.x))
    };
    let area = side(points[0], points[1], points[2].x.into(), points[2].y.into());
    let bounds = egui::Rect::from_points(&points).intersect(clip);
    for y in bounds.top() as u32..bounds.bottom().ceil() as u32 {
        for x in bounds.left() as u32..bounds.right().ceil() as u32 {
            // Slightly off centre, so that no sample lies on an edge that two triangles share.
            let weights = [0, 1, 2].map(|n| {
                (side(
                    points[(n + 1) % 3],
                    points[(n + 2) % 3],
                    f64::from(x) + 0.5013,
                    f64::from(y) + 0.5029,
                ) / area) as f32
            });
            if !weights.iter().all(|&weight| (0.0..=1.0).contains(&weight)) {
                continue;
            }
            let blend = |of: &dyn Fn(&Vertex) -> f32| {
                corners.iter().zip(weights).map(|(corner, weight)| of(corner) * weight).sum::<f32>()
            };
            let texel = atlas[(blend(&|corner| corner.uv.y) * (atlas.len() / width) as f32)
                as usize
                * width
                + (blend(&|corner| corner.uv.x) * *width as f32) as usize];
            let colour = [0, 1, 2, 3].map(|channel| {
                blend(&|corner| corner.color[channel].into()) * f32::from(texel[channel]) / 255.0
            });
            let under = *image.get_pixel(x, y);
            image.put_pixel(
                x,
                y,
                Rgb([0, 1, 2].map(|channel| {
                    (colour[channel] + f32::from(under[channel]) * (1.0 - colour[3] / 255.0))
                        .round() as u8
                })),
            );
        }
    }
}
