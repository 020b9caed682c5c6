//! The whole station on the virtual clock, with the real mesher under the real servo.

mod cutting;
mod free_hands;
mod gauntlet;
mod min_wall;
mod motor_check;
mod picture;
mod pieces;
mod placed;
mod soak;
mod stops;
mod touch;
mod watched;

use std::time::Duration;

use barro_haptics::{Action, Hand, Material, Performer, Pose, Stroke, StylusProfile, TICK};
use glam::{Quat, Vec3};

use super::threads::{Order, Outcome, RenderLinks, ServoTool, Task};
use super::*;
use crate::clay::Clay;
use crate::document::Document;
use crate::surface::Surface;
use crate::tools::{self, HeldTool, Tool};

/// The height of the top of [`block`].
const TOP: f32 = 30.0;

fn block() -> Clay {
    Clay::cube(60.0, 96)
}

/// How far below [`TOP`] the clay is, seen from above.
fn depth_mm(outcome: &Outcome, x: f32, z: f32) -> f32 {
    let surface = outcome.surfaces.tree(|_| true).unwrap();
    TOP - surface
        .cast_ray(Vec3::new(x, 99.0, z), Vec3::NEG_Y)
        .unwrap()
        .position_mm
        .y
}

/// With a roll of 90°, a blade runs along X.
fn downward(roll_deg: f32) -> Quat {
    Quat::from_rotation_y(roll_deg.to_radians())
        * Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2)
}

/// With the detail that it would have on [`block`].
fn shaped(
    tool: &'static Tool,
    shape: barro_haptics::Shape,
    radius_mm: f32,
    speed_mm_s: f32,
    path: &[Vec3],
    hand: Hand,
) -> Stroke<Task> {
    let held = HeldTool {
        shape,
        ..HeldTool::new(tool, radius_mm)
    };
    let tool = held
        .for_servo(held.default_detail_mm(&block()), 1.0)
        .unwrap();
    Stroke::new(tool, path.to_vec(), speed_mm_s, hand).unwrap()
}

fn stroke(
    action: Action,
    radius_mm: f32,
    speed_mm_s: f32,
    path: &[Vec3],
    hand: Hand,
) -> Stroke<Task> {
    let tool = match action {
        Action::Cut => &tools::CARVE,
        Action::Add => &tools::ADD,
        _ => &tools::TOUCH,
    };
    let tool = HeldTool::new(tool, radius_mm)
        .for_servo(radius_mm / 6.0, 1.0)
        .unwrap();
    Stroke::new(tool, path.to_vec(), speed_mm_s, hand).unwrap()
}

fn station(clay: Clay, strokes: Vec<Stroke<Task>>, settings: Settings) -> (Station, RenderLinks) {
    station_on(Document::of("test", clay), strokes, settings)
}

fn station_on(
    document: Document,
    strokes: Vec<Stroke<Task>>,
    settings: Settings,
) -> (Station, RenderLinks) {
    let script = Some(Performer::new(StylusProfile::TOUCH, strokes).into());
    Station::new(
        document,
        Drivers {
            script,
            ..Drivers::default()
        },
        settings,
    )
}

/// The outcome, and each stroke's poses.
fn perform(
    clay: Clay,
    strokes: Vec<Stroke<Task>>,
    settings: Settings,
) -> (Outcome, Vec<Vec<Pose>>) {
    let mut poses = vec![Vec::new(); strokes.len()];
    let (mut station, mut links) = station(clay, strokes, settings);
    while station.step() {
        let row = links.trace.next_row().unwrap();
        poses[row.stroke].push(row.pose);
    }
    (station.finish(), poses)
}
