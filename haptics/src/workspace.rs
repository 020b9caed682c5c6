//! Where the stylus's workspace lies in the clay's space.

use glam::{Quat, Vec3};

use crate::setting::{InvalidSetting, checked};

/// A similarity between the stylus's coordinates and the clay's.
///
/// Materials keep their feel in the hand at any scale: a model that is magnified is neither softer
/// nor quicker to cut for each millimetre that the hand moves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Workspace {
    centre_mm: Vec3,
    device_to_clay: Quat,
    scale: f32,
}

impl Workspace {
    /// The stylus's coordinates are the clay's.
    pub const IDENTITY: Self = Self {
        centre_mm: Vec3::ZERO,
        device_to_clay: Quat::IDENTITY,
        scale: 1.0,
    };

    /// `centre_mm` is the point of the clay in the middle of the workspace. `scale`, from 0.001 to
    /// 10,000, is how far the hand moves for each millimetre of the clay.
    pub fn new(centre_mm: Vec3, device_to_clay: Quat, scale: f32) -> Result<Self, InvalidSetting> {
        checked(
            "the distance of the workspace's centre",
            centre_mm.length(),
            0.0..=1e6,
        )?;
        checked(
            "the norm of the workspace's rotation",
            device_to_clay.length(),
            0.9..=1.1,
        )?;
        let scale = checked("workspace_scale", scale, 0.001..=10_000.0)?;
        Ok(Self {
            centre_mm,
            device_to_clay: device_to_clay.normalize(),
            scale,
        })
    }

    /// The point of the clay in the middle of the workspace.
    pub fn centre_mm(&self) -> Vec3 {
        self.centre_mm
    }

    /// Turns the stylus's directions into the clay's.
    pub fn device_to_clay(&self) -> Quat {
        self.device_to_clay
    }

    /// How far the hand moves for each millimetre of the clay.
    pub fn scale(&self) -> f32 {
        self.scale
    }

    /// Where the stylus must be to reach a point of the clay.
    pub fn to_device(&self, clay_mm: Vec3) -> Vec3 {
        self.device_to_clay.inverse() * (clay_mm - self.centre_mm) * self.scale
    }

    /// The point of the clay that the stylus is at.
    pub fn to_clay(&self, device_mm: Vec3) -> Vec3 {
        self.centre_mm + self.device_to_clay * device_mm / self.scale
    }

    /// Moves and turns the workspace until the stylus's pose in it is the given one in the clay.
    pub(crate) fn align(&mut self, device: (Vec3, Quat), clay: (Vec3, Quat)) {
        self.device_to_clay = (clay.1 * device.1.inverse()).normalize();
        self.centre_mm = clay.0 - self.device_to_clay * device.0 / self.scale;
    }
}

impl Default for Workspace {
    fn default() -> Self {
        Self::IDENTITY
    }
}
