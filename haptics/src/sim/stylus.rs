//! The physics of a stylus in a hand.

use glam::{DVec3, Quat, Vec3};

use super::hand::{Grip, Hand, Hold};
use super::profile::{MAX_EXTRA_DELAY_TICKS, StylusProfile};
use crate::TICK;
use crate::device::{Device, DeviceLimits, Reading, SafeForce};

/// Integration steps in a tick: enough that the integrator neither hides nor causes instability.
const SUBSTEPS: u32 = 8;
/// One newton accelerates one kilogram by this many mm/s².
const MM_PER_M: f64 = 1000.0;

/// A point mass with dry friction, read through encoders, whose motors answer a tick late.
///
/// Its time advances by one tick with each [`Device::write`].
#[derive(Clone, Debug)]
pub struct SimulatedStylus {
    profile: StylusProfile,
    hand: Hand,
    position_mm: DVec3,
    velocity_mm_s: DVec3,
    /// Where the hand aims as the tick begins, and as it ends.
    aim_mm: [DVec3; 2],
    /// The forces written on earlier ticks, newest first. The motors give one of them.
    written_n: [Vec3; MAX_EXTRA_DELAY_TICKS + 1],
    orientation: Quat,
    button: bool,
    placed: bool,
}

impl SimulatedStylus {
    /// A stylus at rest at `position_mm`, with its button up. A free hand holds no stylus, and ignores `profile`.
    pub fn new(profile: StylusProfile, hand: Hand, position_mm: Vec3) -> Self {
        Self {
            profile: if hand == Hand::FREE {
                StylusProfile::FREE
            } else {
                profile
            },
            hand,
            position_mm: position_mm.as_dvec3(),
            velocity_mm_s: DVec3::ZERO,
            aim_mm: [position_mm.as_dvec3(); 2],
            written_n: [Vec3::ZERO; _],
            orientation: Quat::IDENTITY,
            button: false,
            placed: true,
        }
    }

    /// Lifts the stylus, and puts it down at rest at `position_mm` with its button up.
    pub fn place(&mut self, position_mm: Vec3) {
        *self = Self {
            orientation: self.orientation,
            ..Self::new(self.profile, self.hand, position_mm)
        };
    }

    /// Moves the hand's aim to `target_mm` over the next tick.
    pub fn aim(&mut self, target_mm: Vec3) {
        self.aim_mm[1] = target_mm.as_dvec3();
    }

    /// Turns the stylus at once. No torque acts on it.
    pub fn turn(&mut self, orientation: Quat) {
        self.orientation = orientation;
    }

    /// Presses or releases the button.
    pub fn set_button(&mut self, held: bool) {
        self.button = held;
    }

    fn integrate(&mut self, grip: Grip) {
        let [start, end] = self.aim_mm;
        let aim_velocity = (end - start) / TICK.as_secs_f64();
        let step_s = TICK.as_secs_f64() / f64::from(SUBSTEPS);
        let speed_per_newton = step_s * MM_PER_M / f64::from(self.profile.mass_kg + grip.mass_kg);
        for substep in 0..SUBSTEPS {
            let aim = start.lerp(end, f64::from(substep) / f64::from(SUBSTEPS));
            let force = self.written_n[self.profile.extra_delay_ticks].as_dvec3()
                + (aim - self.position_mm) * f64::from(grip.stiffness_n_per_mm)
                + (aim_velocity - self.velocity_mm_s) * f64::from(grip.damping_n_s_per_mm);
            let velocity = self.velocity_mm_s + force * speed_per_newton;
            // Dry friction can stop the stylus but never turn it back.
            let braking = f64::from(self.profile.friction_n) * speed_per_newton;
            self.velocity_mm_s = velocity - velocity.clamp_length_max(braking);
            self.position_mm += self.velocity_mm_s * step_s;
        }
    }
}

impl Device for SimulatedStylus {
    fn limits(&self) -> DeviceLimits {
        self.profile.limits
    }

    fn read(&mut self) -> Reading {
        let step = f64::from(self.profile.encoder_step_mm);
        let position_mm = match self.hand.0 {
            Hold::Exact | Hold::Free => self.aim_mm[1],
            Hold::Gripping(_) => (self.position_mm / step).round() * step,
        };
        Reading {
            placed: std::mem::take(&mut self.placed),
            orientation: self.orientation,
            ..Reading::new(position_mm.as_vec3(), self.button)
        }
    }

    fn write(&mut self, force: SafeForce) {
        if let Hold::Gripping(grip) = self.hand.0 {
            self.integrate(grip);
        }
        self.aim_mm[0] = self.aim_mm[1];
        self.written_n.rotate_right(1);
        self.written_n[0] = force.newtons();
    }

    fn is_free(&self) -> bool {
        self.hand == Hand::FREE
    }
}
