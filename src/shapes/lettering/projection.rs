//! Carries a flat figure onto the clay: along parallel rays, or along the spokes of a ring.

use glam::{Vec2, Vec3};

/// A place is across the figure and up it, and a depth is along the ray from there. All are the piece's own millimetres.
#[derive(Clone, Copy, Debug)]
pub struct Projection {
    /// The origin of the middle ray.
    pub middle_mm: Vec3,
    /// Across, up, and along the middle ray.
    pub axes: [Vec3; 3],
    /// For a ring: how far along the middle ray its axis lies. That is negative for one that is lettered inside.
    pub ring_mm: Option<f32>,
}

impl Projection {
    /// The origin and the unit direction of the ray at a place.
    pub fn ray(&self, place_mm: Vec2) -> (Vec3, Vec3) {
        let [across, up, along] = self.axes;
        let level_mm = self.middle_mm + up * place_mm.y;
        let Some(ring_mm) = self.ring_mm else {
            return (level_mm + across * place_mm.x, along);
        };
        let (sin, cos) = (place_mm.x / ring_mm).sin_cos();
        let direction = along * cos - across * sin;
        (level_mm + (along - direction) * ring_mm, direction)
    }

    /// The place of a point, with its depth as Z, and how long a millimetre across the figure is there.
    pub fn locate(&self, point_mm: Vec3) -> (Vec3, f32) {
        let flat = Vec3::from(self.axes.map(|axis| axis.dot(point_mm - self.middle_mm)));
        let Some(ring_mm) = self.ring_mm else {
            return (flat, 1.0);
        };
        let from_axis = Vec2::new(ring_mm - flat.z, flat.x) / ring_mm;
        (
            Vec3::new(
                from_axis.to_angle() * ring_mm,
                flat.y,
                ring_mm * (1.0 - from_axis.length()),
            ),
            from_axis.length(),
        )
    }

    /// The unit direction across the figure, for a ray of this `direction`.
    pub fn across(&self, direction: Vec3) -> Vec3 {
        let [across, _, along] = self.axes;
        across * direction.dot(along) - along * direction.dot(across)
    }
}
