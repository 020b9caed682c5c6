//! The most that a device can show. These bound every material.

use crate::setting::{InvalidSetting, checked};

/// A device's ratings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DeviceLimits {
    pub(crate) max_force_n: f32,
    pub(crate) max_stiffness_n_per_mm: f32,
    pub(crate) max_damping_n_s_per_mm: f32,
    pub(crate) max_slew_n_per_s: f32,
    pub(crate) max_speed_mm_s: f32,
    /// The [`motor_load`](super::Device::motor_load) that the motors can bear for ever.
    pub(crate) continuous_load: f32,
    /// How long cold motors can bear a load of one.
    pub(crate) peak_s: f32,
    pub(crate) workspace_radius_mm: f32,
    /// Whether a position that does not change under force may be a fault. A simulated hand can be perfectly still.
    pub(crate) may_freeze: bool,
}

impl DeviceLimits {
    /// Fails on a negative, absurd or non-finite limit. The other ratings start cautious: 500 N/s,
    /// 1.5 m/s, a quarter of the peak load for good and all of it for 4 s, and a radius of 50 mm.
    pub fn new(
        max_force_n: f32,
        max_stiffness_n_per_mm: f32,
        max_damping_n_s_per_mm: f32,
    ) -> Result<Self, InvalidSetting> {
        Ok(Self::rated(
            checked("max_force_n", max_force_n, 0.0..=1000.0)?,
            checked(
                "max_stiffness_n_per_mm",
                max_stiffness_n_per_mm,
                0.01..=100.0,
            )?,
            checked("max_damping_n_s_per_mm", max_damping_n_s_per_mm, 0.0..=1.0)?,
        ))
    }

    pub(crate) const fn rated(
        force_n: f32,
        stiffness_n_per_mm: f32,
        damping_n_s_per_mm: f32,
    ) -> Self {
        Self {
            max_force_n: force_n,
            max_stiffness_n_per_mm: stiffness_n_per_mm,
            max_damping_n_s_per_mm: damping_n_s_per_mm,
            max_slew_n_per_s: 500.0,
            max_speed_mm_s: 1500.0,
            continuous_load: 0.25,
            peak_s: 4.0,
            workspace_radius_mm: 50.0,
            may_freeze: false,
        }
    }

    pub(crate) fn of_hardware(self) -> Self {
        Self {
            may_freeze: true,
            ..self
        }
    }

    /// Replaces the fastest change of force.
    pub fn with_max_slew_n_per_s(self, value: f32) -> Result<Self, InvalidSetting> {
        Ok(Self {
            max_slew_n_per_s: checked("max_slew_n_per_s", value, 1.0..=1e5)?,
            ..self
        })
    }

    /// Replaces the speed above which the force is cut.
    pub fn with_max_speed_mm_s(self, value: f32) -> Result<Self, InvalidSetting> {
        Ok(Self {
            max_speed_mm_s: checked("max_speed_mm_s", value, 10.0..=5000.0)?,
            ..self
        })
    }

    /// Replaces the motors' thermal rating: the share of their peak load that they bear for ever,
    /// and how long they bear the peak from cold.
    pub fn with_heat_rating(
        self,
        continuous_load: f32,
        peak_s: f32,
    ) -> Result<Self, InvalidSetting> {
        Ok(Self {
            continuous_load: checked("continuous_load", continuous_load, 0.01..=1.0)?,
            peak_s: checked("peak_s", peak_s, 0.1..=3600.0)?,
            ..self
        })
    }

    /// Replaces the radius of the ball that the tip can reach all of.
    pub fn with_workspace_radius_mm(self, value: f32) -> Result<Self, InvalidSetting> {
        Ok(Self {
            workspace_radius_mm: checked("workspace_radius_mm", value, 1.0..=2000.0)?,
            ..self
        })
    }

    /// The same device, for lengths in a clay that is magnified by `scale`.
    pub(crate) fn magnified(self, scale: f32) -> Self {
        Self {
            max_stiffness_n_per_mm: self.max_stiffness_n_per_mm * scale,
            max_damping_n_s_per_mm: self.max_damping_n_s_per_mm * scale,
            ..self
        }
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

    /// The radius of the ball that the tip can reach all of.
    pub fn workspace_radius_mm(&self) -> f32 {
        self.workspace_radius_mm
    }
}
