//! Packets of eight spheres, triangles or discs.

use crate::simd::f32x8;
use glam::Vec3;

use super::lanes::{TINY, Vec3x8, clamp_to_unit};

/// Eight bounding spheres. An unused lane has a radius of minus infinity, so nothing reaches it.
#[derive(Clone, Copy)]
pub(crate) struct Spheres {
    pub centre: Vec3x8,
    pub radius: f32x8,
}

impl Spheres {
    pub fn unused() -> Self {
        Self {
            centre: Vec3x8::default(),
            radius: f32x8::splat(f32::NEG_INFINITY),
        }
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, centre: Vec3, radius: f32) {
        self.centre.set_lane(lane, centre);
        // The padding covers rounding in the centre, which grows with its distance from the origin.
        self.radius.as_mut_array()[lane] = radius + 1e-6 * (radius + centre.abs().max_element());
    }

    /// Distance from `point` to each sphere; negative inside.
    #[inline(always)]
    pub fn distance(&self, point: Vec3x8) -> f32x8 {
        (self.centre - point).length() - self.radius
    }
}

/// Eight convex pieces of surface.
pub(crate) trait Pieces {
    /// The vector from `point` to the nearest point of each piece.
    fn offset_from(&self, point: Vec3x8) -> Vec3x8;
}

/// Eight triangles, counter-clockwise seen from the air.
pub(crate) struct Triangles {
    pub a: Vec3x8,
    pub b: Vec3x8,
    pub c: Vec3x8,
}

impl Pieces for Triangles {
    /// Every candidate is a point of the triangle, so rounding in a sliver cannot invent a contact.
    #[inline(always)]
    fn offset_from(&self, point: Vec3x8) -> Vec3x8 {
        let (ab, ac) = (self.b - self.a, self.c - self.a);
        let a = self.a - point;
        let on_edges = nearer(
            nearer(nearest_on_segment(a, ab), nearest_on_segment(a, ac)),
            nearest_on_segment(self.b - point, self.c - self.b),
        );

        let normal = ab.cross(ac);
        let scale = f32x8::ONE / (normal.length_squared() + TINY);
        let across = normal.cross(a);
        let (toward_b, toward_c) = (-across.dot(ac) * scale, across.dot(ab) * scale);
        let on_face = a + ab * toward_b + ac * toward_c;
        let face_wins = toward_b.fast_min(toward_c).simd_ge(f32x8::ZERO)
            & (toward_b + toward_c).simd_le(f32x8::ONE)
            & on_face.length_squared().simd_le(on_edges.length_squared());
        Vec3x8::select(face_wins, on_face, on_edges)
    }
}

/// Eight flat discs. One of radius zero is a point.
#[derive(Clone, Copy, Default)]
pub(crate) struct Discs {
    pub centre: Vec3x8,
    pub normal: Vec3x8,
    pub radius: f32x8,
}

impl Pieces for Discs {
    #[inline(always)]
    fn offset_from(&self, point: Vec3x8) -> Vec3x8 {
        let to_centre = self.centre - point;
        let sideways = to_centre - self.normal * to_centre.dot(self.normal);
        to_centre - sideways * clamp_to_unit(self.radius / (sideways.length() + TINY))
    }
}

/// The point nearest the origin on each segment from `start` to `start + along`.
#[inline(always)]
pub(crate) fn nearest_on_segment(start: Vec3x8, along: Vec3x8) -> Vec3x8 {
    start + along * clamp_to_unit(-start.dot(along) / (along.length_squared() + TINY))
}

#[inline(always)]
fn nearer(a: Vec3x8, b: Vec3x8) -> Vec3x8 {
    Vec3x8::select(a.length_squared().simd_le(b.length_squared()), a, b)
}
