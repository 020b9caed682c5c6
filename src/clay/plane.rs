//! The plane cut: removes all on one side of a plane.

use glam::Vec3;

use super::edit::Edit;
use super::mirrored::Mirrored;
use super::node::Fill;
use super::region::Bounds;
use super::symmetry::Symmetry;
use super::tree::Clay;

struct HalfSpace {
    /// Of unit length, pointing to the side that goes.
    normal: Vec3,
    /// From the lattice's origin to the plane, along the normal.
    height_mm: f32,
    /// Around all the clay.
    bounds: Bounds,
}

impl Clay {
    /// Removes all on the side that `normal` points to.
    pub fn cut(&mut self, through_mm: Vec3, normal: Vec3, detail_mm: f32, symmetry: Symmetry) {
        let Some(normal) = normal.try_normalize().filter(|_| through_mm.is_finite()) else {
            return;
        };
        let extent_mm = self.extent() * self.lattice().spacing_at_mm(0);
        let cuts = symmetry.turns().map(|turn| HalfSpace {
            normal: turn * normal,
            height_mm: through_mm.dot(normal),
            bounds: Bounds::new(Vec3::ZERO, Vec3::ZERO).grown(extent_mm),
        });
        Mirrored::new(cuts, symmetry).apply_to(self, detail_mm);
    }
}

impl Edit for HalfSpace {
    fn bounds(&self) -> Bounds {
        self.bounds
    }

    #[inline(always)]
    fn reach(&self, position: Vec3) -> f32 {
        self.height_mm - position.dot(self.normal)
    }

    fn core(&self) -> Option<Fill> {
        Some(Fill::Air)
    }

    #[inline(always)]
    fn value(&self, position: Vec3, old: f32) -> f32 {
        let cut = -self.reach(position);
        if cut > old { cut } else { old }
    }
}
