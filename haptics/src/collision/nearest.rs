//! The nearest point of the surface.

use crate::simd::f32x8;
use glam::Vec3;

use super::lanes::{Vec3x8, least};
use super::leaf::Leaf;
use super::primitives::{Pieces, Spheres};
use super::space::Space;
use super::tree::{SphereTree, SurfacePoint};
use super::walk::Query;

impl SphereTree {
    /// The point of the surface nearest `point_mm`, if one is closer than `within_mm`, which may
    /// be infinite. The cost grows with the area that is almost as near as the answer.
    pub fn nearest(&self, point_mm: Vec3, within_mm: f32) -> Option<SurfacePoint> {
        let mut query = Nearest {
            point: point_mm,
            limit: within_mm,
            found: None,
        };
        self.walk(&mut query);
        query.found
    }
}

struct Nearest {
    point: Vec3,
    limit: f32,
    found: Option<SurfacePoint>,
}

impl Query for Nearest {
    #[inline(always)]
    fn bound(&self, spheres: &Spheres) -> f32x8 {
        spheres.distance(Vec3x8::splat(self.point))
    }

    fn limit(&self) -> f32 {
        self.limit
    }

    #[inline(always)]
    fn visit_triangles(&mut self, space: Space, leaf: &Leaf, packet: usize) {
        let offsets = space
            .triangles(leaf, packet)
            .offset_from(Vec3x8::splat(self.point));
        let (lane, distance_mm) = least(offsets.length());
        if distance_mm < self.limit {
            let position_mm = self.point + offsets.lane(lane);
            self.limit = distance_mm;
            self.found = Some(SurfacePoint {
                position_mm,
                normal: space.shaded_normal(leaf, packet, lane, position_mm),
                distance_mm,
            });
        }
    }
}
