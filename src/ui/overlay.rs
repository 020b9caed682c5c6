//! What is drawn over the clay: the brush's rim, its mirror images, a slice and measurements.

use std::f32::consts::TAU;

use egui::{Color32, Painter, Pos2, Shape, Stroke};
use glam::{Vec2, Vec3};

use super::Camera;
use crate::render::Line;

/// Of figures that stand in stereo, as they appear.
const FIGURE_HEIGHT_MM: f32 = 6.0;

/// To about four digits.
pub fn millimetres(length_mm: f32) -> String {
    format!(
        "{length_mm:.*}",
        (3.0 - length_mm.max(1.0).log10().floor()).clamp(0.0, 3.0) as usize
    )
}

/// A number as the strokes of a seven-segment display, each figure 1 high.
fn figure_strokes(number: &str) -> impl Iterator<Item = [Vec2; 2]> {
    /// A bit for each stroke, clockwise from the top, and then the middle.
    const DIGITS: [u8; 10] = [0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F];
    const CORNERS: [[f32; 2]; 8] = [
        [0.0, 1.0],
        [0.5, 1.0],
        [0.5, 0.5],
        [0.5, 0.0],
        [0.0, 0.0],
        [0.0, 0.5],
        [0.2, 0.0],
        [0.2, 0.12],
    ];
    /// The last is a decimal point.
    const STROKES: [[usize; 2]; 8] = [
        [0, 1],
        [1, 2],
        [2, 3],
        [3, 4],
        [4, 5],
        [5, 0],
        [5, 2],
        [6, 7],
    ];
    number.chars().zip(0..).flat_map(|(figure, place)| {
        let bits = figure
            .to_digit(10)
            .map_or(0x80, |digit| DIGITS[digit as usize]);
        let lit = STROKES
            .into_iter()
            .enumerate()
            .filter(move |(stroke, _)| bits >> stroke & 1 == 1);
        lit.map(move |(_, ends)| {
            ends.map(|end| Vec2::from(CORNERS[end]) + Vec2::X * 0.75 * place as f32)
        })
    })
}

pub struct Overlay<'a> {
    pub painter: Painter,
    pub camera: &'a Camera,
    pub lines: Vec<Line>,
}

impl Overlay<'_> {
    fn point(&self, pixel: Vec2) -> Pos2 {
        Pos2::from((pixel / self.painter.pixels_per_point()).to_array())
    }

    /// A circle that lies on the surface. In stereo it must have the surface's depth, so it is not
    /// painted but added to `lines`.
    pub fn ring(&mut self, centre_mm: Vec3, normal: Vec3, radius_mm: f32, colour: Color32) {
        const STEPS: u32 = 48;
        let (across, along) = normal.normalize_or(Vec3::Z).any_orthonormal_pair();
        let rim_mm = |step: u32| {
            let (sin, cos) = (TAU * step as f32 / STEPS as f32).sin_cos();
            centre_mm + (across * cos + along * sin) * radius_mm
        };
        self.legs((0..=STEPS).map(rim_mm), Stroke::new(1.5, colour));
    }

    /// In a window it shows through the clay.
    pub fn line(&mut self, ends_mm: [Vec3; 2], colour: Color32) {
        self.legs(ends_mm, Stroke::new(1.0, colour));
    }

    /// A bolder line, through all of these points.
    pub fn path(&mut self, points_mm: impl IntoIterator<Item = Vec3>, colour: Color32) {
        self.legs(points_mm, Stroke::new(2.0, colour));
    }

    /// Each leg is painted alone, because egui's mitre is not a number where a line turns straight back, as a circle does that is
    /// seen edge on.
    fn legs(&mut self, points_mm: impl IntoIterator<Item = Vec3>, stroke: Stroke) {
        for leg in Vec::from_iter(points_mm).windows(2) {
            let ends_mm = [leg[0], leg[1]];
            if self.camera.magnification().is_some() {
                self.lines.push(Line {
                    ends_mm,
                    colour: stroke.color.to_srgba_unmultiplied(),
                });
            } else if let [Some(from), Some(to)] = ends_mm.map(|end| self.camera.project(end)) {
                self.painter
                    .line_segment([self.point(from), self.point(to)], stroke);
            }
        }
    }

    /// A line with its length beside it.
    pub fn measurement(&mut self, ends_mm @ [from_mm, to_mm]: [Vec3; 2]) {
        const INK: Color32 = Color32::from_rgb(255, 240, 190);
        self.path(ends_mm, INK);
        ends_mm.into_iter().for_each(|end| self.dot(end, 3.5, INK));
        let length = millimetres(from_mm.distance(to_mm));
        if let Some(magnification) = self.camera.magnification() {
            // Its middle may be inside the clay, so the figures stand before the end that is nearer to the eye.
            let (eye, height_mm) = (self.camera.eye_to_world(), FIGURE_HEIGHT_MM / magnification);
            let end_mm = if (from_mm - to_mm).dot(eye * Vec3::Z) > 0.0 {
                from_mm
            } else {
                to_mm
            };
            for ends in figure_strokes(&length) {
                self.line(
                    ends.map(|end| end_mm + eye * (end + 0.4).extend(2.0) * height_mm),
                    INK,
                );
            }
        } else if let Some(pixel) = self.camera.project(from_mm.midpoint(to_mm)) {
            let text = self.painter.layout_no_wrap(
                format!("{length} mm"),
                egui::FontId::proportional(13.0),
                INK,
            );
            let place = egui::Align2::CENTER_CENTER.anchor_size(self.point(pixel), text.size());
            self.painter
                .rect_filled(place.expand(3.0), 4, Color32::from_black_alpha(190));
            self.painter.galley(place.min, text, INK);
        }
    }

    /// The string on which a steadied tool trails the pointer, between two pixels.
    pub fn string(&self, ends: [Vec2; 2]) {
        self.painter.line_segment(
            ends.map(|end| self.point(end)),
            Stroke::new(1.0, Color32::WHITE),
        );
    }

    /// `size` is its radius in points. In stereo it is an octahedron.
    pub fn dot(&mut self, centre_mm: Vec3, size: f32, colour: Color32) {
        const MM_PER_POINT: f32 = 0.4;
        if let Some(magnification) = self.camera.magnification() {
            let tip = |at: usize| {
                centre_mm
                    + Vec3::AXES[at % 3] * [size, -size][at / 3] * MM_PER_POINT / magnification
            };
            for from in 0..6 {
                (from + 1..6)
                    .filter(|to| to - from != 3)
                    .for_each(|to| self.line([tip(from), tip(to)], colour));
            }
        } else if let Some(pixel) = self.camera.project(centre_mm) {
            self.painter.circle(
                self.point(pixel),
                size,
                colour,
                Stroke::new(1.0, Color32::from_black_alpha(160)),
            );
        }
    }

    pub fn rectangle(&self, [from, to]: [Vec2; 2], colour: Color32) {
        let place = egui::Rect::from_two_pos(self.point(from), self.point(to));
        self.painter.rect(
            place,
            0,
            colour.gamma_multiply(0.1),
            Stroke::new(1.0, colour),
            egui::StrokeKind::Middle,
        );
    }

    /// The line through two pixels, with the side to its right shaded.
    pub fn slice(&self, [from, to]: [Vec2; 2]) {
        let (from, to) = (self.point(from), self.point(to));
        let along = (to - from).normalized() * 5000.0;
        let aside = egui::vec2(-along.y, along.x);
        let shaded = vec![
            from - along,
            from + along,
            from + along + aside,
            from - along + aside,
        ];
        self.painter.add(Shape::convex_polygon(
            shaded,
            Color32::from_rgba_unmultiplied(255, 70, 70, 36),
            Stroke::NONE,
        ));
        self.painter.line_segment(
            [from - along, from + along],
            Stroke::new(1.5, Color32::WHITE),
        );
    }
}
