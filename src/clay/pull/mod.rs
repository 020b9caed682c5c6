//! The elastic warp of a tug. While the hand moves, only vertices follow it; the clay is resampled once, at the end.

mod flow;
mod resample;

use glam::Vec3;

use super::Symmetry;

pub use flow::{Batch, Flow, LANES};

/// All that the hand has done since it took hold. The warp depends on nothing else, so a hand that comes back undoes it.
/// Lengths are millimetres from the lattice's origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pull {
    pub grip_mm: Vec3,
    pub radius_mm: f32,
    pub displacement_mm: Vec3,
    /// The axis of the grip's turn, times its angle in radians.
    pub twist: Vec3,
    /// The factor by which the grip grows.
    pub scale: f32,
    pub symmetry: Symmetry,
}

impl Pull {
    /// One that neither twists nor scales.
    pub fn straight(
        grip_mm: Vec3,
        radius_mm: f32,
        displacement_mm: Vec3,
        symmetry: Symmetry,
    ) -> Self {
        Self {
            grip_mm,
            radius_mm,
            displacement_mm,
            twist: Vec3::ZERO,
            scale: 1.0,
            symmetry,
        }
    }
}
