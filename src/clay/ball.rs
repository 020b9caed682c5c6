//! The ball tools: carve or add a ball swept along a straight piece of a stroke.

use glam::Vec3;

use super::edges::Plane;
use super::edit::Edit;
use super::node::Fill;
use super::region::Bounds;

/// A ball swept along a segment, in millimetres from the lattice's origin.
#[derive(Clone, Copy, Debug)]
pub struct Capsule {
    start: Vec3,
    along: Vec3,
    /// `along` over its squared length; zero for a ball that did not move.
    projector: Vec3,
    radius: f32,
}

impl Capsule {
    pub fn new(start: Vec3, end: Vec3, radius: f32) -> Self {
        let along = end - start;
        Self {
            start,
            along,
            projector: along / along.length_squared().max(1e-20),
            radius,
        }
    }

    #[inline(always)]
    pub fn distance(&self, point: Vec3) -> f32 {
        self.offset(point).length() - self.radius
    }

    /// From the nearest point of the segment.
    #[inline(always)]
    fn offset(&self, point: Vec3) -> Vec3 {
        let offset = point - self.start;
        offset - self.along * offset.dot(self.projector).clamp(0.0, 1.0)
    }
}

/// Turns all inside `capsule` into `fill`: air carves, clay adds.
#[derive(Clone, Copy, Debug)]
pub struct SweptBall {
    pub capsule: Capsule,
    pub fill: Fill,
}

impl Edit for SweptBall {
    fn bounds(&self) -> Bounds {
        let Capsule {
            start,
            along,
            radius,
            ..
        } = self.capsule;
        Bounds::new(start.min(start + along), start.max(start + along)).grown(radius)
    }

    #[inline(always)]
    fn reach(&self, position: Vec3) -> f32 {
        self.capsule.distance(position)
    }

    #[inline]
    fn face(&self, position: Vec3, _: f32) -> Option<Plane> {
        let (normal, length) = self.capsule.offset(position).normalize_and_length();
        (length > 0.0).then_some(Plane {
            distance: length - self.capsule.radius,
            normal,
        })
    }

    fn core(&self) -> Option<Fill> {
        Some(self.fill)
    }

    #[inline(always)]
    fn value(&self, position: Vec3, old: f32) -> f32 {
        let sign = self.fill.sign();
        let (old, tool) = (sign * old, -self.reach(position));
        sign * if tool > old { tool } else { old }
    }
}
