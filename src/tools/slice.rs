//! Slice and Split: remove all on one side of a plane, or make a new piece of it.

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
    edit: Edit::Stroke(|| Box::new(Slicing { keeps_both: false })),
    ..Tool::BRUSH
};

pub static SPLIT: Tool = Tool {
    name: "split",
    label: "Split",
    icon: egui_phosphor::regular::SQUARE_SPLIT_HORIZONTAL,
    key: Some("Y"),
    help: "Drag a line: the shaded side becomes a new piece.",
    actions: [Action::Click; 2],
    settings: &[],
    edit: Edit::Stroke(|| Box::new(Slicing { keeps_both: true })),
    ..Tool::BRUSH
};

/// The plane goes through the tool's centre, and the side toward its +Z goes.
struct Slicing {
    keeps_both: bool,
}

impl ToolWork for Slicing {
    fn follow(&mut self, motion: &Motion, target: Target) {
        let normal = motion.orientation
            * if motion.held.inverted {
                Vec3::NEG_Z
            } else {
                Vec3::Z
            };
        let (through_mm, detail_mm, symmetry) =
            (motion.path_mm[1], motion.detail_mm, motion.held.symmetry);
        if !self.keeps_both {
            return target.clay.cut(through_mm, normal, detail_mm, symmetry);
        }
        let mut kept = target.clay.clone();
        // A plane that misses the piece leaves it whole.
        if let Some(removed) = kept
            .split_off(through_mm, normal, detail_mm, symmetry)
            .filter(|removed| !removed.is_empty() && !kept.is_empty())
        {
            (*target.clay, *target.split_off) = (kept, Some(removed));
        }
    }
}
