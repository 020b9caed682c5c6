//! Carries the spheres, discs and triangles of a placed tree into the space that it is asked in.

use glam::{Affine3A, Mat3, Vec3};

use super::lanes::Vec3x8;
use super::leaf::Leaf;
use super::primitives::{Discs, Spheres, Triangles};
use crate::simd::f32x8;

/// A turn, a uniform scale, perhaps a reflection, and then a move.
#[derive(Clone, Copy)]
pub(crate) struct Similarity {
    linear: Mat3,
    translation: Vec3,
    pub scale: f32,
    is_flipped: bool,
}

impl Similarity {
    pub fn new(map: Affine3A) -> Self {
        Self {
            linear: map.matrix3.into(),
            translation: map.translation.into(),
            scale: map.x_axis.length(),
            is_flipped: map.matrix3.determinant() < 0.0,
        }
    }

    #[inline(always)]
    pub fn point(&self, point: Vec3) -> Vec3 {
        self.linear * point + self.translation
    }

    /// It keeps its length.
    #[inline(always)]
    pub fn direction(&self, direction: Vec3) -> Vec3 {
        self.linear * direction / self.scale
    }

    /// Half the sides of a box around what becomes of a box with these half sides.
    pub fn half_extent(&self, half_extent: Vec3) -> Vec3 {
        self.linear.abs() * half_extent
    }

    #[inline(always)]
    fn points(&self, points: Vec3x8) -> Vec3x8 {
        points.turned(&self.linear) + Vec3x8::splat(self.translation)
    }
}

/// Where the nodes that a walk has come to stand. `None` leaves them as they are.
#[derive(Clone, Copy, Default)]
pub(crate) struct Space<'a>(pub Option<&'a Similarity>);

impl Space<'_> {
    /// The placement of a tree that stands at `inner` in this space.
    pub fn around(self, inner: &Similarity) -> Similarity {
        self.0.map_or(*inner, |outer| Similarity {
            linear: outer.linear * inner.linear,
            translation: outer.point(inner.translation),
            scale: outer.scale * inner.scale,
            is_flipped: outer.is_flipped != inner.is_flipped,
        })
    }

    #[inline(always)]
    pub fn scale(self) -> f32 {
        self.0.map_or(1.0, |placement| placement.scale)
    }

    #[inline(always)]
    pub fn spheres(self, spheres: &Spheres) -> Spheres {
        let Some(placement) = self.0 else {
            return *spheres;
        };
        // The padding covers the rounding of the move.
        let padding = 1e-6 * placement.translation.abs().max_element();
        Spheres {
            centre: placement.points(spheres.centre),
            radius: spheres.radius * (placement.scale * 1.000_01) + padding,
        }
    }

    #[inline(always)]
    pub fn discs(self, discs: &Discs) -> Discs {
        let Some(placement) = self.0 else {
            return *discs;
        };
        Discs {
            centre: placement.points(discs.centre),
            normal: discs.normal.turned(&placement.linear) * f32x8::splat(placement.scale.recip()),
            radius: discs.radius * placement.scale,
        }
    }

    /// They stay counter-clockwise seen from the air, and a shared corner keeps the same bits in each.
    #[inline(always)]
    pub fn triangles(self, leaf: &Leaf, packet: usize) -> Triangles {
        let own = leaf.packet(packet);
        let Some(placement) = self.0 else { return own };
        let (b, c) = if placement.is_flipped {
            (own.c, own.b)
        } else {
            (own.b, own.c)
        };
        Triangles {
            a: placement.points(own.a),
            b: placement.points(b),
            c: placement.points(c),
        }
    }

    /// The normal at `point` on one triangle of a packet.
    pub fn shaded_normal(self, leaf: &Leaf, packet: usize, lane: usize, point: Vec3) -> Vec3 {
        let Some(placement) = self.0 else {
            return leaf.shaded_normal(packet, lane, point);
        };
        let own = placement.linear.transpose() * (point - placement.translation)
            / placement.scale.powi(2);
        placement.direction(leaf.shaded_normal(packet, lane, own))
    }
}
