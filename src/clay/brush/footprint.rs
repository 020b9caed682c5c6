//! Where one image of a brush works, and how strongly.

use barro_haptics::Shape;
use glam::{Mat3, Quat, Vec3};
use wide::f32x8;

use super::lanes::{Vectors, clamp, summable};
use crate::clay::Region;

/// All but `flip` describe the brush before it is mirrored; points are mirrored to meet it.
pub struct Footprint {
    pub flip: Vec3,
    pub centre: Vec3,
    /// The surface's normal for a dab, and the way that a tug pulls.
    pub direction: Vec3,
    pub radius: f32,
    shape: Shape,
    /// From offsets to the shape's frame and radii.
    to_shape: Mat3,
    /// How far inside the shape the full strength is reached, in radii.
    depth: f32,
    /// The radius of a ball around the shape.
    pub reach: f32,
}

impl Footprint {
    pub fn new(
        (flip, turn): (Vec3, Quat),
        centre: Vec3,
        direction: Vec3,
        radius: f32,
        shape: Shape,
        orientation: Quat,
    ) -> Self {
        Self {
            flip,
            centre: turn * centre,
            direction: turn * direction,
            radius,
            shape,
            to_shape: Mat3::from_quat((turn * orientation).inverse()) / radius,
            // A mesh's shape may be hollow at its centre.
            depth: (-shape.distance(Vec3::ZERO)).max(1.5 * shape.coarsest_detail()),
            reach: radius
                * if shape == Shape::BALL {
                    1.0
                } else {
                    shape.half_extent().length()
                },
        }
    }

    /// True for every region that holds part of the footprint, and for some that are near.
    pub fn touches(&self, region: Region) -> bool {
        let offset = region.middle() * self.flip - self.centre;
        let gap = (offset.abs() - region.half_side()).max(Vec3::ZERO);
        gap.length_squared() < self.reach * self.reach
            && (self.shape == Shape::BALL
                || self.shape.distance(self.to_shape * offset) * self.radius < region.radius())
    }

    /// From the centre to each point, before the mirror.
    #[inline]
    pub fn offsets(&self, points: Vectors) -> Vectors {
        points.scaled(self.flip).minus(self.centre)
    }

    /// From 1 in the middle to 0 at the edge, level at both.
    #[inline]
    pub fn weights(&self, offsets: Vectors) -> f32x8 {
        let outward_squared = if self.shape == Shape::BALL {
            offsets.dot(offsets) * (1.0 / (self.radius * self.radius))
        } else {
            let points = [0, 1, 2].map(|axis| offsets.along(self.to_shape.row(axis)).to_array());
            let distances = f32x8::from(self.shape.swept_distances(points, Vec3::ZERO));
            let outward = clamp(distances / self.depth + 1.0, 0.0, 1.0);
            outward * outward
        };
        let inward = clamp(1.0 - outward_squared, 0.0, 1.0);
        summable(inward * inward)
    }
}
