//! Move: drags the whole piece.

use barro_haptics::Action;

use super::row::{Edit, Tool};
use super::stroke::{Motion, Target, ToolWork};

pub static MOVE: Tool = Tool {
    name: "move",
    label: "Move",
    icon: egui_phosphor::regular::ARROWS_OUT_CARDINAL,
    key: Some("W"),
    help: "Drags the active piece.",
    actions: [Action::Tug; 2],
    settings: &[],
    fewest_samples: Tool::USUAL_SAMPLES,
    edit: Edit::Stroke(|| Box::new(Moving)),
};

struct Moving;

impl ToolWork for Moving {
    fn follow(&mut self, motion: &Motion, target: Target) {
        let [from_mm, to_mm] = motion.path_mm;
        *target.clay = target.before.moved((to_mm - from_mm).as_dvec3());
    }
}
