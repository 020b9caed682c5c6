//! Bad input and unfit machines: one clear message, and nothing left behind.

use crate::play::GROOVE;
use crate::support::{Outcome, Sandbox, models};

#[test]
fn a_bad_script_is_named_by_line_and_key() {
    let cases: [(&str, &str, &[&str]); 9] = [
        ("radius_mm", "radius", &["line 9", "radius", "radius_mm"]),
        ("\"carve\"", "\"crave\"", &["line 8", "tool", "carve"]),
        ("[-70, 48, 0]", "[-70, nan, 0]", &["line 11", "path_mm"]),
        (
            "speed_mm_s = 30",
            "speed_mm_s = -30",
            &["line 10", "speed_mm_s"],
        ),
        ("256", "1000000", &["line 5", "resolution", "4096"]),
        ("size_mm = 100", "size_mm = ", &["line 4"]),
        (
            "shape = \"cube\"",
            "file = \"gone.obj\"",
            &["line 3", "gone.obj"],
        ),
        (
            "\"carve\"\nradius_mm = 5",
            "\"add\"\nradius_mm = 0.01",
            &["line 7", "path_mm", "detail_mm"],
        ),
        (
            "\"carve\"\nradius_mm = 5",
            "\"add\"\nradius_mm = 0.2\ndetail_mm = 0.0004",
            &["line 7", "detail_mm"],
        ),
    ];
    for (good, bad, words) in cases {
        let sandbox = Sandbox::new();
        sandbox.write("bad.toml", GROOVE.replace(good, bad));
        let outcome = sandbox.run(&["play", "bad.toml", "--out", "a/b", "--no-picture"]);
        outcome.assert_failure(&[words, &["bad.toml"]].concat());
        assert_eq!(sandbox.listing("."), ["bad.toml"]);
    }
}

#[test]
fn a_missing_file_is_named_by_every_command() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&["play", "gone.toml", "--out", "out"])
        .assert_failure(&["gone.toml"]);
    sandbox
        .run(&["render", "gone.obj", "out.png"])
        .assert_failure(&["gone.obj"]);
    sandbox.run(&["gone.obj"]).assert_failure(&["gone.obj"]);
    sandbox
        .run(&["--play", "gone.toml"])
        .assert_failure(&["gone.toml"]);
    assert!(sandbox.listing(".").is_empty());
}

#[test]
fn a_machine_without_vulkan_is_told_what_to_install_and_can_still_play() {
    let sandbox = Sandbox::new();
    sandbox.write("cube.obj", models::obj(&models::cube(0.0, 10.0)));
    sandbox.write("stock.toml", "[stock]\nfile = 'cube.obj'\nresolution = 16");
    let without_vulkan = |arguments: &[&str]| {
        let mut command = sandbox.command(arguments);
        let nowhere = sandbox.path("no-driver.json");
        Outcome::of(
            command
                .env("VK_DRIVER_FILES", &nowhere)
                .env("VK_ICD_FILENAMES", &nowhere),
        )
    };
    let advice = ["Vulkan", "mesa-vulkan-drivers"];
    without_vulkan(&["render", "cube.obj", "out.png", "--resolution", "16"])
        .assert_failure(&advice);
    without_vulkan(&["demo", "--out", "out"]).assert_failure(&[
        advice[0],
        advice[1],
        "--no-picture",
    ]);
    assert_eq!(sandbox.listing("."), ["cube.obj", "stock.toml"]);
    without_vulkan(&["play", "stock.toml", "--out", "out", "--no-picture"]).assert_success();
}

#[test]
fn opening_without_a_display_says_so_and_writes_no_report() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&["--resolution", "16", "--report", "report.json"])
        .assert_failure(&["display"]);
    assert!(sandbox.listing(".").is_empty());
}

#[test]
fn usage_errors_exit_with_two() {
    let sandbox = Sandbox::new();
    for arguments in [
        &["play"][..],
        &["demo"],
        &["--exit-after", "soon"],
        &["--colour"],
    ] {
        assert_eq!(sandbox.run(arguments).status, Some(2), "{arguments:?}");
    }
}
