//! What the servo needs of a stylus.

mod safety;

use glam::Vec3;

pub use safety::SafeForce;

use crate::setting::{InvalidSetting, checked};

/// A stylus. Each method is called once a tick, and must not allocate, lock or wait.
pub trait Device {
    /// What it can safely show.
    fn limits(&self) -> DeviceLimits;

    /// Its newest state.
    fn read(&mut self) -> Reading;

    /// Sets the force on the hand until the next call.
    fn write(&mut self, force: SafeForce);
}

/// The state of a stylus.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The tip, in the clay's coordinates.
    pub position_mm: Vec3,
    /// Whether the button is held.
    pub button: bool,
    /// The stylus was lifted and put down here: any stroke ends, and the tool appears at the tip
    /// with no force and without sweeping the way.
    pub placed: bool,
}

impl Reading {
    /// A stylus that came here from where it last was.
    pub fn new(position_mm: Vec3, button: bool) -> Self {
        Self {
            position_mm,
            button,
            placed: false,
        }
    }
}

/// The most that a device can show. These bound every material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DeviceLimits {
    pub(crate) max_force_n: f32,
    pub(crate) max_stiffness_n_per_mm: f32,
    pub(crate) max_damping_n_s_per_mm: f32,
}

impl DeviceLimits {
    /// Fails on a negative, absurd or non-finite limit.
    pub fn new(
        max_force_n: f32,
        max_stiffness_n_per_mm: f32,
        max_damping_n_s_per_mm: f32,
    ) -> Result<Self, InvalidSetting> {
        let stiffness = checked(
            "max_stiffness_n_per_mm",
            max_stiffness_n_per_mm,
            0.01..=100.0,
        )?;
        let damping = checked("max_damping_n_s_per_mm", max_damping_n_s_per_mm, 0.0..=1.0)?;
        Ok(Self {
            max_force_n: checked("max_force_n", max_force_n, 0.0..=1000.0)?,
            max_stiffness_n_per_mm: stiffness,
            max_damping_n_s_per_mm: damping,
        })
    }

    /// The greatest force that it is ever sent.
    pub fn max_force_n(&self) -> f32 {
        self.max_force_n
    }

    /// The stiffest contact that it is asked to show.
    pub fn max_stiffness_n_per_mm(&self) -> f32 {
        self.max_stiffness_n_per_mm
    }

    /// The strongest damping that it is asked to show.
    pub fn max_damping_n_s_per_mm(&self) -> f32 {
        self.max_damping_n_s_per_mm
    }
}
