//! The plane cut: removes all on one side of a plane, or parts it from the rest.

use glam::Vec3;

use super::edges::Plane;
use super::edit::Edit;

use super::node::Fill;
use super::region::Bounds;
use super::symmetry::Symmetry;
use super::tree::Clay;
use super::union::{Outside, ThroughMask, Union};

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
        match self.half_spaces(through_mm, normal, symmetry) {
            Some(Union(cuts)) if cuts.len() == 1 => self.apply(&cuts[0], detail_mm),
            Some(cuts) => self.apply(&cuts, detail_mm),
            None => {}
        }
    }

    /// The same through masked clay too. Returns what it removes.
    pub fn split_off(
        &mut self,
        through_mm: Vec3,
        normal: Vec3,
        detail_mm: f32,
        symmetry: Symmetry,
    ) -> Option<Self> {
        let (cuts, mut removed) = (
            ThroughMask(self.half_spaces(through_mm, normal, symmetry)?),
            self.clone(),
        );
        self.apply(&cuts, detail_mm);
        removed.apply(&Outside(cuts), detail_mm);
        Some(removed)
    }

    fn half_spaces(
        &self,
        through_mm: Vec3,
        normal: Vec3,
        symmetry: Symmetry,
    ) -> Option<Union<HalfSpace>> {
        let (normal, bounds) = (
            normal.try_normalize().filter(|_| through_mm.is_finite())?,
            self.box_mm(),
        );
        let cuts = symmetry.images().map(|image| {
            let normal = image.axes * normal;
            HalfSpace {
                normal,
                height_mm: image.point_mm(through_mm).dot(normal),
                bounds,
            }
        });
        Some(Union(cuts.collect()))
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

    fn face(&self, position: Vec3, _: f32) -> Option<Plane> {
        Some(Plane {
            distance: self.reach(position),
            normal: -self.normal,
        })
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
