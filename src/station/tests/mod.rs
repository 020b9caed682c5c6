//! The whole station on the virtual clock, with the real mesher under the real servo.

mod gauntlet;
mod picture;
mod pieces;
mod soak;
mod stops;
mod touch;

use barro_haptics::{Action, Hand, Performer, Pose, Stroke, StylusProfile};
use glam::Vec3;

use super::*;
use crate::clay::Clay;
use crate::surface::Surface;

fn stroke(
    action: Action,
    radius_mm: f32,
    speed_mm_s: f32,
    path: &[Vec3],
    hand: Hand,
) -> Stroke<Task> {
    let kind = match action {
        Action::Cut => ToolKind::Carve,
        Action::Add => ToolKind::Add,
        _ => ToolKind::Touch,
    };
    let tool = Task::plain(kind, radius_mm)
        .tool(radius_mm / 6.0, 1.0)
        .unwrap();
    Stroke::new(tool, path.to_vec(), speed_mm_s, hand).unwrap()
}

fn station(clay: Clay, strokes: Vec<Stroke<Task>>, settings: Settings) -> (Station, Front) {
    let script = Some(Performer::new(StylusProfile::TOUCH, strokes));
    Station::new(
        Document::of("test", clay),
        Stylus {
            script,
            ..Stylus::default()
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
    let (mut station, mut front) = station(clay, strokes, settings);
    while station.step() {
        let row = front.trace.next_row().unwrap();
        poses[row.stroke].push(row.pose);
    }
    (station.finish(), poses)
}
