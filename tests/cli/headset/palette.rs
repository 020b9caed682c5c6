//! A whole sitting with controllers alone.

use glam::dvec2;
use serde_json::json;

use super::monado::FIRST_BUTTON;
use super::*;
use crate::desktop::Desktop;
use crate::support::{Sandbox, Stl};

const HAND_MM: DVec3 = dvec3(-230.0, 20.0, 140.0);
/// Of the sheet that the palette is the middle of, and of the full panels.
pub const PALETTE_SHEET_MM: f64 = 460.8;
pub const PANELS_MM: f64 = 340.0;

/// Points the right controller at a control on the left one's sheet, and pulls the trigger.
pub fn press(monado: &mut Monado, control: &str, sheet_width_mm: f64) {
    monado.place(LEFT, WORK_AREA + HAND_MM, DQuat::IDENTITY);
    frames::settle();
    // The sheet's middle is 165 mm above the hand and 70 mm ahead of it, and it leans back by 0.4 rad.
    let on_sheet_mm =
        frames::place_on_panels(control) * dvec2(1.0, 1020.0 / 1440.0) * sheet_width_mm / 2.0;
    let target_mm =
        HAND_MM + dvec3(0.0, 165.0, -70.0) + DQuat::from_rotation_x(-0.4) * on_sheet_mm.extend(0.0);
    let from_below = DQuat::from_rotation_y(0.6) * DQuat::from_rotation_x(0.3);
    hold(
        monado,
        RIGHT,
        target_mm + from_below * DVec3::Z * 150.0,
        from_below,
    );
    frames::settle();
    monado.set(RIGHT, TRIGGER, 1.0);
    monado.set(RIGHT, TRIGGER, 0.0);
}

fn stroke(monado: &mut Monado, [from_mm, to_mm]: [DVec3; 2]) {
    hold(monado, RIGHT, from_mm, DQuat::IDENTITY);
    frames::settle();
    drag(monado, RIGHT, [from_mm, to_mm], DQuat::IDENTITY);
    monado.set(RIGHT, TRIGGER, 0.0);
}

#[test]
fn controllers_alone_choose_tools_sculpt_place_and_name_a_piece_save_and_export() {
    let Some(mut monado) = Monado::enter() else {
        return;
    };
    let (desktop, sandbox, monado) = (Desktop::start().unwrap(), Sandbox::new(), &mut monado);
    for (hand, side) in [(LEFT, -1.0), (RIGHT, 1.0)] {
        monado.set_tracked(hand, true);
        hold(
            monado,
            hand,
            dvec3(180.0 * side, 30.0, 30.0),
            DQuat::from_rotation_x(0.5),
        );
    }
    let mut command = sandbox.command(&[&XR[..], &["--no-spectator"]].concat());
    command.env("HOME", sandbox.path(""));
    let barro = desktop.start_barro(&sandbox, command);
    monado.wait_for("headset-start", |picture| width(picture) > 40.0);
    let on_palette = |monado: &mut Monado, controls: &[&str]| {
        controls
            .iter()
            .for_each(|control| press(monado, control, PALETTE_SHEET_MM))
    };
    on_palette(monado, &["Clay", "Y", "Tools"]);
    monado.wait_for("headset-palette", |_| true);
    hold(monado, RIGHT, dvec3(-45.0, 20.0, 120.0), DQuat::IDENTITY);
    frames::settle();
    stroke(monado, [dvec3(-45.0, 20.0, 45.0), dvec3(45.0, 20.0, 45.0)]);

    on_palette(monado, &["Work", "Add piece"]);
    monado.wait_for("headset-dialog", |_| true);
    press(monado, "Create", PANELS_MM);
    on_palette(monado, &["Tools", "Move"]);
    monado.wait_for("headset-piece", |_| true);
    stroke(monado, [dvec3(62.0, -12.0, 12.0), dvec3(62.0, 88.0, 12.0)]);
    on_palette(
        monado,
        &[
            "Work",
            "Sphere 2",
            "Key Clear",
            "Key Shift",
            "Key E",
            "Key a",
            "Key r",
        ],
    );
    monado.wait_for("headset-keyboard", |_| true);
    on_palette(monado, &["Key Done", "Save"]);
    monado.wait_for("headset-save", |_| true);
    press(monado, "Key Done", PANELS_MM);
    on_palette(monado, &["Export"]);
    press(monado, "Choose a file…", PANELS_MM);
    press(monado, "Key Done", PANELS_MM);

    // The full panels are one press away.
    monado.click(LEFT, FIRST_BUTTON);
    frames::find("File");
    monado.wait_for("headset-panels", |_| true);
    barro.interrupt(&sandbox);
    assert_eq!(
        sandbox.read_json("report.json")["headset"]["layers"],
        json!(["projection", "quad"])
    );
    sandbox
        .run(&["convert", "Sphere.barro", "named.obj"])
        .assert_success();
    assert!(
        sandbox
            .read("named.obj")
            .lines()
            .any(|line| line == "o Ear")
    );
    let model = Stl::read_upright(&sandbox.path("Sphere.stl"));
    assert!(
        (model.bounds()[1].y - 120.0).abs() < 2.0,
        "{:?}",
        model.bounds()
    );
    for side in [-1.0, 1.0] {
        let cut = model
            .vertices()
            .filter(|point| point.length() < 48.0 && point.y * side > 0.0);
        assert_groove(&Vec::from_iter(cut), [20.0 * side, 45.0]);
    }
}
