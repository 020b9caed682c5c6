//! The station in a real window, worked with a real mouse pointer.

use std::f64::consts::PI;
use std::fs;

use crate::desktop::{Desktop, Process, Weston, wait_until};
use crate::pictures::{Image, is_clay, mean};
use crate::support::{Outcome, Sandbox, assert_within};

pub const BALL_MM3: f64 = PI / 6.0 * 1e6;
/// Where the tool is out of the way.
pub const PARK: &str = "mousemove 2 2";

fn report(sandbox: &Sandbox) -> serde_json::Value {
    let report = sandbox.read_json("report.json");
    assert!(report["frames"].as_u64().unwrap() > 0);
    assert_eq!(report["validation_messages"].as_u64().unwrap_or(0), 0);
    report
}

/// On X11 and then on Wayland: opens a 100 mm ball, runs `work` on it and closes the window. Returns the clay's volumes.
fn sculpt(work: impl Fn(&Desktop, Image)) -> Vec<f64> {
    let on = |desktop: Desktop| {
        let sandbox = Sandbox::new();
        let arguments = [
            "--resolution",
            "96",
            "--device",
            "mouse",
            "--report",
            "report.json",
        ];
        let barro = desktop.open(&sandbox, sandbox.command(&arguments));
        desktop.act(PARK);
        work(
            &desktop,
            desktop.wait_for("the ball alone", |screen| screen.clay_share() > 0.05),
        );
        // Unlike quitting, a signal asks nothing about the unsaved work.
        barro.signal(libc::SIGTERM);
        barro.finish(&sandbox);
        report(&sandbox)["volume_mm3"].as_f64().unwrap()
    };
    [Desktop::start, Desktop::with_wayland]
        .into_iter()
        .filter_map(|start| start().map(on))
        .collect()
}

/// Waits for a mark that spans the drag of 80 pixels to either side of the middle, and lies only there.
pub fn wait_for_mark(desktop: &Desktop, before: &Image) {
    desktop.act(PARK);
    let [middle, row] = desktop.on_clay([0, 0]).map(|pixel| pixel as usize);
    desktop.wait_for("a mark along the drag", |screen| {
        let changed = screen.differences(before).into_iter();
        let count = |xs: std::ops::Range<usize>| {
            changed
                .clone()
                .filter(|[x, y]| xs.contains(x) && y.abs_diff(row) < 60)
                .count()
        };
        count(middle - 80..middle - 60) > 50
            && count(middle + 60..middle + 80) > 50
            && count(middle - 130..middle + 130) == changed.clone().count()
    });
}

#[test]
fn the_mouse_carves() {
    let volumes = sculpt(|desktop, ball| {
        desktop.drag_on_clay(1, [-80, 0], [80, 0]);
        wait_for_mark(desktop, &ball);
    });
    assert!(
        volumes
            .iter()
            .all(|volume| (-3000.0..-400.0).contains(&(volume - BALL_MM3))),
        "{volumes:?}"
    );
}

#[test]
fn the_mouse_adds() {
    let volumes = sculpt(|desktop, ball| {
        desktop.act("keydown ctrl");
        desktop.drag_on_clay(1, [-80, 0], [80, 0]);
        desktop.act("keyup ctrl");
        wait_for_mark(desktop, &ball);
    });
    assert!(
        volumes
            .iter()
            .all(|volume| (200.0..2500.0).contains(&(volume - BALL_MM3))),
        "{volumes:?}"
    );
}

#[test]
fn the_mouse_orbits_pans_and_zooms() {
    let middle_column = |screen: &Image| mean(&screen.places(is_clay)).x;
    sculpt(|desktop, ball| {
        desktop.drag_on_clay(1, [-80, 0], [80, 0]);
        wait_for_mark(desktop, &ball);
        // The window's height is half a turn, which takes the mark to the back.
        desktop.drag_on_clay(3, [-392, 250], [408, 250]);
        desktop.act(PARK);
        desktop.wait_for("the unmarked back", |screen| {
            // The mark is thousands of pixels; the back's own triangles move a few on the outline.
            screen.differences(&ball).len() < 20
        });

        desktop.drag_on_clay(2, [-242, 250], [-42, 250]);
        desktop.act(PARK);
        desktop.wait_for("the ball 200 pixels to the right", |screen| {
            (middle_column(screen) - middle_column(&ball) - 200.0).abs() < 12.0
        });

        let [x, y] = desktop.on_clay([200, 0]);
        desktop.act(&format!("mousemove {x} {y} click --repeat 5 5 {PARK}"));
        desktop.wait_for("a smaller ball", |screen| {
            (0.05..0.45).contains(&(screen.clay_share() / ball.clay_share()))
        });
    });
}

#[test]
fn a_script_plays_in_the_window_until_the_time_is_up() {
    let Some(desktop) = Desktop::start() else {
        return;
    };
    let sandbox = Sandbox::new();
    sandbox.write(
        "ball.toml",
        "[stock]\nshape = 'cube'\nsize_mm = 20\nresolution = 32\n\
         [[stroke]]\ntool = 'add'\nradius_mm = 8\nspeed_mm_s = 30\nhand = 'exact'\npath_mm = [[0, 25, 0]]",
    );
    let arguments = [
        "--device",
        "sim",
        "--play",
        "ball.toml",
        "--exit-after",
        "3",
        "--report",
        "report.json",
    ];
    let mut commands = vec![sandbox.command(&arguments)];
    commands[0].env("DISPLAY", &desktop.display);
    let headless = Weston::start(None);
    if let Some(weston) = &headless {
        commands.push(sandbox.command(&arguments));
        weston.connect(&mut commands[1]);
    }
    for mut command in commands {
        Outcome::of(&mut command).assert_success();
        assert_within(
            report(&sandbox)["volume_mm3"].as_f64().unwrap(),
            8000.0 + PI / 0.75 * 512.0,
            0.005,
        );
    }
}

#[test]
fn a_covered_wayland_window_does_not_stall_the_studio() {
    let _turn = crate::desktop::take_turn();
    let Some(weston) = Weston::start(None) else {
        return;
    };
    let sandbox = Sandbox::new();
    // It takes minutes, so there is always something new to draw.
    sandbox.write(
        "slow.toml",
        "[stock]\nshape = 'cube'\nsize_mm = 40\nresolution = 16\n\
         [[stroke]]\ntool = 'add'\nradius_mm = 4\nspeed_mm_s = 1\nhand = 'exact'\npath_mm = [[-90, 25, 0], [90, 25, 0]]",
    );
    let frames = |log: &str| {
        let text = fs::read(sandbox.path(log)).ok()?;
        serde_json::from_slice::<serde_json::Value>(&text).unwrap()["number"].as_u64()
    };
    let _windows = ["below.json", "above.json"].map(|log| {
        let mut command = sandbox.command(&["--device", "sim", "--play", "slow.toml"]);
        weston.connect(command.env(crate::frames::VARIABLE, sandbox.path(log)));
        let barro = Process(command.spawn().unwrap());
        wait_until(log, || frames(log) > Some(5));
        barro
    });
    let when_covered = frames("below.json").unwrap();
    wait_until("frames of the covered window", || {
        frames("below.json") > Some(when_covered + 10)
    });
}
