//! The physical figures of the styluses that can be simulated.

use crate::device::DeviceLimits;
use crate::setting::{InvalidSetting, checked};

pub(super) const MAX_EXTRA_DELAY_TICKS: usize = 8;

/// A kind of stylus. Force limits and encoder steps follow published figures; masses and
/// friction are estimates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StylusProfile {
    pub(super) limits: DeviceLimits,
    pub(super) mass_kg: f32,
    pub(super) friction_n: f32,
    /// Above zero, except for a free hand, which has no encoders.
    pub(super) encoder_step_mm: f32,
    /// Between a force being written and acting, beyond the one tick that every stylus has.
    pub(super) extra_delay_ticks: usize,
}

impl StylusProfile {
    /// The 3D Systems Touch: 3.3 N, in steps of 0.055 mm. The default.
    pub const TOUCH: Self = Self::of((3.3, 1.0, 0.004), 0.88, 0.045, 0.06, 0.055);
    const TOUCH_X: Self = Self::of((7.9, 1.4, 0.005), 1.75, 0.035, 0.04, 0.023);
    /// The step is one of 2000 counts a turn, geared 12 to 1, at the end of the 245 mm link.
    const WOODEN_HAPTICS: Self = Self::of((5.0, 1.0, 0.008), 2.5, 0.2, 0.15, 0.064);
    const POLHEM: Self = Self::of((5.0, 0.8, 0.008), 2.5, 0.12, 0.1, 0.055);
    const ALUHAPTICS: Self = Self::of((5.0, 1.0, 0.008), 2.5, 0.12, 0.1, 0.057);
    const OMEGA: Self = Self::of((12.0, 5.0, 0.03), 6.0, 0.3, 0.1, 0.01);
    const FALCON: Self = Self::of((8.0, 3.0, 0.02), 4.0, 0.3, 0.3, 0.06);

    /// For a free hand. Having no motors, it is never too fast or too warm.
    pub(super) const FREE: Self = {
        let mut free = Self::of((8.0, 1.0, 0.004), 8.0, 0.02, 0.0, 0.0);
        free.limits.max_speed_mm_s = f32::INFINITY;
        free
    };

    /// The profiles, with their names in a stroke script.
    pub const PRESETS: &[(&str, Self)] = &[
        ("touch", Self::TOUCH),
        ("touch-x", Self::TOUCH_X),
        ("woodenhaptics-2015", Self::WOODEN_HAPTICS),
        ("woodenhaptics-2019", Self::WOODEN_HAPTICS),
        ("polhem-1", Self::POLHEM),
        ("aluhaptics-2", Self::ALUHAPTICS),
        ("omega", Self::OMEGA),
        ("falcon", Self::FALCON),
    ];

    const fn of(
        (force_n, stiffness_n_per_mm, damping_n_s_per_mm): (f32, f32, f32),
        continuous_n: f32,
        mass_kg: f32,
        friction_n: f32,
        encoder_step_mm: f32,
    ) -> Self {
        let rated = DeviceLimits::rated(force_n, stiffness_n_per_mm, damping_n_s_per_mm);
        let limits = DeviceLimits {
            continuous_load: continuous_n / force_n,
            ..rated
        };
        Self {
            limits,
            mass_kg,
            friction_n,
            encoder_step_mm,
            extra_delay_ticks: 0,
        }
    }

    /// The same stylus, with motors that answer up to 8 ms later still.
    pub fn with_extra_delay_ms(self, delay_ms: u32) -> Result<Self, InvalidSetting> {
        checked(
            "extra_delay_ms",
            delay_ms as f32,
            0.0..=MAX_EXTRA_DELAY_TICKS as f32,
        )?;
        Ok(Self {
            extra_delay_ticks: delay_ms as usize,
            ..self
        })
    }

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
    #[cfg(test)]
    pub(crate) fn encoder_step_mm(&self) -> f32 {
        self.encoder_step_mm
    }
}

impl Default for StylusProfile {
    fn default() -> Self {
        Self::TOUCH
    }
}
