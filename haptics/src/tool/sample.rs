//! What a shape says of eight points.

use crate::collision::lanes::Vec3x8;
use crate::simd::f32x8;

/// Signed distances to a shape, negative inside, and the directions in which they grow.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub distance: f32x8,
    pub outward: Vec3x8,
}

impl Sample {
    #[inline(always)]
    pub fn select(mask: f32x8, if_true: Self, if_false: Self) -> Self {
        Self {
            distance: mask.select(if_true.distance, if_false.distance),
            outward: Vec3x8::select(mask, if_true.outward, if_false.outward),
        }
    }
}
