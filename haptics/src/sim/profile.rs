//! The physical figures of the styluses that can be simulated.

use crate::device::DeviceLimits;

/// A kind of stylus. Force limits and encoder steps follow published figures; masses and
/// friction are estimates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StylusProfile {
    pub(super) limits: DeviceLimits,
    pub(super) mass_kg: f32,
    pub(super) friction_n: f32,
    /// Zero for none.
    pub(super) encoder_step_mm: f32,
}

impl StylusProfile {
    /// The 3D Systems Touch: 3.3 N, in steps of 0.055 mm. The default.
    pub const TOUCH: Self = Self {
        limits: DeviceLimits::rated(3.3, 1.0, 0.004),
        mass_kg: 0.045,
        friction_n: 0.06,
        encoder_step_mm: 0.055,
    };

    const TOUCH_X: Self = Self {
        limits: DeviceLimits::rated(7.9, 1.4, 0.005),
        mass_kg: 0.035,
        friction_n: 0.04,
        encoder_step_mm: 0.023,
    };

    /// The step is one of 2000 counts a turn, geared 12 to 1, at the end of the 245 mm link.
    const WOODEN_HAPTICS: Self = Self {
        limits: DeviceLimits::rated(5.0, 1.0, 0.008),
        mass_kg: 0.2,
        friction_n: 0.15,
        encoder_step_mm: 0.064,
    };

    /// What the mouse drags: light, smooth, and strong enough to cut as fast as a mouse moves.
    pub(super) const POINTER: Self = Self {
        limits: DeviceLimits::rated(8.0, 1.0, 0.004),
        mass_kg: 0.02,
        friction_n: 0.0,
        encoder_step_mm: 0.0,
    };

    /// The profiles, with their names in a stroke script.
    pub const PRESETS: &[(&str, Self)] = &[
        ("touch", Self::TOUCH),
        ("touch-x", Self::TOUCH_X),
        ("woodenhaptics-2015", Self::WOODEN_HAPTICS),
        ("woodenhaptics-2019", Self::WOODEN_HAPTICS),
    ];

    /// The profile of that name.
    pub fn named(name: &str) -> Option<Self> {
        let preset = Self::PRESETS.iter().find(|preset| preset.0 == name);
        preset.map(|preset| preset.1)
    }

    /// The most that this stylus can show.
    pub fn limits(&self) -> DeviceLimits {
        self.limits
    }

    /// The resolution of its position, on each axis.
    pub fn encoder_step_mm(&self) -> f32 {
        self.encoder_step_mm
    }
}

impl Default for StylusProfile {
    fn default() -> Self {
        Self::TOUCH
    }
}
