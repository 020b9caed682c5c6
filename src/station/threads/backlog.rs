//! Joins sweeps that are waiting together into one. A sweep costs what the tool's size needs however short it is, so a large tool
//! would else fall further and further behind.

use barro_haptics::{Action, ClayEvent, Edit, Shape};

use super::task::Task;
use crate::clay::Capsule;

/// How far the joined sweep may stray from the corners of the path, as a share of the tool's detail. A cut that missed a
/// sliver would be felt, so it keeps closer than a tool that adds or presses.
const MOST_DEVIATION: f32 = 0.2;
const MOST_DEVIATION_OF_A_CUT: f32 = 0.03;

/// The first of `events` as it is to be applied, and how many of them it stands for.
pub fn first_joined(events: &[ClayEvent<Task>]) -> (ClayEvent<Task>, usize) {
    let mut edits = events.iter().map_while(|event| match event {
        ClayEvent::Edit(edit) => Some(edit),
        _ => None,
    });
    let sweeps = |edit: &&Edit<Task>| {
        matches!(
            edit.tool.action(),
            Action::Cut | Action::Add | Action::Press
        )
    };
    let Some(&(mut joined)) = edits.next().filter(sweeps) else {
        return (events[0], 1);
    };
    let share = match joined.tool.action() {
        Action::Cut => MOST_DEVIATION_OF_A_CUT,
        _ => MOST_DEVIATION,
    };
    let (mut corners_mm, most_mm) = (Vec::new(), share * joined.tool.detail_mm());
    for next in edits {
        let line = Capsule::new(joined.from_mm, next.to_mm, most_mm);
        // A corner of the box around a tool is less than two radii from its centre.
        let swing_mm =
            (next.orientation - joined.orientation).length() * 4.0 * next.tool.radius_mm();
        let goes_on = next.tool == joined.tool
            && next.from_mm == joined.to_mm
            && (next.tool.shape() == Shape::BALL || swing_mm <= most_mm)
            && (corners_mm.iter().chain([&joined.to_mm]))
                .all(|&corner| line.distance(corner) <= 0.0);
        if !goes_on {
            break;
        }
        corners_mm.push(joined.to_mm);
        (joined.to_mm, joined.sequence) = (next.to_mm, next.sequence);
        joined.duration += next.duration;
    }
    (ClayEvent::Edit(joined), corners_mm.len() + 1)
}
