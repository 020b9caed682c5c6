//! Trims the clay by an outline, as far as the eye sees through it.

use anyhow::{Result, ensure};
use glam::{Vec2, Vec3};

use super::edit::Edit;
use super::node::Fill;
use super::region::Bounds;
use super::symmetry::{Image, Symmetry};
use super::tree::Clay;
use super::union::{Outside, Union};

/// A closed line, and how it is looked at. Its points need not lie in a plane.
#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    pub points_mm: Vec<Vec3>,
    /// Of unit length.
    pub sight: Vec3,
    /// Where the lines of sight meet, unless they are parallel.
    pub eye_mm: Option<Vec3>,
}

/// All that is seen within an outline.
struct Prism {
    /// In the plane of the picture: as tangents from an eye, and otherwise in millimetres.
    corners: Vec<Vec2>,
    /// Across the picture, up it, and along the line of sight.
    axes: [Vec3; 3],
    origin_mm: Vec3,
    has_eye: bool,
    /// Keeps the distance from growing faster than 1 where the lines of sight spread.
    gentleness: f32,
    bounds: Bounds,
}

impl Prism {
    /// Depths are kept above this, in millimetres, so that all beside and behind an eye lies far outside the picture.
    const NEAREST_MM: f32 = 1e-3;

    fn new(outline: &Outline, image: Image, bounds: Bounds) -> Self {
        let (across, up) = outline.sight.any_orthonormal_pair();
        let mut prism = Self {
            corners: Vec::new(),
            axes: [across, up, outline.sight].map(|axis| image.axes * axis),
            origin_mm: image.point_mm(outline.eye_mm.unwrap_or_default()),
            has_eye: outline.eye_mm.is_some(),
            gentleness: 1.0,
            bounds,
        };
        prism.corners = outline
            .points_mm
            .iter()
            .map(|&point| prism.seen(image.point_mm(point)).0)
            .collect();
        if prism.has_eye {
            prism.gentleness = prism
                .corners
                .iter()
                .map(|corner| corner.extend(1.0).length_recip())
                .fold(1.0, f32::min);
        }
        prism
    }

    /// Where a point is in the picture, and the millimetres in one of the picture's units there.
    fn seen(&self, point_mm: Vec3) -> (Vec2, f32) {
        let [x, y, depth] = self.axes.map(|axis| (point_mm - self.origin_mm).dot(axis));
        let unit_mm = if self.has_eye {
            depth.max(Self::NEAREST_MM)
        } else {
            1.0
        };
        (Vec2::new(x, y) / unit_mm, unit_mm)
    }

    fn sides(&self) -> impl Iterator<Item = (Vec2, Vec2)> {
        self.corners
            .iter()
            .copied()
            .zip(self.corners[1..].iter().chain(&self.corners[..1]).copied())
    }
}

impl Edit for Prism {
    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn reach(&self, position: Vec3) -> f32 {
        let (point, unit_mm) = self.seen(position);
        // Counting turns, and not crossings, keeps a loop whose ends overlap whole.
        let (mut nearest, mut turns) = (f32::INFINITY, 0);
        for (from, to) in self.sides() {
            let (side, offset) = (to - from, point - from);
            let share = (offset.dot(side) / side.length_squared().max(1e-20)).clamp(0.0, 1.0);
            nearest = nearest.min(offset.distance_squared(side * share));
            let is_left = side.perp_dot(offset) > 0.0;
            turns += i32::from(from.y <= point.y && to.y > point.y && is_left);
            turns -= i32::from(from.y > point.y && to.y <= point.y && !is_left);
        }
        nearest.sqrt()
            * unit_mm
            * if turns == 0 {
                self.gentleness
            } else {
                -self.gentleness
            }
    }

    fn has_edges(&self) -> bool {
        true
    }

    fn core(&self) -> Option<Fill> {
        Some(Fill::Air)
    }

    fn value(&self, position: Vec3, old: f32) -> f32 {
        old.max(-self.reach(position))
    }
}

impl Clay {
    /// Removes what is seen within `outline` and its images, or all else if it `keeps_inside`.
    pub fn trim(
        &mut self,
        outline: &Outline,
        keeps_inside: bool,
        symmetry: Symmetry,
    ) -> Result<()> {
        ensure!(
            outline.points_mm.len() >= 3,
            "an outline needs three points or more"
        );
        let prisms = Union(
            symmetry
                .images()
                .map(|image| Prism::new(outline, image, self.box_mm()))
                .collect(),
        );
        let area = prisms.0[0]
            .sides()
            .map(|(from, to)| from.perp_dot(to).abs())
            .sum::<f32>();
        ensure!(
            area > 0.0,
            "the outline is seen edge on; look at it from another direction"
        );
        let detail_mm = self.lattice().spacing_at_mm(0);
        if keeps_inside {
            self.apply(&Outside(prisms), detail_mm);
        } else {
            self.apply(&prisms, detail_mm);
        }
        Ok(())
    }
}
