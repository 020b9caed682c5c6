//! The driver against WoodenHaptics' own firmware, as its source and its own host program have it.

use glam::vec3;

use super::*;
use crate::device::Safety;

/// It reports unasked, numbers its reports, and ignores messages that are not 8 bytes long.
#[derive(Default)]
struct Mbed {
    counters: [i16; 3],
    number: u16,
    milliamperes: [i16; 3],
    waiting: Option<Vec<u8>>,
}

impl Link for Mbed {
    fn receive(&mut self, report: &mut [u8]) -> Result<usize, Lost> {
        let bytes = self.waiting.take().unwrap_or_default();
        report[..bytes.len()].copy_from_slice(&bytes);
        Ok(bytes.len())
    }

    fn send(&mut self, report: &[u8]) -> Result<(), Lost> {
        if report.len() == 8 {
            self.milliamperes =
                [0, 2, 4].map(|at| i16::from_le_bytes([report[at], report[at + 1]]));
        }
        Ok(())
    }
}

impl Arm<Mbed> {
    fn await_report(&mut self) {
        let board = &mut self.link;
        board.number = board.number.wrapping_add(1);
        let words = board.counters.into_iter().chain([board.number as i16]);
        board.waiting = Some(words.flat_map(i16::to_le_bytes).collect());
    }

    fn tick(&mut self, force_n: Vec3) -> Reading {
        self.await_report();
        let reading = self.read();
        self.apply(force_n);
        reading
    }
}

fn homed(extra_keys: &str) -> Arm<Mbed> {
    let text = include_str!("../../../../profiles/woodenhaptics-2015.json")
        .replace('{', &format!("{{{extra_keys}"));
    let mut arm = Arm::new(
        Mbed::default(),
        14,
        Profile::parse("arm", text.as_bytes()).unwrap(),
    );
    for _ in 0..3 {
        assert_eq!(arm.tick(Vec3::ONE).status, Status::Unhomed);
    }
    assert_eq!(arm.link.milliamperes, [0; 3]);
    arm.home();
    assert_eq!(arm.tick(Vec3::ZERO).status, Status::Fresh);
    arm
}

#[test]
fn its_counts_and_currents_have_the_signs_of_its_own_host() {
    for keys in ["", "\"older_board\": true,"] {
        let mut arm = homed(keys);
        // At home a push to the right, up and toward the user is a positive torque on each joint.
        arm.tick(Vec3::ONE);
        assert_eq!(arm.link.milliamperes, [591, -660, -788]);
        // θA = −a·k, θB = −b·k and θC = 90° − c·k: each joint makes a quarter turn.
        arm.link.counters = [-8000, -6000, 6000];
        assert!(
            arm.tick(Vec3::ZERO)
                .position_mm
                .abs_diff_eq(vec3(205.0, -245.0, -220.0), 1e-3)
        );
    }
}

#[test]
fn its_report_number_is_never_a_button() {
    for keys in ["", "\"older_board\": true,"] {
        let mut arm = homed(keys);
        for _ in 0..70_000 {
            let reading = arm.tick(Vec3::ZERO);
            assert!(!reading.button && reading.status == Status::Fresh);
        }
    }
}

#[test]
fn garbage_and_silence_cut_the_current_within_ten_ticks_and_it_stays_homed() {
    let mut random = fastrand::Rng::with_seed(1);
    for length in [0, 1, 8, 14] {
        let (mut arm, mut safety) = (homed(""), Safety::new());
        let mut tick = |arm: &mut Arm<Mbed>| {
            let reading = arm.read();
            safety.admit(&reading, &arm.limits());
            arm.write(safety.limit(Vec3::X, &*arm));
            reading
        };
        for _ in 0..50 {
            arm.await_report();
            tick(&mut arm);
        }
        assert_ne!(arm.link.milliamperes, [0; 3]);
        for _ in 0..10 {
            arm.link.waiting = Some((0..length).map(|_| random.u8(..)).collect());
            tick(&mut arm);
        }
        assert_eq!(arm.link.milliamperes, [0; 3], "{length}");
        arm.tick(Vec3::ZERO);
        assert!(
            arm.tick(Vec3::ZERO)
                .position_mm
                .abs_diff_eq(vec3(0.0, 205.0, 25.0), 1e-3)
        );
    }
}
