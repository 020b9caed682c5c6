//! Where a stylus stands.

use glam::{Affine3A, Quat, Vec3};

/// A similarity from a stylus's own coordinates to those that the eyes see.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    /// Of the stylus's origin.
    pub position_mm: Vec3,
    pub rotation: Quat,
    /// True millimetres for each that the stylus reports.
    pub scale: f32,
}

impl Placement {
    pub const IDENTITY: Self = Self {
        position_mm: Vec3::ZERO,
        rotation: Quat::IDENTITY,
        scale: 1.0,
    };

    pub fn device_to_world(&self) -> Affine3A {
        Affine3A::from_scale_rotation_translation(
            Vec3::splat(self.scale),
            self.rotation,
            self.position_mm,
        )
    }
}
