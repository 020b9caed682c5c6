//! The built program and an emulated arm, through the real hidapi and a real kernel.

use std::f64::consts::PI;

use glam::DVec3;
use serde_json::{Value, json};

use super::*;
use crate::support::require;

/// One test, as the kernel takes seconds to boot. `steps.sh` runs the programs.
#[test]
fn an_emulated_arm_is_listed_checked_and_carves_through_an_unplug() {
    let _turn = crate::desktop::take_turn();
    let sandbox = with_stand_in("openhaptics", &[]);
    let with_uhid = |arguments: &[&str]| {
        let mut command = Command::new(format!("{ROOT}/scripts/with-uhid"));
        Outcome::of(command.args(arguments).current_dir(sandbox.path("")))
    };
    let prepared = with_uhid(&["--prepare"]);
    if !require(
        prepared.status == Some(0),
        &format!("a kernel with uhid ({})", prepared.stderr.trim()),
    ) {
        return;
    }
    compile(
        &sandbox,
        "tests/cli/hardware/arm_emulator.c",
        "arm_emulator",
        &["-lm"],
    );
    let steps = format!("{ROOT}/tests/cli/hardware/steps.sh");
    let outcome = with_uhid(&[
        "timeout",
        "900",
        "bash",
        &steps,
        env!("CARGO_BIN_EXE_barro"),
    ]);
    println!("{}", outcome.stdout);
    outcome.assert_success();

    assert_listed_and_left_alone(&sandbox);
    assert_motors_checked(&sandbox);
    // The Teensy comes after the failed check, which has taken back the pass.
    for (board, has_passed) in [("mbed", true), ("wooden", false), ("teensy", false)] {
        assert_carved(&sandbox, board, has_passed);
    }
}

fn recorded(sandbox: &Sandbox, name: &str) -> Outcome {
    Outcome {
        status: read(sandbox, &format!("{name}.status")).trim().parse().ok(),
        stdout: read(sandbox, &format!("{name}.out")),
        stderr: read(sandbox, &format!("{name}.err")),
    }
}

/// What the emulator saw, once it is known to have been treated by the rules.
fn seen(sandbox: &Sandbox, name: &str) -> Value {
    let seen = sandbox.read_json(&format!("{name}.json"));
    println!("{name}: {seen}");
    assert_eq!(
        (&seen["malformed"], &seen["unhomed_ma"]),
        (&json!(0), &json!(0))
    );
    assert_eq!(seen["last_ma"], json!([0, 0, 0]));
    assert!(seen["peak_ma"].as_i64().unwrap() <= 2000);
    seen
}

fn assert_listed_and_left_alone(sandbox: &Sandbox) {
    recorded(sandbox, "absent").assert_failure(&["woodenhaptics-2019", "not plugged in"]);
    let list = recorded(sandbox, "listed").json();
    let board = list["devices"].as_array().unwrap().last().unwrap();
    assert_eq!(
        (&board["usb_id"], &board["fault"]),
        (&json!("16c0:0486"), &Value::Null)
    );

    let rules = fs::read_to_string(format!("{ROOT}/packaging/60-barro.rules")).unwrap();
    let rule = rules.lines().find(|rule| rule.contains("16c0")).unwrap();
    assert!(
        recorded(sandbox, "forbidden-list")
            .assert_success()
            .stdout
            .contains(rule)
    );
    recorded(sandbox, "forbidden-open").assert_failure(&["no permission", rule]);
    let touch = &recorded(sandbox, "forbidden-touch").json()["devices"][0];
    assert!(
        touch["description"]
            .as_str()
            .unwrap()
            .contains("a HID Touch is plugged in"),
        "{touch}"
    );
    assert!(
        touch["fault"]
            .as_str()
            .unwrap()
            .contains(r#"SUBSYSTEM=="hidraw", ATTRS{idVendor}=="2988""#),
        "{touch}"
    );
    assert!(rules.contains(r#"SUBSYSTEM=="hidraw", ATTRS{idVendor}=="2988", TAG+="uaccess""#));
    recorded(sandbox, "unasked").assert_success();
    assert_eq!(seen(sandbox, "idle")["messages"], 0);
}

fn assert_motors_checked(sandbox: &Sandbox) {
    let sound = recorded(sandbox, "reversed-none");
    assert_eq!(
        sound
            .assert_success()
            .stdout
            .matches("followed its pulse")
            .count(),
        3
    );
    let reversed = recorded(sandbox, "reversed-b");
    assert!(
        reversed.status == Some(1) && reversed.stderr.contains("motor b is reversed"),
        "{reversed:?}"
    );
    for name in ["reversed-none", "reversed-b"] {
        assert!(seen(sandbox, name)["strayed_mm"].as_f64().unwrap() < 10.0);
    }
}

fn assert_carved(sandbox: &Sandbox, board: &str, has_passed: bool) {
    let messages = recorded(sandbox, board).assert_success().stderr.clone();
    println!("{messages}");
    let seen = seen(sandbox, board);
    assert_eq!(seen["homings"], 2);
    // The host sends at most one message a tick.
    assert!(
        [0, 1]
            .iter()
            .all(|fault| seen["driven_after_faults"][fault].as_u64().unwrap() < 10)
    );

    assert_eq!(messages.contains("stays at 1 N or less"), !has_passed);
    let trace = read(sandbox, &format!("{board}-trace.csv"));
    let mut rows = trace.lines().map(|row| row.split(',').collect::<Vec<_>>());
    let first = rows
        .next()
        .unwrap()
        .iter()
        .position(|name| *name == "fx_n")
        .unwrap();
    let forces_n = rows
        .map(|row| DVec3::from([0, 1, 2].map(|axis| row[first + axis].parse().unwrap())).length());
    let strongest_n = forces_n.fold(0.0, f64::max);
    assert_eq!(strongest_n > 1.001, has_passed, "{strongest_n} N");

    // The hand is 2 mm inside the ball's reach, through its own 2 N/mm and the clay's 0.5 N/mm:
    // 0.8 N outward, with at most the clay's friction of 0.3 across it. Pressing firmly, it is
    // 5 mm inside and asks for 2 N, of which an arm that has not passed may give only half.
    let firm_n = if has_passed { 1.5..2.5 } else { 0.75..1.05 };
    for (name, outward, expected_n) in [
        ("felt_toward_n", DVec3::X, 0.6..1.0),
        ("felt_right_n", DVec3::Y, 0.6..1.0),
        ("felt_below_n", DVec3::NEG_Z, 0.6..1.0),
        ("felt_firmly_n", DVec3::X, firm_n),
    ] {
        let felt_n = DVec3::from([0, 1, 2].map(|axis| seen[name][axis].as_f64().unwrap()));
        let along_n = felt_n.dot(outward);
        assert!(
            expected_n.contains(&along_n) && felt_n.reject_from(outward).length() < 0.35 * along_n,
            "{name}"
        );
    }

    // The hand keeps the tool 5 mm deep over 60°, and the clay's yield holds it back by under 2 mm.
    // Half of that groove is less than the lower bound, so both halves were cut.
    let length_mm = 48.0 * PI / 3.0;
    let bounds = groove_mm2(3.4) * length_mm..groove_mm2(5.0) * length_mm + 2.0 / 3.0 * PI * 125.0;
    let removed = removed_mm3(sandbox, &format!("{board}-report.json"));
    println!("{board} removed {removed} mm³");
    assert!(bounds.contains(&removed), "{removed} is not in {bounds:?}");
}
