//! Repeats an edit in mirrors and around an axis, which all pass through one point of the piece.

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

impl Axis {
    pub const ALL: [Self; 3] = [Self::X, Self::Y, Self::Z];

    pub fn name(self) -> &'static str {
        ["X", "Y", "Z"][self as usize]
    }

    pub fn unit(self) -> Vec3 {
        Vec3::AXES[self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Symmetry {
    /// Whether X, Y and Z each change sign in a mirror.
    pub mirror: [bool; 3],
    /// How many copies stand around `radial_axis`. Fewer than two is no radial symmetry.
    pub radial: u8,
    pub radial_axis: Axis,
    /// From the lattice's origin. Each piece keeps its own, so it is no part of a stored setup.
    #[serde(skip)]
    pub centre_mm: Vec3,
}

/// Takes an edit to one of its copies. A change of sign is exact, so mirrors through the origin give the same bits on both
/// sides.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Image {
    /// Turns directions, and perhaps reflects them.
    pub axes: Mat3,
    centre_mm: Vec3,
}

impl Image {
    pub const ORIGINAL: Self = Self {
        axes: Mat3::IDENTITY,
        centre_mm: Vec3::ZERO,
    };

    pub fn point_mm(self, point_mm: Vec3) -> Vec3 {
        self.axes * (point_mm - self.centre_mm) + self.centre_mm
    }

    /// The image of a turn, given as its axis times its angle.
    pub fn turn(self, turn: Vec3) -> Vec3 {
        self.axes * turn * self.axes.determinant().signum()
    }
}

impl Symmetry {
    pub const MOST_COPIES: u8 = 32;

    /// The original first. Some may coincide.
    pub fn images(self) -> impl Iterator<Item = Image> + Clone {
        let mirrored = glam::BVec3::from(self.mirror).bitmask();
        let sign = |axes: u32, axis: usize| if axes >> axis & 1 == 1 { -1.0 } else { 1.0 };
        let count = self.radial.clamp(1, Self::MOST_COPIES);
        let step = std::f32::consts::TAU / f32::from(count);
        (0..8)
            .filter(move |axes| axes & !mirrored == 0)
            .flat_map(move |axes| {
                let flip = Mat3::from_diagonal([0, 1, 2].map(|axis| sign(axes, axis)).into());
                (0..count).map(move |copy| Image {
                    axes: flip
                        * Mat3::from_quat(Quat::from_axis_angle(
                            self.radial_axis.unit(),
                            step * f32::from(copy),
                        )),
                    centre_mm: self.centre_mm,
                })
            })
    }

    /// Each once. Two mirrors make a half turn, which may be a radial copy too.
    pub fn distinct_images(self) -> Vec<Image> {
        let mut images: Vec<Image> = Vec::new();
        for image in self.images() {
            if !images
                .iter()
                .any(|known| known.axes.abs_diff_eq(image.axes, 1e-3))
            {
                images.push(image);
            }
        }
        images
    }

    pub fn has_mirror(self) -> bool {
        self.mirror.contains(&true)
    }
}
