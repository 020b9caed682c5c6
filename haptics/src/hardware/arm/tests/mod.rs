//! The driver against a board in memory. `tests/cli/hardware` has the same through the kernel.

mod exchange;
mod motors;
mod profiles;
mod wooden_firmware;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard};

use super::*;

/// An mbed, which answers each message with one report.
#[derive(Default)]
struct Firmware {
    counters: [i32; 6],
    home_switch: bool,
    milliamperes: [i16; 3],
    reports: VecDeque<Vec<u8>>,
    messages: Vec<[i16; 7]>,
    is_mute: bool,
    ignores_set: bool,
    is_unplugged: bool,
    /// The counts that each motor gains in one exchange, for each ampere.
    mobility: [f32; 3],
}

impl Firmware {
    fn report(&mut self) {
        let words = self.counters.into_iter().chain([self.home_switch.into()]);
        self.reports
            .push_back(words.flat_map(|word| (word as i16).to_le_bytes()).collect());
    }
}

#[derive(Clone, Default)]
struct EmulatedArm(Arc<Mutex<Firmware>>);

impl EmulatedArm {
    fn board(&self) -> MutexGuard<'_, Firmware> {
        self.0.lock().unwrap()
    }

    fn arm(&self, profile: Profile) -> Arm<Self> {
        Arm::new(self.clone(), 14, profile)
    }

    fn homed(profile: &str) -> (Self, Arm<Self>) {
        Self::homed_as(Profile::named(profile).unwrap())
    }

    fn homed_as(profile: Profile) -> (Self, Arm<Self>) {
        let arm_side = Self::default();
        let mut arm = arm_side.arm(profile);
        ticks(&mut arm, 2, Vec3::ZERO);
        arm.home();
        assert_eq!(ticks(&mut arm, 8, Vec3::ZERO).status, Status::Fresh);
        (arm_side, arm)
    }
}

impl Link for EmulatedArm {
    fn receive(&mut self, report: &mut [u8]) -> Result<usize, Lost> {
        let mut board = self.board();
        if board.is_unplugged {
            return Err(Lost);
        }
        let bytes = board.reports.pop_front().unwrap_or_default();
        report[..bytes.len()].copy_from_slice(&bytes);
        Ok(bytes.len())
    }

    fn send(&mut self, report: &[u8]) -> Result<(), Lost> {
        let board = &mut *self.board();
        let words: [i16; 7] =
            std::array::from_fn(|i| i16::from_le_bytes([report[2 * i], report[2 * i + 1]]));
        board.messages.push(words);
        if words[3] == 0 {
            board.milliamperes = [words[0], words[1], words[2]];
        } else if !board.ignores_set {
            board.counters = [4, 5, 6, 0, 1, 2].map(|i| words[i].into());
            board.home_switch = false;
        }
        for motor in 0..3 {
            let amperes = f32::from(board.milliamperes[motor]) / 1000.0;
            board.counters[motor] += (amperes * board.mobility[motor]).round() as i32;
        }
        if !board.is_mute {
            board.report();
        }
        Ok(())
    }
}

/// Asks for `force_n` whatever the reading says, and returns the last reading.
fn ticks(arm: &mut Arm<EmulatedArm>, count: u32, force_n: Vec3) -> Reading {
    let tick = |_| {
        let reading = arm.read();
        arm.apply(force_n);
        reading
    };
    (0..count).map(tick).reduce(|_, reading| reading).unwrap()
}
