//! `barro calibrate`, on a rig.

use glam::{DQuat, DVec3, dvec3};

use crate::desktop::{Desktop, wait_until};
use crate::pictures::Image;
use crate::puppet::Puppet;
use crate::rig::{HUNG, LECTERN, profile};
use crate::support::Sandbox;

/// The greatest distance between the profile's placement and the true one, over the stylus's reach.
pub fn error_mm(profile: &str, position_mm: DVec3, rotation: DQuat) -> f64 {
    let stylus = &profile.parse::<toml::Table>().unwrap()["stylus"];
    let vector = |key: &str| DVec3::from(stylus[key].clone().try_into::<[f64; 3]>().unwrap());
    let found = DQuat::from_scaled_axis(vector("rotation_deg").map(f64::to_radians));
    let miss = |point: DVec3| {
        (found * point * stylus["scale"].as_float().unwrap() + vector("position_mm"))
            .distance(rotation * point + position_mm)
    };
    DVec3::AXES
        .into_iter()
        .flat_map(|axis| [axis * 50.0, axis * -50.0])
        .map(miss)
        .fold(0.0, f64::max)
}

/// The manual gives the simulated stylus's true place.
pub fn simulated_error_mm(profile: &str, middle_mm: DVec3) -> f64 {
    error_mm(
        profile,
        middle_mm + dvec3(12.0, -8.0, 5.0),
        DQuat::from_rotation_y(10f64.to_radians()),
    )
}

#[test]
fn the_simulated_stylus_goes_through_it_all_and_spares_the_real_profile() {
    let _turn = crate::desktop::take_turn();
    let sandbox = Sandbox::new();
    let result = sandbox
        .run(&["calibrate", "--device", "sim", "--json"])
        .json();
    assert_eq!(result["outliers"], serde_json::json!([3, 8]));
    assert!(
        (0.2..0.6).contains(&result["residual_mm"].as_f64().unwrap()),
        "{result}"
    );
    assert_eq!(sandbox.listing(".home/barro/rigs"), ["simulated.toml"]);
    assert!(
        simulated_error_mm(
            &sandbox.read(".home/barro/rigs/simulated.toml"),
            DVec3::ZERO
        ) < 0.5
    );
    sandbox
        .run(&[
            "calibrate",
            "--device",
            "sim",
            "--rig",
            "simulated",
            "--out",
            "gone/rig.toml",
        ])
        .assert_failure(&["gone"]);
}

/// How many pixels of the left and of the right patch are white, on even and on odd rows of the monitor.
fn lit_rows(screen: &Image) -> [[usize; 2]; 2] {
    let white = screen
        .masked(|_, y| y < 440)
        .places(|colour| colour == [255; 3]);
    let count = |half, row| {
        white
            .iter()
            .filter(|place| (place.x as usize / 640, place.y as usize % 2) == (half, row))
            .count()
    };
    [0, 1].map(|half| [0, 1].map(|row| count(half, row)))
}

#[test]
fn the_test_card_follows_the_monitor_s_rows_and_its_answers_are_saved() {
    let Some(desktop) = Desktop::start() else {
        return;
    };
    let sandbox = Sandbox::new();
    sandbox.write(
        "rig.toml",
        profile("row-interlaced", false, &[LECTERN], [1280, 800]),
    );
    let mut command = sandbox.command(&["calibrate", "--rig", "rig.toml", "--device", "mouse"]);
    command.env("WINIT_X11_SCALE_FACTOR", "1.25");
    let barro = desktop.open(&sandbox, command);
    let wait_for_left_on = |row: usize, what: &str| {
        wait_until(what, || {
            let [left, right] = lit_rows(&desktop.whole_screen());
            left[row] > 1000 && right[1 - row] > 1000 && left[1 - row] + right[row] == 0
        });
    };
    wait_for_left_on(0, "the card");
    desktop.whole_screen().keep("test-card");
    for (place, size) in [("3 5", "1251 777"), ("8 2", "1251 777")] {
        desktop.act(&format!(
            "search --name Barro windowsize --sync {size} windowmove --sync {place} settle"
        ));
        wait_for_left_on(0, place);
    }
    desktop.act("key s");
    wait_for_left_on(1, "swapped eyes");
    desktop.act("key Return settle key Up Up Up settle key Return settle key n");
    barro.finish(&sandbox);
    let expected =
        profile("row-interlaced", true, &[LECTERN], [1280, 800]).replace("= 64", "= 65.5");
    assert_eq!(sandbox.read("rig.toml"), expected);
}

#[test]
fn a_stylus_that_touches_the_targets_is_placed_and_feels_nothing() {
    let Some(desktop) = Desktop::start() else {
        return;
    };
    let sandbox = Sandbox::new();
    sandbox.write("rig.toml", profile("mono", false, &[HUNG], [1280, 800]));
    Puppet::build(&sandbox);
    let mut command = sandbox.command(&["calibrate", "--rig", "rig.toml"]);
    let mut puppet = Puppet::plug_into(&mut command, &sandbox, &sandbox.path("library.so"));
    let barro = desktop.open(&sandbox, command);
    wait_until("the stylus", || {
        sandbox.read(".log").contains("using the stylus")
    });
    desktop.act("settle key Return settle key Return settle key Return settle");
    desktop.whole_screen().keep("target");
    let (position_mm, rotation) = (dvec3(-9.0, 14.0, 3.0), DQuat::from_rotation_x(0.3));
    for target_mm in barro_calibration::targets(0.9 * 55.0) {
        puppet.go(
            rotation.inverse() * (target_mm.as_dvec3() - position_mm),
            false,
        );
        puppet.click();
    }
    desktop.act("settle key Return");
    barro.finish(&sandbox);
    assert!(error_mm(&sandbox.read("rig.toml"), position_mm, rotation) < 0.2);
    assert!(!sandbox.read("forces").contains("force "));
}
