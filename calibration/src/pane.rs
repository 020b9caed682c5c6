//! A flat rectangle in space, such as a screen or a panel.

use glam::{Affine3A, Vec2, Vec3};

/// A picture's place in space. A place on it is a share of its width and of its height, from (0, 0)
/// at the picture's top left corner to (1, 1) at its bottom right.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pane {
    pub top_left_mm: Vec3,
    /// Along the top edge, to its right end.
    pub across_mm: Vec3,
    /// Along the left edge, to its lower end.
    pub down_mm: Vec3,
}

impl Pane {
    /// In the XY plane and centred on the origin, to be read from +Z with +Y up.
    pub fn upright(size_mm: Vec2) -> Self {
        Self {
            top_left_mm: Vec3::new(-size_mm.x, size_mm.y, 0.0) / 2.0,
            across_mm: Vec3::X * size_mm.x,
            down_mm: Vec3::NEG_Y * size_mm.y,
        }
    }

    pub fn point_mm(&self, place: Vec2) -> Vec3 {
        self.top_left_mm + self.across_mm * place.x + self.down_mm * place.y
    }

    pub fn size_mm(&self) -> Vec2 {
        Vec2::new(self.across_mm.length(), self.down_mm.length())
    }

    /// The unit vector toward the side from which the picture reads correctly.
    pub fn front(&self) -> Vec3 {
        self.down_mm.cross(self.across_mm).normalize()
    }

    pub fn transformed(&self, transform: Affine3A) -> Self {
        Self {
            top_left_mm: transform.transform_point3(self.top_left_mm),
            across_mm: transform.transform_vector3(self.across_mm),
            down_mm: transform.transform_vector3(self.down_mm),
        }
    }

    /// The place where a ray meets the pane's plane, which may be beyond its edges. `None` if the
    /// ray runs along the plane or away from it.
    pub fn meet(&self, origin_mm: Vec3, direction: Vec3) -> Option<Vec2> {
        let normal = self.across_mm.cross(self.down_mm);
        let along = (self.top_left_mm - origin_mm).dot(normal) / direction.dot(normal);
        let offset_mm = origin_mm + direction * along - self.top_left_mm;
        let areas = [
            offset_mm.cross(self.down_mm),
            self.across_mm.cross(offset_mm),
        ];
        let place = Vec2::from(areas.map(|area| area.dot(normal))) / normal.length_squared();
        (along >= 0.0 && place.is_finite()).then_some(place)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ray_meets_a_pane_only_ahead_of_its_origin() {
        let pane = Pane::upright(Vec2::new(200.0, 100.0));
        let (eye_mm, direction) = (Vec3::Z * 100.0, Vec3::new(0.5, 0.25, -1.0));
        assert_eq!(pane.meet(eye_mm, direction), Some(Vec2::new(0.75, 0.25)));
        assert_eq!(pane.meet(eye_mm, -direction), None);
        assert_eq!(pane.meet(eye_mm, Vec3::X), None);
        assert_eq!(pane.front(), Vec3::Z);
    }
}
