use std::sync::atomic::AtomicBool;

use super::*;
use crate::hardware::motor_check::Aim;

/// Runs the check on an arm whose motors turn at a speed that follows their current.
fn check(profile: &str, mobility: [f32; 3]) -> (Result<Vec<String>, DeviceError>, [i32; 3]) {
    let (arm_side, mut arm) = EmulatedArm::homed(profile);
    let start = arm_side.board().counters;
    arm_side.board().mobility = mobility;
    let never = AtomicBool::new(false);
    let mut check = MotorCheck::new(Aim::Motors, &never, &never);
    arm.check_motors(&mut Clock::lockstep(), &mut check)
        .unwrap();
    let board = arm_side.board();
    assert_eq!(board.milliamperes, [0; 3]);
    for words in board.messages.iter().filter(|words| words[3] == 0) {
        assert!(
            words.iter().filter(|current| current.abs() > 20).count() <= 1,
            "{words:?}"
        );
    }
    (
        check.verdict("arm"),
        [0, 1, 2].map(|i| board.counters[i] - start[i]),
    )
}

#[test]
fn a_sound_arm_passes() {
    let lines = check("woodenhaptics-2015", [10.0; 3]).0.unwrap();
    // At home the three joints swing the tip sideways, forward and up.
    for (line, words) in lines.iter().zip([
        ("motor a", "right"),
        ("motor b", "toward you"),
        ("motor c", "up"),
    ]) {
        assert!(
            line.starts_with(words.0) && line.ends_with(words.1),
            "{line}"
        );
    }
    assert_eq!(lines.len(), 3);
    assert_eq!(check("polhem-1", [30.0; 3]).0.unwrap().len(), 3);
}

#[test]
fn each_reversed_motor_is_named_before_it_has_gone_far() {
    // A count moves the tip by at most this, at home.
    for (profile, count_mm) in [("woodenhaptics-2015", 0.065), ("polhem-1", 0.055)] {
        for (motor, name) in ["a", "b", "c"].into_iter().enumerate() {
            let mut mobility = [30.0; 3];
            mobility[motor] = -30.0;
            let (verdict, counts) = check(profile, mobility);
            let message = verdict.unwrap_err().to_string();
            assert!(
                message.contains(&format!("motor {name} is reversed")),
                "{message}"
            );
            assert!(counts[motor].abs() as f32 * count_mm < 2.5, "{counts:?}");
        }
    }
}

#[test]
fn a_dead_motor_is_named() {
    let message = check("woodenhaptics-2015", [10.0, 0.0, 10.0])
        .0
        .unwrap_err()
        .to_string();
    assert!(message.contains("motor b did not move"), "{message}");
}

#[test]
fn a_folded_arm_gets_no_pulse() {
    let (_, arm) = EmulatedArm::homed("aluhaptics-2");
    assert_eq!(arm.pose.single_motor_directions(), None);
}
