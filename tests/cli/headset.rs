//! The headset, against a real OpenXR runtime. This file has what its tests share.

mod controllers;
mod faults;
mod monado;
mod palette;
mod stylus;

use std::thread::sleep;
use std::time::Duration;

use glam::{DQuat, DVec3, dvec3};

use crate::frames;
use crate::pictures::{Image, is_clay};
use monado::{LEFT, Monado, RIGHT, TRIGGER};

/// Monado's head starts at 1.6 m, and the manual says where the work stands before it.
const WORK_AREA: DVec3 = dvec3(0.0, 1400.0, -450.0);
const XR: [&str; 6] = [
    "--display",
    "xr",
    "--resolution",
    "64",
    "--report",
    "report.json",
];

fn without_controllers(monado: &mut Monado) {
    for hand in [LEFT, RIGHT] {
        monado.set_tracked(hand, false);
    }
}

fn with_only_the_right_controller(monado: &mut Monado, tip_mm: DVec3) {
    monado.set_tracked(LEFT, false);
    monado.set_tracked(RIGHT, true);
    hold(monado, RIGHT, tip_mm, DQuat::IDENTITY);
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

/// Pulls the trigger and glides. The trigger stays pulled.
fn drag(monado: &mut Monado, hand: usize, path_mm: [DVec3; 2], turn: DQuat) {
    monado.set(hand, TRIGGER, 1.0);
    glide(monado, hand, path_mm, turn);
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
