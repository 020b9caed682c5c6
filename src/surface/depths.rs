//! How far the near surface lies along a grid of rays.

use barro_haptics::{SphereTree, SurfacePoint};
use glam::{UVec2, Vec2, Vec3};
use rayon::prelude::*;

/// A surface that faces a ray less squarely than this cosine counts as missed.
const LEAST_FACING: f32 = 0.15;
/// In steps of the grid. Neighbours whose depths differ by more lie on different surfaces.
const MOST_SLOPE: f32 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct Depth {
    /// From the ray's origin, and negative if that is in the clay.
    pub along_mm: f32,
    pub normal: Vec3,
}

impl Depth {
    /// Where a ray with a unit `direction` enters the clay: ahead of its origin, or behind it if that is in the clay.
    pub fn of(surface: &SphereTree, origin_mm: Vec3, direction: Vec3) -> Option<Self> {
        let depth = |hit: SurfacePoint| Self {
            along_mm: (hit.position_mm - origin_mm).dot(direction),
            normal: hit.normal,
        };
        let ahead = surface.cast_ray(origin_mm, direction)?;
        let entry = if ahead.normal.dot(direction) > 0.0 {
            // From a little way in, since the origin may be on the surface itself.
            surface.cast_ray(origin_mm + direction * 0.01 * ahead.distance_mm, -direction)?
        } else {
            ahead
        };
        (entry.normal.dot(direction) < -LEAST_FACING).then(|| depth(entry))
    }
}

pub struct Depths {
    low_mm: Vec2,
    step_mm: f32,
    size: UVec2,
    depths: Vec<Option<Depth>>,
}

impl Depths {
    /// `ray` gives the origin and the unit direction for each place between the two corners.
    pub fn new(
        surface: &SphereTree,
        [low_mm, high_mm]: [Vec2; 2],
        step_mm: f32,
        ray: impl Fn(Vec2) -> (Vec3, Vec3) + Sync,
    ) -> Self {
        let size = ((high_mm - low_mm) / step_mm).as_uvec2() + 2;
        let depths = (0..size.element_product())
            .into_par_iter()
            .with_min_len(256)
            .map(|at| {
                let (origin_mm, direction) =
                    ray(low_mm + UVec2::new(at % size.x, at / size.x).as_vec2() * step_mm);
                Depth::of(surface, origin_mm, direction)
            });
        Self {
            low_mm,
            step_mm,
            size,
            depths: depths.collect(),
        }
    }

    fn get(&self, at: UVec2) -> Option<Depth> {
        self.depths[(at.y * self.size.x + at.x) as usize]
    }

    fn on_grid(&self, place_mm: Vec2) -> Vec2 {
        ((place_mm - self.low_mm) / self.step_mm).clamp(Vec2::ZERO, (self.size - 1).as_vec2())
    }

    /// Interpolated among the rays around `place_mm` that meet the same surface as the nearest one.
    pub fn at(&self, place_mm: Vec2) -> Option<Depth> {
        let place = self.on_grid(place_mm);
        let (nearest, first) = (
            self.get((place + 0.5).as_uvec2())?,
            place.as_uvec2().min(self.size - 2),
        );
        let (mut along_mm, mut normal, mut sum) = (0.0, Vec3::ZERO, 0.0);
        for corner in [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE].map(|step| first + step) {
            if let Some(depth) = self.get(corner).filter(|depth| {
                (depth.along_mm - nearest.along_mm).abs() < MOST_SLOPE * self.step_mm
            }) {
                let weight = (1.0 - (place - corner.as_vec2()).abs()).element_product();
                (along_mm, normal, sum) = (
                    along_mm + depth.along_mm * weight,
                    normal + depth.normal * weight,
                    sum + weight,
                );
            }
        }
        Some(Depth {
            along_mm: along_mm / sum,
            normal: normal.normalize_or(nearest.normal),
        })
    }

    /// Those that [`Self::at`] may use within `reach_mm` of a place.
    pub fn around(&self, place_mm: Vec2, reach_mm: f32) -> impl Iterator<Item = Depth> {
        let (first, last) = (
            self.on_grid(place_mm - reach_mm).as_uvec2(),
            self.on_grid(place_mm + reach_mm).ceil().as_uvec2(),
        );
        (first.y..=last.y)
            .flat_map(move |y| (first.x..=last.x).filter_map(move |x| self.get(UVec2::new(x, y))))
    }
}
