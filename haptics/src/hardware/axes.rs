//! WoodenHaptics, Polhem and Force Dimension have +X toward the user, +Y right and +Z up, and mostly work in metres.
//! These turn such desk coordinates into a [`Reading`](crate::Reading)'s, and back.

use glam::{DQuat, DVec3, Quat, Vec3, Vec3Swizzles};

pub fn direction_from_desk(direction: DVec3) -> Vec3 {
    direction.yzx().as_vec3()
}

pub fn position_mm_from_desk(position_m: DVec3) -> Vec3 {
    direction_from_desk(position_m * 1000.0)
}

/// The change of axes is itself a rotation, so only the axis of `rotation` changes.
pub fn orientation_from_desk(rotation: DQuat) -> Quat {
    DQuat::from_xyzw(rotation.y, rotation.z, rotation.x, rotation.w).as_quat()
}

pub fn force_to_desk(force_n: Vec3) -> DVec3 {
    force_n.zxy().as_dvec3()
}
