//! What a ball touches, at a chosen level of detail.

use crate::simd::f32x8;
use glam::Vec3;

use super::lanes::Vec3x8;
use super::leaf::Leaf;
use super::primitives::{Discs, Pieces, Spheres};
use super::space::Space;
use super::tree::SphereTree;
use super::walk::Query;

/// Work is counted in packets of discs; one of triangles costs about this many.
const TRIANGLE_WORK: usize = 3;
/// For a look that only decides whether a closer one is needed.
const QUICK_BUDGET: usize = 100;

/// Receives the pieces of surface around a point, eight at a time.
pub(crate) trait Collector {
    /// `offsets` lead from the point to each piece, and only the lanes of the mask `near` count.
    fn collect(&mut self, offsets: Vec3x8, near: f32x8);

    /// Whether the search may stop.
    fn is_satisfied(&self) -> bool {
        false
    }
}

/// How finely a query may look, and for how long.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// Flat nodes of at most this radius, and rough ones of a quarter, stand in by a disc.
    pub grain_mm: f32,
    /// The most packets of discs to test, or their worth in triangles.
    pub budget: usize,
}

impl SphereTree {
    /// Hands over everything within `reach_mm` of `centre`. Returns the work done, or `None` if
    /// the budget ran out first.
    pub(crate) fn gather(
        &self,
        centre: Vec3,
        reach_mm: f32,
        effort: Effort,
        collector: &mut impl Collector,
    ) -> Option<usize> {
        let mut query = Gather {
            centre: Vec3x8::splat(centre),
            reach_mm,
            effort,
            work: 0,
            collector,
        };
        self.walk(&mut query);
        (query.work <= effort.budget).then_some(query.work)
    }

    /// Whether a ball is clear of the surface. If the budget runs out, it is taken not to be.
    pub(crate) fn is_clear(&self, centre: Vec3, radius_mm: f32, effort: Effort) -> bool {
        let mut any = Any(false);
        self.gather(centre, radius_mm, effort, &mut any).is_some() && !any.0
    }

    /// Whether any triangle may be within `reach_mm` of `centre`. Where that is hard to tell, one is taken to be.
    pub(crate) fn comes_within(&self, centre: Vec3, reach_mm: f32) -> bool {
        let effort = Effort {
            grain_mm: -1.0,
            budget: QUICK_BUDGET,
        };
        !self.is_clear(centre, reach_mm, effort)
    }
}

struct Any(bool);

impl Collector for Any {
    fn collect(&mut self, _: Vec3x8, _: f32x8) {
        self.0 = true;
    }

    fn is_satisfied(&self) -> bool {
        self.0
    }
}

struct Gather<'a, C> {
    centre: Vec3x8,
    reach_mm: f32,
    effort: Effort,
    work: usize,
    collector: &'a mut C,
}

impl<C: Collector> Gather<'_, C> {
    #[inline(always)]
    fn offer(&mut self, pieces: &impl Pieces, wanted: f32x8, work: usize) {
        self.work += work;
        let offsets = pieces.offset_from(self.centre);
        let reach_squared = f32x8::splat(self.reach_mm * self.reach_mm);
        let near = wanted & offsets.length_squared().simd_lt(reach_squared);
        if near.any() && self.work <= self.effort.budget {
            self.collector.collect(offsets, near);
        }
    }
}

impl<C: Collector> Query for Gather<'_, C> {
    const NEAREST_FIRST: bool = false;

    #[inline(always)]
    fn bound(&self, spheres: &Spheres) -> f32x8 {
        spheres.distance(self.centre)
    }

    fn limit(&self) -> f32 {
        if self.work > self.effort.budget || self.collector.is_satisfied() {
            f32::NEG_INFINITY
        } else {
            self.reach_mm
        }
    }

    fn grain(&self) -> f32 {
        self.effort.grain_mm
    }

    #[inline(always)]
    fn visit_triangles(&mut self, space: Space, leaf: &Leaf, packet: usize) {
        self.offer(&space.triangles(leaf, packet), !f32x8::ZERO, TRIANGLE_WORK);
    }

    #[inline(always)]
    fn visit_discs(&mut self, discs: &Discs, wanted: f32x8) {
        self.offer(discs, wanted, 1);
    }
}
