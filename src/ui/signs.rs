//! Lines of text as pictures that stand in the room.

use std::sync::Arc;

use ab_glyph::{Font, FontRef, ScaleFont, point};
use glam::{Affine3A, UVec2, Vec2, Vec3};

use crate::document::Pixels;
use crate::render::ReferenceLook;

/// A little finer than today's headsets show at arm's length.
const PX_PER_MM: f32 = 4.0;
const PLATE: [f32; 4] = [23.0, 25.0, 30.0, 235.0];
const INK: [f32; 4] = [240.0, 242.0, 246.0, 255.0];

pub struct Sign(Arc<Pixels>);

impl Sign {
    /// Its lines are centred, and `line_mm` apart.
    pub fn new(text: &str, line_mm: f32) -> Self {
        let font = FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT)
            .expect("the font is built in");
        let font = font.as_scaled(line_mm * PX_PER_MM);
        let width = |line: &str| {
            line.chars()
                .map(|letter| font.h_advance(font.glyph_id(letter)))
                .sum::<f32>()
        };
        let margin = Vec2::new(0.4, 0.15) * font.height();
        let widest = text.lines().map(width).fold(0.0, f32::max);
        let size = (Vec2::new(widest, text.lines().count() as f32 * font.height()) + 2.0 * margin)
            .ceil()
            .as_uvec2();
        let mut cover = vec![0.0; size.element_product() as usize];
        for (row, line) in text.lines().enumerate() {
            let mut pen = point(
                (size.x as f32 - width(line)) / 2.0,
                margin.y + row as f32 * font.height() + font.ascent(),
            );
            for glyph in line.chars().map(|letter| font.glyph_id(letter)) {
                if let Some(outline) =
                    font.outline_glyph(glyph.with_scale_and_position(font.scale(), pen))
                {
                    let corner = outline.px_bounds().min;
                    outline.draw(|x, y, share| {
                        let pixel =
                            (UVec2::new(corner.x as u32 + x, corner.y as u32 + y)).min(size - 1);
                        cover[(pixel.y * size.x + pixel.x) as usize] += share;
                    });
                }
                pen.x += font.h_advance(glyph);
            }
        }
        // The root thickens the thin strokes of this font.
        let colour = |share: f32| {
            [0, 1, 2, 3].map(|at| (PLATE[at] + (INK[at] - PLATE[at]) * share.min(1.0).sqrt()) as u8)
        };
        Self(Arc::new(Pixels {
            size,
            rgba: cover.into_iter().flat_map(colour).collect(),
        }))
    }

    pub fn size_mm(&self) -> Vec2 {
        self.0.size.as_vec2() / PX_PER_MM
    }

    /// It faces +Z, with its middle at the origin of `to_world`.
    pub fn look(&self, to_world: Affine3A) -> ReferenceLook {
        ReferenceLook {
            pixels: self.0.clone(),
            square_to_world: to_world * Affine3A::from_scale((self.size_mm() / 2.0).extend(1.0)),
            opacity: 1.0,
        }
    }

    /// It is not drawn, but the device keeps its picture.
    pub fn hidden(&self) -> ReferenceLook {
        self.look(Affine3A::from_scale(Vec3::ZERO))
    }
}
