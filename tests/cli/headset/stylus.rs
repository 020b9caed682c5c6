//! A force stylus with the headset, alone or after a controller.

use serde_json::json;

use super::monado::HEAD;
use super::*;
use crate::calibrate::simulated_error_mm;
use crate::desktop::{Desktop, UNSAVED, wait_until};
use crate::puppet::Puppet;
use crate::support::Sandbox;

#[test]
fn a_stylus_is_calibrated_feels_the_same_after_recentring_and_lets_go_of_an_empty_headset() {
    let Some(mut monado) = Monado::enter() else {
        return;
    };
    let (desktop, sandbox) = (Desktop::start().unwrap(), Sandbox::new());
    without_controllers(&mut monado);
    sandbox
        .run(&[
            "calibrate",
            "--display",
            "xr",
            "--device",
            "sim",
            "--out",
            "desk.toml",
        ])
        .assert_success();
    assert!(simulated_error_mm(&sandbox.read("desk.toml"), WORK_AREA) < 0.5);

    for calibration in [&["--rig", "desk.toml"][..], &[]] {
        monado.place(HEAD, DVec3::Y * 1600.0, DQuat::IDENTITY);
        let mut command = sandbox.command(&[&XR[..], calibration].concat());
        let mut puppet = Puppet::plug_into(&mut command, &sandbox, &monado.library);
        puppet.aim([0.0, 70.0, 0.0], false);
        let barro = desktop.open(&sandbox, command);
        let before = monado.wait_for("headset-stylus", |picture| width(picture) > 40.0);
        puppet.go([0.0, 53.0, 0.0], false);
        wait_until("the clay's push", || puppet.force_n().y > 0.5);

        monado.place(HEAD, dvec3(150.0, 1600.0, 0.0), DQuat::IDENTITY);
        let shift = |picture: &Image| spans(picture)[0][1] - spans(&before)[0][1];
        let aside = monado.wait_for("headset-aside", |picture| shift(picture) < -50.0);
        let logged = sandbox.read("forces").lines().count();
        monado.recentre();
        frames::settle();
        // A calibrated stylus pins the clay to the desk. Otherwise it comes before the eyes.
        let expected = if calibration.is_empty() {
            0.0
        } else {
            shift(&aside)
        };
        monado.wait_for("headset-recentred", |picture| {
            (shift(picture) - expected).abs() < 3.0
        });
        let lift = |line: &str| {
            line.split(' ')
                .nth(2)
                .map(|newtons| newtons.parse::<f64>().unwrap())
        };
        assert!(
            sandbox
                .read("forces")
                .lines()
                .skip(logged)
                .filter_map(lift)
                .all(|newtons| newtons > 0.4)
        );

        let other = sandbox
            .command(&["--display", "xr", "--resolution", "16", "--device", "mouse"])
            .env_remove(frames::VARIABLE)
            .stderr(std::process::Stdio::null())
            .spawn();
        let other = crate::desktop::Process(other.unwrap());
        wait_until("no force while another program has the headset", || {
            puppet.force_n() == DVec3::ZERO
        });
        drop(other);
        wait_until("the force to return", || puppet.force_n().y > 0.5);
        assert!(
            barro
                .interrupt(&sandbox)
                .contains("the headset is not being worn")
        );
        let report = sandbox.read_json("report.json");
        let life = [
            "IDLE",
            "READY",
            "SYNCHRONIZED",
            "VISIBLE",
            "FOCUSED",
            "STOPPING",
            "EXITING",
        ];
        assert_eq!(report["headset"]["states"], json!(life));
    }
}

#[test]
fn a_controller_drags_a_blob_and_a_stylus_is_drawn_to_a_control_point_and_drags_it() {
    let Some(mut monado) = Monado::enter() else {
        return;
    };
    let (desktop, sandbox, ahead) = (Desktop::start().unwrap(), Sandbox::new(), DQuat::IDENTITY);
    let finish = |barro: crate::desktop::Process, name: &str| {
        desktop.wait_for_title(UNSAVED);
        barro.interrupt(&sandbox);
        sandbox.run(&["recover", name]).assert_success();
        crate::convert::convert_file(&sandbox, name, &[]).0.bounds()
    };
    sandbox.write(
        "one.blobs.toml",
        "threshold = 0.5\n[[blob]]\ncentre_mm = [0, 0, 0]\nradius_mm = 100",
    );
    with_only_the_right_controller(&mut monado, DVec3::Z * 52.0);
    let barro = desktop.open(
        &sandbox,
        sandbox.command(&[&XR[..], &["one.blobs.toml"]].concat()),
    );
    monado.wait_for("headset-blob", |picture| width(picture) > 40.0);
    monado.set(RIGHT, TRIGGER, 1.0);
    hold(&mut monado, RIGHT, dvec3(30.0, 10.0, 52.0), ahead);
    desktop.wait_for_title(UNSAVED);
    monado.set(RIGHT, TRIGGER, 0.0);
    assert!(finish(barro, "blob.barro")[1].abs_diff_eq(dvec3(80.0, 60.0, 50.0), 0.5));

    sandbox.write("flat.bpt", "1\n1 1\n-40 0 -40 -40 0 40 40 0 -40 40 0 40");
    monado.set_tracked(RIGHT, false);
    let mut command = sandbox.command(&[&XR[..], &["flat.bpt", "--thickness-mm", "3"]].concat());
    let mut puppet = Puppet::plug_into(&mut command, &sandbox, &monado.library);
    puppet.aim([40.0, 30.0, 40.0], false);
    let barro = desktop.open(&sandbox, command);
    monado.wait_for("headset-patch", |picture| width(picture) > 20.0);
    puppet.go([40.0, 10.0, 40.0], false);
    wait_until("the control point's pull", || puppet.force_n().y < -0.3);
    puppet.go([40.0, 10.0, 40.0], true);
    frames::settle();
    puppet.go([40.0, 35.0, 40.0], true);
    puppet.go([40.0, 35.0, 40.0], false);
    frames::settle();
    assert!((finish(barro, "patch.barro")[1].y - 26.5).abs() < 1.0);
}

#[test]
fn a_controller_tugs_and_turns_a_piece_and_a_stylus_draws_a_straight_groove() {
    let Some(mut monado) = Monado::enter() else {
        return;
    };
    let (desktop, sandbox, ahead) = (Desktop::start().unwrap(), Sandbox::new(), DQuat::IDENTITY);

    let finish = |barro: crate::desktop::Process, name: &str| {
        desktop.wait_for_title(UNSAVED);
        desktop.settle();
        barro.interrupt(&sandbox);
        sandbox.run(&["recover", name]).assert_success();
        crate::convert::convert_file(&sandbox, name, &[]).0
    };
    with_only_the_right_controller(&mut monado, DVec3::Z * 52.0);
    let barro = desktop.open(&sandbox, sandbox.command(&XR));
    monado.wait_for("headset-tug", |picture| width(picture) > 40.0);
    // A horn is pulled along X, and then the piece is turned a quarter about Z, with the horn.
    let quarter = DQuat::from_rotation_z(std::f64::consts::FRAC_PI_2);
    for (key, from_mm, to_mm, turn) in [
        ("g", DVec3::X * 52.0, DVec3::X * 82.0, ahead),
        ("w", DVec3::Z * -51.0, DVec3::Z * -51.0, quarter),
    ] {
        desktop.act(&format!("key {key} settle"));
        glide(&mut monado, RIGHT, [from_mm * 1.5, from_mm], ahead);
        monado.set(RIGHT, TRIGGER, 1.0);
        frames::settle();
        hold(&mut monado, RIGHT, to_mm, turn);
        frames::settle();
        monado.set(RIGHT, TRIGGER, 0.0);
        frames::settle();
    }
    let high = finish(barro, "horn.barro").bounds()[1];
    assert!((high.y - 80.0).abs() < 2.0 && high.x < 52.0, "{high}");

    monado.set_tracked(RIGHT, false);
    let mut command = sandbox.command(&XR);
    let mut puppet = Puppet::plug_into(&mut command, &sandbox, &monado.library);
    puppet.aim([-20.0, 70.0, 0.0], false);
    let barro = desktop.open(&sandbox, command);
    monado.wait_for("headset-line", |picture| width(picture) > 40.0);
    // The panels lean back by 0.4 rad, and 0.62 of the stylus's 55 mm of reach spans half of them.
    let on_panels_mm = (frames::place_on_panels("Line") * 0.62 * 55.0).extend(75.0);
    puppet.go([-20.0, 70.0, 70.0], false);
    puppet.go(DQuat::from_rotation_x(-0.4) * on_panels_mm, false);
    puppet.click();
    puppet.go([-20.0, 70.0, 70.0], false);
    puppet.go([-20.0, 70.0, 0.0], false);
    frames::settle();
    // The hand wanders far from the line between its ends.
    for (to_mm, is_pressed) in [
        ([-20.0, 46.0, 0.0], false),
        ([-20.0, 46.0, 0.0], true),
        ([0.0, 60.0, 25.0], true),
        ([20.0, 46.0, 0.0], true),
        ([20.0, 46.0, 0.0], false),
    ] {
        puppet.go(to_mm, is_pressed);
        frames::settle();
    }

    let grooved = finish(barro, "line.barro");
    let cut = Vec::from_iter(grooved.vertices().filter(|vertex| vertex.length() < 49.0));
    let reach_mm = cut
        .iter()
        .fold(DVec3::ZERO, |most, vertex| most.max(vertex.abs()));
    assert!(reach_mm.z < 8.0, "{reach_mm}");
    for x in [-15.0, 0.0, 15.0] {
        assert!(cut.iter().any(|vertex| (vertex.x - x).abs() < 2.0), "{x}");
    }
}
