//! A first-order model of the motors' heat.

use crate::TICK_S;
use crate::device::DeviceLimits;

/// Derating begins at this share of the allowed rise in temperature.
const ONSET: f32 = 0.6;

#[derive(Default)]
pub(super) struct Heat {
    /// Above the room, as a share of what the continuous load settles at.
    rise: f32,
}

impl Heat {
    /// Falls smoothly from the peak load to the continuous one, which it reaches as the rise does
    /// its limit. So the limit is never passed.
    pub fn allowed_load(&self, limits: &DeviceLimits) -> f32 {
        let derating = ((self.rise - ONSET) / (1.0 - ONSET)).clamp(0.0, 1.0);
        1.0 - derating * (1.0 - limits.continuous_load)
    }

    /// One tick at `load`. Heat goes with the square of the current.
    pub fn warm(&mut self, load: f32, limits: &DeviceLimits) {
        let continuous = limits.continuous_load.powi(2);
        // The time constant with which the peak load, from cold, reaches the limit in `peak_s`.
        let time_s = limits.peak_s / -(1.0 - continuous).max(0.01).ln();
        self.rise += (load * load / continuous - self.rise) * TICK_S / time_s;
        if self.rise < 1e-9 {
            // Left to decay, it would become subnormal and slow.
            self.rise = 0.0;
        }
    }
}
