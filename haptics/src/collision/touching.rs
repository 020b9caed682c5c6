//! What a ball touches, and how far it can fly, at a chosen level of detail.

use glam::Vec3;
use wide::f32x8;

use super::lanes::{FAR, TINY, Vec3x8};
use super::leaf::Leaf;
use super::primitives::{Discs, Pieces, Spheres};
use super::tree::SphereTree;
use super::walk::Query;

/// Work is counted in packets of discs; one of triangles costs about this many.
const TRIANGLE_WORK: usize = 3;

/// Receives the pieces of surface around a point, eight at a time.
pub(crate) trait Collector {
    /// `offsets` lead from the point to each piece, and only the lanes of the mask `near` count.
    fn collect(&mut self, pieces: &impl Pieces, offsets: Vec3x8, near: f32x8);
}

/// How finely a query may look, and for how long.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// Nodes of at most this radius stand in by a disc.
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

    /// How far along `step` a ball can go without entering anything, in mm. The answer may fall
    /// short but is never too long; it is zero if the budget runs out.
    pub(crate) fn free_flight(&self, from: Vec3, step: Vec3, radius: f32, effort: Effort) -> f32 {
        let mut query = Flight {
            from: Vec3x8::splat(from),
            direction: Vec3x8::splat(step.normalize_or_zero()),
            radius: f32x8::splat(radius),
            free_mm: step.length(),
            effort,
            work: 0,
        };
        self.walk(&mut query);
        query.free_mm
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
    #[inline]
    fn offer(&mut self, pieces: &impl Pieces, wanted: f32x8, work: usize) {
        self.work += work;
        let offsets = pieces.offset_from(self.centre);
        let reach_squared = f32x8::splat(self.reach_mm * self.reach_mm);
        let near = wanted & offsets.length_squared().simd_lt(reach_squared);
        if near.any() && self.work <= self.effort.budget {
            self.collector.collect(pieces, offsets, near);
        }
    }
}

impl<C: Collector> Query for Gather<'_, C> {
    const NEAREST_FIRST: bool = false;

    fn bound(&self, spheres: &Spheres) -> f32x8 {
        spheres.distance(self.centre)
    }

    fn limit(&self) -> f32 {
        if self.work > self.effort.budget {
            f32::NEG_INFINITY
        } else {
            self.reach_mm
        }
    }

    fn grain(&self) -> f32 {
        self.effort.grain_mm
    }

    fn visit_triangles(&mut self, leaf: &Leaf, packet: usize) {
        self.offer(&leaf.packet(packet), !f32x8::ZERO, TRIANGLE_WORK);
    }

    fn visit_discs(&mut self, discs: &Discs, wanted: f32x8) {
        self.offer(discs, wanted, 1);
    }
}

struct Flight {
    from: Vec3x8,
    direction: Vec3x8,
    radius: f32x8,
    free_mm: f32,
    effort: Effort,
    work: usize,
}

impl Flight {
    /// Newton's method on the gap to each piece. The gap to a convex piece is convex along a
    /// line, so no step passes the impact, and a gap that has begun to widen never closes.
    #[inline]
    fn stop_at(&mut self, pieces: &impl Pieces, wanted: f32x8, work: usize) {
        let mut flown = f32x8::ZERO;
        let mut closing = wanted;
        for _ in 0..4 {
            self.work += work;
            let offsets = pieces.offset_from(self.from + self.direction * flown);
            let distance = offsets.length();
            let approach = offsets.dot(self.direction) / (distance + TINY);
            let advance = (distance - self.radius).fast_max(f32x8::ZERO) / approach;
            closing &= approach.simd_gt(f32x8::ZERO)
                & (flown + advance).simd_lt(f32x8::splat(self.free_mm));
            if closing.none() {
                break;
            }
            flown = closing.select(flown + advance, flown);
        }
        let impact = closing.select(flown, FAR).fast_reduce_min();
        let exhausted = self.work > self.effort.budget;
        self.free_mm = if exhausted {
            0.0
        } else {
            self.free_mm.min(impact)
        };
    }
}

impl Query for Flight {
    /// The distance flown before the ball can meet each sphere.
    fn bound(&self, spheres: &Spheres) -> f32x8 {
        let offsets = spheres.centre - self.from;
        let along = offsets.dot(self.direction);
        let aside = (offsets - self.direction * along).length();
        let reach = spheres.radius + self.radius;
        let half_chord = (reach * reach - aside * aside).fast_max(f32x8::ZERO).sqrt();
        let met = aside.simd_le(reach) & along.simd_ge(-half_chord);
        met.select((along - half_chord).fast_max(f32x8::ZERO), FAR)
    }

    fn limit(&self) -> f32 {
        self.free_mm
    }

    fn grain(&self) -> f32 {
        self.effort.grain_mm
    }

    fn visit_triangles(&mut self, leaf: &Leaf, packet: usize) {
        self.stop_at(&leaf.packet(packet), !f32x8::ZERO, TRIANGLE_WORK);
    }

    fn visit_discs(&mut self, discs: &Discs, wanted: f32x8) {
        self.stop_at(discs, wanted, 1);
    }
}
