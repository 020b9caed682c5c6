//! Add: fills all that the tool passes through with clay.

use barro_haptics::Action;

use super::carve::Sweeping;
use super::row::{Edit, Setting, Tool};

pub static ADD: Tool = Tool {
    name: "add",
    label: "Add",
    icon: egui_phosphor::regular::PLUS_CIRCLE,
    key: Some("A"),
    help: "Lays clay on. Ctrl carves.",
    actions: [Action::Add, Action::Cut],
    settings: Setting::OF_BODY,
    edit: Edit::Stroke(|| Box::<Sweeping>::default()),
    ..Tool::BRUSH
};
