//! Helpers shared by the unit tests.

use glam::Vec3;

use crate::clay::{Capsule, Fill, SweptBall};

pub fn carve(start: impl Into<Vec3>, end: impl Into<Vec3>, radius: f32) -> SweptBall {
    SweptBall {
        capsule: Capsule::new(start.into(), end.into(), radius),
        fill: Fill::Air,
    }
}

pub fn add(start: impl Into<Vec3>, end: impl Into<Vec3>, radius: f32) -> SweptBall {
    SweptBall {
        fill: Fill::Clay,
        ..carve(start, end, radius)
    }
}

/// Uniform in the cube from −1 to 1.
pub fn random_point(random: &mut fastrand::Rng) -> Vec3 {
    Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0
}
