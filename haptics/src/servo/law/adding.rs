//! Where a stylus lays clay on, and what the hand feels of that.
//!
//! The tool is inside its own new clay, so it goes by the surface as it was when the stroke began. Its centre rides
//! on that, which leaves a bead that is half sunk in and so holds.

use glam::Vec3;

use crate::collision::SphereTree;

/// Pressed harder than this, the tool goes through the surface, and is free until it comes out again.
const PUSH_THROUGH_N: f32 = 1.0;
/// What the hand feels of a bead that is squashed all the way onto the surface.
const SQUASH_N: f32 = 0.12;
/// The drag of the clay that is drawn out, for each mm/s of the hand, and its limit.
const DRAG_N_S_PER_MM: f32 = 0.004;
const MOST_DRAG_N: f32 = 0.25;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Adding {
    /// The stroke has just begun, in the air or in the clay.
    #[default]
    Starting,
    Outside,
    Riding,
    Inside,
}

impl Adding {
    /// Where the tool's centre belongs for a stylus at `goal`, and the force of the bead against `surface`.
    pub fn seat(
        &mut self,
        surface: Option<&SphereTree>,
        goal: Vec3,
        radius_mm: f32,
        stiffness_n_per_mm: f32,
    ) -> (Vec3, Vec3) {
        let through_mm = PUSH_THROUGH_N / stiffness_n_per_mm;
        let nearest = surface.and_then(|surface| surface.nearest(goal, radius_mm.max(through_mm)));
        let Some(point) = nearest else {
            if *self == Self::Riding
                || *self == Self::Starting && surface.is_some_and(|surface| surface.contains(goal))
            {
                *self = Self::Inside;
            } else if *self == Self::Starting {
                *self = Self::Outside;
            }
            return (goal, Vec3::ZERO);
        };
        let height_mm = point.height_mm(goal);
        *self = match *self {
            _ if height_mm >= 0.0 => Self::Outside,
            Self::Outside | Self::Riding if height_mm > -through_mm => Self::Riding,
            _ => Self::Inside,
        };
        // Fading on both sides, so that the force has no step where the tool comes out or goes through.
        let squash_n = point.normal * SQUASH_N * (1.0 - height_mm.abs() / radius_mm).max(0.0);
        (
            if *self == Self::Riding {
                point.position_mm
            } else {
                goal
            },
            squash_n,
        )
    }
}

/// The drag on a hand that moves at this velocity, in its own millimetres.
pub(super) fn drag_n(velocity_mm_s: Vec3) -> Vec3 {
    (velocity_mm_s * -DRAG_N_S_PER_MM).clamp_length_max(MOST_DRAG_N)
}
