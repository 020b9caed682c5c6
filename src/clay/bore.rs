//! Drills a round hole with flat ends.

use glam::Vec3;

use super::edit::Edit;
use super::node::Fill;
use super::region::Bounds;
use super::tree::Clay;

struct Bore {
    middle_mm: Vec3,
    /// Of unit length.
    axis: Vec3,
    half_length_mm: f32,
    radius_mm: f32,
}

impl Clay {
    /// Between two points that differ, in millimetres from the lattice's origin.
    pub fn bore(&mut self, [from_mm, to_mm]: [Vec3; 2], radius_mm: f32) {
        const SAMPLES_IN_RADIUS: f32 = 6.0;
        let (axis, half_length_mm) = ((to_mm - from_mm) / 2.0).normalize_and_length();
        let bore = Bore {
            middle_mm: from_mm.midpoint(to_mm),
            axis,
            half_length_mm,
            radius_mm,
        };
        self.apply(
            &bore,
            (radius_mm / SAMPLES_IN_RADIUS).min(self.lattice().spacing_at_mm(0)),
        );
    }
}

impl Edit for Bore {
    fn bounds(&self) -> Bounds {
        let half_mm = self.axis.abs() * self.half_length_mm + self.radius_mm;
        Bounds::new(self.middle_mm - half_mm, self.middle_mm + half_mm)
    }

    #[inline(always)]
    fn reach(&self, position: Vec3) -> f32 {
        let offset = position - self.middle_mm;
        (offset.reject_from_normalized(self.axis).length() - self.radius_mm)
            .max(offset.dot(self.axis).abs() - self.half_length_mm)
    }

    fn has_edges(&self) -> bool {
        true
    }

    fn core(&self) -> Option<Fill> {
        Some(Fill::Air)
    }

    #[inline(always)]
    fn value(&self, position: Vec3, old: f32) -> f32 {
        old.max(-self.reach(position))
    }
}
