//! Runtimes and monitors that are missing, hang, fail or move the room.

use std::fs;
use std::time::Instant;

use serde_json::json;

use super::monado::HEAD;
use super::*;
use crate::desktop::{Desktop, wait_until};
use crate::layers;
use crate::puppet::Puppet;
use crate::support::{Outcome, Sandbox};

#[test]
fn a_stopped_runtime_cuts_the_force_and_the_tool_until_it_goes_on() {
    let Some(mut monado) = Monado::enter() else {
        return;
    };
    let (desktop, sandbox) = (Desktop::start().unwrap(), Sandbox::new());
    without_controllers(&mut monado);
    let mut command = sandbox.command(&XR);
    let mut puppet = Puppet::plug_into(&mut command, &sandbox, &monado.library);
    puppet.aim([0.0, 70.0, 0.0], false);
    let barro = desktop.open(&sandbox, command);
    monado.wait_for("headset-before-hang", |picture| width(picture) > 40.0);
    let mut delays_ms = Vec::from_iter((0..5).map(|_| {
        puppet.go([0.0, 53.0, 0.0], false);
        wait_until("the clay's push", || puppet.force_n().y > 0.5);
        let start = Instant::now();
        monado.signal(libc::SIGSTOP);
        while puppet.force_n() != DVec3::ZERO && start.elapsed().as_secs() < 5 {}
        let delay_ms = start.elapsed().as_millis();
        for (height_mm, is_pressed) in [(40.0, true), (70.0, false)] {
            puppet.go([0.0, height_mm, 0.0], is_pressed);
            assert_eq!(puppet.force_n(), DVec3::ZERO);
        }
        monado.signal(libc::SIGCONT);
        frames::settle();
        delay_ms
    }));
    // A busy machine can only add to a delay.
    delays_ms.sort_unstable();
    assert!(delays_ms[0] <= 100, "{delays_ms:?}");
    barro.interrupt(&sandbox);
    // Only a cut would have left work to recover.
    assert_eq!(
        sandbox.run(&["recover", "--json"]).json()["journals"],
        json!([])
    );
}

#[test]
fn a_calibration_outlasts_a_move_of_the_stage_or_is_set_aside_aloud_and_the_desk_is_seen() {
    let Some(mut monado) = Monado::enter_with_layers() else {
        return;
    };
    let (desktop, sandbox) = (Desktop::start().unwrap(), Sandbox::new());
    without_controllers(&mut monado);
    sandbox.write("desk.toml", "[stylus]\nposition_mm = [120, 1400, -450]");
    sandbox.write("see-through", "");
    let mut command = sandbox.command(&[&XR[..], &["--rig", "desk.toml"]].concat());
    layers::insert(&mut command, monado.library.parent().unwrap());
    let mut puppet = Puppet::plug_into(&mut command, &sandbox, &monado.library);
    puppet.aim([0.0, 70.0, 0.0], false);
    let barro = desktop.open(&sandbox, command);
    wait_until("passthrough", || sandbox.path("blended").exists());
    let before = monado.wait_for("headset-passthrough", |picture| width(picture) > 40.0);
    // Monado has no cameras, so what is left transparent is black.
    assert!(
        before.pixels[10 * before.width + 240]
            .iter()
            .all(|&level| level < 3)
    );
    let shift = |picture: &Image| spans(picture)[0][1] - spans(&before)[0][1];

    sandbox.write("stage-moves.new", "with its pose");
    fs::rename(sandbox.path("stage-moves.new"), sandbox.path("stage-moves")).unwrap();
    wait_until("word of the move", || {
        sandbox.read(".log").contains("has made up for that")
    });
    monado.wait_for("headset-stage-moved", |picture| shift(picture).abs() < 2.0);

    sandbox.write("stage-moves", "");
    wait_until("word of the loss", || {
        sandbox.read(".log").contains("calibration is set aside")
    });
    monado.wait_for("headset-stage-lost", |picture| {
        shift(picture) < -40.0 && width(picture) > 40.0
    });
    barro.interrupt(&sandbox);
}

#[test]
fn an_undefined_stage_and_a_spectator_that_blocks_and_fails_leave_the_headset_working() {
    let Some(mut monado) = Monado::enter_with_layers() else {
        return;
    };
    let (desktop, sandbox) = (Desktop::start().unwrap(), Sandbox::new());
    without_controllers(&mut monado);
    sandbox.write("no-stage", "");
    let mut command = sandbox.command(&XR);
    layers::insert(&mut command, monado.library.parent().unwrap());
    let barro = desktop.open(&sandbox, command);
    let ball = monado.wait_for("headset-no-stage", |picture| width(picture) > 40.0);
    for (fault, side) in [("present-blocks", 1.0), ("present-fails", -1.0)] {
        sandbox.write(fault, "");
        wait_until(fault, || fs::remove_file(sandbox.path("struck")).is_ok());
        monado.place(HEAD, dvec3(150.0 * side, 1600.0, 0.0), DQuat::IDENTITY);
        monado.wait_for(fault, |picture| {
            width(picture) > 40.0 && (spans(&ball)[0][1] - spans(picture)[0][1]) * side > 50.0
        });
        fs::remove_file(sandbox.path(fault)).unwrap();
        frames::settle();
        fs::remove_file(sandbox.path("struck")).ok();
    }
    assert!(
        barro
            .interrupt(&sandbox)
            .contains("the headset goes on without it")
    );
    let width_px = || {
        let report = sandbox.read_json("report.json");
        report["headset"]["pixels"][0].as_f64().unwrap()
    };
    let full_px = width_px();

    let options = [
        "--no-spectator",
        "--resolution-scale",
        "0.5",
        "--gpu",
        "llvmpipe",
        "--exit-after",
        "2",
    ];
    // A window could not be opened on this display.
    Outcome::of(
        sandbox
            .command(&[&XR[..], &options].concat())
            .env("DISPLAY", "none"),
    )
    .assert_success();
    assert!((width_px() - full_px / 2.0).abs() <= 0.5);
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
