//! Where a tool is, and how it turns.

use glam::{Quat, Vec3};

/// The furthest that turning moves any point of a tool in a tick, in radii: about 20 radians a second.
pub(crate) const MAX_SWING: f32 = 0.03;

/// In the clay's space.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ToolPose {
    pub centre: Vec3,
    /// From the tool's frame to the clay's.
    pub orientation: Quat,
}

/// The shortest turn from one orientation to another, as its axis times its angle in radians.
pub(crate) fn turn_between(from: Quat, to: Quat) -> Vec3 {
    let turn = to * from.inverse();
    let (axis, sine) = turn.xyz().normalize_and_length();
    axis * (2.0 * sine.atan2(turn.w.abs())).copysign(turn.w)
}

/// `from`, turned toward `goal` by at most `most_rad`.
pub(crate) fn turned_toward(from: Quat, goal: Quat, most_rad: f32) -> Quat {
    let turn = turn_between(from, goal);
    if turn.length() <= most_rad {
        goal
    } else if most_rad > 0.0 {
        (Quat::from_scaled_axis(turn.clamp_length_max(most_rad)) * from).normalize()
    } else {
        from
    }
}

pub(crate) fn distance_to_segment(point: Vec3, from: Vec3, to: Vec3) -> f32 {
    point.distance(from + (to - from) * share_along(point, from, to))
}

/// From 0 at `from` to 1 at `to`: where the segment comes nearest to `point`.
pub(crate) fn share_along(point: Vec3, from: Vec3, to: Vec3) -> f32 {
    let along = to - from;
    ((point - from).dot(along) / along.length_squared().max(f32::MIN_POSITIVE)).clamp(0.0, 1.0)
}
