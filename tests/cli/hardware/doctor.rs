//! `barro doctor`, and the set-up that it recommends.

use serde_json::Value;

use super::*;

/// The exit status, and the report's entry for the check called `name`.
fn check(sandbox: &Sandbox, name: &str, variables: &[(&str, &str)]) -> (Option<i32>, Value) {
    let outcome = Outcome::of(
        sandbox
            .command(&["doctor", "--json"])
            .envs(variables.iter().copied()),
    );
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    let checks = report["checks"].as_array().unwrap();
    let names: Vec<_> = checks
        .iter()
        .map(|check| check["name"].as_str().unwrap())
        .collect();
    assert_eq!(names, ["vulkan", "openxr", "devices", "real-time", "timer"]);
    for check in checks {
        assert_eq!(check["status"] == "ok", check["fix"].is_null(), "{check}");
    }
    assert_eq!(report["fit"] == true, outcome.status == Some(0));
    (
        outcome.status,
        checks
            .iter()
            .find(|check| check["name"] == name)
            .unwrap()
            .clone(),
    )
}

#[track_caller]
fn assert_says(text: &Value, words: &str) {
    assert!(text.as_str().unwrap().contains(words), "{text}");
}

#[test]
fn a_missing_vulkan_driver_is_a_fault_with_its_fix() {
    let nothing = [
        ("VK_DRIVER_FILES", "none.json"),
        ("VK_ICD_FILENAMES", "none.json"),
    ];
    let (status, vulkan) = check(&Sandbox::new(), "vulkan", &nothing);
    assert!(status == Some(1) && vulkan["status"] == "fault");
    assert_says(&vulkan["fix"], "mesa-vulkan-drivers");
}

#[test]
fn a_broken_vendor_library_is_a_fault_with_its_fix() {
    let sandbox = Sandbox::new();
    sandbox.write("libdhd.so", "not a library");
    let (status, devices) = check(&sandbox, "devices", &[("BARRO_DHD_LIBRARY", "libdhd.so")]);
    assert!(status == Some(1) && devices["status"] == "fault");
    assert_says(&devices["fix"], "BARRO_DHD_LIBRARY");
}

#[test]
fn the_openxr_runtime_is_found_by_its_manifest() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "xr/runtime.json",
        r#"{"runtime": {"name": "Example", "library_path": "./lib.so"}}"#,
    );
    let openxr = || {
        check(
            &sandbox,
            "openxr",
            &[("XR_RUNTIME_JSON", "xr/runtime.json")],
        )
        .1
    };
    assert_says(&openxr()["detail"], "./lib.so, which is missing");
    sandbox.write("xr/lib.so", "");
    assert_says(&openxr()["detail"], "the runtime is Example");
}

#[test]
fn the_motor_check_needs_a_stylus_that_barro_can_drive() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run(&["doctor", "--check-motors"]).status, Some(2));
    for (device, words) in [
        ("mouse", "names no motors"),
        ("polhem-3", "not supported"),
        ("1234:0006", "PROFILE@1234:0006"),
    ] {
        let mut command = sandbox.command(&["doctor", "--check-motors", "--device", device]);
        Outcome::of(command.env("HOME", sandbox.path(""))).assert_failure(&[device, words]);
    }
}

#[test]
fn the_set_up_script_puts_both_files_where_the_system_looks() {
    let sandbox = Sandbox::new();
    let mut script = Command::new(format!("{ROOT}/scripts/set-up-devices"));
    Outcome::of(script.env("DESTDIR", sandbox.path(""))).assert_success();
    assert!(read(&sandbox, "etc/udev/rules.d/60-barro.rules").contains("TAG+=\"uaccess\""));
    assert!(read(&sandbox, "etc/security/limits.d/barro.conf").contains("rtprio"));
}
