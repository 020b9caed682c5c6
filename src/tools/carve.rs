//! Carve: removes all that the tool passes through.

use barro_haptics::Action;

use super::row::{Edit, Setting, Tool};
use super::stroke::{Motion, Target, ToolWork};
use crate::clay::Fill;

pub static CARVE: Tool = Tool {
    name: "carve",
    label: "Carve",
    icon: egui_phosphor::regular::SHOVEL,
    key: Some("C"),
    help: "Cuts clay away. Ctrl adds.",
    actions: [Action::Cut, Action::Add],
    settings: Setting::USUAL,
    fewest_samples: Tool::USUAL_SAMPLES,
    edit: Edit::Stroke(|| Box::new(Sweeping)),
};

/// Carves or adds, as the hand holds the tool.
pub struct Sweeping;

impl ToolWork for Sweeping {
    fn follow(&mut self, motion: &Motion, target: Target) {
        let fill = if motion.held.action() == Action::Add {
            Fill::Clay
        } else {
            Fill::Air
        };
        target
            .clay
            .sweep(motion.sweep(), fill, motion.detail_mm, motion.held.symmetry);
    }
}
