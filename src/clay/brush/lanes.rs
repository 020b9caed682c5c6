//! Arithmetic on a brick's row of eight samples at once.

use glam::Vec3;
use wide::f32x8;

use crate::clay::{Brick, Region, SAMPLES, SIDE};

pub const ROWS: usize = SAMPLES / SIDE;

/// Eight vectors, as their X, Y and Z.
#[derive(Clone, Copy)]
pub struct Vectors(pub [f32x8; 3]);

impl Vectors {
    /// The centres of the samples in a row, in lattice units.
    #[inline]
    pub fn of_row(region: Region, row: usize) -> Self {
        let first = region.sample_centre(Brick::coordinates(row * SIDE));
        let steps = f32x8::from(std::array::from_fn::<_, SIDE, _>(|x| x as f32));
        Self([
            steps * region.sample_size() + first.x,
            splat(first.y),
            splat(first.z),
        ])
    }

    #[inline]
    pub fn splat(vector: Vec3) -> Self {
        Self([splat(vector.x), splat(vector.y), splat(vector.z)])
    }

    #[inline]
    pub fn dot(self, other: Self) -> f32x8 {
        self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]
    }

    #[inline]
    pub fn along(self, direction: Vec3) -> f32x8 {
        self.dot(Self::splat(direction))
    }

    /// Each with `direction` times its own length added.
    #[inline]
    pub fn plus(self, direction: Vec3, lengths: f32x8) -> Self {
        Self([
            self.0[0] + lengths * direction.x,
            self.0[1] + lengths * direction.y,
            self.0[2] + lengths * direction.z,
        ])
    }

    #[inline]
    pub fn select(mask: f32x8, if_true: Self, if_false: Self) -> Self {
        Self([
            mask.select(if_true.0[0], if_false.0[0]),
            mask.select(if_true.0[1], if_false.0[1]),
            mask.select(if_true.0[2], if_false.0[2]),
        ])
    }

    #[inline]
    pub fn minus(self, vector: Vec3) -> Self {
        Self([
            self.0[0] - vector.x,
            self.0[1] - vector.y,
            self.0[2] - vector.z,
        ])
    }
}

#[inline]
pub fn splat(value: f32) -> f32x8 {
    f32x8::splat(value)
}

#[inline]
pub fn clamp(values: f32x8, low: f32, high: f32) -> f32x8 {
    values.fast_max(splat(low)).fast_min(splat(high))
}

/// Rounds values below 16 to multiples of 2⁻¹⁸. Sums of those are exact, and so do not depend on
/// the order of a brush's images, which a mirror changes.
#[inline]
pub fn summable(values: f32x8) -> f32x8 {
    (values + 48.0) - 48.0
}
