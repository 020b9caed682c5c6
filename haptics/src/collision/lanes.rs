//! Eight vectors at a time.

use std::ops::{Add, Mul, Sub};

use glam::{Mat3, Vec3};

use crate::simd::f32x8;

/// Eight vectors, one to a lane.
#[derive(Clone, Copy, Default)]
pub(crate) struct Vec3x8 {
    pub x: f32x8,
    pub y: f32x8,
    pub z: f32x8,
}

impl Vec3x8 {
    #[inline(always)]
    pub fn splat(v: Vec3) -> Self {
        Self {
            x: f32x8::splat(v.x),
            y: f32x8::splat(v.y),
            z: f32x8::splat(v.z),
        }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Vec3 {
        Vec3::new(
            self.x.as_array()[lane],
            self.y.as_array()[lane],
            self.z.as_array()[lane],
        )
    }

    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, v: Vec3) {
        self.x.as_mut_array()[lane] = v.x;
        self.y.as_mut_array()[lane] = v.y;
        self.z.as_mut_array()[lane] = v.z;
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> f32x8 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        Self {
            x: self.y * other.z - self.z * other.y,
            y: self.z * other.x - self.x * other.z,
            z: self.x * other.y - self.y * other.x,
        }
    }

    #[inline(always)]
    pub fn turned(self, by: &Mat3) -> Self {
        Self::splat(by.x_axis) * self.x
            + Self::splat(by.y_axis) * self.y
            + Self::splat(by.z_axis) * self.z
    }

    #[inline(always)]
    pub fn length_squared(self) -> f32x8 {
        self.dot(self)
    }

    #[inline(always)]
    pub fn length(self) -> f32x8 {
        self.length_squared().sqrt()
    }

    #[inline(always)]
    pub fn select(mask: f32x8, if_true: Self, if_false: Self) -> Self {
        Self {
            x: mask.select(if_true.x, if_false.x),
            y: mask.select(if_true.y, if_false.y),
            z: mask.select(if_true.z, if_false.z),
        }
    }
}

impl Add for Vec3x8 {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            x: self.x + other.x,
            y: self.y + other.y,
            z: self.z + other.z,
        }
    }
}

impl Sub for Vec3x8 {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            x: self.x - other.x,
            y: self.y - other.y,
            z: self.z - other.z,
        }
    }
}

impl Mul<f32x8> for Vec3x8 {
    type Output = Self;

    #[inline(always)]
    fn mul(self, scale: f32x8) -> Self {
        Self {
            x: self.x * scale,
            y: self.y * scale,
            z: self.z * scale,
        }
    }
}

/// Added to a divisor that may be zero. Far below any squared length that matters, in mm².
pub(crate) const TINY: f32x8 = f32x8::splat(1e-20);

pub(crate) const FAR: f32x8 = f32x8::splat(f32::INFINITY);

#[inline(always)]
pub(crate) fn clamp_to_unit(value: f32x8) -> f32x8 {
    value.fast_max(f32x8::ZERO).fast_min(f32x8::ONE)
}

/// The first lane that holds the least value, and that value. No lane may be NaN.
#[inline(always)]
pub(crate) fn least(values: f32x8) -> (usize, f32) {
    let value = values.fast_reduce_min();
    let lanes = values.simd_eq(f32x8::splat(value)).to_bitmask();
    (lanes.trailing_zeros() as usize % 8, value)
}
