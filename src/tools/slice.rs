//! Slice: removes all on one side of a plane.

use barro_haptics::Action;
use glam::Vec3;

use super::row::{Edit, Tool};
use super::stroke::{Motion, Target, ToolWork};

pub static SLICE: Tool = Tool {
    name: "plane",
    label: "Slice",
    icon: egui_phosphor::regular::KNIFE,
    key: Some("K"),
    help: "Drag a line: the shaded side goes. Ctrl swaps sides.",
    actions: [Action::Click; 2],
    settings: &[],
    fewest_samples: Tool::USUAL_SAMPLES,
    edit: Edit::Stroke(|| Box::new(Slicing)),
};

/// The plane goes through the tool's centre, and the side toward its +Z goes.
struct Slicing;

impl ToolWork for Slicing {
    fn follow(&mut self, motion: &Motion, target: Target) {
        let side = if motion.held.inverted {
            Vec3::NEG_Z
        } else {
            Vec3::Z
        };
        target.clay.cut(
            motion.path_mm[1],
            motion.orientation * side,
            motion.detail_mm,
            motion.held.symmetry,
        );
    }
}
