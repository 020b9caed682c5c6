//! Repeats an edit in mirrors and around an axis, all through the lattice's origin.

use glam::{Mat3, Quat, Vec3};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Axis {
    X,
    #[default]
    Y,
    Z,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Symmetry {
    /// Whether X, Y and Z each change sign in a mirror.
    pub mirror: [bool; 3],
    /// How many copies stand around `radial_axis`. Fewer than two is no radial symmetry.
    pub radial: u8,
    pub radial_axis: Axis,
}

impl Symmetry {
    pub const MOST_COPIES: u8 = 32;

    /// The linear maps that give an edit's copies, each once, the identity first.
    pub fn images(self) -> Vec<Mat3> {
        let mut images: Vec<Mat3> = Vec::new();
        for (flip, turn) in self.placements() {
            let image = Mat3::from_diagonal(flip) * Mat3::from_quat(turn);
            // Two mirrors make a half turn, which may be a radial copy too.
            if !images.iter().any(|known| known.abs_diff_eq(image, 1e-3)) {
                images.push(image);
            }
        }
        images
    }

    /// Each copy as the signs of a mirror and the turn that comes before it. Copies may coincide.
    /// A change of sign is exact, so a tool that mirrors the point it asks about, and not itself,
    /// gives the same bits on both sides.
    pub fn placements(self) -> impl Iterator<Item = (Vec3, Quat)> {
        (self.flips()).flat_map(move |flip| self.turns().map(move |turn| (flip, turn)))
    }

    pub(super) fn flips(self) -> impl Iterator<Item = Vec3> {
        let mirrored = glam::BVec3::from(self.mirror).bitmask();
        let sign = |axes: u32, axis: usize| if axes >> axis & 1 == 1 { -1.0 } else { 1.0 };
        (0..8)
            .filter(move |axes| axes & !mirrored == 0)
            .map(move |axes| Vec3::from([0, 1, 2].map(|axis| sign(axes, axis))))
    }

    pub(super) fn turns(self) -> impl Iterator<Item = Quat> {
        let count = self.radial.clamp(1, Self::MOST_COPIES);
        let axis = Vec3::AXES[self.radial_axis as usize];
        let step = std::f32::consts::TAU / f32::from(count);
        (0..count).map(move |copy| Quat::from_axis_angle(axis, step * f32::from(copy)))
    }
}
