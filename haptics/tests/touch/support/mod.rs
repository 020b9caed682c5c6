//! Meshes, a small clay, and a rig that joins them to a servo.

pub mod clay;
pub mod heap;
pub mod meshes;
pub mod rig;
pub mod smoothness;

use glam::Vec3;

pub fn distance_to_segment(point: Vec3, from: Vec3, to: Vec3) -> f32 {
    let along = to - from;
    let fraction = (point - from).dot(along) / along.length_squared().max(1e-20);
    point.distance(from + along * fraction.clamp(0.0, 1.0))
}

/// A point of the cube from -1 to 1.
pub fn random_point(rng: &mut fastrand::Rng) -> Vec3 {
    Vec3::new(rng.f32(), rng.f32(), rng.f32()) * 2.0 - 1.0
}

#[track_caller]
pub fn assert_near(found: f32, expected: f32, tolerance: f32) {
    assert!(
        (found - expected).abs() <= tolerance,
        "found {found}, expected {expected} ± {tolerance}"
    );
}
