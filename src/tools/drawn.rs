//! Trim and Ruler: the hand only draws, and the studio acts on the drawing once it is done.

use barro_haptics::Action;

use super::row::{Drawing, Edit, Tool};

pub static TRIM: Tool = Tool {
    name: "trim",
    label: "Trim",
    icon: egui_phosphor::regular::LASSO,
    key: Some("8"),
    help: "Draw a loop: all within it goes. Ctrl keeps only that.",
    actions: [Action::Touch; 2],
    settings: &[],
    edit: Edit::Drawn(Drawing::Outline),
    ..Tool::BRUSH
};

pub static RULER: Tool = Tool {
    name: "ruler",
    label: "Ruler",
    icon: egui_phosphor::regular::RULER,
    key: Some("9"),
    help: "Drag from one point to another. The measurement stays.",
    actions: [Action::Touch; 2],
    settings: &[],
    spares_forms: true,
    edit: Edit::Drawn(Drawing::Measurement),
    ..Tool::BRUSH
};
