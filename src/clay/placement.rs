//! Where a piece stands. Its clay, meshes and sphere trees stay in its own space, so placing it changes none of them.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use glam::{Affine3A, DAffine3, DMat3, DQuat, DVec3, EulerRot, Mat3, Vec3};
use serde::{Deserialize, Serialize};

/// From a piece's own millimetres to the model's: a flip of X, then the scale, the rotation and the position.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Placement {
    pub position_mm: DVec3,
    pub rotation: DQuat,
    pub scale: f64,
    pub is_flipped: bool,
}

impl Placement {
    pub const SCALES: RangeInclusive<f64> = 0.001..=1000.0;

    pub fn at(position_mm: DVec3) -> Self {
        Self {
            position_mm,
            rotation: DQuat::IDENTITY,
            scale: 1.0,
            is_flipped: false,
        }
    }

    /// Whether it does no more than move.
    pub fn is_straight(self) -> bool {
        self.linear() == DMat3::IDENTITY
    }

    pub fn check(self) -> Result<()> {
        ensure!(self.position_mm.is_finite(), "its position is not a number");
        ensure!(
            (self.rotation.length() - 1.0).abs() < 1e-6,
            "its rotation is not a unit quaternion"
        );
        let (least, most) = Self::SCALES.into_inner();
        ensure!(
            Self::SCALES.contains(&self.scale),
            "its scale of {} is outside {least} to {most}",
            self.scale
        );
        Ok(())
    }

    pub fn moved(self, by_mm: DVec3) -> Self {
        Self {
            position_mm: self.position_mm + by_mm,
            ..self
        }
    }

    /// Like the next two, this works about its own origin and along the model's axes.
    pub fn turned(self, by: DQuat) -> Self {
        Self {
            rotation: (by * self.rotation).normalize(),
            ..self
        }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self {
            scale: self.scale * factor,
            ..self
        }
    }

    pub fn flipped(self, axis: usize) -> Self {
        // A flip is a half turn with all three axes reversed, and two such reversals cancel.
        let half_turn = |axis: usize| DQuat::from_vec4(DVec3::AXES[axis].extend(0.0));
        Self {
            rotation: half_turn(axis) * self.rotation * -half_turn(0),
            is_flipped: !self.is_flipped,
            ..self
        }
    }

    /// With its scale brought into range.
    pub fn limited(self) -> Self {
        Self {
            scale: self.scale.clamp(*Self::SCALES.start(), *Self::SCALES.end()),
            ..self
        }
    }

    /// Its rotation as turns about X, then Y, then Z.
    pub fn angles_deg(self) -> DVec3 {
        DVec3::from(self.rotation.to_euler(EulerRot::XYZEx)).map(f64::to_degrees)
    }

    pub fn with_angles_deg(self, angles_deg: DVec3) -> Self {
        let DVec3 { x, y, z } = angles_deg.map(f64::to_radians);
        Self {
            rotation: DQuat::from_euler(EulerRot::XYZEx, x, y, z),
            ..self
        }
    }

    fn linear(self) -> DMat3 {
        let flip = DVec3::ONE.with_x(if self.is_flipped { -1.0 } else { 1.0 });
        DMat3::from_quat(self.rotation) * DMat3::from_diagonal(flip * self.scale)
    }

    pub fn to_model(self) -> DAffine3 {
        DAffine3::from_mat3_translation(self.linear(), self.position_mm)
    }

    /// As seen from a space that has the model's axes, and its origin at `origin_mm`.
    pub fn space_from(self, origin_mm: DVec3) -> PieceSpace {
        let to_outer = self.moved(-origin_mm).to_model();
        PieceSpace {
            to_outer: to_outer.as_affine3a(),
            to_own: to_outer.inverse().as_affine3a(),
            scale: self.scale as f32,
        }
    }
}

/// Carries points and directions between a piece's own space and the one around it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PieceSpace {
    pub to_outer: Affine3A,
    pub to_own: Affine3A,
    /// The outer length of one of its own millimetres.
    pub scale: f32,
}

impl Default for PieceSpace {
    fn default() -> Self {
        Self {
            to_outer: Affine3A::IDENTITY,
            to_own: Affine3A::IDENTITY,
            scale: 1.0,
        }
    }
}

impl PieceSpace {
    #[inline]
    pub fn own_point(&self, outer_mm: Vec3) -> Vec3 {
        self.to_own.transform_point3(outer_mm)
    }

    #[inline]
    pub fn outer_point(&self, own_mm: Vec3) -> Vec3 {
        self.to_outer.transform_point3(own_mm)
    }

    /// Turns outer directions into its own, and keeps their length.
    pub fn own_axes(&self) -> Mat3 {
        Mat3::from(self.to_own.matrix3) * self.scale
    }

    /// It keeps its length.
    #[inline]
    pub fn outer_direction(&self, own: Vec3) -> Vec3 {
        self.to_outer.transform_vector3(own) / self.scale
    }
}

/// The steps in which a piece is moved and turned.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Snap {
    pub is_on: bool,
    pub grid_mm: f64,
    pub angle_deg: f64,
}

impl Default for Snap {
    fn default() -> Self {
        Self {
            is_on: false,
            grid_mm: 5.0,
            angle_deg: 15.0,
        }
    }
}

impl Snap {
    const SCALE_STEP: f64 = 0.1;

    fn rounded(self, value: f64, step: f64) -> f64 {
        if self.is_on && step > 0.0 {
            (value / step).round() * step
        } else {
            value
        }
    }

    pub fn length_mm(self, length_mm: f64) -> f64 {
        self.rounded(length_mm, self.grid_mm)
    }

    pub fn turn_deg(self, turn_deg: f64) -> f64 {
        self.rounded(turn_deg, self.angle_deg)
    }

    /// It leaves one that is less than a step.
    pub fn scale(self, scale: f64) -> f64 {
        if scale < Self::SCALE_STEP {
            scale
        } else {
            self.rounded(scale, Self::SCALE_STEP)
        }
    }
}
