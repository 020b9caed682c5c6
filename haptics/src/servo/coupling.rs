//! The spring and damper between stylus and proxy.

use glam::Vec3;

use crate::TICK_S;
use crate::device::DeviceLimits;

/// Damping over stiffness. It outweighs the 1.5 ticks by which a sampled spring lags.
const DAMPING_TIME_S: f32 = 0.003;
/// The weight of each new rate of stretch. Encoder steps make a single tick's rate coarse.
const RATE_SMOOTHING: f32 = 0.2;
/// The most that shading may turn the force in a tick, in radians.
const MAX_TURN: f32 = 0.01;
/// The most that the force changes in a tick, unless the stylus's own motion explains more.
const MAX_CHANGE_N: f32 = 0.12;

#[derive(Default)]
pub(super) struct Coupling {
    /// From the stylus to the proxy.
    stretch_mm: Vec3,
    rate_mm_s: Vec3,
    tilt: Vec3,
    force_n: Vec3,
}

impl Coupling {
    /// The spring's length after the last tick.
    pub fn length_mm(&self) -> f32 {
        self.stretch_mm.length()
    }

    /// The force on the hand this tick. `tilt` is the shading to add to its direction, and
    /// `moved_mm` the stylus's step.
    pub fn force(
        &mut self,
        stretch_mm: Vec3,
        tilt: Vec3,
        moved_mm: f32,
        stiffness_n_per_mm: f32,
        limits: &DeviceLimits,
    ) -> Vec3 {
        // Stretch beyond the device's strength is not felt, so its changes must not be either.
        let felt =
            |stretch: Vec3| stretch.clamp_length_max(limits.max_force_n / stiffness_n_per_mm);
        let rate_mm_s = (felt(stretch_mm) - felt(self.stretch_mm)) / TICK_S;
        self.rate_mm_s = self.rate_mm_s.lerp(rate_mm_s, RATE_SMOOTHING);
        if self.rate_mm_s.length() < 1e-6 {
            // Left to decay, it would become subnormal: slow, and never quite zero.
            self.rate_mm_s = Vec3::ZERO;
        }
        self.stretch_mm = stretch_mm;
        self.tilt = self.tilt.move_towards(tilt, MAX_TURN);

        let spring = (stretch_mm + self.tilt * stretch_mm.length()) * stiffness_n_per_mm;
        let damping = (stiffness_n_per_mm * DAMPING_TIME_S).min(limits.max_damping_n_s_per_mm);
        // Never stronger than the spring: the surface cannot pull, and free space has no force.
        let wanted_n = spring + (self.rate_mm_s * damping).clamp_length_max(spring.length());

        // Spring and damper answer a step of the stylus with 1.6 times the stiffness at most, so
        // this rounds off the proxy's own jumps without adding lag to the contact.
        let change_n = MAX_CHANGE_N.max(2.0 * stiffness_n_per_mm * moved_mm);
        let felt_n = wanted_n.clamp_length_max(limits.max_force_n);
        self.force_n = self.force_n.move_towards(felt_n, change_n);
        self.force_n
    }
}
