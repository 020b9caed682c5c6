//! The first-run check: does each motor push the way that Barro thinks?
//!
//! A mechanism at rest can only move with a force that starts to act on it. The pulses take no
//! notice of position except to end, so a reversed motor has no loop in which to run away.

use glam::Vec3;

use super::DeviceError;
use crate::device::Safety;
use crate::{Device, ForceState, Status, TICK_S};

const PULSE_N: f32 = 0.8;
const PULSE_RISE_N_PER_S: f32 = 10.0;
const PULSE_TICKS: u32 = 150;
/// A pulse ends when the tip has gone this far, with it or against it.
const VERDICT_MM: f32 = 1.0;
/// The tip rests while it stays this near to one place.
const REST_MM: f32 = 0.4;
const REST_TICKS: u32 = 200;
/// Time to take hold of the stylus after homing it.
const FIRST_REST_TICKS: u32 = 1000;
const SILENT_TICKS: u32 = 3000;

enum Phase {
    Resting,
    Pulsing { direction: Vec3 },
}

/// Tries each motor with two short pulses of under a newton, once the stylus is homed and at rest. It takes the place of
/// the servo for some seconds, and never allocates before its verdict.
pub struct MotorCheck {
    wiring: Option<u64>,
    safety: Safety,
    pulse_n: f32,
    phase: Phase,
    /// Where the phase began, and how many new readings ago.
    start_mm: Vec3,
    ticks: u32,
    stale_ticks: u32,
    /// Two for each motor, one each way, as it may rest against a stop.
    pulses_done: usize,
    /// For each motor, how the tip moved with the first pulse that it followed.
    followed: [Option<Vec3>; 3],
    failure: Option<Failure>,
}

#[derive(Clone, Copy)]
enum Failure {
    Reversed,
    Motionless,
    Wild,
    Silent,
    Stopped,
}

impl Default for MotorCheck {
    fn default() -> Self {
        Self {
            wiring: None,
            safety: Safety::new(),
            pulse_n: PULSE_N,
            phase: Phase::Resting,
            start_mm: Vec3::ZERO,
            ticks: 0,
            stale_ticks: 0,
            pulses_done: 0,
            followed: [None; 3],
            failure: None,
        }
    }
}

impl MotorCheck {
    /// One whose pulses are no stronger than `most_n`. A motor may then fail to move.
    pub fn limited_to(most_n: f32) -> Self {
        Self {
            // What is not a number gives no force.
            pulse_n: if most_n > 0.0 {
                most_n.min(PULSE_N)
            } else {
                0.0
            },
            ..Self::default()
        }
    }

    /// One tick. Returns whether to go on. With `is_stopped` it writes no force, and gives up. Once it has ended, it writes no
    /// force and keeps its verdict.
    pub fn tick(&mut self, device: &mut dyn Device, is_stopped: bool) -> bool {
        let reading = device.read();
        let directions = device.motor_directions();
        self.wiring = device.wiring();
        self.safety.admit(&reading, &device.limits());
        self.stale_ticks = if reading.status == Status::Stale {
            self.stale_ticks + 1
        } else {
            0
        };
        let is_wild = matches!(
            self.safety.state(),
            ForceState::Overspeed | ForceState::BadPosition
        );
        match self.phase {
            _ if self.has_ended() => {}
            _ if is_stopped => self.failure = Some(Failure::Stopped),
            _ if self.stale_ticks == SILENT_TICKS => self.failure = Some(Failure::Silent),
            _ if reading.status == Status::Stale => {}
            _ if reading.status != Status::Fresh || reading.placed => {
                self.begin(Phase::Resting, reading.position_mm)
            }
            Phase::Pulsing { .. } if is_wild => self.failure = Some(Failure::Wild),
            Phase::Pulsing { direction } => self.watch(direction, reading.position_mm),
            Phase::Resting => self.rest(directions.filter(|_| !is_wild), reading.position_mm),
        }
        let wanted_n = match self.phase {
            Phase::Pulsing { direction } if self.failure.is_none() => {
                direction * (PULSE_RISE_N_PER_S * TICK_S * self.ticks as f32).min(self.pulse_n)
            }
            _ => Vec3::ZERO,
        };
        let force = self.safety.limit(wanted_n, &*device);
        device.write(force);
        !self.has_ended()
    }

    fn has_ended(&self) -> bool {
        self.failure.is_some() || self.has_passed()
    }

    /// The [`Device::wiring`] of the arm that was checked.
    pub fn wiring(&self) -> Option<u64> {
        self.wiring
    }

    /// Whether every motor has followed its pulse.
    pub fn has_passed(&self) -> bool {
        self.motor() == 3
    }

    /// Whether the stylus pulled the wrong way or raced, so that it must not be given force.
    pub fn has_found_danger(&self) -> bool {
        matches!(self.failure, Some(Failure::Reversed | Failure::Wild))
    }

    fn motor(&self) -> usize {
        self.pulses_done / 2
    }

    fn begin(&mut self, phase: Phase, position_mm: Vec3) {
        (self.phase, self.start_mm, self.ticks) = (phase, position_mm, 0);
    }

    fn rest(&mut self, directions: Option<[Vec3; 3]>, position_mm: Vec3) {
        let Some(directions) =
            directions.filter(|_| position_mm.distance(self.start_mm) <= REST_MM)
        else {
            return self.begin(Phase::Resting, position_mm);
        };
        self.ticks += 1;
        if self.ticks
            >= if self.pulses_done == 0 {
                FIRST_REST_TICKS
            } else {
                REST_TICKS
            }
        {
            let direction = directions[self.motor()] * [1.0, -1.0][self.pulses_done % 2];
            self.begin(Phase::Pulsing { direction }, position_mm);
        }
    }

    fn watch(&mut self, direction: Vec3, position_mm: Vec3) {
        self.ticks += 1;
        let (motor, moved_mm) = (self.motor(), position_mm - self.start_mm);
        let along_mm = moved_mm.dot(direction);
        if along_mm <= -VERDICT_MM {
            self.failure = Some(Failure::Reversed);
            return;
        } else if along_mm >= VERDICT_MM {
            self.followed[motor].get_or_insert(moved_mm);
        } else if self.ticks < PULSE_TICKS {
            return;
        }
        if self.pulses_done % 2 == 1 && self.followed[motor].is_none() {
            self.failure = Some(Failure::Motionless);
        } else {
            self.pulses_done += 1;
            self.begin(Phase::Resting, position_mm);
        }
    }

    /// A line for each motor if all are right. `device` is the stylus's name, for the error.
    pub fn verdict(&self, device: &str) -> Result<Vec<String>, DeviceError> {
        let motor = self.motor().min(2);
        let (names, remedy) = match self.wiring {
            Some(_) => (
                ["motor a", "motor b", "motor c"],
                format!(
                    "swap that motor's two power leads, or switch `reverse_motor_{}` in the arm's profile",
                    ["a", "b", "c"][motor]
                ),
            ),
            None => (
                ["the X axis", "the Y axis", "the Z axis"],
                "run the maker's diagnostic program".into(),
            ),
        };
        if self.has_passed() {
            let line = |(name, moved_mm): (&str, Option<Vec3>)| {
                Some(format!(
                    "{name} followed its pulse, first moving the tip {}",
                    heading(moved_mm?)
                ))
            };
            return Ok(names
                .into_iter()
                .zip(self.followed)
                .filter_map(line)
                .collect());
        }
        let name = names[motor];
        let cause = match self.failure.unwrap_or(Failure::Stopped) {
            Failure::Reversed => format!(
                "{name} is reversed: the tip moved against the pulse. Do not sculpt with it; {remedy}, and check again"
            ),
            Failure::Motionless if self.pulse_n < PULSE_N => format!(
                "{name} did not move under {} N either way; allow a force of at least {PULSE_N} N, and check again",
                self.pulse_n
            ),
            Failure::Motionless => format!(
                "{name} did not move under {PULSE_N} N either way; check its power and cables, hold the stylus more loosely, and check again"
            ),
            Failure::Wild => format!(
                "the position raced or jumped during the pulse on {name}; check its encoder and its profile before trying again"
            ),
            Failure::Silent => "it has stopped reporting; plug it in again".into(),
            Failure::Stopped => "the check was stopped before it had finished; run it again".into(),
        };
        Err(DeviceError::new(format!("{device}: {cause}")))
    }
}

fn heading(moved_mm: Vec3) -> &'static str {
    let axis = moved_mm.abs().max_position();
    let headings = [
        ["left", "right"],
        ["down", "up"],
        ["away from you", "toward you"],
    ];
    headings[axis][usize::from(moved_mm[axis] > 0.0)]
}
