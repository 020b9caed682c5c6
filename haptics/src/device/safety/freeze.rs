//! Takes the force from a stylus whose position has frozen, as a Falcon's or an uncalibrated Touch's can.
//!
//! A hand can also hold a stylus still to within one step of its encoders. So the force fades and is not cut: a stylus
//! that works moves as soon as the force changes, which ends the fade.

use glam::Vec3;

use crate::TICK_S;

/// Several periods of a hand's tremor, which has 8 to 12 a second.
const STILL_TICKS: u32 = 400;
const FADE_N_PER_S: f32 = 20.0;

#[derive(Default)]
pub(super) struct Freeze {
    position_mm: Vec3,
    /// In which there was force and no motion.
    still_ticks: u32,
}

impl Freeze {
    /// The most force that is allowed, if the position seems frozen. `sent_n` is the last tick's.
    pub fn allowed_n(&mut self, position_mm: Vec3, sent_n: f32) -> Option<f32> {
        let has_moved = std::mem::replace(&mut self.position_mm, position_mm) != position_mm;
        if has_moved || (sent_n == 0.0 && self.still_ticks < STILL_TICKS) {
            self.still_ticks = 0;
        } else {
            self.still_ticks = (self.still_ticks + 1).min(STILL_TICKS);
        }
        (self.still_ticks == STILL_TICKS).then(|| (sent_n - FADE_N_PER_S * TICK_S).max(0.0))
    }
}
