//! Judges whether a reading may drive a force.

use glam::Vec3;

use super::{Admission, ForceState};
use crate::TICK_S;
use crate::device::{DeviceLimits, Reading, Status};

/// Ticks without a report that cut the force. A few are normal, as USB keeps its own time.
const SILENT_TICKS: u32 = 5;
/// After this many, the way that the stylus went meanwhile is too uncertain to sweep.
const LOST_TICKS: u32 = 100;
/// A step at this many times the speed limit is not motion but a fault in the counts.
const JUMP_FACTOR: f32 = 5.0;
/// The weight of each new speed, so that two reports in one tick are not taken for overspeed.
const SPEED_SMOOTHING: f32 = 0.3;
/// Ticks of calm before the force returns after overspeed or a bad position.
const CALM_TICKS: u32 = 250;

#[derive(Default)]
pub(super) struct Watchdog {
    /// The last trusted position.
    position_mm: Option<Vec3>,
    step_mm: Vec3,
    velocity_mm_s: Vec3,
    stale_ticks: u32,
    /// The last fault, and the ticks of calm that it still needs.
    fault: Option<(ForceState, u32)>,
}

impl Watchdog {
    /// How far the stylus moved with the last reading.
    pub fn step_mm(&self) -> Vec3 {
        self.step_mm
    }

    pub fn judge(
        &mut self,
        reading: &Reading,
        limits: &DeviceLimits,
    ) -> (Admission, Option<ForceState>) {
        self.step_mm = Vec3::ZERO;
        self.fault = self
            .fault
            .and_then(|(fault, ticks)| Some((fault, ticks.checked_sub(1)?)));
        let is_number = reading.position_mm.length_squared().is_finite()
            && (reading.orientation.length_squared() - 1.0).abs() < 0.1;
        let admission = match reading.status {
            Status::Unhomed => {
                *self = Self::default();
                return (Admission::Ignore, Some(ForceState::Unhomed));
            }
            _ if !is_number => {
                self.position_mm = None;
                self.trip(ForceState::BadPosition);
                Admission::Ignore
            }
            Status::Stale => {
                self.stale_ticks = self.stale_ticks.saturating_add(1);
                self.position_mm = self.position_mm.filter(|_| self.stale_ticks < LOST_TICKS);
                match self.position_mm {
                    None => return (Admission::Ignore, Some(ForceState::Silent)),
                    _ if self.stale_ticks >= SILENT_TICKS => {
                        return (Admission::Follow, Some(ForceState::Silent));
                    }
                    _ => Admission::Follow,
                }
            }
            Status::Fresh => self.follow(reading, limits),
        };
        (admission, self.fault.map(|(fault, _)| fault))
    }

    fn follow(&mut self, reading: &Reading, limits: &DeviceLimits) -> Admission {
        let elapsed_s = (1.0 + std::mem::take(&mut self.stale_ticks) as f32) * TICK_S;
        let before = self.position_mm.replace(reading.position_mm);
        if reading.placed {
            self.fault = None;
        }
        let step_mm = before
            .filter(|_| !reading.placed)
            .map(|before| reading.position_mm - before);
        match step_mm {
            Some(step_mm)
                if step_mm.length() <= JUMP_FACTOR * limits.max_speed_mm_s * elapsed_s =>
            {
                self.step_mm = step_mm;
                self.velocity_mm_s = self
                    .velocity_mm_s
                    .lerp(step_mm / elapsed_s, SPEED_SMOOTHING);
                match self.velocity_mm_s.length() {
                    speed if speed > limits.max_speed_mm_s => self.trip(ForceState::Overspeed),
                    speed if speed < 1e-3 => self.velocity_mm_s = Vec3::ZERO,
                    _ => {}
                }
                Admission::Follow
            }
            jump => {
                if jump.is_some() {
                    self.trip(ForceState::BadPosition);
                }
                self.velocity_mm_s = Vec3::ZERO;
                Admission::Place
            }
        }
    }

    fn trip(&mut self, fault: ForceState) {
        self.fault = Some((fault, CALM_TICKS));
    }
}
