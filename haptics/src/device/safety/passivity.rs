//! A passivity observer: it keeps the contact's energy account, and damps while that is overdrawn.
//!
//! A real wall gives back at most what was put in. A sampled one pushes with a force that is a few
//! ticks old, and so can pump a stylus into a buzz.

use glam::Vec3;

use crate::TICK_S;
use crate::device::DeviceLimits;

/// The force that acts over a tick is taken to have been sent this many ticks before its end. It
/// covers the sampling, the USB round trip and the amplifier.
const LATENCY_TICKS: usize = 4;
/// Dissipation is banked only up to this, in mJ, or one long cut would pay for a long buzz. It is
/// above what single encoder steps generate.
const CREDIT_MJ: f32 = 0.02;
/// At this much generated energy, the damping is all that the device can show.
const FULL_DAMPING_MJ: f32 = 0.05;
/// The share of a debt that is left after a tick. One that damping need not repay is forgotten.
const MEMORY: f32 = 0.995;
/// The weight of each new speed. Encoder steps make a single tick's coarse.
const SPEED_SMOOTHING: f32 = 0.25;

#[derive(Default)]
pub(super) struct Passivity {
    /// Newest first.
    sent_n: [Vec3; LATENCY_TICKS],
    stored_mj: f32,
    /// What the contact has given the hand or holds in its spring, less what it took.
    generated_mj: f32,
    velocity_mm_s: Vec3,
}

impl Passivity {
    /// Books the stylus's `step_mm`, and returns the damping force to add.
    pub fn observe(
        &mut self,
        step_mm: Vec3,
        last_sent_n: Vec3,
        stored_mj: f32,
        limits: &DeviceLimits,
    ) -> Vec3 {
        self.sent_n.rotate_right(1);
        self.sent_n[0] = last_sent_n;
        let given_mj = self.sent_n[LATENCY_TICKS - 1].dot(step_mm);
        let gained_mj = stored_mj - std::mem::replace(&mut self.stored_mj, stored_mj);
        let debt_mj =
            (self.generated_mj + given_mj + gained_mj).clamp(-CREDIT_MJ, 20.0 * FULL_DAMPING_MJ);
        self.generated_mj = if debt_mj > 1e-6 {
            debt_mj * MEMORY
        } else {
            debt_mj.min(0.0)
        };

        self.velocity_mm_s = self.velocity_mm_s.lerp(step_mm / TICK_S, SPEED_SMOOTHING);
        if self.velocity_mm_s.length() < 1e-3 {
            self.velocity_mm_s = Vec3::ZERO;
        }
        let share = (self.generated_mj / FULL_DAMPING_MJ).clamp(0.0, 1.0);
        self.velocity_mm_s * (-share * limits.max_damping_n_s_per_mm)
    }
}
