//! Carving, undoing and scaling with controllers.

use std::f64::consts::FRAC_PI_2;

use serde_json::json;

use super::monado::{FIRST_BUTTON, SQUEEZE, STICK_X};
use super::*;
use crate::desktop::{Desktop, SAVED, UNSAVED, wait_until};
use crate::support::{Outcome, Sandbox, Stl};

const PARKED: DVec3 = dvec3(500.0, 0.0, 300.0);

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
        drag(monado, hand, [dvec3(-45.0, y, z), dvec3(45.0, y, z)], turn);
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

    monado.click(LEFT, FIRST_BUTTON);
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

    let report = sandbox.read_json("report.json");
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
    with_only_the_right_controller(&mut monado, PARKED);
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
    drag(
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
