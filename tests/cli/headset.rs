//! The headset, against a real OpenXR runtime.

mod faults;
mod monado;
mod palette;

use std::f64::consts::FRAC_PI_2;
use std::thread::sleep;
use std::time::Duration;

use glam::{DQuat, DVec3, dvec3};
use serde_json::{Value, json};

use crate::calibrate::simulated_error_mm;
use crate::desktop::{Desktop, wait_until};
use crate::frames;
use crate::pictures::{Image, is_clay};
use crate::puppet::Puppet;
use crate::support::{Outcome, Sandbox, Stl};
use monado::{HEAD, LEFT, Monado, RIGHT, SQUEEZE, STICK_X, TRIGGER};

/// Monado's head starts at 1.6 m, and the manual says where the work stands before it.
const WORK_AREA: DVec3 = dvec3(0.0, 1400.0, -450.0);
const PARKED: DVec3 = dvec3(500.0, 0.0, 300.0);
const SAVED: &str = "^[^*]*.-.Barro";
const UNSAVED: &str = "[*].-.Barro";
const XR: [&str; 6] = [
    "--display",
    "xr",
    "--resolution",
    "64",
    "--report",
    "report.json",
];

fn report(sandbox: &Sandbox) -> Value {
    serde_json::from_str(&sandbox.read("report.json")).unwrap()
}

/// Points a controller along its -Z, with the tool, 40 mm ahead of it, at `tip_mm` in the work area.
fn hold(monado: &mut Monado, hand: usize, tip_mm: DVec3, turn: DQuat) {
    monado.place(hand, WORK_AREA + tip_mm + turn * DVec3::Z * 40.0, turn);
}

fn glide(monado: &mut Monado, hand: usize, [from, to]: [DVec3; 2], turn: DQuat) {
    for step in 0..=30 {
        hold(monado, hand, from.lerp(to, f64::from(step) / 30.0), turn);
        sleep(Duration::from_millis(70));
    }
    frames::settle();
}

/// For each eye, where its longest row of clay begins and ends. The panels have short rows of that colour.
fn spans(picture: &Image) -> [[f64; 2]; 2] {
    const EYE_WIDTH: usize = 480;
    [0, 1].map(|eye| {
        let places = picture.masked(|x, _| x / EYE_WIDTH == eye).places(is_clay);
        let longest = places
            .chunk_by(|a, b| b.x == a.x + 1.0)
            .max_by_key(|run| run.len());
        longest.map_or([0.0; 2], |run| {
            [0, run.len()].map(|along| run[0].x - 0.5 + along as f64 - (eye * EYE_WIDTH) as f64)
        })
    })
}

fn width(picture: &Image) -> f64 {
    let [low, high] = spans(picture)[0];
    high - low
}

/// The points of the saved work that lie more than 2 mm inside the 100 mm ball.
fn hollows(sandbox: &Sandbox, document: &str) -> Vec<DVec3> {
    sandbox
        .run(&["convert", document, "out.stl"])
        .assert_success();
    Stl::read(&sandbox.path("out.stl"))
        .vertices()
        .filter(|point| point.length() < 48.0)
        .collect()
}

/// A 6 mm tool has gone along X at `height_mm` above the middle and `depth_mm` before it.
#[track_caller]
fn assert_groove(hollows: &[DVec3], [height_mm, depth_mm]: [f64; 2]) {
    let off_axis = |point: &DVec3| (point.y - height_mm).hypot(point.z - depth_mm);
    assert!(
        hollows.iter().any(|point| point.x < -10.0) && hollows.iter().any(|point| point.x > 10.0)
    );
    assert!(hollows.iter().all(|point| off_axis(point) < 7.0));
    let floor = hollows
        .iter()
        .filter(|point| point.x.abs() < 3.0)
        .map(|point| point.length())
        .fold(f64::MAX, f64::min);
    assert!(
        (floor - (height_mm.hypot(depth_mm) - 6.0)).abs() < 1.5,
        "{floor}"
    );
}

#[test]
fn a_controller_carves_presses_a_button_and_undoes_and_a_dying_runtime_loses_nothing() {
    let Some(mut monado) = Monado::enter() else {
        return;
    };
    let (desktop, sandbox, ahead) = (Desktop::start().unwrap(), Sandbox::new(), DQuat::IDENTITY);
    for hand in [LEFT, RIGHT] {
        monado.set_tracked(hand, true);
        hold(&mut monado, hand, PARKED, ahead);
    }
    let barro = desktop.open(&sandbox, sandbox.command(&XR));
    let ball = monado.wait_for("headset-ball", |picture| width(picture) > 40.0);
    // Both eyes have the same lens, so the disparity is to the ball's width as their 63 mm are to its 100.
    let [left, right] = spans(&ball);
    let disparity = (left[0] + left[1] - right[0] - right[1]) / 2.0;
    assert!(
        (disparity / width(&ball) - 0.63).abs() < 0.03,
        "{left:?} {right:?}"
    );
    desktop.wait_for("the spectator's picture", |screen| {
        screen.clay_share() > 0.002
    });

    let carve = |monado: &mut Monado, hand, turn, [y, z]: [f64; 2]| {
        glide(
            monado,
            hand,
            [dvec3(-60.0, y, 120.0), dvec3(-45.0, y, z)],
            turn,
        );
        monado.set(hand, TRIGGER, 1.0);
        glide(monado, hand, [dvec3(-45.0, y, z), dvec3(45.0, y, z)], turn);
        desktop.wait_for_title(UNSAVED);
    };
    carve(&mut monado, RIGHT, ahead, [20.0, 45.0]);
    monado.set(RIGHT, TRIGGER, 0.0);
    monado.set(LEFT, STICK_X, -1.0);
    desktop.wait_for_title(SAVED);
    monado.set(LEFT, STICK_X, 0.0);
    monado.set(LEFT, STICK_X, 1.0);
    desktop.wait_for_title(UNSAVED);
    monado.set(LEFT, STICK_X, 0.0);

    monado.click(LEFT, monado::FIRST_BUTTON);
    palette::press(&mut monado, "Undo", palette::PANELS_MM);
    desktop.wait_for_title(SAVED);

    // Alone, the left hand leads, here pointing down.
    monado.set_tracked(RIGHT, false);
    carve(
        &mut monado,
        LEFT,
        DQuat::from_rotation_x(-FRAC_PI_2),
        [42.0, 25.0],
    );
    monado.wait_for("headset-groove", |_| true);
    monado.signal(libc::SIGKILL);
    wait_until("word of the loss", || {
        sandbox.read(".log").contains("A copy of the work is saved")
    });
    desktop.wait_for("the window to take over", |screen| {
        screen.clay_share() > 0.1
    });
    desktop.whole_screen().keep("headset-lost");
    assert_groove(
        &hollows(&sandbox, ".home/barro/rescued/work-1.barro"),
        [42.0, 25.0],
    );
    desktop.act("key ctrl+z");
    desktop.wait_for_title(SAVED);
    barro.interrupt(&sandbox);

    let report = report(&sandbox);
    let headset = &report["headset"];
    assert_eq!(
        (
            &report["validation_messages"],
            &headset["validation_messages"]
        ),
        (&json!(0), &json!(0))
    );
    assert!(
        headset["states"]
            .as_array()
            .unwrap()
            .contains(&json!("FOCUSED"))
            && headset["submits_depth"] == true
    );
    assert_eq!(headset["controller_profiles"].as_array().unwrap().len(), 5);
    assert!(
        headset["strongest_vibration"].as_f64().unwrap() > 0.1,
        "{headset}"
    );
}

#[test]
fn a_controller_cuts_stone_to_its_depth_slowly_in_one_leap_and_through_a_stall() {
    let Some(mut monado) = Monado::enter() else {
        return;
    };
    let (desktop, sandbox, ahead) = (Desktop::start().unwrap(), Sandbox::new(), DQuat::IDENTITY);
    crate::play::play(
        &sandbox,
        "material = 'stone'\n[stock]\nshape = 'cube'\nsize_mm = 100\nresolution = 96",
        &[],
    );
    monado.set_tracked(LEFT, false);
    monado.set_tracked(RIGHT, true);
    hold(&mut monado, RIGHT, PARKED, ahead);
    let barro = desktop.open(
        &sandbox,
        sandbox.command(&["--display", "xr", "out/model.barro"]),
    );
    monado.wait_for("headset-cube", |picture| width(picture) > 40.0);
    // The 6 mm tool goes 2 mm deep across the front.
    let grooves = [(-30.0, 60, false), (0.0, 1, false), (30.0, 6, true)];
    for (y, steps, stalls) in grooves {
        let [from, to] = [-40.0, 40.0].map(|x| dvec3(x, y, 54.0));
        hold(&mut monado, RIGHT, from, ahead);
        monado.set(RIGHT, TRIGGER, 1.0);
        desktop.wait_for_title(UNSAVED);
        if stalls {
            barro.signal(libc::SIGSTOP);
        }
        for step in 1..=steps {
            hold(
                &mut monado,
                RIGHT,
                from.lerp(to, f64::from(step) / f64::from(steps)),
                ahead,
            );
            sleep(Duration::from_millis(50));
        }
        barro.signal(libc::SIGCONT);
        monado.wait_for("headset-stone", |_| true);
        monado.set(RIGHT, TRIGGER, 0.0);
        desktop.act("key ctrl+s");
        desktop.wait_for_title(SAVED);
    }
    barro.interrupt(&sandbox);
    sandbox
        .run(&["convert", "out/model.barro", "out.stl"])
        .assert_success();
    let model = Stl::read(&sandbox.path("out.stl"));
    for (y, ..) in grooves {
        let depth_mm = |step: i32| {
            model.distance_along(dvec3(0.8 * f64::from(step), y, 60.0), DVec3::NEG_Z) - 10.0
        };
        let depths_mm = Vec::from_iter((-50..=50).map(depth_mm));
        assert!(
            depths_mm
                .iter()
                .all(|depth_mm| (depth_mm - 2.0).abs() < 0.08),
            "{y}: {depths_mm:.2?}"
        );
    }
}

#[test]
fn two_hands_scale_the_work_and_without_a_window_a_lost_runtime_ends_with_the_work_saved() {
    let Some(mut monado) = Monado::enter() else {
        return;
    };
    let (sandbox, ahead) = (Sandbox::new(), DQuat::IDENTITY);
    let spread = |monado: &mut Monado, half_mm: f64| {
        for (hand, side) in [(LEFT, -1.0), (RIGHT, 1.0)] {
            monado.set_tracked(hand, true);
            monado.place(hand, WORK_AREA + DVec3::X * side * half_mm, ahead);
        }
    };
    spread(&mut monado, 700.0);
    let mut command = sandbox.command(&XR);
    let barro = std::thread::spawn(move || Outcome::of(&mut command));
    let ball = monado.wait_for("headset-alone", |picture| width(picture) > 40.0);
    [LEFT, RIGHT]
        .into_iter()
        .for_each(|hand| monado.set(hand, SQUEEZE, 1.0));
    spread(&mut monado, 1400.0);
    monado.wait_for("headset-scaled", |picture| {
        (width(picture) / width(&ball) - 2.04).abs() < 0.08
    });
    [LEFT, RIGHT]
        .into_iter()
        .for_each(|hand| monado.set(hand, SQUEEZE, 0.0));
    glide(
        &mut monado,
        RIGHT,
        [dvec3(-120.0, 40.0, 200.0), dvec3(-90.0, 40.0, 90.0)],
        ahead,
    );
    monado.set(RIGHT, TRIGGER, 1.0);
    glide(
        &mut monado,
        RIGHT,
        [dvec3(-90.0, 40.0, 90.0), dvec3(90.0, 40.0, 90.0)],
        ahead,
    );
    monado.signal(libc::SIGKILL);
    let outcome = barro.join().unwrap();
    assert!(
        outcome.status == Some(1) && outcome.stderr.contains("barro: the headset is lost"),
        "{outcome:?}"
    );
    assert_groove(
        &hollows(&sandbox, ".home/barro/rescued/work-1.barro"),
        [20.0, 45.0],
    );
    let stopped = sandbox.run(&XR);
    assert!(
        stopped.status == Some(1) && stopped.stderr.contains("runtime is not running"),
        "{stopped:?}"
    );
}

#[test]
fn a_stylus_is_calibrated_feels_the_same_after_recentring_and_lets_go_of_an_empty_headset() {
    let Some(mut monado) = Monado::enter() else {
        return;
    };
    let (desktop, sandbox) = (Desktop::start().unwrap(), Sandbox::new());
    [LEFT, RIGHT]
        .into_iter()
        .for_each(|hand| monado.set_tracked(hand, false));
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
        monado.control(&["-c"]);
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
        let report = report(&sandbox);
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
fn a_missing_runtime_or_loader_is_named() {
    let outcome = Outcome::of(
        Sandbox::new()
            .command(&XR)
            .env("XR_RUNTIME_JSON", "none.json"),
    );
    let is_named = |words| {
        outcome
            .stderr
            .lines()
            .last()
            .is_some_and(|line| line.starts_with("barro: ") && line.contains(words))
    };
    assert!(
        outcome.status == Some(1)
            && (is_named("no OpenXR runtime") || is_named("libopenxr-loader1")),
        "{outcome:?}"
    );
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
    monado.set_tracked(LEFT, false);
    monado.set_tracked(RIGHT, true);
    hold(&mut monado, RIGHT, DVec3::Z * 52.0, ahead);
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
    monado.set_tracked(LEFT, false);
    monado.set_tracked(RIGHT, true);
    hold(&mut monado, RIGHT, DVec3::Z * 52.0, ahead);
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
