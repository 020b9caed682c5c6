//! Ray casts, and the inside test that rests on them.

use crate::simd::f32x8;
use glam::Vec3;

use super::lanes::{FAR, Vec3x8, least};
use super::leaf::Leaf;
use super::primitives::Spheres;
use super::space::Space;
use super::tree::{SphereTree, SurfacePoint};
use super::walk::Query;

/// Skew to each other and to the sample grid, so that at most one grazes a given edge.
const PROBES: [Vec3; 3] = [
    Vec3::new(0.31, 0.93, 0.19),
    Vec3::new(-0.83, -0.23, 0.51),
    Vec3::new(0.43, -0.37, -0.82),
];

impl SphereTree {
    /// Where a ray first meets the surface, from either side. It cannot slip between triangles
    /// that share their vertices' positions. `direction` may have any length but zero.
    pub fn cast_ray(&self, origin_mm: Vec3, direction: Vec3) -> Option<SurfacePoint> {
        self.first_hit(origin_mm, direction).map(|hit| hit.point)
    }

    /// Whether `point_mm` is inside the surface, which must be closed.
    pub fn contains(&self, point_mm: Vec3) -> bool {
        let votes_inside = |probe: usize| {
            self.first_hit(point_mm, PROBES[probe])
                .is_some_and(|hit| hit.from_inside)
        };
        let first = votes_inside(0);
        if first == votes_inside(1) {
            first
        } else {
            votes_inside(2)
        }
    }

    fn first_hit(&self, origin: Vec3, direction: Vec3) -> Option<Hit> {
        let direction = direction.try_normalize()?;
        let right = direction.any_orthonormal_vector();
        let mut ray = Ray {
            origin,
            direction,
            axes: [right, direction.cross(right), direction].map(Vec3x8::splat),
            hit: None,
        };
        self.walk(&mut ray);
        ray.hit
    }
}

#[derive(Clone, Copy)]
struct Hit {
    point: SurfacePoint,
    from_inside: bool,
}

struct Ray {
    origin: Vec3,
    direction: Vec3,
    /// A right-handed frame whose z axis is the ray.
    axes: [Vec3x8; 3],
    hit: Option<Hit>,
}

impl Ray {
    #[inline(always)]
    fn in_ray_frame(&self, points: Vec3x8) -> Vec3x8 {
        let offsets = points - Vec3x8::splat(self.origin);
        Vec3x8 {
            x: offsets.dot(self.axes[0]),
            y: offsets.dot(self.axes[1]),
            z: offsets.dot(self.axes[2]),
        }
    }
}

impl Query for Ray {
    #[inline(always)]
    fn bound(&self, spheres: &Spheres) -> f32x8 {
        let centre = self.in_ray_frame(spheres.centre);
        // Rounding in the change of frame grows with distance along the ray.
        let radius = spheres.radius + centre.z.abs() * 1e-6;
        let aside = (centre.x * centre.x + centre.y * centre.y).sqrt();
        let pierced = aside.simd_le(radius) & centre.z.simd_ge(-radius);
        pierced.select(centre.z - radius, FAR)
    }

    fn limit(&self) -> f32 {
        self.hit.map_or(f32::INFINITY, |hit| hit.point.distance_mm)
    }

    #[inline(always)]
    fn visit_triangles(&mut self, space: Space, leaf: &Leaf, packet: usize) {
        let triangles = space.triangles(leaf, packet);
        let (a, b, c) = (
            self.in_ray_frame(triangles.a),
            self.in_ray_frame(triangles.b),
            self.in_ray_frame(triangles.c),
        );
        // Two triangles get exactly opposite values for the edge they share, which leaves no crack.
        let side = |from: Vec3x8, to: Vec3x8| from.x * to.y - from.y * to.x;
        let (u, v, w) = (side(b, c), side(c, a), side(a, b));
        let area = u + v + w;
        let distances = (u * a.z + v * b.z + w * c.z) / area;
        let covers = u.fast_min(v).fast_min(w).simd_ge(f32x8::ZERO)
            | u.fast_max(v).fast_max(w).simd_le(f32x8::ZERO);
        // An edge-on triangle has a distance of NaN, which fails the comparison.
        let ahead = covers & distances.simd_ge(f32x8::ZERO);
        let (lane, distance_mm) = least(ahead.select(distances, FAR));
        if distance_mm < self.limit() {
            let position_mm = self.origin + self.direction * distance_mm;
            self.hit = Some(Hit {
                point: SurfacePoint {
                    position_mm,
                    normal: space.shaded_normal(leaf, packet, lane, position_mm),
                    distance_mm,
                },
                from_inside: area.as_array()[lane] > 0.0,
            });
        }
    }
}
