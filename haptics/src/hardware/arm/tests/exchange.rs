use glam::{Mat3, vec3};

use super::*;

/// Upper arm upright and forearm level: 245 − 220 mm forward and 80 + 205 − 80 mm up.
const HOME_MM: Vec3 = vec3(0.0, 205.0, 25.0);

fn woodenhaptics() -> Profile {
    Profile::named("woodenhaptics-2015").unwrap()
}

#[test]
fn all_reference_rows_hold_from_wire_to_reading() {
    let table = include_str!("../../../../tests/hardware/data/woodenhaptics-reference.csv");
    let rows: Vec<_> = table.lines().skip(1).collect();
    assert_eq!(rows.len(), 48);
    for row in rows {
        let (model, numbers) = row.split_once(',').unwrap();
        let n: Vec<f32> = numbers
            .split(',')
            .map(|n| n.trim().parse().unwrap())
            .collect();
        let (arm_side, mut arm) = EmulatedArm::homed(model);
        for share in [0.25, 0.5, 0.75, 1.0] {
            let counters = [0, 1, 2, 5, 4, 3].map(|i| (n[i] * share) as i32);
            arm_side.board().counters = counters;
            ticks(&mut arm, 1, Vec3::ZERO);
        }
        // The table's x, y and z are toward the user, right and up.
        let ours = |at: usize| vec3(n[at + 1], n[at + 2], n[at]);
        let reading = ticks(&mut arm, 2, ours(6));

        assert!(
            reading.position_mm.distance(ours(9) * 1000.0) < 0.001,
            "{row}"
        );
        for (sent, amperes) in arm_side.board().milliamperes.into_iter().zip(&n[12..15]) {
            assert!((f32::from(sent) - amperes * 1000.0).abs() < 1.0, "{row}");
        }
        let rotation = Mat3::from_cols(ours(18), ours(21), ours(15)).transpose();
        assert!(
            Mat3::from_quat(reading.orientation).abs_diff_eq(rotation, 1e-4),
            "{row}"
        );
    }
}

#[test]
fn no_current_flows_until_the_switch_has_homed_the_arm() {
    let arm_side = EmulatedArm::default();
    let mut arm = arm_side.arm(woodenhaptics());
    assert_eq!(ticks(&mut arm, 20, Vec3::ONE).status, Status::Unhomed);
    assert!(
        arm_side
            .board()
            .messages
            .iter()
            .all(|words| *words == [0; 7])
    );

    arm_side.board().counters = [300, -200, 900, 0, 0, 0];
    arm_side.board().home_switch = true;
    let mut readings = (0..20).map(|_| ticks(&mut arm, 1, Vec3::ONE));
    let first = readings
        .find(|reading| reading.status == Status::Fresh)
        .unwrap();
    assert!(first.placed && first.position_mm.abs_diff_eq(HOME_MM, 1e-3));
    assert!(!readings.next().unwrap().placed);
    assert!(
        arm_side
            .board()
            .messages
            .contains(&[0, 0, 0, 1, 0, 0, 6000])
    );
}

#[test]
fn a_switch_hit_before_connecting_counts_only_if_the_arm_has_not_moved() {
    for (counters, status) in [
        ([0; 6], Status::Fresh),
        ([900, 0, 2000, 0, 0, 0], Status::Unhomed),
    ] {
        let arm_side = EmulatedArm::default();
        arm_side.board().counters = counters;
        arm_side.board().home_switch = true;
        let mut arm = arm_side.arm(woodenhaptics());
        assert_eq!(ticks(&mut arm, 50, Vec3::ZERO).status, status);
        assert!(!arm_side.board().home_switch);
        arm_side.board().home_switch = true;
        assert_eq!(ticks(&mut arm, 10, Vec3::ZERO).status, Status::Fresh);
    }
}

#[test]
fn homing_again_turns_the_motors_off_before_setting_the_counters() {
    let (arm_side, mut arm) = EmulatedArm::homed("woodenhaptics-2015");
    ticks(&mut arm, 1, Vec3::X);
    arm_side.board().messages.clear();
    arm.home();
    assert_eq!(ticks(&mut arm, 2, Vec3::X).status, Status::Unhomed);
    assert_eq!(
        arm_side.board().messages,
        [[0; 7], [0, 0, 0, 1, 0, 0, 6000]]
    );
}

#[test]
fn a_board_that_does_not_set_its_counters_stays_unhomed() {
    let arm_side = EmulatedArm::default();
    arm_side.board().ignores_set = true;
    let mut arm = arm_side.arm(woodenhaptics());
    ticks(&mut arm, 2, Vec3::ZERO);
    arm.home();
    ticks(&mut arm, 50, Vec3::ZERO);
    arm_side.board().counters[2] = 6000;
    assert_eq!(ticks(&mut arm, 5, Vec3::ZERO).status, Status::Unhomed);
}

#[test]
fn the_older_board_counts_backward_and_is_homed_on_the_host() {
    let text = include_str!("../../../../profiles/woodenhaptics-2015.json");
    let text = text.replace('{', "{\"older_board\": true,");
    let arm_side = EmulatedArm::default();
    arm_side.board().counters = [77, 88, 99, 0, 0, 0];
    let mut arm = arm_side.arm(Profile::parse("older", text.as_bytes()).unwrap());
    ticks(&mut arm, 2, Vec3::ZERO);
    arm.home();
    assert!(
        ticks(&mut arm, 2, Vec3::ZERO)
            .position_mm
            .abs_diff_eq(HOME_MM, 1e-3)
    );
    // A quarter turn of joint A, whose gearing is 16, swings the forearm to the right.
    arm_side.board().counters[0] -= 8000;
    let position_mm = ticks(&mut arm, 2, Vec3::ZERO).position_mm;
    assert!(position_mm.abs_diff_eq(vec3(245.0, 205.0, -220.0), 1e-3));
    assert!(arm_side.board().messages.iter().all(|words| words[3] == 0));
}

#[test]
fn queued_reports_are_drained_across_a_wrap_to_the_newest() {
    let (arm_side, mut arm) = EmulatedArm::homed("woodenhaptics-2015");
    // Two and a quarter turns of joint A pass both 32,768 and 65,536.
    for _ in 0..9 {
        arm_side.board().counters[0] += 8000;
        arm_side.board().report();
    }
    assert!(
        arm.read()
            .position_mm
            .abs_diff_eq(vec3(245.0, 205.0, -220.0), 1e-3)
    );
    assert_eq!(arm.read().status, Status::Stale);
}

#[test]
fn an_overflowed_queue_or_a_short_report_is_not_fresh() {
    let (arm_side, mut arm) = EmulatedArm::homed("woodenhaptics-2015");
    (1..63).for_each(|_| arm_side.board().report());
    assert_eq!(arm.read().status, Status::Stale);
    arm_side.board().reports.push_back(vec![9; 8]);
    assert_eq!(arm.read().status, Status::Stale);
}

#[test]
fn the_button_rides_on_a_gimbal_counter_without_turning_it() {
    let (arm_side, mut arm) = EmulatedArm::homed("polhem-1");
    arm_side.board().counters[3] = -200;
    let up = ticks(&mut arm, 2, Vec3::ZERO);
    arm_side.board().counters[3] = 9800;
    let down = ticks(&mut arm, 2, Vec3::ZERO);
    assert_eq!(
        (up.button, down.button, down.orientation),
        (false, true, up.orientation)
    );
}

#[test]
fn too_much_current_is_scaled_as_a_whole() {
    let (arm_side, mut arm) = EmulatedArm::homed("woodenhaptics-2015");
    // At home, motor a needs 0.245 m / 16 / 0.0259 = 0.591 A/N and motor c 0.245 m / 12 / 0.0259 = 0.788 A/N.
    let force_n = vec3(3.0, 4.0, 0.0);
    ticks(&mut arm, 1, force_n);
    assert_eq!(arm_side.board().milliamperes, [1125, 0, 2000]);
    assert!((arm.motor_load(force_n) - 4.0 * 0.7883 / 2.0).abs() < 1e-3);
}

#[test]
fn a_silent_board_is_sent_only_zeros() {
    let (arm_side, mut arm) = EmulatedArm::homed("woodenhaptics-2015");
    arm_side.board().is_mute = true;
    ticks(&mut arm, 1, Vec3::X);
    arm_side.board().messages.clear();
    assert_eq!(ticks(&mut arm, 20, Vec3::X).status, Status::Stale);
    assert_eq!(arm_side.board().messages, [[0; 7]; 2]);

    arm_side.board().report();
    ticks(&mut arm, 1, Vec3::X);
    assert_ne!(arm_side.board().milliamperes, [0; 3]);
    ticks(&mut arm, 1, Vec3::ZERO);
    assert_eq!(
        arm_side.board().milliamperes,
        [0; 3],
        "zero may not wait for a report"
    );
}

#[test]
fn every_way_out_turns_the_motors_off() {
    for way in ["return", "panic", "drop"] {
        let (arm_side, mut arm) = EmulatedArm::homed("woodenhaptics-2015");
        ticks(&mut arm, 1, Vec3::X);
        assert_ne!(arm_side.board().milliamperes, [0; 3]);
        let mut clock = Clock::lockstep();
        match way {
            "return" => arm.drive(&mut clock, &mut |_| false).unwrap(),
            "panic" => {
                let drive = || arm.drive(&mut clock, &mut |_| panic!("in a tick"));
                assert!(panic::catch_unwind(AssertUnwindSafe(drive)).is_err());
            }
            _ => drop(arm),
        }
        assert_eq!(arm_side.board().milliamperes, [0; 3], "{way}");
    }
}

#[test]
fn an_unplugged_board_gives_no_fresh_pose_and_ends_the_drive() {
    let (arm_side, mut arm) = EmulatedArm::homed("woodenhaptics-2015");
    arm_side.board().is_unplugged = true;
    let result = arm.drive(&mut Clock::lockstep(), &mut |device| {
        assert_eq!(device.read().status, Status::Stale);
        true
    });
    assert!(result.unwrap_err().is_absent());
}

#[test]
fn garbage_never_leaves_the_arm_homed_in_a_wrong_place() {
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (arm_side, mut arm) = EmulatedArm::homed("woodenhaptics-2015");
        arm.read();
        for _ in 0..20 {
            let mut bytes: Vec<_> = (0..12).map(|_| random.u8(..)).collect();
            bytes.extend([0, 0]);
            arm_side.board().reports.push_back(bytes);
            arm.read();
        }
        let reading = ticks(&mut arm, 150, Vec3::ZERO);
        assert!(
            reading.status == Status::Unhomed || reading.position_mm.abs_diff_eq(HOME_MM, 1e-3),
            "seed {seed}"
        );
    }
}
