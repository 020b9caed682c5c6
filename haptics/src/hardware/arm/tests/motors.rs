use super::*;
use crate::hardware::MotorCheck;

/// Runs the check on an arm whose motors turn at a speed that follows their current.
fn check(profile: &str, mobility: [f32; 3]) -> (Result<Vec<String>, DeviceError>, [i32; 3]) {
    let (arm_side, mut arm) = EmulatedArm::homed(profile);
    let start = arm_side.board().counters;
    arm_side.board().mobility = mobility;
    let mut check = MotorCheck::default();
    arm.drive(&mut Clock::lockstep(), &mut |device| {
        check.tick(device, false)
    })
    .unwrap();
    // Once it has ended, further ticks give no force and leave its verdict alone.
    let (verdict, mut ticks) = (format!("{:?}", check.verdict("arm")), 0..1500);
    arm.drive(&mut Clock::lockstep(), &mut |device| {
        assert!(!check.tick(device, false));
        ticks.next().is_some()
    })
    .unwrap();
    assert_eq!(format!("{:?}", check.verdict("arm")), verdict);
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
    let (arm_side, mut arm) = EmulatedArm::homed("aluhaptics-2");
    arm_side.board().counters = [0; 6];
    ticks(&mut arm, 2, Vec3::ZERO);
    assert_eq!(arm.motor_directions(), None);
}

#[test]
fn a_profile_reverses_each_motor_alone_and_is_then_another_wiring() {
    let text = include_str!("../../../../profiles/woodenhaptics-2015.json");
    let currents = |key: &str| {
        let text = text.replace('{', &format!("{{\"{key}\": true,"));
        let (arm_side, mut arm) =
            EmulatedArm::homed_as(Profile::parse("arm", text.as_bytes()).unwrap());
        let position_mm = ticks(&mut arm, 1, Vec3::ONE).position_mm;
        let milliamperes = arm_side.board().milliamperes;
        (milliamperes, position_mm, arm.wiring().unwrap())
    };
    let (plain_ma, plain_mm, plain_wiring) = currents("comment");
    assert_eq!(plain_wiring, currents("another_comment").2);
    for (motor, key) in ["reverse_motor_a", "reverse_motor_b", "reverse_motor_c"]
        .into_iter()
        .enumerate()
    {
        let (mut milliamperes, position_mm, wiring) = currents(key);
        milliamperes[motor] *= -1;
        assert_eq!((milliamperes, position_mm), (plain_ma, plain_mm));
        assert!(milliamperes[motor] != 0 && wiring != plain_wiring);
    }
}
