//! WoodenHaptics-family arms, over USB HID.

pub mod board;
mod counters;
mod firmware;
mod kinematics;
mod profile;
mod settings;
#[cfg(test)]
mod tests;
mod wire;

use std::panic::{self, AssertUnwindSafe};

use glam::{DVec3, Vec3};

use super::usb::UsbId;
use super::{Connection, DeviceError, Tick, axes};
use crate::{Clock, Device, DeviceLimits, Reading, SafeForce, Status};
use board::Board;
use counters::Counters;
use firmware::Reports;
use kinematics::Pose;
pub use profile::Profile;
use wire::{Command, LONGEST_REPORT, Link, Lost};

/// A board waits for an answer to each report. After this many silent ticks, one was lost.
const SILENT_TICKS: u32 = 10;
/// Linux queues this many reports and then drops new ones, so a full queue ends in an old one.
const FULL_QUEUE: usize = 63;

pub struct Arm<L: Link> {
    link: L,
    profile: Profile,
    reports: Reports,
    counters: Counters,
    pose: Pose,
    button: bool,
    /// The board is answered with reports as long as its own.
    report_bytes: usize,
    /// The counts have been set anew since the last trusted reading.
    is_placed: bool,
    owes_answer: bool,
    ticks_since_sending: u32,
    motors_are_on: bool,
    is_lost: bool,
}

impl Arm<Board> {
    pub fn open(profile: &Profile, id: Option<UsbId>) -> Result<Self, DeviceError> {
        let board = Board::open(&profile.name, id)?;
        let report_bytes = board.report_bytes;
        Ok(Self::new(board, report_bytes, profile.clone()))
    }
}

impl<L: Link> Arm<L> {
    fn new(link: L, report_bytes: usize, profile: Profile) -> Self {
        Self {
            link,
            counters: Counters::new(profile.home_counts),
            reports: Reports::new(profile.is_older_board),
            pose: profile.linkage.pose(profile.home_counts),
            profile,
            button: false,
            report_bytes,
            is_placed: true,
            owes_answer: false,
            ticks_since_sending: SILENT_TICKS,
            motors_are_on: false,
            is_lost: false,
        }
    }

    /// Takes all waiting reports, and returns whether the last of them is new.
    fn drain(&mut self) -> bool {
        let mut bytes = [0; LONGEST_REPORT];
        let mut is_new = false;
        for _ in 0..FULL_QUEUE {
            match self.link.receive(&mut bytes) {
                Ok(0) => return is_new,
                Ok(length) => {
                    let Some(report) = self.reports.read(&bytes[..length]) else {
                        continue;
                    };
                    self.counters.is_homed_on_host = self.reports.firmware().is_homed_on_host();
                    (self.owes_answer, self.report_bytes) = (true, length);
                    is_new = self.counters.take(report);
                    self.button = if is_new { report.button } else { self.button };
                }
                Err(Lost) => {
                    self.is_lost = true;
                    break;
                }
            }
        }
        false
    }

    fn motor_signs(&self) -> DVec3 {
        let (by_firmware, by_profile) = (
            self.reports.firmware().reversed_motors(),
            self.profile.reversed_motors,
        );
        [0, 1, 2]
            .map(|motor| {
                if by_firmware[motor] == by_profile[motor] {
                    1.0
                } else {
                    -1.0
                }
            })
            .into()
    }

    fn amperes(&self, force_n: Vec3) -> DVec3 {
        self.motor_signs() * (self.pose.amperes_per_newton * axes::force_to_desk(force_n))
    }

    fn apply(&mut self, force_n: Vec3) {
        let amperes = self.amperes(force_n);
        // Scaling all three together keeps the force's direction.
        let excess = (amperes.abs().max_element() / self.profile.peak_a).max(1.0);
        let drive = match self.counters.counts() {
            Some(_) => Command::Drive((amperes * 1000.0 / excess).round().as_i16vec3().to_array()),
            None => Command::MOTORS_OFF,
        };
        self.ticks_since_sending += 1;
        if self.motors_are_on && drive == Command::MOTORS_OFF {
            self.send(drive);
        } else if self.owes_answer {
            let command = self.counters.take_command().unwrap_or(drive);
            self.send(command);
        } else if self.ticks_since_sending >= SILENT_TICKS {
            self.send(Command::MOTORS_OFF);
        }
    }

    fn send(&mut self, command: Command) {
        self.is_lost |= self
            .link
            .send(&command.encode()[..self.report_bytes])
            .is_err();
        self.motors_are_on = matches!(command, Command::Drive(currents) if currents != [0; 3]);
        (self.owes_answer, self.ticks_since_sending) = (false, 0);
    }
}

impl<L: Link> Device for Arm<L> {
    fn limits(&self) -> DeviceLimits {
        self.profile.limits
    }

    fn read(&mut self) -> Reading {
        let is_new = self.drain();
        let status = match self.counters.counts() {
            None => Status::Unhomed,
            Some(_) if !is_new => Status::Stale,
            Some(counts) => {
                self.pose = self.profile.linkage.pose(counts);
                Status::Fresh
            }
        };
        self.is_placed |= status == Status::Unhomed;
        Reading {
            orientation: axes::orientation_from_desk(self.pose.rotation),
            placed: status == Status::Fresh && std::mem::take(&mut self.is_placed),
            status,
            ..Reading::new(
                axes::position_mm_from_desk(self.pose.position_m),
                self.button,
            )
        }
    }

    fn write(&mut self, force: SafeForce) {
        self.apply(force.newtons());
    }

    fn motor_load(&self, force_n: Vec3) -> f32 {
        (self.amperes(force_n).abs().max_element() / self.profile.peak_a) as f32
    }

    fn home(&mut self) {
        self.counters.home();
        self.is_placed = true;
    }

    /// FNV-1a, because users keep these numbers and the standard library's hash may change.
    fn wiring(&self) -> Option<u64> {
        let (linkage, [a, b, c, ..]) = (&self.profile.linkage, self.profile.home_counts);
        let counting = if self.reports.firmware().is_homed_on_host() {
            -1.0
        } else {
            1.0
        };
        let numbers = [
            linkage.lengths_m,
            linkage.radians_per_count * counting,
            linkage.amperes_per_newton_metre * self.motor_signs(),
            DVec3::new(a.into(), b.into(), c.into()),
        ];
        let bytes = numbers
            .into_iter()
            .flat_map(|three| three.to_array())
            .flat_map(f64::to_le_bytes);
        Some(bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        }))
    }

    fn motor_directions(&self) -> Option<[Vec3; 3]> {
        Some(
            self.pose
                .single_motor_directions()?
                .map(axes::direction_from_desk),
        )
    }
}

impl<L: Link> Connection for Arm<L> {
    fn drive(&mut self, clock: &mut Clock, tick: &mut Tick) -> Result<(), DeviceError> {
        let ending = panic::catch_unwind(AssertUnwindSafe(|| {
            while !self.is_lost && clock.tick(|| tick(self)) {}
        }));
        self.send(Command::MOTORS_OFF);
        ending.unwrap_or_else(|payload| panic::resume_unwind(payload));
        if self.is_lost {
            let name = &self.profile.name;
            return Err(DeviceError::absent(format!(
                "{name}: its board was unplugged or stopped answering; plug it in again, then home the arm"
            )));
        }
        Ok(())
    }
}

impl<L: Link> Drop for Arm<L> {
    fn drop(&mut self) {
        if self.motors_are_on {
            self.send(Command::MOTORS_OFF);
        }
    }
}
