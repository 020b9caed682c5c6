//! The safety stage. A device accepts only a [`SafeForce`], and only this module can make one.
//!
//! Each tick it first judges the reading, then limits the force. Every limit scales the whole
//! vector, so the direction is kept. A fault cuts the force at once, without regard to slew.

mod freeze;
mod heat;
mod passivity;
#[cfg(test)]
mod tests;
mod watchdog;

use glam::Vec3;

use super::{Device, DeviceLimits, Reading};
use crate::TICK_S;
use freeze::Freeze;
use heat::Heat;
use passivity::Passivity;
use watchdog::Watchdog;

/// How fast the allowed force rises after a start, a reconnection or a fault.
const RAMP_N_PER_S: f32 = 10.0;

/// A force that has passed the safety stage.
#[derive(Debug, PartialEq)]
pub struct SafeForce(Vec3);

impl SafeForce {
    /// The force on the hand.
    pub fn newtons(&self) -> Vec3 {
        self.0
    }
}

/// Whether the stylus may push, and if not, why.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ForceState {
    /// It may, up to a limit that is still rising.
    #[default]
    Ramping,
    /// It may.
    Live,
    /// It may, but less than its peak, because the motors are warm.
    Derated,
    /// It has not been homed.
    Unhomed,
    /// It has stopped reporting.
    Silent,
    /// It moved too fast.
    Overspeed,
    /// Its position jumped, or was not a number.
    BadPosition,
    /// A stop flag is set.
    Stopped,
    /// Its position did not change while it pushed, nor while the force faded.
    Frozen,
}

impl ForceState {
    /// Whether the force is held at zero.
    pub fn is_off(self) -> bool {
        !matches!(self, Self::Ramping | Self::Live | Self::Derated)
    }
}

/// What the tool is to do with a reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Admission {
    Follow,
    /// The way here is unknown, so the tool starts afresh at the tip.
    Place,
    /// The position means nothing.
    Ignore,
}

#[derive(Default)]
pub(crate) struct Safety {
    watchdog: Watchdog,
    freeze: Freeze,
    heat: Heat,
    passivity: Passivity,
    /// The caller's own limit, below the device's.
    pub force_cap_n: Option<f32>,
    stopped: bool,
    state: ForceState,
    ramp_n: f32,
    sent_n: Vec3,
}

impl Safety {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn state(&self) -> ForceState {
        self.state
    }

    /// The device's limits, and the caller's.
    pub fn limits(&self, device: &(impl Device + ?Sized)) -> DeviceLimits {
        let limits = device.limits();
        let max_force_n = limits
            .max_force_n
            .min(self.force_cap_n.unwrap_or(f32::INFINITY));
        DeviceLimits {
            max_force_n,
            ..limits
        }
    }

    pub fn set_stopped(&mut self, stopped: bool) {
        if self.stopped && !stopped {
            // The hand may have wandered deep into the clay meanwhile.
            self.restart();
        }
        self.stopped = stopped;
    }

    /// Treats the next reading as the first. The motors' heat is remembered.
    pub fn restart(&mut self) {
        self.watchdog = Watchdog::default();
    }

    pub fn admit(&mut self, reading: &Reading, limits: &DeviceLimits) -> Admission {
        let (admission, fault) = self.watchdog.judge(reading, limits);
        let fading_n = (self
            .freeze
            .allowed_n(reading.position_mm, self.sent_n.length()))
        .filter(|_| limits.may_freeze);
        let frozen = (fading_n == Some(0.0)).then_some(ForceState::Frozen);
        let fault = self
            .stopped
            .then_some(ForceState::Stopped)
            .or(fault)
            .or(frozen);
        if fault.is_some() || admission != Admission::Follow {
            (self.ramp_n, self.sent_n) = (0.0, Vec3::ZERO);
            self.passivity = Passivity::default();
        } else if let Some(fading_n) = fading_n {
            self.ramp_n = fading_n;
        } else {
            self.ramp_n = (self.ramp_n + RAMP_N_PER_S * TICK_S).min(limits.max_force_n);
        }
        self.state = fault.unwrap_or(if self.ramp_n < limits.max_force_n {
            ForceState::Ramping
        } else if self.heat.allowed_load(limits) < 1.0 {
            ForceState::Derated
        } else {
            ForceState::Live
        });
        admission
    }

    /// Adds damping to `wanted_n` if the contact, a spring stretched by `stretch_mm`, has given the
    /// hand more energy than it took.
    pub fn damp(
        &mut self,
        wanted_n: Vec3,
        stretch_mm: f32,
        stiffness_n_per_mm: f32,
        limits: &DeviceLimits,
    ) -> Vec3 {
        // Beyond the limit the force is constant, and the energy grows only linearly.
        let felt_mm = stretch_mm.min(self.ramp_n / stiffness_n_per_mm);
        let stored_mj = stiffness_n_per_mm * felt_mm * (stretch_mm - 0.5 * felt_mm);
        let damping_n =
            self.passivity
                .observe(self.watchdog.step_mm(), self.sent_n, stored_mj, limits);
        // Only along the contact's force, whose direction shows the shape, and never stronger than
        // it, so that free space stays free.
        let (direction, size_n) = wanted_n.normalize_and_length();
        wanted_n + direction * damping_n.dot(direction).max(-size_n).min(size_n)
    }

    /// Call it once after each [`Self::admit`].
    pub fn limit(&mut self, wanted_n: Vec3, device: &(impl Device + ?Sized)) -> SafeForce {
        let limits = self.limits(device);
        let slew_n = limits.max_slew_n_per_s * TICK_S;
        let wanted_n = within(wanted_n, wanted_n.length(), self.ramp_n);
        let force_n = self.sent_n.move_towards(wanted_n, slew_n);
        let force_n = within(force_n, force_n.length(), self.ramp_n);
        let load = device.motor_load(force_n);
        let allowed_load = self.heat.allowed_load(&limits);
        self.sent_n = within(force_n, load, allowed_load);
        self.heat.warm(
            if load.is_finite() {
                load.min(allowed_load)
            } else {
                0.0
            },
            &limits,
        );
        SafeForce(self.sent_n)
    }
}

/// Scales a force whose measure is `size` until that is at most `most`. Nonsense becomes zero.
fn within(force_n: Vec3, size: f32, most: f32) -> Vec3 {
    if !size.is_finite() || most <= 0.0 {
        Vec3::ZERO
    } else if size > most {
        // A few units in the last place short, so that rounding cannot exceed the limit.
        force_n * (most / size * (1.0 - 4.0 * f32::EPSILON))
    } else {
        force_n
    }
}
