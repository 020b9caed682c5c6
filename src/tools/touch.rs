//! Touch: feels the clay, and changes nothing.

use barro_haptics::Action;

use super::row::{Edit, Tool};

pub static TOUCH: Tool = Tool {
    name: "touch",
    label: "Touch",
    icon: egui_phosphor::regular::HAND_POINTING,
    key: None,
    help: "Feels the clay.",
    actions: [Action::Touch; 2],
    settings: &[],
    edit: Edit::Nothing,
    ..Tool::BRUSH
};
